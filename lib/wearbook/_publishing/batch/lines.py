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


class Figures(NamedTuple):
    """The parts of a line's result by which rows are compared."""

    line: Line
    summary: str
    warnings: Sequence[str]
    recommended: Mapping[str, Any]  # its single values
    intervals: Mapping[str, Any]
    cost: float
    saving: Rank
    currency: str
    saving_per_year: float | None
    current: Mapping[str, Any] | None
    assumed: Sequence[str]

    @classmethod
    def of(cls, line: Line, result: Mapping[str, Any] | None = None) -> "Figures":
        result = result or json.loads(line.result)
        best = {key: value for key, value in result["recommended"].items() if not isinstance(value, list | dict)}
        saving, use = QUESTIONS[result["model"]].rank(result), use_in_a_year(result["inputs"])
        yearly = saving.amount * use if use and saving.amount is not None and "cost_rate" in best else None
        cost, currency = best["cost_rate" if "cost_rate" in best else "cost"], result["inputs"].get("currency", "")
        said, intervals = (result["summary"], result["warnings"]), result.get("uncertainty", {})
        current, assumed = result.get("current"), (result.get("read_as") or {}).get("assumed", [])
        return cls(line, *said, best, intervals, cost, saving, currency, yearly, current, assumed)

    @property
    def regret(self) -> float | None:
        """The extra cost of the study's own decision in this row, as a fraction of the row's best cost."""
        if self.line.kept_cost is None or not self.cost:
            return 0.0 if self.line.kept_cost == self.cost else None
        share = self.line.kept_cost / self.cost - 1
        return 0.0 if -_NOISE < share < _ROUNDING else share
