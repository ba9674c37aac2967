"""A file, a mapping or a register -> checked studies."""
