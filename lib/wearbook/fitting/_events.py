"""Failures of repaired units -> the rate at which they come: flat and then rising, or a power law."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wearbook._words import Units, counted, number, percent
from wearbook.errors import InputError
from wearbook.fitting import _change_point, _power_law
from wearbook.fitting._change_point import ChangePoint
from wearbook.fitting._fit import Fit
from wearbook.fitting._histories import Histories, excess_spread, greatest_gap, trend
from wearbook.fitting._lives import _p as p_value
from wearbook.fitting._power_law import PowerLaw
from wearbook.inputs._table import Table

_FEWEST_FOR_INTERVALS, _FEW_FAILURES = 5, 15
_FEWEST_RESAMPLED_UNITS = 8  # of those that failed
# √n times the greatest gap. Chance seldom takes a right model past it.
_MISFIT = 1.4
_SIGNIFICANT, _CLEAR_GAIN = 0.05, 4.0

Law = ChangePoint | PowerLaw


class Detail(NamedTuple):
    histories: Histories
    law: Law


def fit_table(table: Table, values: Mapping[str, Any]) -> Fit:
    if not table.columns["event"].any():
        raise InputError(f"{table.file}: no row is a failure, and a rate needs at least one: check the event column")
    histories = Histories.of(table)
    process = values.get("process", "power_law")
    likeliest = (
        _power_law.fit(histories) if process == "power_law" else _change_point.fit(histories, values["rate_exponent"])
    )
    if likeliest is None:
        raise InputError(
            f"{table.file}: the failures all come at the very end of the longest observation, so the power law has no "
            "finite estimate: add earlier failures, or a row with event 0 at each unit's present age"
        )
    law = likeliest.borne_out() if isinstance(likeliest, ChangePoint) else likeliest
    parameters = _parameters(law, histories, values["model"])
    if parameters is None:
        raise InputError(
            f"{table.file}: ages of {number(histories.span)} to so high a power are too large or small to compute "
            "with: give all times in a unit that brings them nearer to 1"
        )
    by_unit = bool(np.count_nonzero(histories.counts) >= _FEWEST_RESAMPLED_UNITS)

    def resample(rng: np.random.Generator, count: int) -> list[dict[str, Any]]:
        laws: list[Any]
        if histories.ages.size < _FEWEST_FOR_INTERVALS:
            laws = []
        elif isinstance(likeliest, ChangePoint):
            laws = [each.borne_out() for each in _change_point.resample(histories, likeliest, by_unit, rng, count)]
        else:
            laws = _power_law.resample(histories, likeliest, by_unit, rng, count)
        return list(filter(None, (_parameters(each, histories, values["model"]) for each in laws)))

    found = {"process": process, "resampled": "units" if by_unit else "parametric"} | _statistics(histories, law)
    return Fit(
        parameters=parameters,
        statistics=found,
        description=_description(Detail(histories, law), found, Units.of(values)),
        warnings=_warnings(Detail(histories, law), found, values),
        resample=resample,
        resampling=(
            "The intervals come from drawing whole units again, with replacement, and deciding anew each time."
            if by_unit
            else "Too few units have failed to draw whole units again. The intervals come from new histories simulated "
            "from the fitted rate (a parametric resampling), so they leave out differences between units."
        ),
        observed_up_to=histories.span,
        detail=Detail(histories, law),
    )


def _parameters(law: Law, histories: Histories, model: str) -> dict[str, float] | None:
    """The law in the study's keys and unit of time; None if a number would overflow."""
    span, keys = histories.span, ["base_rate", "wearout_start", "rate_growth", "rate_exponent"]
    if isinstance(law, ChangePoint):
        keys = keys[:3]  # the exponent is the study's own
    elif model == "age":
        log_scale = math.log(span) - math.log(law.level) / law.shape
        return {"shape": law.shape, "scale": math.exp(log_scale)} if abs(log_scale) < 600 else None
    elif law.shape > 1:
        law = ChangePoint(0.0, 0.0, law.level * law.shape, law.shape - 1)
    else:  # the paper's rate cannot fall
        law = ChangePoint(law.mean, 1.0, 0.0, 1.0)
    log_growth = math.log(law.growth) - (law.exponent + 1) * math.log(span) if law.growth else -math.inf
    if law.growth and abs(log_growth) > 690:
        return None
    return dict(zip(keys, (law.base / span, law.start * span, math.exp(log_growth), law.exponent), strict=False))


def _statistics(histories: Histories, law: Law) -> dict[str, Any]:
    failures, (statistic, chance) = histories.ages.size, trend(histories)
    spread, same = excess_spread(histories.counts, histories.mean_cumulative(histories.ends))
    gap = abs(greatest_gap(histories, law.cumulative)[1])
    found = {
        "units": histories.ends.size,
        "failures": failures,
        "trend_statistic": statistic,
        "trend_p_value": chance,
        "unit_spread": spread,
        "units_differ": same < 0.01 and spread > 0.25,
        "greatest_gap": gap,
        "rate_fits": gap < max(_MISFIT / math.sqrt(failures), 0.05) if failures >= _FEW_FAILURES else None,
    }
    return found | ({"shape": law.shape} if isinstance(law, PowerLaw) else {})


def _description(detail: Detail, found: Mapping[str, Any], units: Units) -> str:
    law, span = detail.law, detail.histories.span
    per = f"per {units._one_time_unit}"
    if isinstance(law, PowerLaw):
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
    if found["trend_p_value"] < _SIGNIFICANT:
        verdict = f"that failures come {'more' if found['trend_statistic'] > 0 else 'less'} often with age"
    else:
        verdict = "no clear change with age over the whole record"
    return (
        f"From {counted(found['failures'], 'failure')} of {counted(found['units'], 'unit')}, maximum likelihood gives "
        f"{fitted}. The Laplace trend test finds {verdict} ({p_value(found['trend_p_value'])}). "
        "A repair is taken to leave a unit as old as it was."
    )


def _warnings(detail: Detail, found: Mapping[str, Any], values: Mapping[str, Any]) -> list[str]:
    (histories, law), units = detail, Units.of(values)
    warnings = list(filter(None, [_trend_warning(law, found, values["model"])]))
    if found["failures"] < _FEW_FAILURES:
        warnings.append(
            f"The table has only {counted(found['failures'], 'failure')}, too few to show how the rate changes with "
            "age: the decision is rough."
        )
    if found["units_differ"]:
        warnings.append(
            f"The units differ: their failure rates vary by about {percent(round(found['unit_spread'], 2))} of the "
            "mean, beyond what chance explains. The decision is for an average unit; look at the worst ones separately."
        )
    if found["rate_fits"] is False and not _falls(found):
        age = greatest_gap(histories, law.cumulative)[0]
        seen = int(np.searchsorted(histories.ages, age, side="right"))
        fitted = histories.expected(law.cumulative, np.array([age]))[0]
        other = "`process: change_point`" if isinstance(law, PowerLaw) else "another `rate_exponent`"
        remedy = f"Try {other}, and look" if values["model"] == "replacement" else "Look"
        warnings.append(
            f"The fitted rate follows the data poorly: by an age of {units.time(age * histories.span)} it expects "
            f"{number(fitted)} failures, and there were {number(seen, 12)}. {remedy} for a change in use or upkeep."
        )
    return warnings


def _falls(found: Mapping[str, Any]) -> bool:
    return found["trend_statistic"] < 0 and found["trend_p_value"] < _SIGNIFICANT


def _trend_warning(law: Law, found: Mapping[str, Any], model: str) -> str:
    rises = law.shape > 1 if isinstance(law, PowerLaw) else law.growth > 0
    evidence = f"(trend test, {p_value(found['trend_p_value'])})"
    constant = " The rate is taken as constant." * (model == "replacement" and not rises)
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
    if found["trend_p_value"] >= _SIGNIFICANT and not (isinstance(law, ChangePoint) and law.gain > _CLEAR_GAIN):
        return f"The rise in the failure rate may be chance {evidence}, and without it replacement does not pay."
    return ""
