"""The sea whose predicted cross-spectra best match the measured ones, by Whittle's likelihood."""
