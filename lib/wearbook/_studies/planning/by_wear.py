"""Estimate a part's state from its own readings, and simulate its further wear."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearbook.models._numerics import Array
from wearbook.models._wear_life import Life, TwoKinds
from wearbook.models._wear_process import AGES, Process

MOST_READINGS = 12  # of one part, spread over its life
_AT_ONCE, _ROUNDS, _TRIES = 2000, 8, 6
_NEARLY_FAILED = 1 - 1e-6


class Seen(NamedTuple):
    """A row for each part, which ends with its last reading. Wear runs from 0 to 1, and is NaN where none was read."""

    time: Array
    wear: Array
    now: Array  # its age


class State(NamedTuple):
    scale: Array  # the part's time scale Λ
    size: Array
    level: Array  # of its true wear
    age: Array

    def where(self, which: Array, other: "State") -> "State":
        return State(*(np.where(which, ours, theirs) for ours, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True)
class Wearing:
    """One degradation model, with its possible distributions of Λ."""

    process: Process
    scales: list[Life | TwoKinds]

    def clock(self, ages: Array) -> Array:
        return np.interp(ages, AGES, self.process.curve)

    def new(self, count: int, rng: np.random.Generator) -> State:
        scale = self.scales[rng.integers(len(self.scales))].draw(rng, count)
        level = np.minimum(rng.normal(0, self.process.start_spread, count), _NEARLY_FAILED)
        return State(scale, rng.lognormal(0, self.process.size_spread, count), level, np.zeros(count))

    def worn(self, state: State, time: Array, rng: np.random.Generator) -> tuple[State, Array]:
        """The state after this further time, and the time until each part failed (inf if it did not fail)."""
        start, roughness = self.clock(state.age / state.scale), self.process.roughness
        mean = np.maximum(self.clock((state.age + time) / state.scale) - start, 1e-12)
        rise, distance = mean, (1 - state.level) / state.size
        if roughness and self.process.increments == "gamma":
            rise = rng.gamma(mean / roughness, roughness)
        elif roughness:
            rise = rng.normal(mean, np.sqrt(roughness * mean))
        # A Wiener path may cross the limit and come back.
        leeway = rng.exponential(size=rise.size) * roughness * mean / 2 * (self.process.increments == "wiener")
        crossing = start + mean * distance / (distance + np.abs(distance - rise))
        failure = np.clip(np.interp(crossing, self.process.curve, AGES) * state.scale - state.age, 0, time)
        later = state._replace(level=state.level + state.size * rise, age=state.age + time)
        return later, np.where(distance * (distance - rise) <= leeway, failure, np.inf)

    def remaining(self, state: State, chances: Array) -> Array:
        """The time by which each part has failed with that chance."""
        rise = distance = (1 - state.level) / state.size
        if self.process.roughness:
            low, width = np.log(distance + self.process.roughness) - 9, 13.0
            while width > 0.02:
                width /= 2
                low += width * (self.process.crossing_chance(distance, np.exp(low + width)) < chances)
            rise = np.exp(low + width / 2)
        ends = np.interp(self.clock(state.age / state.scale) + rise, self.process.curve, AGES)
        return np.maximum(ends * state.scale - state.age, 0)


class Known:
    """The joint normal distribution of each part's ln Λ, ln size and true wear, given its readings."""

    def __init__(self, law: Wearing, seen: Seen) -> None:
        self._law, self._seen = law, seen
        pieces = [slice(at, at + _AT_ONCE) for at in range(0, len(seen.now), _AT_ONCE)]
        found = [_posterior(law, seen.time[rows], seen.wear[rows]) for rows in pieces]
        self._mean, self._root = map(np.concatenate, zip(*found, strict=True))

    def draw(self, units: Array, rng: np.random.Generator) -> State:
        """Draw the present state of these parts, given that none has failed."""
        last, idle = self._seen.time[units, -1], (self._seen.now - self._seen.time[:, -1])[units]
        found, open_ = np.zeros((4, units.size)), np.arange(units.size)
        for _ in range(_TRIES):
            errors = rng.standard_normal((open_.size, 1, 3))
            log_scale, log_size, level = (self._mean[units[open_]] + np.vecdot(self._root[units[open_]], errors)).T
            state = State(np.exp(log_scale), np.exp(log_size), np.minimum(level, _NEARLY_FAILED), last[open_])
            state, failure = self._law.worn(state, idle[open_], rng)
            found[:, open_] = state._replace(level=np.where(failure < np.inf, _NEARLY_FAILED, state.level))
            open_ = open_[(failure < np.inf) | (level >= 1)]
        return State(*found)


def _posterior(law: Wearing, time: Array, wear: Array) -> tuple[Array, Array]:
    """Each part's mean, and a root of its covariance: Gauss–Newton steps, as in an iterated Kalman filter."""
    process, centres = law.process, np.array([life.log_mean for life in law.scales])
    centre = np.array([centres.mean(), 0])
    prior = np.array([centres.var() + np.mean([life.spread**2 for life in law.scales]), process.size_spread**2])
    unread, wear, places = np.isnan(wear), np.nan_to_num(wear), np.arange(time.shape[1])
    own = np.log(np.maximum(time[:, -1], 1e-300) / np.interp(np.maximum(wear[:, -1], 0.01), process.curve, AGES))
    reach = 4 * np.sqrt(prior[0]) * (wear[:, -1] > 0.05)
    point = np.column_stack([np.clip(own, centre[0] - reach, centre[0] + reach), np.zeros(len(time))])
    for damping in np.linspace(1, 0.5, _ROUNDS):
        at, ages, size = point, time / np.exp(point[:, :1]), np.exp(point[:, 1:])
        mean = size * law.clock(ages)
        slopes = np.stack([size * (law.clock(ages * 0.99) - law.clock(ages / 0.99)) / 0.0201, mean], axis=1)
        by_effects = slopes * prior[:, None]
        rough = process.roughness * (size * mean)[:, np.minimum.outer(places, places)]
        true = slopes.mT @ by_effects + rough + process.start_spread**2
        errors = max(process.reading_error, 1e-4) ** 2 + (process.growing_error * mean) ** 2 + 1e6 * unread
        expected = mean + ((centre - at)[:, None] @ slopes)[:, 0]
        links = np.concatenate([by_effects, true[:, -1:]], axis=1)  # covariances of unknowns and readings
        gains = np.linalg.solve(true + errors[:, None] * np.eye(places.size), links.mT).mT
        found = np.column_stack([np.tile(centre, (len(time), 1)), expected[:, -1]])
        found += np.vecdot(gains, (wear - expected)[:, None])
        point = at + np.clip(damping * (found[:, :2] - at), -0.4, 0.4)
    before = np.zeros((len(time), 3, 3)) + np.diag([*prior, 0])
    before[:, 2], before[:, :, 2] = links[:, :, -1], links[:, :, -1]
    sizes, axes = np.linalg.eigh(before - gains @ links.mT)
    return found, axes * np.sqrt(np.maximum(sizes, 0))[:, None]
