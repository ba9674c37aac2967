"""Degradation with any mean curve, random increments and reading error. The paper's model is a special case."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from wearbook.models._numerics import Array, ragged

_PARTS, _STEPS = 512, 160
_MISSED_CROSSINGS = 0.5826  # −ζ(½)/√(2π) standard deviations of a step; corrects for crossings between grid points
AGES = np.append(0, np.geomspace(1e-4, 40, 1300))  # the ages at which a curve is tabulated


@dataclass(frozen=True, eq=False)
class Process:
    """A degradation model: the wear of one part is start + size·P(g(u)), and the part fails at a wear of 1.

    The age u is in units of the part's own time scale. P(w) has independent increments and the mean w.

    Parameters
    ----------
    curve : ndarray
        The mean curve g, with g(1) = 1, at u = 0 and at ``np.geomspace(1e-4, 40, 1300)``.
    roughness : float
        The variance of P(w) divided by w. With 0, wear follows the curve exactly.
    increments : {"gamma", "wiener"}
        A gamma process only rises. A Wiener process can also fall.
    reading_error, growing_error : float
        Standard deviations of two reading errors, as shares of the total wear and of the wear so far.
    size_spread, start_spread : float
        The standard deviations of ln(size) and of start, between parts.
    """

    curve: Array  # g at AGES
    roughness: float = 0.0
    increments: str = "gamma"
    reading_error: float = 0.0
    growing_error: float = 0.0
    size_spread: float = 0.0
    start_spread: float = 0.0

    @classmethod
    def power(cls, wear_exponent: float, roughness: float, increments: str, reading_error: float = 0.0) -> "Process":
        """Return a power-law process, from ``wear_exponent``, ``roughness``, ``increments`` and ``reading_error``."""
        return cls(AGES**wear_exponent, roughness, increments, reading_error)

    def crossing_chance(self, distance: Array, mean_rise: Array) -> Array:
        """Return the probability that P rises by ``distance`` at any time while its mean rises by ``mean_rise``."""
        if self.increments == "gamma":
            return special.gammaincc(mean_rise / self.roughness, distance / self.roughness)
        deviation = np.sqrt(self.roughness * mean_rise)
        and_back = 2 * distance / self.roughness + special.log_ndtr(-(mean_rise + distance) / deviation)
        return special.ndtr((mean_rise - distance) / deviation) + np.exp(and_back)


class Visits(NamedTuple):
    """One entry for each part when it is new, and one for each inspection that it reaches.

    The failure and service after an entry count only if the control limit is above `highest`.
    """

    part: Array
    age: Array
    highest: Array  # the highest reading so far
    failure: Array  # the probability of a failure before the next inspection
    service: Array  # the time until the next inspection or the failure
    survives: Array


class Parts:
    """Simulated parts that run to failure, sorted by life."""

    def __init__(self, process: Process, rng: np.random.Generator) -> None:
        self.process, roughness = process, process.roughness
        normal = special.ndtri((np.arange(_PARTS) + rng.random(_PARTS)) / _PARTS)
        self._size = np.exp(process.size_spread * normal)
        self._level = np.maximum(1 - process.start_spread * rng.permutation(normal), 0.01) / self._size  # of P
        steps = _STEPS if roughness else 1
        self._step = (self._level + 4 * np.sqrt(roughness * self._level) + 6 * roughness) * 1.001 / steps
        rises, barrier = self._step[:, None], self._level
        if roughness and process.increments == "gamma":
            rises = rng.gamma(rises / roughness, roughness, (_PARTS, steps))
        elif roughness:
            rises = rises + np.sqrt(roughness * rises) * rng.standard_normal((_PARTS, steps))
            barrier = np.maximum(barrier - _MISSED_CROSSINGS * np.sqrt(roughness * self._step), 1e-9)
        self._paths = np.column_stack([np.zeros(_PARTS), np.cumsum(rises, axis=1)])
        self._paths[:, -1] = np.maximum(self._paths[:, -1], self._level)  # a path that has not failed yet fails here
        last = np.argmax(self._paths >= barrier[:, None], axis=1)
        before, after = (self._paths[np.arange(_PARTS), column] for column in (last - 1, last))
        lives = np.interp((last - (after - barrier) / (after - before)) * self._step, process.curve, AGES)
        self._order = np.argsort(lives)
        self.lives = lives[self._order]

    def visits(self, ranks: Array, intervals: Array, rng: np.random.Generator) -> Visits:
        """Inspect the parts at these `ranks` of life (from 0 to 1), each at its own interval."""
        process, place = self.process, (ranks * _PARTS).astype(int)
        part, count = ragged(np.ceil(self.lives[place] / intervals).astype(int))
        interval, row = intervals[part], self._order[place][part]
        age = count * interval
        left, clock = self.lives[place][part] - age, np.interp(age, AGES, process.curve)
        survives, distance = left > interval, self._level[row] - clock
        failure = 1.0 - survives
        if process.roughness:
            position = clock / self._step[row]
            column = np.minimum(position.astype(int), _STEPS - 1)
            below, above = (self._paths.ravel()[row * (_STEPS + 1) + column + side] for side in (0, 1))
            distance = np.maximum(self._level[row] - below - (position - column) * (above - below), 1e-12)
            # Rare failures are too few to count, so use the exact probability of a failure after each inspection.
            rise = np.roll(clock, -1)
            rise[~survives] = np.interp((age + interval)[~survives], AGES, process.curve)
            rise = np.maximum(rise - clock, 1e-12)
            near = distance < rise + 6 * np.sqrt(process.roughness * rise) + 12 * process.roughness
            failure[near] = process.crossing_chance(distance[near], rise[near])
        reading = 1 - distance * self._size[row]
        if process.reading_error or process.growing_error:
            error = np.sqrt(process.reading_error**2 + (process.growing_error * reading) ** 2)
            reading += error * rng.standard_normal(reading.size)
        # Shift each part's readings above those of the previous part, so that one running maximum serves all parts.
        lifted = np.where(count > 0, np.clip(reading, 0, 2), -1) + 4.0 * part
        highest = np.maximum.accumulate(lifted) - 4.0 * part
        return Visits(part, age, highest, failure, np.minimum(left, interval), survives)
