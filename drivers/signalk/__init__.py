"""A client of a Signal K server, for sensors and outputs alike."""
