"""A table of lives -> the law of life for the age model, or the constant failure rate for the inspection model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import chdtrc

from wearbook._words import Units, counted, number, percent
from wearbook.errors import InputError
from wearbook.fitting._fit import Fit
from wearbook.fitting._life_check import Misfit, misfit
from wearbook.fitting._life_curve import Steps, survival_steps
from wearbook.fitting._life_fit import rank
from wearbook.fitting._life_resampling import resampled_laws
from wearbook.fitting._likelihood import Estimate, Lives, estimate
from wearbook.inputs._table import Table
from wearbook.models._laws import Law, title

_FEW_FAILURES = 10
_CLOSE_AIC = 2
_SIGNIFICANT = 0.05


@dataclass(frozen=True)
class FittedLives:
    lives: Lives
    law: Law

    @cached_property
    def steps(self) -> Steps:
        """Only figures need them."""
        return survival_steps(self.lives, self.law)


@np.errstate(all="ignore")
def fit_table(table: Table, values: Mapping[str, Any]) -> Fit:
    lives = Lives(*(np.asarray(table.columns[key], float) for key in ("lower", "upper", "entry", "count"))).merged()
    constant_rate, units = values["model"] == "inspection", Units.of(values)
    try:
        ranked, not_fitted = rank("exponential" if constant_rate else values["distribution"], lives)
    except InputError as error:
        raise InputError(f"{table.file}: {error}") from None
    best, keys = ranked[0], partial(_study_keys, constant_rate)
    shape, p_value = _ageing(lives, ranked)
    check = misfit(best.law, lives)
    statistics = {
        "distribution": best.law.name,
        "units": int(lives.count.sum()),
        "failures": int(lives.failures),
        "log_likelihood": best.log_likelihood,
        "aic": best.aic,
        "weibull_shape": shape,
        "ageing_p_value": p_value,
        "fit_p_value": check.p_value if check else None,
    }
    exhibits = {}
    if len(ranked) + len(not_fitted) > 1:
        statistics["ranking"] = [{"distribution": fit.law.name, "aic": fit.aic} for fit in ranked]
        exhibits["The laws tried, with the best first."] = _ranking_rows(ranked, not_fitted, units)
    trend = _trend_warning(best.law, shape, p_value, constant_rate)
    # A rate that is plainly not constant also fits badly, and one warning says so.
    said = trend and best.law.name == "exponential" and p_value < _SIGNIFICANT
    poor = "" if said else _misfit_warning(best.law, check, values)
    return Fit(
        parameters={key: value for key, value in keys(best.law).items() if value != values.get(key)},
        statistics=statistics,
        description=_description(lives, ranked, statistics, units),
        warnings=[text for text in (_few_warning(lives), trend, poor) if text],
        resample=lambda rng, count: [keys(law) for law in resampled_laws(lives, ranked, rng, count)],
        resampling="The intervals come from drawing whole units again, with replacement, and deciding anew each time."
        + " The laws share the draws by how well they fit." * (len(ranked) > 1),
        observed_up_to=lives.oldest,
        exhibits=exhibits,
        detail=FittedLives(lives, best.law),
    )


def _study_keys(constant_rate: bool, law: Law) -> dict[str, Any]:
    if constant_rate:
        return {"failure_rate": 1 / law.scale}
    return {"distribution": law.name, **({} if law.name == "exponential" else {"shape": law.shape}), "scale": law.scale}


def _ageing(lives: Lives, ranked: Sequence[Estimate]) -> tuple[Any, Any]:
    """The Weibull shape, and the likelihood-ratio test of its being 1; None for both if there is no Weibull fit."""
    known = {fit.law.name: fit for fit in ranked}
    try:
        weibull, constant = (known.get(name) or estimate(name, lives) for name in ("weibull", "exponential"))
    except InputError:
        return None, None
    return weibull.law.shape, float(chdtrc(1, max(2 * (weibull.log_likelihood - constant.log_likelihood), 0)))


def _description(lives: Lives, ranked: Sequence[Estimate], found: Mapping[str, Any], units: Units) -> str:
    law = ranked[0].law
    if law.name == "exponential":
        fitted = f"a constant failure rate of {number(1 / law.scale)} per {units._one_time_unit}"
    else:
        fitted = f"a {title(law.name)} law with shape {number(law.shape)} and scale {units.time(law.scale)}"
    text = (
        f"From {counted(found['failures'], 'failure')} among {counted(found['units'], 'unit')}, maximum likelihood "
        f"gives {fitted}, and so a mean life of {units.time(float(law.mean()))}."
    )
    if late := lives.count[lives.entry > 0].sum():
        text += f" The fit allows for the {counted(late, 'unit')} that came under observation already in use."
    if len(ranked) > 1:
        close = [title(fit.law.name) for fit in ranked[1:] if fit.aic - ranked[0].aic < _CLOSE_AIC]
        text += f" It is the best of {len(ranked)} laws by AIC"
        text += f", though the data can hardly tell it from the {' or the '.join(close)}." if close else "."
    if law.name == "exponential" and found["ageing_p_value"] is not None and found["ageing_p_value"] < _SIGNIFICANT:
        return f"{text} A test against the Weibull law finds that the rate changes with age."
    if found["fit_p_value"] is None:
        return f"{text} The failures are too few, or at too few ages, to test the fit."
    verdict = "finds a departure" if found["fit_p_value"] < 0.01 else "finds no clear departure"
    return f"{text} A test of failures by age band {verdict} from the law ({_p(found['fit_p_value'])})."


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {number(value, 2)}"


def _ranking_rows(ranked: Sequence[Estimate], not_fitted: Mapping[str, str], units: Units) -> list[dict[str, Any]]:
    headings = ("Law", "Shape", f"Scale ({units.time_label})", "AIC above the best")
    rows: list[tuple[Any, ...]] = [
        (law.name.capitalize(), law.shape if fit.parameters > 1 else "", law.scale, round(fit.aic - ranked[0].aic, 2))
        for fit in ranked
        for law in [fit.law]
    ]
    rows += [(name.capitalize(), "", "", f"no fit: {why}") for name, why in not_fitted.items()]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _few_warning(lives: Lives) -> str:
    if lives.failures >= _FEW_FAILURES:
        return ""
    return (
        f"The table has only {counted(lives.failures, 'failure')}, too few for a firm fit: the decision is rough, "
        "and may be less sure than its interval says."
    )


def _trend_warning(law: Law, shape: float | None, p_value: float, constant_rate: bool) -> str:
    if shape is None:
        return ""
    evidence = f"(Weibull shape {number(shape)}, where 1 is a constant rate; {_p(p_value)})"
    if p_value >= _SIGNIFICANT and not constant_rate:
        return f"The lives show no clear ageing {evidence}, and planned replacement pays only for parts that age."
    if law.name != "exponential":
        if shape < 1:
            return (
                f"The lives show no ageing: young parts fail more often {evidence}. Look for faults of make or fitting."
            )
    elif p_value < _SIGNIFICANT and abs(np.log(shape)) > 0.1:
        assumption = "this model takes" if constant_rate else "the exponential law takes"
        if shape > 1:
            remedy = "`model: age`" if constant_rate else "`distribution: weibull`"
            return (
                f"These parts age {evidence}, but {assumption} the failure rate as constant. Old parts fail more often "
                f"than it expects: try {remedy} on the same table."
            )
        return f"Young parts fail more often than old ones {evidence}, but {assumption} the failure rate as constant."
    return ""


def _misfit_warning(law: Law, check: Misfit | None, values: Mapping[str, Any]) -> str:
    if check is None or not check.matters:
        return ""
    units = Units.of(values)
    band = f"from {number(check.start)} to {units.time(check.end)}"
    other_laws = values.get("distribution", "best") != "best"
    return (
        f"The {title(law.name)} law fits poorly ({_p(check.p_value)}): at ages {band} the failure rate is "
        + (f"{number(check.factor, 2)} times" if check.factor > 1 else f"{percent(round(check.factor, 2))} of")
        + f" the law's. {'Try `distribution: best`, and check' if other_laws else 'Check'} whether the table mixes "
        "kinds of part or of failure."
    )
