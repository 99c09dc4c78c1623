"""Text files, and the numbers in them, as people save them."""
