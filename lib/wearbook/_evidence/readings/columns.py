"""Wear readings, with a row for each reading, for each time or for each unit."""

from collections.abc import Collection, Sequence

import numpy as np

from wearbook._evidence.common.columns import TIME, UNIT, unit_names
from wearbook._tables.cells import Array, Cells, Columns, grouped
from wearbook._tables.headers import Column
from wearbook._tables.number_columns import read_block, read_numbers
from wearbook._tables.table import Layout
from wearbook._tables.wide import header_number, header_times, is_aside, warn_of_unread
from wearbook._text.words import counted, listed, quoted

_READING = Column(
    "reading",
    "readings, wear, measurement, degradation, crack length, wear depth, износ, показание, показания, измерение, "
    "замер, величина износа | value, length, depth, значение, параметр",
)


def _read(cells: Cells) -> Columns:
    hint = ""
    if "time" not in cells and any(map(header_number, cells.grid.headers)):
        columns = _row_per_unit(cells)
    elif len(cells.candidates.get("reading", ())) == 1 or cells.has("unit"):
        columns = _row_per_reading(cells)
    else:
        columns = _row_per_time(cells)
        hint = " If the table has a row for each reading, set columns: {unit: YOUR HEADER, reading: YOUR HEADER}."
    taken = ~np.isnan(columns["reading"])
    cells.note_rows("Empty readings were left out", np.isin(cells.rows, columns["row"][~taken]))
    if not taken.any():
        raise cells.error("there is no reading below this header. Add the readings.")
    order, begins = grouped(columns["unit"][taken], columns["time"][taken])
    columns = {name: values[taken][order] for name, values in columns.items()}
    unit, time, rows = columns["unit"], columns["time"], columns["row"]
    cells.refuse(
        ~begins & (time == np.roll(time, 1)),
        lambda at: (
            f"unit {quoted(unit[at])} already has a reading at time {time[at]:g}, in row {rows[at - 1]}. "
            f"Keep one, or their mean.{hint}"
        ),
        rows,
    )
    cells.note(f"The table holds {counted(len(time), 'reading')} of {counted(begins.sum(), 'unit')}.")
    return columns


def _row_per_reading(cells: Cells) -> Columns:
    time, reading = read_numbers(cells, "time"), read_numbers(cells, "reading", blank=True, signed=True)
    return {"unit": unit_names(cells), "time": time, "reading": reading, "row": cells.rows}


def _row_per_time(cells: Cells) -> Columns:
    cells.place("time")
    places = [place for place in cells.spare() if cells.grid.headers[place] and not is_aside(cells, place)]
    reading, time = _block(cells, places, "unit").T.ravel(), read_numbers(cells, "time")
    unit = np.repeat([cells.grid.headers[place][:100] for place in places], len(time))
    return {
        "unit": unit,
        "time": np.tile(time, len(places)),
        "reading": reading,
        "row": np.tile(cells.rows, len(places)),
    }


def _row_per_unit(cells: Cells) -> Columns:
    unit = cells.labels(cells.place("unit"))
    places = [place for place in cells.spare() if header_number(cells.grid.headers[place])]
    reading = _block(cells, places, "time").ravel()
    time = np.tile(header_times(cells, places), len(unit))
    return {"unit": unit.repeat(len(places)), "time": time, "reading": reading, "row": cells.rows.repeat(len(places))}


def _block(cells: Cells, places: list[int], each: str) -> Array:
    if not places:
        raise cells.error("no column holds readings. Add one, or name it with columns: {reading: YOUR HEADER}.")
    cells.used |= dict.fromkeys(places, "")
    cells.note(f"Each of these columns holds the readings of one {each}: {listed(map(cells.grid.title, places), 20)}.")
    warn_of_unread(cells)
    return read_block(cells, places)


def _is_header(found: Collection[str], filled: Sequence[str]) -> bool:
    wide = "unit" in found and sum(bool(header_number(header)) for header in filled) > 1
    return wide or len(found) > 1 or ("time" in found and len(filled) > 1)


READINGS = Layout("readings", (UNIT, TIME, _READING), _read, _is_header)
