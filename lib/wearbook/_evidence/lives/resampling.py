"""Other laws that the same lives could have come from, drawn by their likelihood."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from wearbook._evidence.lives.choice import merit
from wearbook._evidence.lives.compound import compound_at, compound_heights
from wearbook._evidence.lives.likelihood import Estimate, Lives, law_at, log_likelihood
from wearbook.models._compound import COMPOUNDS
from wearbook.models._laws import NamedLaw
from wearbook.models._numerics import Array

_FEWEST_FAILURES = 3  # fewer leave the shape almost free
_PROPOSALS = 2  # for each draw and each parameter
_STEP = 1e-3
_REPEATS = 4  # of a rival's draw, since deciding under most rivals is slow


def resampled_laws(fits: Sequence[Estimate], rng: np.random.Generator, count: int) -> list[NamedLaw]:
    """The laws share the draws by how well they fit, less a price for each parameter."""
    if fits[0].frame.failures < _FEWEST_FAILURES:
        return []
    own, *shares = rng.multinomial(count, softmax(list(map(merit, fits)))).tolist()
    laws = draws(fits[0], rng, own) if own else []
    for fit, share in zip(fits[1:], shares, strict=True):
        distinct = draws(fit, rng, math.ceil(share / _REPEATS)) if share else []
        laws += [distinct[at // _REPEATS] for at in range(share)]
    return laws


@np.errstate(all="ignore")
def draws(fit: Estimate, rng: np.random.Generator, count: int) -> list[NamedLaw]:
    """Propose many from Student's law with the likelihood's curvature, and keep each by how well it really fits."""
    name, size, lives = fit.law.name, fit.parameters, fit.frame
    free = np.eye(fit.point.size)[fit.held : fit.held + size]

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
