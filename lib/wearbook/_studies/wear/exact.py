"""A wear study under the paper's degradation model: its exact cost, and fast approximations for resamples."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from wearbook._evidence.readings.power import PowerWear
from wearbook._studies.wear.keys import Wear
from wearbook._text.words import number
from wearbook.errors import InputError
from wearbook.models import wear as model

_MOST_INSPECTIONS_IN_A_LIFE = 100_000


class Problem(NamedTuple):
    """The arguments of `best_policy`."""

    life: model.Life
    costs: model.Costs
    interval: float | None
    ratio: float | None
    reading_error: float


def limit_at(study: Wear, law: PowerWear, ratio: Any) -> Any:
    return model.control_limit(ratio, law.wear_exponent, study.failure_limit, law.initial_value)


def costs_in(study: Wear) -> model.Costs:
    return model.Costs(study.replacement_cost, study.failure_loss, study.inspection_cost)


def problem(study: Wear, law: PowerWear) -> Problem:
    start, end, exponent = law.initial_value, study.failure_limit, law.wear_exponent
    if start == end:
        raise InputError("`failure_limit` equals `initial_value`, so a new part has already failed: correct either")
    log_scale = math.log(abs(end - start) / law.speed_mean) / exponent
    if abs(log_scale) > 200:
        raise InputError("`speed_mean` and `failure_limit` give an extremely long or short life: check their units")
    life = model.Life(exponent, law.speed_cv, law.speed_law, math.exp(log_scale))
    limit, interval = study.control_limit, study.inspection_interval
    if limit is not None and not 1e-6 < (limit - start) / (end - start) <= 1:
        raise InputError(
            f"`control_limit` is {limit:g}: write a reading between `initial_value` ({start:g}) "
            f"and `failure_limit` ({end:g})"
        )
    if interval is not None and interval < life.scale / _MOST_INSPECTIONS_IN_A_LIFE:
        raise InputError(
            f"`inspection_interval` is {interval:g}, but a part lasts about {number(life.scale)}: write an interval "
            f"of at least 1/{_MOST_INSPECTIONS_IN_A_LIFE} of that, in the same unit"
        )
    if study.reading_error > abs(end - start):
        raise InputError("`reading_error` is more than the total wear of a part: write it in the unit of the readings")
    ratio = None if limit is None else model.life_ratio(limit, exponent, end, start)
    return Problem(life, costs_in(study), interval, ratio, study.reading_error / abs(end - start))


def cycle_of(case: Problem, policy: model.Policy) -> model.Cycle:
    if 0 < policy.interval < math.inf:
        return model.cycle(case.life, policy.interval, policy.ratio, case.reading_error)
    return model.Cycle(float(policy.interval > 0), case.life.mean, 0.0)


def rough_policy(case: Problem) -> model.Policy:
    """The best policy for a nearby problem on a lattice, so that hundreds of resamples share a few searches.

    In units of the median life, a Weibull or lognormal life depends only on its spread. A gamma life nearly does.
    """
    step = 0.15 if case.reading_error else 0.06
    life, median = case.life, float(case.life.quantile(0.5))
    exponent = _rounded(life.wear_exponent, 0.25) if case.reading_error or life.speed_law == "gamma" else None
    interval = case.interval and _rounded(case.interval / median, step / 2)
    ratio = case.ratio and 1 - _rounded(max(1 - case.ratio, 1e-9), step / 2)
    found = _policy_in_median_lives(
        life.speed_law, _rounded(life.spread, step), exponent, case.costs, interval, ratio, case.reading_error
    )
    if not 0 < found.interval < math.inf:
        return found
    return model.Policy(case.interval or found.interval * median, case.ratio or found.ratio, math.nan)


def rough_cycle(case: Problem, policy: model.Policy) -> model.Cycle:
    """With reading error a cycle is slow to compute, so resamples also share cycles, on a finer lattice."""
    if not case.reading_error or case.interval or case.ratio or not 0 < policy.interval < math.inf:
        return cycle_of(case, policy)
    life, median = case.life, float(case.life.quantile(0.5))
    nearby = model.Life.with_spread(_rounded(life.spread, 0.025), _rounded(life.wear_exponent, 0.08), life.speed_law)
    part = _shared_cycle(nearby, round(policy.interval / median, 12), policy.ratio, case.reading_error)
    return part._replace(length=part.length * median)


def _rounded(value: float, step: float) -> float:
    return math.exp(round(math.log(value) / step) * step)


_shared_cycle = lru_cache(maxsize=512)(model.cycle)


@lru_cache(maxsize=512)
def _policy_in_median_lives(
    law: str, spread: float, exponent: float | None, costs: model.Costs, *fixed: Any
) -> model.Policy:
    life = model.Life.with_spread(spread, exponent or 1.0, law)
    return model.best_policy(life, costs, *fixed, tolerance=5e-4)  # finer than the lattice
