"""JONSWAP systems fitted to a spectrum."""
