"""Our model of inspection for a hidden failure, for any lifetime distribution. An overhaul gives a new machine."""

from typing import NamedTuple

import numpy as np

from wearbook.models._laws import AnyLaw
from wearbook.models._numerics import Array, first_rise

_TERMS = np.array([16, 32, 64, 128, 256, 512])  # lengths of the sum; the shortest that covers every life is used
_LAGUERRE = np.polynomial.laguerre.laggauss(12)
_MOST_AGES = 1000
_MOST_VALLEYS = 200


class Prices(NamedTuple):
    overhaul: float  # a₁
    downtime: float  # a₂
    service: float  # a₄ + a₂T_ТО, paid once, at the first inspection that finds the machine working
    diagnosis: float  # a₃ + a₂T_д, paid at every inspection that finds the machine working

    def rate(self, first: Array, inspections: Array, downtime: Array, life: float) -> Array:
        """The cost rate, from the probability of passing the `first` inspection and the means of one cycle."""
        paid = self.overhaul + self.service * first + self.diagnosis * (inspections - 1) + self.downtime * downtime
        return paid / (life + downtime)


@np.errstate(all="ignore")
def even_cycle(law: AnyLaw, interval: Array) -> tuple[Array, Array, Array]:
    """S(τ), n = Σ S(jτ) and nτ − μ. An integral replaces the tail of the sum, or the whole sum for a very short τ."""
    interval, life = np.asarray(interval, float), float(law.mean())
    terms = _TERMS[np.argmax(np.append(law.cumulative_hazard(interval.min() * _TERMS[:-1]) > 36, True))]
    hazards = law.cumulative_hazard(interval[..., None] * np.arange(1, terms + 1))
    survival, last = np.exp(-hazards), terms * interval
    length = interval * (1 + survival.sum(axis=-1) - survival[..., -1] / 2)
    if survival[..., -1].max() > 1e-12:
        beyond = law.age_at(np.minimum(hazards[..., -1:], 30) + _LAGUERRE[0]) @ _LAGUERRE[1] - last
        length = np.where(survival[..., -1] > 0.01, life + interval / 2, length + survival[..., -1] * beyond)
    return survival[..., 0], length / interval, length - life


def even_cost(prices: Prices, law: AnyLaw, interval: Array) -> Array:
    return prices.rate(*even_cycle(law, interval), float(law.mean()))


@np.errstate(all="ignore")
def best_even(prices: Prices, law: AnyLaw, cap: float | None) -> tuple[float, float, bool]:
    """The cheapest interval, its cost, and whether it is capped. At most `cap` of intervals may end in a failure."""
    life, longest = float(law.mean()), np.inf
    if cap:
        longest = first_rise(lambda interval: 1 / even_cycle(law, interval or life * 1e-12)[1] - cap, cap * life)
    # A narrow distribution gives the cost many local minima, so start with a grid that covers the whole life.
    guess = np.sqrt(2 * prices.diagnosis * life / max(prices.downtime, 1e-300))
    top = min(float(law.age_at(20.0)), longest)
    intervals = np.geomspace(min(guess, life, top) / 4, top, 60)
    # Each of those minima is an interval at which the k-th inspection comes just after most failures.
    early, late = law.age_at(np.array([0.1, 2.3]))
    turns = np.arange(1, min(life / (late - early), _MOST_VALLEYS))
    valleys = np.outer(law.age_at(np.array([0.5, 1, 1.5, 2, 3, 4, 6, 9])), 1 / turns)
    intervals = np.union1d(intervals, valleys[valleys < top])
    costs = even_cost(prices, law, intervals)
    dips = np.flatnonzero((costs <= np.append(np.inf, costs[:-1])) & (costs <= np.append(costs[1:], np.inf)))
    deepest = [dip for dip in dips[np.argsort(costs[dips])][:8].tolist() if costs[dip] <= 1.05 * costs.min()]
    cost, interval = min(_foot(prices, law, intervals, dip) for dip in deepest or [0])
    if not cap and cost >= prices.downtime:
        return np.inf, prices.downtime, False
    return interval, cost, bool(interval > longest * (1 - 1e-9))


def _foot(prices: Prices, law: AnyLaw, intervals: Array, best: int) -> tuple[float, float]:
    """The lowest cost between the neighbours of `intervals[best]`, and the interval that has this cost."""
    for _ in range(5):
        intervals = np.linspace(intervals[max(best - 1, 0)], intervals[min(best + 1, intervals.size - 1)], 11)
        costs = even_cost(prices, law, intervals)
        best = int(np.argmin(costs))
    return float(costs[best]), float(intervals[best])


@np.errstate(all="ignore")
def best_ages(prices: Prices, law: AnyLaw, interval: float, cap: float | None) -> tuple[Array, float]:
    """Inspection ages until one machine in a thousand survives, and their cost rate.

    The frequency of inspections is proportional to a power of the hazard rate; for frequent inspections the best power
    is ½. The search varies the power and the frequency. The result never costs more than the best equal `interval`.
    """
    life, grid = float(law.mean()), np.union1d(0, law.age_at(np.geomspace(1e-6, 25, 2000)))
    hazard = np.diff(law.cumulative_hazard(grid)) / np.diff(grid)
    end = float(law.age_at(np.log(1000)))
    best = interval * np.arange(1, min(end / interval + 1, _MOST_AGES)), float(even_cost(prices, law, interval))
    for power in (0.25, 0.5, 0.75):
        progress = np.append(0, np.cumsum(hazard**power * np.diff(grid)))
        for step in np.interp(life, grid, progress) * interval / life * np.geomspace(0.4, 2.5, 75):
            if not 1 < progress[-1] / step < 200 * _MOST_AGES:
                continue
            ages = np.append(np.interp(np.arange(0, progress[-1], step), progress, grid), grid[-1])
            survival = np.exp(-law.cumulative_hazard(ages[:-1]))
            cost = float(prices.rate(survival[1], survival.sum(), survival @ np.diff(ages) - life, life))
            if cost < best[1] * (1 - 1e-4) and survival.sum() >= 1 / (cap or 1):
                best = ages[1 : min(int(np.searchsorted(ages, end)), _MOST_AGES) + 1], cost
    return best
