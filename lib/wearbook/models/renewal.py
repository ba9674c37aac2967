"""The expected number of renewals, from the renewal equation."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from wearbook.errors import InputError
from wearbook.models._laws import AnyLaw, numbers, single_law

_MOST_POINTS = 2_000_000
_MOST_RENEWALS = 1e12
_FEWEST_STEPS, _MOST_STEPS = 1024, 1 << 18  # in the solver's grid, unless `points` asks for more
_STEPS_IN_SPREAD = 64
_HEAD, _ZOOM, _MOST_ZOOMS = 64, 16, 8
_BACKWARD_SLOPE = np.array([1.5, -2, 0.5])


def renewal_function(life: Any, horizon: float, points: int = 1000) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return evenly spaced times t, and the expected number of renewals by each: H(t) = F(t) + ∫H(t − s)dF(s).

    Parameters
    ----------
    life : scipy.stats distribution
        The lifetime distribution F.
    horizon : float
        The last time, in the time unit of ``life``. The first time is 0.
    points : int
        The number of times. The solver has its own grid, so a few points are as accurate as many.

    Returns
    -------
    times, renewals : ndarray
        The times, and H at each.

    Examples
    --------
    >>> from scipy.stats import weibull_min
    >>> from wearbook.models import renewal
    >>> renewal.renewal_function(weibull_min(2.5, scale=1000), horizon=2000, points=3)[1].round(2)
    array([0.  , 0.7 , 1.84])
    """
    law, end, count = single_law(life), numbers(horizon, "horizon"), numbers(points, "points")
    if end.ndim or not 1e-250 < end < math.inf:
        raise InputError(f"`horizon` is {horizon}: give one finite time above 0")
    if count.ndim or not 2 <= count <= _MOST_POINTS or count % 1:
        raise InputError(f"`points` is {points}: give a whole number from 2 to {_MOST_POINTS}")
    steps = int(count) - 1
    parts = math.ceil(_FEWEST_STEPS / steps)
    with np.errstate(all="ignore"):
        if end > _MOST_RENEWALS * law.age_at(10.0):
            raise InputError(f"`horizon` is more than {_MOST_RENEWALS:g} lifetimes: give it in the time unit of `life`")
        return np.linspace(0, end, steps + 1), _renewals(law, float(end), steps * parts)[::parts]


def _renewals(law: AnyLaw, horizon: float, steps: int, rate: float = 0) -> NDArray[Any]:
    """H at `steps + 1` evenly spaced times. With a discount rate r, it is ∫e^(−rt)dH."""
    early, late = law.age_at(np.array([0.1, 2.3]))  # about 80% of lives end between these ages
    parts = _parts(horizon / steps, late - early, 1, _MOST_STEPS // steps)
    step = horizon / (steps * parts)
    _, _, renewals, moment = _solve_cells(law, step, steps * parts, late - early, _MOST_ZOOMS)
    if rate:
        fade = rate * step
        renewals = np.exp(-fade * (np.arange(renewals.size) + 0.5)) * (renewals * (1 + fade**2 / 24) - fade * moment)
    return np.append(0, np.cumsum(np.maximum(renewals, 0)))[::parts]


def _parts(step: float, spread: float, fewest: int, most: int) -> int:
    """The number of parts into which to cut a step, so that the distribution is smooth across each part."""
    return max(math.ceil(np.fmin(_STEPS_IN_SPREAD * step / spread, most)), fewest)


class _Cells(NamedTuple):
    """Integrals over each cell of an even grid. The variable x runs from −½ to ½ across a cell."""

    survival: NDArray[Any]  # ∫S dx
    survival_moment: NDArray[Any]  # ∫x·S dx
    renewals: NDArray[Any]  # ∫dH
    renewals_moment: NDArray[Any]  # ∫x dH


def _solve_cells(law: AnyLaw, step: float, steps: int, spread: float, zooms: int) -> _Cells:
    """Solve ∫S(t − s)dH(s) = F(t), with the density of renewals a straight line in each cell.

    That density may be infinite at 0, so the first cells come from the same method on a finer grid.
    """
    failed = law.cdf(np.arange(2 * steps + 1) * (step / 2))
    left, middle, right = failed[:-1:2], failed[1::2], failed[2::2]
    survival, survival_moment = 1 - (left + 4 * middle + right) / 6, (left - right) / 12  # Simpson's rule
    head = None
    if zooms and failed[2 * _HEAD] > 1e-5 and step > 1e-280:
        parts = _parts(step, spread, _ZOOM, _MOST_STEPS // _HEAD)
        head = _merged(_solve_cells(law, step / parts, _HEAD * parts, spread, zooms - 1))
        survival[:_HEAD], survival_moment[:_HEAD] = head.survival, head.survival_moment
    # Use no slopes on a grid that is too coarse for the distribution, because they would make it unstable.
    stencil = _BACKWARD_SLOPE * (step < spread / 4)
    series, known = survival - np.convolve(survival_moment, stencil)[:steps], right
    if head is not None:
        missed = 12 * head.renewals_moment - np.convolve(head.renewals, stencil)[:_HEAD]
        known = right + np.convolve(survival_moment, missed)[:steps]
        known[:_HEAD] = np.convolve(series[:_HEAD], head.renewals)[:_HEAD]
    renewals = _product(known, _inverse(series), steps)
    renewals_moment = np.convolve(renewals, stencil / 12)[:steps]
    if head is not None:
        renewals_moment[:_HEAD] = head.renewals_moment
    return _Cells(survival, survival_moment, renewals, renewals_moment)


def _merged(fine: _Cells) -> _Cells:
    survival, survival_moment, renewals, renewals_moment = (values.reshape(_HEAD, -1) for values in fine)
    parts = survival.shape[1]
    centres = (np.arange(parts) + 0.5) / parts - 0.5
    return _Cells(
        survival.mean(axis=1),
        (survival * centres + survival_moment / parts).mean(axis=1),
        renewals.sum(axis=1),
        (renewals * centres + renewals_moment / parts).sum(axis=1),
    )


def solve_renewal(first: NDArray[Any], kernel: NDArray[Any]) -> NDArray[Any]:
    """Return the solution H of the discrete renewal equation H[n] = first[n] + Σₖ kernel[k]·H[n − k].

    Parameters
    ----------
    first, kernel : ndarray
        The expected count from the first cycle by step n, and the probability that a cycle lasts k steps.

    Returns
    -------
    ndarray
        The expected count by each step, with the length of ``kernel``.
    """
    series = -kernel  # as power series, H = first/(1 − kernel)
    series[0] += 1
    return np.maximum(_product(first, _inverse(series), kernel.size), 0)


def _inverse(series: NDArray[Any]) -> NDArray[Any]:
    """The power series 1/series, with the same length. Each Newton step doubles the number of correct terms."""
    inverse = 1 / series[:1]
    for halvings in reversed(range((series.size - 1).bit_length())):
        known = math.ceil(series.size / 2**halvings)
        excess = _product(series[:known], inverse, known)[inverse.size :]
        inverse = np.concatenate([inverse, -_product(inverse, excess, excess.size)])
    return inverse


def _product(left: NDArray[Any], right: NDArray[Any], terms: int) -> NDArray[Any]:
    if left.size * right.size <= 1 << 16:
        return np.convolve(left, right)[:terms]
    length = scipy.fft.next_fast_len(left.size + right.size - 1, real=True)
    return scipy.fft.irfft(scipy.fft.rfft(left, length) * scipy.fft.rfft(right, length), length)[:terms]
