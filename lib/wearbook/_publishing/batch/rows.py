"""A batch's rows: each with a folder of its own, and a fingerprint of all that its answer depends on."""

import hashlib
import json
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from wearbook._evidence.kinds import TableKeys
from wearbook._publishing.batch.lines import Line, Today
from wearbook._publishing.report import folder_name
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.register import read_register
from wearbook._studies.inputs.source import Source
from wearbook._studies.questions import QUESTIONS
from wearbook._tables.files.opening import HeldFile, TableFile
from wearbook.errors import InputError

_READING_KEYS = ("sheet", "encoding", "decimal")
_KEYS = {key for question in QUESTIONS.values() for key in question.keys.model_fields}


class Batch(NamedTuple):
    title: str
    lines: list[Line]  # without their answers; with a fault, if that is already known
    notes: list[str]  # on how the rows were read, or made


def read_rows(register: Path, settings: Mapping[str, Any], reading: Mapping[str, Any]) -> Batch:
    """A setting changes its key in every row whose model has that key."""
    if unknown := settings.keys() - _KEYS:
        raise InputError(f"--set {min(unknown)} is not a study key: correct its spelling")
    if unknown := reading.keys() - _READING_KEYS:
        raise InputError(f"--read {min(unknown)} is not known: write one of {', '.join(_READING_KEYS)}")
    studies, notes = read_register(register, TableKeys.from_flags(reading), _KEYS)
    drafts = []
    for number, cells in studies:
        question = QUESTIONS.get(str(settings.get("model") or cells.get("model")).strip().lower())
        keys = cells | {key: value for key, value in settings.items() if question and key in question.keys.model_fields}
        unread = {"model": cells["model"]} if isinstance(cells.get("model"), InputError) else {}
        drafts.append((Line(number, str(keys.get("name") or f"Row {number}")), Source(keys | unread, register.parent)))
    names = [str(cells.get("name") or f"row {number}") for number, cells in studies]
    return Batch(register.name, list(checked_lines(drafts, names, "header")), notes)


def checked_lines(drafts: Sequence[tuple[Line, Source]], names: Sequence[str], keys_in: str) -> Iterator[Line]:
    """`names` are for folders. `keys_in` is where the user writes a key: a study's "line", or a register's "header"."""
    for (line, source), folder in zip(drafts, _folders(names), strict=True):
        try:
            if isinstance(unread := source.keys.get("model"), InputError):
                raise unread
            checked = Checked.of(source)
            yield line._replace(folder=folder, checked=checked, fingerprint=_fingerprint(checked, line.today))
        except InputError as error:
            yield line._replace(fault=str(error).replace("its line with #", f"its {keys_in} with #"))


def _folders(names: Sequence[str]) -> Iterator[str]:
    """Folder names that differ even where the file system ignores case or composes accents."""
    taken: set[str] = set()
    copies: dict[str, int] = {}
    for name in names:
        folder = stem = folder_name(unicodedata.normalize("NFKC", name))
        while folder.casefold() in taken:
            copies[stem.casefold()] = copies.get(stem.casefold(), 1) + 1
            folder = f"{stem}-{copies[stem.casefold()]}"
        taken.add(folder.casefold())
        yield folder


def _fingerprint(checked: Checked, today: Today | None) -> str:
    tables = [digest(checked.source.table_path(file)) for file in checked.study.tables.values()]
    parts = [checked.parameters, tables, today, _software()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@lru_cache(maxsize=1024)
def digest(path: TableFile) -> str:
    """Empty if the file cannot be read: the table's reader will say why."""
    if isinstance(path, HeldFile):
        return hashlib.sha256(path.data).hexdigest()
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


@cache
def library_digest() -> str:
    """A hash of the source code, which can change in a checkout while the version number stays the same."""
    package = Path(__file__).parents[2]
    files = sorted(path for suffix in ("py", "css", "typ", "html", "toml") for path in package.rglob(f"*.{suffix}"))
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in files)).hexdigest()


@cache
def _software() -> tuple[str, ...]:
    return library_digest(), version("numpy"), version("scipy")
