"""A register's rows: each with a folder of its own, and a fingerprint of all that its answer depends on."""

import hashlib
import json
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import ValidationError

import wearbook
from wearbook.errors import InputError
from wearbook.inputs._options import TableOptions
from wearbook.inputs._register import read_register
from wearbook.inputs._schemas import SCHEMAS
from wearbook.inputs._study import Source, check_study
from wearbook.reporting._report import folder_name

_READING_KEYS = ("sheet", "encoding", "decimal")
_KEYS = {key for schema in SCHEMAS.values() for key in schema.model_fields}


@dataclass(frozen=True)
class Row:
    number: int  # as the spreadsheet shows it
    name: str
    folder: str
    source: Source
    fingerprint: str = ""
    fault: str = ""  # why the row cannot be answered, if that is already known


def read_rows(register: Path, settings: Mapping[str, Any], reading: Mapping[str, Any]) -> tuple[list[Row], list[str]]:
    """The rows, and notes on how they were read. A setting changes its key in every row whose model has that key."""
    if unknown := settings.keys() - _KEYS:
        raise InputError(f"--set {min(unknown)} is not a study key: correct its spelling")
    studies, notes = read_register(register, _options(reading), _KEYS)
    folders = _folders([str(keys.get("name") or f"row {number}") for number, keys in studies])
    rows = []
    for (number, cells), folder in zip(studies, folders, strict=True):
        schema = SCHEMAS.get(str(settings.get("model") or cells.get("model")).strip().lower())
        keys = cells | {key: value for key, value in settings.items() if schema and key in schema.model_fields}
        name, source = str(keys.get("name") or f"Row {number}"), Source(keys, register.parent)
        try:
            if isinstance(cells.get("model"), InputError):
                raise cells["model"]
            rows.append(Row(number, name, folder, source, _fingerprint(source)))
        except InputError as error:
            rows.append(
                Row(number, name, folder, source, fault=str(error).replace("its line with #", "its header with #"))
            )
    return rows, notes


def _options(reading: Mapping[str, Any]) -> TableOptions:
    if unknown := reading.keys() - _READING_KEYS:
        raise InputError(f"--read {min(unknown)} is not known: write one of {', '.join(_READING_KEYS)}")
    try:
        return TableOptions(**reading)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"--read {fault['loc'][0]}: {fault['msg'].removeprefix('Value error, ')}") from None


def _folders(names: list[str]) -> Iterator[str]:
    """Distinct even where the file system ignores case or composes accents."""
    taken: set[str] = set()
    copies: dict[str, int] = {}
    for name in names:
        folder = stem = folder_name(unicodedata.normalize("NFKC", name))
        while folder.casefold() in taken:
            copies[stem.casefold()] = copies.get(stem.casefold(), 1) + 1
            folder = f"{stem}-{copies[stem.casefold()]}"
        taken.add(folder.casefold())
        yield folder


def _fingerprint(source: Source) -> str:
    study = check_study(source.keys)
    tables = [digest(source.table_path(file)) for file in study.tables.values()]
    parts = [study.model_dump(mode="json", exclude_unset=True), tables, _software()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@lru_cache(maxsize=1024)
def digest(path: Path) -> str:
    """Empty if the file cannot be read: the table's reader will say why."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


@cache
def library_digest() -> str:
    """Of the source itself, which changes in a checkout while the version number stays."""
    package = Path(wearbook.__file__).parent
    files = sorted(path for suffix in ("py", "css", "typ") for path in package.rglob(f"*.{suffix}"))
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in files)).hexdigest()


@cache
def _software() -> tuple[str, ...]:
    return library_digest(), version("numpy"), version("scipy")
