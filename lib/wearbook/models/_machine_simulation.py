"""Simulate many machines under a plan, stop by stop. Arrays have a row for each part and a column for each machine.

Most of the cost is known exactly: it is what the parts would cost if planned stops were free. Only the excess is
simulated: the planned stops, and a penalty for each life that ends before or after its best age.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wearbook.models._laws import AnyLaw
from wearbook.models._numerics import Array

_GRID = 4096
_SHARES = np.arange(_GRID) / _GRID
_HAZARDS = -np.log1p(-_SHARES - 0.5 / _GRID)  # the cumulative hazards of equally likely lives
_SURE = 30.0  # a cumulative hazard that no part survives
_TIE = 1 + 1e-9  # a job that is due within rounding error of a stop is done at that stop


class Tables(NamedTuple):
    """Each part's lifetime distribution, on a grid with equal steps of age / (age + median)."""

    ages: Array
    hazard: Array  # cumulative
    served: Array  # the mean time in service up to each age
    lives: Array  # equally likely lives, to draw from
    best_age: Array  # if a planned stop were free; inf for never
    best_cost: Array
    penalty: Array  # for a life that ends at each age
    mean: Array

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, laws: Sequence[AnyLaw], planned: Array, failure: Array) -> "Tables":
        """Tabulate each part. `failure` includes the cost of the stop."""
        return cls(*map(np.array, zip(*map(_tabulated, laws, planned, failure), strict=True)))

    def until(self, ages: Array) -> tuple[Array, Array]:
        """Each part's probability of failing by its entry in `ages`, and its mean time in service until then."""
        hazard, served = ([*map(np.interp, ages, self.ages, values)] for values in (self.hazard, self.served))
        return np.where(np.isinf(ages), 1, -np.expm1(np.negative(hazard))), np.where(np.isinf(ages), self.mean, served)

    def costs(self, planned: Array, failure: Array) -> Array:
        """The cost rate of replacing each part separately, at each age of the grid."""
        with np.errstate(divide="ignore"):
            return (failure[:, None] - (failure - planned)[:, None] * np.exp(-self.hazard)) / self.served


def _tabulated(law: AnyLaw, planned: float, failure: float) -> tuple[Array, ...]:
    ages = float(law.age_at(np.log(2))) * _SHARES / (1 - _SHARES)
    hazard = np.append(0, np.nan_to_num(law.cumulative_hazard(ages[1:]), nan=_SURE).clip(0, _SURE))
    survival = np.exp(-hazard)
    served = np.append(0, np.cumsum(np.diff(ages) * (survival[1:] + survival[:-1]) / 2 * (hazard[:-1] < _SURE)))
    spent = failure - (failure - planned) * survival
    at, mean = np.argmin(spent / served), max(float(law.mean()), served[-1] * (1 - 1e-4))
    pays = spent[at] / served[at] < failure / max(mean, served[-1]) * (1 - 1e-5)
    best, cost = (ages[at], spent[at] / served[at]) if pays else (np.inf, failure / mean)
    early = (spent - cost * served) / np.maximum(survival, 1e-4)
    late = (failure - planned) * (hazard - hazard[at]) - cost * (ages - ages[at])
    lives = np.interp(_HAZARDS, hazard, ages)
    return ages, hazard, served, lives, best, cost, np.where(ages > best, late, early), mean


class Rule(NamedTuple):
    replace_at: Array
    join_from: Array
    stop_interval: float | None = None

    def next_stop(self, ages: Array, lives: Array, since: Array) -> tuple[Array, Array, Array]:
        """The time to each machine's next stop, whether a failure causes the stop, and which parts are replaced.

        `since` is the time since the last scheduled stop. A scheduled stop at which no part is due is skipped.
        """
        left, to_join = lives - ages, self.join_from - ages
        if interval := self.stop_interval:
            planned = np.maximum(np.ceil((to_join.min(axis=0) + since) / interval / _TIE), 1) * interval - since
        else:
            planned = np.maximum((self.replace_at - ages).min(axis=0), 0)
        failure = left.min(axis=0)
        wait = np.minimum(failure, planned)
        return wait, failure < planned, np.minimum(left, to_join, out=left) <= wait * _TIE

    def since_schedule(self, since: Array, wait: Array, is_failure: Array) -> Array:
        """The new value of `since`, after a stop."""
        return np.where(is_failure, (since + wait) % self.stop_interval, 0) if self.stop_interval else since


class Machines:
    def __init__(self, tables: Tables, stop_cost: float, rule: Rule, count: int, rng: np.random.Generator) -> None:
        """Start the parts at steady-state ages, so that a part with a long life does not need a long simulation."""
        self.tables, self.stop_cost, self.rng = tables, stop_cost, rng
        self.ages, self.lives = np.empty((2, len(tables.ages), count))
        for part, (ages, hazard, served) in enumerate(zip(tables.ages, tables.hazard, tables.served, strict=True)):
            most = np.interp(rule.join_from[part], ages, served) * (1 - 1e-4)
            self.ages[part] = np.interp(most * rng.random(count), served, ages)
            reached = np.interp(self.ages[part], ages, hazard) + rng.exponential(size=count)
            self.lives[part] = np.maximum(np.interp(reached, hazard, ages), self.ages[part])
        self.since = rng.random(count) * (rule.stop_interval or 0)

    def run(self, rule: Rule, stops: int, counting: bool = False) -> tuple[Array, Array, Array]:
        """Each machine's time and its cost above `Tables.best_cost`, and the total counts for each part.

        The counts are the part's failures, its planned replacements, and the planned stops that it caused.
        """
        tables, (parts, count) = self.tables, self.ages.shape
        ages, lives, penalties = self.ages.ravel(), self.lives.ravel(), tables.penalty.ravel()
        (time, excess), tallies = np.zeros((2, count)), np.zeros((3, parts))
        for _ in range(stops):
            wait, is_failure, replaced = rule.next_stop(self.ages, self.lives, self.since)
            self.ages += wait
            time += wait
            self.since = rule.since_schedule(self.since, wait, is_failure)
            excess += (0 if rule.stop_interval else self.stop_cost) * ~is_failure
            ended = np.flatnonzero(replaced)
            part = ended // count
            age, row = ages.take(ended), part * _GRID
            failed = lives.take(ended) <= age * _TIE
            place = np.minimum(_GRID * age / (age + tables.ages[:, _GRID // 2].take(part)), _GRID - 1.001)
            cell = place.astype(int)
            below = penalties.take(row + cell)
            penalty = below + (place - cell) * (penalties.take(row + cell + 1) - below)
            penalty *= ~failed | (age > tables.best_age.take(part))  # a failure wastes no life
            excess += np.bincount(ended - part * count, penalty, count)
            if counting:
                forced = age * _TIE >= rule.replace_at.ravel().take(part)
                tallies += [np.bincount(part, each, parts) for each in (failed, ~failed, forced)]
            ages[ended] = 0
            lives[ended] = tables.lives.take(row + self.rng.integers(_GRID, size=ended.size, dtype=np.uint16))
        return time, excess, tallies
