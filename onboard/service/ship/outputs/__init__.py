"""Where the daemon sends its messages: a module for each output, listed in `catalogue`."""
