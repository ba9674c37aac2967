"""A file of any format -> a grid of raw cells."""
