"""Any table file as a header and columns of raw cells."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from wearbook._text.words import listed, quoted
from wearbook.errors import InputError

MOST_MB = 200
MOST_ROWS = 5_000_000
MOST_CELLS = 50_000_000
UNCALCULATED = "#UNCALCULATED!"  # stands in for a formula that has no stored result
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


class Percentage(float):
    """A spreadsheet's number that is shown with a % sign: 0.05 for 5%."""


class Span(NamedTuple):
    """A block of merged cells. Rows and columns count from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """A table's cells: text from a text file; text, numbers, booleans and dates from a spreadsheet."""

    source: str  # the file and sheet, for messages
    sha256: str
    separator: str = ""
    header_row: int = 0
    headers: list[str] = field(default_factory=list)
    columns: list[list[Any]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    overlong: dict[int, str] = field(default_factory=dict)  # row -> why its cells cannot be trusted
    shared: dict[int, set[int]] = field(default_factory=dict)  # column -> rows that repeat a merged cell's value
    counts_from_1904: bool = False  # whether the spreadsheet's day numbers start in 1904, not 1900
    remarks: list[str] = field(default_factory=list)  # titles, comments and footnotes, which may explain codes
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    whole: "Grid | None" = None  # if `where` picked these rows, the table that they came from
    kept: list[int] = field(default_factory=list)  # the indices of the picked rows in `whole`
    picked_by: list[int] = field(default_factory=list)  # the columns that `where` used

    def part(self, kept: list[int]) -> "Grid":
        """A grid of the rows at these indices, with its own copy of the notes and warnings."""
        part = replace(self, notes=[*self.notes], warnings=[*self.warnings], whole=self.whole or self)
        part.rows, *part.columns = (list(map(cells.__getitem__, kept)) for cells in (self.rows, *self.columns))
        part.overlong = {row: self.overlong[row] for row in part.rows if row in self.overlong} if self.overlong else {}
        part.kept = [self.kept[at] for at in kept] if self.whole else kept
        return part

    def title(self, place: int) -> str:
        """A column's name in a message."""
        return quoted(self.headers[place]) if self.headers[place] else f"no. {place + 1}"

    def warn(self, sentence: str) -> None:
        self.warnings.append(f"In {self.source}, {sentence}")

    def error(self, problem: str, row: int | None = None) -> InputError:
        """An error that names the row. By default, that is the header row."""
        return InputError(f"{self.source}, row {row or self.header_row}: {problem}")


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00")
    # macOS may store й as и and an accent.
    return " ".join(unicodedata.normalize("NFC", str(cell)).replace("\u200b", "").split())


def cell_texts(cells: Sequence[Any]) -> list[str]:
    if bool in set(map(type, cells)):  # True and 1 would share a key
        return list(map(cell_text, cells))
    texts = {cell: cell_text(cell) for cell in set(cells)}
    return list(map(texts.__getitem__, cells))


def row_list(rows: Iterable[Any]) -> str:
    rows = list(dict.fromkeys(rows))
    return f"row{'s' * (len(rows) > 1)} {listed(rows)}"


def check_size(file: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{file} spans about {rows:,} rows and {rows * columns:,} cells; the limit is {MOST_ROWS:,} rows and "
            f"{MOST_CELLS:,} cells. Delete stray cells and unused columns, or group equal rows under a count column."
        )
