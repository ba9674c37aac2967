"""A log: rows that each name a unit and a moment, which is a date or a number."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import MISSING, Array, Cells, grouped
from wearbook._tables.date_columns import days_per_unit, read_dates
from wearbook._tables.date_like import could_be_dates, says_date
from wearbook._tables.files.grid import cell_text
from wearbook._tables.number_columns import read_numbers
from wearbook._tables.values.dates import date_readings, day_date, day_number
from wearbook._tables.values.numbers import number_readings
from wearbook._text.words import counted, listed, quoted

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):\d\d(:[\d.]+)?( ?[AaPp][Mm])?")
_FIRST_ROWS = 10  # from which the rate at the start of a log is judged
_MOST_UNSEEN = 50  # rows that would have come at that rate before the log begins


@dataclass(frozen=True)
class Clock:
    """Moments in the study's unit of time, for each row."""

    time: Array  # NaN where a unit is only listed, with its installation and no date
    installed: Array  # 0 for ages; NaN if it is not known
    day: float = 0.0  # the length of one; 0 if the moments are not dates
    now: float = np.nan  # when the log ends
    opened: float = -np.inf  # when it begins

    def date(self, moment: float) -> str:
        return f"{day_date(moment / self.day):%Y-%m-%d}"


@dataclass(frozen=True)
class Log:
    """Sorted by unit, and then by time."""

    order: Array  # each entry's place in the grid
    begins: Array  # whether it is its unit's first
    unit: Array
    clock: Clock

    @classmethod
    def of(cls, unit: Array, clock: Clock, *ties: Array) -> "Log":
        time = np.where(np.isnan(clock.time), clock.now, clock.time)
        order, begins = grouped(unit, time, *ties)
        return cls(order, begins, unit[order], replace(clock, time=time[order], installed=clock.installed[order]))

    @cached_property
    def ends(self) -> Array:
        return np.roll(self.begins, -1)

    @cached_property
    def number(self) -> Array:
        """Of each entry's unit."""
        return np.cumsum(self.begins) - 1

    def latest(self, which: Array, before: bool = False) -> Array:
        """The time of the unit's last such row up to each entry, or strictly before it; NaN if there is none."""
        places = np.maximum.accumulate(np.where(which, np.arange(which.size), -1))
        places = np.append(-1, places[:-1]) if before else places
        return np.where((places >= 0) & (self.number[places] == self.number), self.clock.time[places], np.nan)

    @cached_property
    def installed(self) -> Array:
        """A date that is written on only some rows of a unit holds for the others too."""
        stated = self.clock.installed
        first = np.fmin.reduceat(stated, np.flatnonzero(self.begins))[self.number]
        last = stated[np.maximum.accumulate(np.where(np.isnan(stated) & ~self.begins, 0, np.arange(stated.size)))]
        return np.where(np.isnan(last), first, last)


def is_dated(cells: Cells) -> bool:
    """Whether the moments are dates. A column of dates that was taken for `time` becomes the `date`."""
    if cells.is_given("date") or "time" not in cells:
        return "date" in cells
    place = cells.candidates["time"][0]
    texts = [text for text in map(cell_text, cells.grid.columns[place][:200]) if text.casefold() not in MISSING]
    if not texts or len(cells.candidates["time"]) > 1:
        return False
    if all(map(_TIME_OF_DAY.fullmatch, texts)):
        return "date" in cells and not cells.is_given("time")
    if numbers := [min(found.values()) for found in map(number_readings, texts) if found]:
        beside_dates = "installed" in cells and cells.time_unit in (None, "days")
        dated = could_be_dates(np.array(numbers)) and (says_date(cells.grid.headers[place]) or beside_dates)
    else:
        dated = any(map(date_readings, texts))
    if dated and (cells.is_given("time") or "date" not in cells):
        cells.candidates["date"] = cells.candidates.pop("time")
    return dated


def read_ages(cells: Cells, name: str = "time") -> Clock:
    time = read_numbers(cells, name)
    return Clock(time, np.zeros(time.size))


def read_calendar(cells: Cells[EventOptions]) -> Clock:
    dates, *installed = (cells.grid.columns[cells.place(name)] for name in ("date", "installed") if name in cells)
    if len(clocks := cells.candidates.get("time", [])) == 1 and all(
        map(_TIME_OF_DAY.fullmatch, cells.texts(clocks[0]))
    ):
        dates = [f"{cell_text(day)} {hour}" for day, hour in zip(dates, cells.texts(cells.place("time")), strict=True)]
    return calendar_of(cells, dates, installed[0] if installed else [], cells.rows)


def calendar_of(cells: Cells[EventOptions], dates: list[Any], installations: list[Any], rows: Array) -> Clock:
    """The log ends at `observed_until`, or else with its last date."""
    day, options = 1 / days_per_unit(cells), cells.options
    read = read_dates(cells, dates + installations, rows.tolist() * (1 + bool(installations)))
    date, installed = np.split(read, 2) if installations else (read, np.full(read.size, np.nan))
    cells.refuse(np.isnan(date) & np.isnan(installed), "the date is empty. Fill it in, or delete the row.", rows)
    now, opened, until, since = np.nanmax(read), -np.inf, options.observed_until, options.observed_from
    if until:
        end = day_number(datetime.fromisoformat(until))
        late = np.floor(np.fmax(date, installed)) > end
        cells.refuse(late, f"a date is after observed_until ({until}). Correct one of them.", rows)
        now = max(now, end)
    if since:
        opened = day_number(datetime.fromisoformat(since))
        cells.refuse(date < opened, f"the date is before observed_from ({since}). Correct one of them.", rows)
    cells.ends_on = float(now)
    cells.note(f"Ages are calendar time, in {cells.time_unit or 'days'}.")
    same_day = np.floor(date) == np.floor(installed)  # of which only one may have its hour
    return Clock(
        np.where(same_day, np.maximum(date, installed), date) * day, installed * day, day, now * day, opened * day
    )


def falls_with_date(cells: Cells, unit: Array, time: Array) -> Array | None:
    """Which rows hold a lower time than their unit had at an earlier date. None if dates do not tell."""
    if len(places := cells.candidates.get("date", [])) != 1:
        return None
    written = cells.grid.columns[places[0]]
    if not all(date_readings(text) for text in set(map(cell_text, written))):
        return None
    order, begins = grouped(unit, read_dates(cells, written, cells.grid.rows), time)
    falls = np.zeros(time.size, bool)
    falls[order] = ~begins & (np.diff(time[order], prepend=0) < 0)
    cells.used[places[0]] = "the order of the rows"
    return falls


def warn_of_unknown_starts(cells: Cells, log: Log, unknown: Array, consequence: str) -> None:
    if unknown.any():
        units = list(dict.fromkeys(log.unit[unknown].tolist()))
        cells.warn(
            f"no date of installation is given for {counted(len(units), 'unit')} ({listed(map(quoted, units), 3)}), "
            f"so ages count from each one's first row{consequence}. Add a column `installed` if you know the dates."
        )


def check_log_begins(cells: Cells[EventOptions], log: Log, happened: Array) -> None:
    """A log that starts abruptly, long after its units did, has lost their early years: they were not trouble-free."""
    early = log.clock.time < log.installed
    cells.refuse(early, "the date is before the installation. Correct one of them.", cells.rows[log.order])
    clock, times = log.clock, np.unique(log.clock.time[happened], return_counts=True)
    if not clock.day or cells.options.observed_from or times[1].sum() < 2 * _FIRST_ROWS or times[0].size < 2:
        return
    last = max(int(np.searchsorted(np.cumsum(times[1]), _FIRST_ROWS)), 1)
    first, installed = times[0][0], log.installed[log.begins]
    if not (installed < first).any():
        return
    silence, rate = (
        np.mean(first - installed[installed < first]),
        times[1][1 : last + 1].sum() / (times[0][last] - first),
    )
    if silence > (clock.now - first) / 4 and silence * rate > _MOST_UNSEEN:
        raise cells.error(
            f"units were installed from {clock.date(np.nanmin(installed))}, but the log starts abruptly on "
            f"{clock.date(first)}. Set observed_from to the date on which records began, even if that is the first."
        )


def warn_of_no_end(cells: Cells[EventOptions], log: Log) -> None:
    if not cells.options.observed_until:
        cells.warn(
            f"units are taken to run until the log's last date, {log.clock.date(log.clock.now)}. "
            "If it was exported later, set observed_until."
        )
