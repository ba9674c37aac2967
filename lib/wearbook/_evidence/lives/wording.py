"""What a report says of a table of lives."""

from collections.abc import Mapping, Sequence
from typing import Any

from scipy.special import chdtrc

from wearbook._evidence.common.account import Account
from wearbook._evidence.common.statistics import FIRM_FAILURES
from wearbook._evidence.lives.factor_wording import conditions_in_words, factor_warnings
from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._evidence.lives.fit import LivesFit
from wearbook._evidence.lives.likelihood import Estimate
from wearbook._text.words import Units, counted, number, p_value, percent
from wearbook.models._compound import Compound
from wearbook.models._laws import NamedLaw, title

_CLOSE_AIC = 2
_WHY_FIRST = " A further parameter must earn more than AIC asks of it."
_BY_LIKELIHOOD = "The intervals come from drawing other laws by how well they fit, and deciding anew each time."


def account_of_lives(fit: LivesFit, units: Units) -> Account:
    trend = _trend_warning(fit)
    # A rate that is plainly not constant also fits badly, and one warning says so.
    said = trend and fit.law.name == "exponential" and fit.ageing and fit.ageing.is_clear
    rows = _ranking_rows([*fit.ranked, *filter(None, [fit.rejected])], fit.not_fitted, units)
    caption = "The laws tried, with the one that was taken first." + _WHY_FIRST * (fit.asked != "best")
    how = _BY_LIKELIHOOD + " They include other families of distribution." * (len(fit.ranked) + len(fit.others) > 1)
    misfit = "" if said else _misfit_warning(fit, units)
    warnings = list(filter(None, (_few_warning(fit), trend, misfit, _rounding_warning(fit))))
    warnings += factor_warnings(fit) if isinstance(fit, FactorLivesFit) else ()
    return Account(_description(fit, units), how, warnings, {caption: rows} if len(rows) > 1 else {})


def law_in_words(law: NamedLaw, units: Units) -> str:
    if law.name == "exponential":
        return f"a constant failure rate of {number(1 / law.scale)} per {units.one_time_unit}"
    own = f"shape {number(law.shape)} and scale {units.time(law.scale)}"
    if not isinstance(law, Compound):
        return f"a {title(law.name)} law with {own}"
    if law.name == "weibull3":
        return f"no failure before {units.time(law.threshold)}, and then a Weibull law with {own}"
    second = f"Weibull shape {number(law.second_shape)} and scale {units.time(law.second_scale)}"
    if law.name == "mixture":
        rest = "show no wear-out" if law.shape == 1 else f"not ({own})"
        return f"two kinds of part, of which {percent(law.second_share)} are weak ({second}) and the rest {rest}"
    return f"two ways to fail, one that can strike young parts ({second}) and one that comes with age ({own})"


def _description(fit: LivesFit, units: Units) -> str:
    lives, ranked, law = fit.lives, fit.ranked, fit.law
    among = counted(lives.count.sum(), "part" if fit.table.ends_on else "unit")
    source = f"From {counted(lives.failures, 'failure')} among {among}"
    method = f"and the study's shape, {'maximum likelihood' if lives.failures else 'a cautious bound'}"
    text = (
        f"{source}{f' {method}' if fit.known_shape else ', maximum likelihood'} gives {law_in_words(law, units)}, "
        f"and so a mean life of {units.time(float(law.mean()))}."
    )
    if isinstance(fit, FactorLivesFit):
        text += f" That is for {conditions_in_words(fit)}. The charts show each life as it would have been there."
    if fit.rejected:
        simpler = "a constant rate" if fit.rejected.law.name == "exponential" else "one Weibull law"
        gain = number(ranked[0].log_likelihood - fit.rejected.log_likelihood, 2)
        text += f" The lives reject {simpler}: this law adds {gain} to the log-likelihood, more than chance would."
    if late := lives.count[lives.entry > 0].sum():
        text += f" The fit allows for the {counted(late, 'unit')} that came under observation already in use."
    if fit.asked == "best" and len(ranked) > 1:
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
    headings = ("Law", "Shape", f"Scale ({units.time_label})", "AIC above the first")
    rows: list[tuple[Any, ...]] = []
    for fit in ranked:
        name, shape = title(fit.law.name), "" if fit.law.name == "exponential" else fit.law.shape
        rows.append((name[0].upper() + name[1:], shape, fit.law.scale, round(fit.aic - ranked[0].aic, 2)))
    rows += [(name.capitalize(), "", "", f"no fit: {why}") for name, why in not_fitted.items()]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _few_warning(fit: LivesFit) -> str:
    failures = fit.lives.failures
    if not failures:
        return (
            "No unit has failed, so the lives give only a lower bound on the scale: the one at which a first failure "
            "would be due by now. Parts may last far longer, so refit as they age."
        )
    if failures >= FIRM_FAILURES:
        return ""
    only = f"The table has only {counted(failures, 'failure')}"
    if fit.known_shape:
        return f"{only}, so the decision rests on the `shape` that was given."
    return (
        f"{only}, too few for a firm fit or to tell laws of life apart: the decision is rough, and may be less sure "
        "than its interval says."
    )


def _rounding_warning(fit: LivesFit) -> str:
    if fit.lives.exact.any() or not (fit.table.columns["lower"] == fit.table.columns["upper"]).any():
        return ""
    return (
        f"The ages at failure are all multiples of {number(fit.lives.upper.min())}, and were taken as rounded up. "
        "If they were rounded another way, the lives are a little longer: give each one's `lower` and `upper` bound."
    )


def _trend_warning(fit: LivesFit) -> str:
    if fit.rejected and fit.law.name in ("mixture", "competing"):
        kinds = "part" if fit.law.name == "mixture" else "failure"
        return (
            f"The lives show two kinds of {kinds}, and the advice allows for both. Find what causes the early "
            "failures: removing that may save more than any schedule."
        )
    if fit.ageing is None or isinstance(fit.law, Compound):  # one Weibull shape says nothing of such a law
        return ""
    shape, inspecting = fit.ageing.shape, fit.asked == "constant"
    evidence = f"(Weibull shape {number(shape)}, where 1 is a constant rate; {p_value(fit.ageing.p_value)})"
    if fit.known_shape:
        free = fit.ageing.log_likelihood - fit.ranked[0].log_likelihood
        wrong = bool(fit.law.name == "weibull" and chdtrc(1, max(2 * free, 0)) < 0.01)
        return f"The lives contradict the `shape` that was given: their own is {number(shape)}. Leave it out." * wrong
    if not fit.ageing.is_clear and not inspecting:
        return f"The lives show no clear ageing {evidence}, and planned replacement pays only for parts that age."
    if fit.law.name != "exponential":
        if shape < 1 and inspecting:
            return f"Young parts fail more often {evidence}. The advice allows for that, and the paper's rate does not."
        if shape < 1:
            return (
                f"The lives show no ageing: young parts fail more often {evidence}. Look for faults of make or fitting."
            )
        return (
            f"These parts age {evidence}. The advice allows for that, and the paper's constant rate does not. "
            "To see whether replacing them early would pay, try `model: age` on the same table."
        ) * inspecting
    if not fit.ageing.matters:
        return ""
    if shape > 1:
        return (
            f"These parts age {evidence}, but the exponential law takes the failure rate as constant. Old parts fail "
            "more often than it expects: leave `distribution` out, or try `distribution: weibull`."
        )
    return (
        f"Young parts fail more often than old ones {evidence}, but the exponential law takes the failure rate as "
        "constant."
    )


def _misfit_warning(fit: LivesFit, units: Units) -> str:
    law, check = fit.law, fit.misfit
    if check is None or not check.matters:
        return ""
    band = f"from {number(check.start)} to {units.time(check.end)}"
    band += " (scaled to this study's conditions)" * isinstance(fit, FactorLivesFit)
    other_laws = fit.asked not in ("constant", "auto", "best")
    return (
        f"The {title(law.name)} law fits poorly ({p_value(check.p_value)}): at ages {band} the failure rate is "
        + (f"{number(check.factor, 2)} times" if check.factor > 1 else f"{percent(round(check.factor, 2))} of")
        + f" the law's. {'Try `distribution: best`, and check' if other_laws else 'Check'} whether the table mixes "
        "kinds of part or of failure."
    )
