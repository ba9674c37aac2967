"""What a report says of a table of returns."""

from typing import Any

import numpy as np

from wearbook._evidence.common.account import Account
from wearbook._evidence.lives.wording import law_in_words
from wearbook._evidence.returns.fit import ReturnsFit
from wearbook._text.markdown import Rows
from wearbook._text.words import Units, counted, digits_apart, number, percent

_FEW_RETURNS = 10
_MOST_ROWS_SHOWN = 12
_DRAWN = "The intervals come from drawing other laws by how well they fit, and allow for chance in which units fail."


def account_of_returns(fit: ReturnsFit, units: Units) -> Account:
    return Account(_description(fit, units), _DRAWN, _warnings(fit, units), _exhibits(fit, units))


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


def _description(fit: ReturnsFit, units: Units) -> str:
    cohorts, found, reliability = fit.cohorts, fit.outlook, fit.reliability(fit.law)
    law = law_in_words(fit.law, units)
    sentences = [
        "Ages are taken as exact: a return failed at the very age given."
        if fit.terms.exact
        else "Ages are taken as intervals: a return failed at some time since its cohort's age before.",
        "Periods after the end of the warranty have no returns, and are left out."
        * bool(cohorts.age.max() > cohorts.watched.max() * (1 + 1e-9)),
        "The returns reject one Weibull law." * (fit.law.name not in ("weibull", "exponential")),
        f"Maximum likelihood gives {law}, so {percent(reliability)} of today's units outlast the warranty of "
        f"{units.time(fit.terms.term)}.",
        outlook(fit, units),
        "Each unit is counted for its first claim only, and future sales are left out." * bool(found.under_warranty),
        "Give `cost_per_claim` to have the reserve in money." * (found.reserve is None and found.claims > 0),
    ]
    return " ".join(filter(None, sentences))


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


def _warnings(fit: ReturnsFit, units: Units) -> list[str]:
    cohorts, term, oldest, warnings = fit.cohorts, fit.terms.term, fit.observed_up_to, []
    if fit.law.name == "exponential":
        warnings.append("The returns are at too few ages to show whether units age, so the rate is taken as constant.")
    if cohorts.returns.sum() < _FEW_RETURNS:
        warnings.append(f"The table has only {counted(cohorts.returns.sum(), 'return')}: the forecast is rough.")
    if term > 1.5 * oldest:
        warnings.append(
            f"The warranty runs for {units.time(term)}, but no cohort is older than {units.time(oldest)}. Today's "
            "reliability and the forecast lie far beyond the data, and miss any wear-out that has yet to begin."
        )
    if late := cohorts.returns[cohorts.since >= term * (1 - 1e-9)].sum():
        warnings.append(
            f"The fit uses {counted(late, 'return')} from after the end of the warranty. If only some failures are "
            "reported by then, remove those ages; otherwise check `warranty_term`."
        )
    ages = np.unique(cohorts.age)
    skipping = np.searchsorted(ages, cohorts.age) > np.searchsorted(ages, cohorts.since, side="right")
    if skipping.any():
        warnings.append(
            "Some cohorts skip ages that others have. If periods without returns were left out, add them with 0 "
            "returns: a cohort counts as watched only up to its last row."
        )
    if fit.cohort_spread:
        warnings.append(
            f"The cohorts differ: their rates of return vary by about {percent(round(fit.cohort_spread, 2))} of the "
            "mean, beyond what chance explains. The forecast treats them alike, so its interval is too narrow."
        )
    if fit.law.name == "mixture" and fit.law.shape == 1:
        warnings.append("A share of the units fail early. The rest show no wear-out so far, and none is forecast.")
    elif fit.law.name in ("mixture", "competing"):
        warnings.append("The returns show two kinds of failure, early and late. The forecast allows for both.")
    if (check := fit.misfit) and check.matters:
        warnings.append(
            f"The law fits poorly: at ages from {number(check.start)} to {units.time(check.end)}, units come back at "
            f"{number(check.factor, 2)} times its rate. Check whether the returns mix early faults with wear-out"
            f"{', and try `return_ages: interval`' * fit.terms.exact}."
        )
    return warnings
