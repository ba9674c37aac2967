"""Proposes the keys that a study left out. All guesses about what a table means are made here."""
