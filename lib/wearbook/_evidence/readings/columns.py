"""Wear readings, with a row for each reading, for each time or for each unit."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.clock import Clock, calendar_of, read_clock
from wearbook._evidence.common.history import History
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import names_of, read_parts, read_units
from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._tables.cells import Array, Cells, Columns, grouped
from wearbook._tables.files.grid import Percentage
from wearbook._tables.number_columns import read_block
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.units import LENGTHS, same_unit
from wearbook._tables.wide import are_dates, header_number, header_times, summary_rows
from wearbook._text.words import counted, quoted


def _row_per_time(cells: Cells[EventOptions]) -> Contents:
    """One column of readings, or one for each unit."""
    places, unit = cells.places["reading"], read_units(cells)
    clock, reading = read_clock(cells, unit), _readings(cells).T.ravel()
    names = names_of(unit, read_parts(cells, unit))
    if "position" in cells:
        cells.refuse(np.char.endswith(names, ", "), f"column {cells.title('position')} is empty. Name the row's part.")
    if len(places) > 1:
        headers = np.repeat([cells.grid.headers[place][:100] or f"no. {place + 1}" for place in places], unit.size)
        names = names_of(np.tile(names, len(places)), headers) if "unit" in cells else headers
    time, installed, rows = (np.tile(each, len(places)) for each in (clock.time, clock.installed, cells.rows))
    return _checked(cells, names, reading, rows, replace(clock, time=time, installed=installed))


def _row_per_unit(cells: Cells[EventOptions]) -> Contents:
    """The headers of the readings are their times."""
    places = cells.places["reading"]
    headers, reading = [cells.grid.headers[place] for place in places], _readings(cells).ravel()
    unit, rows = read_units(cells).repeat(len(places)), cells.rows.repeat(len(places))
    if are_dates(headers) and all(map(date_readings, headers)):
        installed = cells.grid.columns[cells.place("installed")] if "installed" in cells else []
        starts = [cell for cell in installed for _ in places]
        clock = calendar_of(cells, headers * len(cells.rows), starts, rows, unit)
    elif all(map(header_number, headers)):
        clock = Clock(np.tile(header_times(cells, places), len(cells.rows)), np.zeros(reading.size))
    else:
        raise cells.error("no time column is named, and the reading columns are not headed by times. Set `columns`.")
    return _checked(cells, unit, reading, rows, clock)


def _readings(cells: Cells) -> Array:
    """The limit is in the study's `reading_unit`, so the readings must be too."""
    places, label = cells.places["reading"], getattr(cells.options, "reading_unit", None) or ""
    readings, ours = read_block(cells, places), same_unit(label)
    for place in places:
        theirs = same_unit(cells.unit(place))
        if ours and theirs and ours != theirs and ours[1] in LENGTHS and theirs[1] in LENGTHS:
            raise cells.error(
                f"column {cells.grid.title(place)} is in {quoted(cells.unit(place))}, but reading_unit is "
                f"{quoted(label)}. Convert the table; or change reading_unit, and give the limit in that unit."
            )
    if cells.grid.separator or not any(Percentage in set(map(type, cells.grid.columns[place])) for place in places):
        return readings
    is_percent = ours == same_unit("%")
    cells.note(f"A reading that is shown as 35% was read as {'35' if is_percent else '0.35'}.")
    return np.round(readings * 100, 12) if is_percent else readings


def _checked(cells: Cells, unit: Array, reading: Array, rows: Array, clock: Clock) -> Contents:
    """Returns unit, time and reading. Dates add each part's age `now`, and whether it is known to count `from_new`."""
    taken = ~np.isnan(reading)
    cells.note_rows("Empty readings were left out", np.isin(cells.rows, rows[~taken]))
    if not taken.any():
        raise cells.error("there is no reading below this header. Add the readings.")
    cells.refuse(taken & np.isnan(clock.time), "the date is empty. Fill it in, or delete the row.", rows)
    if len(cells.places["reading"]) == 1:
        taken[taken] = ~summary_rows(cells, unit[taken], clock.time[taken], reading[taken])
    columns = {"unit": unit[taken], "time": clock.time[taken], "reading": reading[taken], "row": rows[taken]}
    if clock.day:
        columns = _with_ages(cells, columns, replace(clock, time=columns["time"], installed=clock.installed[taken]))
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
            "Keep one, or their mean. If a column distinguishes their units or parts, name it in `columns`."
        ),
        rows,
    )
    return Contents(columns, f"{counted(len(time), 'reading')} of {counted(begins.sum(), 'unit')}")


def _with_ages(cells: Cells, columns: Columns, clock: Clock) -> Columns:
    """Convert dates to ages. Each new installation date on a unit is a new part, and gets a number in its name."""
    log = History.of(columns["unit"], None, clock, np.zeros(clock.time.size))
    unknown, rows = np.isnan(log.installed), columns["row"][log.order]
    log.warn_of_unknown_starts(cells, unknown & log.begins, "from each one's first row, where it is assumed to be new")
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


READINGS = Layout(
    "readings",
    (
        Form(("date", "reading"), ("unit", "position", "installed", "time"), _row_per_time),
        Form(("time", "reading"), ("unit", "position"), _row_per_time),
        Form(("unit", "reading"), ("installed",), _row_per_unit),
    ),
)
