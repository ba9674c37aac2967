"""Habits of a work-order export that would pass for something else."""

import re

import numpy as np

from wearbook._evidence.common.log import Log
from wearbook._tables.cells import Array, Cells, grouped
from wearbook._tables.date_columns import read_dates
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.units import plain, time_unit_of
from wearbook._text.words import listed, quoted

_NOT_DONE = re.compile(r"\b(cancel\w*|canx?|void(ed)?|rejected|deleted|dlfl|duplicate|wappr|not done|отмен\w+)\b")
_GONE = re.compile(r"\b(decommissioned|retired|scrapped|disposed|sold|списан\w*)\b")
_ORDER = re.compile(r"(work ?order|wo|order|notification|job|ticket|wonum|наряд|заказ)( (no|number|num|id|№))?")
_EPOCH = 25_569  # 1 January 1970, which a system writes for a date that it lacks
_FEWEST_ROWS = 8


def check_start_is_an_installation(cells: Cells, unit: Array | None) -> None:
    """Start Date may be when the job began. Jobs take little of the time between one start and the next."""
    starts, ends = (
        cells.candidates.get("installed", []),
        cells.candidates.get("date") or cells.candidates.get("removed", []),
    )
    if unit is None or len(starts) != 1 or len(ends) != 1 or cells.is_given("installed"):
        return
    grid, (first,), (last,) = cells.grid, starts, ends
    if not re.search("start|начал", plain(grid.headers[first])) or not date_readings(cells.texts(first)[0]):
        return
    start, end = np.split(read_dates(cells, grid.columns[first] + grid.columns[last], grid.rows * 2), 2)
    order, begins = grouped(unit, start)
    gaps, spans = np.diff(start[order])[~begins[1:]], (end - start)[np.isfinite(end - start)]
    if (gaps > 0).sum() >= 3 and spans.size and np.median(spans) < 0.2 * np.nanmedian(gaps):
        raise cells.error(
            f"column {grid.title(first)} seems to say when each job began, not when a part was installed. If so, set "
            f"columns: {{date: {grid.title(last)}, installed: none}}; if not, set "
            f"columns: {{installed: {grid.title(first)}}}."
        )


def check_export(cells: Cells, log: Log) -> None:
    _check_statuses(cells)
    if log.clock.day:
        _check_units(cells, log)
        _check_for_a_meter(cells, log)
        installed = log.installed / log.clock.day
        lacking = (np.abs(installed - _EPOCH) < 1) & (installed > _EPOCH + 3650).any()
        cells.refuse(lacking, "1 January 1970 stands for no date. Give the true one, or none.", cells.rows[log.order])


def _check_statuses(cells: Cells) -> None:
    for place in cells.spare():
        if not re.search("status|state|статус|состояние", plain(header := cells.grid.headers[place])):
            continue
        values = list(dict.fromkeys(cells.texts(place)))[:100]
        if void := [each for each in values if _NOT_DONE.search(plain(each))]:
            kept = listed((quoted(each) for each in values if each not in void), 20)
            raise cells.error(
                f"column {quoted(header)} has {listed(map(quoted, void))}, and a job that was not done is no event. "
                f"Pick those that were done, as with where: {{{header}: [{kept}]}}."
            )
        if gone := [each for each in values if _GONE.search(plain(each))]:
            raise cells.error(
                f"column {quoted(header)} has {listed(map(quoted, gone))}, but not when. Give each such unit a row on "
                "its last day, with the event 'retired', and delete this column; or leave them out with `where`."
            )


def _check_units(cells: Cells, log: Log) -> None:
    """A name that is new on every row is that of a record or of a spare part."""
    rows, dates = log.unit.size, np.unique(log.installed[log.installed > 0]).size
    if cells.is_given("unit") or rows < _FEWEST_ROWS or log.begins.sum() < 0.9 * rows or dates > rows / 2:
        return
    counts = {place: len(set(cells.texts(place))) for place in cells.spare()}
    if likely := [place for place, count in counts.items() if max(dates, 3) <= count <= rows / 2]:
        raise cells.error(
            f"column {cells.grid.title(cells.place('unit'))} is new on nearly every row, so it may name records. Name "
            f"the column of the machines, perhaps {cells.grid.title(likely[0])}, with columns: {{unit: YOUR HEADER}}."
        )


def _check_for_a_meter(cells: Cells, log: Log) -> None:
    """Hours in a study are seldom the calendar's. A meter rises on each unit, where a job's number rises overall."""
    unit = time_unit_of(cells.time_unit or "")
    if cells.is_given("date") or not unit or unit[1] != "hours" or (~log.begins).sum() < _FEWEST_ROWS:
        return
    for place in cells.spare():
        seen = cells.glance(place)
        values = np.append(seen, np.full(log.unit.size - seen.size, np.nan))
        steps = np.diff(values[log.order])[~log.begins[1:]]
        overall = np.diff(values[log.order][np.argsort(log.clock.time, kind="stable")])
        is_order = _ORDER.fullmatch(plain(cells.grid.headers[place]))
        if (
            (steps > 0).sum() >= max(_FEWEST_ROWS, 0.95 * np.isfinite(steps).sum())
            and (overall < 0).sum() > 0.2 * (overall > 0).sum()
            and not is_order
        ):
            name, header = "meter" if "meter" in cells.columns else "time", cells.grid.title(place)
            raise cells.error(
                f"column {header} rises on each unit, as an hour meter does. To count its hours, set "
                f"columns: {{{name}: {header}}}; to count the calendar's, set columns: {{date: YOUR HEADER}}."
            )


def repeated_lines(cells: Cells, unit: Array, role: Array) -> Array:
    """The rows that repeat a work order: one job may have a line for each craft or each spare part."""
    repeated = np.zeros(unit.size, bool)
    for place in cells.spare():
        if _ORDER.fullmatch(plain(cells.grid.headers[place])) and cells.holds_numbers(place):
            jobs = list(zip(cells.texts(place), unit.tolist(), role.tolist(), strict=True))
            first = dict(zip(reversed(jobs), range(len(jobs) - 1, -1, -1), strict=True))
            repeated |= [bool(job[0]) and first[job] != at for at, job in enumerate(jobs)]
    cells.note_rows("Further lines of one work order were not counted again", repeated)
    return repeated
