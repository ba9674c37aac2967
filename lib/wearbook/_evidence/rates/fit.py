"""Turn a table of failure rates ω(t) into a curve, and find the paper's ω₀ and t₀ on that curve."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy
from scipy.special import ndtri, stdtrit

from wearbook._evidence.common.table import Fit, Table
from wearbook._tables.cells import Array
from wearbook.models.replacement import TabulatedRate

_MOST_POINTS = 500
# A real curve changes direction once, like a bathtub, or twice. More changes may be noise.
_MOST_TURNS = 2


@dataclass(frozen=True)
class RatesFit(Fit):
    rate: TabulatedRate
    start: int | None  # the point at which wear-out starts, if the rate rises
    smoothed: bool

    @property
    def rises(self) -> bool:
        return self.start is not None

    @property
    def statistics(self) -> dict[str, object]:
        return {"points": self.table.rows.size, "smoothed": self.smoothed, "rate_rises": self.rises}

    def resample(self, rng: np.random.Generator, count: int) -> list[TabulatedRate]:
        """Add noise and smooth again. The noise is estimated from a third of the rows, so Student's t widens it.

        Smoothing moves high values to later ages, which makes replacement look too cheap. Each draw has that bias
        twice, from its own smoothing and from the curve that it starts from. So twice the bias is subtracted.
        """
        times, rates = self.rate.times, _shortened(self.table.columns["rate"])
        curve, reach = _bathtub(times, rates), max(rates.size // 6, 2)
        stretch = stdtrit(max(rates.size / 3, 3), 0.95) / ndtri(0.95)
        scatter = stretch * np.sqrt(_running_mean(_wobble(times, rates) ** 2, reach))
        errors = scatter * rng.standard_normal((count, rates.size))
        curves = np.array([_bathtub(times, each) for each in np.maximum(curve + errors, 0)])
        curves = np.maximum(curves - 2 * _running_mean(curves.mean(axis=0) - curve, reach), 0)
        slopes = map(partial(_final_slope, times, start=_climb(curve), noisy=True), rates + errors)
        return [replace(self.rate, rates=each, final_slope=slope) for each, slope in zip(curves, slopes, strict=True)]


def fit_rates(table: Table) -> RatesFit:
    times, rates = _shortened(table.columns["time"]), _shortened(table.columns["rate"])
    irregular = np.count_nonzero(np.diff(_steps(rates)[_steps(rates) != 0])) > _MOST_TURNS
    smooth = _bathtub(times, rates) if irregular else rates
    # Waves that are large beside the scatter from row to row are real, and stay.
    noisy = bool(irregular and np.std(rates - smooth) < 2 * np.sqrt(np.mean(_wobble(times, rates) ** 2)))
    curve = smooth if noisy else rates
    start = _climb(curve)
    at, slope = -1 if start is None else start, _final_slope(times, rates, start, noisy)
    return RatesFit(table, TabulatedRate(float(curve[at]), float(times[at]), times, curve, slope), start, noisy)


def _shortened(column: Array) -> Array:
    if column.size <= _MOST_POINTS:
        return column
    cuts = np.linspace(0, column.size, _MOST_POINTS + 1).round().astype(int)
    return np.add.reduceat(column, cuts[:-1]) / np.diff(cuts)


def _steps(rates: Array) -> Array:
    """1, 0 or −1 as the rate rises, stays or falls from each point to the next."""
    change = np.diff(rates)
    return np.sign(change) * (np.abs(change) > 1e-9 * rates[1:])


def _wobble(times: Array, rates: Array) -> Array:
    """Each rate's residual from the line through its two neighbours, scaled to have the variance of one rate."""
    along = (times[1:-1] - times[:-2]) / (times[2:] - times[:-2])
    off = (rates[1:-1] - (1 - along) * rates[:-2] - along * rates[2:]) / np.sqrt(1 + along**2 + (1 - along) ** 2)
    return np.concatenate([off[:1], off, off[-1:]])


def _running_mean(values: Array, reach: int) -> Array:
    window = np.ones(2 * reach + 1)
    return np.convolve(values, window, "same") / np.convolve(np.ones(values.size), window, "same")


def _bathtub(times: Array, rates: Array) -> Array:
    """A smooth curve that falls, stays constant and then rises. Any of the three stages may be absent.

    Isotonic regression is applied on each side of the minimum. The flat stage then absorbs any step within the noise.
    """
    top = rates.max() or 1.0
    rates = np.round(rates / top, 12)  # so that equal rates pool alike in every unit of time
    typical = _running_mean(rates, max(rates.size // 10, 1))
    lowest = int(np.argmin(typical > typical.min() * (1 + 1e-9)))
    falling = scipy.optimize.isotonic_regression(rates[: lowest + 1], increasing=False)
    rising = scipy.optimize.isotonic_regression(rates[lowest:])
    curve = np.append(falling.x[:-1], rising.x)
    edges = np.union1d(falling.blocks[:-1], lowest + rising.blocks).tolist()
    quiet = _wobble(times, rates)[typical <= np.median(typical) * (1 + 1e-9)]
    limit = stdtrit(max(quiet.size, 4), 0.997) * np.sqrt(np.mean(quiet**2))
    sums = np.append(0, np.cumsum(rates)).tolist()

    def mean(first: int, last: int) -> float:
        return (sums[edges[last]] - sums[edges[first]]) / (edges[last] - edges[first])

    def height(step: int) -> float:
        """The height of a step above the flat stage, in standard errors, if the noise has a variance of 1."""
        if not 0 <= step < len(edges) - 1:
            return np.inf
        sizes = edges[step + 1] - edges[step], edges[last] - edges[first]
        return (mean(step, step + 1) - mean(first, last)) / (1 / sizes[0] + 1 / sizes[1]) ** 0.5

    first = edges.index(lowest)
    last = first + 1
    while min(before := height(first - 1), after := height(last)) <= limit:
        first, last = (first - 1, last) if before < after else (first, last + 1)
    curve[edges[first] : edges[last]] = rates[edges[first] : edges[last]].mean()
    # The steps are an artefact of isotonic regression, so join their midpoints with lines.
    middles = np.add.reduceat(times, edges[:-1]) / np.diff(edges)
    knots = np.concatenate([middles[:first], times[[edges[first], edges[last] - 1]], middles[last:]])
    return top * np.interp(times, knots, curve[[*edges[:first], edges[first], edges[first], *edges[last:-1]]])


def _climb(rates: Array) -> int | None:
    """The index at which the largest continuous rise begins; None if the rate never rises."""
    steps = _steps(rates)
    if not (steps > 0).any():
        return None
    run = np.cumsum(steps < 0)
    greatest = np.argmax(np.bincount(run, np.diff(rates) * (steps > 0)))
    return int(np.argmax((run == greatest) & (steps > 0)))


def _final_slope(times: Array, rates: Array, start: int | None, noisy: bool) -> float:
    """The slope beyond the table: that of its last step or, for noisy rates, of the second half of its rise."""
    if start is None or not (noisy or _steps(rates)[-1] > 0):
        return 0.0
    late = slice(min((start + times.size) // 2, times.size - 4) if noisy else -2, None)
    ages = times[late] / times[-1] - np.mean(times[late] / times[-1])
    return max(float(ages @ (rates[late] - rates[late].mean()) / (ages @ ages) / times[-1]), 0.0)
