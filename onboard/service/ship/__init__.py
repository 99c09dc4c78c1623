"""The shipboard daemon."""
