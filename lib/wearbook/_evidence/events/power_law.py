"""The power-law process, in which a unit has (t/scale)^shape failures by age t. Ages are shares of the span."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearbook._evidence.events.histories import SPARE_FAILURE, Histories, drawn_units
from wearbook.models._numerics import root

_LEAST_SHAPE, _MOST_SHAPE = 0.05, 100.0
# Logarithms of the shapes tried in a resample, about the estimate: close for a large sample, far for a small one.
_STEPS = 3 * np.sinh(np.linspace(-7, 7, 101)) / np.sinh(7)


class PowerLaw(NamedTuple):
    shape: float
    level: float  # failures of one unit over the whole span
    mean: float  # the constant rate that would give as many failures

    def cumulative(self, ages: NDArray[Any]) -> NDArray[Any]:
        return self.level * ages**self.shape

    def rate(self, ages: NDArray[Any]) -> NDArray[Any]:
        return self.level * self.shape * ages ** (self.shape - 1)


def fit(histories: Histories) -> PowerLaw | None:
    """Maximum likelihood. None if the failures crowd so close to the end that the shape has no estimate."""
    mean_log = np.log(histories.ages).mean()

    def score(shape: float) -> float:
        return 1 / shape + mean_log - _gains(histories, shape, 1).sum() / _gains(histories, shape).sum()

    if score(_MOST_SHAPE) >= 0:
        return None
    # Units that all came late can show a rate that falls faster than any power law's.
    shape = root(score, 1e-4, _MOST_SHAPE) if score(_LEAST_SHAPE) > 0 or not histories.starts.all() else _LEAST_SHAPE
    return with_shape(histories, shape)


def with_shape(histories: Histories, shape: float, factor: float = 1) -> PowerLaw:
    """At the level that gives the observed number of failures, times `factor`."""
    failures, time = factor * histories.ages.size, (histories.ends - histories.starts).sum()
    return PowerLaw(shape, failures / float(_gains(histories, shape).sum()), failures / float(time))


def _gains(histories: Histories, shape: float, logs: int = 0) -> NDArray[Any]:
    """What t^shape·(ln t)^logs gains while each unit is watched."""
    return histories.over(lambda ages: ages**shape * np.log(ages) ** logs)


def resample(
    histories: Histories, law: PowerLaw, by_unit: bool, rng: np.random.Generator, count: int
) -> list[PowerLaw]:
    """Refit to other histories, and reflect each shape about the estimate, in logarithms.

    The estimate of a shape errs by a factor whose law is the same for every shape, and is too high on average.
    Reflection undoes that bias, where plain percentiles would double it.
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
        mean_logs = np.maximum.accumulate(
            moments[row] / exposures[row] - 1 / shapes
        )  # at which each shape is likeliest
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
    powers = rng.uniform(*(np.repeat(ages**law.shape, counts) for ages in (histories.starts, histories.ends)))
    return counts.sum(), np.log(powers).sum() / law.shape
