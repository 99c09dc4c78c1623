"""Times for telegrams, from sensors' clocks and loggers' stamps that disagree."""
