"""The claims still to come from units already sold."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearbook.models._laws import Law

_MOST_PERIODS, _MOST_AGES = 120, 200


class Field(NamedTuple):
    """Units that have not been returned and are still under warranty, by their present age."""

    ages: NDArray[Any]
    units: NDArray[Any]
    term: float
    period: float

    @classmethod
    def of(cls, ages: NDArray[Any], survivors: NDArray[Any], term: float, period: float) -> "Field":
        covered = (ages < term * (1 - 1e-9)) & (survivors > 0)
        ages, survivors = ages[covered], survivors[covered]
        distinct, group = np.unique(ages, return_inverse=True)
        if distinct.size > _MOST_AGES:
            group = np.unique((ages / term * _MOST_AGES + 1e-9).astype(int), return_inverse=True)[1]
        units = np.bincount(group, survivors)
        period *= max(np.ceil((term - ages.min(initial=term)) / period / _MOST_PERIODS - 1e-9), 1)
        return cls(np.bincount(group, ages * survivors) / units, units, term, period)

    @property
    def ends(self) -> NDArray[Any]:
        """The time from now to the end of each period, until the last warranty runs out."""
        periods = np.ceil((self.term - self.ages.min(initial=self.term)) / self.period - 1e-9)
        return self.period * np.arange(1, periods + 1)

    def covered(self) -> NDArray[Any]:
        """How many of today's units each period begins with time left on their warranty."""
        return (self.ages + (self.ends - self.period)[:, None] < self.term * (1 - 1e-9)) @ self.units

    def chances(self, law: Law) -> NDArray[Any]:
        """For each age and each period, the chance that a unit working today is returned in it."""
        later = self.ages[:, None] + np.append(0, self.ends)
        later = np.where(later < self.term * (1 - 1e-9), later, self.term)
        with np.errstate(over="ignore", divide="ignore"):
            hazard = np.minimum(law.cumulative_hazard(later), 1e300)
        return np.diff(-np.expm1(hazard[:, :1] - hazard))

    def simulated(self, laws: list[Law], rng: np.random.Generator) -> NDArray[Any]:
        """For each law, the claims of each period in one possible future."""
        futures = []
        for law in laws:
            chances = np.pad(self.chances(law), ((0, 0), (0, 1)))  # the last outcome, no claim, takes what is left
            futures.append(rng.multinomial(self.units.astype(np.int64), chances * (1 - 1e-12))[:, :-1].sum(axis=0))
        return np.array(futures)
