"""Readings that are taken on dates."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.log import Clock, Log, calendar_of, warn_of_unknown_starts
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Cells, Columns
from wearbook._tables.date_like import could_be_dates
from wearbook._tables.values.dates import date_readings


def are_dates(headers: list[str]) -> bool:
    """Whether a wide table has a column for each date."""
    dates = [header for header in headers if header[:1].isalnum() and date_readings(header)]
    return len(dates) > 1 and (
        not dates[0].isdigit() or could_be_dates(np.array(list(filter(str.isdigit, dates)), float))
    )


def header_clock(cells: Cells[EventOptions], places: list[int]) -> Clock:
    """With an entry for each of these cells, row by row."""
    grid, installed = cells.grid, cells.grid.columns[cells.place("installed")] if "installed" in cells else None
    dates = [grid.headers[place] for place in places] * len(grid.rows)
    repeated = [cell for cell in installed for _ in places] if installed else []
    return calendar_of(cells, dates, repeated, cells.rows.repeat(len(places)))


def with_ages(cells: Cells, columns: Columns, clock: Clock) -> Columns:
    """Turn moments into ages. Another date of installation on a unit is another part, named by its number."""
    log = Log.of(columns["unit"], replace(clock, time=columns["time"], installed=columns["installed"]))
    unknown, rows = np.isnan(log.installed), columns["row"][log.order]
    warn_of_unknown_starts(cells, log, unknown & log.begins, ", at which the part is taken as new")
    born = np.where(unknown, log.latest(log.begins), log.installed)
    cells.refuse(log.clock.time < born, "the date is before the installation. Correct one of them.", rows)
    parts = np.cumsum(log.begins | (np.diff(born, prepend=0) != 0))
    earlier = parts != parts[log.ends][log.number]
    names = np.char.add(log.unit, np.char.mod(" (part %d)", parts - parts[log.begins][log.number] + 1))
    return {
        "unit": np.where(earlier, names, log.unit),
        "time": log.clock.time - born,
        "reading": columns["reading"][log.order],
        "now": np.where(earlier, np.nan, clock.now - born),
        "from_new": ~unknown,
        "row": rows,
    }
