"""A solved study, before any of it is worded."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypedDict, TypeVar

import numpy as np

from wearbook._evidence.common.service import Service
from wearbook._evidence.common.table import Layout, Table
from wearbook._evidence.kinds import Fit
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
    keys: Mapping[str, object]  # what it gave, under the study keys that its table stands in for
    paper_only: Collection[str] = ()  # those of them on which the advice does not rest


class Basis(NamedTuple, Generic[Parameters]):
    """What a decision rests on, besides the study's costs."""

    law: Parameters  # a dataclass; the sensitivity chart varies the fields that are named as study keys
    fitted: Sequence[Fitted] = ()
    resample: Callable[[np.random.Generator, int], Iterable[Parameters]] | None = None  # other laws that the data allow
    outcomes: Callable[[], Sequence[Mapping[str, Any]]] | None = None  # or, at once, what `reconsider` would give
    model_error: float = 0.0  # in the logarithm of the cost, for a truth that is none of the laws


@dataclass(frozen=True)
class Answer(Generic[Keys, Parameters, Paper, Advice]):
    study: Keys
    law: Parameters
    fitted: Sequence[Fitted]
    paper: Paper
    recommended: Advice
    intervals: Mapping[str, Any] | None = None

    def digits(self, key: str, *others: float | None) -> int:
        """For a key of `recommended`: enough figures to tell the ends of its interval apart, and it from the others."""
        ends = (self.intervals or {}).get(key, ())
        return max([digits_apart(*ends), *(digits_apart(self.recommended[key], other) for other in others)])

    def value(self, key: str) -> Any:
        """Of a study key: fitted, given or by default."""
        return next((each.keys[key] for each in self.fitted if key in each.keys), getattr(self.study, key, None))

    def fit(self, kind: type[Kind]) -> Kind | None:
        return next((each.fit for each in self.fitted if isinstance(each.fit, kind)), None)


class Practice(NamedTuple):
    """What the plant does today."""

    decision: Mapping[str, Any]  # under the keys of `recommended`; from a log, the median age of its planned jobs
    costs: Callable[[Any], Sequence[Any]]  # under one law: what this costs, and what the advice does
    logged: float | None = None  # the cost rate in the log, unless the study states the practice
    is_allowed: bool = True
    service: Service | None = None  # the part of the log that shows it
    prior: Callable[[Any], float] = lambda _: 1.0  # the weight of a drawn law


def logged_service(fit: Fit | None) -> Service | None:
    """If the table shows that planned jobs are done today."""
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
    """An endless baseline gives no saving to state."""
    if baseline == float("inf"):
        return {"saving": None, "saving_fraction": None}
    difference = 0.0 if abs(baseline - cost) <= 1e-12 * baseline else baseline - cost
    return {"saving": difference, "saving_fraction": difference / baseline if baseline else 0.0}


AnyAnswer = Answer[Any, Any, Any, Any]
