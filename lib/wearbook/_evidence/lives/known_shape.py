"""Fit only the scale, if the shape is known from similar parts (Weibayes). This works with few failures, or none."""

import numpy as np
import scipy
from scipy.special import softmax

from wearbook._evidence.lives.likelihood import Estimate, Lives, check_informative, log_likelihood
from wearbook.errors import InputError
from wearbook.models._laws import Law, title
from wearbook.models._numerics import Array, root


def _heights(name: str, shape: float, lives: Lives, log_scales: Array) -> Array:
    law = Law(name, shape, lives.oldest * np.exp(log_scales)[..., None])
    return np.nan_to_num(log_likelihood(law, lives), nan=-np.inf, neginf=-1e300)


def _log_scales(name: str, shape: float, centre: float, reach: float) -> Array:
    """A grid of log scales around the centre. Its width adapts to the shape, so that it spans similar hazards."""
    early, late = Law(name, shape, 1.0).age_at(np.array([0.1, 1]))
    return centre + np.log(late / early) * reach * np.sinh(np.linspace(-4, 4, 801)) / np.sinh(4)


@np.errstate(all="ignore")
def estimate_scale(name: str, shape: float, lives: Lives) -> Estimate:
    """With no failures, use the scale at which one failure is expected so far: a 63% lower confidence bound."""
    check_informative(lives, needs_failure=False)
    grid = _log_scales(name, shape, -float(np.log(Law(name, shape, 1.0).age_at(1.0))), 20)

    def height(log_scale: float) -> float:
        return float(_heights(name, shape, lives, np.array(log_scale)))

    heights = _heights(name, shape, lives.thinned, grid)
    best = int(np.argmax(heights if lives.failures else heights > -1))
    if not 20 <= best < grid.size - 20:
        raise InputError(f"no {title(name)} fit with a `shape` of {shape:g} suits these lives: correct or remove it")
    ends = grid[best - 20], grid[best + 20]
    if lives.failures:
        point = scipy.optimize.minimize_scalar(lambda x: -height(x), bounds=ends, options={"xatol": 1e-10}).x
    else:
        point = root(lambda x: height(x) + 1, *ends)
    return Estimate(Law(name, shape, float(lives.oldest * np.exp(point))), height(point), np.array([point]), 1, lives)


@np.errstate(all="ignore")
def scale_draws(fit: Estimate, rng: np.random.Generator, count: int) -> list[Law]:
    """Sample the posterior. Jeffreys's prior on the log scale is the square root of the expected failures."""
    name, shape, lives, few = fit.law.name, fit.law.shape, fit.frame, fit.frame.thinned
    grid = _log_scales(name, shape, fit.point[0], 8 / np.sqrt(max(lives.failures, 1)))
    law = Law(name, shape, lives.oldest * np.exp(grid)[:, None])
    expected = (law.cumulative_hazard(few.age) - law.cumulative_hazard(few.entry)) @ few.count
    weights = _heights(name, shape, few, grid) + np.log(np.sqrt(np.clip(expected, 1e-300, 1e300)) * np.gradient(grid))
    posterior = softmax(np.nan_to_num(weights, nan=-np.inf))
    logs = np.interp((rng.permutation(count) + 0.5) / count, np.cumsum(posterior), grid)
    return [Law(name, shape, float(scale)) for scale in lives.oldest * np.exp(logs)]
