"""Columns of numbers, and the decimal mark that they share."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

import numpy as np

from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells
from wearbook._tables.date_like import refuse_dates
from wearbook._tables.files.grid import cell_text
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.numbers import decimal_marks, number_readings
from wearbook._tables.values.units import is_unit, split_unit, time_unit_of
from wearbook._text.words import quoted

_INFINITE = {"inf", "+inf", "infinity", "∞"}
_WITH_UNIT = re.compile(r"([$€£¥₽]?)\s*(.*?\d)\s*(\D*)")
_MARK_NAMES = {".": "point", ",": "comma"}


def read_numbers(
    cells: Cells, name: str, *, blank: bool = False, signed: bool = False, infinite: bool = False
) -> Array:
    """One of our columns. Empty cells are NaN if `blank`."""
    place = cells.place(name)
    values = read_block(cells, [place], infinite)[:, 0]
    title = cells.grid.title(place)
    if not blank:
        cells.refuse(np.isnan(values), f"column {title} has no value. Fill it in, or delete the row.")
    if not signed:
        cells.refuse(values < 0, lambda at: f"column {title} is negative ({values[at]:g}). Correct it.")
    if cells.columns[name].holds == "time":
        refuse_dates(cells, place, values)
        cells.check_time_unit(cells.unit(place) or cells.grid.headers[place], f"column {title}")
    return values


def require_whole(cells: Cells, values: Array, what: str, rows: Array | None = None) -> None:
    bad = (values > np.floor(values)) | (values < 0) | (values > 1e15)
    cells.refuse(bad, lambda at: f"{what} is {values[at]:g}. Give a whole number of units, 0 or more.", rows)


def read_block(cells: Cells, places: Sequence[int], infinite: bool = False) -> Array:
    """Columns of numbers that share a decimal mark, side by side, with NaN for empty cells."""
    values = np.empty((len(cells.grid.rows), len(places)))
    marks: set[str] = set()
    doubts: list[tuple[int, int, dict[str, float]]] = []
    for column, place in enumerate(places):
        if plain := _plain_numbers(cells.grid.columns[place]):
            values[:, column] = plain[0]
            marks |= plain[1]
            continue
        for index, readings in enumerate(_readings(cells, place, infinite)):
            values[index, column] = value = next(iter(readings.values()))
            if len(readings) == 1:
                marks |= readings.keys()
            elif value != readings[","] and value == value:
                doubts.append((index, column, readings))
    if doubts:
        index, column, readings = doubts[0]
        what = f"{quoted(cells.grid.columns[places[column]][index])} in column {cells.grid.title(places[column])}"
        mark = settle_mark(cells, marks, readings, what, cells.grid.rows[index])
        if not mark and ((values >= 100) & (values == np.floor(values))).any() and abs(readings["."]) < 100:
            cells.warn(f'{what} was read as {readings["."]:g}. If it means thousands, set decimal: ",".')
        for index, column, readings in doubts:
            values[index, column] = readings[mark or "."]
        marks.add(mark or ".")
    if "," in marks:
        cells.note("Numbers were read with a decimal comma.")
    huge = np.abs(values) > 1e100
    cells.refuse((huge & ~(infinite & (values > 0))).any(axis=1), "a number is too large. Check its exponent.")
    return values


def _readings(cells: Cells, place: int, infinite: bool) -> Iterable[dict[str, float]]:
    known: dict[str, dict[str, float]] = {}
    for index, cell in enumerate(cells.grid.columns[place]):
        if type(cell) in (float, int):
            yield {".": cell, ",": cell}
            continue
        text = cell_text(cell)
        readings = known.get(text) or number_readings(text) or _decorated(cells, text, place, infinite)
        if not readings:
            raise cells.error(_why_no_number(cell, cells.grid.title(place)), cells.grid.rows[index])
        if len(known) < 10_000:
            known[text] = readings
        yield readings


def _decorated(cells: Cells, text: str, place: int, infinite: bool) -> dict[str, float]:
    """An empty or infinite cell, or a number beside the one unit of its column."""
    if text.casefold() in MISSING:
        return dict.fromkeys(".,", np.nan)
    if infinite and text.casefold() in _INFINITE:
        return dict.fromkeys(".,", np.inf)
    found = _WITH_UNIT.fullmatch(text[:100].removeprefix('="').rstrip('"'))
    unit = (found[1] + found[3]).casefold() if found else ""
    if not found or unit in ("-", "s") or (unit and not is_unit(unit)):  # 10 S is as likely a suspension
        return {}
    if unit and place not in cells.units:
        cells.units[place] = unit
        cells.note(f"The numbers in column {cells.grid.title(place)} are marked {quoted(unit)}.")
        header_unit = time_unit_of(split_unit(cells.grid.headers[place])[1])
        if header_unit and header_unit != time_unit_of(unit):
            return {}
    return number_readings(found[2]) if unit in ("", cells.units.get(place)) else {}


def settle_mark(cells: Cells, marks: set[str], readings: dict[str, float], what: str, row: int) -> str | None:
    """The decimal mark for 1,234 or 1.234: the study's and its neighbours' `marks`, else that of the other columns.

    None if nothing speaks against the usual reading of 1.234.
    """
    if cells.options.decimal:
        marks = marks | {cells.options.decimal}
    elif not marks:
        named = {places[0]: name for name, places in cells.candidates.items()} | cells.used
        texts = {column.name for column in cells.columns.values() if column.holds == "text"}
        others = (cells.grid.columns[place] for place, name in named.items() if name not in texts)
        marks = decimal_marks(cell for column in others for cell in column)
    if len(marks) == 1:
        mark = next(iter(marks))
        cells.note(f"With a decimal {_MARK_NAMES[mark]}, {what} is {readings[mark]:g}.")
        return mark
    if not marks and abs(readings["."]) < abs(readings[","]) and cells.grid.separator != ";":
        return None
    remedy = 'Set decimal: "." or decimal: "," to name the decimal mark.'
    if marks:
        remedy = "Both decimal marks are in use: write every number with one, and let the decimal key agree."
    raise cells.error(f"{what} could be {readings['.']:g} or {readings[',']:g}. {remedy}", row)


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


def _why_no_number(cell: Any, title: str) -> str:
    text = cell_text(cell)
    start = f"{quoted(text)} in column {title}"
    if ERROR_CELL.fullmatch(text):
        return f"{start} is a spreadsheet error. Mend the formula, recalculate and save, or type the value."
    if isinstance(cell, date | time | timedelta) or date_readings(text) or re.fullmatch(r"\d+(:\d\d)+", text):
        return f"{start} is a date or a clock time. Give a plain number, or name another in the columns key."
    return f"{start} is not a number. Write digits alone, such as 1200 or 0.5, in one unit throughout."
