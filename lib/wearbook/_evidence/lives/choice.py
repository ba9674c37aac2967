"""Which law of life to advise from."""

from collections.abc import Iterable
from typing import NamedTuple

from wearbook._evidence.lives.compound import estimate_compound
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


def _merit(fit: Estimate) -> float:
    return fit.log_likelihood - _PER_PARAMETER * fit.parameters


def displaces(height: float, parameters: int, other_height: float, other_parameters: int) -> bool:
    """Whether a fit with this log-likelihood beats the other by more than chance would."""
    return height - other_height > _MARGIN + _PER_PARAMETER * (parameters - other_parameters)


def ranked_laws(distribution: str, lives: Lives) -> Ranking:
    """For a law's name; for `best`; or for `auto`, which is the Weibull unless the lives reject it."""
    check_informative(lives)
    if distribution == "auto":
        weibull = estimate("weibull", lives)
        rivals = clearly_better(weibull, ("lognormal", "gamma", "gompertz", *COMPOUNDS), lives)
        return Ranking(rivals or [weibull], {}, weibull if rivals else None)
    if distribution != "best":
        return Ranking([_estimate(distribution, lives)], {})
    fits, not_fitted = _tried(LAWS, lives)
    if not fits:
        raise InputError(f"no law can be fitted ({not_fitted['weibull']}): add more lives")
    fits.sort(key=lambda fit: fit.aic)
    return Ranking(sorted([*fits, *clearly_better(fits[0], COMPOUNDS, lives)], key=lambda fit: fit.aic), not_fitted)


def clearly_better(simple: Estimate, names: Iterable[str], lives: Lives) -> list[Estimate]:
    """The rivals that displace this fit, with the best first."""
    names = [name for name in names if lives.failures >= _FAILURES_PER_PARAMETER * (2 + len(COMPOUNDS.get(name, ())))]
    if (few := lives.thinned) is not lives:  # fitting a long table is slow, and most rivals come nowhere near
        bar = float(log_likelihood(simple.law, few))
        names = [fit.law.name for fit in _tried(names, few)[0] if fit.log_likelihood > bar + _MARGIN]
    return sorted(
        (
            fit
            for fit in _tried(names, lives)[0]
            if displaces(fit.log_likelihood, fit.parameters, simple.log_likelihood, simple.parameters)
        ),
        key=_merit,
        reverse=True,
    )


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
