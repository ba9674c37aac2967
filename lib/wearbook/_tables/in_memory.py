"""Convert a DataFrame or a mapping of columns to a CSV file in memory.

The table is then read by the same rules as any other file, and can be sent to a worker or stored with its report.
"""

import csv
import hashlib
import io
import re
from collections.abc import Iterable, Mapping, Set
from datetime import date, timedelta
from typing import Any

import numpy as np

from wearbook._tables.files.opening import HeldFile
from wearbook._tables.values.scalars import plain_value
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError


def is_table(value: object) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "itertuples") or hasattr(value, "iter_columns")


def as_file(table: Any, key: str) -> HeldFile:
    """The file's name includes a hash of its contents, so it cannot be confused with another file or overwrite one."""
    headers, columns = [], []
    for header, cells in _columns(table):
        if not isinstance(cells, Iterable) or isinstance(cells, str | bytes | Mapping | Set):
            raise InputError(f"`{key}`: column {quoted(header)} is not a list of values. Give one value for each row.")
        headers.append(" ".join(_text(part) for part in (header if isinstance(header, tuple) else [header])))
        if isinstance(cells, np.ndarray) and (cells.dtype == float or cells.dtype.kind in "iuU"):
            cells = cells.tolist()  # much faster than converting one value at a time
        columns.append([_text(cell) for cell in cells])
    if len(set(map(len, columns))) != 1:
        sizes = listed(f"{quoted(header)} has {len(cells)}" for header, cells in zip(headers, columns, strict=True))
        raise InputError(f"`{key}` needs columns with the same number of values: {sizes or 'it has none'}.")
    text = io.StringIO()
    csv.writer(text).writerows([headers, *zip(*columns, strict=True)])
    data = text.getvalue().encode("utf-8-sig", "replace")  # the byte-order mark overrides `encoding`
    return HeldFile(f"{key}-{hashlib.sha256(data).hexdigest()[:8]}.csv", data)


def is_converted(name: str) -> bool:
    return bool(re.fullmatch(r"[a-z]+-[0-9a-f]{8}\.csv", name))


def _columns(table: Any) -> list[tuple[Any, Any]]:
    if hasattr(type(table), "iter_columns"):  # polars
        return [(cells.name, cells) for cells in table.iter_columns()]
    columns, index = list(table.items()), getattr(table, "index", None)
    # A pandas index is a column, unless it only counts the rows or repeats a column.
    for level, name in reversed(list(enumerate(getattr(index, "names", ())))):
        cells = index.get_level_values(level)  # type: ignore[union-attr]
        counts_rows = name is None and cells.dtype.kind in "iu"
        if not counts_rows and not any(name == header and list(cells) == list(own) for header, own in columns):
            columns.insert(0, ("index" if name is None else name, cells))
    # pandas would widen a float32 of 0.1 to 0.10000000149.
    return [(header, own.to_numpy() if str(getattr(own, "dtype", "")) == "float32" else own) for header, own in columns]


def _text(cell: Any) -> str:
    if type(cell) is str:
        return cell
    value = cell if type(cell) is float and cell == cell else plain_value(cell)
    if isinstance(value, float):
        # With three decimals, 1.250 could be taken for thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value).removesuffix(".0"))
    if isinstance(value, timedelta):
        rest = timedelta(seconds=value.seconds, microseconds=value.microseconds)
        return f"{value.days} days, {rest}"  # "0 days" shows that this is not a time of day
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)
