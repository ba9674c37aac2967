"""The time of each row of a log, from dates or from numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Array, Cells, grouped
from wearbook._tables.date_columns import days_per_unit, read_dates, read_spans
from wearbook._tables.files.grid import cell_text
from wearbook._tables.number_columns import read_numbers
from wearbook._tables.values.dates import TIME_OF_DAY, day_date, day_number, read_date


@dataclass(frozen=True)
class Clock:
    """The time of each row, in the study's unit of time."""

    time: Array  # NaN for a row that has an installation date but no date of its own
    installed: Array  # 0 for ages; NaN if it is not known
    day: float = 0.0  # the length of one day; 0 if the times are not dates
    now: float = np.nan  # when the log ends
    opened: float = -np.inf  # when it begins

    def date(self, moment: float) -> str:
        return f"{day_date(moment / self.day):%Y-%m-%d}"


def read_clock(cells: Cells[EventOptions], units: Array) -> Clock:
    """Use the meter if there is one, then the date, then the time. With a date, `time` is the time of day."""
    if "meter" in cells or "date" not in cells:
        time = read_numbers(cells, "meter" if "meter" in cells else "time")
        return Clock(time, np.full(time.size, np.nan if cells.options.counted_from == "unknown" else 0.0))
    dates = cells.grid.columns[cells.place("date")]
    if "time" in cells:
        hours = cells.texts(cells.place("time"))
        cells.refuse(
            np.array([bool(hour and not TIME_OF_DAY.fullmatch(hour)) for hour in hours]),
            f"the table has a date, so column {cells.title('time')} must hold the time of day. If it holds a meter "
            "reading, give it the role meter in `columns`. Otherwise list it under `ignore`.",
        )
        dates = [f"{text} {hour}" * bool(text) for text, hour in zip(map(cell_text, dates), hours, strict=True)]
    installed = cells.grid.columns[cells.place("installed")] if "installed" in cells else []
    return calendar_of(cells, dates, installed, cells.rows, units)


def last_day(cells: Cells[EventOptions]) -> float | None:
    until = cells.options.observed_until
    return day_number(read_date(until)) if until else None


def calendar_of(cells: Cells[EventOptions], dates: list[Any], starts: list[Any], rows: Array, units: Array) -> Clock:
    """The log ends at `observed_until`, or else with its last date."""
    day, opened, since = 1 / days_per_unit(cells), -np.inf, cells.options.observed_from
    end = cells.ends_on = last_day(cells)
    if starts:
        installed, date = read_spans(cells, starts, dates, rows, units)
    else:
        installed, date = np.full(len(dates), np.nan), read_dates(cells, dates, rows.tolist())
    latest = np.fmax(date, installed)
    cells.refuse(np.isnan(latest), "the date is empty. Fill it in, or delete the row.", rows)
    if end:
        problem = f"a date is after observed_until ({cells.options.observed_until}). Correct one of them."
        cells.refuse(np.floor(latest) > end, problem, rows)
    if since:
        opened = day_number(read_date(since))
        cells.refuse(
            date < opened,
            f"the date is before observed_from ({since}). Delete the earlier rows, or correct the key.",
            rows,
        )
    now = cells.ends_on = float(max(latest.max(), end or 0))
    cells.note(f"Ages are calendar time, in {cells.time_unit or 'days'}.")
    same_day = np.floor(date) == np.floor(installed)  # perhaps only one of the two has a time of day
    return Clock(np.where(same_day, latest, date) * day, installed * day, day, now * day, opened * day)


def run_on(names: Array, time: Array, renews: Array) -> Array | None:
    """Convert times that restart at each renewal to times from new. None if a time decreases anywhere else."""
    order = grouped(names, np.arange(names.size))[0]
    for ahead in (order, order[::-1]):  # a log may run oldest or newest first
        first = np.append(True, names[ahead][1:] != names[ahead][:-1])
        renewed = ~first & np.roll(renews[ahead], 1)
        if not (~first & ~renewed & (np.diff(time[ahead], prepend=0) < 0)).any():
            carried = np.cumsum(np.where(renewed, np.roll(time[ahead], 1), 0))
            carried -= np.maximum.accumulate(np.where(first, carried, 0))
            return time + carried[np.argsort(ahead)]
    return None
