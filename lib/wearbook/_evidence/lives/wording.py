"""What a report says about a table of lives, and about their operating conditions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wearbook._evidence.common.statistics import FIRM_FAILURES, likelihood_ratio_test
from wearbook._evidence.common.table import Account
from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._evidence.lives.fit import LivesFit
from wearbook._evidence.lives.misfit import Misfit
from wearbook._text.words import Units, counted, listed, number, p_value, percent, quoted, shown
from wearbook.models._compound import Compound
from wearbook.models._laws import NamedLaw, title

_CLOSE_AIC = 2
_WHY_FIRST = " The default is replaced only by one that fits significantly better."
_BY_LIKELIHOOD = "The intervals come from sampling distributions that fit the data, and making the decision for each."
_FALSE_ALARMS, _UNLIKE_SHAPES = 0.01, 1.25  # the false-alarm rate per table; the least ratio of shapes that matters


def account_of_lives(fit: LivesFit, units: Units) -> Account:
    rows = _ranking_rows(fit, units)
    caption = "The distributions that were compared. The advice uses the first." + _WHY_FIRST * (fit.asked != "best")
    how = _BY_LIKELIHOOD + " They also allow for other types of distribution." * (len(fit.ranked) + len(fit.others) > 1)
    warnings = list(filter(None, _warnings(fit, units)))
    return Account(" ".join(_description(fit, units)), how, warnings, {caption: rows} if len(rows) > 1 else {})


def law_in_words(law: NamedLaw, units: Units) -> str:
    if law.name == "exponential":
        return f"a constant failure rate of {number(1 / law.scale)} per {units.one_time_unit}"
    own = f"shape {number(law.shape)} and scale {units.time(law.scale)}"
    if not isinstance(law, Compound):
        return f"a {title(law.name)} distribution with {own}"
    if law.name == "weibull3":
        return f"a failure-free period of {units.time(law.threshold)}, and then a Weibull distribution with {own}"
    second = f"Weibull shape {number(law.second_shape)} and scale {units.time(law.second_scale)}"
    if law.name == "mixture":
        rest = "show no wear-out" if law.shape == 1 else f"are normal ({own})"
        return f"two kinds of part, of which {percent(law.second_share)} are weak ({second}) and the rest {rest}"
    return f"two failure modes, one for early failures ({second}) and one for wear-out ({own})"


def poor_fit(law: NamedLaw, check: Misfit, units: Units, ages: str = "ages") -> str:
    ratio = f"{number(check.factor, 2)} times" if check.factor > 1 else f"{percent(round(check.factor, 2))} of"
    return (
        f"The {title(law.name)} distribution fits poorly ({p_value(check.p_value)}): at {ages} from "
        f"{number(check.start)} to {units.time(check.end)}, the observed failure rate is {ratio} the fitted rate."
    )


def _description(fit: LivesFit, units: Units) -> Iterator[str]:
    lives, (best, *others), law = fit.lives, fit.ranked, fit.law
    among = counted(lives.count.sum(), "part" if fit.table.ends_on else "unit")
    method = "maximum likelihood" if lives.failures else "a lower confidence bound"
    yield f"The data have {counted(lives.failures, 'failure')} among {among}."
    yield f"{'With the given shape, ' + method if fit.known_shape else method.capitalize()} gives"
    yield f"{law_in_words(law, units)}. The mean life is {units.time(float(law.mean()))}."
    if isinstance(fit, FactorLivesFit):
        yield f"These values are for {conditions_in_words(fit)}. The charts scale each life to those conditions."
    if fit.rejected:
        simpler = "a constant failure rate" if fit.rejected.law.name == "exponential" else "a single Weibull"
        gain = number(best.log_likelihood - fit.rejected.log_likelihood, 2)
        yield f"This fits significantly better than {simpler}: its log-likelihood is higher by {gain}."
    if late := lives.count[lives.entry > 0].sum():
        yield f"The fit allows for {counted(late, 'unit')} already in use when observation began."
    if fit.asked == "best" and others:
        yield f"This is the best of {len(fit.ranked)} distributions by AIC."
        if close := [title(each.law.name) for each in others if each.aic - best.aic < _CLOSE_AIC]:
            yield f"The fit is almost as good with the {' or the '.join(close)}."
    if _rejects_constant_rate(fit):
        yield "A test against the Weibull distribution shows that the failure rate changes with age."
    elif fit.misfit is None:
        yield "There are too few failures, or too few different failure ages, to test the fit."
    else:
        verdict = "a significant" if fit.misfit.p_value < 0.01 else "no clear"
        yield f"A goodness-of-fit test finds {verdict} difference from the data ({p_value(fit.misfit.p_value)})."


def _rejects_constant_rate(fit: LivesFit) -> bool:
    return bool(fit.law.name == "exponential" and fit.ageing and fit.ageing.is_clear)


def _ranking_rows(fit: LivesFit, units: Units) -> list[dict[str, Any]]:
    headings = ("Distribution", "Shape", f"Scale ({units.time_label})", "AIC above the first")
    rows: list[tuple[Any, ...]] = []
    for each in filter(None, [*fit.ranked, fit.rejected]):
        name, shape = title(each.law.name), "" if each.law.name == "exponential" else each.law.shape
        rows.append((name[0].upper() + name[1:], shape, each.law.scale, round(each.aic - fit.ranked[0].aic, 2)))
    rows += [(name.capitalize(), "", "", f"no fit: {why}") for name, why in fit.not_fitted.items()]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _warnings(fit: LivesFit, units: Units) -> Iterator[str]:
    only = f"The table has only {counted(fit.lives.failures, 'failure')}, so the decision"
    if not fit.lives.failures:
        yield (
            "No unit has failed, so the data give only a lower bound on the scale. It is the scale at which one "
            "failure would be expected by now. Parts may last much longer, so refit as they get older."
        )
    elif fit.lives.failures < FIRM_FAILURES and fit.known_shape:
        yield f"{only} depends mainly on the `shape` that you gave."
    elif fit.lives.failures < FIRM_FAILURES:
        yield f"{only} is rough. The distribution is uncertain, so the confidence intervals may be too narrow."
    yield (trend := _trend_warning(fit))
    # If a constant rate is rejected, the trend warning already explains the poor fit.
    if fit.misfit and fit.misfit.matters and not (trend and _rejects_constant_rate(fit)):
        ages = "ages (scaled to this study's conditions)" if isinstance(fit, FactorLivesFit) else "ages"
        check = "Check" if fit.asked in ("constant", "auto", "best") else "Try `distribution: best`, and check"
        yield f"{poor_fit(fit.law, fit.misfit, units, ages)} {check} whether the data mix part types or failure modes."
    if not fit.lives.exact.any() and (fit.table.columns["lower"] == fit.table.columns["upper"]).any():
        yield (
            f"All failure ages are multiples of {number(fit.lives.upper.min())}, so they were treated as rounded up. "
            "If they were rounded another way, the true lives are a little longer: give `lower` and `upper` columns."
        )
    if isinstance(fit, FactorLivesFit):
        yield from _factor_warnings(fit)


def _trend_warning(fit: LivesFit) -> str:
    if fit.rejected and fit.law.name in ("mixture", "competing"):
        return (
            f"The lives show two kinds of {'part' if fit.law.name == 'mixture' else 'failure'}, and the advice allows "
            "for both. Find the cause of the early failures: removing it may save more than any schedule."
        )
    if fit.ageing is None or isinstance(fit.law, Compound):  # a single Weibull shape does not describe these
        return ""
    shape, inspecting = fit.ageing.shape, fit.asked == "constant"
    if fit.known_shape:
        gain = fit.ageing.log_likelihood - fit.ranked[0].log_likelihood
        wrong = fit.law.name == "weibull" and likelihood_ratio_test(gain) < 0.01
        return f"The lives contradict the `shape` that you gave: they suggest {number(shape)}. Remove the key." * wrong
    evidence = f"(Weibull shape {number(shape)}, where 1 is a constant rate; {p_value(fit.ageing.p_value)})"
    if not fit.ageing.is_clear and not inspecting:
        return f"The lives show no clear ageing {evidence}. Planned replacement pays only for parts that age."
    trend = f"Young parts fail more often than old ones {evidence}" if shape < 1 else f"These parts age {evidence}"
    if fit.law.name == "exponential":
        remedy = " It underestimates the failures of old parts: remove `distribution`, or try `distribution: weibull`."
        text = f"{trend}, but the exponential distribution assumes a constant failure rate.{remedy * (shape > 1)}"
        return text if fit.ageing.matters else ""
    if inspecting:
        remedy = " To see whether planned replacement would pay, try `model: age` on the same table."
        return f"{trend}. The advice allows for this, but the paper's constant rate does not.{remedy * (shape >= 1)}"
    return f"{trend}, so the lives show no ageing. Look for manufacturing or installation faults." * bool(shape < 1)


def conditions_in_words(fit: FactorLivesFit) -> str:
    return " and ".join(f"{name} {shown(value, 6)}" for name, value in fit.conditions.items())


def effects_in_words(fit: FactorLivesFit, intervals: Mapping[str, Sequence[float]]) -> Iterator[str]:
    effects = fit.effects(fit.model.peak[0])
    for factor in fit.factors:
        # A round step within the range reads better than one unit, whose effect may be tiny.
        step = 1 if factor.levels else 10.0 ** math.floor(math.log10((factor.values.max() - factor.values.min()) / 2))
        for key, level in zip(factor.keys, factor.levels[1:] or [""], strict=True):
            sign = 1 if effects[key] > 0 else -1
            best, *ends = (sign * math.expm1(min(step * each, 600)) for each in (effects[key], *intervals[key]))
            low, high = (percent(each, 2) for each in sorted(ends))
            change = f"{percent(best, 2)} {'longer' if sign > 0 else 'shorter'}"
            doubt = f"({low} to {high}){', which may be chance' * (min(ends) < 0)}"
            if level:
                other = quoted(factor.levels[0])
                yield f"With {factor.name} {quoted(level)}, life is {change} than with {other} {doubt}."
            else:
                yield f"For each rise of {number(step)} in {factor.name}, life is {change} {doubt}."


def _factor_warnings(fit: FactorLivesFit) -> Iterator[str]:
    for factor in fit.factors:
        name, value = quoted(factor.name), fit.conditions[factor.name]
        if not factor.levels and not (low := factor.values.min()) <= value <= factor.values.max():
            yield (
                f"The condition {name} = {number(value, 6)} lies outside the data, which run from {number(low, 6)} to "
                f"{number(factor.values.max(), 6)}. The advice assumes that the same trend continues."
            )
        bent, unequal, shapes = fit.departures(factor)
        if unequal < _FALSE_ALARMS / len(fit.factors) and max(shapes.values()) > _UNLIKE_SHAPES * min(shapes.values()):
            found = listed(f"{number(shape, 2)} at {quoted(shown(value))}" for value, shape in shapes.items())
            yield (
                f"The shape differs with {name}: it is {found} ({p_value(unequal)}). The advice assumes one shape for "
                "all groups, so it may suit none. Fit each group separately, with `where` or wearbook batch --by."
            )
        if bent < _FALSE_ALARMS / len(fit.factors) and not factor.levels:
            yield (
                f"The logarithm of life is not a straight line in {name} ({p_value(bent)}). If its numbers are names, "
                "such as sites, put a letter before each, as in S1. If they measure something, try their logarithm."
            )
    at, design = fit.design({})[0], fit.model.factors
    inverse = np.linalg.inv(design.T @ design)
    is_inside = ((design.min(axis=0) <= at) & (at <= design.max(axis=0))).all()
    if is_inside and at @ inverse @ at > 2 * ((design @ inverse) * design).sum(axis=1).max():
        yield "No unit in the table had a similar combination of conditions, so the advice lies outside the data."
