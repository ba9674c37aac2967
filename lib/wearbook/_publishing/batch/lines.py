"""What a batch knows of each row: first its study, and then its answer, for the summary and the index."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wearbook._studies.common.keys import use_in_a_year
from wearbook._studies.common.question import Quantity, Rank
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.questions import QUESTIONS

_ROUNDING = 5e-4  # two ways of computing one cost may differ by this share
_NOISE = 3e-3  # a simulated search may miss the best by this share


class Today(NamedTuple):
    """A sweep's study, with no key varied."""

    recommended: Mapping[str, Any]
    values: Mapping[str, Any]  # its own, of the varied keys


class Line(NamedTuple):
    row: int  # as the register shows it
    name: str
    result: str = ""  # JSON, which takes a tenth of the memory of what it holds
    reports: tuple[str, ...] = ()  # paths from the batch's folder, HTML first
    fault: str = ""
    quantities: Sequence[Quantity] = ()
    group: Mapping[str, str] = {}  # the values of --by
    varied: Mapping[str, str] = {}  # and of --vary
    today: Today | None = None
    kept_cost: float | None = None  # the cost of the study's own decision in this row
    folder: str = ""
    checked: Checked | None = None  # none if the study is refused
    fingerprint: str = ""


class Figures:
    """The parts of a line's result by which rows are compared."""

    def __init__(self, line: Line, result: Mapping[str, Any] | None = None) -> None:
        result = result or json.loads(line.result)
        best = {key: value for key, value in result["recommended"].items() if not isinstance(value, list | dict)}
        self.line = line
        self.summary: str = result["summary"]
        self.warnings: Sequence[str] = result["warnings"]
        self.assumed: Sequence[str] = (result.get("read_as") or {}).get("assumed", [])
        self.recommended: Mapping[str, Any] = best  # its single values
        self.intervals: Mapping[str, Any] = result.get("uncertainty", {})
        self.current: Mapping[str, Any] | None = result.get("current")
        self.cost: float = best["cost_rate" if "cost_rate" in best else "cost"]
        self.currency: str = result["inputs"].get("currency", "")
        self.saving: Rank = QUESTIONS[result["model"]].rank(result)
        amount, use = self.saving.amount, use_in_a_year(result["inputs"])
        self.saving_per_year = amount * use if use and amount is not None and "cost_rate" in best else None

    @property
    def regret(self) -> float | None:
        """The extra cost of the study's own decision in this row, as a fraction of the row's best cost."""
        if self.line.kept_cost is None or not self.cost:
            return 0.0 if self.line.kept_cost == self.cost else None
        share = self.line.kept_cost / self.cost - 1
        return 0.0 if -_NOISE < share < _ROUNDING else share
