"""The study keys that say what each event code means, and when observation ended."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from wearbook._tables.options import TableOptions, mapping_in, one_text, texts_in
from wearbook._tables.values.dates import read_date

MeaningName = Literal[
    "failed", "renewed", "censored", "fitted", "started", "running", "ended", "retired", "ignored", "left", "interval"
]


def _codes(value: Any) -> Any:
    value = mapping_in(value) if isinstance(value, str) else value
    if not isinstance(value, dict):
        return value
    return {code if code == "" else one_text(code): str(meaning).lower() for code, meaning in value.items()}


def _yes_or_no(value: Any) -> Any:
    word = value.strip().casefold() if isinstance(value, str) else value
    return word in ("да", "истина") if word in ("да", "истина", "нет", "ложь") else word


_Values = Annotated[list[str] | None, BeforeValidator(lambda value: texts_in(value) or None)]


class EventOptions(TableOptions):
    failed_value: _Values = Field(
        None, description="The value, or list of values, in the event column that means a failure. No other value does."
    )
    renewed_value: _Values = Field(
        None,
        description="The value, or list of values, in the event column for a planned replacement or overhaul, which "
        "resets the age to 0. Write `none` if there is no such row.",
    )
    ignored_value: _Values = Field(
        None, description="The value, or list of values, in the event column for a job to ignore, such as greasing."
    )
    codes: Annotated[dict[str, MeaningName] | None, BeforeValidator(_codes)] = Field(
        None, description="The meaning of any other value in the event column, as in `{Sold: retired, OK: running}`."
    )
    all_failed: Annotated[bool | None, BeforeValidator(_yes_or_no)] = Field(
        None, description="`true` if every row is a failure, and no other column of the table says otherwise."
    )
    without_part: _Values = Field(
        None,
        description="The units in a log that do not have a part for which they have no row; or `none`, or `all`. On "
        "any other unit, such a part counts as running since the unit was installed.",
    )
    observed_until: str | None = Field(
        None, description="The date when a dated log ends, or when units with no removal date were last seen running."
    )
    observed_from: str | None = Field(None, description="The date on which a dated log begins, if its units are older.")
    counted_from: Literal["new", "renewal", "unknown"] | None = Field(
        None,
        description="For a log without dates, where its times are counted from: `new`, the last `renewal`, or an "
        "`unknown` time before the log began.",
    )

    @field_validator("observed_until", "observed_from", mode="before")
    @classmethod
    def _read_date(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        text = value.isoformat() if isinstance(value, date) else one_text(value)
        return read_date(text, info.data.get("date_order")).isoformat().removesuffix("T00:00:00")
