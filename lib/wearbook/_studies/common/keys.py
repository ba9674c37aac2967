"""What the keys of all studies share: types, ranges and checks. The manual is generated from the keys."""

import math
import re
from collections.abc import Mapping
from os import PathLike
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from wearbook._evidence.kinds import TableKeys
from wearbook._tables.options import texts_in
from wearbook._tables.values.numbers import read_number
from wearbook._tables.values.units import DAYS, time_unit_of
from wearbook._text.words import Units

T = TypeVar("T")
_LARGEST = 1e100  # products of a few inputs must stay within floating point


def _number(value: Any) -> Any:
    if isinstance(value, bool | np.bool_) or not isinstance(value, str | int | float | np.number):
        raise ValueError("write one number")
    number: Any = read_number(value) if isinstance(value, str) else value
    if number != 0 and not 1 / _LARGEST <= abs(number) <= _LARGEST:
        raise ValueError("write a finite number between 1e-100 and 1e100 in size, or 0")
    return number


def _whole(value: Any) -> int:
    # Long seeds must not pass through a float.
    number = int(value) if isinstance(value, str) and re.fullmatch(r"\d{1,99}", value) else _number(value)
    if number != math.floor(number):
        raise ValueError("write a whole number")
    return int(number)


def _text(value: Any) -> str:
    if isinstance(value, dict | list | tuple):
        raise ValueError("write one piece of text, in quotes if it has brackets or a colon")
    printable = re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff\ud800-\udfff]+", " ", str(value))
    return printable.strip()


def _file_name(value: Any) -> str:
    if not isinstance(value, str | int | PathLike):
        raise ValueError("give the name of a file, a DataFrame or a mapping of columns")
    return _text(value)


def _choice(value: Any) -> Any:
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


NUMBER, WHOLE, CHOICE = BeforeValidator(_number), BeforeValidator(_whole), BeforeValidator(_choice)
Number = Annotated[float, NUMBER]
Positive = Annotated[float, Field(gt=0), NUMBER]
NonNegative = Annotated[float, Field(ge=0), NUMBER]
Probability = Annotated[float, Field(gt=0, le=1), NUMBER]
OpenProbability = Annotated[float, Field(gt=0, lt=1), NUMBER]
Exponent = Annotated[float, Field(ge=0.01, le=100), NUMBER]
Count = Annotated[int, Field(ge=1, le=10**12), WHOLE]
Label = Annotated[str, Field(max_length=300), BeforeValidator(_text)]
FileName = Annotated[str, Field(min_length=1), BeforeValidator(_file_name)]


def described(meaning: str, unit: str = "", default: Any = None) -> Any:
    """`default=...` makes a key required."""
    return Field(default, description=meaning, json_schema_extra={"unit": unit})


def known(value: T | None) -> T:
    """A value that the study's checks guarantee to be present."""
    assert value is not None
    return value


def use_in_a_year(keys: Mapping[str, Any]) -> float | None:
    """The time units in a year. Hours and operating days are not calendar time, because few machines run all year."""
    label = keys.get("time_unit") or ""
    count, unit = time_unit_of(label) or (1, "")
    is_calendar = DAYS.get(unit, 0) >= 1 and not re.search("(?i)operating|running", label)
    return keys.get("use_per_year") or (DAYS["years"] / (count * DAYS[unit]) if is_calendar else None)


class Study(TableKeys):
    """The keys that all models share."""

    # For each table, the keys that are fitted from it.
    STANDS_IN_FOR: ClassVar[dict[str, tuple[str, ...]]] = {}
    # Pairs of a table and a key that may still be given. The key is then not fitted.
    MAY_BE_KNOWN: ClassVar[tuple[tuple[str, str], ...]] = ()
    ASKED_WITH: ClassVar[dict[str, tuple[str, ...]]] = {}  # for each table, optional keys that a draft asks for
    CHOSEN_BY_DATA: ClassVar[tuple[str, ...]] = ()  # keys whose default is replaced if the table rejects it

    model: Annotated[str, CHOICE] = described("The model's name, such as age or wear", "", ...)
    name: Label | None = described("Title of the report")
    author: Label | None = described("Author of the report, shown below the decision")
    time_unit: Label | None = described("Unit of time or use, such as h or km; only dates are converted to it")
    currency: Label | None = described("Unit of money, such as EUR")
    use_per_year: Positive | None = described(
        "Use in one year; gives yearly costs. Not needed if `time_unit` is a calendar unit, such as days", "time"
    )
    seed: Annotated[int, Field(ge=0), WHOLE] = described("Seed of the random numbers", "", 0)
    uncertainty_level: Annotated[float, Field(ge=0.5, le=0.99), NUMBER] = described(
        "Confidence level of the intervals", "probability", 0.9
    )
    resamples: Annotated[int, Field(ge=0, le=10_000), WHOLE] = described(
        "Resamples for the intervals: 100 to 10 000, or 0 for none. Wear and machine studies set their own number",
        "",
        400,
    )

    @property
    def tables(self) -> dict[str, str]:
        """The file of each table that this study gives."""
        return {key: getattr(self, key) for key in self.STANDS_IN_FOR if getattr(self, key) is not None}

    @property
    def units(self) -> Units:
        return Units.of(vars(self))

    @property
    def implied(self) -> dict[str, object]:
        """Keys whose values follow from an omitted key. A result's `inputs` omit nothing, so they must state these."""
        return {}

    def gives(self, key: str) -> bool:
        return key in self.model_fields_set

    def _need(self, *keys: str, reason: str = "") -> None:
        fitted = {key for table in self.tables for key in self.STANDS_IN_FOR[table]}
        missing = [key for key in keys if not self.gives(key) and key not in fitted]
        if missing:
            tables = [f"`{table}`" for table, stands in self.STANDS_IN_FOR.items() if set(missing) <= set(stands)]
            alternative = f", or give a table as {' or '.join(tables)}" if tables and not self.tables else ""
            names = ", ".join(f"`{key}`" for key in missing)
            verb, pronoun = ("is", "it") if len(missing) == 1 else ("are", "them")
            raise ValueError(f"{names} {verb} missing{reason and ' ' + reason}: add {pronoun}{alternative}")

    def _changed(self, key: str) -> bool:
        return getattr(self, key) != type(self).model_fields[key].default

    def _forbid(self, *keys: str, reason: str) -> None:
        """A key that has its default value is accepted, so that a result's `inputs` can be solved again."""
        for key in keys:
            if self._changed(key):
                raise ValueError(f"`{key}` {reason}: remove it")

    def _one_of(self, first: str, second: str) -> None:
        if self.gives(first) and self.gives(second):
            raise ValueError(f"`{first}` and `{second}` cannot both be given: keep one of them")

    @model_validator(mode="after")
    def _check_shared_keys(self) -> Self:
        for table in self.tables:
            for key in self.STANDS_IN_FOR[table]:
                if (table, key) not in self.MAY_BE_KNOWN:
                    self._one_of(table, key)
        if self.where and not self.tables:
            raise ValueError("`where` picks rows of a table, but the study gives none: remove `where`")
        if getattr(self, "reliability_at", None) and "lives" not in self.tables:
            raise ValueError("`reliability_at` needs a table of lives: add `lives`, or remove `reliability_at`")
        if 0 < self.resamples < 100:
            raise ValueError("`resamples` is too small for an interval: write at least 100, or 0 for none")
        return self


class Planned(Study):
    """A study whose table may have units in service."""

    horizon: Positive | None = described("Period of the plan; gives each unit's risk, and a forecast", "time")
    confidence: OpenProbability = described("Chance that the spares and budget are enough", "probability", 0.95)


Ages = Annotated[
    list[Positive],
    Field(max_length=50),
    BeforeValidator(lambda value: texts_in(value) if isinstance(value, str) else np.ravel(value).tolist()),
]
RELIABILITY_AT = "Ages at which to report the fitted reliability, as in [1000, 5000]"
LawOfLife = Annotated[
    Literal["weibull", "exponential", "lognormal", "gamma", "gompertz", "weibull3", "mixture", "competing", "best"],
    CHOICE,
]
