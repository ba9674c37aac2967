"""Check a mapping of study keys. The result is a study, or one message that says what to correct."""

import difflib
import reprlib
from collections.abc import Mapping
from dataclasses import replace
from itertools import filterfalse
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from wearbook._evidence.common.table import Layout, Table
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._studies.common.keys import Study
from wearbook._studies.inputs.reading import open_table, read_table
from wearbook._studies.inputs.source import Source
from wearbook._studies.questions import QUESTIONS
from wearbook._tables.in_memory import as_file, is_converted, is_table
from wearbook._tables.values.scalars import plain_value
from wearbook._tables.where import Whole
from wearbook._text.words import quoted
from wearbook.errors import InputError

_MOST_FAULTS_SHOWN = 8
_BOUNDS = {"gt": "above", "ge": "of at least", "lt": "below", "le": "of at most"}


class Checked(NamedTuple):
    """A study that has passed its checks, and where it came from."""

    study: Study
    source: Source

    @classmethod
    def of(cls, source: Source) -> "Checked":
        with source.named_in_errors():
            held = {key: as_file(each, key) for key, each in source.keys.items() if key in LAYOUTS and is_table(each)}
            keys = {**source.keys, **{key: file.name for key, file in held.items()}}
            files = {**source.table_files, **{file.name: file for file in held.values()}}
            return cls(check_study(keys), replace(source, keys=keys, table_files=files))

    @property
    def parameters(self) -> dict[str, Any]:
        """The keys that the user gave."""
        return self.study.model_dump(mode="json", exclude_unset=True)

    def read(self, layout: Layout, file: str) -> Table:
        study, unfiltered = self.study, []
        if study.columns and len(study.tables) > 1:
            theirs = {role for kind in study.tables for role in LAYOUTS[kind].roles} - set(layout.roles)
            columns = {role: name for role, name in study.columns.items() if role not in theirs}
            study = study.model_copy(update={"columns": columns})
        if (study.where or study.ignore) and len(study.tables) > 1:
            # A named column may be in only one of the tables. It is refused only if no table has it.
            wholes = self.whole_tables()
            named = filterfalse(wholes[layout.name].has, (*(study.where or ()), *(study.ignore or ())))
            others = {name for name in named if any(whole.has(name) for whole in wholes.values())}
            unfiltered = [column for column in study.where or () if column in others and layout.name != "parts"]
            where = {column: values for column, values in (study.where or {}).items() if column not in others}
            ignore = study.ignore and [name for name in study.ignore if name not in others]
            study = study.model_copy(update={"where": where or None, "ignore": ignore})
        try:
            table = read_table(layout, self.source.table_path(file), study, study.time_unit)
        except InputError as error:
            if not is_converted(file) or file not in self.source.table_files:
                raise
            raise InputError(f"{error} (In the table given as `{layout.name}`, the first values are row 2.)") from None
        unused = (f"{table.file} has no column {quoted(name)}, so `where` ignores it there." for name in unfiltered)
        return replace(table, warnings=(*table.warnings, *unused))

    def whole_tables(self) -> dict[str, Whole]:
        """The study's tables by kind, before `where` selects rows."""
        files = {kind: self.source.table_path(file) for kind, file in self.study.tables.items()}
        return {kind: open_table(LAYOUTS[kind], file, self.study) for kind, file in files.items()}


def check_study(keys: Mapping[str, Any]) -> Study:
    """An empty value, or NaN, counts as a key left out."""
    values = {str(key): plain_value(value) for key, value in keys.items()}
    given = {key: value for key, value in values.items() if not _empty(value)}
    model = str(given.get("model", "")).strip().lower()
    if model not in QUESTIONS:
        problem = f"is {reprlib.repr(given['model'])}" if model else "is missing"
        raise InputError(f"`model` {problem}: write one of {', '.join(QUESTIONS)}")
    try:
        return QUESTIONS[model].keys.model_validate(given)
    except ValidationError as error:
        # A misspelt key explains a missing one, so it comes first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        sentences = list(dict.fromkeys(_explain(fault, model) for fault in faults))
        if len(sentences) > _MOST_FAULTS_SHOWN:
            sentences[_MOST_FAULTS_SHOWN:] = [f"And {len(sentences) - _MOST_FAULTS_SHOWN} more."]
        raise InputError(" ".join(sentences)) from None


def check_table_keys(keys: Mapping[str, Any]) -> TableKeys:
    try:
        return TableKeys(**{key: keys[key] for key in TableKeys.model_fields if not _empty(keys.get(key))})
    except ValidationError as error:
        raise InputError(_explain(error.errors()[0], "")) from None


def check_key(key: str, keys: Mapping[str, Any]) -> None:
    """Refuse a key that the model of these keys does not have."""
    model = str(keys.get("model", "")).strip().lower()
    if model in QUESTIONS and key not in QUESTIONS[model].keys.model_fields:
        raise InputError(_unknown_key(key, model))


def _empty(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _explain(fault: ErrorDetails, model: str) -> str:
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if not fault["loc"]:
        return f"{message}."
    key, context = str(fault["loc"][0]), fault.get("ctx", {})
    if fault["type"] == "extra_forbidden":
        return _unknown_key(key, model)
    if fault["type"] == "missing":
        return f"`{key}` is missing: add it ({QUESTIONS[model].keys.model_fields[key].description})."
    for bound in _BOUNDS.keys() & context.keys():
        message = f"write a number {_BOUNDS[bound]} {context[bound]:.12g}"
    if fault["type"] == "literal_error":
        message = f"write {context['expected']}"
    if "is not a number" in message and model and (field := QUESTIONS[model].keys.model_fields.get(key)):
        unit = ", in the study's `time_unit`" * (field.json_schema_extra == {"unit": "time"})
        message += f"{unit} ({field.description})"
    value = fault["input"]
    shown = reprlib.repr(value).strip("'") if not isinstance(value, float) else f"{value:.12g}"
    return f"`{key}` is {shown}: {message[:1].lower()}{message[1:]}."


def _unknown_key(key: str, model: str) -> str:
    problem = f"`{key[:60]}` is not a key of the {model} model"
    if owners := [name for name, question in QUESTIONS.items() if key in question.keys.model_fields]:
        return f"{problem}: it belongs to {' and '.join(owners)}; remove it, or change `model`."
    if nearest := difflib.get_close_matches(key[:60].lower(), list(QUESTIONS[model].keys.model_fields), n=1):
        return f"{problem}: did you mean `{nearest[0]}`?"
    return f"{problem}: remove it, or start its line with # to keep it as a note."
