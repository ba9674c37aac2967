"""A user's table, as checked columns."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np

from wearbook._tables.cells import Array, Cells, Columns, Options
from wearbook._tables.files.grid import Grid
from wearbook._tables.files.header_rows import NoHeaderError
from wearbook._tables.files.opening import HeldFile, TableFile, read_grid
from wearbook._tables.headers import Column, match
from wearbook._tables.labels import SpareColumn, spare_columns
from wearbook._tables.summaries.rows import leave_out_summaries
from wearbook._tables.unused import Hint, account_for_columns
from wearbook._tables.where import Whole, mark_as_used, remembered, warn_of_bias
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError


@dataclass(frozen=True)
class Layout(Generic[Options]):
    """One kind of table: what to look for, and how to turn the cells into columns."""

    name: str
    columns: Sequence[Column]
    read: Callable[[Cells[Options]], Columns]
    # Whether a row can be the header, from the columns that it names and from its filled cells.
    is_header: Callable[[Collection[str], Sequence[str]], bool] = lambda _, filled: len(filled) > 1
    needs: str = ""  # for the message when no row can; by default, every column
    hints: Sequence[Hint] = ()


@dataclass(frozen=True)
class Table:
    """Clean columns of equal length, whatever form the file had."""

    kind: str
    file: str  # the file's name, without its folder
    sha256: str
    columns: Columns
    rows: Array  # each entry's row, as the user's spreadsheet numbers it
    notes: tuple[str, ...]  # sentences that say what was read, and how
    warnings: tuple[str, ...]  # sentences on anything that may make the numbers wrong
    spare: tuple[SpareColumn, ...] = ()
    ends_on: float | None = None  # as a day number, if its ages come from dates


def _names(layout: Layout[Options], options: Options) -> tuple[dict[str, Column], dict[str, str]]:
    """Our columns, and the headers that the study gives for some of them."""
    known = {column.name: column for column in layout.columns}
    return known, {name: header for name, header in (options.columns or {}).items() if name in known}


def _open(layout: Layout[Options], path: TableFile, options: Options) -> Grid:
    known, given = _names(layout, options)
    nearest: tuple[list[str], list[str]] = [], []  # of the rows that were tried, the one that names most columns

    def score(headers: Sequence[str]) -> int:
        nonlocal nearest
        found, filled = match(layout.columns, headers, given), list(filter(None, headers))
        nearest = max(nearest, (list(found), filled), key=lambda row: (len(row[0]), len(row[1])))
        return len(found) * layout.is_header(found, filled)

    try:
        grid = read_grid(path, options, layout.name, score, "")
    except NoHeaderError as error:
        found, filled = nearest
        missing = [name for name in known if name not in found and layout.is_header([*found, name], filled)]
        keys = " or ".join(f"columns: {{{name}: YOUR HEADER}}" for name in (missing or list(known))[: 1 + bool(found)])
        needs = f"A table of {layout.name} needs a header row with {layout.needs or ', '.join(known)}"
        has = f", and this has only {listed(found)}" if found else ""
        asked = f" The columns key asks for {listed(map(quoted, given.values()))}." if given else ""
        raise InputError(f"{error.problem} {needs}{has}. Add one, or name yours with {keys}.{asked}") from None
    leave_out_summaries(grid, options.decimal)
    return grid


def whole_table(layout: Layout[Options], path: TableFile, options: Options) -> Whole:
    """Parsed once, however many studies in a row pick from it."""

    def parse(file: HeldFile) -> Whole:
        grid = _open(layout, file, options)
        return Whole(grid, match(layout.columns, grid.headers, _names(layout, options)[1]))

    return remembered(layout.name, path, options, parse)


def read_table(layout: Layout[Options], path: TableFile, options: Options, time_unit: str | None = None) -> Table:
    """Raises InputError, naming the row, for anything doubtful."""
    known, given = _names(layout, options)
    grid = whole_table(layout, path, options).picked(options.where) if options.where else _open(layout, path, options)
    cells = Cells(grid, known, match(layout.columns, grid.headers, given), options, time_unit)
    mark_as_used(cells)
    for name in given:
        if cells.is_declined(name):
            continue
        if name not in cells:
            raise cells.error(
                f"the columns key gives {quoted(given[name])} for {name}, but the headers are "
                f"{listed(map(quoted, filter(None, grid.headers)), 12)}. Correct the key."
            )
        if any(other != name and cells.candidates.get(other) == cells.candidates[name] for other in given):
            raise cells.error(f"the columns key gives {quoted(given[name])} for two columns. Give each its own.")
    if grid.overlong:
        cells.refuse(np.isin(cells.rows, list(grid.overlong)), lambda at: grid.overlong[grid.rows[at]])
    columns = layout.read(cells)
    warn_of_bias(cells)
    account_for_columns(cells, layout.hints, columns)
    rows = columns.pop("row")
    notes, warnings = (tuple(dict.fromkeys(sentences)) for sentences in (grid.notes, grid.warnings))
    spare = tuple(spare_columns(grid, cells.spare()))
    return Table(layout.name, path.name, grid.sha256, columns, rows, notes, warnings, spare, cells.ends_on)
