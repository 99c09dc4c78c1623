"""`seastate setup`: from an unknown vessel to a configuration."""
