"""Reports and spectra written to files."""
