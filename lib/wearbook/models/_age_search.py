"""The search for the cheapest replacement age, for any lifetime distribution.

With the discount rate r, let D(T) be the discounted time in service up to age T, and A(T) the discounted number of
failures. The cost rate is a multiple of (ρ + A)/D minus a constant, where ρ is a ratio of the two costs. Its slope has
the sign of h·D − A − ρ, where h is the hazard rate.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import gamma, gammainc

from wearbook.models._laws import AnyLaw, Law
from wearbook.models._numerics import Array

_NODES, _WEIGHTS = leggauss(8)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
# The cumulative hazards of the search grid. Only one part in 10¹⁵ survives the last.
_RUNGS = np.append(np.geomspace(1e-15, 0.02, 18), np.geomspace(0.04, 35, 22))
_FINE_RUNGS = np.append(np.geomspace(1e-15, 0.002, 40), np.geomspace(0.0025, 35, 200))
_DISCOUNT_RUNGS = np.array([0.1, 0.3, 1, 2, 4, 7, 11, 16, 22, 30, 45, 70, 110])[:, None]
_LOG_LAST_HAZARD = np.log(700.0)  # beyond it, survival underflows


def weibull_hazard_at_optimum(shape: Array, ratio: Array) -> Array:
    """z = (T/scale)^shape at the undiscounted optimum, for shapes above 1; inf for never, NaN if not found.

    The hazard rate rises, so the only root is the global minimum. ln(h·D − A) is concave in ln z, and Newton's method
    starts to the left of the root, so it never overshoots.
    """
    power, factor = 1 - 1 / shape, gamma(1 / shape)
    log_z = np.minimum(np.log(ratio / (shape - 1)), _LOG_LAST_HAZARD)
    for _ in range(40):
        z = np.exp(log_z)
        exposure = factor * np.exp(power * log_z) * gammainc(1 / shape, z)
        excess = exposure + np.expm1(-z)
        step = np.log(ratio / excess) * excess / (power * exposure)
        log_z = np.minimum(log_z + step, _LOG_LAST_HAZARD)
        never = log_z == _LOG_LAST_HAZARD
        if (settled := (np.abs(step) < 1e-7) | never).all():  # Newton's next step would be about 1e-14
            break
    return np.where(never, np.inf, np.where(settled, np.exp(log_z), np.nan))


@dataclass(frozen=True)
class Cycle:
    """The service of one part, for several assets. Each parameter and the rate have one entry, or one per asset."""

    law: AnyLaw
    rate: Array
    ends_at_failure: bool  # False for minimal repair, which leaves the part as old as it was

    def of(self, assets: Any) -> "Cycle":
        *parameters, rate = (p[assets] if np.size(p) > 1 else p for p in (*self.law.parameters, self.rate))
        return replace(self, law=self.law.having(*parameters), rate=rate)

    def ladder(self, most_failures: float = 0) -> Array:
        """A grid of ages from 0, one column per asset. It is fine enough to show each minimum, and to integrate on."""
        rungs = _RUNGS if isinstance(self.law, Law) else _FINE_RUNGS
        if most_failures:
            rungs = np.append(rungs, 35 * 2.0 ** np.arange(1, np.log2(most_failures / 35)))
        ages = np.fmax.accumulate(np.fmin(np.fmax(self.law.age_at(rungs[:, None]), 0), 1e250))
        more = [np.zeros((1, 1))]
        if not isinstance(self.law, Law):  # quantiles skip the ages at which no part fails
            more.append(np.linspace(0, 1, 200)[1:, None] * ages[np.searchsorted(rungs, 7)])
        if np.any(self.rate):
            more.append(np.minimum(_DISCOUNT_RUNGS / self.rate, ages[-1]))
        assets = max(ages.shape[1], np.size(self.rate))
        return np.sort(np.concatenate([np.broadcast_to(part, (len(part), assets)) for part in (ages, *more)]), axis=0)

    def integrals(self, start: Array, end: Array) -> Array:
        """∫e^(−rt)·(probability of being in service) and ∫e^(−rt)·(failures so far), by Gauss quadrature in ln t."""
        nodes = _NODES.reshape(-1, *[1] * np.ndim(end))
        span = np.log(end / start)
        ages = np.where(start > 0, start * np.exp(span * nodes), end * nodes**2)
        weights = np.where(start > 0, ages * span, 2 * end * nodes) * np.exp(-self.rate * ages)
        hazard = self.law.cumulative_hazard(ages)
        serving, failed = (np.exp(-hazard), -np.expm1(-hazard)) if self.ends_at_failure else (1, hazard)
        parts = np.array([weights * serving, weights * failed])
        return (_WEIGHTS @ parts.reshape(2, _WEIGHTS.size, -1)).reshape(2, *parts.shape[2:])

    def running_integrals(self, ages: Array) -> Array:
        return np.cumsum(self.integrals(np.concatenate([ages[:1], ages[:-1]]), ages), axis=1)

    def totals(self, age: Array, integrals: Array) -> tuple[Array, Array]:
        """D and A. A is integrated by parts, because the density may be infinite at 0."""
        hazard = self.law.cumulative_hazard(age)
        failed = -np.expm1(-hazard) if self.ends_at_failure else hazard
        return integrals[0], np.exp(-self.rate * age) * failed + self.rate * integrals[1]

    def cost_rate(self, age: Array, service: Array, failures: Array, planned: Array, failure: Array) -> Array:
        fading = self.rate * age + (self.law.cumulative_hazard(age) if self.ends_at_failure else 0)
        return (planned * np.exp(-fading) + failure * failures) / service

    def excess(self, age: Array, service: Array, failures: Array) -> Array:
        """h·D − A. The hazard rate can be NaN at age 0, and beyond the end of a bounded distribution."""
        exposure = np.fmin(np.exp(self.law.log_hazard(age)) * service, 1e300)
        return np.where(age > 0, exposure - failures, 0)


def lowest_dip(cycle: Cycle, planned: Array, failure: Array, ages: Array) -> tuple[Array, Array, Array, Array]:
    """For each pair of costs, the age and cost of the lowest local minimum, or inf; then D and A at the last age."""
    ratio = planned / np.maximum(failure - planned * cycle.ends_at_failure, 0)
    integrals = cycle.running_integrals(ages)
    service, failures = cycle.totals(ages, integrals)
    slope = cycle.excess(ages, service, failures) - ratio
    rung, asset = np.nonzero((slope[:-1] < 0) & (slope[1:] >= 0))
    column = asset if ages.shape[1] > 1 else np.zeros_like(asset)
    low, high, so_far = ages[rung, column], ages[rung + 1, column], integrals[:, rung, column]
    dips, ratios, slope_low, slope_high = cycle.of(asset), ratio[asset], slope[rung, asset], slope[rung + 1, asset]

    def totals_at(own: Cycle, age: Array, dip: Any) -> tuple[Array, Array]:
        return own.totals(age, so_far[:, dip] + own.integrals(low[dip], age))

    def slope_at(age: Array, dip: Any) -> Array:
        own = dips.of(dip)
        inside = own.excess(age, *totals_at(own, age, dip)) - ratios[dip]
        # Rounding must not change the signs that made the bracket.
        return np.where(age <= low[dip], slope_low[dip], np.where(age >= high[dip], slope_high[dip], inside))

    best_age, best_cost = np.full((2, ratio.size), np.inf)
    if asset.size:
        found = _roots(slope_at, low, high)
        cost = dips.cost_rate(found, *totals_at(dips, found, slice(None)), planned[asset], failure[asset])
        np.fmin.at(best_cost, asset, cost)
        lowest = cost == best_cost[asset]
        best_age[asset[lowest]] = found[lowest]
    return best_age, best_cost, service[-1], failures[-1]


def _roots(function: Callable[[Array, Any], Array], low: Array, high: Array) -> Array:
    from scipy.optimize import brentq, elementwise  # imported here, to keep `import wearbook` fast

    def one(age: float, dip: int) -> float:
        return function(np.array([age]), slice(dip, dip + 1)).item()

    ages, left = np.empty(low.size), np.arange(low.size)
    if low.size > 4:  # quick for many roots, but slow to start
        found = elementwise.find_root(function, (low, high), args=(left,), tolerances={"xrtol": 1e-13})
        ages, left = found.x, left[~found.success]
    ages[left] = [brentq(one, low[i], high[i], (i,), 1e-300, 1e-13, 3000) for i in left]  # brentq raises if it fails
    return ages
