"""The `nmea2000` and `ngt1` formats. The standard is not public, so the layouts are those that canboat found."""
