"""Records with a line or a packet for each telegram."""
