"""Maximum likelihood for ln(life) = x·β + σ·Z, where Z makes the lives Weibull or lognormal.

The search is in 1/σ and β/σ. Then z is linear in the parameters, and Newton's method needs only a few steps.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from wearbook._evidence.common.statistics import evenly_drawn
from wearbook._evidence.lives.likelihood import Lives
from wearbook.errors import InputError
from wearbook.models._laws import Law
from wearbook.models._numerics import Array

_MOST_WEIGHED = 2000  # rows; with more, the normal approximation to the likelihood is accurate enough


@dataclass(frozen=True)
class Accelerated:
    """A point is 1/σ followed by β/σ, whose first entry is for the log life where all factors are 0."""

    name: str
    lives: Lives
    factors: Array  # a column for each, centred and of about unit size

    @cached_property
    def _rows(self) -> list[tuple[Array, Array]]:
        """Weights, and what multiplies the point to give z: for exact lives, survivals, and both ends of intervals."""
        lives, late = self.lives, self.lives.entry > 0

        def at(which: Array, ages: Array) -> tuple[Array, Array]:
            logs = np.log(np.maximum(ages[which] / lives.typical, 1e-100))
            return lives.count[which], np.vstack([logs, -np.ones(logs.size), -self.factors.T.compress(which, axis=1)])

        (alive, ends), (entered, starts) = at(~lives.failed, lives.lower), at(late, lives.entry)
        survivals = np.append(alive, -entered), np.hstack([ends, starts])
        lower, upper = at(lives.bracketed, lives.lower), at(lives.bracketed, lives.upper)
        return [at(lives.exact, lives.lower), survivals, lower, upper]

    def _standard(self, z: Array) -> tuple[Array, Array, Array]:
        """The logarithms of Z's survival and density, and the slope of the second."""
        if self.name == "weibull":
            return (survival := -np.exp(z)), z + survival, 1 + survival
        return log_ndtr(-z), -(z**2 + np.log(2 * np.pi)) / 2, -z

    def height(self, points: Array) -> Array:
        """The log-likelihood of one point, or of each row of points."""
        (exact, _), (alive, _), (within, _), _ = rows = self._rows
        at_failure, at_end, before, after = (self._standard(points @ terms) for _, terms in rows)
        scaling = exact.sum() * np.log(points[..., 0] / self.lives.typical) - exact @ rows[0][1][0]
        inside = before[0] + np.log(-np.expm1(after[0] - before[0]))
        return np.nan_to_num(at_failure[1] @ exact + scaling + at_end[0] @ alive + inside @ within, nan=-1e300)

    def _derivatives(self, point: Array) -> tuple[Array, Array]:
        """The log-likelihood's gradient, and its Hessian with the sign changed."""
        (exact, u), (alive, v), (within, low), (_, high) = rows = self._rows
        at_failure, at_end, before, after = (self._standard(point @ terms) for _, terms in rows)
        hazard, inside = np.exp(at_end[1] - at_end[0]), before[0] + np.log(-np.expm1(after[0] - before[0]))
        falls, rises = np.exp(before[1] - inside), np.exp(after[1] - inside)
        slopes, bend = high * rises - low * falls, -at_failure[0] if self.name == "weibull" else 1
        gradient = u @ (exact * at_failure[2]) - v @ (alive * hazard) + slopes @ within
        weights = exact * bend, alive * hazard * (hazard + at_end[2])
        interval_weights = within * falls * before[2], -within * rises * after[2], within
        pairs = zip((u, v, low, high, slopes), (*weights, *interval_weights), strict=True)
        information = sum((terms * weight) @ terms.T for terms, weight in pairs)
        gradient[0] += exact.sum() / point[0]
        return gradient, information + np.diag(np.arange(point.size) == 0) * exact.sum() / point[0] ** 2

    @cached_property
    @np.errstate(all="ignore")
    def peak(self) -> tuple[Array, float, Array]:
        """The best point, its log-likelihood, and a matrix square root of its covariance."""
        point = np.zeros(2 + self.factors.shape[1])
        point[0] = 1 / max(np.log(self.lives.oldest / self.lives.typical) / 3, 1)
        height = self.height(point)
        for _ in range(60):
            gradient, information = self._derivatives(point)
            bends, axes = np.linalg.eigh(np.nan_to_num(information))
            step = axes @ (gradient @ axes / np.maximum(np.abs(bends), 1e-12))
            if gradient @ step < 1e-9:
                if bends.min() > 1e-5 and point[0] < 1e4:
                    # The symmetric root: in a balanced test, rounding error alone decides the axes.
                    return point + step, float(height), axes / np.sqrt(bends) @ axes.T
                break
            floor = height - 1e-12 * abs(height)
            while not (higher := self.height(point + step)) >= floor and np.abs(step).max() > 1e-12:
                step /= 2
            point, height = point + step, higher
        raise InputError(
            "no finite estimate exists. There are too few failures for these factors, or a factor predicts exactly "
            "which units fail: remove one from `factors`, or add lives"
        )

    def law(self, point: Array, factors: Array) -> Law:
        scale = self.lives.typical * np.exp((point[1] + point[2:] @ factors) / point[0])
        return Law(self.name, float(point[0] if self.name == "weibull" else 1 / point[0]), float(scale))

    @np.errstate(all="ignore")
    def draws(self, rng: np.random.Generator, count: int) -> Array:
        """Importance sampling, with a prior that is uniform in β and ln σ, which gives intervals the right coverage."""
        point, _, root = self.peak
        if self.lives.count.size > _MOST_WEIGHED and self.lives.failures > 100:
            return point + rng.standard_normal((count, point.size)) @ root.T
        scores = rng.standard_normal((5 * count, point.size)) / np.sqrt(rng.chisquare(8, (5 * count, 1)) / 8)
        points = point + scores @ root.T
        batches = np.array_split(points, 1 + len(points) * self.lives.count.size // 10**6)
        log_proposal = -(8 + point.size) / 2 * np.log1p((scores**2).sum(axis=1) / 8)
        log_prior = -point.size * np.log(np.abs(points[:, 0]))
        weights = np.concatenate(list(map(self.height, batches))) + (log_prior - log_proposal)
        return points[evenly_drawn(np.where(points[:, 0] > 0, weights, -np.inf), rng, count)]
