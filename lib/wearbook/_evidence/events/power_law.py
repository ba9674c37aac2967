"""The power-law process, in which a unit has (t/scale)^shape failures by age t. Ages are shares of the span."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearbook._evidence.events.histories import SPARE_FAILURE, Histories, drawn_units
from wearbook.models._numerics import root

_MOST_SHAPE = 100.0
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
    log_ends, mean_log = np.log(histories.ends), np.log(histories.ages).mean()

    def score(shape: float) -> float:
        weights = np.exp(shape * log_ends)
        return 1 / shape + mean_log - weights @ log_ends / weights.sum()

    if score(_MOST_SHAPE) >= 0:
        return None
    shape = root(score, 1e-4, _MOST_SHAPE)
    failures = histories.ages.size
    return PowerLaw(shape, failures / float(np.exp(shape * log_ends).sum()), failures / float(histories.ends.sum()))


def resample(
    histories: Histories, law: PowerLaw, by_unit: bool, rng: np.random.Generator, count: int
) -> list[PowerLaw]:
    """Refit to other histories, and reflect each shape about the estimate, in logarithms.

    The estimate of a shape errs by a factor whose law is the same for every shape, and is too high on average.
    Reflection undoes that bias, where plain percentiles would double it.
    """
    log_ends, shapes = np.log(histories.ends), law.shape * np.exp(_STEPS)
    if by_unit:
        group, weights = drawn_units(log_ends.size, rng, count)
        failures = weights @ np.bincount(group, histories.counts)
        logs = weights @ np.bincount(group[histories.unit], np.log(histories.ages), weights.shape[1])
    else:
        group, weights = np.zeros(log_ends.size, int), np.ones((count, 1))
        expected = law.cumulative(histories.ends)
        failures, logs = np.array([_simulated(expected, log_ends, law.shape, rng) for _ in range(count)]).T
    # Στ^β and Στ^β·ln τ over the ends τ, for each resample and each shape β.
    sums = [[np.bincount(group, np.exp(shape * log_ends) * by) for shape in shapes] for by in (1, log_ends)]
    exposures, moments = weights @ np.array(sums).transpose(0, 2, 1) + 1e-300
    times, laws = weights @ np.bincount(group, histories.ends), []
    for row in np.flatnonzero(failures):
        mean_logs = np.maximum.accumulate(
            moments[row] / exposures[row] - 1 / shapes
        )  # at which each shape is likeliest
        step = np.interp(logs[row] / failures[row], mean_logs, _STEPS)
        shape, number = min(law.shape * np.exp(-step), _MOST_SHAPE), failures[row] + SPARE_FAILURE
        exposure = np.exp(np.interp(shape, shapes, np.log(exposures[row])))
        laws.append(PowerLaw(shape, number / exposure, number / times[row]))
    return laws


def _simulated(
    expected: NDArray[Any], log_ends: NDArray[Any], shape: float, rng: np.random.Generator
) -> tuple[float, float]:
    """The number of failures in one simulated history, and the sum of the logarithms of their ages."""
    counts = rng.poisson(expected)
    return counts.sum(), counts @ log_ends - rng.gamma(counts.sum()) / shape
