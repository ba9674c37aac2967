"""What a report says of a table of rates."""

from wearbook._evidence.common.account import Account
from wearbook._evidence.rates.fit import RatesFit
from wearbook._text.words import Units, counted, number, percent

_RESAMPLING = "The intervals come from adding scatter of the same size to the rates again, and deciding anew each time."


def account_of_rates(fit: RatesFit, units: Units) -> Account:
    return Account(_description(fit, units), _RESAMPLING * fit.smoothed, _warnings(fit, units))


def _description(fit: RatesFit, units: Units) -> str:
    times = fit.rate.times
    text = f"The table gives the failure rate at {counted(fit.table.rows.size, 'age')}."
    if fit.table.rows.size > times.size:
        text += f" Neighbouring rows were averaged, to make {times.size} points."
    if fit.smoothed:
        text += " The rates scatter, so they were smoothed to a curve that may fall, stay level and then rise."
    text += " The points are joined by straight lines"
    text += f", and the rate is taken as level before {units.time(times[0])}." if times[0] else "."
    if fit.rises:
        text += (
            f" Wear-out starts at {units.time(fit.rate.wearout_start)}, from a rate of "
            f"{number(fit.rate.base_rate)} per {units.one_time_unit}. The paper's method takes these "
            "two as t₀ and ω₀; the recommendation uses the whole curve."
        )
    return text


def _warnings(fit: RatesFit, units: Units) -> list[str]:
    rates, base, warnings = fit.rate.rates, fit.rate.base_rate, []
    if not fit.rises:
        warnings.append(
            f"The table shows no rise in the failure rate{' beyond its scatter' * fit.smoothed}, and planned "
            "replacement pays only if it rises."
        )
    elif rates[0] > 1.2 * base:
        warnings.append(
            f"A new element fails more often than one that has run in: {number(rates[0])} against {number(base)} per "
            f"{units.one_time_unit}. The recommendation counts those early failures, but the paper's "
            "method does not."
        )
    if fit.rises and rates[-1] < 0.8 * (peak := rates[fit.start :].max()):
        warnings.append(
            f"The rate falls again by the end of the table, to {percent(rates[-1] / peak)} of its peak. Check that "
            "the last rates rest on enough elements: they decide what never replacing costs."
        )
    return warnings
