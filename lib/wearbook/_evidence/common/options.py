"""The study keys that say which rows are failures, and when observation ended."""

import re
from datetime import date
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from wearbook._tables.options import TableOptions, one_text
from wearbook._tables.values.dates import read_date
from wearbook._tables.values.structures import read_structure


class EventOptions(TableOptions):
    failed_value: list[str] | None = Field(
        None, description="The value, or list of values, in the event column that means failed; no other does."
    )
    renewed_value: list[str] | None = Field(
        None,
        description="The value, or list of values, in the event column for a planned renewal: the age restarts, and "
        "nothing failed. `none` if no row renews.",
    )
    all_failed: bool | None = Field(
        None, description="`true` if every row is a failure, and no other column of the table says otherwise."
    )
    observed_until: str | None = Field(
        None, description="The date on which a dated log ends, or units with no removal date were last seen running."
    )
    observed_from: str | None = Field(None, description="The date on which a dated log begins, if its units are older.")

    @field_validator("failed_value", "renewed_value", mode="before")
    @classmethod
    def _read_codes(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = read_structure(value) if value.lstrip().startswith("[") else re.split(r"[,;]", value)
        if value is None:
            return None
        return [one_text(each) for each in (value if isinstance(value, list | tuple) else [value])] or None

    @field_validator("all_failed", mode="before")
    @classmethod
    def _read_all_failed(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        word = value.strip().casefold()
        return {"да": True, "истина": True, "нет": False, "ложь": False}.get(word, word)

    @field_validator("observed_until", "observed_from", mode="before")
    @classmethod
    def _read_date(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        text = value.isoformat() if isinstance(value, date) else one_text(value)
        return read_date(text, info.data.get("date_order")).isoformat().removesuffix("T00:00:00")
