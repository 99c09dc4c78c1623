"""Pictures of records, hulls and radar echoes."""
