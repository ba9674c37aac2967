"""A mapping of study keys -> a checked study, or one message that says what to mend."""

import difflib
import os
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from wearbook.errors import InputError
from wearbook.inputs._schemas import SCHEMAS, Study
from wearbook.inputs._study_file import load_study_file

_MOST_FAULTS_SHOWN = 8
_BOUNDS = {"gt": "above", "ge": "of at least", "lt": "below", "le": "of at most"}


@dataclass(frozen=True)
class Source:
    """A study as the user gave it, not yet checked."""

    keys: Mapping[str, Any]
    folder: Path = Path()  # table paths are relative to it
    origin: str = ""  # how messages name it
    table_files: Mapping[str, str] = field(default_factory=dict)  # tables that are elsewhere, as on a cluster

    @classmethod
    def of(cls, study: Mapping[str, Any] | str | PathLike[str], changes: Mapping[str, Any]) -> "Source":
        if isinstance(study, Mapping):
            return cls({**study, **changes})
        if not isinstance(study, str | PathLike):
            raise InputError(f"a study is a mapping or the path of a YAML file, not a {type(study).__name__}")
        path = Path(study).expanduser()
        return cls({**load_study_file(path), **changes}, path.parent, str(path))

    def table_path(self, file: str) -> Path:
        """Where a table is, also if its path was typed on Windows."""
        if file in self.table_files:
            return Path(self.table_files[file])
        path = self.folder / (Path(file).expanduser() if file.startswith("~/") else file)
        return self.folder / file.replace("\\", "/") if "\\" in file and not os.path.lexists(path) else path

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin}: {error}" if self.origin else str(error)) from None


def check_study(keys: Mapping[str, Any]) -> Study:
    """An empty value counts as a key left out."""
    given = {str(key): value for key, value in keys.items() if not _empty(value)}
    model = str(given.get("model", "")).strip().lower()
    if model not in SCHEMAS:
        problem = f"is {reprlib.repr(given['model'])}" if model else "is missing"
        raise InputError(f"`model` {problem}: write one of {', '.join(SCHEMAS)}")
    try:
        return SCHEMAS[model].model_validate(given)
    except ValidationError as error:
        # A misspelt key explains a missing one, so it comes first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        sentences = list(dict.fromkeys(_explain(fault, model) for fault in faults))
        if len(sentences) > _MOST_FAULTS_SHOWN:
            sentences[_MOST_FAULTS_SHOWN:] = [f"And {len(sentences) - _MOST_FAULTS_SHOWN} more."]
        raise InputError(" ".join(sentences)) from None


def _empty(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _explain(fault: ErrorDetails, model: str) -> str:
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if not fault["loc"]:
        return f"{message}."
    key, context = str(fault["loc"][0]), fault.get("ctx", {})
    if fault["type"] == "extra_forbidden":
        return f"`{key[:60]}` is not a key of the {model} model: {_remedy_for_unknown(key, model)}"
    if fault["type"] == "missing":
        return f"`{key}` is missing: add it ({SCHEMAS[model].model_fields[key].description})."
    for bound in _BOUNDS.keys() & context.keys():
        message = f"write a number {_BOUNDS[bound]} {context[bound]:.12g}"
    if fault["type"] == "literal_error":
        message = f"write {context['expected']}"
    value = fault["input"]
    shown = reprlib.repr(value).strip("'") if not isinstance(value, float) else f"{value:.12g}"
    return f"`{key}` is {shown}: {message[:1].lower()}{message[1:]}."


def _remedy_for_unknown(key: str, model: str) -> str:
    owners = [name for name, schema in SCHEMAS.items() if key in schema.model_fields]
    if owners:
        return f"it belongs to {' and '.join(owners)}; remove it, or change `model`."
    nearest = _nearest(key, SCHEMAS[model].model_fields)
    return f"did you mean `{nearest}`?" if nearest else "remove it, or start its line with # to keep it as a note."


def _nearest(key: str, known: Iterable[str]) -> str | None:
    return next(iter(difflib.get_close_matches(key[:60].lower(), list(known), n=1)), None)
