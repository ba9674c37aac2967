"""A grid's columns as numbers, dates and labels, with errors that name the row."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearbook.errors import InputError
from wearbook.inputs._dates import ORDERS, date_readings, is_dotted, usual_orders
from wearbook.inputs._grid import Grid, cell_text, listed, row_list
from wearbook.inputs._numbers import number_readings, quoted
from wearbook.inputs._options import TableOptions
from wearbook.inputs._units import days_in, is_unit, split_unit, time_unit_of

Array = NDArray[Any]
Columns = dict[str, Array]  # a Table's columns, and their rows under "row"

MISSING = {"", "-", "–", "—", "--", "na", "n/a", "n.a.", "nan", "null", "none", "\\n", "н/д", "нет данных"}
ERROR_CELL = re.compile(r"#[^\W\d][\w/]*[!?]|#N/A|#Н/Д|#{3,}|Err:\d+")
_INFINITE = {"inf", "+inf", "infinity", "∞"}
_WITH_UNIT = re.compile(r"([$€£¥₽]?)\s*(.*?\d)\s*(\D*)")
_DAY_ZERO = datetime(1899, 12, 30)  # of spreadsheets' serial numbers
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass
class Cells:
    """A grid, with the place of each of our columns in it. It records the columns that are used."""

    grid: Grid
    candidates: dict[str, list[int]]
    options: TableOptions
    time_unit: str | None
    used: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)  # as written in the cells

    def __contains__(self, name: str) -> bool:
        return name in self.candidates

    def note(self, sentence: str) -> None:
        self.grid.notes.append(sentence)

    def note_rows(self, sentence: str, which: Array | np.bool_) -> None:
        if which.any():
            self.note(f"{sentence}: {row_list(self.rows[which].tolist())}.")

    def warn(self, sentence: str) -> None:
        self.grid.warnings.append(f"In {self.grid.source}, {sentence}")

    def error(self, problem: str, row: int | None = None) -> InputError:
        return InputError(f"{self.grid.source}, row {row or self.grid.header_row}: {problem}")

    def refuse(self, bad: Array | np.bool_, problem: str | Callable[[int], str], rows: Array | None = None) -> None:
        """Raise for the first bad entry, and list the other rows with the same fault."""
        if bad.any():
            rows = self.rows if rows is None else rows
            first, *others = np.unique(rows[bad]).tolist()
            index = int(np.argmax(bad & (rows == first)))
            also = f" Check also {row_list(others)}." if others else ""
            raise self.error((problem if isinstance(problem, str) else problem(index)) + also, first)

    @property
    def rows(self) -> Array:
        return np.array(self.grid.rows)

    def place(self, name: str) -> int:
        """The column for one of our names."""
        places = self.candidates.get(name, [])
        if not places:
            headers = listed((quoted(header) for header in self.grid.headers if header), 12)
            raise self.error(
                f"no {name} column is among {headers}. Add one, or name it with columns: {{{name}: YOUR HEADER}}."
            )
        if len(places) > 1:
            raise self.error(
                f"{' and '.join(map(self.grid.title, places[:5]))} could each be the {name} column. "
                f"Rename all but one, or choose with columns: {{{name}: YOUR HEADER}}."
            )
        self.used[places[0]] = name
        return places[0]

    def spare(self) -> list[int]:
        """The columns with something in them that nothing has used so far."""
        columns = enumerate(self.grid.columns)
        return [place for place, cells in columns if place not in self.used and any(map(cell_text, cells))]

    def texts(self, place: int) -> list[str]:
        cells = self.grid.columns[place]
        if not self.grid.separator:
            return list(map(cell_text, cells))
        clean = {cell: cell_text(cell) for cell in set(cells)}
        return [clean[cell] for cell in cells]

    def numbers(self, name: str, *, blank: bool = False, signed: bool = False) -> Array:
        """One of our columns. Empty cells are NaN if `blank`; only an upper bound may be infinite."""
        place = self.place(name)
        values = self.block([place], infinite=name == "upper")[:, 0]
        title = self.grid.title(place)
        if not blank:
            self.refuse(np.isnan(values), f"column {title} has no value. Fill it in, or delete the row.")
        if not signed:
            self.refuse(values < 0, lambda at: f"column {title} is negative ({values[at]:g}). Correct it.")
        if name in ("time", "age", "entry", "lower", "upper"):
            self.check_time_unit(self.unit(place) or self.grid.headers[place], f"column {title}")
        return values

    def whole(self, values: Array, what: str, rows: Array | None = None) -> None:
        bad = (values % 1 > 0) | (values < 0) | (values > 1e15)
        self.refuse(bad, lambda at: f"{what} is {values[at]:g}. Give a whole number of units, 0 or more.", rows)

    def unit(self, place: int) -> str:
        return self.units.get(place) or split_unit(self.grid.headers[place])[1]

    def check_time_unit(self, written: str, where: str) -> None:
        theirs, ours = time_unit_of(written), time_unit_of(self.time_unit or "")
        if theirs and ours and theirs != ours:
            self.warn(
                f"{where} is in {quoted(written)}, but time_unit is {quoted(self.time_unit)}. "
                "Nothing was converted: correct one of them."
            )

    def days_per_unit(self) -> float:
        days = days_in(self.time_unit) if self.time_unit else 1.0
        if days is None:
            raise self.error(
                f"dates cannot give ages in {quoted(self.time_unit)}. "
                "Set time_unit to hours, days, weeks, months or years, or give the ages as numbers."
            )
        return days

    def block(self, places: Sequence[int], infinite: bool = False) -> Array:
        """Columns of numbers that share a decimal mark, side by side, with NaN for empty cells."""
        values = np.empty((len(self.grid.rows), len(places)))
        marks: set[str] = set()
        doubts: list[tuple[int, int, dict[str, float]]] = []
        for column, place in enumerate(places):
            if plain := _plain_numbers(self.grid.columns[place]):
                values[:, column] = plain[0]
                marks |= plain[1]
                continue
            for index, readings in enumerate(self._readings(place, infinite)):
                values[index, column] = value = next(iter(readings.values()))
                if len(readings) == 1:
                    marks |= readings.keys()
                elif value != readings[","] and value == value:
                    doubts.append((index, column, readings))
        if doubts:
            mark = self._settle_mark(marks, places[doubts[0][1]], doubts[0][0], values)
            for index, column, readings in doubts:
                values[index, column] = readings[mark]
            marks.add(mark)
        if "," in marks:
            self.note("Numbers were read with a decimal comma.")
        huge = np.abs(values) > 1e100
        self.refuse((huge & ~(infinite & (values > 0))).any(axis=1), "a number is too large. Check its exponent.")
        return values

    def _readings(self, place: int, infinite: bool) -> Iterable[dict[str, float]]:
        known: dict[str, dict[str, float]] = {}
        for index, cell in enumerate(self.grid.columns[place]):
            if type(cell) in (float, int):
                yield {".": cell, ",": cell}
                continue
            text = cell_text(cell)
            readings = known.get(text) or number_readings(text) or self._decorated(text, place, infinite)
            if not readings:
                raise self.error(_why_no_number(cell, self.grid.title(place)), self.grid.rows[index])
            if len(known) < 10_000:
                known[text] = readings
            yield readings

    def _decorated(self, text: str, place: int, infinite: bool) -> dict[str, float]:
        """An empty or infinite cell, or a number beside the one unit of its column."""
        if text.casefold() in MISSING:
            return dict.fromkeys(".,", np.nan)
        if infinite and text.casefold() in _INFINITE:
            return dict.fromkeys(".,", np.inf)
        found = _WITH_UNIT.fullmatch(text[:100].removeprefix('="').rstrip('"'))
        unit = (found[1] + found[3]).casefold() if found else ""
        if not found or unit in ("-", "s") or (unit and not is_unit(unit)):  # 10 S is as likely a suspension
            return {}
        if unit and place not in self.units:
            self.units[place] = unit
            self.note(f"The numbers in column {self.grid.title(place)} are marked {quoted(unit)}.")
            header_unit = time_unit_of(split_unit(self.grid.headers[place])[1])
            if header_unit and header_unit != time_unit_of(unit):
                return {}
        return number_readings(found[2]) if unit in ("", self.units.get(place)) else {}

    def _settle_mark(self, marks: set[str], place: int, index: int, values: Array) -> str:
        """The decimal mark for 1,234 or 1.234: the study's, else that of its column, else that of the others."""
        text, title = cell_text(self.grid.columns[place][index]), self.grid.title(place)
        if self.options.decimal:
            marks = marks | {self.options.decimal}
        elif not marks:
            others = (self.grid.columns[places[0]] for places in self.candidates.values())
            marks = decimal_marks(cell for cells in others for cell in cells)
        if len(marks) == 1:
            mark = next(iter(marks))
            self.note(f"With a decimal {_MARK_NAMES[mark]}, {quoted(text)} in column {title} is {_value(text, mark)}.")
            return mark
        if not marks and "," not in text and self.grid.separator != ";":
            if ((values >= 100) & (values % 1 == 0)).any() and np.nanmin(values[values > 0]) < 100:
                self.warn(f'{quoted(text)} was read as {_value(text, ".")}. If it means thousands, set decimal: ",".')
            return "."
        remedy = 'Set decimal: "." or decimal: "," to name the decimal mark.'
        if marks:
            remedy = "Both decimal marks are in use: write every number with one, and let the decimal key agree."
        raise self.error(
            f"{quoted(text)} in column {title} could be {_value(text, '.')} or {_value(text, ',')}. {remedy}",
            self.grid.rows[index],
        )

    def dates(self, cells: Sequence[Any], rows: Sequence[int]) -> Array:
        """Days since a spreadsheet's day zero, with NaN for empty cells. All the cells share one order."""
        texts = [cell_text(cell) for cell in cells]
        orders = {self.options.date_order} if self.options.date_order else set(ORDERS)
        readings: dict[str, dict[str, datetime]] = {}
        for text, row in zip(texts, rows, strict=True):
            if text in readings or text.casefold() in MISSING:
                continue
            found = date_readings(text) or _serial_date(text)
            if not found:
                raise self.error(f"{quoted(text)} is not a date. Write it as 2024-03-31.", row)
            if len(found) < 3 or len(set(found.values())) > 1:
                orders &= found.keys() & set(ORDERS if self.options.date_order else usual_orders(text))
                if not orders:
                    raise self.error(
                        f"{quoted(text)} has its day and month in another order than date_order or the dates before "
                        "it. Write every date the same way, best as 2024-03-31.",
                        row,
                    )
            readings[text] = found
        doubtful = [text for text, found in readings.items() if len({found[order] for order in orders}) > 1]
        if doubtful and not ("dmy" in orders and all(map(is_dotted, doubtful))):
            one, *_, other = sorted({readings[doubtful[0]][order] for order in orders})
            raise self.error(
                f"{quoted(doubtful[0])} could be {one:%d %B %Y} or {other:%d %B %Y}, and no other date settles it. "
                "Set date_order to dmy, mdy or ymd.",
                rows[texts.index(doubtful[0])],
            )
        order = min(orders)
        if readings:
            text = next((text for text, found in readings.items() if len(set(found.values())) > 1), min(readings))
            self.note(f"Dates such as {quoted(text)} were read as {readings[text][order]:%d %B %Y}.")
        days = {text: day_number(found[order]) for text, found in readings.items()}
        return np.array([days.get(text, np.nan) for text in texts])

    def labels(self, place: int) -> Array:
        """The names of units or cohorts. One written once over several rows, as in merged cells, is carried down."""
        texts, title = self.texts(place), self.grid.title(place)
        if bad := {text for text in set(texts) if len(text) > 100 or ERROR_CELL.fullmatch(text)}:
            self.refuse(np.array([text in bad for text in texts]), f"column {title} needs a short name. Correct it.")
        names = np.array(texts)
        filled = names != ""
        distinct = set(texts) - {""}
        if not (filled[0] and len(distinct) == filled.sum()):
            self.refuse(~filled, f"column {title} is empty. Name the row's {self.used.get(place, 'unit')}.")
        self.note_rows(f"An empty cell in column {title} repeats the name above it", ~filled)
        if len({text.casefold() for text in distinct}) < len(distinct):
            self.warn(f"names in column {title} that differ only in capitals were kept apart. Check their spelling.")
        return names[filled][np.cumsum(filled) - 1]


def day_number(moment: datetime) -> float:
    return (moment - _DAY_ZERO) / timedelta(days=1)


def day_date(number: float) -> datetime:
    return _DAY_ZERO + timedelta(days=number)


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of the cells that can be read only one way."""
    readings = map(number_readings, {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()})
    return {mark for found in readings if len(found) == 1 for mark in found}


def grouped(names: Array, *keys: Array) -> tuple[Array, Array]:
    """The order that sorts by name, as first met, and then by the keys; and which sorted entries begin a name."""
    _, first, codes = np.unique(names, return_index=True, return_inverse=True)
    order = np.lexsort((*reversed(keys), first[codes]))
    return order, np.diff(codes[order], prepend=-1) != 0


def _plain_numbers(cells: list[Any]) -> tuple[Array, set[str]] | None:
    """The fast path: a column of bare numbers whose decimal mark, if it has one, is beyond doubt."""
    kinds = set(map(type, cells))
    if kinds <= {float, int}:
        return np.array(cells, float), set()
    text = "\n".join(cells) if kinds == {str} else "?"
    marks = {mark for mark in ".," if mark in text}
    if re.search(r"[^0-9.,eE+\n-]", text) or len(marks) > 1:
        return None
    if marks and not re.search(r"[.,](?:(?!\d{3}$)|(?<=^0.)|(?<=\d{4}.))", text, re.MULTILINE):
        return None
    with suppress(ValueError):
        return np.array([float(cell.replace(",", ".") or "nan") for cell in cells]), marks
    return None


def _value(text: str, mark: str) -> str:
    return f"{number_readings(re.sub(r'[^0-9.,]', '', text).strip('.'))[mark]:g}"


def _serial_date(text: str) -> dict[str, datetime]:
    """A date cell that has lost its format is a count of days; this range is 1954 to 2091."""
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", text):
        return dict.fromkeys(ORDERS, day_date(float(text.replace(",", "."))))
    return {}


def _why_no_number(cell: Any, title: str) -> str:
    text = cell_text(cell)
    start = f"{quoted(text)} in column {title}"
    if ERROR_CELL.fullmatch(text):
        return f"{start} is a spreadsheet error. Mend the formula, recalculate and save, or type the value."
    if isinstance(cell, date | time | timedelta) or date_readings(text) or re.fullmatch(r"\d+(:\d\d)+", text):
        return f"{start} is a date or a clock time. Give a plain number, such as the age in hours."
    return f"{start} is not a number. Write digits alone, such as 1200 or 0.5, in one unit throughout."
