"""At what reading to replace a wearing part (a paper on farm machinery; our text names no title or authors).

A part wears as Y₀ + V·t^a and fails at Y_n. It is inspected every τ and replaced once it has reached Y_д.
`Process`, `Belief`, `best_choice` and `policy_cycle` are our extension to wear that bends, or is rough.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence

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
    """r = ((Y_д − Y₀)/(Y_n − Y₀))^(1/a): the share of its life at which a part reaches the control limit."""
    return ((limit - initial_value) / (failure_limit - initial_value)) ** (1 / wear_exponent)


def control_limit(ratio: Array, wear_exponent: Array, failure_limit: Array = 1.0, initial_value: Array = 0.0) -> Array:
    """Y_д, the inverse of `life_ratio`."""
    return initial_value + (failure_limit - initial_value) * ratio**wear_exponent


def crossing_rate(level: Array, mean: Array, deviation: Array, speed_deviation: Array) -> Array:
    """Rice's formula: up-crossings of a level per unit time by a stationary normal process (6)–(9)."""
    return speed_deviation / (2 * np.pi * deviation) * np.exp(-(((level - mean) / deviation) ** 2) / 2)


def paper_grid(
    speed_cvs: Sequence[float] = (0.2, 0.3, 0.4),
    wear_exponents: Sequence[float] = (1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0),
    relative_losses: Sequence[float] = (1, 2, 4, 8, 16),
    inspections: Sequence[int] = (2, 3, 4, 6, 10, 20),
    speed_law: str = "weibull",
) -> list[dict[str, float]]:
    """Y_д*(C°_пр, m) in the paper's units (Y_n = 1, mean V = 1, C_s = 1, τ = 1/m), from the exact cost.

    The cvs and exponents are the paper's; it gives no values for C°_пр or m. A limit of 1 means run to failure.
    """
    rows = []
    for cv in speed_cvs:
        for exponent in wear_exponents:
            life = Life(exponent, cv, speed_law)
            for loss in relative_losses:
                for m in inspections:
                    best = best_policy(life, Costs(1, loss), interval=1 / m)
                    case = {"speed_cv": cv, "wear_exponent": exponent, "relative_loss": loss, "inspections": m}
                    rows.append(case | {"control_limit": best.ratio**exponent, "cost_rate": best.cost_rate})
    return rows


def availability(part: Cycle, failure_downtime: Array, preventive_downtime: Array) -> Array:
    """Ours: the share of the time that one machine is up."""
    down = part.failure_probability * failure_downtime + (1 - part.failure_probability) * preventive_downtime
    return part.length / (part.length + down)


def fleet_size(machine_availability: float, machines_required: int, confidence: float) -> float:
    """Ours: the smallest fleet with enough machines up with this probability, if they stop independently."""

    def enough(spares: int) -> bool:
        return betainc(machines_required, spares + 1, machine_availability) >= confidence

    most = 2**31 - 1
    return machines_required + bisect_left(range(most), True, key=enough) if enough(most) else math.inf
