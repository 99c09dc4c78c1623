"""All that is published: the report and its reasons, guidance, alerts, live motion and health."""
