"""A user's table, as checked columns."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple

import numpy as np

from wearbook._tables.cells import Array, Cells, Columns, Options
from wearbook._tables.files.grid import Grid
from wearbook._tables.files.opening import HeldFile, TableFile, read_grid
from wearbook._tables.headers import VAGUE, Column, match, rank
from wearbook._tables.labels import SpareColumn, spare_columns
from wearbook._tables.values.units import plain
from wearbook._tables.where import Whole, mark_as_used, remembered
from wearbook._text.words import counted, listed, quoted


class Hint(NamedTuple):
    """A column of numbers that would change the answer, and must not be passed over in silence."""

    pattern: str  # of its header
    name: str
    remedy: str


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


def _names(layout: Layout[Options], options: Options) -> tuple[dict[str, Column], dict[str, str]]:
    """Our columns, and the headers that the study gives for some of them."""
    known = {column.name: column for column in layout.columns}
    return known, {name: header for name, header in (options.columns or {}).items() if name in known}


def _open(layout: Layout[Options], path: TableFile, options: Options) -> Grid:
    known, given = _names(layout, options)
    expected = (
        f"A table of {layout.name} needs a header row with {layout.needs or ', '.join(known)}. "
        f"Add one, or name yours with columns: {{{layout.columns[0].name}: YOUR HEADER}}."
    )
    if given:
        expected += f" The columns key asks for {listed(map(quoted, given.values()))}."

    def score(headers: Sequence[str]) -> int:
        found = match(layout.columns, headers, given)
        return len(found) * layout.is_header(found, list(filter(None, headers)))

    return read_grid(path, options, layout.name, score, expected)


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
    _account_for_columns(cells, layout.hints)
    rows = columns.pop("row")
    notes, warnings = (tuple(dict.fromkeys(sentences)) for sentences in (grid.notes, grid.warnings))
    return Table(
        layout.name, path.name, grid.sha256, columns, rows, notes, warnings, tuple(spare_columns(grid, cells.spare()))
    )


def _account_for_columns(cells: Cells, hints: Sequence[Hint]) -> None:
    grid = cells.grid
    used = ", ".join(f"{grid.title(place)} as {name}" for place, name in sorted(cells.used.items()) if name)
    grid.notes.insert(1, f"Used {counted(len(grid.rows), 'row')} ({grid.rows[0]} to {grid.rows[-1]}), with {used}.")
    if spare := cells.spare():
        grid.notes.insert(2, f"Columns not used: {listed(map(grid.title, spare), 20)}.")
    for place in (place for place in spare if not cells.numbers_the_rows(place)):
        header, title = grid.headers[place], grid.title(place)
        for name in sorted(set(cells.used.values()) & cells.columns.keys()):
            if (rank(header, cells.columns[name]) or VAGUE) < VAGUE and not cells.is_given(name):
                cells.warn(f"column {title} could also be the {name}. Choose with columns: {{{name}: YOUR HEADER}}.")
        for pattern, name, remedy in hints:
            if name not in cells.used.values() and re.search(pattern, plain(header)) and cells.holds_numbers(place):
                cells.warn(f"column {title} was not used. If it is the {name}, {remedy}.")
