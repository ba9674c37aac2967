"""The cost of each policy under a `Process`, and the cheapest policy when the process is uncertain.

A part with the time scale Λ and the interval τ behaves like a part with the time scale 1 and the interval h = τ/Λ.
So one simulation, tabulated by h and by control limit, serves every interval and every distribution of Λ.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from wearbook.models._numerics import Array, ragged
from wearbook.models._wear_cycle import Costs, Cycle, Fates, counts_of
from wearbook.models._wear_life import Life, TwoKinds
from wearbook.models._wear_process import AGES, Parts, Process

_CELL = 0.025  # the width of a cell, in ln h
_FINEST, DENSEST = 1e-3, 1 / 200  # the shortest h simulated, and the shortest interval searched, in lives
_VISITS = 60_000  # for each process
NOISE = 0.01  # a smaller saving over running to failure is within the simulation error


@dataclass(frozen=True, eq=False)
class Belief:
    """A set of equally likely degradation models, which describes the uncertainty about wear.

    Parameters
    ----------
    processes : sequence of Process
        The possible wear processes.
    scales : sequence of sequences of Life
        For each process, the possible distributions of a part's time scale Λ, in units of time.
    seed : int
        The random seed of the simulation.
    """

    processes: Sequence[Process]
    scales: Sequence[Sequence[Life | TwoKinds]]
    seed: int = 0

    @classmethod
    def certain(cls, process: Process, scale: Life, seed: int = 0) -> "Belief":
        """Return a belief in one ``process`` and one ``scale``, as 40 copies that are simulated from ``seed``."""
        return cls([process] * 40, [[scale]] * 40, seed)

    def read_with(self, reading_error: float) -> "Belief":
        """Return a copy whose only error is this constant ``reading_error``, as a share of the total wear."""
        processes = [replace(each, reading_error=reading_error, growing_error=0.0) for each in self.processes]
        return replace(self, processes=processes)

    def lasting(self, factor: float) -> "Belief":
        """Return a copy in which every life is multiplied by ``factor``."""
        scales = [[replace(life, scale=life.scale * factor) for life in lives] for lives in self.scales]
        return replace(self, scales=scales)

    def curve(self, ages: Array) -> Array:
        """Return the median of the mean wear curves at ``ages``, which are shares of a part's time scale."""
        return np.median([np.interp(ages, AGES, process.curve) for process in self.processes], axis=0)

    @cached_property
    def medians(self) -> Array:
        """The median time scale under each model."""
        return np.array([life.quantile(0.5) for lives in self.scales for life in lives])

    @cached_property
    def limits(self) -> Array:
        """The control limits that ``best_choice`` tries, in equal steps of wear and in equal steps of life."""
        return np.unique(np.append(self.curve(np.linspace(0.1, 1, 61)[:-1]), np.linspace(0.02, 1, 50)).round(9))


class Survey(NamedTuple):
    """A cycle for each model, interval and control limit. `lives` is each model's mean life if parts run to failure."""

    intervals: Array
    limits: Array
    cycles: Cycle
    lives: Array

    @property
    def expected(self) -> Cycle:
        """The average cycle, weighted so that its cost rate is the mean of the models' cost rates."""
        weights = 1 / self.cycles.length
        return Cycle(*((column * weights).sum(axis=0, dtype=float) / weights.sum(axis=0) for column in self.cycles))

    @property
    def mean_life(self) -> float:
        return float(1 / np.mean(1 / self.lives))


class Choice(NamedTuple):
    """The best policy under a ``Belief``.

    Parameters
    ----------
    interval, limit : float
        The time between inspections (inf means run to failure), and the control limit as a share of the total wear.
    cycle : Cycle
        The cycle of one part, averaged over the models. ``cycle.cost_rate(costs)`` is the expected cost rate.
    survey : object
        The final search grid, with ``intervals``, ``limits``, and the ``expected`` cycle for each pair.
    cost_rates : ndarray
        The cost of this policy under each model, in money per unit of time.
    """

    interval: float
    limit: float
    cycle: Cycle
    survey: Survey
    cost_rates: Array


@lru_cache(maxsize=2)
def _parts(belief: Belief) -> list[Parts]:
    return [Parts(each, np.random.default_rng([belief.seed, 5, i])) for i, each in enumerate(belief.processes)]


@lru_cache(maxsize=3)
def survey(belief: Belief, centre: float, reach: float = 1, limit: float | None = None, rough: bool = False) -> Survey:
    """Simulate the intervals from `centre / reach` to `centre * reach`, at `limit` or else at `belief.limits`."""
    stride = max(round(math.log(reach) / _CELL / 16), 1)
    places = stride * np.arange(-(half := round(math.log(reach) / _CELL / stride)), half + 1)
    intervals, limits = centre * np.exp(_CELL * places), belief.limits if limit is None else np.array([limit])
    cycles, lives = [], []
    for index, (parts, scales) in enumerate(zip(_parts(belief), belief.scales, strict=True)):
        if rough and index % 4 != 2:
            continue
        rng, widest = np.random.default_rng([belief.seed, 6, index]), max(scales, key=lambda life: life.spread)
        fast, slow = widest.quantile(np.array([1e-6, 0.999])) / widest.quantile(0.5)
        medians = [float(life.quantile(0.5)) for life in scales]
        ends = intervals[0] / max(medians) / slow, intervals[-1] / min(medians) / fast
        first, last = np.log(np.clip(ends, _FINEST * parts.lives.mean(), 1.05 * parts.lives[-1])) / _CELL
        cells = np.arange(math.floor(first) - 1, math.ceil(last) + 2)
        table = _tally(parts, cells, limits, widest.spread > 2 * _CELL, _VISITS / (1 if places.size > 1 else 3), rng)
        # A part is in cell k at interval i if its Λ is near centre·exp((i − k)·_CELL).
        lags = places[:, None] - np.append(cells, cells[-1] + 1)
        edges, lags = centre * np.exp(_CELL * (np.arange(lags.min(), lags.max() + 1) + 0.5)), lags - lags.min()
        for life in scales[:: 4 if rough else 1]:
            beyond, time_beyond = life.sf(edges)[lags], life.mean_beyond(edges)[lags]
            beyond[:, [0, -1]], time_beyond[:, [0, -1]] = (0, 1), (0, life.mean)  # the end cells take the tails
            share, time = np.diff(beyond), np.diff(time_beyond)
            found = np.minimum(share @ table[0], 1), time @ table[1], time @ table[2] / intervals[:, None]
            cycles.append(np.array(found, np.float32 if len(scales) > 1 else float))
            lives.append(life.mean * parts.lives.mean())
    return Survey(intervals, limits, Cycle(*np.stack(cycles, axis=1)), np.array(lives))


def _tally(parts: Parts, cells: Array, limits: Array, mixed: bool, effort: float, rng: np.random.Generator) -> Array:
    """For each cell of h and each limit: the failure probability, the service time, and the age at the last inspection.

    If the cells will be `mixed`, each uses different parts, so that their errors cancel. Otherwise all cells use the
    same parts, so that the results are smooth.
    """
    visits_each = 1 + parts.lives.mean() / np.exp(_CELL * cells)
    visits_each = visits_each if mixed else np.full(cells.size, visits_each.mean())
    counts = np.clip(effort / cells.size / visits_each, 2, 1024).astype(int)
    cell, member = ragged(counts)
    ranks = (member + rng.random(cells.size if mixed else 1)[cell * mixed]) / counts[cell]
    intervals = np.exp(_CELL * (cells[cell] + (member * 0.618034 + rng.random()) % 1 - 0.5))
    visits = parts.visits(ranks, intervals, rng)
    bins = cell[visits.part] * (limits.size + 1) + np.searchsorted(limits, visits.highest, side="right")
    sums = [
        np.bincount(bins, weights, cells.size * (limits.size + 1)).reshape(cells.size, -1)
        for weights in (visits.failure, visits.service, visits.service * visits.survives)
    ]
    return np.cumsum(sums, axis=2)[..., :-1] / counts[:, None]


def best_choice(belief: Belief, costs: Costs, interval: float | None = None, limit: float | None = None) -> Choice:
    """Return the inspection interval and control limit with the lowest expected cost rate, by simulation.

    Parameters
    ----------
    belief : Belief
        The possible degradation models.
    costs : Costs
        The costs of a replacement, a failure and an inspection.
    interval, limit : float, optional
        A fixed time between inspections, and a fixed control limit as a share of the total wear. None is optimised.

    Returns
    -------
    Choice
        It is to run to failure if inspections save under 1%, unless both ``interval`` and ``limit`` are given.

    Examples
    --------
    >>> from wearbook.models import wear
    >>> belief = wear.Belief.certain(wear.Process.power(1.5, 0.02, "gamma"), wear.Life(1.5, speed_cv=0.3))
    >>> round(wear.best_choice(belief, wear.Costs(1, 4), interval=0.2).limit, 1)
    0.6
    """
    if interval:
        found = survey(belief, interval, 1, limit)
    else:
        life = float(np.median(belief.medians))
        longest = max(2, float(np.median([lives[0].quantile(0.95) for lives in belief.scales])) / life)
        wide = survey(belief, life * math.sqrt(longest * DENSEST), math.sqrt(longest / DENSEST), limit, rough=True)
        near = wide.intervals[
            np.argmin(wide.expected.cost_rate(costs).min(axis=1)) // 2 * 2
        ]  # even, to reuse the cache
        found = survey(belief, float(near), 2.5 * math.exp(min(np.log(belief.medians).std(), 1)), limit)
    expected = found.expected
    rates, at_failure = expected.cost_rate(costs), costs.replacement_cost + costs.failure_loss
    row, column = np.unravel_index(np.argmin(rates), rates.shape)
    if not (interval and limit) and rates[row, column] > (1 - NOISE) * at_failure / found.mean_life:
        return Choice(math.inf, 1.0, Cycle(1.0, found.mean_life, 0.0), found, at_failure / found.lives)
    own = Cycle(*(values[:, row, column].astype(float) for values in found.cycles)).cost_rate(costs)
    chosen = Cycle(*(float(values[row, column]) for values in expected))
    return Choice(float(found.intervals[row]), float(found.limits[column]), chosen, found, own)


def life_quantiles(belief: Belief, shares: Array) -> Array:
    """Quantiles of the life of parts that run to failure."""
    rng, pairs = np.random.default_rng([belief.seed, 8]), zip(_parts(belief), belief.scales, strict=True)
    return np.quantile(
        [parts.lives * life.draw(rng, parts.lives.size) for parts, lives in pairs for life in lives], shares
    )


def policy_cycle(belief: Belief, interval: float, limit: float) -> Cycle:
    """Return the cycle of one part under a given policy, by simulation.

    Parameters
    ----------
    belief : Belief
        The possible degradation models.
    interval, limit : float
        The time between inspections, and the control limit as a share of the total wear.

    Returns
    -------
    Cycle
        The average over the models, weighted so that its cost rate is the mean of their cost rates.
    """
    return Cycle(*(column.item() for column in survey(belief, interval, 1, limit).expected))


def choice_counts(belief: Belief, choice: Choice, horizon: float) -> tuple[float, float]:
    """The expected preventive replacements and failures by `horizon`, like `expected_counts` for the paper's model."""
    rng, columns = np.random.default_rng([belief.seed, 7]), []
    interval = min(choice.interval, choice.cycle.length)
    count = int(np.clip(20_000 * interval / choice.cycle.length, 20, 1000))
    for parts, scales in zip(_parts(belief), belief.scales, strict=True):
        scale = scales[len(scales) // 2].quantile((rng.permutation(count) + rng.random(count)) / count)
        steps = np.maximum(interval / scale, _FINEST * parts.lives.mean())
        visits = parts.visits((np.arange(count) + rng.random(count)) / count, steps, rng)
        kept = visits.highest < (choice.limit if choice.interval < math.inf else math.inf)
        removed = kept & visits.survives & ~np.roll(kept, -1)
        ends = (visits.age + visits.service) * scale[visits.part]
        columns.append((ends[kept], visits.failure[kept] + 1e-30, ends[removed]))
    failure_ages, failures, preventive_ages = map(np.concatenate, zip(*columns, strict=True))
    chance = choice.cycle.failure_probability  # more accurate than an estimate from these few parts
    preventives = np.full(preventive_ages.size, (1 - chance) / max(preventive_ages.size, 1))
    fates = Fates(interval, failure_ages, failures * chance / failures.sum(), preventive_ages, preventives)
    stretch = choice.cycle.length / fates.cycle().length
    fates = fates._replace(failure_ages=failure_ages * stretch, preventive_ages=preventive_ages * stretch)
    return counts_of(lambda *_: fates, choice.cycle, interval, horizon, choice.cycle.length)
