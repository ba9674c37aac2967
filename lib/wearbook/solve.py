"""Answer a study, or draft one for a table."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from wearbook._studies.common.result import Result
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.drafted import Draft, drafted
from wearbook._studies.inputs.source import Source
from wearbook._studies.questions import QUESTIONS
from wearbook._studies.solving import solved

MODELS = tuple(QUESTIONS)


def solve(study: Mapping[str, Any] | str | PathLike[str], /, **changes: Any) -> Result:
    """Answer a study: a mapping of study keys, or the path of a YAML file.

    Keyword arguments change keys, and None removes one. A table may be a path, a DataFrame or a mapping of columns.
    Bad input raises `InputError`.
    """
    return solved(Checked.of(Source.of(study, changes)))


def draft(table: str | PathLike[str], /, model: str | None = None, kind: str | None = None, **keys: Any) -> Draft:
    """Propose a study for a table file. `kind` is `lives`, `events` and so on. Other keywords are study keys."""
    return drafted(Path(table).expanduser(), model, kind, keys)
