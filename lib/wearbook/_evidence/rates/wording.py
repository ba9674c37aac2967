"""What a report says about a table of rates."""

from collections.abc import Iterator

from wearbook._evidence.common.table import Account
from wearbook._evidence.rates.fit import RatesFit
from wearbook._text.words import Units, counted, number, percent

_RESAMPLING = "The intervals come from adding random noise of the observed size, and making the decision again."


def account_of_rates(fit: RatesFit, units: Units) -> Account:
    return Account(" ".join(_description(fit, units)), _RESAMPLING * fit.smoothed, list(_warnings(fit, units)))


def _description(fit: RatesFit, units: Units) -> Iterator[str]:
    rate = fit.rate
    yield f"The table gives the failure rate at {counted(fit.table.rows.size, 'age')}."
    if fit.table.rows.size > rate.times.size:
        yield f"Neighbouring rows were averaged, to make {rate.times.size} points."
    if fit.smoothed:
        yield "The rates are noisy, so they were smoothed to a curve that may fall, stay constant and then rise."
    yield "The points are joined by straight lines."
    if rate.times[0]:
        yield f"The rate is assumed to be constant before {units.time(rate.times[0])}."
    if fit.rises:
        base = f"{number(rate.base_rate)} per {units.one_time_unit}"
        yield f"Wear-out starts at {units.time(rate.wearout_start)}, from a rate of {base}."
        yield "The paper's method uses these two values as t₀ and ω₀. The recommendation uses the whole curve."


def _warnings(fit: RatesFit, units: Units) -> Iterator[str]:
    rates, base = fit.rate.rates, fit.rate.base_rate
    if not fit.rises:
        beyond = " beyond its noise" * fit.smoothed
        yield f"The table shows no rise in the failure rate{beyond}. Planned replacement pays only if the rate rises."
        return
    if rates[0] > 1.2 * base:
        yield (
            f"A new element fails more often than one that has run in: {number(rates[0])} against {number(base)} per "
            f"{units.one_time_unit}. The recommendation counts those early failures, but the paper's method does not."
        )
    if rates[-1] < 0.8 * (peak := rates[fit.start :].max()):
        yield (
            f"The rate falls again by the end of the table, to {percent(rates[-1] / peak)} of its peak. Check that "
            "the last rates are based on enough elements, because they determine the cost of never replacing."
        )
