"""The exact cycle of one part under a policy.

A policy has an interval τ and a ratio r. A part with the life Λ reaches the control limit at the age rΛ.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from wearbook.models._numerics import Array, ragged
from wearbook.models._wear_life import Life
from wearbook.models.renewal import solve_renewal

_MOST_WINDOWS = 4096
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
_PROBABILITIES = special.ndtr(np.linspace(-7, 7, 57))


class Costs(NamedTuple):
    """The costs of a wear policy.

    Parameters
    ----------
    replacement_cost, failure_loss, inspection_cost : float
        The cost C_s of a replacement, the extra loss C_пр at a failure, and the cost C_k of an inspection, in money.
    """

    replacement_cost: float  # C_s
    failure_loss: float  # C_пр
    inspection_cost: float = 0.0  # C_k


class Cycle(NamedTuple):
    """The expected results for one part, from installation to removal.

    Parameters
    ----------
    failure_probability, length, inspections : float or ndarray
        The probability that the part fails, its mean time in service, and its mean number of inspections.
    """

    failure_probability: Array
    length: Array
    inspections: Array

    def cost_rate(self, costs: Costs) -> Array:
        """Return the cost rate under ``costs``: (C_s + C_пр·failure_probability + C_k·inspections)/length."""
        lost = costs.failure_loss * self.failure_probability + costs.inspection_cost * self.inspections
        return (costs.replacement_cost + lost) / self.length


def cycle(life: Life, interval: Array, ratio: Array, reading_error: float = 0.0) -> Cycle:
    """Return the failure probability, mean service time and mean number of inspections of a part under a policy.

    Parameters
    ----------
    life : Life
        The lifetime distribution.
    interval, ratio : array_like
        The time τ between inspections, and the control limit as a share r of the life (see ``life_ratio``).
    reading_error : float
        The standard deviation of a reading, as a share of the total wear.

    Returns
    -------
    Cycle
        Its fields have the broadcast shape of ``interval`` and ``ratio``.

    Examples
    --------
    >>> from wearbook.models import wear
    >>> part = wear.cycle(wear.Life(wear_exponent=1.5, speed_cv=0.3), interval=0.2, ratio=wear.life_ratio(0.6, 1.5))
    >>> print(f"{part.cost_rate(wear.Costs(replacement_cost=1, failure_loss=4)):.3f}")
    1.164
    """
    intervals, ratios = np.broadcast_arrays(np.asarray(interval, float), np.asarray(ratio, float))
    if reading_error:
        fates = (_fates(life, *policy, reading_error) for policy in zip(intervals.flat, ratios.flat, strict=True))
        columns = np.array([fate.cycle() for fate in fates]).T
    else:
        columns = np.array(_exact(life, intervals.ravel(), ratios.ravel()))
    return Cycle(*(column.reshape(intervals.shape)[()] for column in columns))


def _exact(life: Life, interval: Array, ratio: Array) -> Cycle:
    """Inspection j is the first to see the limit if (j − 1)τ/r < Λ ≤ jτ/r, and is too late if also Λ ≤ jτ."""
    spacing = interval / ratio
    slack = np.maximum(1 - ratio, 1e-100)
    windows = np.ceil(np.minimum(1 / slack, _MOST_WINDOWS)).astype(int)
    policy, before = ragged(windows)
    due = (before + 1) * interval[policy]
    edges = np.stack([np.minimum(before * spacing[policy], due), due])
    failed = np.diff(life.cdf(edges), axis=0)[0]
    cut_short = due * failed + np.diff(life.mean_beyond(edges), axis=0)[0]
    failure, shortfall = (np.bincount(policy, terms, interval.size) for terms in (failed, cut_short))

    if (crowded := 1 / slack > _MOST_WINDOWS).any():
        # The remaining failure windows are so narrow that a life Λ is in one with probability 1 − Λ(1 − r)/τ.
        step, ends = interval[crowded], np.stack([_MOST_WINDOWS * spacing[crowded], (interval / slack)[crowded]])
        ends[1] = np.maximum(ends[0], ends[1])
        beyond, beyond_mean = -np.diff(life.sf(ends), axis=0)[0], -np.diff(life.mean_beyond(ends), axis=0)[0]
        rest = np.maximum(beyond - beyond_mean * slack[crowded] / step, 0)
        failure[crowded] += rest
        shortfall[crowded] += step / 2 * rest**2 / np.maximum(beyond, 1e-300)

    reached = _inspections_to_limit(life, spacing)
    failure = np.clip(failure, 0, 1)
    return Cycle(failure, interval * reached - shortfall, np.maximum(reached - failure, 0))


def _inspections_to_limit(life: Life, spacing: Array) -> Array:
    """Σⱼ P(Λ > j·spacing). The first terms are added one by one, and the rest by the Euler–Maclaurin formula."""
    terms = min(max(32, math.ceil(6 / life.spread)), 4096)
    survival = life.sf(spacing[:, None] * np.arange(1, terms + 1))
    last = terms * spacing
    integral = life.mean_beyond(last) / spacing - terms * survival[:, -1]
    return 1 + survival.sum(axis=1) + integral - survival[:, -1] / 2 + spacing * np.exp(life.logpdf(last)) / 12


class Fates(NamedTuple):
    """The distribution of one cycle: the ages at which it can end, and their probabilities."""

    interval: float
    failure_ages: Array
    failures: Array
    preventive_ages: Array
    preventives: Array

    def cycle(self) -> Cycle:
        # Avoid `@`: BLAS would start threads, which is a hundred times slower on a busy machine.
        preventive_time = (self.preventives * self.preventive_ages).sum()
        passed = (self.failures * (np.ceil(self.failure_ages / self.interval) - 1)).sum()
        length = preventive_time + (self.failures * self.failure_ages).sum()
        return Cycle(min(self.failures.sum(), 1.0), length, preventive_time / self.interval + passed)


def _fates(life: Life, interval: float, ratio: float, error: float, extra_edges: Array = ()) -> Fates:
    """The cycle with reading error. The probability of passing an inspection is exact; lives are integrated over."""
    lives, weights = _quadrature(life, interval, ratio, error, extra_edges)
    limit, power = ratio**life.wear_exponent, 1 / life.wear_exponent
    # Only inspections within seven standard deviations of the limit are uncertain. Long runs of them are grouped.
    first = np.maximum(np.floor(lives * max(limit - 7 * error, 0) ** power / interval), 1)
    last = np.minimum(np.ceil(lives * (limit + 7 * error) ** power / interval), np.ceil(lives / interval) - 1)
    doubtful = np.maximum(last - first + 1, 0)
    # The slowest parts have the longest runs and very little weight, so they get larger groups.
    service = weights * lives
    lengths = np.minimum(doubtful, np.where(service > 1e-5 * service.max(), 128, 8)).astype(int)
    part, column = ragged(lengths)
    stride = (doubtful / np.maximum(lengths, 1))[part]
    ages = (first[part] + column * stride + (stride - 1) / 2) * interval
    log_pass = np.maximum(stride * special.log_ndtr((limit - (ages / lives[part]) ** life.wear_exponent) / error), -50)
    before = np.cumsum(log_pass) - log_pass
    reached = np.exp(before - before[np.arange(part.size) - column])
    failures = weights * np.exp(np.bincount(part, log_pass, lives.size))
    return Fates(interval, lives, failures, ages, weights[part] * reached * -np.expm1(log_pass))


def _quadrature(life: Life, interval: float, ratio: float, error: float, extra_edges: Array) -> tuple[Array, Array]:
    """Quadrature points and weights for the life, with a cell edge wherever the outcome changes abruptly."""
    quantiles = life.quantile(_PROBABILITIES)
    steps = np.arange(1, min(life.quantile(0.999) / interval + 3, 400)) * interval
    doubt = ratio**life.wear_exponent + error * np.array([-3.5, 0, 3.5])
    near_limit = steps[:64, None] / doubt[doubt > 0.1 * doubt[1]] ** (1 / life.wear_exponent)
    edges = np.concatenate([quantiles, steps, near_limit.ravel(), extra_edges])
    edges = np.unique(edges[(edges >= quantiles[0]) & (edges <= quantiles[-1])])
    half = np.diff(np.log(edges))[:, None] / 2
    lives = edges[:-1, None] * np.exp(half * (1 + _GAUSS_POINTS))
    weights = half * _GAUSS_WEIGHTS * lives * np.exp(life.logpdf(lives))
    # One more point represents the far tail, which has a low probability but can hold much of the mean.
    tail = life.sf(edges[-1])
    return np.append(lives, life.mean_beyond(edges[-1]) / tail), np.append(weights, tail)


def expected_counts(
    life: Life, interval: float, ratio: float, horizon: float, reading_error: float = 0.0
) -> tuple[float, float]:
    """Return the expected numbers of preventive replacements and of failures: Hᵢ = Fᵢ + Hᵢ ∗ d(F₁ + F₂) (10)–(14).

    Parameters
    ----------
    life : Life
        The lifetime distribution.
    interval, horizon : float
        The time τ between inspections, and the time over which to count, starting with a new part.
    ratio, reading_error : float
        The control limit as a share r of the life, and a reading's standard deviation as a share of the total wear.

    Returns
    -------
    preventives, failures : float
        H₁ and H₂, for one machine.
    """

    def fates(span: float, step: float, size: int) -> Fates:
        if reading_error:
            return _fates(life, interval, ratio, reading_error, np.linspace(0, span, 1000))
        edges = np.arange(size + 1) * step
        due = np.floor((edges[:-1] + step / 2) / interval) + 1
        late = np.minimum(np.maximum(edges[:-1], (due - 1) * interval / ratio), edges[1:])
        failures = life.cdf(edges[1:]) - life.cdf(late)
        ages = np.arange(1, due[-1] + 1) * interval
        in_time = life.cdf(ages / ratio) - life.cdf(np.maximum(ages, (ages - interval) / ratio))
        return Fates(interval, (late + edges[1:]) / 2, failures, ages, in_time)

    return counts_of(fates, cycle(life, interval, ratio, reading_error), interval, horizon, life.mean)


def counts_of(
    fates_on: Callable[[float, float, int], Fates], whole: Cycle, interval: float, horizon: float, mean_life: float
) -> tuple[float, float]:
    """H₁ and H₂ for any cycle. `fates_on` receives the span, step and size of the grid for the renewal equation."""
    # Past this span the counts grow at their long-run rates.
    span = min(horizon, 200 * mean_life, 2**17 * interval)
    step = interval / math.ceil(2**16 * interval / span)
    size = math.floor(span / step * (1 + 1e-12)) + 2
    fates = fates_on(span, step, size)
    kinds = [_on_grid(fates.preventive_ages / step, fates.preventives, size)]
    kinds.append(_on_grid(fates.failure_ages / step, fates.failures, size))
    shares = (1 - whole.failure_probability, whole.failure_probability)
    preventive, failed = (
        float(solve_renewal(np.cumsum(kind), kinds[0] + kinds[1])[size - 2] + share * (horizon - span) / whole.length)
        for kind, share in zip(kinds, shares, strict=True)
    )
    return preventive, failed


def _on_grid(positions: Array, masses: Array, size: int) -> Array:
    """Split each probability between the two nearest grid points, so that the mean stays the same."""
    inside = positions < size
    below = np.floor(positions[inside] + 1e-9).astype(int)
    upper = masses[inside] * np.maximum(positions[inside] - below, 0)
    return (np.bincount(below, masses[inside] - upper, size + 2) + np.bincount(below + 1, upper, size + 2))[:size]
