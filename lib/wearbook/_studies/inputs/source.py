"""A study as the user gives it: a mapping, a YAML file, or KEY=VALUE on the command line."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from wearbook._evidence.common.codes import LISTING_KEYS
from wearbook._evidence.kinds import LAYOUTS
from wearbook._tables.files.opening import TableFile
from wearbook._tables.files.spreadsheets import SIGNATURES
from wearbook._tables.files.text import decode, read_bytes
from wearbook._tables.values.structures import NULLS, LineError, parse_yaml, read_structure
from wearbook._text.words import quoted
from wearbook.errors import InputError

_LIMIT_MB = 1
_STRUCTURED_KEYS = ("other_terms", "columns", "sheet", "failed_value", "codes")
_WORDED_KEYS = ("name", "columns", "sheet", "where", "ignore", "without_part", *LISTING_KEYS.values(), *LAYOUTS)


@dataclass(frozen=True)
class Source:
    """A study as the user gave it, not yet checked."""

    keys: Mapping[str, Any]
    folder: Path = Path()  # table paths are relative to it
    origin: str = ""  # how messages name it
    table_files: Mapping[str, TableFile] = field(default_factory=dict)  # those that are elsewhere, or in memory

    @classmethod
    def of(cls, study: Mapping[str, Any] | str | PathLike[str], changes: Mapping[str, Any]) -> "Source":
        if isinstance(study, Mapping):
            return cls({**study, **changes})
        if not isinstance(study, str | PathLike):
            raise InputError(f"a study is a mapping or the path of a YAML file, not a {type(study).__name__}")
        path = Path(study).expanduser()
        return cls({**load_study_file(path), **changes}, path.parent, str(path))

    def table_path(self, file: str) -> TableFile:
        """The file of a table. A path with Windows backslashes also works."""
        if file in self.table_files:
            return self.table_files[file]
        path = self.folder / (Path(file).expanduser() if file.startswith("~/") else file)
        return self.folder / file.replace("\\", "/") if "\\" in file and not os.path.lexists(path) else path

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin}: {error}" if self.origin else str(error)) from None


def load_study_file(path: Path) -> dict[str, Any]:
    """The study's keys, with text, None, or lists and mappings of them as values."""
    data = read_bytes(path, _LIMIT_MB, "A study is a few `key: value` lines; its tables go in files of their own.")
    if data.startswith(SIGNATURES):
        raise InputError(f"{path.name} is not a YAML study. Name a table inside a study, as in `lives: {path.name}`.")
    try:
        study = parse_yaml(decode(data, path.name)[0], worded=_WORDED_KEYS)
    except LineError as error:
        raise InputError(f"{path.name}, line {error.line}: {error}") from None
    if not isinstance(study, dict):
        problem = "is empty" if study is None else "is not a study"
        raise InputError(
            f"{path.name} {problem}. Write one `key: value` per line, with a space after the colon, as in `model: age`."
        )
    return study


def read_setting(text: str) -> tuple[str, Any]:
    """The key and value of a KEY=VALUE given on the command line."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f"--set {quoted(text)} is not KEY=VALUE. Write, for example, --set failure_cost=500.")
    if key in _STRUCTURED_KEYS and value.startswith(("[", "{")):
        try:
            return key, read_structure(value)
        except ValueError as error:
            raise InputError(f"--set {key}: {error}") from None
    return key, None if value in NULLS else value
