"""Directional spectra and circular moments."""
