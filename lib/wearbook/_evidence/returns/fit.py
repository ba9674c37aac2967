"""Fit warranty returns, to get the current reliability, the future claims, and a reserve for those claims."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.statistics import central_interval, excess_spread
from wearbook._evidence.common.table import Fit, Table
from wearbook._evidence.lives.choice import Ranking, ranked_laws, resampled_laws
from wearbook._evidence.lives.likelihood import Lives
from wearbook._evidence.lives.misfit import Misfit, misfit
from wearbook._tables.cells import Array
from wearbook.errors import InputError
from wearbook.models._laws import NamedLaw, keys_of

_MOST_PERIODS, _MOST_AGES = 120, 200


class Terms(NamedTuple):
    """The study's settings for the warranty and for the intervals."""

    term: float
    exact: bool  # whether a return failed exactly at the age given
    cost_per_claim: float | None
    seed: int
    resamples: int
    level: float


@dataclass(frozen=True)
class Period:
    until: float
    under_warranty: int
    claims: float
    claims_interval: list[float] | None


@dataclass(frozen=True)
class Outlook:
    under_warranty: int
    forecast: list[Period]
    claims: float
    claims_interval: list[float] | None
    reserve: float | None
    reserve_interval: list[float] | None


class Field(NamedTuple):
    """Units that have not been returned and are still under warranty, by their present age."""

    ages: Array
    units: Array
    term: float
    period: float

    @classmethod
    def of(cls, ages: Array, survivors: Array, term: float, period: float) -> "Field":
        covered = (ages < term * (1 - 1e-9)) & (survivors > 0)
        ages, survivors = ages[covered], survivors[covered]
        distinct, group = np.unique(ages, return_inverse=True)
        if distinct.size > _MOST_AGES:
            group = np.unique((ages / term * _MOST_AGES + 1e-9).astype(int), return_inverse=True)[1]
        units = np.bincount(group, survivors)
        period *= max(np.ceil((term - ages.min(initial=term)) / period / _MOST_PERIODS - 1e-9), 1)
        return cls(np.bincount(group, ages * survivors) / units, units, term, period)

    @property
    def ends(self) -> Array:
        """The time from now to the end of each period, until the last warranty runs out."""
        periods = np.ceil((self.term - self.ages.min(initial=self.term)) / self.period - 1e-9)
        return self.period * np.arange(1, periods + 1)

    def covered(self) -> Array:
        """How many of today's units are still under warranty at the start of each period."""
        return (self.ages + (self.ends - self.period)[:, None] < self.term * (1 - 1e-9)) @ self.units

    def chances(self, law: NamedLaw) -> Array:
        """For each age and each period, the chance that a unit working today is returned in it."""
        later = self.ages[:, None] + np.append(0, self.ends)
        later = np.where(later < self.term * (1 - 1e-9), later, self.term)
        with np.errstate(over="ignore", divide="ignore"):
            hazard = np.minimum(law.cumulative_hazard(later), 1e300)
        return np.diff(-np.expm1(hazard[:, :1] - hazard))

    def simulated(self, laws: list[NamedLaw], rng: np.random.Generator) -> Array:
        """For each distribution, one simulation of the claims in each period."""
        futures = []
        for law in laws:
            chances = np.pad(self.chances(law), ((0, 0), (0, 1)))  # the last outcome, no claim, takes what is left
            futures.append(rng.multinomial(self.units.astype(np.int64), chances * (1 - 1e-12))[:, :-1].sum(axis=0))
        return np.array(futures)


def _forecast(field: Field, law: NamedLaw, draws: list[NamedLaw], terms: Terms) -> Outlook:
    expected, cost = field.units @ field.chances(law), terms.cost_per_claim
    ranges: list[list[float] | None] = [None] * (expected.size + 1)
    if terms.resamples and len(draws) >= terms.resamples / 2:
        futures = field.simulated(draws, np.random.default_rng([terms.seed, 3]))
        ranges = [central_interval(each.tolist(), terms.level) for each in (*futures.T, futures.sum(axis=1))]
    periods, claims = list(map(Period, field.ends, map(int, field.covered()), expected, ranges)), float(expected.sum())
    reserve = None if cost is None else cost * claims
    reserves = None if cost is None or ranges[-1] is None else [cost * each for each in ranges[-1]]
    return Outlook(int(field.units.sum()), periods, claims, ranges[-1], reserve, reserves)


class Cohorts(NamedTuple):
    """The table's rows, which are in order of cohort and age."""

    cohort: Array  # each row's place in `shipped`
    since: Array  # the cohort's age on its previous row
    age: Array
    returns: Array
    shipped: Array  # one for each cohort, as are the next two
    survivors: Array
    watched: Array  # the age up to which a failure would have been returned


@dataclass(frozen=True)
class ReturnsFit(Fit):
    terms: Terms
    cohorts: Cohorts
    law: NamedLaw
    draws: Sequence[NamedLaw]  # the resamples, made once: the forecast needs them too
    outlook: Outlook
    cohort_spread: float  # how much the cohorts' rates differ, if that is significant and over 10%; otherwise 0
    misfit: Misfit | None

    @property
    def observed_up_to(self) -> float:
        return float(self.cohorts.watched.max())

    @property
    def statistics(self) -> dict[str, object]:
        return {
            "return_ages": "exact" if self.terms.exact else "interval",
            "distribution": self.law.name,
            "shape": self.law.shape,
            "scale": self.law.scale,
            **keys_of(self.law),
            "shipped": int(self.cohorts.shipped.sum()),
            "returned": int(self.cohorts.returns.sum()),
        } | asdict(self.outlook)

    @np.errstate(over="ignore")
    def reliability(self, law: NamedLaw) -> float:
        return max(float(np.exp(-law.cumulative_hazard(np.array(self.terms.term)))), 1e-100)


@np.errstate(all="ignore")
def fit_returns(table: Table, terms: Terms) -> ReturnsFit:
    cohorts = _cohorts(table, terms.term)
    if not cohorts.returns.any():
        raise table.error("a fit needs at least one return: add one, or replace `returns` with `current_reliability`")
    lives = _lives(cohorts, terms.exact)
    ranking = _ranking(lives, table)
    best = ranking.fits[0]
    draws = resampled_laws([*ranking.fits, *ranking.others], np.random.default_rng([terms.seed, 2]), terms.resamples)
    steps = (cohorts.age - cohorts.since)[cohorts.age > 0]
    field = Field.of(cohorts.watched, cohorts.survivors, terms.term, float(np.quantile(steps, 0.5, method="lower")))
    failing = cohorts.shipped * best.law.cdf(cohorts.watched)
    spread, same = excess_spread(cohorts.shipped - cohorts.survivors, failing * lives.failures / failing.sum())
    differ, outlook = spread if same < 0.01 and spread > 0.1 else 0.0, _forecast(field, best.law, draws, terms)
    return ReturnsFit(table, terms, cohorts, best.law, draws, outlook, differ, misfit(best.law, lives))


def _cohorts(table: Table, term: float) -> Cohorts:
    label, shipped, age, returns = (table.columns[key] for key in ("cohort", "shipped", "age", "returns"))
    last = np.append(label[1:] != label[:-1], True)
    cohort, since = np.cumsum(last) - last, np.where(np.roll(last, 1), 0, np.roll(age, 1))
    # Nobody returns a unit that is out of warranty, so zeros past the term do not show that it still works.
    limit = np.inf if returns[age > term * (1 + 1e-9)].any() else term
    survivors = shipped[last] - np.bincount(cohort, returns)
    return Cohorts(cohort, since, age, returns, shipped[last], survivors, np.minimum(age[last], limit))


def _lives(cohorts: Cohorts, exact: bool) -> Lives:
    lower = np.append(cohorts.age if exact else cohorts.since, cohorts.watched)
    upper = np.append(cohorts.age, np.full(cohorts.watched.size, np.inf))
    count = np.append(cohorts.returns, cohorts.survivors * (cohorts.watched > 0)).astype(float)
    return Lives(lower, upper, np.zeros(count.size), count).only(count > 0).merged()


def _ranking(lives: Lives, table: Table) -> Ranking:
    """The Weibull, unless the returns reject it. If no shape can be estimated, a constant rate."""
    for name in ("auto", "exponential"):
        with suppress(InputError):
            return ranked_laws(name, lives)
    raise table.error("every unit was returned in its first period, which cannot be fitted: check the numbers shipped")
