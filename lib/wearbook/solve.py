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
    """Return the answer to a study: the paper's result, the recommended decision, and a summary in words.

    Parameters
    ----------
    study : mapping, str or path
        The study keys, or the path of a YAML file. A table may be a path, a DataFrame or a mapping of columns.
    **changes
        Study keys to add or change. None removes a key.

    Returns
    -------
    Result
        The answer, in the study's units of time and money.

    Raises
    ------
    InputError
        If a key or a table is wrong. The message says what to correct.

    Examples
    --------
    >>> import wearbook
    >>> study = {"model": "age", "shape": 2.5, "scale": 1000, "preventive_cost": 100}
    >>> round(wearbook.solve(study, failure_cost=500).recommended.replace_at)
    493
    """
    return solved(Checked.of(Source.of(study, changes)))


def draft(table: str | PathLike[str], /, model: str | None = None, kind: str | None = None, **keys: Any) -> Draft:
    """Return a proposed study for a table file, with the keys that only you know left empty.

    Parameters
    ----------
    table : str or path
        The file, such as a CSV file or a spreadsheet.
    model, kind : str, optional
        The model, such as "age", and the kind of table, such as "lives" or "events". None chooses from the table.
    **keys
        Study keys that you already know.

    Returns
    -------
    Draft
        The proposed ``keys``, the keys ``to_fill``, and any open ``questions``. ``save(path)`` writes it as YAML.
    """
    return drafted(Path(table).expanduser(), model, kind, keys)
