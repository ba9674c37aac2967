"""The units and parts that a log names, and those that it leaves out because they never had a job."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.clock import Clock, read_clock
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Array, Cells
from wearbook._tables.labels import Labels

_MOST_POOLED = 100  # more names than this belong to single parts, such as serial numbers


class Positions(NamedTuple):
    units: Array
    parts: Array
    is_named: Array  # for each unit and each part, whether a row names both


def names_of(unit: Array, part: Array | None) -> Array:
    return unit if part is None else np.char.add(np.char.add(unit, ", "), part)


def read_units(cells: Cells) -> Array:
    """With no unit column, all rows belong to one unit."""
    return cells.labels(cells.place("unit")) if "unit" in cells else np.full(len(cells.rows), "1")


def read_parts(cells: Cells, unit: Array, always: bool = False) -> Array | None:
    """The names in the position columns. None if they do not distinguish any parts of a unit, unless `always`."""
    part = None
    for place in cells.places.get("position", ()):
        names, codes = Labels.of([text.rstrip(".") for text in cells.texts(place)])
        own = names_of(unit, part).tolist()
        if (always and part is None) or len(set(zip(own, codes.tolist(), strict=True))) > len(set(own)):
            part = np.array(names)[codes] if part is None else names_of(part, np.array(names)[codes])
    return part


def counted_parts(
    cells: Cells, unit: Array, renews: Array, ignored: Array, repairs: bool, always: bool = False
) -> tuple[Array | None, Array]:
    """Each row's part, and whether the row counts. A name that has only ignored jobs is no part."""
    part = read_parts(cells, unit, always)
    # If renewals and repairs never name the same part, a renewal is for the whole unit.
    if part is None or (repairs and renews.any() and not set(part[renews]) & set(part[~renews])):
        return None, np.ones(unit.size, bool)
    return part, np.isin(part, np.unique(part[~ignored]))


def parts_of_units(unit: Array, part: Array, counts: Array, shared: Array) -> tuple[Array, Array]:
    """Repeat each `shared` row for each part of its unit. Returns the indices of the rows, and the parts."""
    named: dict[str, dict[str, None]] = {}
    for at in np.flatnonzero(counts & np.isin(unit, unit[shared])):
        named.setdefault(unit[at], {})[part[at]] = None
    parts = np.unique(part[counts]).tolist() if shared.any() else []
    only = parts if len(parts) == 1 else []  # a unit with no other row has the one part that is studied
    pairs = [(at, name) for at in np.flatnonzero(shared) for name in named.get(unit[at], only)]
    return np.array([at for at, _ in pairs], int), np.array([name for _, name in pairs], str)


def pooled(cells: Cells[EventOptions], renews: Array, ignored: Array, repairs: bool) -> Positions | None:
    """As `gaps_in`, for a log whose units and parts have not been read yet."""
    if "position" not in cells or not _has_starts(cells):
        return None
    unit = read_units(cells)
    return gaps_in(cells, unit, *counted_parts(cells, unit, renews, ignored, repairs))


def gaps_in(cells: Cells[EventOptions], unit: Array, part: Array | None, counts: Array) -> Positions | None:
    """None unless the log pools several parts, and some unit has no row for one of them."""
    if part is None or not _has_starts(cells):
        return None
    counts = counts & (part != "")
    parts = np.unique(part[counts])
    if not 1 < parts.size <= _MOST_POOLED:
        return None
    units, row = np.unique(unit, return_inverse=True)
    is_named = np.zeros((units.size, parts.size), bool)
    is_named[row[counts], np.searchsorted(parts, part[counts])] = True
    return None if is_named.all() else Positions(units, parts, is_named)


def _has_starts(cells: Cells[EventOptions]) -> bool:
    return "unit" in cells and bool("installed" in cells or "date" not in cells or cells.options.observed_from)


def unlisted(cells: Cells[EventOptions]) -> tuple[Array, Array]:
    """Machines in a log with no row for the part that `where` selects. Leaving them out would drop the longest lives.

    Returns the indices of their rows in the whole table, and the unit of each.
    """
    grid, nothing = cells.grid, (np.zeros(0, int), np.zeros(0, str))
    if not (grid.whole and cells.all_labels and _has_starts(cells)) or cells.place("unit") in grid.picked_by:
        return nothing
    names, unit = cells.all_labels(cells.place("unit"))
    is_listed = np.isin(unit, unit[grid.kept])
    others = ~is_listed & (unit > 0)
    for place in grid.picked_by if others.any() else ():
        codes = cells.all_labels(place).codes
        picked = np.isin(codes, codes[grid.kept])
        # A column such as the site has one value for each unit, so it selects units, not parts.
        varying = np.unique(unit[is_listed & ~picked]).size / np.unique(unit[is_listed]).size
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
