"""Answer a study."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from wearbook._studies.common.result import Result
from wearbook._studies.inputs.checking import Checked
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
