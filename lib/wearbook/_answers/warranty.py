"""The warranty model's result and sentences."""

import math
from collections.abc import Mapping
from typing import Any

from wearbook._answers import Answer, Values, saving
from wearbook._words import Units, counted, number, percent
from wearbook.fitting._fit import Fit
from wearbook.models import warranty as model

DECISIONS = ("reliability", "current_reliability", "cost")
SENSITIVE = ("build_cost", "alpha", "repair_cost", "beta", "gamma", "claim_cost")


def _repair_law(values: Values) -> tuple[float, float, float, float]:
    return values["build_cost"], values["alpha"], values["repair_cost"], values["beta"]


def batch_cost(values: Values, reliability: Any) -> Any:
    if values["remedy"] == "repair":
        return values["batch_size"] * model.repair_total(reliability, *_repair_law(values))
    unit = model.replace_total(reliability, values["build_cost"], values["gamma"], values["claim_cost"])
    return values["batch_size"] * unit


def recommend(values: Values, quick: bool = False) -> dict[str, Any]:
    low, high = values["min_reliability"], values["max_reliability"]
    if values["remedy"] == "repair":
        best = model.cheapest_with_repair(*_repair_law(values), low, high)
    else:
        best = model.cheapest_with_replacement(values["build_cost"], values["gamma"], values["claim_cost"], low, high)
    current = values["current_reliability"]
    cost, baseline = float(batch_cost(values, best)), float(batch_cost(values, current or low))
    bound = "max_reliability" if best == high else "min_reliability" if best == low else None
    found = {"reliability": best, "cost": cost, "at_bound": bound, "baseline_cost": baseline} | saving(cost, baseline)
    return found | ({"current_reliability": current} if current else {})


def answer(values: Values, fits: Mapping[str, Fit]) -> Answer:
    recommended, paper = recommend(values), _paper(values)
    if values["warranty_term"]:
        for side in (recommended, paper):
            side |= _over_terms(values, side["reliability"])
    summary, warnings = _summary(values, recommended), _warnings(values, paper, recommended)
    if "returns" in fits:
        summary += f" {fits['returns'].detail.outlook}"
    if "quotes" in fits:
        warnings += _beyond_the_quotes(recommended, *fits["quotes"].statistics["quoted_range"])
    return Answer(paper, recommended, summary, warnings)


def _paper(values: Values) -> dict[str, Any]:
    if values["remedy"] == "repair":
        reliability, kind = float(model.repair_optimum(*_repair_law(values))), "minimum"
        cost = model.repair_minimum(*_repair_law(values))
    else:
        reliability, kind = model.replace_stationary_point(values["gamma"]), "maximum"
        cost = model.replace_stationary_cost(values["build_cost"], values["gamma"])
    feasible = values["min_reliability"] <= reliability <= values["max_reliability"]
    return {"reliability": reliability, "cost": values["batch_size"] * cost, "kind": kind, "feasible": feasible}


def _over_terms(values: Values, reliability: float) -> dict[str, Any]:
    """A "reliability" above 1 implies no failure rate."""
    if not 0 < reliability <= 1:
        return {"failure_rate": None, "other_terms": None}
    term = values["warranty_term"]
    others = [
        {"term": other, "reliability": model.convert_term(reliability, term, other)}
        for other in values["other_terms"] or ()
    ]
    return {"failure_rate": model.implied_failure_rate(reliability, term), "other_terms": others}


def _summary(values: Values, recommended: Values) -> str:
    units, current = Units.of(values), values["current_reliability"]
    where = {"max_reliability": ", the highest allowed", "min_reliability": ", the lowest allowed", None: ""}
    text = (
        f"Build for a reliability of {percent(recommended['reliability'])} over the warranty term"
        f"{where[recommended['at_bound']]}. Building and servicing {counted(values['batch_size'], 'unit')} "
        f"then costs {units.money(recommended['cost'])}"
    )
    if not recommended["saving"]:
        return f"{text}."
    baseline = f"today's {percent(current)}" if current else f"the lowest allowed, {percent(values['min_reliability'])}"
    amount = f"{units.money(abs(recommended['saving']))} ({percent(abs(recommended['saving_fraction']))})"
    return f"{text}, which is {amount} {'less' if recommended['saving'] > 0 else 'more'} than at {baseline}."


def _warnings(values: Values, paper: Values, recommended: Values) -> list[str]:
    warnings, published = [], number(paper["reliability"])
    if paper["kind"] == "maximum":
        warnings.append(
            f"The paper's optimum, 2γ/(γ + 1) = {published}, is where its cost is highest, not lowest. Do not use it."
        )
    if 1 < paper["reliability"] < math.inf:
        warnings.append(f"The paper's formula gives {published}, which is above 1 and so is not a probability.")
    if recommended["at_bound"] == "min_reliability":
        warnings.append(
            "The cheapest choice is the lower end of the allowed range, so `min_reliability` decides it, not a balance "
            "of costs. The model counts no lost sales or reputation."
        )
    if recommended["reliability"] == 1:
        warnings.append(
            "The cheapest choice is the upper end of the range, a product that never fails. The cost law prices that "
            "at a finite sum: set `max_reliability` to the best that can really be built."
        )
    return warnings


def _beyond_the_quotes(recommended: Values, low: float, high: float) -> list[str]:
    names = {"reliability": "The recommended reliability", "current_reliability": "Today's reliability"}
    return [
        f"{name}, {percent(recommended[key])}, is outside the quoted range of {percent(low)} to {percent(high)}, so "
        "its cost rests on the cost law alone. Ask for a quote near it."
        for key, name in names.items()
        if not low <= recommended.get(key, low) <= high
    ]
