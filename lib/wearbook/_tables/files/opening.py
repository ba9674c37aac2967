"""Open a table file of any format."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wearbook._tables.files.delimited import open_text
from wearbook._tables.files.grid import MOST_MB, Grid
from wearbook._tables.files.header_rows import HEADER_WITHIN, Score, find_header, no_header
from wearbook._tables.files.rows import collect, fill_merged
from wearbook._tables.files.spreadsheets import SIGNATURES, Sheet, sheets
from wearbook._tables.files.text import read_bytes
from wearbook._tables.options import TableOptions
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError


class HeldFile(NamedTuple):
    """A table file that is in memory, and perhaps on no disk."""

    name: str
    data: bytes


TableFile = Path | HeldFile


def table_bytes(path: TableFile) -> bytes:
    if isinstance(path, HeldFile):
        return path.data
    return read_bytes(path, MOST_MB, "Delete unused columns, or group equal rows under a count column.")


def read_grid(
    path: TableFile,
    options: TableOptions,
    key: str,
    score: Score,
    expected: str,
    anchor: Callable[[str], bool] | None = None,
) -> Grid:
    """Find the sheet, the separator and the header row by `score`; `expected` is the remedy if there is none.

    A row with a value under a header that `anchor` accepts is never taken for a total or a comment.
    """
    data = table_bytes(path)
    grid = Grid(path.name, hashlib.sha256(data).hexdigest())
    if data.startswith(SIGNATURES):
        wanted = options.sheet.get(key) if isinstance(options.sheet, dict) else options.sheet
        sheet, index = _open_spreadsheet(grid, data, wanted, score, expected)
        collect(grid, iter(sheet.rows), index, score, anchor)
        fill_merged(grid, sheet.merged)
    else:
        collect(grid, *open_text(grid, data, options.encoding, score, expected), score, anchor)
    if not grid.rows:
        raise InputError(f"{grid.source} has no data under its header in row {grid.header_row}. Add the rows.")
    return grid


def _open_spreadsheet(
    grid: Grid, data: bytes, wanted: int | str | None, score: Score, expected: str
) -> tuple[Sheet, int]:
    fitting, top = {}, []
    for sheet in sheets(data, grid.source, wanted):
        top += sheet.rows[:HEADER_WITHIN]
        points, index = find_header(sheet.rows[:HEADER_WITHIN], score)
        if points:
            fitting[sheet.name] = sheet, index
    if not fitting:
        raise no_header(grid.source, top, expected)
    if len(fitting) > 1:
        raise InputError(
            f"{grid.source} has such a table on several sheets: {listed(map(quoted, fitting))}. "
            "Set sheet to the one to read."
        )
    name, (sheet, index) = fitting.popitem()
    grid.counts_from_1904 = sheet.counts_from_1904
    grid.source += f", sheet {quoted(name)}"
    grid.notes.append(f"Read {grid.source}, with the header in row {index + 1}.")
    return sheet, index
