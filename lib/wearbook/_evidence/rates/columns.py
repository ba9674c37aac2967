"""A failure rate for each age."""

import numpy as np

from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._tables.cells import Cells
from wearbook._tables.files.grid import Percentage
from wearbook._tables.number_columns import read_numbers
from wearbook._tables.values.units import PER, PERCENT, RATE_MULTIPLIER, time_unit_of
from wearbook._text.words import counted


def _read(cells: Cells) -> Contents:
    time, rate, place = read_numbers(cells, "time"), read_numbers(cells, "rate"), cells.place("rate")
    unit, title = cells.unit(place), cells.grid.title(place)
    if PERCENT.search(unit):
        # A spreadsheet keeps 2% as 0.02 already.
        is_fraction = np.array([isinstance(cell, Percentage) for cell in cells.grid.columns[place]])
        rate = np.where(is_fraction, rate, rate / 100)
        cells.note(f"Column {title} was read as percentages.")
        is_bare = np.array([isinstance(cell, float | int) for cell in cells.grid.columns[place]]) & ~is_fraction
        cells.refuse(
            is_bare & (rate > 0) & is_fraction.any(),
            f"column {title} has a % sign in other rows, but not here. Format all its cells alike, and check them.",
        )
    per = PER.split(unit)[-1]
    time_unit = cells.first_time_unit[0] if cells.first_time_unit else cells.time_unit or ""
    matches = time_unit_of(per) and time_unit_of(per) == time_unit_of(time_unit)
    if RATE_MULTIPLIER.search(unit.removesuffix(per) if matches else unit):
        raise cells.error(f"column {title} has a multiplier. Give the failures per unit of time, such as 2.5e-6.")
    cells.check_time_unit(per, f"the time in column {title}")
    order = np.argsort(time, kind="stable")
    time, rate, rows = time[order], rate[order], cells.rows[order]
    cells.refuse(
        np.diff(time, prepend=-1) == 0,
        lambda at: f"time {time[at]:g} already has a rate, in row {rows[at - 1]}. Keep one of them.",
        rows,
    )
    return Contents({"time": time, "rate": rate, "row": rows}, counted(rate.size, "rate"))


RATES = Layout("rates", [Form(("time", "rate"), (), _read)])
