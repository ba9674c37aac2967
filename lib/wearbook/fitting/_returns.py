"""Warranty returns -> today's reliability over the term, the claims still to come, and a reserve for them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearbook._words import Units, counted, number, percent
from wearbook.errors import InputError
from wearbook.fitting._claims import Field
from wearbook.fitting._fit import Fit
from wearbook.fitting._histories import excess_spread
from wearbook.fitting._life_check import misfit
from wearbook.fitting._life_fit import rank
from wearbook.fitting._life_resampling import resampled_laws
from wearbook.fitting._likelihood import Estimate, Lives
from wearbook.fitting._uncertainty import _interval
from wearbook.inputs._table import Table
from wearbook.models._laws import Law

_FEW_RETURNS = 10
_MOST_ROWS_SHOWN = 12


class Cohorts(NamedTuple):
    """The table's rows, which are in order of cohort and age."""

    cohort: NDArray[Any]  # each row's place in `shipped`
    since: NDArray[Any]  # the cohort's age on the row before
    age: NDArray[Any]
    returns: NDArray[Any]
    shipped: NDArray[Any]  # one for each cohort, as are the next two
    survivors: NDArray[Any]
    watched: NDArray[Any]  # the age up to which a failure would have been returned


class Detail(NamedTuple):
    cohorts: Cohorts
    law: Law
    outlook: str  # the forecast and the reserve, in a sentence


@np.errstate(all="ignore")
def fit_table(table: Table, values: Mapping[str, Any]) -> Fit:
    term, units = values["warranty_term"], Units.of(values)
    cohorts, exact = _cohorts(table, term), values["return_ages"] == "exact"
    if not cohorts.returns.any():
        raise InputError(
            f"{table.file}: no unit has been returned, and a fit needs at least one return: add one, or replace "
            "`returns` with `current_reliability`"
        )
    lives = _lives(cohorts, exact)
    best = _estimate(lives, table.file)
    laws = resampled_laws(lives, [best], np.random.default_rng([values["seed"], 2]), values["resamples"])
    steps = (cohorts.age - cohorts.since)[cohorts.age > 0]
    field = Field.of(cohorts.watched, cohorts.survivors, term, float(np.quantile(steps, 0.5, method="lower")))
    found = {
        "return_ages": values["return_ages"],
        "distribution": best.law.name,
        "shape": best.law.shape,
        "scale": best.law.scale,
        "shipped": int(cohorts.shipped.sum()),
        "returned": int(cohorts.returns.sum()),
        "under_warranty": int(field.units.sum()),
    } | _forecast(field, best.law, laws, values)

    def keys(law: Law) -> dict[str, Any]:
        with np.errstate(over="ignore"):
            return {"current_reliability": max(float(np.exp(-law.cumulative_hazard(np.array(term)))), 1e-100)}

    return Fit(
        parameters=keys(best.law),
        statistics=found,
        description=_description(cohorts, keys(best.law)["current_reliability"], found, values),
        warnings=_warnings(cohorts, lives, best.law, values),
        resample=lambda _, count: [keys(law) for law in laws[:count]],  # the draws behind the forecast
        resampling="The intervals come from drawing the shipped units again, with replacement, and fitting anew each "
        "time. Those of the claims also allow for chance in which units fail.",
        observed_up_to=float(cohorts.watched.max()),
        exhibits=_exhibits(found, values["cost_per_claim"], units),
        detail=Detail(cohorts, best.law, _outlook(found, values)),
    )


def _cohorts(table: Table, term: float) -> Cohorts:
    label, shipped, age, returns = (table.columns[key] for key in ("cohort", "shipped", "age", "returns"))
    last = np.append(label[1:] != label[:-1], True)
    cohort, since = np.cumsum(last) - last, np.where(np.roll(last, 1), 0, np.roll(age, 1))
    # Nobody returns a unit that is out of warranty, so zeros past the term do not show that it still works.
    limit = np.inf if returns[age > term * (1 + 1e-9)].any() else term
    survivors = shipped[last] - np.bincount(cohort, returns)
    return Cohorts(cohort, since, age, returns, shipped[last], survivors, np.minimum(age[last], limit))


def _lives(cohorts: Cohorts, exact: bool) -> Lives:
    lower = np.append(cohorts.age if exact else cohorts.since, cohorts.watched)
    upper = np.append(cohorts.age, np.full(cohorts.watched.size, np.inf))
    count = np.append(cohorts.returns, cohorts.survivors * (cohorts.watched > 0)).astype(float)
    kept = count > 0
    return Lives(lower[kept], upper[kept], np.zeros(kept.sum()), count[kept]).merged()


def _estimate(lives: Lives, file: str) -> Estimate:
    """A Weibull law; or a constant rate, if the returns cannot show a shape."""
    for name in ("weibull", "exponential"):
        try:
            return rank(name, lives)[0][0]
        except InputError:
            continue
    raise InputError(f"{file}: every unit came back in its first period, which fits no law: check the numbers shipped")


def _forecast(field: Field, law: Law, laws: list[Law], values: Mapping[str, Any]) -> dict[str, Any]:
    expected, cost = field.units @ field.chances(law), values["cost_per_claim"]
    ranges: list[Any] = [None] * (expected.size + 1)
    if values["resamples"] and len(laws) >= values["resamples"] / 2:
        futures = field.simulated(laws, np.random.default_rng([values["seed"], 3]))
        ranges = [_interval(each.tolist(), values["uncertainty_level"]) for each in (*futures.T, futures.sum(axis=1))]
    periods = zip(field.ends, field.covered(), expected, ranges, strict=False)
    return {
        "forecast": [
            {"until": end, "under_warranty": int(covered), "claims": claims, "claims_interval": bounds}
            for end, covered, claims, bounds in periods
        ],
        "claims": float(expected.sum()),
        "claims_interval": ranges[-1],
        "reserve": None if cost is None else cost * expected.sum(),
        "reserve_interval": None if cost is None or ranges[-1] is None else [cost * each for each in ranges[-1]],
    }


def _outlook(found: Mapping[str, Any], values: Mapping[str, Any]) -> str:
    if not found["under_warranty"]:
        return "No unit in the table of returns is still under warranty, so no reserve is needed."
    units, level = Units.of(values), percent(values["uncertainty_level"])
    covered = counted(found["under_warranty"], "unit")
    text = f"Expect {number(found['claims'])} more claims on the {covered} still under warranty"
    if found["reserve"] is None:
        bounds, unit = found["claims_interval"], ""
    else:
        text += f", and reserve {units.money(found['reserve'])} for them"
        bounds, unit = found["reserve_interval"], f" {units.money_label}"
    return text + (f" ({level} interval: {number(bounds[0])} to {number(bounds[1])}{unit})." if bounds else ".")


def _description(cohorts: Cohorts, reliability: float, found: Mapping[str, Any], values: Mapping[str, Any]) -> str:
    units = Units.of(values)
    law = f"a Weibull law with shape {number(found['shape'])} and scale {units.time(found['scale'])}"
    if found["distribution"] == "exponential":
        law = f"a constant failure rate of {number(1 / found['scale'])} per {units._one_time_unit}"
    sentences = [
        "Ages are taken as exact: a return failed at the very age given."
        if found["return_ages"] == "exact"
        else "Ages are taken as intervals: a return failed at some time since its cohort's age before.",
        "Periods after the end of the warranty have no returns, and are left out."
        * bool(cohorts.age.max() > cohorts.watched.max() * (1 + 1e-9)),
        f"Maximum likelihood gives {law}, so {percent(reliability)} of today's units outlast the warranty of "
        f"{units.time(values['warranty_term'])}.",
        _outlook(found, values),
        "Each unit is counted for its first claim only, and future sales are left out." * bool(found["under_warranty"]),
        "Give `cost_per_claim` to have the reserve in money." * (found["reserve"] is None and found["claims"] > 0),
    ]
    return " ".join(filter(None, sentences))


def _exhibits(found: Mapping[str, Any], cost: float | None, units: Units) -> dict[str, list[dict[str, Any]]]:
    def row(label: str, covered: Any, claims: float, bounds: Any) -> dict[str, Any]:
        cells = {f"From now ({units.time_label})": label, "Under warranty": covered, "Expected claims": claims}
        if found["claims_interval"]:
            cells["Interval"] = f"{number(bounds[0])} to {number(bounds[1])}" if bounds else ""
        return cells | ({} if cost is None else {f"Cost ({units.money_label})": cost * claims})

    periods = found["forecast"]
    shown = len(periods) if len(periods) <= _MOST_ROWS_SHOWN + 1 else _MOST_ROWS_SHOWN
    rows = [
        row(f"up to {number(each['until'], 4)}", each["under_warranty"], each["claims"], each["claims_interval"])
        for each in periods[:shown]
    ]
    if later := periods[shown:]:
        rows.append(row("later", later[0]["under_warranty"], sum(each["claims"] for each in later), None))
    rows.append(row("in all", found["under_warranty"], found["claims"], found["claims_interval"]))
    return {"The forecast, period by period.": rows} if periods else {}


def _warnings(cohorts: Cohorts, lives: Lives, law: Law, values: Mapping[str, Any]) -> list[str]:
    warnings, term, units, oldest = [], values["warranty_term"], Units.of(values), cohorts.watched.max()
    if law.name == "exponential":
        warnings.append("The returns are at too few ages to show whether units age, so the rate is taken as constant.")
    if lives.failures < _FEW_RETURNS:
        warnings.append(f"The table has only {counted(lives.failures, 'return')}: the forecast is rough.")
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
    failing = cohorts.shipped * -np.expm1(-law.cumulative_hazard(cohorts.watched))
    spread, same = excess_spread(cohorts.shipped - cohorts.survivors, failing * lives.failures / failing.sum())
    if same < 0.01 and spread > 0.1:
        warnings.append(
            f"The cohorts differ: their rates of return vary by about {percent(round(spread, 2))} of the mean, beyond "
            "what chance explains. The forecast treats them alike, so its interval is too narrow."
        )
    if (check := misfit(law, lives)) and check.matters:
        warnings.append(
            f"The law fits poorly: at ages from {number(check.start)} to {units.time(check.end)}, units come back at "
            f"{number(check.factor, 2)} times its rate. Check whether the returns mix early faults with wear-out"
            f"{', and try `return_ages: interval`' * (values['return_ages'] == 'exact')}."
        )
    return warnings
