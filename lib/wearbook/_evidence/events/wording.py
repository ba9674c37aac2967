"""What a report says of a table of events."""

import numpy as np

from wearbook._evidence.common.account import BY_WHOLE_UNITS, Account
from wearbook._evidence.common.statistics import SIGNIFICANT
from wearbook._evidence.events.change_point import ChangePoint
from wearbook._evidence.events.competing import Competing
from wearbook._evidence.events.fit import FEW_FAILURES, EventsFit, Findings
from wearbook._evidence.events.histories import greatest_gap
from wearbook._evidence.events.imperfect import ImperfectEventsFit
from wearbook._evidence.events.power_law import PowerLaw
from wearbook._text.words import Units, counted, number, p_value, percent

_CLEAR_GAIN = 4.0
_BY_LIKELIHOOD = "The intervals come from drawing other rates by how well they fit, and allow for units that differ."
_PARAMETRIC = (
    "Too few units have failed to draw whole units again. The intervals come from new histories simulated "
    "from the fitted rate (a parametric resampling), so they leave out differences between units."
)


def account_of_events(fit: EventsFit, units: Units) -> Account:
    if isinstance(fit, ImperfectEventsFit):
        return _account_of_imperfect_repair(fit, units)
    how = _BY_LIKELIHOOD if fit.rival or fit.within else BY_WHOLE_UNITS if fit.by_unit else _PARAMETRIC
    return Account(_description(fit, units), how, _warnings(fit, units))


def _account_of_imperfect_repair(fit: ImperfectEventsFit, units: Units) -> Account:
    law, warnings = fit.best, _warnings(fit, units)
    text = (
        f"From {counted(fit.found.failures, 'failure')} of {counted(fit.found.units, 'unit')}, maximum likelihood "
        f"gives a new unit a Weibull life with shape {number(law.shape)} and scale {units.time(law.scale)}. After a "
        f"repair, a unit fails as if it had {percent(law.age_kept, 2)} of its age (Kijima's type I model, with "
        f"q = {number(law.age_kept, 2)})."
    )
    if not fit.is_known:
        low, high = fit.interval
        span = f"{percent(fit.level)} interval for q runs from {number(low, 2)} to {number(high, 2)}"
        ends = ["as good as new (q = 0)"] * (low == 0) + ["as old as before (q = 1)"] * (high == 1)
        text += f" The {span}."
        warnings += [f"The data cannot tell a repaired unit from one that is {', or '.join(ends)}: the {span}."] * bool(
            ends
        )
    return Account(
        text, "The intervals come from drawing other shapes, scales and values of q by how well they fit.", warnings
    )


def _description(fit: EventsFit, units: Units) -> str:
    law, span, found = fit.law, fit.histories.span, fit.found
    per = f"per {units.one_time_unit}"
    if isinstance(law, Competing):
        rates = [
            f"{number(law.rate(np.array(share)) / span)} at {units.time(share * span)}"
            for share in (0.02, 0.25, 0.5, 1)
        ]
        fitted = (
            f"the sum of two power laws, which follows the failures as a simpler rate does not. Failures {per} are "
            f"{', '.join(rates)}"
        )
    elif isinstance(law, PowerLaw):
        fitted = (
            f"a power-law process with shape {number(law.shape)}: the rate is {number(law.rate(np.array(0.5)) / span)} "
            f"{per} at an age of {units.time(span / 2)}, and {number(law.level * law.shape / span)} at "
            f"{units.time(span)}"
        )
    elif law.growth:
        start = f"until an age of {units.time(law.start * span)}" if law.start else "when new"
        fitted = (
            f"a rate of {number(law.base / span)} {per} {start}, which then rises to "
            f"{number(law.rate(np.array(1.0)) / span)} by {units.time(span)}, the greatest age observed"
        )
    else:
        fitted = (
            f"a constant rate of {number(law.base / span)} {per}; a rise would add too little to the fit to be kept"
        )
    if found.trend_p_value < SIGNIFICANT:
        verdict = f"that failures come {'more' if found.trend_statistic > 0 else 'less'} often with age"
    else:
        verdict = "no clear change with age over the whole record"
    return (
        f"From {counted(found.failures, 'failure')} of {counted(found.units, 'unit')}, maximum likelihood gives "
        f"{fitted}. The Laplace trend test finds {verdict} ({p_value(found.trend_p_value)}). "
        + "The units differ, so the change with age was judged within each unit. " * bool(fit.within)
        + "A repair is taken to leave a unit as old as it was."
    )


def _warnings(fit: EventsFit, units: Units) -> list[str]:
    histories, law, found = fit.histories, fit.law, fit.found
    warnings = list(filter(None, [_trend_warning(fit)]))
    if found.failures < FEW_FAILURES:
        warnings.append(
            f"The table has only {counted(found.failures, 'failure')}, too few to show how the rate changes with "
            "age: the decision is rough."
        )
    if found.units_differ:
        warnings.append(
            f"The units differ: their failure rates vary by about {percent(round(found.unit_spread, 2))} of the "
            "mean, beyond what chance explains. The decision is for an average unit; look at the worst ones separately."
        )
    if found.rate_fits is False and not (_falls(found) or fit.within):
        age = greatest_gap(histories, law.cumulative)[0]
        seen = int(np.searchsorted(histories.ages, age, side="right"))
        fitted = histories.expected(law.cumulative, np.array([age]))[0]
        other = "another `rate_exponent`" if isinstance(law, ChangePoint) else "`process: change_point`"
        remedy = f"Try {other}, and look" if fit.as_rate else "Look"
        warnings.append(
            f"The fitted rate follows the data poorly: by an age of {units.time(age * histories.span)} it expects "
            f"{number(fitted)} failures, and there were {number(seen, 12)}. {remedy} for a change in use or upkeep."
        )
    return warnings


def _falls(found: Findings) -> bool:
    return found.trend_statistic < 0 and found.trend_p_value < SIGNIFICANT


def _trend_warning(fit: EventsFit) -> str:
    law, found = fit.law, fit.found
    if isinstance(fit, ImperfectEventsFit):
        return "The failure rate does not rise with age, and an overhaul pays only if it rises." * (fit.best.shape <= 1)
    if isinstance(law, Competing):
        rises = law.rate(np.array(1.0)) > law.rate(np.array(0.99))
        return "The failure rate does not rise with age, and planned replacement pays only if it rises." * (not rises)
    rises = law.shape > 1 if isinstance(law, PowerLaw) else law.growth > 0
    evidence = f"(trend test, {p_value(found.trend_p_value)})"
    constant = " The rate is taken as constant." * (fit.as_rate and not rises)
    if _falls(found):
        effect = "more than the fitted rate allows for" if rises else "so replacing an old one would add failures"
        return (
            f"The failure rate falls with age {evidence}: young units fail most often, {effect}. "
            f"Look for faults of make or fitting.{constant}"
        )
    if not rises:
        return (
            f"The data show no clear rise in the failure rate, and planned replacement pays only if it rises.{constant}"
        )
    # The trend test is weak against a late rise, which the likelihood may still show clearly.
    if found.trend_p_value >= SIGNIFICANT and not (isinstance(law, ChangePoint) and law.gain > _CLEAR_GAIN):
        return f"The rise in the failure rate may be chance {evidence}, and without it replacement does not pay."
    return ""
