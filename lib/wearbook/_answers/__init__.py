"""Study values -> result keys and sentences. Each model's module has:

DECISIONS    the keys of `recommended` that get an interval; the first is the decision itself, None for "never"
SENSITIVE    the study keys that the sensitivity chart varies
recommend()  values -> the core of `recommended`. With `quick` it runs once for each resample, and may be a little rough
answer()     values and fits -> the whole Answer
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# A checked study with its defaults, and with fitted parameters in place of its tables.
Values = Mapping[str, Any]


class Answer(NamedTuple):
    paper: dict[str, Any]
    recommended: dict[str, Any]
    summary: str  # the decision and what it saves, in plain text
    warnings: Sequence[str]


def saving(cost: float, baseline: float) -> dict[str, float | None]:
    """The result keys by which a batch ranks its rows. An endless baseline gives no saving to state."""
    if baseline == float("inf"):
        return {"saving": None, "saving_fraction": None}
    difference = 0.0 if abs(baseline - cost) <= 1e-12 * baseline else baseline - cost
    return {"saving": difference, "saving_fraction": difference / baseline if baseline else 0.0}
