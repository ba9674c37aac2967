"""The study keys that say how to read a table."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from wearbook._tables.values.scalars import plain_value
from wearbook._tables.values.structures import read_structure
from wearbook._text.words import quoted
from wearbook.errors import InputError

_WHERE = "{Component: pump, Site: [North, South]}"


def one_text(value: Any) -> str:
    if value is None or isinstance(value, dict | list | tuple) or not str(value).strip():
        raise ValueError("a value is empty, or is a list. Give one name or number.")
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def texts_in(value: Any) -> list[str] | None:
    """A list, one value, or a text such as `a, b` or `[a, b]`."""
    if isinstance(value, str):
        value = read_structure(value) if value.lstrip().startswith("[") else re.split(r"[,;]", value)
    if value is None:
        return None
    return [one_text(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _encoding(value: str) -> str:
    try:
        "a".encode(value or "utf-8")
    except (LookupError, ValueError):
        raise ValueError(f"{quoted(value)} is not an encoding. Try utf-8, windows-1251 or windows-1252.") from None
    return value


def _decimal_mark(value: Any) -> str:
    mark = str(value).strip(" \"'“”‘’«»").casefold()
    mark = {"comma": ",", "point": ".", "dot": ".", "period": "."}.get(mark, mark)
    if mark not in (".", ","):
        raise ValueError(f'{quoted(value)} is not a decimal mark. Write "." or "," with the quotes.')
    return mark


def _date_order(value: Any) -> str:
    order = "".join(dict.fromkeys(filter(str.isalpha, str(value).casefold())))  # DD/MM/YYYY is dmy too
    if order not in ("dmy", "mdy", "ymd"):
        raise ValueError(f"{quoted(value)} is not an order of day, month and year. Write dmy, mdy or ymd.")
    return order


class TableOptions(BaseModel):
    """Every key is optional, and applies to all the tables of its study."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    # What `sheet` and `columns` may name.
    TABLE_NAMES: ClassVar[tuple[str, ...]] = ()
    COLUMN_NAMES: ClassVar[tuple[str, ...]] = ()

    sheet: int | str | dict[str, int | str] | None = Field(
        None, description="The sheet's name, or its number from 1. For two tables: `{returns: Claims, quotes: 2}`."
    )
    columns: dict[str, str | list[str]] | None = Field(
        None, description="Your header for each role, as in `{time: Hours, event: State}`, or `none` for no column."
    )
    ignore: Annotated[list[str] | None, BeforeValidator(texts_in)] = Field(
        None, description="The headers of the columns that must not be used."
    )
    where: dict[str, list[str]] | None = Field(
        None, description="Use only the rows with these values, as in `{Component: pump, Site: [North, South]}`."
    )
    encoding: Annotated[str, AfterValidator(_encoding)] | None = Field(
        None, description="A text table's encoding, such as `cp866`, if it is not detected."
    )
    decimal: Annotated[Literal[".", ","], BeforeValidator(_decimal_mark)] | None = Field(
        None, description='The decimal mark, `"."` or `","`. Needed if a number such as 1,234 is ambiguous.'
    )
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], BeforeValidator(_date_order)] | None = Field(
        None, description="`dmy`, `mdy` or `ymd`. Needed if a date such as 03/04/2024 is ambiguous."
    )

    @field_validator("sheet", mode="before")
    @classmethod
    def _read_sheet(cls, value: Any) -> Any:
        # No spreadsheet allows a colon in a sheet's name.
        if isinstance(value, dict) or (isinstance(value, str) and ":" in value):
            return _mapping(value, cls.TABLE_NAMES, "{returns: Claims, quotes: 2}")
        return None if value is None else one_text(value)

    @field_validator("columns", mode="before")
    @classmethod
    def _read_columns(cls, value: Any) -> Any:
        return None if value is None else _mapping(value, cls.COLUMN_NAMES, "{time: Hours, event: State}")

    @field_validator("where", mode="before")
    @classmethod
    def _read_where(cls, value: Any) -> Any:
        conditions = mapping_in(value) if isinstance(value, str) else value
        if conditions is None:
            return None
        if not isinstance(conditions, Mapping):
            raise ValueError(f"name a column and its value, as in {_WHERE}")
        return {one_text(column): _values(column, wanted) for column, wanted in conditions.items()} or None

    def stated_headers(self) -> dict[str, list[str]]:
        """Role -> the headers that the study gives for it. The list is empty for a role that is set to `none`."""
        return {
            role: names if isinstance(names, list) else [names] * (names.casefold() != "none")
            for role, names in (self.columns or {}).items()
        }

    @classmethod
    def from_flags(cls, reading: Mapping[str, Any]) -> Self:
        """From the keys that a command was given with --read."""
        try:
            return cls(**reading)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"--read {fault['loc'][0]}: {fault['msg'].removeprefix('Value error, ')}") from None


def _mapping(value: Any, keys: tuple[str, ...], example: str) -> dict[str, Any]:
    """A mapping, or its text parsed. A comma separates entries only before a `key:`, so 'time: Наработка, ч' is one."""
    if isinstance(value, str) and re.search(r":\s*\[", value):
        value = mapping_in(value)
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
                f"{quoted(key)} is not one of {', '.join(keys)}. Write one of these before the colon and your own "
                f"name after it, as in {example}. Put a name in quotes if it has a comma."
            )
    return {
        key.casefold(): texts_in(name) if name and isinstance(name, list | tuple) else one_text(name)
        for key, name in value.items()
    }


def mapping_in(text: str) -> Any:
    """`{site: A}`, `site: A` or `site=A`, as a register's cell or a command line has it."""
    text = text.strip()
    inside = text[1:-1] if text.startswith("{") and text.endswith("}") else text
    if not re.search(r":\s", inside):
        inside = re.sub(r"(^|,)([^,=:\[\]\"']+)[=:]", r"\1\2: ", inside)
    return read_structure(f"{{{inside}}}") if ":" in inside else text


def _values(column: object, wanted: Any) -> list[str]:
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str | Mapping)
    values = [plain_value(each) for each in (wanted if several else [wanted])]
    if not values or any(each is None or isinstance(each, Mapping | list) for each in values):
        raise ValueError(
            f'give {quoted(column)} a value, a list or "" for empty cells, as in {_WHERE}; '
            "put quotes round a value that has a comma"
        )
    texts = dict.fromkeys(each.isoformat() if isinstance(each, date) else str(each).strip() for each in values)
    return sorted(texts) if isinstance(wanted, set | frozenset) else list(texts)
