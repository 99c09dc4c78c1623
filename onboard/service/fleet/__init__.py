"""The fleet's subscriber ashore."""
