"""The statistics that several fits use."""

import math

import numpy as np
from scipy.special import chdtrc, softmax

from wearbook._tables.cells import Array

SIGNIFICANT = 0.05
FIRM_FAILURES = 10  # fewer give only a rough fit


def excess_spread(counts: Array, expected: Array) -> tuple[float, float]:
    """The coefficient of variation of the rates behind these counts, and the p-value of the rates being equal.

    This tests for variance above Poisson's, against a chi-squared distribution with the same skewness.
    """
    total, squares = counts.sum(), expected @ expected
    excess = ((counts - expected) ** 2).sum() - total + squares / total
    variance = 2 * (squares - 2 * (expected**3).sum() / total + (squares / total) ** 2)
    if variance <= 1e-9 * squares:
        return 0.0, 1.0
    freedom = variance**3 / 8 / ((expected**3).sum() + squares / 2) ** 2
    chance = chdtrc(freedom, max(freedom + excess * np.sqrt(2 * freedom / variance), 0))
    return float(np.sqrt(max(excess, 0) / squares)), float(chance)


def likelihood_ratio_test(gain: float, freedom: int = 1) -> float:
    """The p-value of this gain in log-likelihood from `freedom` more parameters."""
    return float(chdtrc(freedom, max(2 * gain, 0)))


def evenly_drawn(log_weights: Array, rng: np.random.Generator, count: int) -> Array:
    """Systematic resampling: `count` indices, each as frequent as its weight."""
    return np.searchsorted(np.cumsum(softmax(log_weights))[:-1], (np.arange(count) + rng.random()) / count)


def central_interval(sample: list[float], level: float) -> list[float]:
    # Order statistics, not interpolation, because "never" is infinite.
    ordered = sorted(sample)
    outside = max(math.floor((len(ordered) + 1) * (1 - level) / 2 + 1e-9), 1)
    return [ordered[outside - 1], ordered[-outside]]
