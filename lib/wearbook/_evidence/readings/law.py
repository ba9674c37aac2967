"""Fit the general degradation model to wear paths, and remove each feature that the data do not need.

The fit is the Lindstrom–Bates method, which alternates two steps. One linearises the curve about the current guess and
estimates the standard deviations. The other updates the curve and each unit's own effects.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from wearbook._evidence.readings.curve import COEFFICIENTS, Curve
from wearbook._evidence.readings.mixed import LEAST, Linearised, Spreads
from wearbook._evidence.readings.paths import Paths
from wearbook.models._numerics import Array

_STAGES = (["growing"], ["size"], ["bend"], ["rough", "speed"], ["gauge"])  # the order in which features are tested
# What a feature must add to the log-likelihood to stay in the model.
_WORTH = {"growing": 3.0, "size": 3.0, "bend": 3.0, "rough": 2.0, "speed": 1.5, "gauge": 1.5}
_LEAST_GAIN = 0.5  # for a bend if all units have one speed; it is low, because differences in speed blur a bend
_TRIAL = Spreads(gauge=0.003, speed=0.03, rough=0.02, bend=0.3, size=0.02, growing=0.005)
_MOST_UNITS, _MOST_READINGS, _MOST_WEAR = 400, 50, 2.0


@dataclass(frozen=True, eq=False)
class Guess:
    paths: Paths
    curve: Curve
    effects: Array  # each unit's ln pace and ln size

    @cached_property
    def log_ages(self) -> Array:
        """The log age of each reading on the mean curve, after adjusting for its unit's speed."""
        return np.log(self.paths.time) + self.effects[self.paths.unit, 0]

    @cached_property
    def mean(self) -> Array:
        return self.curve.wear(self.log_ages) * np.exp(self.effects[self.paths.unit, 1])

    @cached_property
    def linear(self) -> Linearised:
        paths, mean = self.paths, self.mean
        columns = np.insert(self.curve.derivatives(self.log_ages), 1, 1, axis=1) * mean[:, None]
        so_far = np.vecdot(columns[:, :2], self.effects[paths.unit]) + columns[:, 2:] @ self.curve.coefficients
        return Linearised(paths.unit, mean, columns, paths.wear - mean + so_far, paths.initial_scatter)

    @np.errstate(all="ignore")
    def improved(self, spreads: Spreads) -> "Guess":
        """A Gauss–Newton step, shortened until it helps."""
        linear, target = self.linear, self.linear.solve(spreads)
        if target.coefficients is None:
            return self
        priors = np.maximum(linear.priors(spreads), 1e-9)

        def misfit(guess: Guess) -> float:
            steps = linear.steps(guess.paths.wear - guess.mean)
            penalty = ((guess.effects / priors[:2]) ** 2).sum() + ((guess.curve.coefficients / priors[2:]) ** 2).sum()
            return steps @ linear.weigh(spreads, steps)[0] + penalty

        present = misfit(self)
        for share in 0.5 ** np.arange(12):
            coefficients = self.curve.coefficients + share * (target.coefficients - self.curve.coefficients)
            effects = self.effects + share * (target.effects - self.effects)
            if misfit(guess := Guess(self.paths, replace(self.curve, coefficients=coefficients), effects)) < present:
                return guess
        return self


class WearLaw(NamedTuple):
    guess: Guess
    spreads: Spreads  # 0 for each feature that was removed
    increments: str
    scores: Array  # of the steps between readings
    may_bend: bool  # False if a bend was found, and then shown to be false


def fit_law(paths: Paths, exponent: float, wanted: str, may_bend: bool = True) -> WearLaw:
    """`wanted` is auto, or a `wear_law` whose feature is always kept."""
    guess = first = _first_guess(_worth_fitting(paths), exponent)
    spreads = Spreads(gauge=0.03, speed=0.2, rough=0, bend=2 * may_bend, size=0, growing=0)
    guess, spreads = _settled(guess, spreads, 4)
    guess = replace(guess, curve=guess.curve.over(float(guess.log_ages.max())))
    guess, spreads = _settled(guess, spreads, 3)
    guess, spreads = _settled(guess, Spreads(*np.maximum(spreads, _TRIAL._replace(bend=_TRIAL.bend * may_bend))), 8)
    spreads = guess.linear.likeliest(spreads)[0]
    forced = {"gamma": "rough", "wiener": "rough", "curve": "bend"}.get(wanted)
    for stage in _STAGES:
        # Features of one stage can substitute for each other, so the less useful one is tested first.
        losses = {each: -guess.linear.likeliest(_without(spreads, each))[1] for each in stage if len(stage) > 1}
        for feature in sorted(stage, key=lambda each: losses.get(each, 0)):
            without = _without(spreads, feature)
            varies = without.speed or without.rough or without.size  # units are never assumed to be identical
            if varies and feature != forced and (feature != "gauge" or spreads.rough):
                guess, spreads = _simpler(guess, spreads, feature) or (guess, spreads)
    if spreads.bend and spreads.rough and forced != "bend" and not _bends_at_true_ages(first, spreads):
        return fit_law(paths, exponent, wanted, may_bend=False)
    guess, spreads = _settled(guess, spreads, 6)
    scores, skews = _scores(guess, spreads)
    return WearLaw(guess, spreads, wanted if forced == "rough" else _increments(scores, skews), scores, may_bend)


def _bends_at_true_ages(first: Guess, spreads: Spreads) -> bool:
    """Whether a bend helps at all when units differ only in size.

    With a pace for each unit, a fit can shift rough paths until their jumps line up, and so find a false bend.
    """
    sizes = first.effects[:, ::-1] * (1 + first.curve.coefficients[1])
    guess = Guess(first.paths, first.curve.over(float(np.log(first.paths.time.max()))), sizes)
    guess, straight = _settled(guess, Spreads(*np.maximum(spreads, _TRIAL))._replace(speed=0, bend=0, size=0.2), 4)
    straight, height = guess.linear.likeliest(straight)
    return guess.linear.likeliest(straight._replace(bend=0.5))[1] > height + _LEAST_GAIN


def _without(spreads: Spreads, feature: str) -> Spreads:
    """The features that are left may have to replace this one, so none of them starts near 0."""
    rest = Spreads(*np.where(np.greater(spreads, LEAST), np.maximum(spreads, _TRIAL), spreads).tolist())
    return rest._replace(**{feature: LEAST.gauge if feature == "gauge" else 0})


def _simpler(guess: Guess, full: Spreads, feature: str) -> tuple[Guess, Spreads] | None:
    """The fit without a feature, or None if the feature adds enough to the log-likelihood to stay."""
    height, worth = guess.linear.solve(full, likelihood_only=True).log_likelihood, _WORTH[feature]
    without, lower = guess.linear.likeliest(_without(full, feature))
    if lower > height - 0.5:
        return guess, without
    if lower < height - 5 * worth:
        return None
    # A guess made with the feature favours it, so compare again from a guess made without it.
    guess, without = _settled(guess, without, 2)
    (without, lower), height = guess.linear.likeliest(without), guess.linear.likeliest(full)[1]
    return (guess, without) if height - lower < worth else None


def _worth_fitting(paths: Paths) -> Paths:
    """Thin a large table, and drop readings far past failure, which would distort the curve."""
    place, counts = np.arange(paths.unit.size) - np.searchsorted(paths.unit, paths.unit), np.bincount(paths.unit)
    kept = (counts[paths.unit] - 1 - place) % np.ceil(counts / _MOST_READINGS)[paths.unit] == 0
    kept &= paths.wear <= _MOST_WEAR
    kept |= (place < 2) & (np.bincount(paths.unit, kept) < 2)[paths.unit]
    kept &= paths.unit % np.ceil(paths.units / _MOST_UNITS) == 0
    unit = np.unique(paths.unit[kept], return_inverse=True)[1]
    return replace(paths, unit=unit, time=paths.time[kept], wear=paths.wear[kept])


def _first_guess(paths: Paths, exponent: float) -> Guess:
    exponent, wear = float(np.clip(exponent, 0.2, 3)), np.maximum(paths.wear, 1e-3)
    logs = np.log(wear) / exponent - np.log(paths.time)
    paces = np.bincount(paths.unit, logs * wear**2) / np.bincount(paths.unit, wear**2)
    log_span = float(np.max(np.log(paths.time) + paces[paths.unit] - paces.mean()))
    coefficients = np.zeros(COEFFICIENTS)
    coefficients[:2] = np.log(exponent) + exponent * (log_span + paces.mean()), exponent - 1
    return Guess(paths, Curve(coefficients, log_span), np.column_stack([paces - paces.mean(), 0 * paces]))


def _settled(guess: Guess, spreads: Spreads, rounds: int) -> tuple[Guess, Spreads]:
    height = -np.inf
    for _ in range(rounds):
        guess, before = guess.improved(spreads).improved(spreads), height
        spreads, height = guess.linear.likeliest(spreads, rounds=4)
        if abs(height - before) < 0.2:
            break
    return guess.improved(spreads), spreads


def _scores(guess: Guess, spreads: Spreads) -> tuple[Array, Array]:
    """Each step between readings, in standard deviations from its mean; and its skewness if increments are gamma."""
    rises = np.maximum(guess.linear.steps(guess.mean), 1e-4)
    variance = spreads.rough**2 * rises + 2 * (spreads.gauge**2 + (spreads.growing * guess.mean) ** 2)
    scores = guess.linear.steps(guess.paths.wear - guess.mean) / np.sqrt(variance)
    return scores, 2 * spreads.rough**4 * rises / variance**1.5


@np.errstate(all="ignore")
def _increments(score: Array, skews: Array) -> str:
    """Gamma, which is the more cautious choice, unless the steps between readings clearly lack its skew."""
    shape = np.minimum(4 / skews**2, 1e6)
    value = np.maximum(shape + score * np.sqrt(shape), 1e-300)
    skewed = np.exp(special.xlogy(shape - 1, value) - value - special.gammaln(shape)) * np.sqrt(shape)
    ratio = np.where(value > 1e-300, skewed, 0) / np.exp(-np.minimum(score**2, 200) / 2) * np.sqrt(2 * np.pi)
    return "wiener" if np.log(0.05 + 0.95 * ratio).sum() < -1 else "gamma"
