"""The repairs of each unit, and the end of its observation."""

import re

import numpy as np

from wearbook._evidence.common.columns import (
    COUNT,
    DATE,
    ENTRY,
    EVENT,
    INSTALLED,
    POSITION,
    TIME,
    UNIT,
    unit_names,
)
from wearbook._evidence.common.event_codes import confirm_no_event_column
from wearbook._evidence.common.hints import COUNT_HINT, ENTRY_HINT, confirm_counts
from wearbook._evidence.common.log import (
    Clock,
    Log,
    falls_with_date,
    is_dated,
    read_ages,
    read_calendar,
)
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import warn_of_missing_units, with_places
from wearbook._evidence.common.roles import Role, find_event_column, read_roles
from wearbook._evidence.common.work_orders import check_export, check_start_is_an_installation, repeated_lines
from wearbook._evidence.events.spells import spells_of
from wearbook._tables.cells import Array, Cells, Columns, grouped
from wearbook._tables.files.grid import MOST_ROWS
from wearbook._tables.number_columns import read_numbers, require_whole
from wearbook._tables.table import Layout
from wearbook._tables.values.units import plain
from wearbook._text.words import counted, quoted

_SURELY_IN_ORDER = 6  # steps in one direction, which times between failures would hardly make


def _read(cells: Cells[EventOptions]) -> Columns:
    """Gives unit, time, and event: 1 for a failure, 0 for the end of observation.

    A `history` is one unit's stretch of observation between renewals. It began at the age `since`.
    """
    clock = read_calendar(cells) if is_dated(cells) else read_ages(cells)
    listed_only = np.isnan(clock.time)
    find_event_column(cells)
    role, count = read_roles(cells, listed_only), _counts(cells)
    entry = np.nan_to_num(read_numbers(cells, "entry", blank=True)) if cells.has("entry") else np.zeros(role.size)
    unit = unit_names(cells)
    if clock.day:
        check_start_is_an_installation(cells, unit)
    if (role == Role.RENEWED).any() or cells.is_given("position"):
        unit = with_places(cells, unit, role == Role.RENEWED)
    if not clock.day:
        clock = Clock(_from_new(cells, unit, clock.time, role), clock.installed)
    if "event" in cells:
        cells.refuse(listed_only & (role == Role.FAILED), "a failure has no date. Fill it in.")
    else:
        confirm_no_event_column(cells, "every row is a failure")
    role = np.where(listed_only | ((role == Role.FAILED) & (count == 0)), Role.SEEN, role)
    role = np.where(repeated_lines(cells, unit, role), Role.SEEN, role)
    cells.refuse((role == Role.FAILED) & np.isnan(count), "the count of failures is empty. Fill it in.")
    log = Log.of(unit, clock, role)
    check_export(cells, log)
    warn_of_missing_units(cells)
    if len(unit) > 2 and log.begins.all():
        cells.warn("no unit has more than one row. Check that the unit column names machines, not records.")
    columns = spells_of(cells, log, role[log.order], entry[log.order], count[log.order])
    cells.note(f"The table holds {counted(columns['event'].sum(), 'failure')} of {counted(log.begins.sum(), 'unit')}.")
    return columns


def _counts(cells: Cells) -> Array:
    if not cells.has("count"):
        return np.ones(len(cells.rows))
    count, header = read_numbers(cells, "count", blank=True), cells.grid.headers[cells.place("count")]
    if "date" in cells and not cells.is_given("count") and (count > 1).any() and re.match("(?i)q|кол", header):
        raise cells.error(
            f"column {quoted(header)} may count failures, or the spare parts that one job took. Set "
            f"columns: {{count: {quoted(header)}}} for failures, or columns: {{count: none}}."
        )
    confirm_counts(cells, count)
    require_whole(cells, count, "the count")
    cells.refuse(np.nancumsum(count) > MOST_ROWS, f"the counts add up to over {MOST_ROWS:,} failures. Check them.")
    return count


def _from_new(cells: Cells, unit: Array, time: Array, role: Array) -> Array:
    """Sorting would hide that the times start again at each renewal, or at each failure."""
    order, begins = grouped(unit, np.arange(unit.size))
    for ahead in (order, order[::-1]):  # a log may run oldest or newest first
        first = np.append(True, unit[ahead][1:] != unit[ahead][:-1])
        falls = ~first & (np.diff(time[ahead], prepend=0) < 0)
        renewed = ~first & np.roll(role[ahead] == Role.RENEWED, 1)
        if falls.any() and not (falls & ~renewed).any() and 2 * falls.sum() >= renewed.sum():
            cells.note("The times start again after each renewal.")
            carried = np.cumsum(np.where(renewed, np.roll(time[ahead], 1), 0))
            carried -= np.maximum.accumulate(np.where(first, carried, 0))
            return time + carried[np.argsort(ahead)]
    if (falls_by_date := falls_with_date(cells, unit, time)) is not None:
        cells.refuse(
            falls_by_date,
            f"column {cells.grid.title(cells.place('time'))} is lower than at an earlier date, so it is no age. "
            "Correct it, or take ages from the dates with columns: {date: YOUR HEADER}.",
        )
        return time
    failed = role[order] == Role.FAILED
    steps = np.diff(time[order])[~begins[1:] & failed[1:] & failed[:-1]]
    unordered = (steps > 0).any() and (steps < 0).any()
    gaps = re.search(r"between|since last|\btbf\b|между|на отказ", plain(cells.grid.headers[cells.place("time")]))
    if gaps and (unordered or steps.size < _SURELY_IN_ORDER):
        raise cells.error(
            "the header speaks of time between failures, but each row needs the unit's age. Add the times up from "
            "new, and head the column Age."
        )
    if unordered:
        cells.warn("the failures are not in order of time. If the times are between failures, add them up from new.")
    return time


EVENTS = Layout(
    "events",
    (UNIT, TIME, EVENT, DATE, INSTALLED, COUNT, ENTRY, POSITION),
    _read,
    lambda found, _: "time" in found or ("date" in found and len(found) > 1),
    "unit, time or date, and event",
    (COUNT_HINT, ENTRY_HINT),
)
