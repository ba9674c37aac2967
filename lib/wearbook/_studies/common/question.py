"""What a question must supply."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

from wearbook._studies.common.answer import Advice, Answer, Basis, Keys, Kind, Paper, Parameters, Practice, Read
from wearbook._studies.common.plan import Plan
from wearbook._studies.common.result import Result
from wearbook._text.markdown import Block
from wearbook._text.words import Units, percent, with_unit
from wearbook.errors import InputError


class Quantity(NamedTuple):
    """A key of `recommended` that gets an interval."""

    key: str
    name: str
    unit: str = ""
    is_age: bool = False  # and so can lie beyond the ages in the data

    @property
    def is_share(self) -> bool:
        return self.key.endswith("reliability")

    def text(self, value: float, digits: int = 3) -> str:
        return percent(value, digits) if self.is_share else with_unit(value, self.unit, digits)


class Rank(NamedTuple):
    """The saving by which a batch ranks a row."""

    amount: float | None
    share: float | None
    unit: str
    against: str


@dataclass(frozen=True, kw_only=True)
class Question(Generic[Keys, Parameters, Paper, Advice]):
    keys: type[Keys]
    # Numbers.
    basis: Callable[[Keys, Read], Basis[Parameters]]  # the law: from the keys, or fitted to tables
    decide: Callable[[Keys, Parameters], Mapping[str, Any]]  # the core of `recommended`
    # What any decision costs, given under the keys of `recommended`; None if the study does not allow it.
    cost_of: Callable[[Keys, Parameters, Any], float | None]
    # For a resample: the decision made again, with what the advice in hand would cost as its cost.
    reconsider: Callable[[Keys, Parameters, Advice], Mapping[str, Any]]
    answer: Callable[[Keys, Basis[Parameters]], tuple[Paper, Advice]]  # `paper` and `recommended`
    sensitive: Sequence[str]  # the study keys that the sensitivity chart varies
    # For the units in service, from the laws that the data allow.
    plan: Callable[[Answer[Keys, Parameters, Paper, Advice], Sequence[Parameters]], Plan | None] = lambda *_: None
    today: Callable[[Answer[Keys, Parameters, Paper, Advice]], Practice | None] = lambda _: None
    may_be_never: bool = True  # whether the decision can be None, for "do not prevent"
    # Words.
    quantities: Callable[[Keys], Sequence[Quantity]]  # the decision first, and its cost last
    summary: Callable[[Answer[Keys, Parameters, Paper, Advice]], str]  # the decision and what it saves
    warnings: Callable[[Answer[Keys, Parameters, Paper, Advice]], Iterable[str]]
    # What `Page.passage` shows. Templates call each by its name, which is therefore public.
    passages: Sequence[Callable[[Answer[Keys, Parameters, Paper, Advice]], Iterable[Block]]]
    rank: Callable[[Mapping[str, Any]], Rank]  # from a stored result

    def answer_in(self, result: Result) -> Answer[Keys, Parameters, Paper, Advice]:
        """The typed answer behind a result of this model."""
        if result.model != (name := self.keys.__name__.lower()):
            raise InputError(f"this is for the {name} model, but the result is of the {result.model} model")
        return result._answer


def fit_in(result: Result, kind: type[Kind]) -> Kind:
    if (fit := result._answer.fit(kind)) is None:
        raise InputError(f"this needs a table of {kind.__name__.removesuffix('Fit').lower()}, and the study gives none")
    return fit


def rank_against(baseline: str, result: Mapping[str, Any]) -> Rank:
    """For a `recommended` that has the keys of a `Saving`."""
    best = result["recommended"]
    return Rank(best["saving"], best["saving_fraction"], Units.of(result["inputs"]).rate_label, baseline)


AnyQuestion = Question[Any, Any, Any, Any]
