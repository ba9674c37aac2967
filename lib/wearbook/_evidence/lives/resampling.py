"""Other laws that the same lives could have come from, drawn by their likelihood."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from wearbook._evidence.lives.compound import compound_at, compound_heights
from wearbook._evidence.lives.likelihood import Estimate, Lives, law_at, log_likelihood
from wearbook.models._compound import COMPOUNDS
from wearbook.models._laws import NamedLaw
from wearbook.models._numerics import Array

_FEWEST_FAILURES = 3  # fewer leave the shape almost free
_PROPOSALS = 2  # for each draw and each parameter
_STEP = 1e-3


def resampled_laws(lives: Lives, ranked: Sequence[Estimate], rng: np.random.Generator, count: int) -> list[NamedLaw]:
    """Rival laws share the draws by their Akaike weights."""
    if lives.failures < _FEWEST_FAILURES:
        return []
    shares = rng.multinomial(count, softmax([-fit.aic / 2 for fit in ranked]))
    return [law for fit, share in zip(ranked, shares, strict=True) if share for law in draws(lives, fit, rng, share)]


@np.errstate(all="ignore")
def draws(lives: Lives, fit: Estimate, rng: np.random.Generator, count: int) -> list[NamedLaw]:
    """Propose many from Student's law with the likelihood's curvature, and keep each by how well it really fits."""
    name, size = fit.law.name, fit.parameters
    free = np.eye(fit.point.size)[:size]

    def heights(errors: Array) -> Array:
        return _heights(name, lives, fit.point + errors.reshape(-1, size) @ free)

    steps = _STEP * np.eye(size)
    up, across, back, down = (heights(a * steps[:, None] + b * steps) for a in (1, -1) for b in (1, -1))
    bends, axes = np.linalg.eigh((across + back - up - down).reshape(size, size) / (2 * _STEP) ** 2)
    proposals = _PROPOSALS * size * max(count, 50)
    scores = rng.standard_normal((proposals, size)) / np.sqrt(rng.chisquare(4, (proposals, 1)) / 4)
    errors = 1.2 * scores / np.sqrt(np.maximum(bends, 0.05)) @ axes.T
    weights = heights(errors) + (4 + size) / 2 * np.log1p((scores**2).sum(axis=1) / 4)
    if lives.thinned is not lives:  # their peak is a little to one side of the whole table's
        weights -= errors @ (heights(steps) - heights(-steps)) / (2 * _STEP)
    chosen = np.searchsorted(np.cumsum(softmax(weights))[:-1], (np.arange(count) + rng.random()) / count)
    return [_law(name, lives, point) for point in fit.point + errors[chosen] @ free]


def _heights(name: str, lives: Lives, points: Array) -> Array:
    """With a prior that is even in the logarithms of shape and scale, a Weibull's intervals hold their level."""
    if name in COMPOUNDS:
        return compound_heights(name, lives, lives.thinned, points)
    level, steepness = points.T[..., None]
    heights = log_likelihood(law_at(name, lives, level, steepness), lives.thinned) - points[:, 1] * (name != "gompertz")
    return np.nan_to_num(heights, nan=-1e100, neginf=-1e100, posinf=-1e100)


def _law(name: str, lives: Lives, point: Array) -> NamedLaw:
    if name in COMPOUNDS:
        return compound_at(name, lives, point)
    # A constant rate is the least that a Gompertz law can age.
    return law_at("exponential" if name == "gompertz" and point[1] <= 0 else name, lives, *point)
