"""What the kinds of table share."""
