"""Failure histories of repaired units, and what they show before any rate is fitted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from wearbook._evidence.common.table import Table
from wearbook._tables.cells import Array

Cumulative = Callable[[Array], Array]  # age -> expected failures of one unit so far

# Added to each resample's count, as in the exact upper limit of a Poisson mean. A low count understates its variance.
SPARE_FAILURE = 1
_MOST_GROUPS = 500


class Rated(Protocol):
    def cumulative(self, ages: Array) -> Array: ...
    def rate(self, ages: Array) -> Array: ...


@dataclass(frozen=True)
class Histories:
    """Ages are shares of `span`, the longest observation, so that no fit depends on the unit of time."""

    span: float
    ends: Array  # where each unit's observation stops, rising
    ages: Array  # of all failures, rising
    unit: Array  # each failure's place in `ends`
    starts: Array  # where each unit's observation begins
    life: Array  # one number for all the periods in which one unit was observed between two renewals

    @classmethod
    def of(cls, table: Table) -> "Histories":
        """The table is sorted by history and time. A history of zero length is left out."""
        label, time, failed = table.columns["history"], table.columns["time"], table.columns["event"] == 1
        last = np.append(label[1:] != label[:-1], True)
        unit, starts, ends = np.cumsum(last) - last, table.columns["since"][last], time[last]
        order = np.flatnonzero(ends > starts)[np.argsort(ends[ends > starts], kind="stable")]
        place, span = np.full(ends.size, -1), float(ends[order].max(initial=0))
        place[order] = np.arange(order.size)
        failed = failed & (place[unit] >= 0)
        rising = np.argsort(time[failed], kind="stable")
        names = table.columns["unit"][last]
        life = np.cumsum(np.append(True, (names[1:] != names[:-1]) | (starts[1:] < ends[:-1]) | (starts[1:] == 0)))
        ages, places = time[failed][rising] / span, place[unit[failed]][rising]
        return cls(span, ends[order] / span, ages, places, starts[order] / span, life[order])

    def over(self, cumulative: Cumulative) -> Array:
        """The increase of a function of age over each unit's observation."""
        gains, late = np.array(cumulative(self.ends)), self.starts > 0
        gains[late] -= cumulative(self.starts[late])
        return gains

    def gain_within(self, law: Rated) -> float:
        """The gain in log-likelihood over a constant rate, if each unit has its own rate multiplier."""
        totals, times = (np.bincount(self.life, self.over(each)) for each in (law.cumulative, lambda ages: ages))
        own = self.life[self.unit]
        return float(np.log(law.rate(self.ages) * times[own] / totals[own]).sum())

    @cached_property
    def edges(self) -> tuple[Array, Array]:
        """The sorted ages at which units leave observation or enter it late, and the net number leaving at each."""
        late = self.starts[self.starts > 0]
        ages, places = np.unique(np.append(self.ends, late), return_inverse=True)
        return ages, np.bincount(places, np.append(np.ones(self.ends.size), -np.ones(late.size)))

    @cached_property
    def counts(self) -> Array:
        """Failures of each unit."""
        return np.bincount(self.unit, minlength=self.ends.size)

    def watched(self, ages: Array) -> Array:
        """How many units were under observation at each age."""
        return np.searchsorted(np.sort(self.starts), ages, side="right") - np.searchsorted(self.ends, ages)

    def expected(self, cumulative: Cumulative, ages: Array) -> Array:
        """Failures that a rate predicts for all units together, up to each age."""
        edges, leaving = self.edges
        passed = np.searchsorted(edges, ages)
        finished = np.append(0, np.cumsum(leaving * cumulative(edges)))[passed]
        return finished + (leaving.sum() - np.append(0, np.cumsum(leaving))[passed]) * cumulative(ages)

    def mean_cumulative(self, ages: Array) -> Array:
        """Nelson's estimate of the failures of one unit up to each age."""
        steps = np.append(0, np.cumsum(1 / self.watched(self.ages)))
        return steps[np.searchsorted(self.ages, ages, side="right")]


def trend(histories: Histories) -> tuple[float, float]:
    """Laplace's statistic, positive if failures become more frequent, and its two-sided p-value.

    Each unit is compared with itself, over all its windows, so differences between units do not create a trend.
    """
    life, length = histories.life, histories.ends - histories.starts
    middle, total = (histories.starts + histories.ends) / 2, np.maximum(np.bincount(life, length), 1e-300)
    mean = np.bincount(life, length * middle) / total
    variance = np.bincount(life, length * ((middle - mean[life]) ** 2 + length**2 / 12)) / total
    # A failure that ends an observation has no freedom in its timing, so it is left out.
    free = histories.ages < histories.ends[histories.unit]
    if not free.any():
        return 0.0, 1.0
    own = life[histories.unit[free]]
    statistic = float((histories.ages[free] - mean[own]).sum() / np.sqrt(variance[own].sum()))
    return statistic, float(2 * ndtr(-abs(statistic)))


def greatest_gap(histories: Histories, cumulative: Cumulative) -> tuple[float, float]:
    """The age at which cumulative failures differ most from the fit, and observed minus fitted as a share of all."""
    ages, ties = np.unique(histories.ages, return_counts=True)
    gaps = (np.cumsum(ties) - ties / 2 - histories.expected(cumulative, ages)) / histories.ages.size
    worst = np.argmax(np.abs(gaps))
    return float(ages[worst]), float(gaps[worst])


def drawn_units(units: int, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
    """Each unit's group, and each group's weight in `count` resamples. Only a large fleet has to share groups.

    A bootstrap of few units is too narrow. Drawing slightly fewer, with more weight, widens it as Student's t does.
    """
    groups = min(units, _MOST_GROUPS)
    drawn = round((groups - 1) * (ndtri(0.95) / stdtrit(groups - 1, 0.95)) ** 2)
    weights = rng.multinomial(drawn, np.full(groups, 1 / groups), count) * groups / drawn
    return rng.permutation(units) % groups, weights
