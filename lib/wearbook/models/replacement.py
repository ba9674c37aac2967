"""When a preventive replacement pays for itself (Bondarenko, Saurenko, Gapov and Shakun, 2019).

An element fails at the rate ω(t). Checks at the interval T find its failures, which are then repaired. The damage u is
the loss when a failed machine is needed. "Our" marks a result that is not in the paper.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearbook.models._numerics import Array, first_rise

_MOST_TERMS = 1 << 18


@dataclass(frozen=True)
class RisingRate:
    """A failure rate that is constant and then rises: ω(t) = ω₀ + k·max(t − t₀, 0)ⁿ. Call it with an age to get ω.

    Parameters
    ----------
    base_rate, wearout_start : float
        The failure rate ω₀ before wear-out, per unit of time, and the age t₀ at which it starts to rise.
    rate_growth, rate_exponent : float
        The factor k, in 1/time^(n+1), and the exponent n.
    """

    base_rate: float
    wearout_start: float
    rate_growth: float
    rate_exponent: float = 1.0

    def __call__(self, age: Array) -> Array:
        return self.base_rate + self.rise(age)

    def rise(self, age: Array) -> Array:
        """Return ω(t) − ω₀ at ``age``, per unit of time."""
        return self._grown(age, self.rate_exponent)

    def integral(self, age: Array) -> Array:
        """Return the expected number of failures, ∫ω from 0 to ``age``."""
        return self.base_rate * age + self._grown(age, self.rate_exponent + 1) / (self.rate_exponent + 1)

    @property
    def monotone_from(self) -> float:
        """The age after which the rate never falls."""
        return 0.0

    @property
    def final_rate(self) -> float:
        """The limit of the rate at great ages; inf if it rises without limit."""
        return np.inf if self.rate_growth > 0 else self.base_rate

    def _grown(self, age: Array, power: float) -> Array:
        worn = np.maximum(np.subtract(age, self.wearout_start), 0)
        # Use logarithms, because k and tⁿ can each overflow where their product does not.
        with np.errstate(divide="ignore"):
            return np.exp(np.minimum(np.log(self.rate_growth) + power * np.log(worn), 300))


@dataclass(frozen=True)
class TabulatedRate:
    """A failure rate ω(t) that joins the points of a table by straight lines. Call it with an age to get ω.

    Parameters
    ----------
    base_rate, wearout_start : float
        The failure rate ω₀ before wear-out, per unit of time, and the age t₀ at which it starts to rise.
    times, rates : ndarray
        Increasing ages, and the failure rate at each. The rate is constant before the first age.
    final_slope : float
        The slope of the rate after the last age, in 1/time².
    """

    base_rate: float
    wearout_start: float
    times: Array
    rates: Array
    final_slope: float = 0.0

    def __call__(self, age: Array) -> Array:
        return np.interp(age, self.times, self.rates) + self.final_slope * np.maximum(age - self.times[-1], 0)

    def rise(self, age: Array) -> Array:
        """Return ω(t) − ω₀ at ``age``, per unit of time."""
        return self(age) - self.base_rate

    def integral(self, age: Array) -> Array:
        """Return the expected number of failures, ∫ω from 0 to ``age``."""
        times, rates = np.append(0, self.times), np.append(self.rates[0], self.rates)
        areas = np.append(0, np.cumsum(np.diff(times) * (rates[1:] + rates[:-1]) / 2))
        last = np.searchsorted(times, age, side="right") - 1
        return areas[last] + (age - times[last]) * (rates[last] + self(age)) / 2

    @property
    def monotone_from(self) -> float:
        """The age after which the rate never falls."""
        return float(self.times[-1])

    @property
    def final_rate(self) -> float:
        """The limit of the rate at great ages; inf if it rises without limit."""
        return np.inf if self.final_slope > 0 else float(self.rates[-1])


Rate = RisingRate | TabulatedRate


class BreakEven(NamedTuple):
    """The paper's answer: when a replacement has paid for itself.

    Parameters
    ----------
    delta_c : float
        The saving ΔC in one check interval, in money.
    payback_time, replace_at : float
        The payback time t_z, and the age t₀ + t_z. Both are inf if a replacement never pays for itself.
    """

    delta_c: float
    payback_time: float
    replace_at: float


class Cheapest(NamedTuple):
    """The cheapest replacement age, and its cost.

    Parameters
    ----------
    replace_at, cost_rate : float
        The age (inf means never replace), and the cost for one machine in money per unit of time.
    """

    replace_at: float
    cost_rate: float


def net_replacement_cost(new_cost: Array, salvage_value: Array = 0.0, labour_cost: Array = 0.0) -> Array:
    """Return the net cost of one replacement, c_z = c − c_o + c_р.з (1).

    Parameters
    ----------
    new_cost, salvage_value, labour_cost : array_like
        The price c of a new element, the value c_o of the removed one, and the cost c_р.з of the work, in money.

    Returns
    -------
    array_like
        c_z, in money.
    """
    return new_cost - salvage_value + labour_cost


def standby_damage(machine_cost: Array, fleet_size: Array, spare_machines: Array = 1.0) -> Array:
    """Return the damage u as one machine's share of the price of the stand-by machines (12).

    Parameters
    ----------
    machine_cost, fleet_size, spare_machines : array_like
        The price of a stand-by machine, in money, and the numbers of working machines and of stand-by machines.

    Returns
    -------
    array_like
        ``machine_cost * spare_machines / fleet_size``, in money.
    """
    return machine_cost * spare_machines / fleet_size


def failure_probability(rate: Array, check_interval: Array) -> Array:
    """Return the probability of a failure between two checks, Q = 1 − exp(−ωT) (8), (9).

    Parameters
    ----------
    rate, check_interval : array_like
        The failure rate ω, per unit of time, and the time T between checks.

    Returns
    -------
    array_like
        Q, from 0 to 1.
    """
    return -np.expm1(-np.multiply(rate, check_interval))


def interval_cost(probability: Array, repair_cost: Array, damage: Array) -> Array:
    """Return the expected cost of failures between two checks, Q(c_p + uQ), from (10) and (11).

    Parameters
    ----------
    probability, repair_cost, damage : array_like
        The probability Q of a failure, and the cost c_p of one repair and the damage u, both in money.

    Returns
    -------
    array_like
        Money per check interval.
    """
    return probability * (repair_cost + damage * probability)


def delta_c(base_rate: Array, mean_rate: Array, check_interval: Array, repair_cost: Array, damage: Array) -> Array:
    """Return the saving from a new element in one check interval, ΔC = Q°(c_p + uQ°) − Q(c_p + uQ) (16).

    Parameters
    ----------
    base_rate, mean_rate : array_like
        The failure rates of a new element and of the worn one, per unit of time. They give Q and Q°.
    check_interval, repair_cost, damage : array_like
        The time T between checks, and the cost c_p of one repair and the damage u, both in money.

    Returns
    -------
    array_like
        ΔC, in money.
    """
    return _delta_c(base_rate, np.subtract(mean_rate, base_rate), check_interval, repair_cost, damage)


def _delta_c(base_rate: Array, rise: Array, check_interval: Array, repair_cost: Array, damage: Array) -> Array:
    """ΔC as (Q° − Q)(c_p + u(Q° + Q)), which stays accurate when the two rates are close."""
    new = failure_probability(base_rate, check_interval)
    gap = np.exp(-np.multiply(base_rate, check_interval)) * failure_probability(rise, check_interval)
    return gap * (repair_cost + damage * (2 * new + gap))


def payback_time(check_interval: Array, replacement_cost: Array, saving_per_interval: Array) -> Array:
    """Return the time in which a replacement pays for itself, t_z = T·c_z/ΔC (15).

    Parameters
    ----------
    check_interval, replacement_cost, saving_per_interval : array_like
        The time T between checks, and the net replacement cost c_z and the saving ΔC, both in money.

    Returns
    -------
    array_like
        t_z, in units of time.
    """
    return check_interval * replacement_cost / saving_per_interval


def break_even(
    rate: Rate, check_interval: float, replacement_cost: float, repair_cost: float, damage: float, fleet_size: int = 1
) -> BreakEven:
    """Return the paper's break-even time: the first root of t_z·ΔC = T·c_z, with ΔC at N·ω(t₀ + t_z/2) (steps 1–4).

    Parameters
    ----------
    rate : RisingRate or TabulatedRate
        The failure rate ω(t) of one element.
    check_interval, fleet_size : float
        The time T between checks, and the number N of machines that have the element.
    replacement_cost, repair_cost, damage : float
        The net cost c_z of a replacement, the cost c_p of one repair, and the damage u, in money.

    Returns
    -------
    BreakEven
        This is not the cheapest age: see ``cheapest_replacement``.

    Examples
    --------
    >>> from wearbook.models import replacement
    >>> rate = replacement.RisingRate(base_rate=0.01, wearout_start=10, rate_growth=0.002)
    >>> round(replacement.break_even(rate, 1, replacement_cost=20, repair_cost=30, damage=100).replace_at, 1)
    34.4
    """

    def saved(payback: float) -> float:
        rise = max(float(rate.rise(rate.wearout_start + payback / 2)), 0.0)
        with np.errstate(over="ignore"):
            return float(_delta_c(fleet_size * rate.base_rate, fleet_size * rise, check_interval, repair_cost, damage))

    payback = np.inf
    if repair_cost + damage > 0 and (rate.final_rate > rate.base_rate or rate.monotone_from > 0):
        soonest = payback_time(check_interval, replacement_cost, repair_cost + damage)
        # A tabulated rate may fall again, so search it in smaller steps.
        factor = 1.1 if rate.monotone_from > 0 else 4
        payback = first_rise(lambda t: t / check_interval * saved(t) - replacement_cost, soonest, factor)
    return BreakEven(saved(payback) if payback < np.inf else 0.0, payback, rate.wearout_start + payback)


def cost_rates(
    rate: Rate,
    check_interval: float,
    replacement_cost: float,
    repair_cost: float,
    damage: float,
    intervals: float,
    terms: int = _MOST_TERMS,
) -> tuple[Array, Array]:
    """Return the ages jT, and our cost rate [c_z + ΣQᵢ(c_p + uQᵢ)]/(jT) for one machine if it is replaced at each.

    Parameters
    ----------
    rate : RisingRate or TabulatedRate
        The failure rate ω(t). Qᵢ is the probability of a failure in check interval i.
    check_interval : float
        The time T between checks.
    replacement_cost, repair_cost, damage : float
        The net cost c_z of a replacement, the cost c_p of one repair, and the damage u, in money.
    intervals, terms : int
        The largest j, and the most ages to return. More intervals are summed in equal blocks, by the midpoint rule.

    Returns
    -------
    ages, cost_rates : ndarray
        In units of time, and in money per unit of time.
    """
    block = np.ceil(intervals / terms)
    edges = np.arange(np.ceil(intervals / block) + 1) * block * check_interval
    ages = edges[1:]
    with np.errstate(over="ignore"):
        means = np.diff(rate.integral(edges)) / check_interval if block == 1 else rate((edges[:-1] + ages) / 2)
        # Where the integral is so large that its differences are inaccurate, failure is certain.
        means = np.where(rate(edges[:-1]) * check_interval > 1e6, np.inf, means)
        costs = interval_cost(failure_probability(means, check_interval), repair_cost, damage)
    return ages, (replacement_cost + block * np.cumsum(costs)) / ages


def never_replacing(rate: Rate, check_interval: float, repair_cost: float, damage: float) -> float:
    """Return the cost rate of an element that is repaired but never replaced: Q(c_p + uQ)/T at the final rate.

    Parameters
    ----------
    rate : RisingRate or TabulatedRate
        The failure rate ω(t).
    check_interval, repair_cost, damage : float
        The time T between checks, and the cost c_p of one repair and the damage u, both in money.

    Returns
    -------
    float
        Money per unit of time.
    """
    probability = failure_probability(rate.final_rate, check_interval)
    return float(interval_cost(probability, repair_cost, damage) / check_interval)


def cheapest_replacement(
    rate: Rate,
    check_interval: float,
    replacement_cost: float,
    repair_cost: float,
    damage: float,
    terms: int = _MOST_TERMS,
) -> Cheapest:
    """Return the replacement age jT that minimises our ``cost_rates``, and its cost rate.

    Parameters
    ----------
    rate : RisingRate or TabulatedRate
        The failure rate ω(t).
    check_interval : float
        The time T between checks.
    replacement_cost, repair_cost, damage : float
        The net cost c_z of a replacement, the cost c_p of one repair, and the damage u, in money.
    terms : int
        The most terms in one sum. A smaller number is faster and less exact.

    Returns
    -------
    Cheapest
        The age is inf if it is cheapest never to replace.

    Examples
    --------
    >>> from wearbook.models import replacement
    >>> rate = replacement.RisingRate(base_rate=0.01, wearout_start=10, rate_growth=0.002)
    >>> replacement.cheapest_replacement(rate, 1, replacement_cost=20, repair_cost=30, damage=100).replace_at
    26.0
    """
    limit = never_replacing(rate, check_interval, repair_cost, damage)
    best = Cheapest(np.inf, limit)
    # A caller that sets `terms` wants a quick answer, so the first pass then covers the whole table of rates.
    intervals = 64.0 if terms == _MOST_TERMS else max(64.0, np.ceil(rate.monotone_from / check_interval))
    while intervals * check_interval < 1e300 and intervals < 1e60:
        ages, costs = cost_rates(rate, check_interval, replacement_cost, repair_cost, damage, intervals, terms)
        lowest = int(np.argmin(costs))
        if costs[lowest] < best.cost_rate * (1 - 1e-13):
            best = Cheapest(float(ages[lowest]), float(costs[lowest]))
        # No later age is cheaper once the rate can only rise, and the current cost rate is above the best average.
        with np.errstate(over="ignore"):
            now = interval_cost(failure_probability(rate(ages[-1]), check_interval), repair_cost, damage)
        if ages[-1] >= rate.monotone_from and now / check_interval >= best.cost_rate * (1 - 1e-13):
            break
        intervals *= 4
    return best
