"""How often to inspect for a hidden failure, and with what tolerance (a paper by V. M. Dubrovin and others).

τ is the interval between inspections, x = λτ and E = exp(−x). ``Machine`` defines the other symbols.
"Our" marks a result that is not in the paper.
"""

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
    """The failure rate, costs and stop times of a machine. The closed formulas accept arrays in every field.

    Parameters
    ----------
    failure_rate : array_like
        The constant failure rate λ, per unit of time.
    overhaul_cost, diagnosis_cost, service_cost : array_like
        The costs a₁ of an overhaul after a failure, a₃ of one diagnosis and a₄ of one service, in money.
    downtime_cost : array_like
        The loss a₂ while the machine is down, in money per unit of time.
    diagnosis_time, service_time : array_like
        The times T_д and T_ТО for which one diagnosis and one service stop the machine.
    downtime_fraction : array_like
        The share k of an interval that a failure loses. Only the paper's formulas use it.
    """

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
        """The whole cost of one service, S = a₄ + a₂T_ТО."""
        return self.service_cost + self.downtime_cost * self.service_time

    @property
    def per_diagnosis(self) -> Array:
        """The whole cost of one diagnosis, N = a₃ + a₂T_д."""
        return self.diagnosis_cost + self.downtime_cost * self.diagnosis_time

    @property
    def paper_constants(self) -> tuple[Array, Array, Array]:
        """The paper's constants M = a₁ + S, N and Q = k·a₂/λ, all in money."""
        lost = self.downtime_fraction * self.downtime_cost / self.failure_rate
        return self.overhaul_cost + self.per_service, self.per_diagnosis, lost


class Schedule(NamedTuple):
    """The best inspection interval, and its cost.

    Parameters
    ----------
    interval, cost_rate : float
        The time between inspections (inf means never inspect), and its cost in money per unit of time.
    capped : bool
        True if ``max_failure_probability`` set the interval, and False if the cost did.
    """

    interval: float
    cost_rate: float
    capped: bool


def anticipatory_tolerance(critical_value: Array, wear_exponent: Array = 1.0, run_in: Array = 0.0) -> Array:
    """Return the margin below the critical value that lasts one more interval: Δη = (η_кр − b)(1 − 2^−α).

    Parameters
    ----------
    critical_value, run_in : array_like
        The reading η_кр at which the machine fails, and the reading b after running in.
    wear_exponent : array_like
        The exponent α of the wear η(t) = a·t^α + b.

    Returns
    -------
    array_like
        Δη, in the unit of the readings.
    """
    return (critical_value - run_in) * (1 - 2.0**-wear_exponent)


def paper_cost_rate(machine: Machine, interval: Array) -> Array:
    """Return the paper's cost rate L = [M(1 − E) + N·E]/τ + k·a₂(1 − E).

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.
    interval : array_like
        The time τ between inspections.

    Returns
    -------
    array_like
        Money per unit of time.
    """
    m, n, q = machine.paper_constants
    failed = -np.expm1(-machine.failure_rate * interval)
    return (m * failed + n * (1 - failed)) / interval + q * machine.failure_rate * failed


def stationarity(machine: Machine, x: Array) -> Array:
    """Return g(x) = E[(M − N)(1 + x) + Qx²] − M, which has the same sign as the slope of ``paper_cost_rate``.

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.
    x : array_like
        The interval in mean lives, λτ.

    Returns
    -------
    array_like
        g(x), in money.
    """
    m, n, q = machine.paper_constants
    return q * x**2 * np.exp(-x) - n - (m - n) * _one_less(x)


def _one_less(x: Array) -> Array:
    """1 − (1 + x)·exp(−x), without cancellation at small x."""
    return gammainc(2, x)


def maclaurin_coefficients(machine: Machine, order: int) -> list[Array]:
    """Return the coefficients of the series g(x) = −N + ((N − M)/2 + Q)x² + … of ``stationarity``.

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.
    order : int
        The highest power of x.

    Returns
    -------
    list of array_like
        The coefficients of x⁰ to x^order, in money.
    """
    m, n, q = machine.paper_constants
    return [-n, *((-1) ** i * (i - 1) * (q * i - (m - n)) / math.factorial(i) for i in range(1, order + 1))]


def maclaurin_interval(machine: Machine) -> Array:
    """Return the paper's approximate best interval, τ₁ ≈ (1/λ)·√(N/((N − M)/2 + Q)).

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.

    Returns
    -------
    array_like
        The interval, in units of time; inf where the square root is not real.
    """
    m, n, q = machine.paper_constants
    with np.errstate(divide="ignore"):
        return np.sqrt(n / np.maximum((n - m) / 2 + q, 0.0)) / machine.failure_rate


def series_interval(machine: Machine, order: int) -> float:
    """Return the interval at the first positive root of the series of ``stationarity``, cut after x^order.

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.
    order : int
        The highest power of x. Order 2 gives ``maclaurin_interval``.

    Returns
    -------
    float
        The interval, in units of time; inf if there is no positive root.
    """
    coefficients = np.array(maclaurin_coefficients(machine, order), dtype=float)
    # Solving for 1/x makes the wanted root the largest, which is found the most accurately.
    inverses = np.roots(coefficients / coefficients[0])
    real = inverses.real[(inverses.imag == 0) & (inverses.real > 0)]
    return float(1 / real.max() / machine.failure_rate) if real.size else math.inf


def exact_interval(machine: Machine) -> float:
    """Return the interval at the first root of ``stationarity``, where the paper's cost has its local minimum.

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.

    Returns
    -------
    float
        The interval, in units of time. It is inf unless g is positive at its peak, x = 2 − (M − N)/Q.
    """
    m, n, q = machine.paper_constants
    peak = min(2 - (m - n) / q, 700) if q > 0 else 0
    if peak <= 0 or stationarity(machine, peak) <= 0:
        return math.inf
    return root(lambda x: stationarity(machine, x), 0, peak) / machine.failure_rate


def cost_parts(machine: Machine, interval: Array) -> dict[str, Array]:
    """Return the four terms of ``cost_rate``.

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.
    interval : array_like
        The time τ between inspections.

    Returns
    -------
    dict of array_like
        Money per unit of time for "overhauls", "services", "diagnoses" and "hidden downtime".
    """
    x = machine.failure_rate * interval
    survived, failed = np.exp(-x), -np.expm1(-x)
    return {
        "overhauls": machine.overhaul_cost * failed / interval,
        "services": machine.per_service * survived * failed / interval,
        "diagnoses": machine.per_diagnosis * survived / interval,
        "hidden downtime": machine.downtime_cost * (failed - _one_less(x) / x),
    }


def cost_rate(machine: Machine, interval: Array) -> Array:
    """Return our cost rate [a₁(1 − E) + S·E(1 − E) + N·E + a₂(τ − (1 − E)/λ)]/τ.

    It adds up the paper's six costs, with the correct probability of a service, E(1 − E), and the correct downtime.

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.
    interval : array_like
        The time τ between inspections.

    Returns
    -------
    array_like
        Money per unit of time.
    """
    return sum(cost_parts(machine, interval).values())


def longest_interval(failure_rate: Array, max_failure_probability: Array) -> Array:
    """Return the longest interval that keeps the probability of a failure within a limit P: τ = −ln(1 − P)/λ.

    Parameters
    ----------
    failure_rate, max_failure_probability : array_like
        The constant failure rate λ, per unit of time, and the limit P for one interval.

    Returns
    -------
    array_like
        The interval, in units of time.
    """
    return -np.log1p(-max_failure_probability) / failure_rate


def best_interval(machine: Machine, max_failure_probability: float | None = None) -> Schedule:
    """Return the inspection interval that minimises our ``cost_rate``, and its cost rate.

    Parameters
    ----------
    machine : Machine
        The failure rate and costs.
    max_failure_probability : float, optional
        The highest allowed probability of a failure within one interval.

    Returns
    -------
    Schedule
        Without a limit, the interval is inf unless a₂/λ > a₁: one mean life of work must be worth an overhaul.

    Examples
    --------
    >>> from wearbook.models import inspection
    >>> machine = inspection.Machine(2e-4, 12000, 60, 200, 900, diagnosis_time=1.5, service_time=6)
    >>> round(inspection.best_interval(machine).interval)
    229
    """
    worth = machine.downtime_cost / machine.failure_rate - machine.overhaul_cost
    service, diagnosis = machine.per_service, machine.per_diagnosis

    def slope(x: float) -> float:  # changes sign once if `worth` is positive, and otherwise never
        return (worth + service + diagnosis) * _one_less(x) - service * _one_less(2 * x) - diagnosis

    interval = first_rise(slope, 1.0) / machine.failure_rate if worth > 1e-12 * machine.overhaul_cost else math.inf
    cap = longest_interval(machine.failure_rate, max_failure_probability) if max_failure_probability else math.inf
    chosen = float(min(interval, cap))
    cost = machine.downtime_cost if math.isinf(chosen) else cost_rate(machine, chosen)
    return Schedule(chosen, float(cost), bool(cap < interval))


def _prices(machine: Machine) -> Prices:
    return Prices(machine.overhaul_cost, machine.downtime_cost, machine.per_service, machine.per_diagnosis)


def cost_rate_under(machine: Machine, life: Any, interval: Array) -> Array:
    """Return our cost rate of inspections at equal intervals, for any lifetime distribution.

    It is [a₁ + S·R(τ) + N(n − 1) + a₂(nτ − μ)]/(nτ), with the survival function R, the mean life μ and n = Σⱼ₌₀ R(jτ).

    Parameters
    ----------
    machine : Machine
        The costs. Its ``failure_rate`` is not used.
    life : scipy.stats distribution
        The lifetime distribution.
    interval : array_like
        The time τ between inspections.

    Returns
    -------
    array_like
        Money per unit of time.
    """
    return even_cost(_prices(machine), single_law(life), interval)


def best_interval_under(machine: Machine, life: Any, max_failure_probability: float | None = None) -> Schedule:
    """Return the inspection interval that minimises our ``cost_rate_under``, and its cost rate.

    Parameters
    ----------
    machine : Machine
        The costs. Its ``failure_rate`` is not used.
    life : scipy.stats distribution
        The lifetime distribution.
    max_failure_probability : float, optional
        The highest allowed share of intervals that end in a failure, 1/n.

    Returns
    -------
    Schedule
        The interval is inf if it is cheapest never to inspect.
    """
    return Schedule(*best_even(_prices(machine), single_law(life), max_failure_probability))


def best_ages_under(machine: Machine, life: Any, max_failure_probability: float | None = None) -> tuple[Array, float]:
    """Return our inspection ages, which are closer together where the hazard rate is higher, and their cost rate.

    Parameters
    ----------
    machine : Machine
        The costs. Its ``failure_rate`` is not used.
    life : scipy.stats distribution
        The lifetime distribution.
    max_failure_probability : float, optional
        The highest allowed share of intervals that end in a failure.

    Returns
    -------
    ages : ndarray
        At most 1000 ages, up to the age that 0.1% of machines reach. Empty if it is cheapest never to inspect.
    cost_rate : float
        Money per unit of time. It is never above the cost rate of ``best_interval_under``.
    """
    even = best_interval_under(machine, life, max_failure_probability)
    if math.isinf(even.interval):
        return np.array([]), even.cost_rate
    return best_ages(_prices(machine), single_law(life), even.interval, max_failure_probability)
