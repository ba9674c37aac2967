"""A file -> checked columns. Nothing here knows of maintenance: a `Layout` says which columns to look for."""
