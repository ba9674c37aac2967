"""Which law of life to advise from."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wearbook._evidence.lives.compound import estimate_compound, has_unseen_part
from wearbook._evidence.lives.likelihood import Estimate, Lives, check_informative, estimate, log_likelihood
from wearbook.errors import InputError
from wearbook.models._compound import COMPOUNDS
from wearbook.models._laws import LAWS

# To displace a simpler law, a rival must add this to the log-likelihood, and this again for each further parameter.
# Lives that do follow a Weibull then keep it about 99 times in 100.
_MARGIN, _PER_PARAMETER = 4.5, 1.5
_FAILURES_PER_PARAMETER = 4


class Ranking(NamedTuple):
    fits: list[Estimate]  # the best first
    not_fitted: dict[str, str]  # a law -> why not
    rejected: Estimate | None = None  # the default law, if the lives rejected it
    others: Sequence[Estimate] = ()  # that were tried too, and may share the draws


def merit(fit: Estimate) -> float:
    return fit.log_likelihood - _PER_PARAMETER * fit.parameters


def displaces(height: float, parameters: int, other_height: float, other_parameters: int) -> bool:
    """Whether a fit with this log-likelihood beats the other by more than chance would."""
    return height - other_height > _MARGIN + _PER_PARAMETER * (parameters - other_parameters)


def ranked_laws(distribution: str, lives: Lives) -> Ranking:
    """For a law's name; for `best`; or for `auto`, which is the Weibull unless the lives reject it."""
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
        raise InputError(f"no law can be fitted ({not_fitted['weibull']}): add more lives")
    fits.sort(key=lambda fit: fit.aic)
    better, others = _rivals(fits[0], COMPOUNDS)
    return Ranking(sorted([*fits, *better], key=lambda fit: fit.aic), not_fitted, None, others)


def _rivals(simple: Estimate, names: Iterable[str]) -> tuple[list[Estimate], list[Estimate]]:
    """Those that displace this fit, with the best first; and the others that may share the draws."""
    lives, few = simple.frame, simple.frame.thinned
    names = [name for name in names if lives.failures >= _FAILURES_PER_PARAMETER * (2 + len(COMPOUNDS.get(name, ())))]
    fits = _tried(names, few)[0]
    if few is not lives:  # fitting a long table is slow, and most rivals come nowhere near
        shift = simple.log_likelihood - float(log_likelihood(simple.law, few))
        fits = [fit._replace(log_likelihood=fit.log_likelihood + shift) for fit in fits]
        near = [fit.law.name for fit in fits if fit.log_likelihood > simple.log_likelihood + _MARGIN]
        fits = [*(fit for fit in fits if fit.law.name not in near), *_tried(near, lives)[0]]
    wins = [displaces(fit.log_likelihood, fit.parameters, simple.log_likelihood, simple.parameters) for fit in fits]
    better, others = ([fit for fit, won in zip(fits, wins, strict=True) if won == side] for side in (True, False))
    return sorted(better, key=merit, reverse=True), [fit for fit in others if not has_unseen_part(fit)]


def _confirmed(rivals: list[Estimate], lives: Lives) -> list[Estimate]:
    """A mixture takes a few very long lives for a kind of part, so it must also win when those are censored."""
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
