"""Which of the parts that did not fail are still in place."""

from datetime import datetime

import numpy as np

from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.roles import Role, survivors_roles
from wearbook._tables.cells import MISSING, Array, Cells
from wearbook._tables.date_columns import read_dates
from wearbook._tables.values.dates import date_readings, day_number


def still_serving(cells: Cells[EventOptions]) -> Array:
    """All but those that the table shows to have been taken out: by their code, or by a date of removal."""
    role = survivors_roles(cells) if "event" in cells else np.full(len(cells.rows), Role.PLAIN)
    serving = ~np.isin(role, [Role.RENEWED, Role.PLANNED, Role.RETIRED])
    if len(places := cells.candidates.get("removed", [])) != 1:
        return serving
    texts = cells.texts(places[0])
    were_read = cells.used.get(places[0]) == "removed"
    dates = {text for text in set(texts) if text.casefold() not in MISSING and (were_read or date_readings(text))}
    in_place = np.array([text not in dates for text in texts])
    if were_read and not in_place.any():  # the day of the export stands in for them
        until, starts = cells.options.observed_until, cells.grid.columns[cells.place("installed")]
        days = read_dates(cells, starts + cells.grid.columns[places[0]], cells.grid.rows * 2)[len(texts) :]
        in_place = days >= np.floor(day_number(datetime.fromisoformat(until)) if until else days.max())
    return serving & (in_place | (role == Role.SEEN))
