"""The parts behind a table of readings: a unit whose reading drops back to new has had another one fitted."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.table import Table
from wearbook._tables.cells import grouped
from wearbook._tables.files.grid import row_list
from wearbook._text.words import counted, listed, number, percent, quoted
from wearbook.errors import InputError
from wearbook.models._numerics import Array

_LEAST_DROP, _NOISES = 0.15, 6  # as a share of the whole wear, and in standard deviations of a step between readings
_WORN = 0.12  # a first reading that is further from new than this share
_YOUNG = 0.1  # a share of the whole wear, and of the age to which other parts were read


class Fitting(NamedTuple):
    """The readings of the part that is now in each unit, in order of unit and age."""

    unit: Array
    time: Array
    reading: Array
    now: Array  # the part's age


def parts_in(table: Table, initial_value: float | None, end: float) -> tuple[Table, Fitting]:
    """The table with a unit for each part that has had time to wear; and the parts that are in place."""
    columns = table.columns
    new = columns["time"] == 0
    start = float(np.median(columns["reading"][new])) if initial_value is None and new.any() else initial_value or 0.0
    wear = (columns["reading"] - start) / (end - start or 1)
    order, begins = grouped(columns["unit"], columns["time"], -wear)
    unit, time, wear, rows = columns["unit"][order], columns["time"][order], wear[order], table.rows[order]
    if (first := np.abs(wear[begins & ~columns.get("from_new", new | True)[order]])).size and first.max() > _WORN:
        raise InputError(
            f"{table.file}: a unit's first reading is {percent(first.max())} of the whole wear from a new part's, so "
            "its age is not known: add a column `installed`"
        )
    drops = _drops(table.file, unit, wear, begins, rows) if np.median(wear) >= 0 else np.zeros(wear.size, bool)
    part, place = np.cumsum(begins | drops) - 1, np.cumsum(begins) - 1
    born, notes = np.zeros(wear.size), []
    if drops.any():
        births, when = _births(table.file, time, wear, drops, part == part[begins][place])
        born[drops] = births
        born = born[begins | drops][part]
        notes.append(
            f"A reading that drops back towards new is of another part, fitted {when}: "
            f"{counted(drops.sum(), 'part')}, from {row_list(rows[drops].tolist())}."
        )
    now, time = columns.get("now", columns["time"])[order] - born, time - born
    current = (part == part[np.roll(begins, -1)][place]) & ~np.isnan(now)
    names = np.where(
        current | ~drops.any(), unit, np.char.add(unit, np.char.mod(" (part %d)", part - part[begins][place] + 1))
    )
    if (twice := ~(begins | drops) & (time == np.roll(time, 1))).any():
        at = int(np.argmax(twice))
        raise InputError(
            f"{table.file}, row {rows[at]}: unit {quoted(unit[at])} has two readings at one time: keep one"
        )
    firsts = np.flatnonzero(begins | drops)
    ages, worn = np.maximum.reduceat(time, firsts), np.maximum.reduceat(wear, firsts)
    young = (ages == 0) | ((ages < _YOUNG * np.median(ages)) & (worn < _YOUNG))
    kept = ~young[part] | young.all()
    if not kept.all():
        notes.append(f"Left out of the fit as just fitted: {listed(map(quoted, names[firsts[young]]))}.")
    reading = columns["reading"][order]
    in_place = Fitting(unit[current], time[current], reading[current], now[current])
    if not notes:
        return table, in_place
    found = {"unit": names[kept], "time": time[kept], "reading": reading[kept]}
    return replace(table, columns=found, rows=rows[kept], notes=(*table.notes, *notes)), in_place


def _drops(file: str, unit: Array, wear: Array, begins: Array, rows: Array) -> Array:
    """Falls that are too deep for the gauge or for rough wear. A stray reading makes one too, and is refused."""
    steps = np.where(begins, np.nan, np.diff(wear, prepend=0))
    if begins.all():
        return ~begins
    usual = np.nanmedian(steps)
    noise = 1.4826 * np.nanmedian(np.abs(steps - usual))
    backward = steps[steps < 0]
    # Wear that never goes back by a little has no noise to speak of, however uneven its steps.
    noise *= (backward > -_LEAST_DROP).any()
    drops = steps < -max(_LEAST_DROP, _NOISES * noise - usual)
    leap = 3 * np.nanquantile(np.abs(steps[~drops & ~begins]), 0.8) if (~drops & ~begins).any() else np.inf
    before, after = np.roll(steps, 1), np.roll(steps, -1)
    too_high = drops & (before > leap) & (before + steps > -3 * noise)
    too_low = drops & (after > leap) & (steps + after > -3 * noise)
    only_partly = drops & (wear > 0.5) & (wear > 0.75 * (wear - steps))
    if (stray := too_high | too_low | only_partly).any():
        at = int(np.argmax(stray)) - int(too_high[np.argmax(stray)])
        raise InputError(
            f"{file}, row {rows[at]}: this reading of unit {quoted(unit[at])} is far out of line with those beside it, "
            "and is no new part either: correct it, or delete the row"
        )
    return drops


def _births(file: str, time: Array, wear: Array, drops: Array, first_part: Array) -> tuple[Array, str]:
    """When each new part went in, judged by how old the units' first parts were at its first reading's wear."""
    worn = first_part & (time > 0)
    gaps, levels = np.diff(time, prepend=0)[drops], np.maximum.accumulate(np.append(0, np.sort(wear[worn])))
    ages = np.minimum(np.interp(wear[drops], levels, np.append(0, np.sort(time[worn]))), gaps)
    shares = ages[gaps > 0] / gaps[gaps > 0]
    share = np.median(shares) if shares.size else 0
    if (later := np.diff(time[drops])).size and (later > 0).any():
        lasted, typical = np.median(time[np.roll(drops, -1) & first_part]), np.median(later[later > 0])
        if lasted > 2.5 * typical:
            raise InputError(
                f"{file}: the first parts seem to last {number(lasted)}, and later ones {number(typical)}: count "
                "each unit's times from the fitting of its first part"
            )
    if share > 0.7:
        return time[drops] - np.where(ages < 0.2 * gaps, 0, gaps), "at the reading before"
    if share < 0.2:
        return time[drops], "at that reading"
    return time[drops] - ages, "between that reading and the one before, as its wear suggests"
