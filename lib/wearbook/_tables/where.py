"""The rows that the `where` key picks."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from wearbook._tables.cells import ERROR_CELL
from wearbook._tables.files.grid import Grid, cell_text, row_list
from wearbook._tables.files.opening import HeldFile, TableFile, table_bytes
from wearbook._tables.headers import Headers
from wearbook._tables.labels import Labels, carried_down, label_key
from wearbook._tables.options import TableOptions
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import plain
from wearbook._text.words import listed, quoted

Where = Mapping[str, Sequence[str]]  # a column -> the values to keep


@dataclass
class Whole:
    """A table before any row is picked. It is never changed, so many studies can pick from it."""

    grid: Grid
    # Role -> places. `where` may name a column by its role, if no header has that name.
    roles: Callable[[Sequence[str]], Mapping[str, Sequence[int]]] = lambda _: {}
    _labels: dict[tuple[int, bool], Labels] = field(default_factory=dict)

    def has(self, column: str) -> bool:
        return bool(self._places(column))

    def place(self, column: str, asker: str = "`where`", by_role: bool = True) -> int:
        places = self._places(column) if by_role else Headers(self.grid.headers).find(column)
        if not places:
            headers = listed(map(quoted, filter(None, self.grid.headers)), 20)
            problem = f"{asker} names the column {quoted(column)}, but the headers are {headers}."
            raise self.grid.error(f"{problem} Correct it.")
        if len(places) > 1:
            titles = " and ".join(map(self.grid.title, places[:5]))
            raise self.grid.error(
                f"{titles} could each be the {quoted(column)} that {asker} names. Name one by its column number, as "
                f'"no. {places[0] + 1}".'
            )
        return places[0]

    def labels(self, place: int, carry: bool = True) -> Labels:
        """A column's labels. With `carry`, a name that is written once above its rows is copied down."""
        if (place, False) not in self._labels:
            self._labels[place, False] = Labels.of(self.grid.columns[place])
        if (place, carry) not in self._labels:
            self._labels[place, carry] = carried_down(self.grid, self._labels[place, False])
        return self._labels[place, carry]

    def groups(self, columns: Sequence[str], where: Where) -> tuple[list[tuple[str, ...]], int]:
        """The combinations of values in these columns, among the picked rows; and how many rows have an empty value."""
        kept = self._kept(where, replace(self.grid, notes=[], warnings=[])) & ~self._overlong()
        labels = [self._settled(self.place(column, "--by")) for column in columns]
        tally = Counter(zip(*(each.codes[kept].tolist() for each in labels), strict=True))
        found = [tuple(each.names[at] for each, at in zip(labels, row, strict=True)) for row in tally if all(row)]
        return found, sum(count for row, count in tally.items() if not all(row))

    def picked(self, where: Where) -> Grid:
        said = replace(self.grid, notes=[*self.grid.notes], warnings=[*self.grid.warnings])
        kept = np.flatnonzero(self._kept(where, said)).tolist()
        part = said.part(kept)
        part.picked_by = [self.place(column) for column in where]
        for place, values in zip(part.picked_by, where.values(), strict=True):  # one spelling for each name
            names, codes = self.labels(place, carry="" not in values)
            cells = zip(part.columns[place], codes[kept].tolist(), strict=True)
            part.columns[place] = [names[code] if isinstance(cell, str) else cell for cell, code in cells]
        part.notes.append(f"Picked {len(kept):,} of the {len(self.grid.rows):,} rows: {self._worded(where)}.")
        return part

    def rows_with(self, place: int, values: Sequence[str]) -> NDArray[np.bool_]:
        return np.isin(self.labels(place, carry=False).codes, [self._code(place, cell_text(each)) for each in values])

    def _places(self, column: str) -> Sequence[int]:
        return Headers(self.grid.headers).find(column) or self.roles(self.grid.headers).get(column.casefold(), ())

    def _overlong(self) -> NDArray[np.bool_]:
        rows = self.grid.rows
        return np.isin(rows, list(self.grid.overlong)) if self.grid.overlong else np.zeros(len(rows), bool)

    def _worded(self, where: Where) -> str:
        return " and ".join(
            f"{self.grid.title(self.place(column))} is {' or '.join(map(quoted, values))}"
            for column, values in where.items()
        )

    def _kept(self, where: Where, part: Grid) -> NDArray[np.bool_]:
        """A mask of the rows that `where` picks. Notes and warnings are added to `part`."""
        overlong = self._overlong()
        kept, possible, empty = np.ones_like(overlong), np.ones_like(overlong), {}
        for column, values in where.items():
            place = self.place(column)
            names, codes = self.labels(place, carry=False) if "" in values else self._settled(place)
            if codes is not self.labels(place, carry=False).codes:
                part.notes.append(f"An empty cell in column {part.title(place)} repeats the name above it.")
            wanted = [self._code(place, cell_text(value)) for value in values]
            if alike := _alike(names, wanted):
                part.warn(
                    f"the rows with {listed(map(quoted, alike))} in column {part.title(place)} were left out. If they "
                    f"also mean {quoted(names[wanted[0]])}, list all the spellings in `where`."
                )
            # The true name is unknown for a spreadsheet error, and for a cell that may belong to another column.
            unknown = np.isin(codes, [code for code, name in enumerate(names) if ERROR_CELL.fullmatch(name)])
            if overlong.any():
                unknown |= overlong & ~np.isin(codes, codes[~overlong & (codes > 0)])
            chosen = np.isin(codes, wanted)
            kept &= chosen | (unknown & overlong)
            empty[place] = ~chosen & ((codes == 0) | unknown)
            possible &= chosen | empty[place]
        if not kept.any():
            raise self.grid.error(f"there is no row in which {self._worded(where)}. Correct `where`.")
        for place, nameless in empty.items():
            if rows := [part.rows[at] for at in np.flatnonzero(nameless & possible & ~kept)]:
                part.warn(
                    f"column {part.title(place)} has no value in {row_list(rows)}, left out by "
                    '`where`. If they belong here, fill them in, or add "" to its list of values.'
                )
        return kept

    def _settled(self, place: int) -> Labels:
        """A column's labels. Refuses if an empty cell could mean either "the name above" or "no name"."""
        labels = self.labels(place)
        filled = labels.codes > 0
        if filled[0] and not filled.all() and not (filled[1:] & (np.diff(labels.codes) == 0)).any():
            raise self.grid.error(
                f"column {self.grid.title(place)} is empty, which may mean the name above or no name. Fill in the "
                "empty cells, and write a dash for no name.",
                self.grid.rows[int(np.argmin(filled))],
            )
        return labels

    def _code(self, place: int, value: str) -> int:
        """The code of the name with this spelling, or else of the only name that is the same number."""
        names = self.labels(place, carry=False).names
        with suppress(ValueError):
            return [label_key(name) for name in names].index(label_key(value))
        number = _number(value)
        same = [code for code, name in enumerate(names) if number is not None and _number(name) == number]
        if len(same) == 1:
            return same[0]
        nearest = [names[code] for code in same] or get_close_matches(value, names[1:1000], n=1)
        remedy = f"Did you mean {' or '.join(map(quoted, nearest))}?" if nearest else "Correct it."
        raise self.grid.error(
            f"`where` asks for {quoted(value)}, but column {self.grid.title(place)} holds "
            f"{listed(map(quoted, names[1:]), 20) or 'nothing'}. {remedy}"
        )


_recent: deque[tuple[object, Whole]] = deque(maxlen=2)  # a study has two tables at most


def remembered(kind: str, path: TableFile, options: TableOptions, parse: Callable[[HeldFile], Whole]) -> Whole:
    """Parse a file, or return it from a cache. The cache compares file contents, which is much faster than parsing."""
    file = HeldFile(path.name, table_bytes(path))
    key = kind, options.model_dump(include=TableOptions.model_fields.keys() - {"where"}), file
    for known, whole in tuple(_recent):
        if known == key:
            return whole
    _recent.append((key, whole := parse(file)))
    return whole


def _number(text: str) -> float | None:
    """The text's number, if it is not ambiguous and a float can hold all its digits."""
    values = set(number_readings(text).values())
    return values.pop() if len(values) == 1 and len(text) < 16 else None


def _alike(names: Sequence[str], wanted: Collection[int]) -> list[str]:
    """The other names that differ from a wanted one only in punctuation, or in how a number is written."""

    def form(name: str) -> float | str:
        return plain(name).replace(" ", "") if (number := _number(name)) is None else number

    forms = {form(names[code]) for code in wanted} - {""}
    return [name for code, name in enumerate(names) if code not in wanted and form(name) in forms]
