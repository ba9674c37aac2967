"""Choose the lifetime distribution, and sample other plausible distributions for the intervals."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from wearbook._evidence.common.statistics import evenly_drawn
from wearbook._evidence.lives.compound import compound_at, compound_heights, estimate_compound, has_unseen_part
from wearbook._evidence.lives.likelihood import Estimate, Lives, check_informative, estimate, law_at, log_likelihood
from wearbook.errors import InputError
from wearbook.models._compound import COMPOUNDS
from wearbook.models._laws import LAWS, NamedLaw
from wearbook.models._numerics import Array

# To replace the default, an alternative must gain _MARGIN in log-likelihood, plus _PER_PARAMETER per extra parameter.
# True Weibull data then keep the Weibull about 99 times in 100.
_MARGIN, _PER_PARAMETER = 4.5, 1.5
_FAILURES_PER_PARAMETER = 4
_FEWEST_FAILURES = 3  # for sampling; fewer say almost nothing about the shape
_PROPOSALS = 2  # for each draw and each parameter
_STEP = 1e-3
_REPEATS = 4  # uses of each draw from an alternative family, because the decision is slow for most of them


class Ranking(NamedTuple):
    fits: list[Estimate]  # the best first
    not_fitted: dict[str, str]  # the reason for each distribution that has no fit
    rejected: Estimate | None = None  # the default distribution, if the data rejected it
    others: Sequence[Estimate] = ()  # fits that lost, but are still sampled for the intervals


def merit(fit: Estimate) -> float:
    return fit.log_likelihood - _PER_PARAMETER * fit.parameters


def displaces(height: float, parameters: int, other_height: float, other_parameters: int) -> bool:
    """Whether a fit with this log-likelihood beats the other by more than chance would."""
    return height - other_height > _MARGIN + _PER_PARAMETER * (parameters - other_parameters)


def ranked_laws(distribution: str, lives: Lives) -> Ranking:
    """`distribution` is a name, `best` (lowest AIC), or `auto` (the Weibull, unless the data reject it)."""
    check_informative(lives)
    if distribution == "auto":
        weibull = estimate("weibull", lives)
        better, others = _rivals(weibull, ("lognormal", "gamma", "gompertz", *COMPOUNDS))
        better = _confirmed(better, lives)
        return Ranking(better, {}, weibull, [weibull, *others]) if better else Ranking([weibull], {}, None, others)
    if distribution != "best":
        return Ranking([_estimate(distribution, lives)], {})
    fits, not_fitted = _tried(LAWS, lives)
    if not fits:
        raise InputError(f"no distribution can be fitted ({not_fitted['weibull']}): add more lives")
    fits.sort(key=lambda fit: fit.aic)
    better, others = _rivals(fits[0], COMPOUNDS)
    return Ranking(sorted([*fits, *better], key=lambda fit: fit.aic), not_fitted, None, others)


def _rivals(simple: Estimate, names: Iterable[str]) -> tuple[list[Estimate], list[Estimate]]:
    """Fit these alternatives. Returns those that are significantly better than `simple`, best first, and the rest."""
    lives, few = simple.frame, simple.frame.thinned
    names = [name for name in names if lives.failures >= _FAILURES_PER_PARAMETER * (2 + len(COMPOUNDS.get(name, ())))]
    fits = _tried(names, few)[0]
    if few is not lives:  # fitting a long table is slow, so only promising alternatives are fitted to all of it
        shift = simple.log_likelihood - float(log_likelihood(simple.law, few))
        fits = [fit._replace(log_likelihood=fit.log_likelihood + shift) for fit in fits]
        near = [fit.law.name for fit in fits if fit.log_likelihood > simple.log_likelihood + _MARGIN]
        fits = [*(fit for fit in fits if fit.law.name not in near), *_tried(near, lives)[0]]
    wins = [displaces(fit.log_likelihood, fit.parameters, simple.log_likelihood, simple.parameters) for fit in fits]
    better, others = ([fit for fit, won in zip(fits, wins, strict=True) if won == side] for side in (True, False))
    return sorted(better, key=merit, reverse=True), [fit for fit in others if not has_unseen_part(fit)]


def _confirmed(rivals: list[Estimate], lives: Lives) -> list[Estimate]:
    """A few very long lives can look like a second population, so a mixture must also win with those censored."""
    if not any(fit.law.name == "mixture" for fit in rivals) or (usual := lives.with_strays_censored) is lives:
        return rivals
    stands = all(_rivals(weibull, ["mixture"])[0] for weibull in _tried(["weibull"], usual)[0])
    return [fit for fit in rivals if stands or fit.law.name != "mixture"]


def _estimate(name: str, lives: Lives) -> Estimate:
    return estimate_compound(name, lives) if name in COMPOUNDS else estimate(name, lives)


def _tried(names: Iterable[str], lives: Lives) -> tuple[list[Estimate], dict[str, str]]:
    fits, not_fitted = [], {}
    for name in names:
        try:
            fits.append(_estimate(name, lives))
        except InputError as error:
            not_fitted[name] = str(error).partition(":")[0]
    return fits, not_fitted


def resampled_laws(fits: Sequence[Estimate], rng: np.random.Generator, count: int) -> list[NamedLaw]:
    """Sample distributions. Each family's share follows its likelihood, with a penalty for each parameter."""
    if fits[0].frame.failures < _FEWEST_FAILURES:
        return []
    own, *shares = rng.multinomial(count, softmax(list(map(merit, fits)))).tolist()
    laws = draws(fits[0], rng, own) if own else []
    for fit, share in zip(fits[1:], shares, strict=True):
        distinct = draws(fit, rng, math.ceil(share / _REPEATS)) if share else []
        laws += [distinct[at // _REPEATS] for at in range(share)]
    return laws


@np.errstate(all="ignore")
def draws(fit: Estimate, rng: np.random.Generator, count: int) -> list[NamedLaw]:
    """Importance sampling. The proposal is Student's t, scaled by the inverse Hessian of the log-likelihood."""
    name, size, lives = fit.law.name, fit.parameters, fit.frame
    free = np.eye(fit.point.size)[fit.held : fit.held + size]

    def heights(errors: Array) -> Array:
        return _heights(name, lives, fit.point + errors.reshape(-1, size) @ free)

    steps = _STEP * np.eye(size)
    up, across, back, down = (heights(a * steps[:, None] + b * steps) for a in (1, -1) for b in (1, -1))
    hessian = (across + back - up - down).reshape(size, size) / (2 * _STEP) ** 2
    # A lognormal's cross term is 0 for complete lives. Its rounding error must not decide which way an axis points.
    scales = np.sqrt(np.abs(hessian.diagonal()))
    bends, axes = np.linalg.eigh(np.where(np.abs(hessian) < 1e-6 * np.outer(scales, scales), 0, hessian))
    proposals = _PROPOSALS * size * max(count, 50)
    scores = rng.standard_normal((proposals, size)) / np.sqrt(rng.chisquare(4, (proposals, 1)) / 4)
    errors = 1.2 * scores / np.sqrt(np.maximum(bends, 0.05)) @ axes.T
    weights = heights(errors) + (4 + size) / 2 * np.log1p((scores**2).sum(axis=1) / 4)
    if lives.thinned is not lives:  # thinning shifts the maximum slightly, so shift it back
        weights -= errors @ (heights(steps) - heights(-steps)) / (2 * _STEP)
    return [_law(name, lives, point) for point in fit.point + errors[evenly_drawn(weights, rng, count)] @ free]


def _heights(name: str, lives: Lives, points: Array) -> Array:
    """The log posterior. A prior that is uniform in log shape and log scale gives a Weibull the right coverage."""
    if name in COMPOUNDS:
        return compound_heights(name, lives, lives.thinned, points)
    level, steepness = points.T[..., None]
    heights = log_likelihood(law_at(name, lives, level, steepness), lives.thinned) - points[:, 1] * (name != "gompertz")
    return np.nan_to_num(heights, nan=-1e100, neginf=-1e100, posinf=-1e100)


def _law(name: str, lives: Lives, point: Array) -> NamedLaw:
    if name in COMPOUNDS:
        return compound_at(name, lives, point)
    # A Gompertz hazard cannot fall, so such a draw becomes a constant rate.
    return law_at("exponential" if name == "gompertz" and point[1] <= 0 else name, lives, *point)
