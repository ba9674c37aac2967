"""A row for each part of a machine: its costs, and what is known of its lifetime distribution."""

import numpy as np

from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells, Columns, name_key
from wearbook._tables.number_columns import read_numbers
from wearbook._tables.values.units import MULTIPLIER
from wearbook._text.words import counted, quoted
from wearbook.models._compound import COMPOUNDS, FURTHER
from wearbook.models._laws import LAWS
from wearbook.models.machine import MOST_PARTS

_COSTS, _OPTIONAL = ("preventive_cost", "failure_cost"), ("shape", "scale", *FURTHER, "current_replace_at")


def part_key(name: str) -> str:
    """'Drive belt' and 'drive-belt' are the same part."""
    return name_key(name.rstrip(".")).casefold()


def _read(cells: Cells) -> Contents:
    if (size := len(cells.rows)) > MOST_PARTS:
        raise cells.error(f"there are {size:,} parts, and a machine may have {MOST_PARTS}. Leave out the cheapest.")
    names, columns = cells.texts(cells.place("part")), {"row": cells.rows}
    is_bad = [not name or len(name) > 100 or bool(ERROR_CELL.fullmatch(name)) for name in names]
    cells.refuse(np.array(is_bad), f"column {cells.title('part')} needs a short name. Name the row's part.")
    keys = list(map(part_key, names))
    is_repeat = np.array([keys.index(key) < at for at, key in enumerate(keys)])
    cells.refuse(is_repeat, lambda at: f"{quoted(names[at])} is listed twice. Give each part a name of its own.")
    currency = (getattr(cells.options, "currency", None) or "").casefold()
    for role in (*_COSTS, *_OPTIONAL):
        values = read_numbers(cells, role, blank=role in _OPTIONAL) if role in cells else np.full(size, np.nan)
        least, most = 0 if role in ("failure_cost", "threshold") else 1e-100, 1 if role == "second_share" else 1e100
        remedy = "above 0 and below 1" if most == 1 else "above 0, and of a usual size"
        cells.refuse((values < least) | (values >= most), f"the {role} cannot be used. Give a number {remedy}.")
        if role in _COSTS and MULTIPLIER.search(cells.unit(cells.place(role))) and not MULTIPLIER.search(currency):
            raise cells.error(f"column {cells.title(role)} has a multiplier. Give the full amounts, as in `stop_cost`.")
        columns[role] = values
    columns |= {"part": np.array(names), "distribution": _distributions(cells, columns)}
    return Contents(columns, f"the costs of {counted(size, 'part')}")


def _distributions(cells: Cells, columns: Columns) -> Array:
    """The name of each part's distribution. It is empty if the distribution is to be chosen from a log."""
    texts = cells.texts(cells.place("distribution")) if "distribution" in cells else [""] * len(cells.rows)
    names = np.array([text.casefold() * (text.casefold() not in MISSING) for text in texts])
    known = ", ".join([*LAWS, *COMPOUNDS, "best"])
    cells.refuse(
        ~np.isin(names, ["", *known.split(", ")]),
        lambda at: f"the distribution is {quoted(texts[at])}. Write one of {known}.",
    )
    has = {role: ~np.isnan(columns[role]) for role in ("shape", "scale", *FURTHER)}
    is_constant, is_simple = names == "exponential", np.isin(names, ["", *LAWS])
    cells.refuse(is_constant & has["shape"] & (columns["shape"] != 1), "the exponential has no shape. Delete it.")
    cells.refuse(has["scale"] & ~has["shape"] & ~is_constant, "there is a scale but no shape. Give both, or neither.")
    cells.refuse(has["shape"] & ~has["scale"] & ~is_simple, "there is a shape but no scale. Give both, or neither.")
    cells.refuse(has["scale"] & (names == "best"), "`best` is fitted to the log. Delete the shape and the scale.")
    for role in FURTHER:
        is_needed = has["scale"] & np.array([role in COMPOUNDS.get(name, ()) for name in names])
        cells.refuse(is_needed & ~has[role], f"this distribution needs a {role}. Give it in a column of that name.")
        cells.refuse(~is_needed & (columns[role] > 0), f"this row has no use for a {role}. Delete it.")
    columns["shape"] = np.where(is_constant, np.nan, columns["shape"])
    return names


PARTS = Layout("parts", [Form(("part", *_COSTS), ("distribution", *_OPTIONAL), _read)])
