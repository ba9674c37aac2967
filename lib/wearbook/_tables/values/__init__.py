"""Parsers for one value as people type it: a number, a date, a unit or a list."""
