"""What a report says about a table of returns."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wearbook._evidence.common.statistics import FIRM_FAILURES
from wearbook._evidence.common.table import Account
from wearbook._evidence.lives.wording import law_in_words, poor_fit
from wearbook._evidence.returns.fit import ReturnsFit
from wearbook._text.markdown import Rows
from wearbook._text.words import Units, counted, digits_apart, number, percent

_MOST_ROWS_SHOWN = 12
_DRAWN = "The intervals come from sampling distributions that fit the data, and allow for chance in which units fail."


def account_of_returns(fit: ReturnsFit, units: Units) -> Account:
    return Account(" ".join(_description(fit, units)), _DRAWN, list(_warnings(fit, units)), _exhibits(fit, units))


def outlook(fit: ReturnsFit, units: Units) -> str:
    """The forecast and the reserve, in a sentence."""
    found, level = fit.outlook, percent(fit.terms.level)
    if not found.under_warranty:
        return "No unit in the table of returns is still under warranty, so no reserve is needed."
    covered = counted(found.under_warranty, "unit")
    text = f"Expect {number(found.claims)} more claims on the {covered} still under warranty"
    if found.reserve is None:
        bounds, unit = found.claims_interval, ""
    else:
        text += f", and reserve {units.money(found.reserve)} for them"
        bounds, unit = found.reserve_interval, f" {units.money_label}"
    ends = " to ".join(number(end, digits_apart(*bounds)) for end in bounds) if bounds else ""
    return text + (f" ({level} interval: {ends}{unit})." if ends else ".")


def _description(fit: ReturnsFit, units: Units) -> Iterator[str]:
    if fit.terms.exact:
        yield "Ages are taken as exact: each returned unit failed at the age given."
    else:
        yield "Ages are taken as intervals: each returned unit failed between the previous age and the age given."
    if fit.cohorts.age.max() > fit.observed_up_to * (1 + 1e-9):
        yield "Periods after the end of the warranty have no returns, and are left out."
    if fit.law.name not in ("weibull", "exponential"):
        yield "Another distribution fits the returns significantly better than a single Weibull."
    yield f"Maximum likelihood gives {law_in_words(fit.law, units)}."
    share = percent(fit.reliability(fit.law))
    yield f"So {share} of current units outlast the warranty of {units.time(fit.terms.term)}."
    yield outlook(fit, units)
    if fit.outlook.under_warranty:
        yield "The forecast counts only the first claim of each unit, and leaves out future sales."
    if fit.outlook.reserve is None and fit.outlook.claims > 0:
        yield "Give `cost_per_claim` to get the reserve in money."


def _exhibits(fit: ReturnsFit, units: Units) -> dict[str, Rows]:
    found, cost = fit.outlook, fit.terms.cost_per_claim

    def row(label: str, covered: int, claims: float, bounds: list[float] | None) -> dict[str, Any]:
        cells = {"Period from now": label, "Under warranty": covered, "Expected claims": claims}
        if found.claims_interval:
            cells[f"{percent(fit.terms.level)} interval"] = " to ".join(map(number, bounds or ()))
        return cells | ({} if cost is None else {f"Cost ({units.money_label})": cost * claims})

    periods = found.forecast
    ends = [0, *(each.until for each in periods)]

    def span(first: int, last: int) -> str:
        if ends[1] == 1 and ends[last] == last and units.one_time_unit != units.time_label:
            many = f"{units.time_label} {first} to {last}"
            return (many if last > first else f"{units.one_time_unit} {first}").capitalize()
        return f"{number(ends[first - 1], 4)} to {units.time(ends[last], 4)}"

    shown = len(periods) if len(periods) <= _MOST_ROWS_SHOWN + 1 else _MOST_ROWS_SHOWN
    rows = [
        row(span(place, place), each.under_warranty, each.claims, each.claims_interval)
        for place, each in enumerate(periods[:shown], 1)
    ]
    if later := periods[shown:]:
        claims = sum(each.claims for each in later)
        rows.append(row(span(shown + 1, len(periods)), later[0].under_warranty, claims, None))
    rows.append(row("In all", found.under_warranty, found.claims, found.claims_interval))
    return {"The forecast, period by period.": rows} if periods else {}


def _warnings(fit: ReturnsFit, units: Units) -> Iterator[str]:
    cohorts, term, oldest = fit.cohorts, fit.terms.term, fit.observed_up_to
    if fit.law.name == "exponential":
        yield "The returns are at too few ages to show whether units age, so the failure rate is taken as constant."
    if cohorts.returns.sum() < FIRM_FAILURES:
        yield f"The table has only {counted(cohorts.returns.sum(), 'return')}, so the forecast is rough."
    if term > 1.5 * oldest:
        yield (
            f"The warranty lasts {units.time(term)}, but no cohort is older than {units.time(oldest)}. Today's "
            "reliability and the forecast lie far beyond the data, and miss any wear-out that has not yet begun."
        )
    if late := cohorts.returns[cohorts.since >= term * (1 - 1e-9)].sum():
        yield (
            f"The fit uses {counted(late, 'return')} from after the end of the warranty. If only some failures are "
            "reported at those ages, remove them from the table. Otherwise check `warranty_term`."
        )
    ages = np.unique(cohorts.age)
    if (np.searchsorted(ages, cohorts.age) > np.searchsorted(ages, cohorts.since, side="right")).any():
        yield (
            "Some cohorts skip ages that others have. If periods without returns were left out, add them with 0 "
            "returns, because a cohort counts as observed only up to its last row."
        )
    if fit.cohort_spread:
        yield (
            f"The cohorts differ: their return rates vary by about {percent(round(fit.cohort_spread, 2))} of the "
            "mean, beyond what chance explains. The forecast assumes equal rates, so its interval is too narrow."
        )
    if fit.law.name == "mixture" and fit.law.shape == 1:
        yield "A share of the units fail early. The rest show no wear-out so far, and the forecast assumes none."
    elif fit.law.name in ("mixture", "competing"):
        yield "The returns show two kinds of failure, early and late. The forecast allows for both."
    if fit.misfit and fit.misfit.matters:
        remedy = "Check whether the returns mix early faults with wear-out"
        yield f"{poor_fit(fit.law, fit.misfit, units)} {remedy}{', and try `return_ages: interval`' * fit.terms.exact}."
