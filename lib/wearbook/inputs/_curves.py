"""Tables that give one quantity against another: failure rates, and quoted costs."""

import re

import numpy as np

from wearbook.inputs._cells import Cells, Columns
from wearbook.inputs._number_columns import read_numbers
from wearbook.inputs._units import time_unit_of

_MULTIPLIER = re.compile(r"[02-9⁻]|\bfit\b|ppm|million|thousand|млн|тыс")


def read_rates(cells: Cells) -> Columns:
    time, rate, place = read_numbers(cells, "time"), read_numbers(cells, "rate"), cells.place("rate")
    unit, title = cells.unit(place), cells.grid.title(place)
    if "%" in unit:
        rate = rate / 100
        cells.note(f"Column {title} was read as percentages.")
        if not cells.grid.separator and place not in cells.units:
            cells.warn(f"column {title} was divided by 100. If its cells show a % sign, take that out of the header.")
    per = re.split(r"/|\b(?:per|на|в) ", unit)[-1]
    time_unit = cells.first_time_unit[0] if cells.first_time_unit else cells.time_unit or ""
    matches = time_unit_of(per) and time_unit_of(per) == time_unit_of(time_unit)
    if _MULTIPLIER.search(unit.removesuffix(per) if matches else unit):
        raise cells.error(f"column {title} has a multiplier. Give the failures for one unit of time, such as 2.5e-6.")
    cells.check_time_unit(per, f"the time in column {title}")
    order = np.argsort(time, kind="stable")
    time, rate, rows = time[order], rate[order], cells.rows[order]
    cells.refuse(
        np.diff(time, prepend=-1) == 0,
        lambda at: f"time {time[at]:g} already has a rate, in row {rows[at - 1]}. Keep one of them.",
        rows,
    )
    return {"time": time, "rate": rate, "row": rows}


def read_quotes(cells: Cells) -> Columns:
    written, cost, place = read_numbers(cells, "reliability"), read_numbers(cells, "cost"), cells.place("reliability")
    # A spreadsheet shows 0.95 as 95%, so a % in the header alone proves nothing.
    percent = np.array(["%" in text for text in cells.texts(place)]) | (written.min() > 1 and written.max() > 2)
    cells.note_rows("Reliability was read as a percentage", percent)
    reliability = np.where(percent, np.round(written / 100, 15), written)
    cells.refuse(
        (reliability <= 0) | (reliability > 1),
        lambda at: f"reliability is {written[at]:g}. Give a fraction above 0 and at most 1, such as 0.95, or 95%.",
    )
    cells.refuse(cost == 0, "the cost is 0. Give the quoted cost, or delete the row.")
    return {"reliability": reliability, "cost": cost, "row": cells.rows}
