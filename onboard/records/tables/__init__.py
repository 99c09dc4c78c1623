"""Records with a row for each sample."""
