"""Numbers as a reader wants them in a sentence: three significant figures, with units."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


def number(value: float, digits: int = 3) -> str:
    """12345.6 -> '12 300', 0.012345 -> '0.0123', 2e-9 -> '2e-09'."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    if not 1e-4 <= abs(rounded) < 1e12:
        return f"{rounded:.{digits}g}".replace("-", "−", int(rounded < 0))
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)
    grouping = "," if abs(rounded) >= 1e4 else ""
    text = f"{rounded:{grouping}.{decimals}f}".replace(",", "\N{NO-BREAK SPACE}").replace("-", "−")
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(fraction: float, digits: int = 3) -> str:
    """0.1234 -> '12.3%'. Only 1 itself is shown as 100%."""
    while digits < 8 and fraction < 1 and number(100 * fraction, digits) == "100":
        digits += 1
    return f"{number(100 * fraction, digits)}%"


def digits_apart(*values: float | None) -> int:
    """Enough significant figures to show how these differ: three as a rule, and six at most."""
    known = sorted({value for value in values if value is not None and math.isfinite(value)})
    ratios = [max(abs(low), abs(high)) / (high - low) for low, high in itertools.pairwise(known)]
    return max([3, *(min(math.floor(math.log10(ratio)) + 2, 6) for ratio in ratios if ratio < 1e6)])


def counted(count: float, noun: str) -> str:
    """'1 failure', '3 failures'."""
    return f"{number(count, 12)} {noun}{'' if count == 1 else 's'}"


def shown(value: Any, digits: int = 3) -> str:
    """Any value of a study or result, for a table cell."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value, 12 if isinstance(value, int) else digits)
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {shown(item, digits)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(shown(item, digits) for item in value)
    return str(value)


def with_unit(value: float, label: str, digits: int = 3) -> str:
    """1500 thousand cycles are 1.5 million cycles, and a label such as 1000 h multiplies."""
    scaled = re.match(r"(?i)(thousand|million)s? (of )?", label)
    if scaled and 999.5 <= abs(value) < math.inf:
        larger = "million" if scaled[1].lower() == "thousand" else "billion"
        return with_unit(value / 1000, f"{larger} {label[scaled.end() :]}", digits)
    return f"{number(value, digits)} {'× ' * bool(re.match(r'10+ ', label))}{label}".rstrip()


@dataclass(frozen=True)
class Units:
    """A study's unit labels. They are the user's text: escape them wherever markup is read."""

    time_unit: str = ""
    currency: str = ""
    reading_unit: str = ""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Units":
        return cls(*(values.get(key) or "" for key in ("time_unit", "currency", "reading_unit")))

    @property
    def time_label(self) -> str:
        return self.time_unit or "time units"

    @property
    def money_label(self) -> str:
        return self.currency or "cost units"

    @property
    def rate_label(self) -> str:
        return f"{self.money_label} per {self.one_time_unit}"

    @property
    def one_time_unit(self) -> str:
        """The singular, for "per day". Any label that we do not know stays as it was typed."""
        plural = re.fullmatch(r"(?i)(second|minute|hour|day|week|month|year|cycle|mile|start)s", self.time_unit)
        return plural[1] if plural else self.time_unit or "time unit"

    def time(self, value: float, digits: int = 3) -> str:
        return with_unit(value, self.time_label, digits)

    def money(self, value: float, digits: int = 3) -> str:
        return with_unit(value, self.money_label, digits)

    def rate(self, value: float, digits: int = 3) -> str:
        return with_unit(value, self.rate_label, digits)

    def reading(self, value: float) -> str:
        return f"{number(value)} {self.reading_unit}".rstrip()


def quoted(cell: object) -> str:
    """A user's value for a message: in quotes, on one line, and short."""
    text = " ".join(str(cell)[:200].split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def listed(items: Iterable[Any], most: int = 8) -> str:
    items = list(items)
    return ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {number(value, 2)}"
