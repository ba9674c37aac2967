"""The `Page` on which a report template writes."""
