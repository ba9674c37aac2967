"""The statistics that several fits use."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

SIGNIFICANT = 0.05
FIRM_FAILURES = 10  # fewer give only a rough fit


def excess_spread(counts: NDArray[Any], expected: NDArray[Any]) -> tuple[float, float]:
    """How much the rates behind these counts differ, as a coefficient of variation, and the p-value of no difference.

    A Poisson count's variance is its mean. The excess is referred to a chi-squared law of the same skewness.
    """
    total, squares = counts.sum(), expected @ expected
    excess = ((counts - expected) ** 2).sum() - total + squares / total
    variance = 2 * (squares - 2 * (expected**3).sum() / total + (squares / total) ** 2)
    if variance <= 1e-9 * squares:
        return 0.0, 1.0
    freedom = variance**3 / 8 / ((expected**3).sum() + squares / 2) ** 2
    chance = chdtrc(freedom, max(freedom + excess * np.sqrt(2 * freedom / variance), 0))
    return float(np.sqrt(max(excess, 0) / squares)), float(chance)


def central_interval(sample: list[float], level: float) -> list[float]:
    # Order statistics, not interpolation, because "never" is infinite.
    ordered = sorted(sample)
    outside = max(math.floor((len(ordered) + 1) * (1 - level) / 2 + 1e-9), 1)
    return [ordered[outside - 1], ordered[-outside]]
