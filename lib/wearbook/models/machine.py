"""Replacement plans for the parts of one machine, which share the cost of a stop.

A plan gives each part two ages. The machine stops when a part fails or reaches its ``replace_at``. Every other part
that has reached its ``join_from`` is replaced at the same stop. Stops take no time. With a ``stop_interval``, the
machine also has free scheduled stops, and no part causes a planned stop.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wearbook.errors import InputError
from wearbook.models._laws import numbers, single_law
from wearbook.models._machine_search import Search
from wearbook.models._machine_simulation import Machines, Rule, Tables
from wearbook.models._numerics import Array
from wearbook.models.age import Optimum, _checked, optimal_age

MOST_PARTS = 200
_RARE = 0.02  # a share of a part's lives, or of its cost
_NEGLIGIBLE = 1e-3  # a share of the cost, about as large as the simulation error


class Part(NamedTuple):
    """One part of a machine.

    Parameters
    ----------
    life : scipy.stats distribution
        The lifetime distribution.
    preventive_cost, failure_cost : float
        The costs of a planned replacement and of a failure, in money, without the cost of the stop.
    """

    life: Any
    preventive_cost: float
    failure_cost: float


class Plan(NamedTuple):
    """A plan, and its long-run results for one machine. Each array has one entry for each part.

    Parameters
    ----------
    replace_at, join_from : ndarray
        The age at which the part stops the machine, and the age from which it is replaced at any stop; inf means never.
    cost_rate, standard_error : float
        The cost and its standard error, in money per unit of time. The error is 0 if the cost is exact.
    stop_rate : float
        The number of stops at which a part is replaced, per unit of time.
    failure_rates, replacement_rates, stopping_rates : ndarray
        The part's failures, its planned replacements, and the planned stops that it causes, per unit of time.
    """

    replace_at: Array
    join_from: Array
    cost_rate: float
    standard_error: float
    stop_rate: float
    failure_rates: Array
    replacement_rates: Array
    stopping_rates: Array


def separate_optima(parts: Sequence[Part], stop_cost: float, share: float = 1.0) -> Optimum:
    """Return the best replacement age and cost rate of each part, if each part is planned separately.

    Parameters
    ----------
    parts : sequence of Part
        The parts of the machine.
    stop_cost : float
        The cost of one stop, in money. A failure always pays all of it.
    share : float
        The share of ``stop_cost`` that a planned replacement pays. With 0, no plan costs less than the sum.

    Returns
    -------
    Optimum
        Two arrays, with one entry for each part.
    """
    optima = [optimal_age(life, planned + share * stop_cost, failure + stop_cost) for life, planned, failure in parts]
    return Optimum(*np.transpose(optima))


def plan_cost(
    parts: Sequence[Part],
    stop_cost: float,
    replace_at: Array,
    join_from: Array,
    stop_interval: float | None = None,
    *,
    seed: int = 0,
    machines: int = 1000,
    stops: int = 300,
) -> Plan:
    """Return the long-run cost of a given plan, by simulation. The cost is exact if no part joins another's stop.

    Parameters
    ----------
    parts : sequence of Part
        The parts of the machine.
    stop_cost : float
        The cost of one stop, in money, however many parts are replaced at it.
    replace_at, join_from : array_like
        Each part's age for stopping the machine, and its age for replacement at any stop; inf means never.
    stop_interval : float, optional
        The time between scheduled stops. If it is given, ``replace_at`` is not used.
    seed, machines, stops : int
        The random seed, the number of simulated machines, and the number of stops of each machine.

    Returns
    -------
    Plan
        The plan, with its cost rate and its rates of failures and replacements.
    """
    tables, planned, failure = _tables(parts, stop_cost, stop_interval)
    replace_at, join_from = numbers(replace_at, "replace_at"), numbers(join_from, "join_from")
    if not (replace_at.shape == join_from.shape == planned.shape and (replace_at > 0).all() and (join_from >= 0).all()):
        raise InputError("give each part a `replace_at` above 0 and a `join_from` of 0 or more; inf means never")
    replace_at = np.full(planned.size, np.inf) if stop_interval else replace_at
    join_from = np.minimum(join_from, replace_at)
    if (join_from == replace_at).all() or (planned.size == 1 and not stop_interval):
        failed, served = tables.until(replace_at)
        failures, jobs = failed / served, (1 - failed) / served
        cost, stop_rate = float(failures @ failure + jobs @ (planned + stop_cost)), float(np.sum(1 / served))
        return Plan(replace_at, join_from, cost, 0.0, stop_rate, failures, jobs, jobs)
    rule = Rule(replace_at[:, None], join_from[:, None], stop_interval)
    fleet = Machines(tables, stop_cost, rule, machines, np.random.default_rng([seed, 14]))
    fleet.run(rule, stops // 2)
    time, excess, counts = fleet.run(rule, stops, counting=True)
    rate = excess.sum() / time.sum()
    error = float(np.std(excess - rate * time) / time.mean() / math.sqrt(machines))
    cost = float(tables.best_cost.sum() + rate)
    return Plan(replace_at, join_from, cost, error, stops / time.mean(), *counts / time.sum())


def optimal_plan(parts: Sequence[Part], stop_cost: float, stop_interval: float | None = None, *, seed: int = 0) -> Plan:
    """Return the cheapest plan that a search by simulation finds, with two ages for each part.

    Parameters
    ----------
    parts : sequence of Part
        The parts of the machine, from 1 to 200.
    stop_cost : float
        The cost of one stop, in money, however many parts are replaced at it.
    stop_interval : float, optional
        The time between scheduled stops, which are free.
    seed : int
        The random seed. Another seed can give different ages with almost the same cost.

    Returns
    -------
    Plan
        The plan, with its cost rate and its rates of failures and replacements.

    Examples
    --------
    >>> from scipy.stats import weibull_min
    >>> from wearbook.models.machine import Part, optimal_plan
    >>> parts = [Part(weibull_min(3, scale=1000), 100, 1500), Part(weibull_min(2.5, scale=1500), 150, 2000)]
    >>> round(optimal_plan(parts, stop_cost=300).cost_rate, 1)
    1.7
    """
    tables, planned, failure = _tables(parts, stop_cost, stop_interval)

    def costed(replace_at: Array, join_from: Array) -> Plan:
        return plan_cost(parts, stop_cost, replace_at, join_from, stop_interval, seed=seed)

    alone, costs = separate_optima(parts, stop_cost)
    alone = np.full(alone.size, np.inf) if stop_interval else alone
    simple = costed(alone, alone)
    simple = simple if stop_interval else simple._replace(cost_rate=float(costs.sum()))
    if np.isinf(tables.best_age).all() or not (stop_interval or (stop_cost and len(parts) > 1)):
        return simple
    found = Search(tables, stop_cost, stop_interval, seed).best(planned, failure)
    found[:, _not_worth_planning(tables, failure)] = np.inf
    # A planner reads the ages to three significant figures, so compute the cost of the rounded ages.
    best = costed(*np.vectorize(lambda age: float(f"{age:.3g}"))(found))
    # The search cannot tune a `replace_at` that is rarely reached. Try raising it to the part's own best age.
    is_rare = best.stopping_rates < _RARE * (best.failure_rates + best.replacement_rates)
    if (later := is_rare & (alone > best.replace_at)).any():
        relaxed = costed(np.where(later, [float(f"{age:.3g}") for age in alone], best.replace_at), best.join_from)
        best = relaxed if relaxed.cost_rate < best.cost_rate * (1 + _NEGLIGIBLE) else best
    return best if best.cost_rate < simple.cost_rate else simple


def _not_worth_planning(tables: Tables, failure: Array) -> Array:
    """The parts that age so little that planning all of them would save only a negligible share of the cost."""
    gains = failure / tables.mean - tables.best_cost
    weak = np.flatnonzero(gains < _RARE * tables.best_cost)
    weak = weak[np.argsort(gains[weak])]
    return weak[np.cumsum(gains[weak]) < 2 * _NEGLIGIBLE * tables.best_cost.sum()]


def _tables(parts: Sequence[Part], stop_cost: float, stop_interval: float | None) -> tuple[Tables, Array, Array]:
    """Check the input. Return the tables, each part's planned cost, and its failure cost including the stop."""
    if not 0 < len(parts) <= MOST_PARTS:
        raise InputError(f"there are {len(parts):,} parts: give 1 to {MOST_PARTS}")
    if not 0 <= stop_cost < math.inf or not (stop_interval is None or 0 < stop_interval < math.inf):
        raise InputError("give a finite `stop_cost` of 0 or more, and a finite `stop_interval` above 0 or None")
    lives, *costs = zip(*parts, strict=True)
    planned, failure, _ = _checked(costs[0], costs[1], 0)
    tables = Tables.of(list(map(single_law, lives)), planned, failure + stop_cost)
    if not np.isfinite(tables.penalty).all():
        raise InputError("the numbers are too large or too small to compute the cost: check the lives and the units")
    return tables, planned, failure + stop_cost
