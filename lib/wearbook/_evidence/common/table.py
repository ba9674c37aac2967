"""Read a table into checked columns, by its study's roles. Each kind of table gives a Layout, a Fit and an Account."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wearbook._evidence.common.history import History
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Array, Cells, Columns, Holds
from wearbook._tables.headers import Headers
from wearbook._tables.labels import SpareColumn, spare_columns
from wearbook._tables.where import Whole
from wearbook._text.markdown import Rows
from wearbook._text.words import counted, listed, quoted
from wearbook.errors import InputError

FAILED_AT_ZERO = "a failure at age 0 cannot be fitted. Give its true age, or delete the row if it was dead on arrival."
# Any other role holds text.
_HOLDS: dict[str, Holds] = {
    **dict.fromkeys(("time", "meter", "lasted", "entry", "lower", "upper", "age"), "time"),
    **dict.fromkeys(("scale", "threshold", "current_replace_at"), "time"),
    **dict.fromkeys(("preventive_cost", "failure_cost"), "number"),
    **dict.fromkeys(("shape", "second_shape", "second_scale", "second_share"), "number"),
    **dict.fromkeys(("count", "returns"), "count"),
    **dict.fromkeys(("reading", "rate", "shipped", "reliability", "cost", "by_age", "by_period"), "number"),
}
BY_WHOLE_UNITS = "The intervals come from a bootstrap: whole units are resampled, and the decision is made again."


class Contents(NamedTuple):
    columns: Columns  # with each entry's row under "row"
    summary: str  # such as "24 failures and 15 still running"
    history: History | None = None


class Form(NamedTuple):
    """One way to lay a table out: the roles that it needs, and those that it may have."""

    needs: tuple[str, ...]
    allows: tuple[str, ...]
    read: Callable[[Cells[EventOptions]], Contents]


@dataclass(frozen=True)
class Layout:
    """One kind of table. Its forms are tried in order."""

    name: str
    forms: Sequence[Form]
    parts: Sequence[str] | None = None  # for a machine's log, which must name each row's part: the names, if known

    @cached_property
    def roles(self) -> dict[str, Holds]:
        return {role: _HOLDS.get(role, "text") for form in self.forms for role in (*form.needs, *form.allows)}

    def form(self, roles: Collection[str]) -> Form | None:
        return next((form for form in self.forms if set(form.needs) <= set(roles)), None)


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
    summary: str
    spare: tuple[SpareColumn, ...] = ()
    ends_on: float | None = None  # as a day number, if its ages come from dates
    history: History | None = None  # if it is a log
    read_as: Mapping[str, Any] = field(default_factory=dict)

    def error(self, problem: str, row: int | None = None) -> InputError:
        return InputError(f"{self.file}{f', row {row}' if row else ''}: {problem}")


@dataclass(frozen=True)
class Fit:
    """What was fitted to a table. Each kind of table has a subclass."""

    table: Table

    @property
    def observed_up_to(self) -> float | None:
        """The greatest age in the data. None if the fit has no single such age."""
        return None

    @property
    def statistics(self) -> dict[str, object]:
        return {}


class Account(NamedTuple):
    """What a report says about a fit. All of it is plain text, never Markdown. A new line begins a paragraph."""

    description: str  # what was fitted, how and how well, for a manager
    resampling: str  # how the intervals were made
    warnings: Sequence[str]
    exhibits: Mapping[str, Rows] = {}  # tables, under their captions


def cells_of(layout: Layout, whole: Whole, options: EventOptions, time_unit: str | None) -> Cells[EventOptions]:
    """The rows that the study picks, and the roles that it gives."""
    headers = Headers(whole.grid.headers)
    cells = Cells(whole.grid, layout.roles, {}, options, time_unit, whole.labels)
    for role, names in options.stated_headers().items():
        for name in names or ["None"] * ("None" in whole.grid.headers):  # a header may itself be None
            is_unused = role == "unit" or name in (options.ignore or ())
            if role not in layout.roles and (is_unused or not headers.find(name)):
                continue  # it is for the study's other table
            place = whole.place(name, f"`columns`, for {role},", by_role=False)
            if cells.role(place):
                raise cells.error(f"the columns key gives {quoted(name)} for two roles. Give each role its own.")
            cells.places.setdefault(role, []).append(place)
    for name in options.ignore or ():  # a column that also has a role keeps its role
        cells.ignored |= set(headers.find(name) or [whole.place(name, "`ignore`", by_role=False)])
    cells.factors = {name: whole.place(name, "`factors`") for name in getattr(options, "factors", None) or ()}
    cells.ignored |= set(cells.factors.values())
    if others := [role for role in cells.places if role not in layout.roles]:
        raise cells.error(f"`columns` names the {others[0]}, but a table of {layout.name} has no use for it.")
    # Selecting a failure mode removes no rows, because failures in other modes count as censored.
    where = {name: kept for name, kept in (options.where or {}).items() if cells.role(whole.place(name)) != "mode"}
    grid = whole.picked(where) if where else replace(whole.grid, notes=[*whole.grid.notes])
    cells.grid, grid.warnings = grid, [*grid.warnings]
    if grid.overlong:
        cells.refuse(np.isin(cells.rows, list(grid.overlong)), lambda at: grid.overlong[grid.rows[at]])
    return cells


def description_of(cells: Cells[EventOptions]) -> dict[str, Any]:
    """The study keys that give these cells again, with a role for every column or its name under `ignore`."""
    name = Headers(cells.grid.headers).name
    places = sorted(cells.places.items(), key=lambda pair: pair[1])
    columns = {role: name(at[0]) if len(at) == 1 else list(map(name, at)) for role, at in places}
    columns |= {"mode": "none"} if cells.options.stated_headers().get("mode") == [] else {}  # `where` picks a group
    stated = cells.options.model_dump(include=set(EventOptions.model_fields) - {"columns", "ignore"}, exclude_none=True)
    return {"columns": columns, "ignore": list(map(name, cells.without_role())), **stated}


def read_cells(layout: Layout, cells: Cells[EventOptions], file: str) -> Table:
    """Raises InputError, with the row number, for any impossible value."""
    grid, form = cells.grid, layout.form(cells.places)
    if form is None:
        needs = "; or ".join(" and ".join(each.needs) for each in layout.forms)
        raise cells.error(f"a table of {layout.name} needs columns for {needs}. Name them with `columns`.")
    if others := [role for role in cells.places if role not in (*form.needs, *form.allows)]:
        raise cells.error(
            f"the columns key gives {cells.title(others[0])} for {others[0]}, but a table that is read by "
            f"{listed(form.needs)} has no use for it. Remove it from `columns`, or add the columns that it needs."
        )
    columns, summary, history = form.read(cells)
    for place in grid.picked_by:
        if (role := cells.role(place)) in ("event", "time", "lasted") and len(set(cells.texts(place))) == 1:
            cells.warn(
                f"`where` keeps one value of column {grid.title(place)}, which is also the {role}. "
                "Selecting units by their outcome gives a biased fit."
            )
    unread = cells.without_role()
    roles = sorted(cells.places, key=cells.places.__getitem__)
    used = ", ".join(f"{listed(map(grid.title, cells.places[role]), 20)} as {role}" for role in roles)
    grid.notes[1:1] = [
        f"Used {counted(len(grid.rows), 'row')} ({grid.rows[0]} to {grid.rows[-1]}), with {used}.",
        *[f"Columns not used: {listed(map(grid.title, unread), 20)}."] * bool(unread),
    ]
    cells.note(f"The table holds {summary}.")
    notes, warnings = (tuple(dict.fromkeys(sentences)) for sentences in (grid.notes, grid.warnings))
    grouping = [*unread, *cells.places.get("position", ()), *(cells.places.get("unit", ()) if not history else ())]
    spare = tuple(spare_columns(grid, sorted(set(grouping) - set(cells.factors.values()))))
    rows = columns.pop("row")
    return Table(layout.name, file, grid.sha256, columns, rows, notes, warnings, summary, spare, cells.ends_on, history)
