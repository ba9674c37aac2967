"""At what reading to replace a wearing part (a paper on farm machinery; our copy has no title or authors).

A part wears as Y₀ + V·t^a and fails at Y_n. It is inspected at the interval τ, and replaced if it has reached the
control limit Y_д. The "total wear" is the distance from Y₀ to Y_n. ``Process``, ``Belief``, ``best_choice`` and
``policy_cycle`` are our extension to other wear curves and to random increments.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.special import betainc

from wearbook.models._numerics import Array
from wearbook.models._wear_cycle import Costs, Cycle, cycle, expected_counts
from wearbook.models._wear_life import Life
from wearbook.models._wear_process import Process
from wearbook.models._wear_search import Policy, best_policy, run_to_failure
from wearbook.models._wear_simulation import Simulation, simulate
from wearbook.models._wear_survey import Belief, Choice, best_choice, policy_cycle

__all__ = [
    "Belief",
    "Choice",
    "Costs",
    "Cycle",
    "Life",
    "Policy",
    "Process",
    "Simulation",
    "availability",
    "best_choice",
    "best_policy",
    "control_limit",
    "crossing_rate",
    "cycle",
    "expected_counts",
    "fleet_size",
    "life_ratio",
    "paper_grid",
    "policy_cycle",
    "run_to_failure",
    "simulate",
]


def life_ratio(limit: Array, wear_exponent: Array, failure_limit: Array = 1.0, initial_value: Array = 0.0) -> Array:
    """Return the share of its life at which a part reaches the control limit: r = ((Y_д − Y₀)/(Y_n − Y₀))^(1/a).

    Parameters
    ----------
    limit, failure_limit, initial_value : array_like
        The control limit Y_д, the reading Y_n at failure, and the reading Y₀ of a new part, in the same unit.
    wear_exponent : array_like
        The exponent a.

    Returns
    -------
    array_like
        The ratio r, from 0 to 1.
    """
    return ((limit - initial_value) / (failure_limit - initial_value)) ** (1 / wear_exponent)


def control_limit(ratio: Array, wear_exponent: Array, failure_limit: Array = 1.0, initial_value: Array = 0.0) -> Array:
    """Return the control limit Y_д = Y₀ + (Y_n − Y₀)·r^a. This is the inverse of ``life_ratio``.

    Parameters
    ----------
    ratio, wear_exponent : array_like
        The share r of its life at which a part reaches the limit, and the exponent a.
    failure_limit, initial_value : array_like
        The reading Y_n at failure, and the reading Y₀ of a new part.

    Returns
    -------
    array_like
        Y_д, in the unit of the readings.
    """
    return initial_value + (failure_limit - initial_value) * ratio**wear_exponent


def crossing_rate(level: Array, mean: Array, deviation: Array, speed_deviation: Array) -> Array:
    """Return how often a stationary normal process crosses a level upwards: σ′/(2πσ)·exp(−(y − m)²/(2σ²)) (6)–(9).

    Parameters
    ----------
    level, mean, deviation : array_like
        The level y, and the mean m and standard deviation σ of the process, in the unit of the readings.
    speed_deviation : array_like
        The standard deviation σ′ of its rate of change, in readings per unit of time.

    Returns
    -------
    array_like
        Crossings per unit of time, by Rice's formula.
    """
    return speed_deviation / (2 * np.pi * deviation) * np.exp(-(((level - mean) / deviation) ** 2) / 2)


def paper_grid(
    speed_cvs: Sequence[float] = (0.2, 0.3, 0.4),
    wear_exponents: Sequence[float] = (1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0),
    relative_losses: Sequence[float] = (1, 2, 4, 8, 16),
    inspections: Sequence[int] = (2, 3, 4, 6, 10, 20),
    speed_law: str = "weibull",
) -> list[dict[str, float]]:
    """Return the best control limit for each case of the paper's grid, from the exact cost.

    The units are the paper's: Y_n = 1, mean V = 1, C_s = 1 and τ = 1/m. A limit of 1 means run to failure.

    Parameters
    ----------
    speed_cvs, wear_exponents : sequence of float
        The coefficients of variation of V, and the exponents a. The defaults are the paper's.
    relative_losses, inspections : sequence of float
        The ratios C°_пр = C_пр/C_s, and the numbers m of inspections per unit of time. The paper gives no values.
    speed_law : {"weibull", "gamma", "lognormal"}
        The distribution of V.

    Returns
    -------
    list of dict
        The keys are "speed_cv", "wear_exponent", "relative_loss", "inspections", "control_limit" and "cost_rate".
    """
    rows = []
    for cv, exponent in product(speed_cvs, wear_exponents):
        life = Life(exponent, cv, speed_law)
        for loss, m in product(relative_losses, inspections):
            best = best_policy(life, Costs(1, loss), interval=1 / m)
            case = {"speed_cv": cv, "wear_exponent": exponent, "relative_loss": loss, "inspections": m}
            rows.append(case | {"control_limit": best.ratio**exponent, "cost_rate": best.cost_rate})
    return rows


def availability(part: Cycle, failure_downtime: Array, preventive_downtime: Array) -> Array:
    """Return the availability of one machine, uptime / (uptime + downtime). This is not in the paper.

    Parameters
    ----------
    part : Cycle
        The cycle of one part under the policy.
    failure_downtime, preventive_downtime : array_like
        The times for which a failure and a preventive replacement stop the machine.

    Returns
    -------
    array_like
        The share of the time that the machine works.
    """
    down = part.failure_probability * failure_downtime + (1 - part.failure_probability) * preventive_downtime
    return part.length / (part.length + down)


def fleet_size(machine_availability: float, machines_required: int, confidence: float) -> float:
    """Return the smallest fleet that has enough working machines, by the binomial distribution. Not in the paper.

    Parameters
    ----------
    machine_availability, confidence : float
        The probability that one machine works, and the required probability that enough machines work.
    machines_required : int
        The number of machines that must work at the same time. Machines stop independently.

    Returns
    -------
    int or float
        The number of machines; inf if no fleet is large enough.
    """

    def enough(spares: int) -> bool:
        return betainc(machines_required, spares + 1, machine_availability) >= confidence

    most = 2**31 - 1
    return machines_required + bisect_left(range(most), True, key=enough) if enough(most) else math.inf
