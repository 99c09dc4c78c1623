"""RAO files: a module for each format, and a catalogue that tells them apart."""
