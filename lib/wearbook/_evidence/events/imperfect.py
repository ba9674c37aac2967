"""Kijima's type I virtual age with a Weibull, fitted to the gaps between a unit's failures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy.special import chdtri, softmax

from wearbook._evidence.common.table import Table
from wearbook._evidence.events.fit import EventsFit, findings, fit_events
from wearbook.models._laws import Law
from wearbook.models._numerics import Array
from wearbook.models.imperfect_repair import expected_failures

_FEWEST_REPEATS = 3  # failures that follow another, which are the only information about q
_GRID = np.linspace(0, 1, 21) ** 2  # a small q already differs much from 0


@dataclass(frozen=True)
class Repaired(Law):
    """The time to a new unit's first failure, and the share of its age that remains after a repair (q)."""

    age_kept: float = 1.0


class Gaps(NamedTuple):
    """From a unit's last failure, or from new, to its next failure or the end. Ages are shares of the longest."""

    start: Array
    length: Array
    failed: Array

    def ages(self, kept: float) -> tuple[Array, Array]:
        return kept * self.start, kept * self.start + self.length

    def exposure(self, kept: float, shape: float) -> float:
        begun, ended = self.ages(kept)
        return float(np.sum(ended**shape - begun**shape))

    def height(self, kept: float, shape: float) -> float:
        """The log-likelihood at the best scale."""
        count, logs = self.failed.sum(), np.log(self.ages(kept)[1][self.failed]).sum()
        return float(count * (np.log(count * shape / self.exposure(kept, shape)) - 1) + (shape - 1) * logs)

    def best_shape(self, kept: float) -> tuple[float, float]:
        """The most likely shape for this q, and its log-likelihood."""
        found = scipy.optimize.minimize_scalar(lambda log: -self.height(kept, np.exp(log)), bounds=(-3, 4))
        return float(np.exp(found.x)), -float(found.fun)


class Expected(NamedTuple):
    """One unit's failures by each age, as a `Trend` gives them."""

    ages: Array
    failures: Array

    def cumulative(self, ages: Array) -> Array:
        return np.interp(ages, self.ages, self.failures)

    def rate(self, ages: Array) -> Array:
        return np.interp(ages, self.ages, np.gradient(self.failures, self.ages))


@dataclass(frozen=True)
class ImperfectEventsFit(EventsFit):
    gaps: Gaps
    best: Repaired
    peak: float  # the log-likelihood, with ages as shares
    level: float  # of the interval
    is_known: bool  # whether the study gave q

    @cached_property
    def interval(self) -> list[float]:
        """The profile-likelihood interval for q."""
        floor, kept = self.peak - chdtri(1, 1 - self.level) / 2, self.best.age_kept

        def above(value: float) -> float:
            return self.gaps.best_shape(value)[1] - floor

        inside = [kept, *(each for each in _GRID if above(each) >= 0)]
        ends = (0.0, min(inside)), (1.0, max(inside))
        return [end if end == last else scipy.optimize.brentq(above, end, last, xtol=1e-6) for end, last in ends]

    @property
    def statistics(self) -> dict[str, object]:
        height = self.peak - self.gaps.failed.sum() * np.log(self.observed_up_to)
        own = {"process": "imperfect_repair", "log_likelihood": height}
        return own | ({} if self.is_known else {"age_kept_interval": self.interval}) | self.found._asdict()

    def draws(self, rng: np.random.Generator, count: int) -> Sequence[Repaired]:
        """Sample by the likelihood: q from a grid, then the shape for that q, and then the scale for both."""
        gaps, laws, failures = self.gaps, [], self.gaps.failed.sum()
        low, high = [self.best.age_kept] * 2 if self.is_known else self.interval
        grid = np.linspace(max(2 * low - high, 0) ** 0.5, min(2 * high - low, 1) ** 0.5, 30) ** 2
        shapes, heights = np.transpose([gaps.best_shape(kept) for kept in grid])
        for at in np.sort(rng.choice(grid.size, count // 2, p=softmax(heights))):
            sides = sum(gaps.height(grid[at], shapes[at] * np.exp(step)) for step in (-0.01, 0.01))
            shape = shapes[at] * np.exp(rng.normal() * 0.01 / np.sqrt(max(2 * heights[at] - sides, 1e-4)))
            scale = self.observed_up_to * (gaps.exposure(grid[at], shape) / rng.gamma(failures)) ** (1 / shape)
            laws += [Repaired("weibull", shape, scale, grid[at])] * 2  # used twice, because each decision is slow
        return laws


def last_failures(table: Table) -> Array:
    """For each entry, the age at its unit's previous failure: 0 if there was none, and NaN if it is not known."""
    columns = table.columns
    follows = np.append(False, np.diff(columns["history"]) == 0)
    return np.where(follows, np.roll(columns["time"], 1), np.where(columns["since"] > 0, np.nan, 0))


def fit_imperfect(table: Table, kept: float | None, level: float) -> ImperfectEventsFit:
    minimal = fit_events(table, exponent=None, as_rate=False, competing=False)
    if minimal.within:
        raise table.error(
            "the units differ so much that this could be mistaken for ageing. Select similar units with `where`, or "
            "use `policy: minimal_repair`, which allows for the differences"
        )
    span, start, failed = minimal.observed_up_to, last_failures(table), table.columns["event"] == 1
    length = table.columns["time"] - start
    # Two failures at one recorded time were at most half of the finest step apart.
    finest = np.diff(np.unique(table.columns["time"]), prepend=0).clip(1e-9 * span).min()
    length = np.where(failed & (length == 0), finest / 2, length)
    gaps = Gaps(*(each[length > 0] for each in (start / span, length / span, failed)))
    if np.sum(gaps.failed & ((gaps.start > 0) | (kept is not None))) < _FEWEST_REPEATS:
        raise table.error(
            "too few failures follow an earlier one to estimate the effect of a repair. Give `age_kept`, or use "
            "`policy: minimal_repair`"
        )
    is_known = kept is not None
    if kept is None:
        at = int(np.argmax([gaps.best_shape(each)[1] for each in _GRID]))
        bounds, options = _GRID[[max(at - 1, 0), min(at + 1, _GRID.size - 1)]], {"xatol": 1e-7}
        near = scipy.optimize.minimize_scalar(lambda q: -gaps.best_shape(q)[1], bounds=bounds, options=options).x
        kept = float(max(_GRID[at], near, key=lambda each: gaps.best_shape(each)[1]))
    shape, peak = gaps.best_shape(kept)
    best = Repaired("weibull", shape, span * (gaps.exposure(kept, shape) / gaps.failed.sum()) ** (1 / shape), kept)
    trend: Any = Expected(*expected_failures(best.lasting(1 / span), kept, 1.0))
    shared: dict[str, Any] = vars(minimal) | {"law": trend, "found": findings(table, minimal.histories, trend)}
    return ImperfectEventsFit(**shared, gaps=gaps, best=best, peak=peak, level=level, is_known=is_known)
