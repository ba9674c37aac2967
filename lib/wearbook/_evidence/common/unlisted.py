"""Machines in a log with no row for the part that `where` selects. Leaving them out would drop the longest lives."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.clock import Clock, read_clock
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Array, Cells


def unlisted(cells: Cells[EventOptions]) -> tuple[Array, Array]:
    """The indices of their rows in the whole table, and the unit of each."""
    grid, nothing = cells.grid, (np.zeros(0, int), np.zeros(0, str))
    has_start = "installed" in cells or "date" not in cells or cells.options.observed_from
    if not (grid.whole and cells.all_labels and has_start and "unit" in cells) or cells.place("unit") in grid.picked_by:
        return nothing
    names, unit = cells.all_labels(cells.place("unit"))
    listed = np.isin(unit, unit[grid.kept])
    others = ~listed & (unit > 0)
    for place in grid.picked_by if others.any() else ():
        codes = cells.all_labels(place).codes
        picked = np.isin(codes, codes[grid.kept])
        # A column such as the site has one value for each unit, so it selects units, not parts.
        varying = np.unique(unit[listed & ~picked]).size / np.unique(unit[listed]).size
        if cells.role(place) != "position" and varying < 0.5:
            others &= picked
    return np.flatnonzero(others), np.array(names)[unit[others]]


def clocks_of(cells: Cells[EventOptions], places: Array, units: Array) -> tuple[Array, Clock]:
    """The names of the units in these rows of the whole table, and each one's installation and last meter reading."""
    own = replace(cells, grid=(cells.grid.whole or cells.grid).part(places.tolist()))
    clock, (names, unit) = read_clock(own, units), np.unique(units, return_inverse=True)
    time, installed = np.full((2, names.size), np.nan)
    np.fmin.at(installed, unit, clock.installed)
    if not clock.day:
        np.fmax.at(time, unit, clock.time)
    return names, replace(clock, time=time, installed=installed)
