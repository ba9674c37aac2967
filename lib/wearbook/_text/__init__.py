"""Numbers, units and users' text, as a reader sees them."""
