"""Fit weibull3, mixture and competing. A weak prior keeps each fit away from the singularities of its likelihood."""

import itertools

import numpy as np
import scipy
from scipy.special import expit, log_expit

from wearbook._evidence.lives.likelihood import Estimate, Lives, log_likelihood
from wearbook.errors import InputError
from wearbook.models._compound import Compound
from wearbook.models._laws import title
from wearbook.models._numerics import Array

_MOST_SHAPE = 40  # a sharper peak would only fit ages that were rounded to the same value
_SHAPES, _SCALES = np.log([1.2, 2.5, 6]), np.array([-0.7, 0, 0.5, 1.2])
_STARTS = {
    "weibull3": (_SHAPES - 0.3, _SCALES - 0.7, [-2, 0, 2, 4]),
    "mixture": (_SHAPES, _SCALES, np.log([0.8, 2, 5]), [-3, -1.5, -0.7, 0], [-3, -1.5, 0, 1.5]),
    "competing": (_SHAPES + 0.3, _SCALES, np.log([0.4, 0.8, 1.2]), [0.5, 1.5, 3, 6]),
}
_RESTARTS = 6
_SHOWS_WEAR_OUT = 3.5  # in log-likelihood


def compound_at(name: str, frame: Lives, points: Array) -> Compound:
    """A point holds log shapes and log(scale / typical age), then the logit of the share or the threshold."""
    shape, scale, *rest = points.T[..., None] if points.ndim > 1 else points
    main = np.exp(shape), frame.typical * np.exp(scale)
    if name == "weibull3":
        return Compound(name, *main, frame.upper.min() * expit(rest[0]))
    share = expit(rest[2]) if name == "mixture" else 0.0
    return Compound(name, *main, 0.0, np.exp(rest[0]), frame.typical * np.exp(rest[1]), share)


def compound_heights(name: str, frame: Lives, lives: Lives, points: Array) -> Array:
    """The log-likelihood plus the log prior, for each row of points. The prior on a share is uniform."""
    pairs = 2 if name == "weibull3" else 4
    prior = -(((points[:, 0:pairs:2] - 0.7) / 1.5) ** 2 + (points[:, 1:pairs:2] / 6) ** 2).sum(axis=1) / 2
    prior += (log_expit(points[:, pairs:]) + log_expit(-points[:, pairs:])).sum(axis=1)
    heights = log_likelihood(compound_at(name, frame, points), lives) + prior
    return np.nan_to_num(heights, nan=-1e100, neginf=-1e100, posinf=-1e100)


def _peak(name: str, frame: Lives, lives: Lives, start: Array, ageless: bool = False) -> tuple[float, Array]:
    steps = 1e-5 * np.vstack([np.zeros(start.size), np.eye(start.size), -np.eye(start.size)])

    def depth(point: Array) -> tuple[float, Array]:
        here, *sides = -compound_heights(name, frame, lives, point + steps) / frame.failures
        return here, np.subtract(*np.split(np.array(sides), 2)) / 2e-5

    bounds = [(-3, np.log(2 * _MOST_SHAPE)), (-15, 25)] * 2 + [(-15, 15)]
    bounds = [*bounds[:2], bounds[-1]] if name == "weibull3" else bounds[: start.size]
    bounds[0] = (0, 0) if ageless else bounds[0]
    for _ in range(_RESTARTS):  # a step into a region of zero likelihood can stop the search too early
        found = scipy.optimize.minimize(depth, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-10)
        if np.abs(found.jac).max() < 1e-3 or np.allclose(found.x, start):
            break
        start = found.x
    return found.fun, found.x


@np.errstate(all="ignore")
def estimate_compound(name: str, lives: Lives) -> Estimate:
    """Optimise from the best points of a grid. Raises InputError, with the reason, if there is no maximum."""
    few, starts = lives.thinned, np.array(list(itertools.product(*_STARTS[name])))
    if np.unique(lives.upper[lives.failed]).size <= starts.shape[1]:
        raise InputError(f"the failures are at too few ages for a {title(name)} fit: use another `distribution`")
    heights = compound_heights(name, lives, few, starts)
    # The best start at each value of the last parameter, since the peaks differ most in that.
    best = [np.argmax(np.where(starts[:, -1] == last, heights, -np.inf)) for last in _STARTS[name][-1]]
    peaks = [_peak(name, lives, few, start) for start in starts[best if name == "mixture" else best[::2]]]
    shapes = slice(0, 1) if name == "weibull3" else slice(0, 4, 2)
    if not (peaks := [peak for peak in peaks if peak[0] < 1e50 and peak[1][shapes].max() < np.log(_MOST_SHAPE)]):
        raise InputError(f"the {title(name)} likelihood has no maximum for these lives: use another `distribution`")
    point = min(peaks, key=lambda peak: peak[0])[1]
    point = point if few is lives else _peak(name, lives, lives, point)[1]
    # Order the two Weibulls so that the second one causes the early failures.
    if name == "mixture" and point[3] > point[1]:
        point = point[[2, 3, 0, 1, 4]] * [1, 1, 1, 1, -1]
    elif name == "competing" and point[2] > point[0]:
        point = point[[2, 3, 0, 1]]
    if name == "weibull3" and point[0] < 0:
        raise InputError("the likelihood has no maximum when the shape is below 1: use another `distribution`")
    fit = _estimate_at(name, lives, point)
    return _borne_out(fit) if has_unseen_part(fit) else fit


def has_unseen_part(fit: Estimate) -> bool:
    """Whether it is a mixture whose main population mostly survives beyond the greatest observed age."""
    return bool(fit.law.name == "mixture" and fit.frame.oldest < fit.law.scale)


def _estimate_at(name: str, lives: Lives, point: Array, held: int = 0) -> Estimate:
    law = compound_at(name, lives, point)
    return Estimate(law, float(log_likelihood(law, lives)), point, point.size - held, lives, held)


def _borne_out(free: Estimate) -> Estimate:
    """The main population of a mixture gets a constant rate, unless the lives show that it wears out."""
    lives, (_, scale, *weak) = free.frame, free.point
    starts = (np.array([0, each, *weak]) for each in (scale, max(scale, 0) + 4))
    point = min((_peak("mixture", lives, lives.thinned, each, True) for each in starts), key=lambda peak: peak[0])[1]
    ageless = _estimate_at("mixture", lives, point, held=1)
    return free if free.log_likelihood - ageless.log_likelihood > _SHOWS_WEAR_OUT or point[1] < point[3] else ageless
