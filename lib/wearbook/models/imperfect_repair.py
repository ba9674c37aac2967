"""Imperfect repair between overhauls, with Kijima's type I virtual age.

An overhaul makes a unit as good as new. After a repair at the time t since the last overhaul, the unit behaves as if
its age were q·t. The case q = 0 is block replacement, and q = 1 is minimal repair.
"""

import math
from typing import Any

import numpy as np
import scipy

from wearbook.errors import InputError
from wearbook.models._laws import single_law
from wearbook.models._numerics import Array
from wearbook.models.age import Optimum, optimal_block, optimal_minimal_repair

_LONGEST = 1e4  # the longest interval searched, as a multiple of the best age under minimal repair


@np.errstate(all="ignore")
def expected_failures(life: Any, age_kept: float, horizon: float, steps: int = 200) -> tuple[Array, Array]:
    """Return evenly spaced times t, and the expected number of failures M(t) of a new unit by each time.

    M solves 1 = S(t) + ∫ S(t − s + q·s)/S(q·s) dM(s): the unit has not failed, or it last failed at some time s.

    Parameters
    ----------
    life : scipy.stats distribution
        The time to the first failure of a new unit. S is its survival function.
    age_kept, horizon : float
        Kijima's q, from 0 to 1, and the last time.
    steps : int
        The number of steps from 0 to ``horizon``.

    Returns
    -------
    times, failures : ndarray
        The ``steps + 1`` times, and M at each.
    """
    if not 0 <= age_kept <= 1:
        raise InputError(f"`age_kept` is {age_kept:g}: give a number from 0 to 1")
    hazard, times = single_law(life).cumulative_hazard, np.linspace(0, horizon, steps + 1)

    def unfailed(now: Array, cuts: Array) -> Array:
        """The mean of S(now − s | q·s) over s. Its logarithm is taken as linear between the `cuts`."""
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
    """Return evenly spaced overhaul intervals T, and the cost rate of each: [c_p + c_f·M(T)]/T without discounting.

    Parameters
    ----------
    life : scipy.stats distribution
        The time to the first failure of a new unit.
    age_kept, horizon : float
        Kijima's q, from 0 to 1, and the longest interval, in units of time.
    costs : tuple of float
        The costs c_p of an overhaul and c_f of a repair, in money, and the continuous discount rate, per unit of time.
    steps : int
        The number of intervals.

    Returns
    -------
    times, cost_rates : ndarray
        In units of time, and in money per unit of time.
    """
    (times, failures), (planned, repair, rate) = expected_failures(life, age_kept, horizon, steps), costs
    failures, times = np.cumsum(np.diff(failures) * np.exp(-rate * (times[1:] - times[1] / 2))), times[1:]
    return times, (planned * np.exp(-rate * times) + repair * failures) / (times * scipy.special.exprel(-rate * times))


def optimal_overhaul(life: Any, age_kept: float, costs: tuple[float, float, float], steps: int = 200) -> Optimum:
    """Return the overhaul interval that minimises ``overhaul_costs``, and its cost rate.

    Parameters
    ----------
    life : scipy.stats distribution
        The time to the first failure of a new unit, from a family that ``optimal_minimal_repair`` accepts.
    age_kept : float
        Kijima's q, from 0 to 1.
    costs : tuple of float
        The costs of an overhaul and of a repair, in money, and the continuous discount rate, per unit of time.
    steps : int
        The number of steps in each grid of the search.

    Returns
    -------
    Optimum
        If no overhaul pays, the interval is inf, and the cost rate is the lowest that was found.
    """
    minimal = optimal_minimal_repair(life, *costs)
    if age_kept == 0:
        return optimal_block(life, *costs)
    if age_kept == 1 or math.isinf(minimal.replace_at):
        return minimal
    best, horizon = Optimum(math.inf, math.inf), 2 * minimal.replace_at
    # The first minimum may not be the lowest, so search on until the repairs alone cost more than the best policy.
    while horizon < _LONGEST * minimal.replace_at:
        times, rates = overhaul_costs(life, age_kept, costs, horizon, steps)
        # A coarser grid must not replace a minimum that a finer grid has found.
        if rates[at := int(np.argmin(rates))] < best.cost_rate * (1 - 1e-4):
            best = Optimum(float(times[at]), float(rates[at]))
        if rates[-1] - costs[0] / horizon > best.cost_rate or costs[2] * horizon > 20:
            break
        horizon *= 3
    return best if best.replace_at < times[-1] else Optimum(math.inf, best.cost_rate)
