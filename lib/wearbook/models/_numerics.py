"""Numerical tools that several models use."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

# A number or an array of numbers.
Array = Any


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """A bracketed root to full relative precision, so that it does not depend on the units."""
    return float(scipy.optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-14, maxiter=2000))


def first_rise(function: Callable[[float], float], start: float, factor: float = 2) -> float:
    """The first root of a function that is negative near 0; inf if none. The bracket grows from `start` by `factor`."""
    low, high = 0.0, start
    while function(high) < 0:
        low, high = high, high * factor
        if high > 1e300:
            return np.inf
    return root(function, low, high)


def ragged(lengths: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The row and column of every cell in rows of these lengths, so that unequal rows fit in one flat array."""
    rows = np.repeat(np.arange(lengths.size), lengths)
    return rows, np.arange(rows.size) - (np.cumsum(lengths) - lengths)[rows]


def age_by_bisection(cumulative: Callable[[Array], Array], hazard: Array, low: Array, high: Array, steps: int) -> Array:
    """The age at which a cumulative hazard is reached. `low` and `high` are logarithms of ages on either side."""
    for _ in range(steps):
        early = cumulative(np.exp(middle := (low + high) / 2)) < hazard
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    return np.exp(high)
