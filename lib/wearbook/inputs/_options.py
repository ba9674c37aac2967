"""The study keys that say how to read a table where the file itself does not."""

import re
from datetime import date
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from wearbook.inputs._dates import read_date
from wearbook.inputs._numbers import quoted
from wearbook.inputs._study_file import read_structure

COLUMNS = {
    "readings": ("unit", "time", "reading"),
    "lives": ("time", "event", "count", "entry", "lower", "upper", "installed", "removed"),
    "events": ("unit", "time", "event"),
    "rates": ("time", "rate"),
    "returns": ("cohort", "shipped", "age", "returns"),
    "quotes": ("reliability", "cost"),
}
_COLUMN_NAMES = tuple(dict.fromkeys(name for names in COLUMNS.values() for name in names))


class TableOptions(BaseModel):
    """Every key is optional, and applies to all the tables of its study."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    sheet: int | str | dict[str, int | str] | None = Field(
        None, description="The sheet to read, by name or number from 1; for two tables, `{returns: Claims, quotes: 2}`."
    )
    columns: dict[str, str] | None = Field(
        None, description="Your header for each column that is not recognised, as in `{time: Hours, event: State}`."
    )
    encoding: str | None = Field(None, description="A text table's encoding, such as `cp866`, if it is not detected.")
    decimal: Literal[".", ","] | None = Field(
        None, description='The decimal mark, `"."` or `","`, where a number such as 1,234 reads both ways.'
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="`dmy`, `mdy` or `ymd`, where a date such as 03/04/2024 reads both ways."
    )
    failed_value: list[str] | None = Field(
        None, description="The value, or list of values, in the event column that means failed; no other does."
    )
    all_failed: bool | None = Field(
        None, description="`true` if every row is a failure, and no other column of the table says otherwise."
    )
    observed_until: str | None = Field(
        None, description="The date on which units with no removal date were last known to be running."
    )

    @field_validator("sheet", mode="before")
    @classmethod
    def _read_sheet(cls, value: Any) -> Any:
        # No spreadsheet allows a colon in a sheet's name.
        if isinstance(value, dict) or (isinstance(value, str) and ":" in value):
            return _mapping(value, tuple(COLUMNS), "{returns: Claims, quotes: 2}")
        return None if value is None else _text(value)

    @field_validator("columns", mode="before")
    @classmethod
    def _read_columns(cls, value: Any) -> Any:
        return None if value is None else _mapping(value, _COLUMN_NAMES, "{time: Hours, event: State}")

    @field_validator("encoding")
    @classmethod
    def _read_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{quoted(value)} is not an encoding. Try utf-8, windows-1251 or windows-1252.") from None
        return value

    @field_validator("decimal", mode="before")
    @classmethod
    def _read_decimal(cls, value: Any) -> Any:
        if value is None:
            return None
        mark = str(value).strip(" \"'“”‘’«»").casefold()
        mark = {"comma": ",", "point": ".", "dot": ".", "period": "."}.get(mark, mark)
        if mark not in (".", ","):
            raise ValueError(f'{quoted(value)} is not a decimal mark. Write "." or "," with the quotes.')
        return mark

    @field_validator("date_order", mode="before")
    @classmethod
    def _read_date_order(cls, value: Any) -> Any:
        if value is None:
            return None
        order = "".join(dict.fromkeys(filter(str.isalpha, str(value).casefold())))  # DD/MM/YYYY is dmy too
        if order not in ("dmy", "mdy", "ymd"):
            raise ValueError(f"{quoted(value)} is not an order of day, month and year. Write dmy, mdy or ymd.")
        return order

    @field_validator("failed_value", mode="before")
    @classmethod
    def _read_failed_value(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = read_structure(value) if value.lstrip().startswith("[") else re.split(r"[,;]", value)
        if value is None:
            return None
        return [_text(each) for each in (value if isinstance(value, list | tuple) else [value])] or None

    @field_validator("all_failed", mode="before")
    @classmethod
    def _read_all_failed(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        word = value.strip().casefold()
        return {"да": True, "истина": True, "нет": False, "ложь": False}.get(word, word)

    @field_validator("observed_until", mode="before")
    @classmethod
    def _read_observed_until(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        text = value.isoformat() if isinstance(value, date) else _text(value)
        return read_date(text, info.data.get("date_order")).isoformat().removesuffix("T00:00:00")


def _text(value: Any) -> str:
    if value is None or isinstance(value, dict | list | tuple) or not str(value).strip():
        raise ValueError("a value is empty, or is a list. Give one name or number.")
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _mapping(value: Any, keys: tuple[str, ...], example: str) -> dict[str, str]:
    """A mapping as given, or from its text. Only a comma before the next `key:` parts it: 'time: Наработка, ч'."""
    if isinstance(value, str):
        text = value.strip()
        text = text[1:-1] if text.startswith("{") and text.endswith("}") else text
        parts = re.split(r"(?:^|[,;\n])\s*[\"']?(\w+)[\"']?\s*[:=]", text)
        pairs = [(key, name.strip().strip("\"'")) for key, name in zip(parts[1::2], parts[2::2], strict=True)]
        if pairs and not parts[0] and len(dict(pairs)) == len(pairs):
            value = dict(pairs)
    if not isinstance(value, dict):
        raise ValueError(f"{quoted(value)} is not a mapping with each key once. Write it as {example}.")
    for key in value:
        if str(key).casefold() not in keys:
            raise ValueError(
                f"{quoted(key)} is not one of {', '.join(keys)}. Put our name first and yours second, as in {example}; "
                "put quotes round a name that has a comma."
            )
    return {key.casefold(): _text(name) for key, name in value.items()}
