"""One value as people type it: a number, a date, a unit, a list."""
