"""The likelihood of wear paths, with the mean curve linearised about a guess: a linear mixed model."""

from typing import NamedTuple

import numpy as np
import scipy

from wearbook.models._numerics import Array

_MOST_BEND_BY_ROUGHNESS = 0.4


class Spreads(NamedTuple):
    """The standard deviation of each way in which paths may differ from one power law. Wear runs from 0 to 1."""

    gauge: float  # of one reading
    speed: float  # of the logarithm of a unit's pace along the curve
    rough: float  # of the wear that independent increments add up to over a whole life
    bend: float  # of the changes in the curve's slope
    size: float  # of the logarithm of a factor on a unit's whole curve
    growing: float  # of one reading, as a share of the wear


class Solution(NamedTuple):
    log_likelihood: float  # with the curve and the units' own effects integrated out
    coefficients: Array = None
    root: Array = None  # of their covariance
    effects: Array = None  # each unit's ln pace and ln size
    pace_row: Array = None  # the normal equation of a pace that all units share

    def common_pace(self, coefficients: Array, error: float) -> float:
        """A draw of the pace that all units share, given the curve. `error` is standard normal."""
        *by_coefficient, known, precision = self.pace_row
        return (known - np.dot(by_coefficient, coefficients)) / precision + error / np.sqrt(precision)


class Linearised:
    """readings = columns·(ln pace, ln size, coefficients) + roughness + gauge error.

    The steps between a unit's readings have a tridiagonal covariance, so the work is linear in the readings.
    """

    def __init__(self, unit: Array, mean: Array, columns: Array, readings: Array, start_scatter: float) -> None:
        self._first = np.diff(unit, prepend=-1) != 0
        self._starts, self._start_scatter = np.flatnonzero(self._first), start_scatter
        self._squares, self._rises = mean**2, np.maximum(self.steps(mean), 1e-4)
        self._steps = np.asfortranarray(self.steps(np.column_stack([columns, readings, columns[:, 0]])))

    def steps(self, values: Array) -> Array:
        steps = values.copy()
        steps[1:] -= values[:-1]
        steps[self._first] = values[self._first]
        return steps

    def weigh(self, spreads: Spreads, steps: Array) -> tuple[Array, Array]:
        """The inverse covariance matrix times the steps, and the pivots of that matrix."""
        error = spreads.gauge**2 + spreads.growing**2 * self._squares
        shared = error[:-1] * ~self._first[1:]
        diagonal = spreads.rough**2 * self._rises + error
        diagonal[1:] += shared
        diagonal[self._starts] += min(spreads.gauge, self._start_scatter) ** 2  # wear is counted from a first reading
        pivots, _, weighed, _ = scipy.linalg.lapack.dptsv(diagonal, -shared, steps)
        return weighed, pivots

    def priors(self, spreads: Spreads) -> Array:
        """Standard deviations for the columns. The curve's level and exponent are almost unconstrained."""
        # A curve that is too flexible would follow the jumps of rough paths.
        bend = min(spreads.bend, _MOST_BEND_BY_ROUGHNESS / max(spreads.rough, 1e-9))
        return np.array([spreads.speed, spreads.size, 30, 3, *[bend] * (self._steps.shape[1] - 6)])

    def solve(self, spreads: Spreads, likelihood_only: bool = False) -> Solution:
        priors = self.priors(spreads)
        steps = self._steps * np.append(priors, [1, 1])
        weighed, pivots = self.weigh(spreads, steps)
        # Each unit's two effects are eliminated in turn, as in a Cholesky factorisation.
        pace, size = (np.add.reduceat(weighed * steps[:, [column]], self._starts) for column in (0, 1))
        first = np.sqrt(1 + pace[:, 0])
        pace /= first[:, None]
        size -= pace[:, [1]] * pace
        second = np.sqrt(1 + np.maximum(size[:, 1], 0))
        size /= second[:, None]
        gram = steps[:, 2:].T @ weighed[:, 2:] - pace[:, 2:].T @ pace[:, 2:] - size[:, 2:].T @ size[:, 2:]
        shared, gram = gram[-1], gram[:-1, :-1].copy()
        gram.flat[:: len(gram) + 1] += 1
        factor, failed = scipy.linalg.lapack.dpotrf(gram, lower=1)
        if failed:
            return Solution(-1e12)
        own = np.log(pivots).sum() / 2 + np.log(first * second).sum() + np.log(factor.diagonal()[:-1]).sum()
        height = float(-own - factor[-1, -1] ** 2 / 2)
        if likelihood_only:
            return Solution(height)
        root = scipy.linalg.lapack.dtrtri(factor[:-1, :-1], lower=1)[0].T
        found = np.append(-root @ factor[-1, :-1], 1)
        sizes = size[:, 2:-1] @ found / second
        paces = (pace[:, 2:-1] @ found - pace[:, 1] * sizes) / first
        effects = np.column_stack([paces, sizes]) * priors[:2]
        shared[:-2] /= np.maximum(priors[2:], 1e-300)
        shared[-1] = max(shared[-1], 0) + 1
        return Solution(height, -found[:-1] * priors[2:], priors[2:, None] * root, effects, shared)

    def likeliest(self, start: Spreads, rounds: int = 30) -> tuple[Spreads, float]:
        """The most likely spreads, and their log-likelihood. A spread that starts at or below LEAST stays fixed."""
        values = np.array(start)
        free = values > LEAST

        def depth(logs: Array) -> float:
            values[free] = np.exp(logs)
            return -self.solve(Spreads(*values.tolist()), likelihood_only=True).log_likelihood

        bounds = np.log([np.array(LEAST)[free], np.array(MOST)[free]])
        options = {"maxiter": rounds, "eps": 1e-4, "ftol": 1e-5, "gtol": 0.02, "maxls": 8}
        first = np.clip(np.log(values[free]), *bounds)
        found = scipy.optimize.minimize(depth, first, method="L-BFGS-B", bounds=bounds.T, options=options)
        values[free] = np.exp(found.x) * (1 + 1e-9)
        return Spreads(*values.tolist()), -found.fun


LEAST = Spreads(gauge=3e-4, speed=0.003, rough=0.002, bend=0.02, size=0.003, growing=0.001)
MOST = Spreads(gauge=1, speed=5, rough=1, bend=30, size=1, growing=0.5)
