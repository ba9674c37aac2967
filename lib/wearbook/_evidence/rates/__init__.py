"""A failure rate for each age."""
