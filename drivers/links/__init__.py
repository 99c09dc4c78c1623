"""Taking bytes from sockets, for `drivers.transports`."""
