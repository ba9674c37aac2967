"""Maximum likelihood for lives with right, left or interval censoring, left truncation, and counts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wearbook._tables.cells import Array
from wearbook.errors import InputError
from wearbook.models._laws import Law, NamedLaw, title

_MOST_THINNED_ROWS = 400  # of failures, and again of survivors
_MOST_STRAYS, _STRAY_AGE = 10, 1.25
_DELTA = 1e-4
_PROBES = _DELTA * np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])


@dataclass(frozen=True)
class Lives:
    """Each row is `count` units, observed from age `entry`. They fail in (lower, upper], or at lower = upper."""

    lower: Array
    upper: Array  # inf for units still running
    entry: Array
    count: Array

    @classmethod
    def of(cls, columns: Mapping[str, Array]) -> "Lives":
        return cls(*(columns[key].astype(float) for key in ("lower", "upper", "entry", "count")))

    def only(self, rows: Array) -> "Lives":
        return Lives(self.lower[rows], self.upper[rows], self.entry[rows], self.count[rows])

    @property
    def informative(self) -> Array:
        """The rows that add to the likelihood. A unit that is still running at age 0 does not."""
        return (self.count > 0) & ((self.lower > 0) | self.failed)

    @cached_property
    def failed(self) -> Array:
        return self.upper < np.inf

    @cached_property
    def exact(self) -> Array:
        return self.lower == self.upper

    @cached_property
    def bracketed(self) -> Array:
        return self.failed & ~self.exact

    @cached_property
    def failures(self) -> float:
        return float(self.count @ self.failed)

    @cached_property
    def age(self) -> Array:
        """One age for each row: the middle of its interval, if it has one."""
        return np.where(self.failed, (self.lower + self.upper) / 2, self.lower)

    @cached_property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.upper, self.lower).max())

    @cached_property
    def typical(self) -> float:
        """The geometric mean of the ages at failure."""
        return float(np.exp(self.count[self.failed] @ np.log(self.age[self.failed]) / self.failures))

    def merged(self) -> "Lives":
        """Merge equal rows and sort by age, so that results do not depend on the layout of the table."""
        order = np.lexsort((self.entry, self.upper, self.lower))
        rows = np.array([self.lower, self.upper, self.entry])[:, order]
        starts = np.flatnonzero(np.append(True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)))
        return replace(self.only(order[starts]), count=np.add.reduceat(self.count[order], starts))

    def unrounded(self) -> "Lives":
        """If ages are whole steps and many failures are at the first step, treat the ages as rounded up.

        Read as exact, such ages would suggest a failure-free period followed by a peak.
        """
        ages = self.upper[self.failed]
        if self.bracketed.any() or not ages.size:
            return self
        step = ages.min()
        first, second = (self.count[np.isclose(self.upper, age)].sum() for age in (step, 2 * step))
        is_whole = np.allclose(ages / step, np.round(ages / step), rtol=0, atol=1e-6) and ages.max() > 3 * step
        if not is_whole or first < max(3, self.failures / 50, second / 2) or (self.entry >= self.upper).any():
            return self
        return replace(self, lower=np.where(self.failed, np.maximum(self.upper - step, self.entry), self.lower))

    @property
    def with_strays_censored(self) -> "Lives":
        """If a few lives are much longer than the rest, censor all lives at the age that only those few exceed.

        A mistyped name or an unrecorded job creates such a life.
        """
        order, few = np.argsort(-self.lower), min(_MOST_STRAYS, self.count.sum() // 10)
        end = self.lower[order[np.argmax(np.cumsum(self.count[order]) > few)]]
        if not 0 < _STRAY_AGE * end < self.lower.max():
            return self
        upper = np.where(self.lower > end, np.inf, self.upper)
        return replace(self, lower=np.minimum(self.lower, end), upper=upper).only(self.entry < end)

    @cached_property
    def thinned(self) -> "Lives":
        """A few hundred rows with the same totals. Each run of similar lives is replaced by its median life."""
        if max(self.failed.sum(), (~self.failed).sum()) <= _MOST_THINNED_ROWS:
            return self
        kept, counts = [], []
        for kind in (self.exact, self.bracketed, ~self.failed):
            rows = np.flatnonzero(kind)[np.argsort(self.age[kind], kind="stable")]
            # Runs are shortest at the ends, where single units weigh most in a fit.
            cuts = rows.size * np.sin(np.linspace(0, np.pi / 2, _MOST_THINNED_ROWS)) ** 2
            cuts = np.unique(cuts.round().astype(int)) if rows.size > _MOST_THINNED_ROWS else np.arange(rows.size + 1)
            so_far = np.append(0, np.cumsum(self.count[rows]))
            kept.append(rows[np.searchsorted(so_far, (so_far[cuts[:-1]] + so_far[cuts[1:]]) / 2) - 1])
            counts.append(np.diff(so_far[cuts]))
        return replace(self.only(np.concatenate(kept)), count=np.concatenate(counts))


class Estimate(NamedTuple):
    law: NamedLaw
    log_likelihood: float
    point: Array  # the parameters as the optimiser sees them; see `law_at` and `compound_at`
    parameters: int  # how many were fitted
    frame: Lives  # the lives to whose typical age the point refers
    held: int = 0  # how many entries at the start of the point were not fitted

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood


def law_at(name: str, lives: Lives, level: Array, steepness: Array) -> Law:
    """A distribution from two parameters that are unitless, unbounded, and nearly uncorrelated in a fit.

    `level` rises with the chance of failing by the typical age, and `steepness` with the ageing.
    """
    match name:
        case "exponential":
            return Law(name, 1.0, lives.typical * np.exp(-level))
        case "weibull":
            return Law(name, np.exp(steepness), lives.typical * np.exp(-level / np.exp(steepness)))
        case "lognormal":
            return Law(name, np.exp(-steepness), lives.typical * np.exp(-level / np.exp(steepness)))
        case "gamma":
            shape = np.exp(2 * steepness)
            return Law(name, shape, lives.typical / shape * np.exp(-level * np.sqrt(1 + shape) / shape))
    # A falling hazard gives a Gompertz with both parameters below 0, which the search may pass through.
    growth = np.sinh(steepness) / lives.oldest
    return Law(name, np.exp(level - growth * lives.typical) / (growth * lives.typical), 1 / growth)


def log_likelihood(law: NamedLaw, lives: Lives) -> Array:
    """If the parameters of `law` are column vectors, the result has one value for each row of them."""

    def total(rows: Array, terms: Callable[[Array], Array]) -> Any:
        return terms(rows) @ lives.count[rows] if rows.any() else 0

    def within(rows: Array) -> Array:
        before = law.cumulative_hazard(lives.lower[rows])
        return np.log(-np.expm1(before - law.cumulative_hazard(lives.upper[rows]))) - before

    return (
        total(lives.exact, lambda rows: law.log_density(lives.lower[rows]))
        + total(lives.bracketed, within)
        - total(~lives.failed, lambda rows: law.cumulative_hazard(lives.lower[rows]))
        + total(lives.entry > 0, lambda rows: law.cumulative_hazard(lives.entry[rows]))
    )


def check_informative(lives: Lives, needs_failure: bool = True) -> None:
    if needs_failure and not lives.failures:
        raise InputError("no unit has failed, and a fit needs at least one failure: add one, or check the events")
    if not (lives.lower > lives.entry).any():
        raise InputError("no unit is known to have run while under observation: add the units that did not fail")


@np.errstate(all="ignore")
def estimate(name: str, lives: Lives) -> Estimate:
    """Raises InputError, with the reason, if the likelihood of this distribution has no maximum."""
    if name != "exponential" and lives.lower.max() <= lives.upper.min():
        tied = "all failures may be at one age that no unit outlived"
        raise InputError(
            f"{'the only failure is the longest time' if lives.failures == 1 else tied}, so no finite estimate of the "
            f"{title(name)} shape exists: add more lives, or use `distribution: exponential`"
        )
    if name in ("weibull", "exponential") and not lives.bracketed.any():
        point, height = _profile(lives, free_shape=name == "weibull")
    else:
        point, height = _search(name, lives)
    law = law_at(name, lives, *point)
    if name == "gompertz" and point[1] < 1e-6:
        raise InputError("the failure rate does not rise with age, as a Gompertz needs: use another `distribution`")
    least_shape = 0.005 if name in ("weibull", "gamma") else 1e-290  # truncated lives can level off towards shape 0
    if not (np.isfinite(height) and least_shape < law.shape < 1e12 and 1e-200 < law.scale / lives.typical < 1e200):
        raise InputError(
            f"no finite estimate exists, because the {title(name)} likelihood has no maximum for these lives: "
            "add more lives, or use another `distribution`"
        )
    law = Law(name, float(law.shape), float(law.scale))
    return Estimate(law, float(height), point, 1 if name == "exponential" else 2, lives)


def _profile(lives: Lives, free_shape: bool) -> tuple[Array, float]:
    """Fit a Weibull by its profile likelihood, which is concave in the shape k. The scale follows from k."""
    late = lives.entry > 0
    x = np.log(np.concatenate([lives.lower, lives.entry[late]]) / lives.oldest)
    weights = np.concatenate([lives.count, -lives.count[late]])
    centre = np.log(lives.typical / lives.oldest)
    shape, low, high = 1.0, 0.0, np.inf
    for _ in range(200):
        terms = weights * np.exp(shape * x)
        exposure = terms.sum()
        if not free_shape:
            break
        mean = terms @ x / exposure
        slope = 1 / shape + centre - mean
        step = slope / (1 / shape + shape * ((terms * x) @ x / exposure - mean**2))  # Newton's, in ln k
        if abs(step) < 1e-11 or high < low * (1 + 1e-11):
            break
        if shape < 1e-3:
            return np.zeros(2), np.nan
        low, high = (shape, high) if slope > 0 else (low, shape)
        shape *= np.exp(np.copysign(min(abs(step), 2), slope))
        if not low < shape < high:
            shape = np.sqrt(low * high)
    level = np.log(lives.failures / exposure) + shape * centre
    return np.array([level, np.log(shape)]), lives.failures * (level + np.log(shape / lives.typical) - 1)


def _search(name: str, lives: Lives) -> tuple[Array, float]:
    """Maximise from the best point of a coarse grid. For a long table, the first pass uses the thinned lives."""
    few = lives.thinned
    steepness = [0.0] if name == "exponential" else np.arange(-2.5, 8)
    grid = np.stack(np.meshgrid([-14, -10, -7, -5, -3, -2, -1, 0, 1, 3], steepness), axis=-1).reshape(-1, 2)
    heights = log_likelihood(law_at(name, lives, grid[:, :1], grid[:, 1:]), few)
    start = grid[np.argmax(np.nan_to_num(heights, nan=-np.inf))]
    point, height = _climb(name, lives, few, start)
    return (point, height) if few is lives else _climb(name, lives, lives, point if np.isfinite(height) else start)


def _climb(name: str, frame: Lives, lives: Lives, point: Array) -> tuple[Array, float]:
    """Newton's method. Returns a point in `frame`, and its log-likelihood, which is NaN if there is no maximum."""

    def height(point: Array) -> float:
        return float(log_likelihood(law_at(name, frame, *point), lives))

    here, probes = height(point), _PROBES[:2] if name == "exponential" else _PROBES
    for _ in range(100):
        rounding = 1e-14 * (abs(here) + frame.failures)
        step, concave = _newton_step(np.array([height(point + probe) - here for probe in probes]), rounding)
        size = np.abs(step).max()
        for shortening in max(size, 1) * 3.0 ** np.arange(26):
            there = height(ahead := point + step / shortening)
            # Near the maximum, rounding error can make a correct step seem to lower the likelihood.
            if concave and (size < 1e-6 or (size < 1e-3 and 0 <= here - there < 1000 * rounding)):
                return ahead, there
            if there >= here:
                break
        if not (there > here and abs(ahead[1]) < 14):
            break
        point, here = ahead, there
    return point, np.nan


def _newton_step(rises: Array, rounding: float) -> tuple[Array, bool]:
    """An uphill step, and whether the log-likelihood is concave here, from its change at each of _PROBES."""
    level, *others = -(rises[0::2] + rises[1::2])
    matrix = [[level]]
    if others:
        steepness, both = others
        cross = (both - level - steepness) / 2
        matrix = [[level, cross], [cross, steepness]]
    bends, axes = np.linalg.eigh(np.nan_to_num(matrix, posinf=0, neginf=0))
    slopes = (rises[0::2] - rises[1::2])[: bends.size] / 2
    step = _DELTA * axes @ (slopes @ axes / np.maximum(np.abs(bends), rounding))
    return np.pad(step, (0, 2 - step.size)), bends[0] > rounding
