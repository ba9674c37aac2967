"""The state of a draft: the keys so far, the reason for each, and the questions for the user."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wearbook._drafting.column import Column, Kind, combined
from wearbook._drafting.headers import EXACT, match
from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.table import Layout
from wearbook._tables.cells import Array, Cells
from wearbook._tables.headers import Headers
from wearbook._tables.labels import last_filled
from wearbook._text.flow import flow
from wearbook._text.words import listed

OWN_NAME = "own name"  # the reason that is recorded when the header is the role's own name


class Draft:
    def __init__(self, layout: Layout, cells: Cells[EventOptions]) -> None:
        self.kind, self.layout, self.cells, self.options = layout.name, layout, cells, cells.options
        self.columns = [Column(cells, place) for place in range(len(cells.grid.headers))]
        self.headers, given = Headers(cells.grid.headers), cells.options.stated_headers()
        self.stated = {role for role in given if role in layout.roles}  # including roles that are set to `none`
        open_headers = [text * (place not in cells.ignored) for place, text in enumerate(cells.grid.headers)]
        self._named = match(layout.roles, open_headers, given)
        self._open = {*cells.spare(), *cells.grid.picked_by} - cells.ignored
        self.keys: dict[str, Any] = {}  # other than `columns`, `ignore` and the meanings of codes
        self.meanings: dict[str, Meaning] = {}  # for each text in the event column
        self.reasons: dict[str, str] = {}  # for each role that was inferred
        self.assumed: list[str] = []
        self.questions: list[tuple[int, str]] = []  # each with its row number, or 0 for the header
        self.guessed: set[str] = set()  # keys whose value is the likeliest answer to a question
        self.in_question: set[int] = set()  # the columns whose roles depend on an answer

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    @property
    def is_log(self) -> bool:
        return self.kind == "events" or "date" in self or "meter" in self

    def all(self, *roles: str) -> list[Column]:
        return [self.columns[place] for role in roles for place in self.cells.places.get(role, ())]

    def get(self, *roles: str) -> Column | None:
        return next(iter(self.all(*roles)), None)

    def wants(self, role: str) -> bool:
        return role in self.layout.roles and role not in self and role not in self.stated

    def free(self, *kinds: Kind) -> list[Column]:
        """The columns that have no role yet, including those that `where` uses."""
        columns = (self.columns[place] for place in sorted(self._open) if not self.cells.role(place))
        return [column for column in columns if not kinds or column.kind in kinds]

    def spare(self, *kinds: Kind) -> list[Column]:
        return [column for column in self.free(*kinds) if column.place not in self.cells.grid.picked_by]

    def named(self, role: str) -> list[Column]:
        """The columns without a role whose headers name this one best. They may be empty."""
        columns = (self.columns[place] for place in self._named.get(role, ()) if self.wants(role))
        return [each for each in columns if not self.cells.role(each.place) and not each.numbers_the_rows]

    def is_named(self, column: Column) -> bool:
        return any(column.place in places for places in self._named.values())

    def give(self, role: str, columns: Column | Iterable[Column], why: str = "") -> None:
        """Give the columns a role. An empty `why` means that the header is the reason."""
        places = [each.place for each in ([columns] if isinstance(columns, Column) else columns)]
        self.cells.places[role], self.reasons[role] = [*self.cells.places.get(role, ()), *places], why
        if len(places) == 1 and not why and self.columns[places[0]].rank(role) == EXACT:
            self.reasons[role] = OWN_NAME

    def move(self, role: str, other: str, why: str) -> None:
        self.reasons.pop(role, None)
        self.give(other, [self.columns[place] for place in self.cells.places.pop(role)], why)

    def take(self, role: str) -> None:
        """Give the role to the column whose header names it, if there is one."""
        if found := self.named(role):
            self.give(role, found[0])
            self.choose(role, found)

    def need(self, role: str, likely: list[Column] | None = None, by_header: bool = True) -> None:
        """Fill the role by header, or else from the `likely` columns (by default, those of numbers), or else ask."""
        if by_header:
            self.take(role)
        if role in self:
            return
        if likely is None:
            likely = [each for each in self.spare("number") if not (each.numbers_the_rows or self.is_named(each))]
        if likely := likely * self.wants(role):
            self.give(role, likely[0], "no other column could have this role")
            self.choose(role, likely)
        else:
            headers = listed((each.title for each in self.columns if each.header), 12)
            self.ask(f"no {role} column is among {headers}. Add one, or name it with columns: {{{role}: YOUR HEADER}}.")

    def choose(self, role: str, rivals: list[Column]) -> None:
        if len(rivals) > 1:
            self.ask(
                f"{' and '.join(each.title for each in rivals[:5])} could each be the {role} column. Choose with "
                f"{' or '.join(self.key(role, each) for each in rivals[:2])}.",
                about=rivals,
            )

    def key(self, role: str, *columns: Column | None) -> str:
        """The study key that gives the columns this role, as the user would type it."""
        names = [self.headers.name(each.place) for each in columns if each] or ["none"]
        return f"columns: {flow({role: names if len(names) > 1 else names[0]})}"

    def assume(self, sentence: str, key: str) -> None:
        self.assumed.append(f"{sentence} (key `{key}`).")

    def ask(self, question: str, rows: Array | None = None, about: Iterable[Column] = ()) -> None:
        """Record a question, unless `rows` selects none. Drafting continues, so one error can list all questions."""
        if rows is None or rows.any():
            self.questions.append((0 if rows is None else int(self.cells.rows[rows][0]), question))
            self.in_question |= {column.place for column in about}

    def ask_role(self, role: str, column: Column, problem: str, also: str = "") -> None:
        """Ask whether the column has this role, and give the key for each answer."""
        answers = f"If it is the {role}, set {self.key(role, column)}{also}; if not, set {self.key(role, None)}."
        self.ask(f"column {column.title} {problem}. {answers}", about=[column])

    def rows_with(self, column: Column, texts: Iterable[str]) -> Array:
        wanted, found = set(texts), self.cells.texts(column.place)
        return np.fromiter(map(wanted.__contains__, found), bool, len(found))

    def rows_meaning(self, *meanings: Meaning) -> Array:
        if not (event := self.get("event")):
            return np.full(len(self.cells.rows), Meaning.FAILED in meanings)
        return self.rows_with(event, (text for text, meaning in self.meanings.items() if meaning in meanings))

    def places(self, *more: Column) -> Array:
        """A code for each row's unit and part. A unit's name may be written once over its rows."""
        unit = self.get("unit")
        codes = unit.codes[last_filled(unit.codes > 0)] if unit else np.zeros(len(self.cells.rows), np.int32)
        parts = [*self.all("position"), *more]
        return combined(codes, *(each.codes for each in parts)) if parts else codes
