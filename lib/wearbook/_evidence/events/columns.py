"""The repairs of each unit, and the end of its observation."""

import re

import numpy as np

from wearbook._evidence.common.columns import COUNT_HEADERS, EVENT, TIME, UNIT, unit_names
from wearbook._evidence.common.event_codes import confirm_no_event_column, read_failures
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Cells, Columns, grouped
from wearbook._tables.number_columns import read_numbers
from wearbook._tables.table import Hint, Layout
from wearbook._tables.values.units import plain
from wearbook._text.words import counted, listed, quoted


def _read(cells: Cells[EventOptions]) -> Columns:
    """Gives unit, time, and event: 1 for a failure, 0 for the end of that unit's observation."""
    time = read_numbers(cells, "time")
    failed = read_failures(cells) if "event" in cells else np.ones(len(time), bool)
    unit = unit_names(cells)
    if "event" not in cells:
        confirm_no_event_column(cells, "every row is a failure")
    cells.refuse(failed & (time == 0), "a failure at age 0 fits no failure rate. Give its true age, or delete the row.")
    order, begins = grouped(unit, time, ~failed)
    unit, time, failed, rows = unit[order], time[order], failed[order], cells.rows[order]
    cells.refuse(
        ~begins & ~np.roll(failed, 1),
        lambda at: (
            f"unit {quoted(unit[at])} has {'a failure' if failed[at] else 'a second end'} at {time[at]:g}, but its "
            f"observation ended at {time[at - 1]:g} in row {rows[at - 1]}. Give each unit one end (event 0), and "
            "count its times from new, not from the last repair."
        ),
        rows,
    )
    # Sorting would hide that the times are gaps. A log may run oldest or newest first, but not both ways.
    steps = np.diff(rows)[~begins[1:] & failed[1:] & (np.diff(time) > 0)]
    if (steps > 0).any() and (steps < 0).any():
        cells.warn("the failures are not in order of time. If the times are between failures, add them up from new.")
    if re.search(r"between|\btbf\b|между|на отказ", plain(cells.grid.headers[cells.place("time")])):
        cells.warn("the header speaks of time between failures, but each was read as an age. Add them up from new.")
    if len(unit) > 2 and begins.all():
        cells.warn("no unit has more than one row. Check that the unit column names machines, not records.")
    if unended := unit[np.roll(begins, -1) & failed].tolist():
        cells.note(f"With no row to end it, observation stops at the last failure of {listed(map(quoted, unended))}.")
    cells.note(f"The table holds {counted(failed.sum(), 'failure')} of {counted(begins.sum(), 'unit')}.")
    return {"unit": unit, "time": time, "event": failed.astype(int), "row": rows}


_HINTS = [Hint(COUNT_HEADERS, "count", "give each failure a row")]
EVENTS = Layout("events", (UNIT, TIME, EVENT), _read, lambda found, _: "time" in found, hints=_HINTS)
