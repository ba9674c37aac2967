"""Forecast a fleet's work over the horizon, by simulating the fleet many times under each draw from the fit."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from wearbook._studies.common.keys import Planned, known
from wearbook._studies.common.plan import Forecast, Period
from wearbook.models._numerics import Array

PERIODS = 12
MOST_ROUNDS = 3000  # with more jobs than this on one unit, the long-run cost is enough
_STEPS, _MOST_STEPS = 1e6, 5e6  # the total of simulated steps: usually, and for a large fleet
_FEWEST_RUNS = 200  # of the whole fleet, under all draws together
_MANY_SPARES = 100  # from this many spares, a normal approximation is used


class Jobs(NamedTuple):
    """One round of work. The cost and the counts are arrays with an entry for each owner, or scalars."""

    owner: Array  # indices of the simulated units
    time: Array  # from now
    cost: Array
    failures: Array = 0
    replacements: Array = 0  # planned
    inspections: Array = 0
    used: Array = ()  # for a machine: a row for each of its parts, true where the owner needs a new one


Simulation = Callable[[int, Array, np.random.Generator], Iterable[Jobs]]  # takes a draw's index, and the units


def forecast(
    study: Planned, simulate: Simulation, laws: int, counts: Array, rounds: float, parts: Sequence[str] = ()
) -> Forecast | None:
    """`rounds` is the approximate number of jobs on one unit. A sample of units represents a large fleet."""
    if rounds > MOST_ROUNDS:
        return None
    horizon, rng, total, rounds = known(study.horizon), np.random.default_rng([study.seed, 9]), counts.sum(), rounds + 1
    chosen = np.unique(np.linspace(0, laws - 1, int(np.clip(5000 / rounds, 10, 100))).round().astype(int))
    fewest = math.ceil(_FEWEST_RUNS / chosen.size)
    size = int(min(total, max(_MOST_STEPS / (fewest * chosen.size * rounds), 20)))
    runs, weight = int(np.clip(_STEPS / (chosen.size * size * rounds), fewest, 40_000 / chosen.size)), total / size
    work, totals = np.zeros((4, PERIODS)), np.zeros((2 + len(parts), chosen.size, runs))
    for row, law in enumerate(chosen):
        units = np.searchsorted(np.cumsum(counts), (np.arange(size) + rng.uniform(0.01, 0.99)) * weight)
        for jobs in simulate(law, np.tile(units, runs), rng):
            within = jobs.time <= horizon * (1 + 1e-12)
            owner, time, *amounts = (np.broadcast_to(each, within.shape)[within] for each in jobs[:-1])
            period = np.clip(np.ceil(time / horizon * PERIODS - 1e-9) - 1, 0, PERIODS - 1).astype(int)
            work += [np.bincount(period, each, PERIODS) for each in amounts]
            needs = amounts[0], 1.0 * amounts[1] + amounts[2], *(used[within] for used in jobs.used)
            totals[:, row] += [np.bincount(owner // size, each, runs) for each in needs]
    cost, failures, replacements, inspections = work * weight / (chosen.size * runs)
    planned = inspections if study.model == "inspection" else replacements
    budget, *enough = (_enough(each, weight, study.confidence, totals[1].mean()) for each in totals)
    spares, *by_part = (max(math.ceil(each - 1e-9), 0) for each in enough)
    ends = horizon * np.arange(1, PERIODS + 1) / PERIODS
    periods = zip(ends, failures, planned, cost, strict=True)
    found = Forecast(
        failures=failures.sum(),
        planned=planned.sum(),
        inspections=inspections.sum(),
        cost=cost.sum(),
        spares=spares,
        budget=budget,
        periods=[Period(until=a, failures=b, planned=c, cost=d) for a, b, c, d in periods],
    )
    if parts:
        needed = zip(parts, weight * totals[2:].mean(axis=(1, 2)), by_part, strict=True)
        found["parts"] = [{"part": name, "expected": mean, "spares": stock} for name, mean, stock in needed]
    return found


def _enough(totals: Array, weight: float, confidence: float, spares: float) -> float:
    """A quantile of the runs (a row for each draw). Fit error scales with `weight`, and chance with its square root."""
    if weight == 1 and (spares < _MANY_SPARES or totals.size > 2000):
        return float(np.quantile(totals, confidence, method="inverted_cdf"))
    chance = totals.var(axis=1, ddof=1).mean()
    doubt = max(totals.mean(axis=1).var() - chance / totals.shape[1], 0)
    return float(weight * totals.mean() + ndtri(confidence) * math.sqrt(weight**2 * doubt + weight * chance))
