"""The numbers of a solved study, before they are put into words."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypedDict, TypeVar

import numpy as np

from wearbook._evidence.common.service import Service
from wearbook._evidence.common.table import Fit, Layout, Table
from wearbook._studies.common.keys import Study
from wearbook._text.words import digits_apart

Keys = TypeVar("Keys", bound=Study)
Parameters = TypeVar("Parameters")
Paper = TypeVar("Paper", bound=Mapping[str, Any])
Advice = TypeVar("Advice", bound=Mapping[str, Any])
Kind = TypeVar("Kind", bound=Fit)
Read = Callable[[Layout, str], Table]  # a kind of table, and the file that the study names for it


class Fitted(NamedTuple):
    fit: Fit
    keys: Mapping[str, object]  # the fitted values, under the study keys that the table replaces
    paper_only: Collection[str] = ()  # the keys that only the paper's method uses


class Basis(NamedTuple, Generic[Parameters]):
    """The model's parameters and their uncertainty. With the study's costs, they determine the decision."""

    law: Parameters  # a dataclass; the sensitivity chart varies the fields that are named as study keys
    fitted: Sequence[Fitted] = ()
    resample: Callable[[np.random.Generator, int], Iterable[Parameters]] | None = None  # draws from the fit
    outcomes: Callable[[], Sequence[Mapping[str, Any]]] | None = None  # or `reconsider` for all draws at once
    model_error: float = 0.0  # standard deviation of the log cost, because no model fits exactly


@dataclass(frozen=True)
class Answer(Generic[Keys, Parameters, Paper, Advice]):
    study: Keys
    law: Parameters
    fitted: Sequence[Fitted]
    paper: Paper
    recommended: Advice
    intervals: Mapping[str, Any] | None = None

    def digits(self, key: str, *others: float | None) -> int:
        """Significant figures for a key of `recommended`, so that it differs from `others` and its bounds differ."""
        ends = (self.intervals or {}).get(key, ())
        return max([digits_apart(*ends), *(digits_apart(self.recommended[key], other) for other in others)])

    def value(self, key: str) -> Any:
        """The value of a study key: fitted, given, or the default."""
        return next((each.keys[key] for each in self.fitted if key in each.keys), getattr(self.study, key, None))

    def fit(self, kind: type[Kind]) -> Kind | None:
        return next((each.fit for each in self.fitted if isinstance(each.fit, kind)), None)


class Practice(NamedTuple):
    """What the plant does today."""

    decision: Mapping[str, Any]  # under the keys of `recommended`; from a log, the median age of its planned jobs
    costs: Callable[[Any], Sequence[Any]]  # for one draw: today's cost, and the cost of the advice
    logged: float | None = None  # the cost rate in the log, unless the study states the practice
    is_allowed: bool = True
    service: Service | None = None  # the part of the log that shows this practice
    prior: Callable[[Any], float] = lambda _: 1.0  # the weight of a draw
    details: Mapping[str, Any] = {}  # further keys of the result's `current`
    doubt: str | None = None  # a reason why today's cost may be wrong, so that no verdict is safe
    since: float | None = None  # for a machine, the latest change in the schedule of a part


def logged_service(fit: Fit | None) -> Service | None:
    """The part of the log under today's schedule. None if that part has no planned jobs."""
    if fit is None or "planned" not in fit.table.columns or not fit.table.columns["planned"].any():
        return None
    service = Service.of(fit.table).under_latest_schedule()
    return service if service.planned.any() else None


class Saving(TypedDict):
    saving: float | None
    saving_fraction: float | None


class SavingRate(Saving):
    cost_rate: float
    baseline_cost_rate: float


def saving(cost: float, baseline: float) -> Saving:
    """The saving against a baseline. It is None if the baseline is infinite."""
    if baseline == float("inf"):
        return {"saving": None, "saving_fraction": None}
    difference = 0.0 if abs(baseline - cost) <= 1e-12 * baseline else baseline - cost
    return {"saving": difference, "saving_fraction": difference / baseline if baseline else 0.0}


AnyAnswer = Answer[Any, Any, Any, Any]
