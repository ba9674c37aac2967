"""A mapping of study keys -> a checked study, or one message that says what to mend."""

import difflib
import reprlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from wearbook._studies.common.keys import Study
from wearbook._studies.inputs.source import Source
from wearbook._studies.questions import QUESTIONS
from wearbook._tables.table import Layout, Table, read_table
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
            return cls(check_study(source.keys), source)

    @property
    def parameters(self) -> dict[str, Any]:
        """The keys that the user gave."""
        return self.study.model_dump(mode="json", exclude_unset=True)

    def read(self, layout: Layout[Any], file: str) -> Table:
        return read_table(layout, self.source.table_path(file), self.study, self.study.time_unit)


def check_study(keys: Mapping[str, Any]) -> Study:
    """An empty value counts as a key left out."""
    given = {str(key): value for key, value in keys.items() if not _empty(value)}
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
        return f"`{key}` is missing: add it ({QUESTIONS[model].keys.model_fields[key].description})."
    for bound in _BOUNDS.keys() & context.keys():
        message = f"write a number {_BOUNDS[bound]} {context[bound]:.12g}"
    if fault["type"] == "literal_error":
        message = f"write {context['expected']}"
    value = fault["input"]
    shown = reprlib.repr(value).strip("'") if not isinstance(value, float) else f"{value:.12g}"
    return f"`{key}` is {shown}: {message[:1].lower()}{message[1:]}."


def _remedy_for_unknown(key: str, model: str) -> str:
    owners = [name for name, question in QUESTIONS.items() if key in question.keys.model_fields]
    if owners:
        return f"it belongs to {' and '.join(owners)}; remove it, or change `model`."
    nearest = difflib.get_close_matches(key[:60].lower(), list(QUESTIONS[model].keys.model_fields), n=1)
    return f"did you mean `{nearest[0]}`?" if nearest else "remove it, or start its line with # to keep it as a note."
