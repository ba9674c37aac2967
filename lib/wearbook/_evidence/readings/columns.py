"""Wear readings, with a row for each reading, for each time or for each unit."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from wearbook._evidence.common.columns import DATE, INSTALLED, POSITION, TIME, UNIT, unit_names
from wearbook._evidence.common.log import Clock, is_dated, read_ages, read_calendar
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import with_places
from wearbook._evidence.readings.dated import are_dates, header_clock, with_ages
from wearbook._evidence.readings.units import in_study_unit, unit_columns, without_summary_units
from wearbook._tables.cells import Array, Cells, Columns, grouped
from wearbook._tables.headers import Column
from wearbook._tables.number_columns import read_block, read_numbers
from wearbook._tables.table import Layout
from wearbook._tables.values.dates import date_readings
from wearbook._tables.wide import header_number, header_times, settle_unread
from wearbook._text.words import counted, listed, quoted

_READING = Column(
    "reading",
    "readings, wear, measurement, degradation, crack length, wear depth, износ, показание, показания, измерение, "
    "замер, величина износа | value, length, depth, thickness, wall thickness, tread depth, clearance, "
    "толщина, значение, параметр",
)


def _read(cells: Cells[EventOptions]) -> Columns:
    """Gives unit, time and reading. Dates add each part's age `now`, and whether it is known to count `from_new`."""
    hint, headers = "", cells.grid.headers
    if "time" not in cells and (are_dates(headers) or any(map(header_number, headers))):
        columns, clock = _row_per_unit(cells)
    elif len(cells.candidates.get("reading", ())) == 1 or cells.has("unit"):
        columns, clock = _row_per_reading(cells)
    else:
        columns, clock = _row_per_time(cells)
        hint = " If the table has a row for each reading, set columns: {unit: YOUR HEADER, reading: YOUR HEADER}."
    taken = ~np.isnan(columns["reading"])
    cells.note_rows("Empty readings were left out", np.isin(cells.rows, columns["row"][~taken]))
    if not taken.any():
        raise cells.error("there is no reading below this header. Add the readings.")
    cells.refuse(taken & np.isnan(clock.time), "the date is empty. Fill it in, or delete the row.", columns["row"])
    columns = {name: values[taken] for name, values in columns.items()}
    columns |= {"installed": clock.installed[taken]} if clock.day else {}
    if "reading" in cells.used.values():
        columns = without_summary_units(cells, columns)
    if clock.day:
        columns = with_ages(cells, columns, clock)
    order, begins = grouped(columns["unit"], columns["time"])
    columns = {name: values[order] for name, values in columns.items()}
    unit, time, rows = columns["unit"], columns["time"], columns["row"]
    twice = ~begins & (time == np.roll(time, 1))
    # A worn part and the new one that took its place may be read at one moment.
    swapped = (np.abs(np.diff(columns["reading"], prepend=0)) > np.ptp(columns["reading"]) / 3) & (time > 0)
    cells.refuse(
        twice & (~swapped | np.roll(twice, 1) | np.roll(begins, 1)),
        lambda at: (
            f"unit {quoted(unit[at])} already has a reading at time {time[at]:g}, in row {rows[at - 1]}. "
            f"Keep one, or their mean.{hint}"
        ),
        rows,
    )
    cells.note(f"The table holds {counted(len(time), 'reading')} of {counted(begins.sum(), 'unit')}.")
    return columns


def _clock(cells: Cells[EventOptions]) -> Clock:
    return read_calendar(cells) if is_dated(cells) else read_ages(cells)


def _row_per_reading(cells: Cells[EventOptions]) -> tuple[Columns, Clock]:
    clock, reading = _clock(cells), read_numbers(cells, "reading", blank=True, signed=True)
    unit = with_places(cells, unit_names(cells))
    reading = in_study_unit(cells, [cells.place("reading")], reading)
    return {"unit": unit, "time": clock.time, "reading": reading, "row": cells.rows}, clock


def _row_per_time(cells: Cells[EventOptions]) -> tuple[Columns, Clock]:
    moment = cells.place("date" if is_dated(cells) else "time")
    ours = {place for name in ("time", "date", "installed") for place in cells.candidates.get(name, ())}
    cells.used |= dict.fromkeys(ours - cells.used.keys(), "")
    places = unit_columns(cells, moment)
    reading, clock = _block(cells, places, "unit").T.ravel(), _clock(cells)
    unit = np.repeat([cells.grid.headers[place][:100] for place in places], len(cells.rows))
    time, installed, rows = (np.tile(each, len(places)) for each in (clock.time, clock.installed, cells.rows))
    return {"unit": unit, "time": time, "reading": reading, "row": rows}, replace(clock, time=time, installed=installed)


def _row_per_unit(cells: Cells[EventOptions]) -> tuple[Columns, Clock]:
    unit, dated = cells.labels(cells.place("unit")), are_dates(cells.grid.headers)
    places = [
        place for place in cells.spare() if (date_readings if dated else header_number)(cells.grid.headers[place])
    ]
    calendar = header_clock(cells, places) if dated else None
    reading = _block(cells, places, "time").ravel()
    clock = calendar or Clock(np.tile(header_times(cells, places), len(unit)), np.zeros(reading.size))
    unit, rows = unit.repeat(len(places)), cells.rows.repeat(len(places))
    return {"unit": unit, "time": clock.time, "reading": reading, "row": rows}, clock


def _block(cells: Cells, places: list[int], each: str) -> Array:
    if not places:
        raise cells.error("no column holds readings. Add one, or name it with columns: {reading: YOUR HEADER}.")
    cells.used |= dict.fromkeys(places, "")
    cells.note(f"Each of these columns holds the readings of one {each}: {listed(map(cells.grid.title, places), 20)}.")
    settle_unread(cells, places)
    return in_study_unit(cells, places, read_block(cells, places))


def _is_header(found: Collection[str], filled: Sequence[str]) -> bool:
    wide = "unit" in found and (sum(bool(header_number(header)) for header in filled) > 1 or are_dates(list(filled)))
    return wide or len(found) > 1 or (bool({"time", "date"} & {*found}) and len(filled) > 1)


READINGS = Layout(
    "readings", (UNIT, TIME, _READING, DATE, INSTALLED, POSITION), _read, _is_header, "unit, time, reading"
)
