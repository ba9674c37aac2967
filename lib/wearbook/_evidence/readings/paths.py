"""A table of readings as wear paths that start at 0 and fail at 1, whichever way the readings go.

Each unit's readings are first split into parts. A reading that drops back towards new means that the part was replaced.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.table import Table
from wearbook._tables.cells import Array, grouped
from wearbook._tables.files.grid import row_list
from wearbook._text.words import counted, listed, number, percent, quoted

_LEAST_DROP, _NOISES = 0.15, 6  # as a share of the total wear, and in standard deviations of a step between readings
_WORN = 0.12  # a first reading further than this share of the wear from new belongs to a used part
_YOUNG = 0.1  # a part is too new to fit below this share of the total wear, and of the other parts' ages


class Fitting(NamedTuple):
    """The readings of the part that is now in each unit, in order of unit and age."""

    unit: Array
    time: Array
    reading: Array
    now: Array  # the part's age


def parts_in(table: Table, initial_value: float | None, end: float) -> tuple[Table, Fitting]:
    """The table with one unit for each part that is old enough to fit, and the parts that are now in service."""
    columns = table.columns
    new = columns["time"] == 0
    start = float(np.median(columns["reading"][new])) if initial_value is None and new.any() else initial_value or 0.0
    wear = (columns["reading"] - start) / (end - start or 1)
    order, begins = grouped(columns["unit"], columns["time"], -wear)
    unit, time, wear, rows = columns["unit"][order], columns["time"][order], wear[order], table.rows[order]
    if (first := np.abs(wear[begins & ~columns.get("from_new", new | True)[order]])).size and first.max() > _WORN:
        raise table.error(f"a unit starts {percent(first.max())} worn, so its age is unknown: add a column `installed`")
    drops = _drops(table, unit, wear, begins, rows) if np.median(wear) >= 0 else np.zeros(wear.size, bool)
    part, place = np.cumsum(begins | drops) - 1, np.cumsum(begins) - 1
    born, notes = np.zeros(wear.size), []
    if drops.any():
        births, when = _births(table, time, wear, drops, part == part[begins][place])
        born[drops] = births
        born = born[begins | drops][part]
        notes.append(
            f"A reading that drops back towards new belongs to another part, installed {when}: "
            f"{counted(drops.sum(), 'part')}, from {row_list(rows[drops].tolist())}."
        )
    now, time = columns.get("now", columns["time"])[order] - born, time - born
    current = (part == part[np.roll(begins, -1)][place]) & ~np.isnan(now)
    numbered = np.char.add(unit, np.char.mod(" (part %d)", part - part[begins][place] + 1))
    names = np.where(current | ~drops.any(), unit, numbered)
    if (twice := ~(begins | drops) & (time == np.roll(time, 1))).any():
        at = int(np.argmax(twice))
        raise table.error(f"unit {quoted(unit[at])} has two readings at one time: keep one", rows[at])
    firsts = np.flatnonzero(begins | drops)
    ages, worn = np.maximum.reduceat(time, firsts), np.maximum.reduceat(wear, firsts)
    young = (ages == 0) | ((ages < _YOUNG * np.median(ages)) & (worn < _YOUNG))
    kept = ~young[part] | young.all()
    if not kept.all():
        notes.append(f"Left out of the fit as newly installed: {listed(map(quoted, names[firsts[young]]))}.")
    reading = columns["reading"][order]
    in_place = Fitting(unit[current], time[current], reading[current], now[current])
    if not notes:
        return table, in_place
    found = {"unit": names[kept], "time": time[kept], "reading": reading[kept]}
    return replace(table, columns=found, rows=rows[kept], notes=(*table.notes, *notes)), in_place


def _drops(table: Table, unit: Array, wear: Array, begins: Array, rows: Array) -> Array:
    """Drops too large to be measurement error or random increments. A drop caused by an outlier is refused."""
    steps = np.where(begins, np.nan, np.diff(wear, prepend=0))
    if begins.all():
        return ~begins
    usual = np.nanmedian(steps)
    noise = 1.4826 * np.nanmedian(np.abs(steps - usual))
    backward = steps[steps < 0]
    # If the readings never fall by a small amount, there is no noise, however uneven the steps are.
    noise *= (backward > -_LEAST_DROP).any()
    drops = steps < -max(_LEAST_DROP, _NOISES * noise - usual)
    leap = 3 * np.nanquantile(np.abs(steps[~drops & ~begins]), 0.8) if (~drops & ~begins).any() else np.inf
    before, after = np.roll(steps, 1), np.roll(steps, -1)
    too_high = drops & (before > leap) & (before + steps > -3 * noise)
    too_low = drops & (after > leap) & (steps + after > -3 * noise)
    only_partly = drops & (wear > 0.5) & (wear > 0.75 * (wear - steps))
    if (stray := too_high | too_low | only_partly).any():
        at = int(np.argmax(stray)) - int(too_high[np.argmax(stray)])
        problem = f"this reading of unit {quoted(unit[at])} is far from its neighbours, but does not start a new part"
        raise table.error(f"{problem}: correct it, or delete the row", rows[at])
    return drops


def _births(table: Table, time: Array, wear: Array, drops: Array, first_part: Array) -> tuple[Array, str]:
    """When each new part was installed. Its first reading is compared with the ages of first parts at that wear."""
    worn = first_part & (time > 0)
    gaps, levels = np.diff(time, prepend=0)[drops], np.maximum.accumulate(np.append(0, np.sort(wear[worn])))
    usual_ages = np.interp(wear, levels, np.append(0, np.sort(time[worn])))
    ages = np.minimum(usual_ages[drops], gaps)
    shares = ages[gaps > 0] / gaps[gaps > 0]
    share = np.median(shares) if shares.size else 0
    # Times that began before the first parts were installed make those parts look much slower than the later ones.
    if (last := ~first_part & np.roll(first_part | drops, -1) & (wear > 2 * _WORN)).any():
        oldest = time[last] - (time[drops] - gaps)[np.cumsum(drops)[last] - 1]
        first, later = np.median(usual_ages[last]), np.median(oldest)
        if first > 2.5 * later and time.min() > later / 2:
            raise table.error(
                f"the first parts seem to take {number(first)} to wear as much as later ones do in {number(later)}: "
                "count each unit's times from the installation of its first part"
            )
    if share > 0.7:
        return time[drops] - np.where(ages < 0.2 * gaps, 0, gaps), "at the previous reading"
    if share < 0.2:
        return time[drops], "at that reading"
    return time[drops] - ages, "between that reading and the one before, as its wear suggests"


@dataclass(frozen=True)
class Paths:
    """Readings after time 0, in order of unit and then of time."""

    unit: Array  # 0, 1, 2 …
    time: Array
    wear: Array
    initial_value: float
    initial_scatter: float  # of the units' readings at time 0, as a share of the total wear

    @property
    def units(self) -> int:
        return int(self.unit[-1]) + 1

    def each(self) -> Iterator[tuple[Array, Array]]:
        """Times and wear of one unit after another, from (0, 0)."""
        starts = np.searchsorted(self.unit, np.arange(1, self.units))
        for time, wear in zip(np.split(self.time, starts), np.split(self.wear, starts), strict=True):
            yield np.append(0, time), np.append(0, wear)


def failure_time(time: Array, wear: Array) -> float:
    """When one path first reaches the limit, by interpolation; inf if it was not seen to."""
    after = int(np.argmax(wear >= 1 - 1e-6))
    return float(np.interp(1, wear[after - 1 : after + 1], time[after - 1 : after + 1])) if after else np.inf


def wear_paths(table: Table, initial_value: float | None, end: float) -> Paths:
    """`end` is the reading at failure."""
    names, unit = np.unique(table.columns["unit"], return_inverse=True)
    order = np.lexsort((table.columns["time"], unit))
    unit, time, reading = unit[order], table.columns["time"][order], table.columns["reading"][order]
    new, stated = time == 0, initial_value is not None
    start = float(reading[new].mean()) if new.any() and not stated else initial_value or 0.0
    if start == end:
        raise table.error(f"the readings start at `failure_limit` ({end:g}): correct the limit")
    if new.any() and abs(reading[new].mean() - start) > 0.1 * abs(end - start):
        mean = number(reading[new].mean())
        raise table.error(
            f"`initial_value` is {start:g}, but the readings at time 0 average {mean}: correct or remove it"
        )
    own_start = np.full(names.size, start)
    own_start[unit[new]] = reading[new]
    wear = (reading - own_start[unit]) / (end - start)
    if np.median(wear[~new] if (~new).any() else 0) < 0:
        raise table.error(
            f"the readings start at {number(start)} and move away from `failure_limit` ({end:g}): "
            "correct the limit, or `initial_value`"
        )
    worn = np.bincount(unit, ~new & (wear > 0), names.size)
    if not worn.all():
        idle = int(np.argmin(worn))
        problem = f"unit {names[idle]} shows no wear, so it has no speed: remove it, or add a later reading"
        raise table.error(problem, table.rows[order][unit == idle][0])
    paths = Paths(unit[~new], time[~new], wear[~new], start, float(own_start.std() / abs(end - start)))
    if not new.any() and not stated:
        _check_start_at_zero(paths, table, end)
    return paths


def _check_start_at_zero(paths: Paths, table: Table, failure_limit: float) -> None:
    """With no reading at time 0 the start is assumed to be 0. Refuse if the paths extrapolate back to more."""
    starts = [w[1] - t[1] * (w[2] - w[1]) / (t[2] - t[1]) for t, w in paths.each() if t.size > 2]
    if starts and (start := float(np.median(starts))) > 0.1:
        raise table.error(
            f"there is no reading at time 0, and the paths seem to start near {number(start * failure_limit, 2)}: "
            "add `initial_value`, the reading of a new part (write 0 if that is right)"
        )
