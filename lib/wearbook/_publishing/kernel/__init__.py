"""Run a notebook. Loading `warm` takes a while, so a command that may not need it does so late."""

CELL_TIMEOUT = 600
