"""A user's table of field data, as checked columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from wearbook._words import counted
from wearbook.inputs._cells import Cells, Columns
from wearbook.inputs._curves import read_quotes, read_rates
from wearbook.inputs._events import read_events
from wearbook.inputs._grid import listed
from wearbook.inputs._headers import VAGUE, match, rank
from wearbook.inputs._lives import LAYOUTS, read_lives
from wearbook.inputs._numbers import quoted
from wearbook.inputs._options import COLUMNS, TableOptions
from wearbook.inputs._readings import read_readings
from wearbook.inputs._returns import read_returns
from wearbook.inputs._table import Table
from wearbook.inputs._table_file import read_grid
from wearbook.inputs._units import plain
from wearbook.inputs._wide import header_number

_READERS: dict[str, Callable[[Cells], Columns]] = {
    "readings": read_readings,
    "lives": read_lives,
    "events": read_events,
    "rates": read_rates,
    "returns": read_returns,
    "quotes": read_quotes,
}
_EXPECTED = {"lives": "time and event; or lower and upper; or installed and removed"}
_COUNTS = r"\b(counts?|qty|quantity|weights?|units|failures|^number$|number of|кол|количество|число)\b"
# Headers of an unused column of numbers that would change the answer: the pattern, what it may be, and the remedy.
_HINTS = {
    "lives": (
        (_COUNTS, "count", "set columns: {count: YOUR HEADER}"),
        (r"entry|trunc|^start|^начал", "entry", "set columns: {entry: YOUR HEADER}"),
        (r"^lower|^last (good|insp)|^нижн", "lower", "set columns: {lower: YOUR HEADER, upper: YOUR HEADER}"),
        (r"susp|cens|surviv|приостан|ценз", "number of survivors", "give them rows of their own, with event 0"),
    ),
    "events": ((_COUNTS, "count", "give each failure a row"),),
}


def read_table(kind: str, path: Path, options: TableOptions, time_unit: str | None = None) -> Table:
    """Read one of the tables that a study can name. Raises InputError, naming the row, for anything doubtful."""
    given = {name: header for name, header in (options.columns or {}).items() if name in COLUMNS[kind]}
    expected = (
        f"A table of {kind} needs a header row with {_EXPECTED.get(kind) or ', '.join(COLUMNS[kind])}. "
        f"Add one, or name yours with columns: {{{COLUMNS[kind][0]}: YOUR HEADER}}."
    )
    if given:
        expected += f" The columns key asks for {listed(map(quoted, given.values()))}."
    grid = read_grid(path, options, kind, lambda headers: _score(kind, headers, given), expected)
    cells = Cells(grid, match(kind, grid.headers, given), options, time_unit)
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
    columns = _READERS[kind](cells)
    _account_for_columns(kind, cells)
    rows = columns.pop("row")
    notes, warnings = (tuple(dict.fromkeys(sentences)) for sentences in (grid.notes, grid.warnings))
    return Table(kind, path.name, grid.sha256, columns, rows, notes, warnings)


def _score(kind: str, headers: Sequence[str], given: Mapping[str, str]) -> int:
    """How many of our columns a row names, if they are enough to make it the header."""
    found = match(kind, headers, given).keys()
    filled = sum(map(bool, headers))
    if kind == "lives":
        enough = any(found >= set(names) for names in LAYOUTS)
    elif kind == "readings":
        wide = "unit" in found and sum(bool(header_number(header)) for header in headers) > 1
        enough = wide or len(found) > 1 or ("time" in found and filled > 1)
    elif kind == "returns":
        enough = "shipped" in found and filled > 1
    else:
        enough = "time" in found if kind == "events" else filled > 1
    return len(found) * enough


def _account_for_columns(kind: str, cells: Cells) -> None:
    grid = cells.grid
    used = ", ".join(f"{grid.title(place)} as {name}" for place, name in sorted(cells.used.items()) if name)
    grid.notes.insert(1, f"Used {counted(len(grid.rows), 'row')} ({grid.rows[0]} to {grid.rows[-1]}), with {used}.")
    if spare := cells.spare():
        grid.notes.insert(2, f"Columns not used: {listed(map(grid.title, spare), 20)}.")
    for place in (place for place in spare if not cells.numbers_the_rows(place)):
        header, title = grid.headers[place], grid.title(place)
        for name in sorted(set(cells.used.values()) & set(COLUMNS[kind])):
            if (rank(header, name) or VAGUE) < VAGUE and not cells.is_given(name):
                cells.warn(f"column {title} could also be the {name}. Choose with columns: {{{name}: YOUR HEADER}}.")
        for pattern, name, remedy in _HINTS.get(kind, ()):
            if name not in cells.used.values() and re.search(pattern, plain(header)) and cells.holds_numbers(place):
                cells.warn(f"column {title} was not used. If it is the {name}, {remedy}.")
