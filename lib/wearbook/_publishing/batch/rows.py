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

from wearbook._evidence.kinds import TableKeys
from wearbook._publishing.report import folder_name
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.register import read_register
from wearbook._studies.inputs.source import Source
from wearbook._studies.questions import QUESTIONS
from wearbook._tables.options import TableOptions
from wearbook.errors import InputError

_READING_KEYS = ("sheet", "encoding", "decimal")
_KEYS = {key for question in QUESTIONS.values() for key in question.keys.model_fields}


@dataclass(frozen=True)
class Row:
    number: int  # as the spreadsheet shows it
    name: str
    folder: str
    checked: Checked | None = None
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
        question = QUESTIONS.get(str(settings.get("model") or cells.get("model")).strip().lower())
        keys = cells | {key: value for key, value in settings.items() if question and key in question.keys.model_fields}
        name, source = str(keys.get("name") or f"Row {number}"), Source(keys, register.parent)
        try:
            if isinstance(cells.get("model"), InputError):
                raise cells["model"]
            checked = Checked.of(source)
            rows.append(Row(number, name, folder, checked, _fingerprint(checked)))
        except InputError as error:
            rows.append(Row(number, name, folder, fault=str(error).replace("its line with #", "its header with #")))
    return rows, notes


def _options(reading: Mapping[str, Any]) -> TableOptions:
    if unknown := reading.keys() - _READING_KEYS:
        raise InputError(f"--read {min(unknown)} is not known: write one of {', '.join(_READING_KEYS)}")
    try:
        return TableKeys(**reading)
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


def _fingerprint(checked: Checked) -> str:
    tables = [digest(checked.source.table_path(file)) for file in checked.study.tables.values()]
    parts = [checked.parameters, tables, _software()]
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
    package = Path(__file__).parents[2]
    files = sorted(path for suffix in ("py", "css", "typ") for path in package.rglob(f"*.{suffix}"))
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in files)).hexdigest()


@cache
def _software() -> tuple[str, ...]:
    return library_digest(), version("numpy"), version("scipy")
