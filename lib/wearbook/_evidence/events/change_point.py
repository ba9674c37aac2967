"""Fit the replacement paper's rate, ω₀ + k·max(t − t₀, 0)ⁿ, by maximum likelihood. Ages are shares of the span.

At the maximum, expected and observed failures are equal. So for a given t₀ there is only one unknown: the share of
failures that the rise causes. The likelihood is concave in that share, but has many local maxima in t₀.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from wearbook._evidence.events.histories import SPARE_FAILURE, Histories, drawn_units
from wearbook._tables.cells import Array

# Failures needed after t₀. With fewer, t₀ could approach the last failure, where the likelihood is unbounded.
_FEWEST_AFTER = 3
# A few late failures can look like a rise. By AIC, a rise must add 1 to the log-likelihood for each of t₀ and k.
_LEAST_GAIN = 2.0
_BANDS = 64


class ChangePoint(NamedTuple):
    base: float
    start: float
    growth: float
    exponent: float
    gain: float = 0.0  # in log-likelihood, over a constant rate
    mean: float = 0.0  # that constant rate

    def cumulative(self, ages: Array) -> Array:
        return self.base * ages + self.growth * _worn(ages, self.start, self.exponent)

    def rate(self, ages: Array) -> Array:
        return self.base + self.growth * np.maximum(ages - self.start, 0) ** self.exponent

    def borne_out(self) -> "ChangePoint":
        """This rate if the data support its rise, or else the constant one."""
        return self if self.gain > _LEAST_GAIN else self._replace(base=self.mean, start=1.0, growth=0.0)


def fit(histories: Histories, exponent: float) -> ChangePoint:
    """Search a grid of t₀, and then ever finer ones about its best point."""
    ages, counts = np.unique(histories.ages, return_counts=True)
    ends, units = histories.edges
    exposure = (histories.ends - histories.starts).sum()

    def profile(starts: Array) -> Array:
        worn = _worn(ends, starts[:, None], exponent) @ units + 1e-300
        first = max(int(np.searchsorted(ages, starts[0])) - 1, 0)  # earlier failures all have the base rate: pool them
        pooled = np.append(counts[: first + 1].sum(), counts[first + 1 :])
        relative = np.maximum(ages[first:] - starts[:, None], 0) ** exponent / worn[:, None] * exposure
        return np.array([*_best_share(pooled, relative, 1e-10), worn])

    latest = ages[-_FEWEST_AFTER - 1] if ages.size > _FEWEST_AFTER else 0.0
    points, grids = (400, 14) if ages.size < 2000 else (30, 8)  # many failures leave only one peak that matters
    starts = np.linspace(0, latest, points)
    for _ in range(grids):
        pieces = min(starts.size, 1 + starts.size * (ages.size + ends.size) // 100_000)
        found = np.hstack([profile(piece) for piece in np.array_split(starts, pieces)])
        best, width = found[0].argmax(), starts[1] - starts[0]
        start, starts = starts[best], np.linspace(max(starts[best] - width, 0), min(starts[best] + width, latest), 7)
    gain, share, worn = found[:, best]
    return _rate(exponent, start, gain, share, worn, counts.sum(), exposure)


def resample(
    histories: Histories, law: ChangePoint, by_unit: bool, rng: np.random.Generator, count: int
) -> list[ChangePoint]:
    """Bootstrap. Failures are counted in narrow age bands, so the work does not grow with the size of the table."""
    edges = _band_edges(histories, law)
    if by_unit:
        group, weights = drawn_units(histories.ends.size, rng, count)
        counts, exposure = (weights @ each for each in _banded(histories, edges, group))
    else:
        counts = rng.poisson(np.diff(histories.expected(law.cumulative, edges)), (count, _BANDS))
        exposure = np.tile(np.diff(histories.expected(lambda ages: ages, edges)), (count, 1))
    kept = np.flatnonzero(counts.any(axis=1))
    grids = 1 + (histories.ages.size > 100) + (histories.ages.size > 5000)
    pieces = np.array_split(kept, 1 + kept.size // 50) if kept.size else []
    return [each for rows in pieces for each in _refit(edges, counts[rows], exposure[rows], law.exponent, grids)]


def _worn(ages: Array, start: Any, exponent: float) -> Array:
    """∫max(t − t₀, 0)ⁿ up to each age."""
    return np.maximum(ages - start, 0) ** (exponent + 1) / (exponent + 1)


def _best_share(counts: Array, relative: Array, tolerance: float) -> tuple[Array, Array]:
    """The maximum of Σ count·ln(1 − w + w·relative) along the last axis, and its w, by bracketed Newton steps."""
    excess = np.minimum(relative, 1e100) - 1
    low = np.zeros(excess.shape[:-1])
    high = np.where(np.vecdot(excess, counts) > 0, 1 - 1e-12, 0.0)
    share = high / 2
    for _ in range(60):
        terms = excess / (1 + share[..., None] * excess)
        slope = np.vecdot(terms, counts)
        low, high = np.where(slope > 0, share, low), np.where(slope > 0, high, share)
        step = slope / (np.vecdot(terms * terms, counts) + 1e-300)
        moved = np.clip(share + step, low + (share - low) / 8, high - (high - share) / 8)
        share, change = moved, np.abs(moved - share).max()
        if change < tolerance:
            break
    return np.vecdot(np.log1p(share[..., None] * excess), counts), share


def _rate(
    exponent: float, start: float, gain: float, share: float, worn: float, failures: float, exposure: float
) -> ChangePoint:
    """`worn` is ∫max(t − t₀, 0)ⁿ over the observation of all units."""
    mean = failures / exposure
    base = 0.0 if share > 1 - 1e-9 else (1 - share) * mean
    return ChangePoint(*map(float, (base, start, share * failures / worn, exponent, gain, mean)))


def _band_edges(histories: Histories, law: ChangePoint) -> Array:
    """Bands that are narrow both in age and in the failures that they should hold."""
    ages = np.union1d(np.linspace(0, 1, 200), np.quantile(histories.ends, np.linspace(0, 1, 200)))
    progress = ages + histories.expected(law.cumulative, ages) / histories.ages.size
    return np.interp(np.linspace(0, progress[-1], _BANDS + 1), progress, ages)


def _banded(histories: Histories, edges: Array, group: Array) -> tuple[Array, Array]:
    """Failures, and time under observation, for each group of units in each band."""
    shape = (group.max() + 1, _BANDS)

    def summed(groups: Array, ages: Array, weights: Array | None = None) -> Array:
        band = np.searchsorted(edges[1:-1] * (1 + 1e-9), ages)  # an age on an edge always goes to the lower band
        return np.bincount(groups * _BANDS + band, weights, shape[0] * _BANDS).reshape(shape)

    def time_before(ages: Array) -> Array:
        ending = summed(group, ages)
        passing = ending.sum(axis=1, keepdims=True) - ending.cumsum(axis=1)
        return passing * np.diff(edges) + summed(group, ages, ages) - ending * edges[:-1]

    return summed(group[histories.unit], histories.ages), time_before(histories.ends) - time_before(histories.starts)


def _refit(edges: Array, counts: Array, exposure: Array, exponent: float, grids: int) -> list[ChangePoint]:
    """One rate for each row. Its t₀ is the likelihood-weighted mean, not the maximum.

    The maximum is drawn to chance gaps between failures, which makes replacement look too cheap. The estimate already
    has that bias, and using the maximum again in each resample would double it.
    """
    failures, total = counts.sum(axis=1), exposure.sum(axis=1)

    def profile(starts: Array) -> tuple[Array, ...]:
        heights = np.diff(_worn(edges, starts[..., None], exponent)) / np.diff(edges)
        worn = np.vecdot(heights, exposure[:, None]) + 1e-300
        relative = heights / worn[..., None] * total[:, None, None]
        return *_best_share(counts[:, None], relative, 1e-4), worn

    enough = np.cumsum(counts[:, ::-1], axis=1) > _FEWEST_AFTER
    latest = edges[np.maximum(enough.sum(axis=1) - 1, 0)]
    low, high = np.zeros_like(latest), latest
    for _ in range(grids):
        starts = np.linspace(low, high, 20, axis=1)
        gains = profile(starts)[0]
        weights = softmax(gains, axis=1)
        centre = np.vecdot(weights, starts)
        reach = np.maximum(4 * np.sqrt(np.vecdot(weights, (starts - centre[:, None]) ** 2)), (high - low) / 19)
        low, high = np.maximum(centre - reach, 0), np.minimum(centre + reach, latest)
    _, share, worn = np.squeeze(profile(centre[:, None]), axis=2)
    rows = np.array([centre, gains.max(axis=1), share, worn, failures + SPARE_FAILURE, total]).T.tolist()
    return [_rate(exponent, *row) for row in rows]
