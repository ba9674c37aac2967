"""A table whose columns have roles, and errors that name the row."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from wearbook._tables.files.grid import UNCALCULATED, Grid, cell_text, cell_texts, row_list
from wearbook._tables.labels import Labels, last_filled, names_above
from wearbook._tables.options import TableOptions
from wearbook._tables.values.numbers import likely_mark
from wearbook._tables.values.units import MULTIPLIER, split_unit, time_unit_of, unit_in_words
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError

Array = NDArray[Any]
Columns = dict[str, Array]  # a Table's columns, and their rows under "row"
Holds = Literal["number", "count", "time", "text"]
Options = TypeVar("Options", bound=TableOptions)

MISSING = {"", "-", "–", "—", "--", "na", "n/a", "n.a.", "nan", "null", "none", "\\n", "н/д", "нет данных"}
ERROR_CELL = re.compile(r"#[^\W\d][\w/]*[!?]|#N/A|#Н/Д|#{3,}|Err:\d+")
_NAME_GAP = re.compile(r"(?<=[^\W\d_])[-_ ]+(?=[^\W_])|(?<=\d)[-_ ]+(?=[^\W\d_])")


def why_an_error(text: str, what: str) -> str:
    if text == UNCALCULATED:
        return (
            f"{what} is a formula that was never calculated. Open the file in a spreadsheet, recalculate it "
            "(Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it."
        )
    return f"{what} is the spreadsheet error {text}. Correct the formula, or type the value."


@dataclass
class Cells(Generic[Options]):
    """A grid, and the role of each column. A column's index is called its `place`."""

    grid: Grid
    holds: Mapping[str, Holds]  # the type of value for each role that this kind of table can have
    places: dict[str, list[int]]
    options: Options
    time_unit: str | None = None
    all_labels: Callable[[int], Labels] | None = None  # a column's labels in all rows, before `where`
    ignored: frozenset[int] = frozenset()
    factors: dict[str, int] = field(default_factory=dict)  # the study's name for each factor -> its place
    units: dict[int, str] = field(default_factory=dict)  # place -> the unit that is written in its cells
    ends_on: float | None = None  # the day number on which observation ends, if the table has dates
    first_time_unit: tuple[str, str] | None = None  # the first unit of time that was seen, and where
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False)

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def role(self, place: int) -> str:
        return next((role for role, places in self.places.items() if place in places), "")

    def note(self, sentence: str) -> None:
        self.grid.notes.append(sentence)

    def note_rows(self, sentence: str, which: Array | np.bool_) -> None:
        if which.any():
            self.note(f"{sentence}: {row_list(self.rows[which].tolist())}.")

    def warn(self, sentence: str) -> None:
        self.grid.warn(sentence)

    def error(self, problem: str, row: int | None = None) -> InputError:
        return self.grid.error(problem, row)

    def refuse(self, bad: Array | np.bool_, problem: str | Callable[[int], str], rows: Array | None = None) -> None:
        """Raise for the first bad entry, and list the other rows with the same fault."""
        if bad.any():
            rows = self.rows if rows is None else rows
            first, *others = np.unique(rows[bad]).tolist()
            index = int(np.argmax(bad & (rows == first)))
            also = f" Check also {row_list(others)}." if others else ""
            raise self.error((problem if isinstance(problem, str) else problem(index)) + also, first)

    @cached_property
    def rows(self) -> Array:
        return np.array(self.grid.rows)

    def place(self, role: str) -> int:
        if len(self.places[role]) > 1:
            raise self.error(f"several columns could be the {role}. Name one with `columns`.")
        return self.places[role][0]

    def title(self, role: str) -> str:
        return self.grid.title(self.places[role][0])

    def without_role(self) -> list[int]:
        """The columns that are not empty, have no role, and are not used by `factors` or `where`."""
        taken = set(self.grid.picked_by).union(self.factors.values(), *self.places.values())
        return [at for at, cells in enumerate(self.grid.columns) if at not in taken and any(map(cell_text, cells))]

    def spare(self) -> list[int]:
        """The columns without a role that the study does not list under `ignore`."""
        return [place for place in self.without_role() if place not in self.ignored]

    def texts(self, place: int) -> list[str]:
        if place not in self._texts:
            self._texts[place] = cell_texts(self.grid.columns[place])
        return self._texts[place]

    @cached_property
    def likely_mark(self) -> str:
        return self.options.decimal or likely_mark(cell for cells in self.grid.columns for cell in cells[:50])

    def unit(self, place: int) -> str:
        return self.units.get(place) or split_unit(self.grid.headers[place])[1]

    def check_time_unit(self, written: str, where: str) -> None:
        theirs, ours = time_unit_of(written), time_unit_of(self.time_unit or "")
        if not theirs:
            return
        first, there = self.first_time_unit = self.first_time_unit or (written, where)
        if theirs != time_unit_of(first):
            raise self.error(f"{where} is in {quoted(written)}, but {there} is in {quoted(first)}. Use one unit.")
        if ours and theirs != ours:
            raise self.error(
                f"{where} is in {quoted(written)}, but time_unit is {quoted(self.time_unit)}. Convert the table, or "
                f"set time_unit: {written} and give the study's other times and rates in that unit."
            )

    def check_time_header(self, place: int) -> None:
        header, unit, where = self.grid.headers[place], self.unit(place), f"column {self.grid.title(place)}"
        ours = time_unit_of(self.time_unit or "")
        if ours and ours[0] == 1 and not time_unit_of(unit) and MULTIPLIER.search(unit):
            raise self.error(f"{where} has a multiplier, but time_unit is {quoted(self.time_unit)}. Use one unit.")
        written = next(filter(time_unit_of, (unit, header, unit_in_words(header))), "")
        self.check_time_unit(written, where)

    def labels(self, place: int) -> Array:
        """The name of each row's unit or cohort. A name that is written once above its rows is copied down."""
        texts, title = self.texts(place), self.grid.title(place)
        empty = f"column {title} is empty. Name the row's {self.role(place) or 'unit'}."
        if self.grid.whole and "" in texts:
            texts, lost = names_above(self.grid, self.grid.whole, place)
            self.refuse(lost, empty)
        if bad := {text for text in set(texts) if len(text) > 100 or ERROR_CELL.fullmatch(text)}:
            problem = f"column {title} has a spreadsheet error or over 100 characters. It needs a short name."
            self.refuse(np.array([text in bad for text in texts]), problem)
        names = np.array(self._spelt_alike(texts, title))
        filled = names != ""
        if not (filled[0] and len(set(texts) - {""}) == filled.sum()):
            self.refuse(~filled, empty)
        self.note_rows(f"An empty cell in column {title} repeats the name above it", ~filled)
        return names[last_filled(filled)]

    def _spelt_alike(self, texts: list[str], title: str) -> list[str]:
        """Give P-1, p 1 and P1 the spelling that comes first. But a and A stay different, and so do 1.1 and 1-1."""
        first: dict[str, str] = {}
        names = {text: first.setdefault(name_key(text), text) for text in dict.fromkeys(texts)}
        if len(first) == len(names):
            return texts
        pairs = (f"{quoted(text)} as {quoted(name)}" for text, name in names.items() if text != name)
        self.warn(f"names in column {title} that differ only in capitals or punctuation were joined: {listed(pairs)}.")
        return [names[text] for text in texts]


def name_key(name: str) -> str:
    return name if len(name) < 2 else _NAME_GAP.sub("", name.casefold())


def grouped(names: Array, *keys: Array) -> tuple[Array, Array]:
    """The order that sorts by name (in order of appearance) and then by the keys; and a mask of each name's start."""
    _, first, codes = np.unique(names, return_index=True, return_inverse=True)
    order = np.lexsort((*reversed(keys), first[codes]))
    return order, np.diff(codes[order], prepend=-1) != 0
