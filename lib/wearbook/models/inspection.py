"""How often to diagnose, and with what tolerance (a paper that names V. M. Dubrovin among its authors)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc

from wearbook.models._inspection_ageing import Prices, best_ages, best_even, even_cost
from wearbook.models._laws import single_law
from wearbook.models._numerics import Array, first_rise, root


@dataclass(frozen=True)
class Machine:
    """The paper's inputs, under their study keys. The closed forms accept arrays in any of them."""

    failure_rate: Array  # λ
    overhaul_cost: Array  # a₁
    downtime_cost: Array  # a₂
    diagnosis_cost: Array  # a₃
    service_cost: Array  # a₄
    diagnosis_time: Array  # T_д
    service_time: Array  # T_ТО
    downtime_fraction: Array = 0.5  # k

    @property
    def per_service(self) -> Array:
        """S = a₄ + a₂T_ТО."""
        return self.service_cost + self.downtime_cost * self.service_time

    @property
    def per_diagnosis(self) -> Array:
        """N = a₃ + a₂T_д."""
        return self.diagnosis_cost + self.downtime_cost * self.diagnosis_time

    @property
    def paper_constants(self) -> tuple[Array, Array, Array]:
        """M = a₁ + S, N, and Q = k·a₂/λ."""
        lost = self.downtime_fraction * self.downtime_cost / self.failure_rate
        return self.overhaul_cost + self.per_service, self.per_diagnosis, lost


class Schedule(NamedTuple):
    interval: float  # inf for never
    cost_rate: float
    capped: bool  # whether the reliability cap, not the cost, set the interval


def anticipatory_tolerance(critical_value: Array, wear_exponent: Array = 1.0, run_in: Array = 0.0) -> Array:
    """Margin below the critical value that lasts one more interval: (η_кр − b)(1 − 2^−α)."""
    return (critical_value - run_in) * (1 - 2.0**-wear_exponent)


def paper_cost_rate(machine: Machine, interval: Array) -> Array:
    """L = [M(1 − E) + N·E]/τ₁ + k·a₂(1 − E), with E = exp(−λτ₁)."""
    m, n, q = machine.paper_constants
    failed = -np.expm1(-machine.failure_rate * interval)
    return (m * failed + n * (1 - failed)) / interval + q * machine.failure_rate * failed


def stationarity(machine: Machine, x: Array) -> Array:
    """g(x) = E[(M − N)(1 + x) + Qx²] − M, which has the sign of L's slope at x = λτ₁."""
    m, n, q = machine.paper_constants
    return q * x**2 * np.exp(-x) - n - (m - n) * _one_less(x)


def _one_less(x: Array) -> Array:
    """1 − (1 + x)·exp(−x), without cancellation at small x."""
    return gammainc(2, x)


def maclaurin_coefficients(machine: Machine, order: int) -> list[Array]:
    """Coefficients of g(x), from x⁰ to x^order."""
    m, n, q = machine.paper_constants
    return [-n, *((-1) ** i * (i - 1) * (q * i - (m - n)) / math.factorial(i) for i in range(1, order + 1))]


def maclaurin_interval(machine: Machine) -> Array:
    """The paper's τ₁ ≈ (1/λ)·√(N/((N − M)/2 + Q)); inf where that is not real."""
    m, n, q = machine.paper_constants
    with np.errstate(divide="ignore"):
        return np.sqrt(n / np.maximum((n - m) / 2 + q, 0.0)) / machine.failure_rate


def series_interval(machine: Machine, order: int) -> float:
    """The first positive root of g's series cut after x^order; inf if it has none."""
    coefficients = np.array(maclaurin_coefficients(machine, order), dtype=float)
    # Solving for 1/x makes the wanted root the largest, which is found the most accurately.
    inverses = np.roots(coefficients / coefficients[0])
    real = inverses.real[(inverses.imag == 0) & (inverses.real > 0)]
    return float(1 / real.max() / machine.failure_rate) if real.size else math.inf


def exact_interval(machine: Machine) -> float:
    """The first root of g, which is L's local minimum; inf unless g's peak, at x = 2 − (M − N)/Q, is positive."""
    m, n, q = machine.paper_constants
    peak = min(2 - (m - n) / q, 700) if q > 0 else 0
    if peak <= 0 or stationarity(machine, peak) <= 0:
        return math.inf
    return root(lambda x: stationarity(machine, x), 0, peak) / machine.failure_rate


def cost_parts(machine: Machine, interval: Array) -> dict[str, Array]:
    """The paper's six costs per unit time, in four groups, with p₂ = E(1 − E) and the true downtime."""
    x = machine.failure_rate * interval
    survived, failed = np.exp(-x), -np.expm1(-x)
    return {
        "overhauls": machine.overhaul_cost * failed / interval,
        "services": machine.per_service * survived * failed / interval,
        "diagnoses": machine.per_diagnosis * survived / interval,
        "hidden downtime": machine.downtime_cost * (failed - _one_less(x) / x),
    }


def cost_rate(machine: Machine, interval: Array) -> Array:
    """Ours: [a₁(1 − E) + S·E(1 − E) + N·E + a₂(τ − (1 − E)/λ)]/τ."""
    return sum(cost_parts(machine, interval).values())


def longest_interval(failure_rate: Array, max_failure_probability: Array) -> Array:
    """The interval within which a failure has just this probability."""
    return -np.log1p(-max_failure_probability) / failure_rate


def best_interval(machine: Machine, max_failure_probability: float | None = None) -> Schedule:
    """Ours: the minimum of `cost_rate` under the cap.

    Its slope changes sign once if a₂/λ > a₁, and never otherwise: a life's work must be worth an overhaul.
    """
    worth = machine.downtime_cost / machine.failure_rate - machine.overhaul_cost
    service, diagnosis = machine.per_service, machine.per_diagnosis

    def slope(x: float) -> float:
        return (worth + service + diagnosis) * _one_less(x) - service * _one_less(2 * x) - diagnosis

    interval = first_rise(slope, 1.0) / machine.failure_rate if worth > 1e-12 * machine.overhaul_cost else math.inf
    cap = longest_interval(machine.failure_rate, max_failure_probability) if max_failure_probability else math.inf
    chosen = float(min(interval, cap))
    cost = machine.downtime_cost if math.isinf(chosen) else cost_rate(machine, chosen)
    return Schedule(chosen, float(cost), bool(cap < interval))


def _prices(machine: Machine) -> Prices:
    return Prices(machine.overhaul_cost, machine.downtime_cost, machine.per_service, machine.per_diagnosis)


def cost_rate_under(machine: Machine, life: Any, interval: Array) -> Array:
    """Ours, for any `life` in place of the machine's failure rate, with n = Σⱼ₌₀ S(jτ) and the mean life μ:

    [a₁ + (a₄ + a₂T_ТО)·S(τ) + (a₃ + a₂T_д)(n − 1) + a₂(nτ − μ)]/(nτ).
    """
    return even_cost(_prices(machine), single_law(life), interval)


def best_interval_under(machine: Machine, life: Any, max_failure_probability: float | None = None) -> Schedule:
    """Ours: the minimum of `cost_rate_under`. The cap is on 1/n, the share of the intervals that end in a failure."""
    return Schedule(*best_even(_prices(machine), single_law(life), max_failure_probability))


def best_ages_under(machine: Machine, life: Any, max_failure_probability: float | None = None) -> tuple[Array, float]:
    """Ours: ages at which to inspect, closer together where the hazard is higher, and their cost rate."""
    even = best_interval_under(machine, life, max_failure_probability)
    if math.isinf(even.interval):
        return np.array([]), even.cost_rate
    return best_ages(_prices(machine), single_law(life), even.interval, max_failure_probability)
