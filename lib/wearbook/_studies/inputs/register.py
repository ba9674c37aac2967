"""A parts register: one study in each row."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._tables.cells import ERROR_CELL, MISSING, why_an_error
from wearbook._tables.files.grid import Percentage, cell_text
from wearbook._tables.files.opening import read_grid
from wearbook._tables.options import TableOptions
from wearbook._tables.values.numbers import decimal_marks, number_readings
from wearbook._tables.values.units import MULTIPLIER, plain, split_unit, time_unit_of
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError

_TEXT_KEYS = {"model", "name", "time_unit", "currency", "reading_unit", "other_terms"}
_TEXT_KEYS |= {*LAYOUTS, *TableKeys.model_fields}
_REMARKS = re.compile(r"(?i)#.*|notes?|remarks?|comments?|description|no\.?|№( п/п)?|примечани[ея]|комментари[ий]")


class Register(NamedTuple):
    studies: list[tuple[int, dict[str, Any]]]
    notes: list[str]  # sentences on what was read, and what was left out


def read_register(path: Path, options: TableOptions, known_keys: Collection[str]) -> Register:
    """Each row's number and its filled cells, by study key, or by the header as typed if that names no key.

    Columns of remarks, and those whose header begins with #, are left out.
    A row that cannot be read keeps only its name, and has the InputError that says why as its `model`.
    """
    spellings = {plain(key).replace(" ", ""): key for key in (*known_keys, "model")}

    def key_of(header: str) -> str | None:
        forms = () if header.startswith("#") else (plain(header), split_unit(header)[0])
        return next(filter(None, (spellings.get(form.replace(" ", "")) for form in forms)), None)

    def score(headers: Sequence[str]) -> int:
        keys = set(map(key_of, headers)) - {None}
        return len(keys) if "model" in keys else 0

    expected = "A register needs a header row of study keys, one of them model."
    grid = read_grid(path, options, "register", [score], expected, lambda header: key_of(header) == "model")
    keys = [key_of(header) or header or f"column {place + 1}" for place, header in enumerate(grid.headers)]
    for key, count in Counter(keys).items():
        if count > 1 and key in spellings.values():
            raise grid.error(f"{count} columns give {key}. Keep one of them.")
    remarks = set(filter(_REMARKS.fullmatch, keys))
    numeric = set(known_keys) - _TEXT_KEYS
    columns = (cells for key, cells in zip(keys, grid.columns, strict=True) if key in numeric)
    marks = {options.decimal} if options.decimal else decimal_marks(cell for cells in columns for cell in cells)
    grouping = {key for key, cells in zip(keys, grid.columns, strict=True) if _may_group(cells, grid.separator)}
    studies = []
    for row, cells in zip(grid.rows, zip(*grid.columns, strict=True), strict=True):
        study = {key: _value(cell) for key, cell in zip(keys, cells, strict=True) if cell_text(cell)}
        study = {key: value for key, value in study.items() if key not in remarks and not _is_gap(key, value)}
        row_marks = {study["decimal"]} if study.get("decimal") in (".", ",") else marks
        try:
            if row in grid.overlong:
                raise InputError(grid.overlong[row])
            for key, header in zip(keys, grid.headers, strict=True):
                if key in study and key in known_keys:
                    _check(key, header, study[key], study)
                    if key in numeric and isinstance(study[key], str):
                        study[key] = _normalised(key, study[key], row_marks, key in grouping)
        except InputError as error:
            study = {"model": error} | ({"name": study["name"]} if "name" in study else {})
        studies.append((row, study))
    unused = [f"Columns taken as remarks: {listed(map(quoted, sorted(remarks)))}."] if remarks else []
    return Register(studies, [*grid.notes, *unused, *grid.warnings])


def _is_gap(key: str, value: Any) -> bool:
    return key != "name" and isinstance(value, str) and value.casefold() in MISSING


def _may_group(cells: Sequence[Any], separator: str) -> bool:
    """Whether the point in 1.200 may separate thousands. In a comma-separated file, only next to a number like 850."""
    return separator != "," or any(re.fullmatch(r"\d{3}", cell) for cell in cells)


def _value(cell: Any) -> Any:
    if type(cell) is float and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    if isinstance(cell, str):
        return cell.strip()
    return cell if isinstance(cell, int | float) else cell_text(cell)


def _check(key: str, header: str, value: Any, study: dict[str, Any]) -> None:
    """Refuse an error cell, or a header whose unit differs from the study's. Units in headers are never converted."""
    if key != "name" and ERROR_CELL.fullmatch(str(value)):
        raise InputError(why_an_error(value, key))
    if "%" in header and re.search("_(rate|cv|probability)$", key) and not isinstance(value, Percentage):
        raise InputError(f"{key} is headed {quoted(header)}. Give it as a fraction, such as 0.05, and remove the %.")
    unit, labels = split_unit(header)[1], [str(study.get(label, "")) for label in ("time_unit", "currency")]
    per = re.split(r"/|\bper ", unit)[-1]
    # In use_per_year the year is part of the key.
    theirs, ours = None if key.endswith(f"_per_{per}") else time_unit_of(per), time_unit_of(labels[0])
    if theirs and ours and theirs != ours:
        raise InputError(f"{key} is headed {quoted(header)}, but time_unit is {quoted(labels[0])}. Use one unit.")
    if MULTIPLIER.search(unit.removesuffix(per) if theirs else unit) and not any(
        MULTIPLIER.search(label.casefold()) for label in labels
    ):
        raise InputError(f"{key} is headed {quoted(header)}. Give the whole number, and remove the multiplier.")


def _normalised(key: str, text: str, marks: Collection[str | None], may_group: bool) -> str:
    """A number with a decimal point and no grouping, if the register settles how to read it."""
    readings = number_readings(text)
    both_ways = len(set(readings.values())) > 1
    if len(marks) == 1 and (mark := next(iter(marks))) in readings and not text.isdigit():
        return repr(readings[mark]).removesuffix(".0")
    if both_ways and "." in text and (marks or may_group):
        raise InputError(
            f"{key} is {quoted(text)}, which could be {readings['.']:g} or {readings[',']:g}. "
            "Write it without a thousands separator, or give the decimal mark in a column named decimal."
        )
    return text
