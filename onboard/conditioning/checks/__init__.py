"""Cross-checks between different kinds of sensor, which find those that lie."""
