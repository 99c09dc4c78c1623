"""A coastal HF radar's files."""
