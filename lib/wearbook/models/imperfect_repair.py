"""Repairs that take back part of a unit's age, with overhauls that renew it: Kijima's type I virtual age.

After a repair at the age t since the last overhaul, the unit fails as one of the age q·t would. At q = 0 a repair
renews it, and the policy is block replacement. At q = 1 it is minimal repair.
"""

import math
from typing import Any

import numpy as np
import scipy

from wearbook.errors import InputError
from wearbook.models._laws import single_law
from wearbook.models._numerics import Array
from wearbook.models.age import Optimum, optimal_block, optimal_minimal_repair

_LONGEST = 1e4  # times the best age under minimal repair; a later overhaul counts as never


@np.errstate(all="ignore")
def expected_failures(life: Any, age_kept: float, horizon: float, steps: int = 200) -> tuple[Array, Array]:
    """Even times from 0 to `horizon`, and the failures M(t) that a new unit is expected to have by each.

    At any time t, a unit has either not failed, or had its last failure at some s: 1 = S(t) + ∫ S(t − s | q·s) dM(s).

    Parameters
    ----------
    life : scipy.stats distribution
        The time to a new unit's first failure.
    age_kept : float
        Kijima's q, from 0 to 1.
    horizon : float
        The last time.
    steps : int
        The number of steps up to it.
    """
    if not 0 <= age_kept <= 1:
        raise InputError(f"`age_kept` is {age_kept:g}: give a number from 0 to 1")
    hazard, times = single_law(life).cumulative_hazard, np.linspace(0, horizon, steps + 1)

    def unfailed(now: Array, cuts: Array) -> Array:
        """The mean of S(now − s | q·s) over the range of these s, with its logarithm linear between them."""
        logs = hazard(age_kept * cuts) - hazard(np.maximum(now - (1 - age_kept) * cuts, 0))
        means = np.exp(logs[..., 1:]) * scipy.special.exprel(-np.diff(logs))
        return np.average(np.nan_to_num(means), axis=-1, weights=np.broadcast_to(np.diff(cuts), means.shape))

    rows, columns = np.tril_indices(steps, -1)
    # Survival changes fastest just after a repair, so the last step before each time is cut more finely.
    kernel = np.diag(unfailed(times[1:, None], times[1:, None] - times[1] * np.linspace(1, 0, 25) ** 3))
    kernel[rows, columns] = unfailed(times[rows + 1, None], times[columns, None] + times[1] * np.linspace(0, 1, 3))
    failed = -np.expm1(-hazard(times[1:]))
    return times, np.append(0, np.cumsum(scipy.linalg.solve_triangular(kernel + 1e-300, failed, lower=True)))


def overhaul_costs(
    life: Any, age_kept: float, costs: tuple[float, float, float], horizon: float, steps: int = 200
) -> tuple[Array, Array]:
    """Even times T up to `horizon`, and the cost rate [c_p + c_f·M(T)]/T of overhauling at each.

    `costs` holds an overhaul's cost, a repair's cost and the discount rate. The rest is as in `expected_failures`.
    """
    (times, failures), (planned, repair, rate) = expected_failures(life, age_kept, horizon, steps), costs
    failures, times = np.cumsum(np.diff(failures) * np.exp(-rate * (times[1:] - times[1] / 2))), times[1:]
    return times, (planned * np.exp(-rate * times) + repair * failures) / (times * scipy.special.exprel(-rate * times))


def optimal_overhaul(life: Any, age_kept: float, costs: tuple[float, float, float], steps: int = 200) -> Optimum:
    """The cheapest time between overhauls, and its cost rate. The parameters are those of `overhaul_costs`.

    If no overhaul pays, the time is inf, and the cost is the lowest that was found.
    """
    minimal = optimal_minimal_repair(life, *costs)
    if age_kept == 0:
        return optimal_block(life, *costs)
    if age_kept == 1 or math.isinf(minimal.replace_at):
        return minimal
    best, horizon = Optimum(math.inf, math.inf), 2 * minimal.replace_at
    # An early dip need not be the deepest, so the search goes on while the repairs alone cost less than it.
    while horizon < _LONGEST * minimal.replace_at:
        times, rates = overhaul_costs(life, age_kept, costs, horizon, steps)
        # A coarser grid must not displace a dip that a finer one has found.
        if rates[at := int(np.argmin(rates))] < best.cost_rate * (1 - 1e-4):
            best = Optimum(float(times[at]), float(rates[at]))
        if rates[-1] - costs[0] / horizon > best.cost_rate or costs[2] * horizon > 20:
            break
        horizon *= 3
    return best if best.replace_at < times[-1] else Optimum(math.inf, best.cost_rate)
