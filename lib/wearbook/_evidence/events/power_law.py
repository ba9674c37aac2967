"""The power-law process, in which a unit has (t/scale)^shape failures by age t. Ages are shares of the span."""

from typing import NamedTuple

import numpy as np
import scipy

from wearbook._evidence.events.histories import SPARE_FAILURE, Histories, Rated, drawn_units
from wearbook._tables.cells import Array
from wearbook.models._numerics import root

_LEAST_SHAPE, _MOST_SHAPE = 0.05, 100.0
# Log ratios to the estimated shape, tried in each resample. The small steps are for large samples.
_STEPS = 3 * np.sinh(np.linspace(-7, 7, 101)) / np.sinh(7)
_CLEAR_GAIN = 2.0  # in log-likelihood: about a test at the 5% level


class PowerLaw(NamedTuple):
    shape: float
    level: float  # failures of one unit over the whole span
    mean: float  # the constant rate that would give as many failures

    def cumulative(self, ages: Array) -> Array:
        return self.level * ages**self.shape

    def rate(self, ages: Array) -> Array:
        return self.level * self.shape * ages ** (self.shape - 1)


def fit(histories: Histories) -> PowerLaw | None:
    """Maximum likelihood. None if the failures are so close to the end that the shape has no finite estimate."""
    mean_log = np.log(histories.ages).mean()

    def score(shape: float) -> float:
        return 1 / shape + mean_log - _gains(histories, shape, 1).sum() / _gains(histories, shape).sum()

    if score(_MOST_SHAPE) >= 0:
        return None
    # If all units entered observation late, they can show a rate that falls faster than any power law's.
    shape = root(score, 1e-4, _MOST_SHAPE) if score(_LEAST_SHAPE) > 0 or not histories.starts.all() else _LEAST_SHAPE
    return with_shape(histories, shape)


def with_shape(histories: Histories, shape: float, factor: float = 1) -> PowerLaw:
    """At the level that gives the observed number of failures, times `factor`."""
    failures, time = factor * histories.ages.size, (histories.ends - histories.starts).sum()
    return PowerLaw(shape, failures / float(_gains(histories, shape).sum()), failures / float(time))


def _gains(histories: Histories, shape: float, logs: int = 0) -> Array:
    """The increase of t^shape·(ln t)^logs over each unit's observation."""
    return histories.over(lambda ages: ages**shape * np.log(ages) ** logs)


def resample(
    histories: Histories, law: PowerLaw, by_unit: bool, rng: np.random.Generator, count: int
) -> list[PowerLaw]:
    """The basic bootstrap: refit to each resample, and reflect its shape about the estimate on a log scale.

    The ratio of the estimated to the true shape has the same distribution for every shape, with a mean above 1.
    Reflection removes that bias. Plain percentiles would double it.
    """
    units, shapes = histories.ends.size, law.shape * np.exp(_STEPS)
    if by_unit:
        group, weights = drawn_units(units, rng, count)
        failures = weights @ np.bincount(group, histories.counts)
        logs = weights @ np.bincount(group[histories.unit], np.log(histories.ages), weights.shape[1])
    else:
        group, weights = np.zeros(units, int), np.ones((count, 1))
        failures, logs = np.array([_simulated(histories, law, rng) for _ in range(count)]).T
    # Στ^β and Στ^β·ln τ over the ends τ, for each resample and each shape β.
    sums = [[np.bincount(group, _gains(histories, shape, power)) for shape in shapes] for power in (0, 1)]
    exposures, moments = weights @ np.array(sums).transpose(0, 2, 1) + 1e-300
    times, laws = weights @ np.bincount(group, histories.ends - histories.starts), []
    for row in np.flatnonzero(failures):
        # For each shape, the mean log age at failure that would make it the estimate.
        mean_logs = np.maximum.accumulate(moments[row] / exposures[row] - 1 / shapes)
        step = np.interp(logs[row] / failures[row], mean_logs, _STEPS)
        shape, number = min(law.shape * np.exp(-step), _MOST_SHAPE), failures[row] + SPARE_FAILURE
        exposure = np.exp(np.interp(shape, shapes, np.log(exposures[row])))
        laws.append(PowerLaw(shape, number / exposure, number / times[row]))
    return laws


def _simulated(histories: Histories, law: PowerLaw, rng: np.random.Generator) -> tuple[float, float]:
    """The number of failures in one simulated history, and the sum of the logarithms of their ages."""
    counts = rng.poisson(histories.over(law.cumulative))
    if not histories.starts.any():
        return counts.sum(), counts @ np.log(histories.ends) - rng.gamma(counts.sum()) / law.shape
    low, high = (np.repeat(ages**law.shape, counts) for ages in (histories.starts, histories.ends))
    return counts.sum(), np.log(rng.uniform(low, high)).sum() / law.shape


class Within(NamedTuple):
    """The power law that fits best when each unit has its own rate multiplier."""

    law: PowerLaw  # with a shape of 1 unless another is clearly better
    log_shape: float
    error: float  # of that logarithm

    def draws(self, histories: Histories, spread: float, rng: np.random.Generator, count: int) -> list[PowerLaw]:
        shapes = np.clip(rng.lognormal(self.log_shape, self.error, count), 0.05, 50)
        factors = rng.lognormal(0, np.sqrt(1 / histories.ages.size + spread**2 / histories.ends.size), count)
        return [with_shape(histories, *each) for each in zip(shapes.tolist(), factors.tolist(), strict=True)]


@np.errstate(all="ignore")
def overruling(histories: Histories, pooled: Rated) -> Within | None:
    """Test a rising rate within each unit. None if the units support the `pooled` rate.

    If the worst units are also observed longest, the fleet's rate rises with age although no unit's rate does.
    """

    def gain(log_shape: float) -> float:
        return histories.gain_within(PowerLaw(np.exp(log_shape), 1, 1))

    best = scipy.optimize.minimize_scalar(lambda at: -gain(at), bounds=(-3, 3), options={"xatol": 1e-4}).x
    own, theirs = gain(best), histories.gain_within(pooled)
    if theirs > max(_CLEAR_GAIN, own - _CLEAR_GAIN):
        return None
    bend = (2 * own - gain(best - 0.01) - gain(best + 0.01)) / 1e-4
    law = with_shape(histories, float(np.exp(best)) if own > _CLEAR_GAIN else 1.0)
    return Within(law, best, 1 / np.sqrt(max(bend, 0.25)))
