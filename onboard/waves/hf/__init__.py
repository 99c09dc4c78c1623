"""Waves from a coastal HF radar."""
