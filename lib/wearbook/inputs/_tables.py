"""A user's table of field data, as checked columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from wearbook._words import counted
from wearbook.inputs._cells import Cells, Columns
from wearbook.inputs._grid import listed, read_grid
from wearbook.inputs._headers import match
from wearbook.inputs._histories import header_number, holds_numbers, read_events, read_readings
from wearbook.inputs._lives import LAYOUTS, read_lives
from wearbook.inputs._numbers import quoted
from wearbook.inputs._options import COLUMNS, TableOptions
from wearbook.inputs._returns import read_returns
from wearbook.inputs._table import Table
from wearbook.inputs._units import plain

_EXPECTED = {"lives": "time and event; or lower and upper; or installed and removed"}
# Headers that hint at a column which would change the answer.
_HINTS = {
    "count": re.compile(r"\b(counts?|qty|quantity|weights?|units|failures|^number$|number of|кол|количество|число)\b"),
    "entry": re.compile(r"entry|trunc|^start|^начал"),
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
    for place in spare if kind in ("lives", "events") else ():
        for name, hint in _HINTS.items():
            if name not in cells and hint.search(plain(grid.headers[place])) and holds_numbers(cells, place):
                remedy = f"set columns: {{{name}: YOUR HEADER}}" if kind == "lives" else "give each failure a row"
                if kind == "lives" or name == "count":
                    cells.warn(f"column {grid.title(place)} was not used. If it is the {name}, {remedy}.")


def _read_rates(cells: Cells) -> Columns:
    time, rate, place = cells.numbers("time"), cells.numbers("rate"), cells.place("rate")
    if "%" in cells.unit(place):
        rate = rate / 100
        cells.note(f"Column {cells.grid.title(place)} was read as percentages.")
    per = re.split(r"/|\b(?:per|на|в) ", cells.unit(place))[-1]
    cells.check_time_unit(per, f"the time in column {cells.grid.title(place)}")
    order = np.argsort(time, kind="stable")
    time, rate, rows = time[order], rate[order], cells.rows[order]
    cells.refuse(
        np.diff(time, prepend=-1) == 0,
        lambda at: f"time {time[at]:g} already has a rate, in row {rows[at - 1]}. Keep one of them.",
        rows,
    )
    return {"time": time, "rate": rate, "row": rows}


def _read_quotes(cells: Cells) -> Columns:
    written, cost, place = cells.numbers("reliability"), cells.numbers("cost"), cells.place("reliability")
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


_READERS: dict[str, Callable[[Cells], Columns]] = {
    "readings": read_readings,
    "lives": read_lives,
    "events": read_events,
    "rates": _read_rates,
    "returns": read_returns,
    "quotes": _read_quotes,
}
