"""Warranty returns, with a row for each cohort and age, or as a Nevada chart."""

import numpy as np

from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._evidence.returns.nevada import read_chart
from wearbook._tables.cells import Cells, Columns, grouped
from wearbook._tables.number_columns import read_numbers, require_whole
from wearbook._tables.values.units import MULTIPLIER
from wearbook._text.words import counted, quoted


def _read(cells: Cells) -> Contents:
    """A cohort's greatest age is how long it was watched."""
    if MULTIPLIER.search(cells.unit(cells.place("shipped"))):
        raise cells.error("the number shipped has a multiplier. Give whole numbers of units, and take it out.")
    columns = _long(cells) if "age" in cells else read_chart(cells)
    order, begins = grouped(columns["cohort"], columns["age"])
    cohort, shipped, age, returns, rows = (values[order] for values in columns.values())
    starts, group = np.flatnonzero(begins), np.cumsum(begins) - 1
    size = np.fmax.reduceat(shipped, starts)[group]  # it need be written only once for a cohort
    cells.refuse(~(size > 0), "the cohort has no units shipped. Give their number, or delete the row.", rows)
    require_whole(cells, size, "the number shipped", rows)
    require_whole(cells, returns, "the number of returns", rows)
    cells.refuse(
        shipped < size,
        lambda at: (
            f"cohort {quoted(cohort[at])} has {shipped[at]:g} shipped here and {size[at]:g} on another row. "
            "Give the whole cohort's size on each."
        ),
        rows,
    )
    cells.refuse(
        ~begins & (age == np.roll(age, 1)),
        lambda at: f"cohort {quoted(cohort[at])} has age {age[at]:g} in row {rows[at - 1]} too. Add them together.",
        rows,
    )
    cells.refuse(
        (age <= 0) & (returns > 0), "there are returns at age 0. Count the first period in service as age 1.", rows
    )
    total = np.cumsum(returns)
    total -= (total - returns)[starts][group]
    cells.refuse(
        total > size,
        lambda at: (
            f"cohort {quoted(cohort[at])} has {total[at]:g} returns of {size[at]:g} shipped. "
            "Give each period's own returns, not the running total."
        ),
        rows,
    )
    summary = (
        f"{counted(returns.sum(), 'return')} from {counted(size[starts].sum(), 'unit')} "
        f"in {counted(len(starts), 'cohort')}"
    )
    return Contents({"cohort": cohort, "shipped": size, "age": age, "returns": returns, "row": rows}, summary)


def _long(cells: Cells) -> Columns:
    cells.note("Each cohort was watched up to the greatest age that it has a row for.")
    return {
        "cohort": cells.labels(cells.place("cohort")),
        "shipped": read_numbers(cells, "shipped", blank=True),
        "age": read_numbers(cells, "age"),
        "returns": read_numbers(cells, "returns"),
        "row": cells.rows,
    }


RETURNS = Layout(
    "returns",
    (
        Form(("cohort", "shipped", "age", "returns"), (), _read),
        Form(("shipped", "by_age"), ("cohort",), _read),
        Form(("shipped", "by_period"), ("cohort",), _read),
    ),
)
