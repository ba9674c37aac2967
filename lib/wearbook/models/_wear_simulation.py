"""The wear paper's method: Monte Carlo simulation, for many control limits on the same parts."""

import math
from typing import NamedTuple

import numpy as np

from wearbook.models._numerics import Array
from wearbook.models._wear_cycle import Costs
from wearbook.models._wear_life import Life

_CHUNK = 1 << 18  # parts in memory at once, whatever `runs` is
_MOST_GROUPS = 2000


class Simulation(NamedTuple):
    """The results of a simulation, with one entry for each control limit.

    Parameters
    ----------
    cost_rate, standard_error : ndarray
        The total cost divided by the total time, and its standard error, in money per unit of time.
    """

    cost_rate: Array  # total cost over total time
    standard_error: Array


def simulate(
    life: Life,
    costs: Costs,
    interval: float,
    ratios: Array,
    runs: int = 100_000,
    seed: int = 0,
    reading_error: float = 0.0,
) -> Simulation:
    """Return the cost rate of each control limit by the paper's method, Monte Carlo simulation.

    Parameters
    ----------
    life : Life
        The lifetime distribution.
    costs : Costs
        The costs of a replacement, a failure and an inspection.
    interval, reading_error : float
        The time τ between inspections, and the standard deviation of a reading as a share of the total wear.
    ratios : array_like
        The control limits, each as a share r of the life (see ``life_ratio``).
    runs, seed : int
        The number of simulated parts, and the random seed.

    Returns
    -------
    Simulation
        The cost rates and their standard errors, in the order of ``ratios``.
    """
    rng = np.random.default_rng(seed)
    ordered, places = np.unique(np.asarray(ratios, float), return_inverse=True)
    totals = np.zeros((5, ordered.size))
    for done in range(0, runs, _CHUNK):
        ages = life.draw(rng, min(_CHUNK, runs - done)) / interval  # lives, counted in intervals
        if reading_error:
            totals += _with_error(ages, ordered**life.wear_exponent, costs, life.wear_exponent, reading_error, rng)
        else:
            totals += _without_error(np.sort(ages), ordered, costs)
    cost, time, cost_squared, product, time_squared = totals[:, places]
    rate = cost / time
    scatter = np.maximum(cost_squared - 2 * rate * product + rate**2 * time_squared, 0)  # the delta method
    return Simulation(rate / interval, np.sqrt(scatter * runs / max(runs - 1, 1)) / time / interval)


def _sums(costs: Costs, failed: Array, due: Array, parts: Array, time: Array, time_squared: Array) -> Array:
    """Σc, Σt, Σc², Σct and Σt² for groups of parts that end at inspection `due`, or fail just before it."""
    cost = costs.replacement_cost + costs.failure_loss * failed + costs.inspection_cost * (due - failed)
    return np.array([parts * cost, time, parts * cost**2, cost * time, time_squared])


def _without_error(lives: Array, ratios: Array, costs: Costs) -> Array:
    """Lives with the same outcome are adjacent when sorted, so cumulative sums give the totals of each group."""
    time, time_squared = np.append(0, np.cumsum(lives)), np.append(0, np.cumsum(lives**2))
    totals = np.empty((5, ratios.size))
    for index, ratio in enumerate(ratios):
        due = np.arange(1.0, min(math.ceil(lives[-1] * ratio), _MOST_GROUPS) + 1)
        opens = (due - 1) / ratio
        start, split, end = np.searchsorted(lives, [opens, np.maximum(due, opens), due / ratio], side="right")
        saved = end - split
        groups = _sums(
            costs, 1, due, split - start, time[split] - time[start], time_squared[split] - time_squared[start]
        )
        groups += _sums(costs, 0, due, saved, saved * due, saved * due**2)
        longest = lives[end[-1] :]
        due = np.ceil(longest * ratio)
        ended = np.minimum(longest, due)
        totals[:, index] = groups.sum(axis=1) + _sums(costs, longest <= due, due, 1, ended, ended**2).sum(axis=1)
    return totals


def _with_error(
    lives: Array, limits: Array, costs: Costs, exponent: float, error: float, rng: np.random.Generator
) -> Array:
    """A reading removes the part under every limit that it reaches, so one pass serves all the limits."""
    changes = np.zeros((5, limits.size + 1))

    def settle(first: Array, end: Array, sums: Array) -> None:
        for change, weights in zip(changes, sums, strict=True):
            change += np.bincount(first, weights, change.size) - np.bincount(end, weights, change.size)

    # No reading is seven standard deviations too high, so earlier inspections need not be drawn.
    done = np.floor(lives * max(limits[0] - 7 * error, 0) ** (1 / exponent))
    settled = np.zeros(lives.size, int)
    while lives.size:
        due = done[:, None] + np.arange(1, min(max(_CHUNK // lives.size, 1), math.ceil((lives - done).max())) + 2)
        readings = (due / lives[:, None]) ** exponent + rng.normal(0, error, due.shape)
        readings[due >= lives[:, None]] = -np.inf
        levels = np.maximum.accumulate(np.column_stack([settled, np.searchsorted(limits, readings, "right")]), axis=1)
        rose = levels[:, 1:] > levels[:, :-1]
        settle(levels[:, :-1][rose], levels[:, 1:][rose], _sums(costs, 0, due[rose], 1, due[rose], due[rose] ** 2))
        done, settled = due[:, -1], levels[:, -1]
        failed = done >= lives
        ended = lives[failed]
        settle(settled[failed], np.full(ended.size, limits.size), _sums(costs, 1, np.ceil(ended), 1, ended, ended**2))
        running = ~failed & (settled < limits.size)
        lives, done, settled = lives[running], done[running], settled[running]
    return np.cumsum(changes, axis=1)[:, :-1]
