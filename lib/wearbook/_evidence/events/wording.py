"""What a report says about a table of events."""

from collections.abc import Iterator

import numpy as np

from wearbook._evidence.common.statistics import SIGNIFICANT
from wearbook._evidence.common.table import BY_WHOLE_UNITS, Account
from wearbook._evidence.events.change_point import ChangePoint
from wearbook._evidence.events.competing import Competing
from wearbook._evidence.events.fit import FEW_FAILURES, EventsFit, Findings
from wearbook._evidence.events.histories import greatest_gap
from wearbook._evidence.events.imperfect import ImperfectEventsFit
from wearbook._evidence.events.power_law import PowerLaw
from wearbook._text.words import Units, counted, number, p_value, percent

_CLEAR_GAIN = 4.0
_BY_LIKELIHOOD = "The intervals come from sampling rates that fit the data, and allow for differences between units."
_PARAMETRIC = (
    "Too few units have failed to resample whole units. The intervals come from histories simulated from the fitted "
    "rate (a parametric bootstrap), so they ignore differences between units."
)


def account_of_events(fit: EventsFit, units: Units) -> Account:
    source = f"The data have {counted(fit.found.failures, 'failure')} on {counted(fit.found.units, 'unit')}."
    warnings = list(filter(None, _warnings(fit, units)))
    if isinstance(fit, ImperfectEventsFit):
        how = "The intervals come from sampling shapes, scales and values of q that fit the data."
        return Account(f"{source} {_imperfect_repair(fit, units)}", how, warnings)
    how = _BY_LIKELIHOOD if fit.rival or fit.within else BY_WHOLE_UNITS if fit.by_unit else _PARAMETRIC
    direction = f"that failures become {'more' if fit.found.trend_statistic > 0 else 'less'} frequent with age"
    verdict = direction if fit.found.trend_p_value < SIGNIFICANT else "no clear change with age over the whole record"
    text = (
        f"{source} Maximum likelihood gives {_rate_in_words(fit, units)}. "
        f"The Laplace trend test finds {verdict} ({p_value(fit.found.trend_p_value)}). "
        + "The units differ, so the change with age was estimated within each unit. " * bool(fit.within)
        + "The model assumes that a repair leaves a unit as old as it was."
    )
    return Account(text, how, warnings)


def _imperfect_repair(fit: ImperfectEventsFit, units: Units) -> str:
    law = fit.best
    return (
        f"By maximum likelihood, the life of a new unit is Weibull, with shape {number(law.shape)} and scale "
        f"{units.time(law.scale)}. After a repair, a unit behaves as if it had {percent(law.age_kept, 2)} of its age "
        f"(Kijima's type I model, with q = {number(law.age_kept, 2)}).{'' if fit.is_known else _q_interval(fit)}"
    )


def _q_interval(fit: ImperfectEventsFit) -> str:
    low, high = fit.interval
    return f" The {percent(fit.level)} interval for q runs from {number(low, 2)} to {number(high, 2)}."


def _rate_in_words(fit: EventsFit, units: Units) -> str:
    law, span, per = fit.law, fit.histories.span, f"per {units.one_time_unit}"

    def rate_at(share: float) -> str:
        return f"{number(float(law.rate(np.array(share))) / span)} {per} at an age of {units.time(share * span)}"

    if isinstance(law, Competing):
        rates = ", ".join(map(rate_at, (0.02, 0.25, 0.5, 1.0)))
        return f"the sum of two power laws. The failure rate is {rates}"
    if isinstance(law, PowerLaw):
        return f"a power-law process with shape {number(law.shape)}. The rate is {rate_at(0.5)}, and {rate_at(1.0)}"
    base = f"{number(law.base / span)} {per}"
    if not law.growth:
        return f"a constant rate of {base}. A rising rate does not fit significantly better"
    start = f"until an age of {units.time(law.start * span)}" if law.start else "for a new unit"
    return f"a failure rate of {base} {start}. The rate then rises to {rate_at(1.0)}, the greatest age observed"


def _warnings(fit: EventsFit, units: Units) -> Iterator[str]:
    histories, law, found = fit.histories, fit.law, fit.found
    yield _trend_warning(fit)
    if found.failures < FEW_FAILURES:
        failures = counted(found.failures, "failure")
        yield f"The table has only {failures}, too few to show how the rate changes with age. The decision is rough."
    if found.units_differ:
        yield (
            f"The units differ: their failure rates vary by about {percent(round(found.unit_spread, 2))} of the "
            "mean, beyond what chance explains. The decision is for an average unit. Study the worst units separately."
        )
    if found.rate_fits is False and not (_falls(found) or fit.within):
        age = greatest_gap(histories, law.cumulative)[0]
        seen = int(np.searchsorted(histories.ages, age, side="right"))
        fitted = histories.expected(law.cumulative, np.array([age]))[0]
        other = "another `rate_exponent`" if isinstance(law, ChangePoint) else "`process: change_point`"
        remedy = f"Try {other}, and look" if fit.as_rate else "Look"
        yield (
            f"The fitted rate follows the data poorly: by an age of {units.time(age * histories.span)} it predicts "
            f"{number(fitted)} failures, but there were {number(seen, 12)}. {remedy} for changes in use or maintenance."
        )
    if isinstance(fit, ImperfectEventsFit) and not fit.is_known:
        low, high = fit.interval
        if ends := ["as good as new (q = 0)"] * (low == 0) + ["as old as before (q = 1)"] * (high == 1):
            yield f"The data cannot rule out that a repaired unit is {', or '.join(ends)}.{_q_interval(fit)}"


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
    constant = " The advice assumes a constant rate." * (fit.as_rate and not rises)
    if _falls(found):
        effect = "more often than the fitted rate predicts" if rises else "so replacing old units would add failures"
        return (
            f"The failure rate falls with age {evidence}: young units fail most often, {effect}. "
            f"Look for manufacturing or installation faults.{constant}"
        )
    if not rises:
        return f"The data show no clear rise in the failure rate. Planned replacement pays only if it rises.{constant}"
    # The trend test is weak against a late rise, which the likelihood may still show clearly.
    if found.trend_p_value >= SIGNIFICANT and not (isinstance(law, ChangePoint) and law.gain > _CLEAR_GAIN):
        return f"The rise in the failure rate may be chance {evidence}. Planned replacement pays only if it is real."
    return ""
