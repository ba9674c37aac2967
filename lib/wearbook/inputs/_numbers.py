"""Numbers as people type them."""

import math
import re

_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–‐‑", "-") | dict.fromkeys("\xa0\u202f\u2009\u2007'’", " ") | dict.fromkeys("\u200b\u200e\ufeff")
)
_FORMS = {
    mark: re.compile(
        # Thousands in threes; or the Indian 12,34,567; or not grouped at all.
        rf"[+-]? ?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}([ {other}])\d{{3}}(?:\1\d{{3}})*"
        rf"|[1-9]\d?(?:{re.escape(other)}\d\d)+[{other}]\d{{3}}|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def quoted(cell: object) -> str:
    """A user's value for a message: in quotes, on one line, and short."""
    text = " ".join(str(cell)[:200].split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def number_readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that can read the text: '1,234' -> {'.': 1234, ',': 1.234}."""
    text = text.translate(_LOOK_ALIKES).strip()
    return {
        mark: float(text.replace(" ", "").replace(other, "").replace(mark, "."))
        for mark, other in (".,", ",.")
        if _FORMS[mark].fullmatch(text)
    }


def read_number(text: str, decimal: str | None = None) -> float:
    """One finite number. `decimal` only settles what reads both ways; without it, 1.234 has a decimal point."""
    readings = number_readings(text)
    if not readings:
        if text.strip().endswith("%") and (share := number_readings(text.strip()[:-1])):
            raise ValueError(f"{quoted(text)} is a percentage. Write it as a fraction: {min(share.values()) / 100:g}.")
        raise ValueError(f"{quoted(text)} is not a number. Write digits alone, with no unit, such as 1200 or 0.5.")
    if len(set(readings.values())) > 1 and decimal is None and "," in text:
        raise ValueError(
            f"{quoted(text)} could be {readings['.']:g} or {readings[',']:g}. "
            'Write it without the comma, or set decimal: "." or decimal: "," to name the decimal mark.'
        )
    value = readings.get(decimal or ".", next(iter(readings.values())))
    if not math.isfinite(value):
        raise ValueError(f"{quoted(text)} is too large a number. Check its exponent.")
    return value
