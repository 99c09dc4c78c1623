"""Signal K deltas for the sea, and notifications for alerts."""
