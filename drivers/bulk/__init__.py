"""Reads the ordinary lines of a stamped NMEA log as arrays, and leaves all others to the live parsers."""
