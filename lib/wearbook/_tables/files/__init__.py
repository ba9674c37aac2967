"""Read a file of any format into a grid of raw cells."""
