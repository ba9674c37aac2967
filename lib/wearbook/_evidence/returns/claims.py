"""The claims still to come from units already sold."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.statistics import central_interval
from wearbook._tables.cells import Array
from wearbook.models._laws import NamedLaw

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


def forecast(field: Field, law: NamedLaw, draws: list[NamedLaw], terms: Terms) -> Outlook:
    expected, cost = field.units @ field.chances(law), terms.cost_per_claim
    ranges: list[list[float] | None] = [None] * (expected.size + 1)
    if terms.resamples and len(draws) >= terms.resamples / 2:
        futures = field.simulated(draws, np.random.default_rng([terms.seed, 3]))
        ranges = [central_interval(each.tolist(), terms.level) for each in (*futures.T, futures.sum(axis=1))]
    periods, claims = list(map(Period, field.ends, map(int, field.covered()), expected, ranges)), float(expected.sum())
    reserve = None if cost is None else cost * claims
    reserves = None if cost is None or ranges[-1] is None else [cost * each for each in ranges[-1]]
    return Outlook(int(field.units.sum()), periods, claims, ranges[-1], reserve, reserves)
