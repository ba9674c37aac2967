"""Run a notebook. `warm` is slow to import, so commands import it only when they need it."""

CELL_TIMEOUT = 600
