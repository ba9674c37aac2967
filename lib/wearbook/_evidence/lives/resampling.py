"""Other laws that the same lives could have come from."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, softmax

from wearbook._evidence.lives.compound import compound_draws
from wearbook._evidence.lives.likelihood import Estimate, Lives, climb, information, law_at
from wearbook.models._compound import COMPOUNDS
from wearbook.models._laws import NamedLaw

_FEWEST_FAILURES = 3  # fewer have too few different resamples
_FEWEST_DRAWS = 100
_AT_ONCE = 50  # small enough to stay in the processor's cache
_ROUGH = 0.03  # a last Newton step of this size leaves an error of about its square


@np.errstate(all="ignore")
def resampled_laws(lives: Lives, ranked: Sequence[Estimate], rng: np.random.Generator, count: int) -> list[NamedLaw]:
    """Rival laws share the resamples by their Akaike weights. A resample that has no fit is left out."""
    if lives.failures < _FEWEST_FAILURES:
        return []
    shares = rng.multinomial(count, softmax([-fit.aic / 2 for fit in ranked]))
    return [
        law
        for fit, share in zip(ranked, shares, strict=True)
        if share
        for law in (compound_draws if fit.law.name in COMPOUNDS else _laws)(lives, fit, rng, share)
    ]


def _laws(lives: Lives, fit: Estimate, rng: np.random.Generator, count: int) -> Sequence[NamedLaw]:
    """Draw whole units with replacement, refit, and reflect each estimate about the original.

    A small sample overstates the ageing, and its resamples overstate it again: reflection undoes that where plain
    percentiles would double it. A long table is thinned to a few hundred rows that stand for all its units.
    """
    name, few, centre = fit.law.name, lives.thinned, fit.point
    if few is not lives:
        centre = climb(name, lives, few, few.count[None], centre)[0][0]
    units, refits = few.count.sum(), []
    for _ in range(0, max(count, _FEWEST_DRAWS), _AT_ONCE):
        counts = rng.multinomial(int(units), few.count / units, _AT_ONCE).astype(float)
        refits.append(climb(name, lives, few, counts, centre, _ROUGH))
    points, heights = map(np.concatenate, zip(*refits, strict=True))
    fitted = np.isfinite(heights)
    steps = _calibrated(points[fitted], information(name, lives, few, centre))[: fitted[:count].sum()]
    return [
        # A constant rate is the least that a Gompertz law can age.
        law_at("exponential" if name == "gompertz" and steepness <= 0 else name, lives, level, steepness)
        for level, steepness in fit.point - steps
    ]


def _calibrated(points: NDArray[Any], curvature: NDArray[Any]) -> NDArray[Any]:
    """The points about their median, with the middle 90% along each axis as wide as the likelihood implies.

    Resamples show the skew of an estimate well, but with a few dozen failures their width is itself a noisy guess.
    """
    free, steps = len(curvature), np.zeros_like(points)
    if len(points) < _FEWEST_DRAWS / 2 or np.linalg.eigvalsh(curvature)[0] <= 0:
        return steps[:0]
    root = np.linalg.cholesky(np.linalg.inv(curvature))
    standard = np.linalg.solve(root, points[:, :free].T)
    axes = np.linalg.eigh(np.atleast_2d(np.cov(standard)))[1]
    along = axes.T @ standard
    low, middle, high = np.quantile(along, [0.05, 0.5, 0.95], axis=1, keepdims=True)
    if (high - low).min() < 1e-6:  # all resamples are alike
        return steps[:0]
    steps[:, :free] = (root @ axes @ ((along - middle) * 2 * ndtri(0.95) / (high - low))).T
    return steps
