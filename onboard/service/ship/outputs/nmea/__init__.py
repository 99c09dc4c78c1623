"""NMEA 0183 for a VDR, a logger, a plotter or the bridge's alert management."""
