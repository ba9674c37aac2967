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
    """A key that the study's checks have made sure of."""
    assert value is not None
    return value


def use_in_a_year(keys: Mapping[str, Any]) -> float | None:
    """In time units. Hours, or operating days, are not taken for the calendar's: few machines run all year."""
    label = keys.get("time_unit") or ""
    count, unit = time_unit_of(label) or (1, "")
    is_calendar = DAYS.get(unit, 0) >= 1 and not re.search("(?i)operating|running", label)
    return keys.get("use_per_year") or (DAYS["years"] / (count * DAYS[unit]) if is_calendar else None)


class Study(TableKeys):
    """The keys that all models share."""

    # Table key -> the keys that it stands in for.
    STANDS_IN_FOR: ClassVar[dict[str, tuple[str, ...]]] = {}
    # Those of them that may be given all the same, and are then not fitted.
    MAY_BE_KNOWN: ClassVar[tuple[tuple[str, str], ...]] = ()
    ASKED_WITH: ClassVar[dict[str, tuple[str, ...]]] = {}  # table key -> optional keys that a draft leaves to fill in
    CHOSEN_BY_DATA: ClassVar[tuple[str, ...]] = ()  # keys whose default gives way to a table that rejects it

    model: Annotated[str, CHOICE] = described("The model's name, such as age or wear", "", ...)
    name: Label | None = described("Title of the report")
    author: Label | None = described("Who made the report, shown under its decision")
    time_unit: Label | None = described("Label for time or use, such as h or km; nothing is converted but dates")
    currency: Label | None = described("Label for money")
    use_per_year: Positive | None = described(
        "Use in a year; it gives yearly costs, as a `time_unit` of days, weeks, months or years does by itself", "time"
    )
    seed: Annotated[int, Field(ge=0), WHOLE] = described("Seed of every random draw", "", 0)
    uncertainty_level: Annotated[float, Field(ge=0.5, le=0.99), NUMBER] = described(
        "Level of the intervals that a table gives", "probability", 0.9
    )
    resamples: Annotated[int, Field(ge=0, le=10_000), WHOLE] = described(
        "Draws behind those intervals: 100 to 10 000, or 0 for no intervals", "", 400
    )

    @property
    def tables(self) -> dict[str, str]:
        """Table key -> file, for the tables that this study gives."""
        return {key: getattr(self, key) for key in self.STANDS_IN_FOR if getattr(self, key) is not None}

    @property
    def units(self) -> Units:
        return Units.of(vars(self))

    @property
    def implied(self) -> dict[str, object]:
        """Keys that follow from leaving another out. A result's `inputs` need them, because they leave none out."""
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
        """Spelling out a default does no harm, and lets a result's `inputs` serve as a study."""
        for key in keys:
            if self._changed(key):
                raise ValueError(f"`{key}` {reason}: remove it")

    def _one_of(self, first: str, second: str) -> None:
        if self.gives(first) and self.gives(second):
            raise ValueError(f"`{first}` and `{second}` say the same thing in two ways: keep one of them")

    @model_validator(mode="after")
    def _check_shared_keys(self) -> Self:
        for table in self.tables:
            for key in self.STANDS_IN_FOR[table]:
                if (table, key) not in self.MAY_BE_KNOWN:
                    self._one_of(table, key)
        if self.where and not self.tables:
            raise ValueError("`where` picks rows of a table, and the study gives none: remove it")
        if getattr(self, "reliability_at", None) and "lives" not in self.tables:
            raise ValueError(
                "`reliability_at` is read from a fit, and the study gives no `lives`: add them, or remove it"
            )
        if 0 < self.resamples < 100:
            raise ValueError("`resamples` is too small for an interval: write at least 100, or 0 for none")
        return self


class Planned(Study):
    """A study whose table may have units in service."""

    horizon: Positive | None = described("Span of the plan: each unit's risk, and the fleet's work and spares", "time")
    confidence: OpenProbability = described("Chance that the plan's spares and budget suffice", "probability", 0.95)


Ages = Annotated[
    list[Positive],
    Field(max_length=50),
    BeforeValidator(lambda value: texts_in(value) if isinstance(value, str) else np.ravel(value).tolist()),
]
RELIABILITY_AT = "Ages at which to give the fitted reliability, as in [1000, 5000]"
LawOfLife = Annotated[
    Literal["weibull", "exponential", "lognormal", "gamma", "gompertz", "weibull3", "mixture", "competing", "best"],
    CHOICE,
]
