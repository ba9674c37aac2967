"""What a report says of a table of lives."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wearbook._evidence.common.account import BY_WHOLE_UNITS, Account
from wearbook._evidence.lives.fit import LivesFit
from wearbook._evidence.lives.likelihood import Estimate, Lives
from wearbook._text.words import Units, counted, number, p_value, percent
from wearbook.models._laws import title

_FEW_FAILURES = 10
_CLOSE_AIC = 2


def account_of_lives(fit: LivesFit, units: Units) -> Account:
    trend = _trend_warning(fit)
    # A rate that is plainly not constant also fits badly, and one warning says so.
    said = trend and fit.law.name == "exponential" and fit.ageing and fit.ageing.is_clear
    rows = _ranking_rows(fit.ranked, fit.not_fitted, units)
    return Account(
        _description(fit, units),
        BY_WHOLE_UNITS + " The laws share the draws by how well they fit." * (len(fit.ranked) > 1),
        list(filter(None, (_few_warning(fit.lives), trend, "" if said else _misfit_warning(fit, units)))),
        {"The laws tried, with the best first.": rows} if len(rows) > 1 else {},
    )


def _description(fit: LivesFit, units: Units) -> str:
    lives, ranked, law = fit.lives, fit.ranked, fit.law
    if law.name == "exponential":
        fitted = f"a constant failure rate of {number(1 / law.scale)} per {units.one_time_unit}"
    else:
        fitted = f"a {title(law.name)} law with shape {number(law.shape)} and scale {units.time(law.scale)}"
    text = (
        f"From {counted(lives.failures, 'failure')} among {counted(lives.count.sum(), 'unit')}, maximum likelihood "
        f"gives {fitted}, and so a mean life of {units.time(float(law.mean()))}."
    )
    if late := lives.count[lives.entry > 0].sum():
        text += f" The fit allows for the {counted(late, 'unit')} that came under observation already in use."
    if len(ranked) > 1:
        close = [title(each.law.name) for each in ranked[1:] if each.aic - ranked[0].aic < _CLOSE_AIC]
        text += f" It is the best of {len(ranked)} laws by AIC"
        text += f", though the data can hardly tell it from the {' or the '.join(close)}." if close else "."
    if law.name == "exponential" and fit.ageing and fit.ageing.is_clear:
        return f"{text} A test against the Weibull law finds that the rate changes with age."
    if fit.misfit is None:
        return f"{text} The failures are too few, or at too few ages, to test the fit."
    verdict = "finds a departure" if fit.misfit.p_value < 0.01 else "finds no clear departure"
    return f"{text} A test of failures by age band {verdict} from the law ({p_value(fit.misfit.p_value)})."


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


def _trend_warning(fit: LivesFit) -> str:
    if fit.ageing is None:
        return ""
    law, shape, constant_rate = fit.law, fit.ageing.shape, fit.asked is None
    evidence = f"(Weibull shape {number(shape)}, where 1 is a constant rate; {p_value(fit.ageing.p_value)})"
    if not fit.ageing.is_clear and not constant_rate:
        return f"The lives show no clear ageing {evidence}, and planned replacement pays only for parts that age."
    if law.name != "exponential":
        if shape < 1:
            return (
                f"The lives show no ageing: young parts fail more often {evidence}. Look for faults of make or fitting."
            )
    elif fit.ageing.is_clear and abs(np.log(shape)) > 0.1:
        assumption = "this model takes" if constant_rate else "the exponential law takes"
        if shape > 1:
            remedy = "`model: age`" if constant_rate else "`distribution: weibull`"
            return (
                f"These parts age {evidence}, but {assumption} the failure rate as constant. Old parts fail more often "
                f"than it expects: try {remedy} on the same table."
            )
        return f"Young parts fail more often than old ones {evidence}, but {assumption} the failure rate as constant."
    return ""


def _misfit_warning(fit: LivesFit, units: Units) -> str:
    law, check = fit.law, fit.misfit
    if check is None or not check.matters:
        return ""
    band = f"from {number(check.start)} to {units.time(check.end)}"
    other_laws = fit.asked not in (None, "best")
    return (
        f"The {title(law.name)} law fits poorly ({p_value(check.p_value)}): at ages {band} the failure rate is "
        + (f"{number(check.factor, 2)} times" if check.factor > 1 else f"{percent(round(check.factor, 2))} of")
        + f" the law's. {'Try `distribution: best`, and check' if other_laws else 'Check'} whether the table mixes "
        "kinds of part or of failure."
    )
