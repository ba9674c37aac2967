"""Expected counts of renewals: the solver of H = F + H ∗ dG."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft

from wearbook.errors import InputError

_MOST_POINTS = 2_000_000


def renewal_function(life: Any, horizon: float, points: int = 1000) -> tuple[NDArray[Any], NDArray[Any]]:
    """Times from 0 to `horizon`, and the expected number of renewals H(t) = F(t) + ∫H(t − s)dF(s) by each.

    `life` is a frozen `scipy.stats` distribution.
    """
    if not 0 < horizon < math.inf:
        raise InputError(f"`horizon` is {horizon}: give a finite time above 0")
    if not 2 <= points <= _MOST_POINTS or points != int(points):
        raise InputError(f"`points` is {points}: give a whole number from 2 to {_MOST_POINTS}")
    times = np.linspace(0, horizon, int(points))
    failed = life.cdf(times)
    masses = np.diff(failed)
    kernel = (np.append(masses, 0) + np.append(0, masses)) / 2
    return times, solve_renewal(failed, kernel)


def solve_renewal(first: NDArray[Any], kernel: NDArray[Any]) -> NDArray[Any]:
    """Solve H[n] = first[n] + Σₖ kernel[k]·H[n − k], where kernel[k] is the chance that a cycle lasts k steps.

    As power series, H = first/(1 − kernel). Newton's iteration doubles the known terms of the inverse each round.
    """
    size = kernel.size
    series = -kernel
    series[0] += 1
    inverse = 1 / series[:1]
    while inverse.size < size:
        known = min(2 * inverse.size, size)
        excess = _product(series[:known], inverse, known)[inverse.size :]
        inverse = np.append(inverse, -_product(inverse, excess, excess.size))
    return np.maximum(_product(first, inverse, size), 0)


def _product(left: NDArray[Any], right: NDArray[Any], terms: int) -> NDArray[Any]:
    if left.size * right.size <= 1 << 16:
        return np.convolve(left, right)[:terms]
    length = next_fast_len(left.size + right.size - 1, real=True)
    return irfft(rfft(left, length) * rfft(right, length), length)[:terms]
