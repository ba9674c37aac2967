"""The textbook replacement policies: age replacement, block replacement and minimal repair.

S is the survival function, and F = 1 − S. With a discount rate r, a cost rate is r times the present value of all
costs after a new part is installed. It tends to the undiscounted cost rate as r → 0.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wearbook.errors import InputError
from wearbook.models._age_search import Cycle, lowest_dip, weibull_hazard_at_optimum
from wearbook.models._compound import Compound
from wearbook.models._laws import AnyLaw, OtherLaw, common_shape, law_of, numbers, single_law
from wearbook.models._numerics import Array
from wearbook.models.renewal import _renewals

_ROUNDING = 1e-12  # a smaller relative saving is only rounding error
_ASSETS_AT_ONCE = 500
_BLOCK_LIVES = 8  # after this many mean lives, the renewal density is steady or is past its lowest point


class Optimum(NamedTuple):
    """The best time to replace a part, and its cost.

    Parameters
    ----------
    replace_at : float or ndarray
        The age or interval at which to replace, in units of time; inf means never.
    cost_rate : float or ndarray
        The cost of that policy, in money per unit of time.
    """

    replace_at: Array
    cost_rate: Array


def optimal_age(life: Any, preventive_cost: Array, failure_cost: Array, discount_rate: Array = 0) -> Optimum:
    """Return the cheapest age T at which to replace a part that has not failed, and its cost rate.

    Without discounting, T is the global minimum of [c_p·S(T) + c_f·F(T)] / ∫₀ᵀ S(t)dt.

    Parameters
    ----------
    life : scipy.stats distribution
        The lifetime distribution, such as ``fit_lives(...).distribution``. Its parameters may be arrays.
    preventive_cost, failure_cost : array_like
        The cost c_p of a planned replacement, and the whole cost c_f of a failure with its replacement, in money.
    discount_rate : array_like
        The continuous discount rate r, per unit of time.

    Returns
    -------
    Optimum
        Arrays broadcast. The age is inf if running to failure is cheapest, or if T is too far in the tail to compute.

    Examples
    --------
    >>> from scipy.stats import weibull_min
    >>> from wearbook.models import age
    >>> age.optimal_age(weibull_min(2.5, scale=1000), preventive_cost=100, failure_cost=[500, 100]).replace_at.round()
    array([493.,  inf])
    """
    law, costs = law_of(life), _checked(preventive_cost, failure_cost, discount_rate)
    shape = common_shape(*law.parameters, *costs)

    def flat(array: Array) -> Array:
        return np.ravel(array) if np.size(array) == 1 else np.broadcast_to(array, shape).ravel()

    planned, failure = (np.broadcast_to(cost, shape).ravel() for cost in costs[:2])
    cycle = Cycle(law.having(*map(flat, law.parameters)), flat(costs[2]), ends_at_failure=True)
    with np.errstate(all="ignore"):
        if law.name in ("weibull", "exponential") and not cycle.rate.any():
            age, cost = _weibull_age(cycle.law, planned, failure)
        else:
            age, cost = np.full((2, planned.size), np.nan)
        waiting = np.flatnonzero(np.isnan(age))
        for start in range(0, waiting.size, _ASSETS_AT_ONCE):
            assets = waiting[start : start + _ASSETS_AT_ONCE]
            age[assets], cost[assets] = _any_age(cycle.of(assets), planned[assets], failure[assets])
    if np.isnan(cost).any():
        raise InputError("the numbers are too large or too small to compute the cost: check `life` and the units")
    return Optimum(age.reshape(shape), cost.reshape(shape)) if shape else Optimum(age.item(), cost.item())


def _checked(preventive_cost: Array, failure_cost: Array, discount_rate: Array) -> list[Array]:
    checked = []
    given = {"preventive_cost": preventive_cost, "failure_cost": failure_cost, "discount_rate": discount_rate}
    for key, value in given.items():
        array, positive = numbers(value, key), key == "preventive_cost"
        good = np.isfinite(array) & (array > 0 if positive else array >= 0)
        if not good.all():
            place = f" at index {', '.join(map(str, np.argwhere(~good)[0]))}" if array.ndim else ""
            bound = "above 0" if positive else "of 0 or more"
            raise InputError(f"`{key}` is {array[~good][0]:g}{place}: give a finite number {bound}")
        checked.append(array)
    return checked


def _weibull_age(law: AnyLaw, planned: Array, failure: Array) -> tuple[Array, Array]:
    shape, scale = law.parameters
    pays = (shape > 1) & (failure > planned)
    z = np.full(planned.size, np.inf)
    z[pays] = weibull_hazard_at_optimum(shape[pays] if shape.size > 1 else shape, (planned / (failure - planned))[pays])
    age = scale * z ** (1 / shape)
    return age, np.where(np.isinf(z), failure / law.mean(), (failure - planned) * shape * z / age)


def _any_age(cycle: Cycle, planned: Array, failure: Array) -> tuple[Array, Array]:
    age, cost, service, failures = lowest_dip(cycle, planned, failure, cycle.ladder())
    never = failure * _failures_per_time(cycle, service, failures)
    pays = np.isfinite(age) & (cost < never * (1 - _ROUNDING))
    return np.where(pays, age, np.inf), np.where(pays, cost, never)


def _failures_per_time(cycle: Cycle, service: Array, failures: Array) -> Array:
    """The failure rate with no planned replacement, from D and A at the last age. A heavy tail needs the exact mean."""
    if np.all(cycle.rate > 0):
        return failures / service
    return np.where(cycle.rate > 0, failures / service, 1 / np.maximum(service, cycle.law.mean()))


@np.errstate(all="ignore")
def run_to_failure_cost_rate(life: Any, failure_cost: float, discount_rate: float = 0) -> float:
    """Return the cost rate if parts are replaced only at failure: c_f / mean life, when there is no discounting.

    Parameters
    ----------
    life : scipy.stats distribution
        The lifetime distribution.
    failure_cost, discount_rate : float
        The whole cost c_f of a failure, in money, and the continuous discount rate, per unit of time.

    Returns
    -------
    float
        Money per unit of time.
    """
    cycle = Cycle(single_law(life), _checked(1, failure_cost, discount_rate)[2], ends_at_failure=True)
    if not isinstance(cycle.law, OtherLaw) and not discount_rate:
        return float(failure_cost / cycle.law.mean())
    ages = cycle.ladder()
    totals = cycle.totals(ages[-1], cycle.running_integrals(ages)[:, -1])
    return failure_cost * _failures_per_time(cycle, *totals).item()


@np.errstate(all="ignore")
def optimal_block(
    life: Any, preventive_cost: float, failure_cost: float, discount_rate: float = 0, *, steps: int = 4096
) -> Optimum:
    """Return the cheapest interval T for block replacement, and its cost rate.

    The part is replaced at each failure, and at the times T, 2T, … whatever its age. Without discounting, T minimises
    [c_p + c_f·H(T)]/T, where H is the renewal function.

    Parameters
    ----------
    life : scipy.stats distribution
        The lifetime distribution.
    preventive_cost, failure_cost : float
        The cost c_p of a planned replacement, and the whole cost c_f of a failure, in money.
    discount_rate : float
        The continuous discount rate, per unit of time.
    steps : int
        The number of steps in the grid on which H is computed.

    Returns
    -------
    Optimum
        The interval is inf if running to failure is cheapest.

    Examples
    --------
    >>> from scipy.stats import weibull_min
    >>> from wearbook.models import age
    >>> round(age.optimal_block(weibull_min(2.5, scale=1000), preventive_cost=100, failure_cost=500).replace_at)
    478
    """
    law = single_law(life)
    by_age = optimal_age(law, preventive_cost, failure_cost, discount_rate)
    if math.isinf(by_age.replace_at):  # block replacement never costs less than age replacement
        return by_age
    never = Optimum(math.inf, run_to_failure_cost_rate(law, failure_cost, discount_rate))
    horizon = min(_BLOCK_LIVES * float(law.mean()), 1000 * by_age.replace_at, 40 / np.float64(discount_rate))
    for zoomed in range(20):
        times, costs = _block_costs(law, preventive_cost, failure_cost, discount_rate, horizon, steps)
        best = int(np.argmin(costs))
        if best == steps - 1 or (zoomed and best > steps / 4):
            break
        horizon = min(horizon, 1.5 * times[best + 1])
    if best == steps - 1 or costs[best] >= never.cost_rate * (1 - 1e-9):
        return never
    before, at, after = costs[[max(best - 1, 0), best, best + 1]]
    # Move to the minimum of a parabola through these three points, unless the cost bends too sharply.
    bend = before - 2 * at + after
    shift = (before - after) / (2 * bend) if best and 0 < bend < 0.003 * at else 0
    cost = max(at - (before - after) * shift / 4, by_age.cost_rate)
    return Optimum(float(times[best] + shift * times[0]), float(cost))


def _block_costs(
    law: AnyLaw, planned: float, failure: float, rate: float, horizon: float, steps: int
) -> tuple[Array, Array]:
    times, failures = np.linspace(0, horizon, steps + 1)[1:], _renewals(law, horizon, steps, rate)[1:]
    service = -np.expm1(-rate * times) / rate if rate else times
    return times, (planned * np.exp(-rate * times) + failure * failures) / service


def _repaired(law: AnyLaw) -> AnyLaw:
    return replace(law, repaired=True) if isinstance(law, Compound) else law


@np.errstate(all="ignore")
def optimal_minimal_repair(life: Any, preventive_cost: float, failure_cost: float, discount_rate: float = 0) -> Optimum:
    """Return the cheapest replacement age T if a repair leaves the part as old as it was, and its cost rate.

    Without discounting, T minimises [c_p + c_f·Λ(T)]/T, where Λ is the cumulative hazard. For a lognormal life this
    cost tends to 0 at ages that no part reaches, so the local minimum is returned.

    Parameters
    ----------
    life : scipy.stats distribution
        The time to the first failure: Weibull, exponential, lognormal, gamma or Gompertz, with ``loc`` 0.
    preventive_cost, failure_cost : float
        The cost c_p of a replacement, and the whole cost c_f of a failure with its repair, in money.
    discount_rate : float
        The continuous discount rate, per unit of time.

    Returns
    -------
    Optimum
        The age is inf if it is cheapest never to replace.
    """
    law = _repaired(single_law(life))
    if isinstance(law, OtherLaw):
        raise InputError("minimal repair needs a Weibull, exponential, lognormal, gamma or Gompertz `life` with loc 0")
    planned, repair, rate = _checked(preventive_cost, failure_cost, discount_rate)
    if repair == 0:
        return Optimum(math.inf, 0.0)
    if law.name in ("weibull", "exponential") and not rate:
        if law.shape <= 1:
            return Optimum(math.inf, float(repair / law.scale) if law.shape == 1 else 0.0)
        age = law.scale * (planned / (repair * (law.shape - 1))) ** (1 / law.shape)
        return Optimum(float(age), float(planned * law.shape / ((law.shape - 1) * age)))
    cycle = Cycle(law, rate, ends_at_failure=False)
    # The gamma's hazard rate tends to a constant, so at greater ages rounding hides the slope of the cost.
    reach = 1e8 if law.name == "gamma" else 1e8 * max(planned / repair, 1)
    if rate:
        fades = law.name == "weibull" and law.shape < 1  # the cost falls until discounting makes it negligible
        reach = np.clip(4 * law.cumulative_hazard(110 / rate), 100, 1e250 if fades else reach)
    dip = lowest_dip(cycle, planned.reshape(1), repair.reshape(1), cycle.ladder(reach))
    age, cost, service, failures = (item.item() for item in dip)
    if not rate and isinstance(law, Compound):
        steepest = law.shape if law.name == "weibull3" else max(law.shape, law.second_shape)
        level = float(repair * np.exp(law.log_hazard(1e30 * law.scale))) if steepest == 1 else 0.0
        never = math.inf if steepest > 1 else level
    elif not rate:
        never = float(repair * {"gamma": 1 / law.scale, "gompertz": math.inf}.get(law.name, 0))
    elif law.name == "gompertz":
        never = float(repair * law.shape * rate / (rate * law.scale - 1)) if rate * law.scale > 1 else math.inf
    else:
        never = float(repair * failures / service)
    pays = cost < never * (1 - _ROUNDING) or (never == 0 and math.isfinite(age))
    return Optimum(age, cost) if pays else Optimum(math.inf, never)


@np.errstate(all="ignore")
def cost_curve(
    policy: str, life: Any, preventive_cost: float, failure_cost: float, discount_rate: float, horizon: float
) -> tuple[Array, Array]:
    """Return 600 evenly spaced replacement times, and the cost rate of a policy at each time.

    Parameters
    ----------
    policy : {"age", "block", "minimal_repair"}
        The policy of ``optimal_age``, ``optimal_block`` or ``optimal_minimal_repair``.
    life : scipy.stats distribution
        The lifetime distribution.
    preventive_cost, failure_cost : float
        The cost of a planned replacement, and the whole cost of a failure, in money.
    discount_rate, horizon : float
        The continuous discount rate, per unit of time, and the last replacement time.

    Returns
    -------
    times, cost_rates : ndarray
        In units of time, and in money per unit of time.
    """
    law, steps = single_law(life), 600
    if policy == "block":
        return _block_costs(law, preventive_cost, failure_cost, discount_rate, horizon, steps)
    law = _repaired(law) if policy == "minimal_repair" else law
    cycle = Cycle(law, discount_rate, ends_at_failure={"age": True, "minimal_repair": False}[policy])
    ages = np.linspace(0, horizon, steps + 1)
    totals = cycle.totals(ages, cycle.running_integrals(ages))
    return ages[1:], cycle.cost_rate(ages, *totals, preventive_cost, failure_cost)[1:]
