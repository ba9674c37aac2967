"""Read and check studies from a file, a mapping or a register."""
