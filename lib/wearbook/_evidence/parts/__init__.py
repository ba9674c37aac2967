"""A machine's table of parts, and the log that holds the lives of all those parts."""
