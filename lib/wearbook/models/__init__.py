"""The numbers: pure functions on NumPy and SciPy, with no input or output."""
