"""A hull from her main dimensions, by strip theory: a plausible form, its sections, and her motions."""
