"""The repairs of each unit, and the end of its observation."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import read_history
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._evidence.events.spells import spells_of
from wearbook._tables.cells import Array, Cells
from wearbook._tables.files.grid import MOST_ROWS
from wearbook._tables.number_columns import read_numbers, require_whole
from wearbook._text.words import counted


def _read(cells: Cells[EventOptions]) -> Contents:
    """Gives unit, time, and event: 1 for a failure, 0 for the end of observation.

    A `history` is one unit's stretch of observation between renewals. It began at the age `since`.
    """
    log = read_history(cells, repairs=True)
    count, rows = np.append(_counts(cells), 0)[log.order], cells.rows[log.order]
    entry = np.nan_to_num(read_numbers(cells, "entry", blank=True)) if "entry" in cells else np.zeros(len(cells.rows))
    log = replace(log, what=np.where((log.what == Meaning.FAILED) & (count == 0), Meaning.RUNNING, log.what))
    cells.refuse((log.what == Meaning.FAILED) & np.isnan(count), "the count of failures is empty. Fill it in.", rows)
    cells.refuse(
        log.begins & log.ends & (log.what != Meaning.FAILED) & (count > 1),
        "a row that is no failure has a count above 1, but in a table of events the count is that of the failures. "
        "If the row stands for several units that never failed, give each of them a row and a name.",
        rows,
    )
    if count.size > 2 and log.begins.all():
        cells.warn("no unit has more than one row. Check that the unit column names machines, not records.")
    columns, log = spells_of(cells, log, np.append(entry, 0)[log.order], count)
    return Contents(
        columns, f"{counted(columns['event'].sum(), 'failure')} of {counted(log.begins.sum(), 'unit')}", log
    )


def _counts(cells: Cells) -> Array:
    if "count" not in cells:
        return np.ones(len(cells.rows))
    count = read_numbers(cells, "count", blank=True)
    require_whole(cells, count, "the count")
    cells.refuse(np.nancumsum(count) > MOST_ROWS, f"the counts add up to over {MOST_ROWS:,} failures. Check them.")
    return count


_ALLOWED = ("unit", "position", "event", "order", "mode", "count", "entry")
EVENTS = Layout(
    "events",
    (
        Form(("meter",), (*_ALLOWED, "date"), _read),
        Form(("date",), (*_ALLOWED, "installed", "time"), _read),
        Form(("time",), _ALLOWED, _read),
    ),
)
