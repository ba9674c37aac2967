"""What each model must supply."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from wearbook._studies.common.answer import Advice, Answer, Basis, Keys, Kind, Paper, Parameters, Practice, Read
from wearbook._studies.common.plan import Plan
from wearbook._studies.common.result import Result
from wearbook._text.markdown import Block
from wearbook._text.words import Units, percent, with_unit
from wearbook.errors import InputError

_Given = TypeVar("_Given", contravariant=True)
_Found = TypeVar("_Found", covariant=True)


class Quantity(NamedTuple):
    """A key of `recommended` that gets an interval."""

    key: str
    name: str
    unit: str = ""
    is_age: bool = False  # an age gets a warning if it is far beyond the data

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


class Numbers(Protocol[_Given, Parameters, _Found, Advice]):
    """The functions of a model's answer.py."""

    # The model's parameters: from the study's keys, or fitted to its tables.
    def basis(self, study: _Given, read: Read, /) -> Basis[Parameters]: ...
    # The main keys of `recommended`.
    def decide(self, study: _Given, law: Parameters, /) -> Mapping[str, Any]: ...
    # The cost of any decision that has the keys of `recommended`. None if the study does not allow the decision.
    def cost_of(self, study: _Given, law: Parameters, decision: Any, /) -> float | None: ...
    # For a resample: its own best decision, but with the cost of following `advice`.
    def reconsider(self, study: _Given, law: Parameters, advice: Advice, /) -> Mapping[str, Any]: ...
    # The result's `paper` and `recommended`.
    def answer(self, study: _Given, basis: Basis[Parameters], /) -> tuple[_Found, Advice]: ...


class Words(Protocol[Keys, Parameters, Paper, Advice]):
    """The contents of a model's wording.py."""

    # What `Page.passage` shows. Templates call each passage by its name, so the names are public.
    @property
    def PASSAGES(self) -> Sequence[Callable[[Answer[Keys, Parameters, Paper, Advice]], Iterable[Block]]]: ...
    def quantities(self, study: Keys, /) -> Sequence[Quantity]: ...  # the decision first, and its cost last
    def summary(self, answer: Answer[Keys, Parameters, Paper, Advice], /) -> str: ...
    def warnings(self, answer: Answer[Keys, Parameters, Paper, Advice], /) -> Iterable[str]: ...


def rank_against(baseline: str, result: Mapping[str, Any]) -> Rank:
    """The rank of a stored result whose `recommended` has the keys of a `Saving`."""
    best = result["recommended"]
    return Rank(best["saving"], best["saving_fraction"], Units.of(result["inputs"]).rate_label, baseline)


class Question(Generic[Keys, Parameters, Paper, Advice]):
    def __init__(
        self,
        keys: type[Keys],
        numbers: Numbers[Keys, Parameters, Paper, Advice],
        words: Words[Keys, Parameters, Paper, Advice],
        sensitive: Sequence[str],  # the study keys that the sensitivity chart varies
        # The plan for the units in service, given the resampled parameters.
        plan: Callable[[Answer[Keys, Parameters, Paper, Advice], Sequence[Parameters]], Plan | None] = lambda *_: None,
        today: Callable[[Answer[Keys, Parameters, Paper, Advice]], Practice | None] = lambda _: None,
        rank: Callable[[Mapping[str, Any]], Rank] = lambda result: rank_against("running to failure", result),
        may_be_never: bool = True,  # whether the decision can be None, which means no preventive work
    ) -> None:
        self.keys, self.sensitive, self.may_be_never = keys, sensitive, may_be_never
        self.basis, self.answer, self.plan, self.today = numbers.basis, numbers.answer, plan, today
        self.decide, self.cost_of, self.reconsider = numbers.decide, numbers.cost_of, numbers.reconsider
        self.quantities, self.summary, self.warnings = words.quantities, words.summary, words.warnings
        self.passages, self.rank = words.PASSAGES, rank

    def answer_in(self, result: Result) -> Answer[Keys, Parameters, Paper, Advice]:
        """The typed answer behind a result of this model."""
        if result.model != (name := self.keys.__name__.lower()):
            raise InputError(f"this needs a result of the {name} model, but was given one of the {result.model} model")
        return result._answer


def fit_in(result: Result, kind: type[Kind]) -> Kind:
    if (fit := result._answer.fit(kind)) is None:
        raise InputError(f"this needs a table of {kind.__name__.removesuffix('Fit').lower()}, but the study has none")
    return fit


AnyQuestion = Question[Any, Any, Any, Any]
