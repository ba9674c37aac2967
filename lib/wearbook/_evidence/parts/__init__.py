"""A machine's table of parts, and the one log that holds the lives of them all."""
