"""Open a table file of any format."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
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
    scores: Sequence[Score],
    expected: str,
    anchor: Callable[[str], bool] | None = None,
) -> Grid:
    """Find the sheet, the separator and the header row by the first of the `scores` that finds one.

    `expected` is the remedy if none does.
    A row with a value under a header that `anchor` accepts is never taken for a total or a comment.
    """
    data = table_bytes(path)
    grid = Grid(path.name, hashlib.sha256(data).hexdigest())
    if data.startswith(SIGNATURES):
        wanted = options.sheet.get(key) if isinstance(options.sheet, dict) else options.sheet
        sheet, index, score = _choose_sheet(grid, sheets(data, grid.source, wanted), scores, expected)
        collect(grid, iter(sheet.rows), index, score, anchor)
        fill_merged(grid, sheet.merged)
    else:
        collect(grid, *open_text(grid, data, options.encoding, scores, expected), anchor)
    if not grid.rows:
        raise InputError(f"{grid.source} has no data under its header in row {grid.header_row}. Add the rows.")
    return grid


def _choose_sheet(
    grid: Grid, book: Iterable[Sheet], scores: Sequence[Score], expected: str
) -> tuple[Sheet, int, Score]:
    fitting: dict[str, tuple[Sheet, int, Score]] = {}
    top = []
    for sheet in book:
        top += sheet.rows[:HEADER_WITHIN]
        for level, score in enumerate(scores):
            points, index = find_header(sheet.rows[:HEADER_WITHIN], score)
            if points:
                fitting = fitting if level == len(scores) - 1 else {}
                fitting[sheet.name], scores = (sheet, index, score), scores[: level + 1]
                break
    if not fitting:
        raise no_header(grid.source, top, expected)
    if len(fitting) > 1:
        raise InputError(
            f"{grid.source} has such a table on several sheets: {listed(map(quoted, fitting))}. "
            "Set sheet to the one to read."
        )
    name, (sheet, index, score) = fitting.popitem()
    grid.counts_from_1904 = sheet.counts_from_1904
    grid.source += f", sheet {quoted(name)}"
    grid.notes.append(f"Read {grid.source}, with the header in row {index + 1}.")
    return sheet, index, score
