"""Set homework with each student's own numbers, and mark what comes back."""
