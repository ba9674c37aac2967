"""When a preventive replacement pays for itself (Bondarenko, Saurenko, Gapov and Shakun, 2019)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearbook.models._numerics import Array, first_rise

_MOST_TERMS = 1 << 18


@dataclass(frozen=True)
class RisingRate:
    """ω(t) = ω₀ + k·max(t − t₀, 0)ⁿ."""

    base_rate: float
    wearout_start: float
    rate_growth: float
    rate_exponent: float = 1.0

    def __call__(self, age: Array) -> Array:
        return self.base_rate + self.rise(age)

    def rise(self, age: Array) -> Array:
        """ω(t) − ω₀."""
        return self._grown(age, self.rate_exponent)

    def integral(self, age: Array) -> Array:
        """∫ω from 0 to `age`."""
        return self.base_rate * age + self._grown(age, self.rate_exponent + 1) / (self.rate_exponent + 1)

    @property
    def monotone_from(self) -> float:
        """The rate never falls after this age."""
        return 0.0

    @property
    def final_rate(self) -> float:
        return np.inf if self.rate_growth > 0 else self.base_rate

    def _grown(self, age: Array, power: float) -> Array:
        # In logarithms, because k and tⁿ can each overflow where their product does not.
        with np.errstate(divide="ignore"):
            return np.exp(np.minimum(np.log(self.rate_growth) + power * np.log(self._worn(age)), 300))

    def _worn(self, age: Array) -> Array:
        return np.maximum(np.subtract(age, self.wearout_start), 0)


@dataclass(frozen=True)
class TabulatedRate:
    """ω(t) through the points of a table, flat before the first, and rising by `final_slope` after the last."""

    base_rate: float
    wearout_start: float
    times: Array
    rates: Array
    final_slope: float = 0.0

    def __call__(self, age: Array) -> Array:
        return np.interp(age, self.times, self.rates) + self.final_slope * np.maximum(age - self.times[-1], 0)

    def rise(self, age: Array) -> Array:
        """ω(t) − ω₀."""
        return self(age) - self.base_rate

    def integral(self, age: Array) -> Array:
        """∫ω from 0 to `age`."""
        times, rates = np.append(0, self.times), np.append(self.rates[0], self.rates)
        areas = np.append(0, np.cumsum(np.diff(times) * (rates[1:] + rates[:-1]) / 2))
        last = np.searchsorted(times, age, side="right") - 1
        return areas[last] + (age - times[last]) * (rates[last] + self(age)) / 2

    @property
    def monotone_from(self) -> float:
        """The rate never falls after this age."""
        return float(self.times[-1])

    @property
    def final_rate(self) -> float:
        return np.inf if self.final_slope > 0 else float(self.rates[-1])


Rate = RisingRate | TabulatedRate


class BreakEven(NamedTuple):
    delta_c: float
    payback_time: float  # inf if the replacement never pays back
    replace_at: float


class Cheapest(NamedTuple):
    replace_at: float  # inf for never
    cost_rate: float


def net_replacement_cost(new_cost: Array, salvage_value: Array = 0.0, labour_cost: Array = 0.0) -> Array:
    """c_z = c − c_o + c_р.з (1)."""
    return new_cost - salvage_value + labour_cost


def standby_damage(machine_cost: Array, fleet_size: Array, spare_machines: Array = 1.0) -> Array:
    """u: each machine's share of the stand-by machines (12)."""
    return machine_cost * spare_machines / fleet_size


def failure_probability(rate: Array, check_interval: Array) -> Array:
    """Q = 1 − exp(−ωT) (8), (9)."""
    return -np.expm1(-np.multiply(rate, check_interval))


def interval_cost(probability: Array, repair_cost: Array, damage: Array) -> Array:
    """Expected cost of failure in one interval: Q(c_p + uQ), from (10), (11)."""
    return probability * (repair_cost + damage * probability)


def delta_c(base_rate: Array, mean_rate: Array, check_interval: Array, repair_cost: Array, damage: Array) -> Array:
    """What a new element saves in one interval (16), as (Q° − Q)(c_p + u(Q° + Q)), which does not cancel."""
    return _delta_c(base_rate, np.subtract(mean_rate, base_rate), check_interval, repair_cost, damage)


def _delta_c(base_rate: Array, rise: Array, check_interval: Array, repair_cost: Array, damage: Array) -> Array:
    new = failure_probability(base_rate, check_interval)
    gap = np.exp(-np.multiply(base_rate, check_interval)) * failure_probability(rise, check_interval)
    return gap * (repair_cost + damage * (2 * new + gap))


def payback_time(check_interval: Array, replacement_cost: Array, saving_per_interval: Array) -> Array:
    """t_z = T·c_z/ΔC (15)."""
    return check_interval * replacement_cost / saving_per_interval


def break_even(
    rate: Rate, check_interval: float, replacement_cost: float, repair_cost: float, damage: float, fleet_size: int = 1
) -> BreakEven:
    """The paper's answer: the first root of t_z·ΔC = T·c_z, with ΔC taken at N·ω(t₀ + t_z/2) (steps 1–4)."""

    def saved(payback: float) -> float:
        rise = max(float(rate.rise(rate.wearout_start + payback / 2)), 0.0)
        with np.errstate(over="ignore"):
            return float(_delta_c(fleet_size * rate.base_rate, fleet_size * rise, check_interval, repair_cost, damage))

    payback = np.inf
    if repair_cost + damage > 0 and (rate.final_rate > rate.base_rate or rate.monotone_from > 0):
        soonest = payback_time(check_interval, replacement_cost, repair_cost + damage)
        # A table may fall again, so its ladder has finer rungs.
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
    """Ages jT for j up to `intervals`, and one machine's cost per unit time if replaced at each.

    Past `terms` intervals they are summed in equal blocks by the midpoint rule, and the ages are the blocks' ends.
    """
    block = np.ceil(intervals / terms)
    edges = np.arange(np.ceil(intervals / block) + 1) * block * check_interval
    ages = edges[1:]
    with np.errstate(over="ignore"):
        means = np.diff(rate.integral(edges)) / check_interval if block == 1 else rate((edges[:-1] + ages) / 2)
        # Where the integral is too large to difference, failure is certain.
        means = np.where(rate(edges[:-1]) * check_interval > 1e6, np.inf, means)
        costs = interval_cost(failure_probability(means, check_interval), repair_cost, damage)
    return ages, (replacement_cost + block * np.cumsum(costs)) / ages


def never_replacing(rate: Rate, check_interval: float, repair_cost: float, damage: float) -> float:
    """The long-run cost per unit time of an element that is only ever repaired."""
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
    """Ours: the whole number of intervals that minimises [c_z + ΣQᵢ(c_p + uQᵢ)]/(jT) for one machine."""
    limit = never_replacing(rate, check_interval, repair_cost, damage)
    best = Cheapest(np.inf, limit)
    # Coarse blocks are for an answer in haste, which also skips the search among the first few checks.
    intervals = 64.0 if terms == _MOST_TERMS else max(64.0, np.ceil(rate.monotone_from / check_interval))
    while intervals * check_interval < 1e300 and intervals < 1e60:
        ages, costs = cost_rates(rate, check_interval, replacement_cost, repair_cost, damage, intervals, terms)
        lowest = int(np.argmin(costs))
        if costs[lowest] < best.cost_rate * (1 - 1e-13):
            best = Cheapest(float(ages[lowest]), float(costs[lowest]))
        # Once the rate can only rise and costs more than the best mean so far, no later age can win.
        with np.errstate(over="ignore"):
            now = interval_cost(failure_probability(rate(ages[-1]), check_interval), repair_cost, damage)
        if ages[-1] >= rate.monotone_from and now / check_interval >= best.cost_rate * (1 - 1e-13):
            break
        intervals *= 4
    return best
