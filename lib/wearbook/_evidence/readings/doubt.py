"""The uncertainty of a degradation model: a sample of other models that also fit the readings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from wearbook._evidence.readings.curve import COEFFICIENTS, Curve
from wearbook._evidence.readings.law import WearLaw
from wearbook._evidence.readings.mixed import LEAST, MOST, Spreads
from wearbook.errors import InputError
from wearbook.models._numerics import Array
from wearbook.models._wear_life import SPEED_LAWS, Life, TwoKinds
from wearbook.models._wear_process import Process
from wearbook.models._wear_survey import Belief

_PROCESSES, _SCALES = 25, 16
_PRIOR_ODDS = 0.5  # of a feature that was removed from the model
# A feature below _MATTERS has little effect. A feature that was removed is sampled up to _PLAUSIBLE.
_MATTERS = Spreads(gauge=0, speed=0.1, rough=0.08, bend=1.5, size=0.1, growing=0.05)
_PLAUSIBLE = Spreads(gauge=1, speed=0.5, rough=0.4, bend=6, size=0.4, growing=0.15)
_SPEED_PRIOR = {"weibull": 0.25, "gamma": 0.25, "lognormal": 0.5}
# To show two populations, as when a few parts are soft:
_FEWEST_UNITS = 10
_WORTH = 4.0  # the gain in log-likelihood over the best single distribution
_APART = 4  # standard deviations between them. The long tail of a single population lies about 3 from the rest.


class Split(NamedTuple):
    usual: Array  # the ln time scales of the larger group
    odd: Array

    @property
    def ratio(self) -> float:
        return float(np.exp(self.odd.mean() - self.usual.mean()))

    @property
    def squares(self) -> float:
        return float(sum(group.var() * group.size for group in self))

    def draw(self, log_life: float, shift: float, rng: np.random.Generator) -> TwoKinds:
        """Sample two populations. `shift` is the part of `log_life` that is error from treating them as one."""
        units, both = self.usual.size + self.odd.size, np.append(*self)
        spread = max(np.sqrt(self.squares / rng.chisquare(units - 2)), 0.002)
        centre = log_life - shift * (1 - min(spread / both.std(), 1)) + self.usual.mean() - both.mean()
        usual = replace(Life.with_spread(spread, 1, "lognormal"), scale=1.0)
        ratio = self.ratio * rng.lognormal(0, spread / np.sqrt(self.odd.size))
        share = rng.beta(self.odd.size + 0.5, self.usual.size + 0.5)
        return TwoKinds(usual, ratio, share, np.exp(centre - usual.log_mean))


def split_of(logs: Array, single: float) -> Split | None:
    """The best split into two normal groups of equal variance, if it clearly beats the log-likelihood `single`."""
    if logs.size < _FEWEST_UNITS:
        return None
    ordered, best, found = np.sort(logs), single + _WORTH, None
    for cut in np.argsort(np.diff(ordered))[-5:] + 1:
        split = Split(*sorted(np.split(ordered, [cut]), key=len, reverse=True))
        variance = max(split.squares / logs.size, 0.01**2)
        density = sum(group.size / logs.size * np.exp(-((logs - group.mean()) ** 2) / variance / 2) for group in split)
        if (height := np.log(density / np.sqrt(2 * np.pi * variance) + 1e-300).sum()) > best:
            best, found = height, split
    if found and abs(np.log(found.ratio)) > max(0.15, _APART * np.sqrt(found.squares / logs.size)):
        return found
    return None


class Doubt(NamedTuple):
    belief: Belief
    open_features: list[str]  # removed, although the data cannot rule them out
    split: Split | None


def doubt_about(law: WearLaw, speed_law: str | None, seed: int) -> Doubt:
    rng, count, guess = np.random.default_rng([seed, 4]), _PROCESSES * _SCALES, law.guess

    def even() -> Array:
        return (rng.permutation(count) + 0.5) / count

    covariance = _covariance(law)
    stretches = np.sqrt(covariance.diagonal() * np.linalg.inv(covariance).diagonal())
    scores = np.linalg.cholesky(covariance) @ special.ndtri([even() for _ in Spreads._fields])
    quantiles = special.ndtr(scores / np.sqrt(covariance.diagonal())[:, None])
    features = zip(Spreads._fields, quantiles, stretches, strict=True)
    drawn = {name: _spread_at(law, name, own, stretch) for name, own, stretch in features}
    spreads = [Spreads(*row) for row in np.transpose(list(drawn.values())).tolist()]
    normal = special.ndtri([even() for _ in range(COEFFICIENTS + 1)]).T
    ages = np.quantile(guess.log_ages, np.linspace(0, 1, 20))
    wear, slopes = guess.curve.wear(ages), guess.curve.derivatives(ages)[:, 1:]

    def curve_of(own: Spreads, errors: Array) -> Curve:
        """The likelihood linearises the curve, so a draw is shortened until that approximation holds."""
        found = guess.linear.solve(own)
        for share in 0.7 ** np.arange(8) if found.coefficients is not None else ():
            step = share * (found.coefficients + found.root @ errors[:-1] - guess.curve.coefficients)
            curve = replace(guess.curve, coefficients=guess.curve.coefficients + step)
            if np.abs(curve.wear(ages) / np.exp(slopes @ step) - wear).max() < 0.02 * wear.max():
                # The prior on bends biases the time scale, so the time scale is drawn again without that prior.
                return replace(curve, log_span=curve.log_span - found.common_pace(curve.coefficients, errors[-1]))
        return guess.curve

    curves = list(map(curve_of, spreads, normal))
    # Simulating a process is slow, so draws with about the same life share one.
    groups = np.split(np.argsort([curve.log_life for curve in curves]), _PROCESSES)
    exponent = float(np.clip(1 + guess.curve.coefficients[1], 0.2, 5)) if not law.spreads.bend else 1.0
    names, split = _speed_laws(law, exponent, speed_law, even())
    typical = float(np.median([curve.log_life for curve in curves]))
    scatter = guess.paths.initial_scatter

    def process(draw: int) -> Process:
        own = spreads[draw]
        start = np.sqrt(max(scatter**2 - law.spreads.gauge**2, 0))
        return Process(curves[draw].in_lives(), own.rough**2, law.increments, own.gauge, own.growing, own.size, start)

    def scale(draw: int) -> Life | TwoKinds:
        life = curves[draw].log_life
        if split:
            return split.draw(life, life - typical, rng)
        return _scale(life, spreads[draw].speed, exponent, names[draw])

    scales = [list(map(scale, group)) for group in groups]
    removed = [name for name in drawn if not getattr(law.spreads, name)]
    unsettled = [name for name in removed if np.mean(drawn[name] > getattr(_MATTERS, name)) > 0.1]
    return Doubt(Belief([process(group[_SCALES // 2]) for group in groups], scales, seed), unsettled, split)


def _covariance(law: WearLaw) -> Array:
    """Covariance of the log standard deviations, from the inverse Hessian."""
    steps = 0.1 * np.eye(len(law.spreads))

    def height(step: Array) -> float:
        return law.guess.linear.solve(Spreads(*law.spreads * np.exp(step)), likelihood_only=True).log_likelihood

    bends = [[height(a - b) + height(b - a) - height(a + b) - height(-a - b) for a in steps] for b in steps]
    sizes, axes = np.linalg.eigh(np.array(bends) / 0.04)
    return axes / np.maximum(sizes, 1) @ axes.T


def _spread_at(law: WearLaw, feature: str, quantiles: Array, stretch: float) -> Array:
    """Posterior quantiles of one standard deviation, with a log-uniform prior. `stretch` allows for the others."""

    def heights(values: Array) -> Array:
        trials = (law.spreads._replace(**{feature: value}) for value in values)
        return np.array([law.guess.linear.solve(each, likelihood_only=True).log_likelihood for each in trials])

    best, least = getattr(law.spreads, feature), getattr(LEAST, feature)
    if feature == "gauge" and best <= least:
        return np.full(quantiles.size, best)
    if best:
        logs = np.log(best) + np.sinh(np.linspace(-4.5, 4.5, 27)) / 20
        logs = np.unique(np.clip(logs, np.log(least / 2), np.log(getattr(MOST, feature))))
    elif (feature == "size" and not law.spreads.bend) or (feature == "bend" and not law.may_bend):
        return np.zeros(quantiles.size)  # on a power law, a size is the same thing as a speed
    else:
        logs = np.log(getattr(_PLAUSIBLE, feature)) + np.linspace(-3, 0, 9)
    fine = np.linspace(logs[0], logs[-1], 2000)
    height = np.interp(fine, logs, heights(np.exp(logs))) / stretch**2
    if best and feature == "rough":  # heavy-tailed steps say less about their variance than normal steps
        height *= 2 / max(np.mean(law.scores**4) / np.mean(law.scores**2) ** 2 - 1, 2)
    if not best:
        absent = special.expit(heights([0.0])[0] - special.logsumexp(height, b=_PRIOR_ODDS / fine.size))
        quantiles = (quantiles - absent) / max(1 - absent, 1e-12)
    so_far = np.cumsum(special.softmax(height))
    return np.exp(np.interp(quantiles, so_far, fine)) * (quantiles > 0)


def _speed_laws(law: WearLaw, exponent: float, named: str | None, quantiles: Array) -> tuple[list[str], Split | None]:
    """Sample families for the speed, by how well they fit the units' speeds. Also look for two populations."""
    logs = -law.guess.effects[:, 0]
    if named or logs.std() < 0.01:
        return [named or "lognormal"] * quantiles.size, None
    lives = [_scale(logs.mean(), logs.std(ddof=1), exponent, name) for name in SPEED_LAWS]
    heights = [life.logpdf(np.exp(logs)).sum() + np.log(_SPEED_PRIOR[life.speed_law]) for life in lives]
    names = np.take(SPEED_LAWS, np.searchsorted(np.cumsum(special.softmax(heights))[:-1], quantiles)).tolist()
    return names, split_of(logs, float(special.logsumexp(heights) + logs.sum()))


def _scale(log_life: float, spread: float, exponent: float, speed_law: str) -> Life:
    """The distribution of a part's time scale, with this mean and standard deviation of its logarithm."""
    spread = max(spread, 0.002)
    try:
        life = Life.with_spread(spread, exponent, speed_law)
    except InputError:
        life = None
    if life is None or life.tail_index < 2:  # a few parts that hardly wear would dominate the mean life
        life = Life.with_spread(spread, exponent, "lognormal")
    return replace(life, scale=life.scale * float(np.exp(log_life - life.log_mean)))
