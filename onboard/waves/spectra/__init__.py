"""Spectra of a measured record: Welch, multitaper and ARMA."""
