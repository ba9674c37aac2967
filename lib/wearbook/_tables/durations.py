"""Columns of durations, such as a spreadsheet's 1150:30."""

import re
from datetime import time, timedelta
from typing import Any

import numpy as np

from wearbook._tables.cells import MISSING, Array, Cells
from wearbook._tables.files.grid import cell_text
from wearbook._tables.values.units import days_in, time_unit_of
from wearbook._text.words import quoted

_DURATION = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def read_durations(cells: Cells, place: int) -> Array | None:
    """The column in the unit of its header, or of the study, or else in hours. None if it holds no durations."""
    column, title = cells.grid.columns[place], cells.grid.title(place)
    if not any(map(_is_duration, column[:200])) and timedelta not in set(map(type, column)):
        return None
    header = cells.grid.headers[place]
    unit = next((each for each in (cells.unit(place), header, cells.time_unit or "") if time_unit_of(each)), None)
    days = days_in(unit or cells.time_unit or "hours")
    if days is None:
        raise cells.error(
            f"column {title} holds durations, which cannot be in {quoted(unit or cells.time_unit)}. "
            "Set time_unit to hours, or name another column in the columns key."
        )
    lengths = {cell: _days(cell, in_minutes=days < 1 / 24) for cell in set(column)}
    cells.refuse(
        np.array([lengths[cell] is None for cell in column]),
        lambda at: f"{quoted(cell_text(column[at]))} in column {title} stands among durations. Write it as 450:00.",
    )
    cells.note(f"The durations in column {title} were read in {(unit or 'hours').lower()}.")
    return np.round(np.array([lengths[cell] for cell in column], float) / days, 9)


def _as_text(cell: Any) -> str:
    """An ods file has PT450H30M00S."""
    text = cell.isoformat() if isinstance(cell, time) else cell_text(cell)
    return re.sub(r"^PT(\d+)H(\d\d)M([\d.]+)S$", r"\1:\2:\3", text)


def _is_duration(cell: Any) -> bool:
    """As opposed to a time of day."""
    found = _DURATION.fullmatch(_as_text(cell))
    return isinstance(cell, timedelta) or bool(found and (found[1] or int(found[2]) > 24))


def _days(cell: Any, in_minutes: bool) -> float | None:
    if isinstance(cell, timedelta):
        return cell / timedelta(days=1)
    text = _as_text(cell)
    if text.casefold() in MISSING or text == "0":
        return 0.0 if text == "0" else np.nan
    if not (found := _DURATION.fullmatch(text)):
        return None
    days, hours, minutes, seconds = map(float, found.groups("0"))
    # Where the unit is the minute, 45:30 is minutes and seconds.
    divisor = 60 if in_minutes and not (found[1] or found[4]) else 1
    return days + (hours + minutes / 60 + seconds / 3600) / 24 / divisor
