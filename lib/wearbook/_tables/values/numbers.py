"""Numbers as people type them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from wearbook._tables.values.units import is_unit
from wearbook._text.words import quoted

_LOOK_ALIKES = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-") | str.maketrans(
    dict.fromkeys("−–‐‑", "-") | dict.fromkeys("\xa0\u202f\u2009\u2007'’", " ") | dict.fromkeys("\u200b\u200e\ufeff")
)
_FORMS = {
    mark: re.compile(
        # Digits are grouped in threes, or the Indian way (12,34,567), or not at all (always so before an exponent).
        rf"[+-]? ?(?=[{mark}]?\d)(?:(?!.*[eE])(?:[1-9]\d{{0,2}}([ {other}])\d{{3}}(?:\1\d{{3}})*"
        rf"|[1-9]\d?(?:{re.escape(other)}\d\d)+[{other}]\d{{3}})|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
WITH_UNIT = re.compile(r"([$€£¥₽]?)\s*(.*?\d)\s*(\D*)")


def number_readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that can read the text: '1,234' -> {'.': 1234, ',': 1.234}."""
    text = text.translate(_LOOK_ALIKES).strip()
    return {
        mark: float(text.replace(" ", "").replace(other, "").replace(mark, "."))
        for mark, other in (".,", ",.")
        if _FORMS[mark].fullmatch(text)
    }


def read_number(text: str) -> float:
    """Read one finite number from a study. There, 1.234 always has a decimal point."""
    readings = number_readings(text)
    if not readings:
        if text.strip().endswith("%") and (share := number_readings(text.strip()[:-1])):
            raise ValueError(f"{quoted(text)} is a percentage. Write it as a fraction: {min(share.values()) / 100:g}.")
        raise ValueError(f"{quoted(text)} is not a number. Write digits alone, with no unit, such as 1200 or 0.5.")
    if len(set(readings.values())) > 1 and "," in text:
        raise ValueError(f"{quoted(text)} is ambiguous. Write {readings['.']:g} or {readings[',']:g}.")
    value = next(iter(readings.values()))
    if not math.isfinite(value):
        raise ValueError(f"{quoted(text)} is too large a number. Check its exponent.")
    return value


def rough_number(cell: Any, mark: str = ".") -> float:
    """A cell's number without its unit, or NaN. Use it only to guess what a row or column holds."""
    if isinstance(cell, float | int):
        readings = {mark: float(cell)}
    elif not (readings := number_readings(text := str(cell))):
        found = WITH_UNIT.fullmatch(text[:40].strip())
        readings = number_readings(found[2]) if found and (not found[3] or is_unit(found[3])) else {}
    value = readings.get(mark, next(iter(readings.values()), math.nan))
    return value if abs(value) < 1e100 else math.nan


def rough_numbers(cells: Sequence[Any], mark: str = ".") -> np.ndarray:
    numbers = {cell: rough_number(cell, mark) for cell in set(cells)}
    return np.fromiter(map(numbers.__getitem__, cells), float, len(cells))


def likely_mark(cells: Iterable[Any]) -> str:
    return "," if decimal_marks(cells) == {","} else "."


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of the cells that can be read only one way."""
    readings = map(number_readings, {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()})
    return {mark for found in readings if len(found) == 1 for mark in found}
