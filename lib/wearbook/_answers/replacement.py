"""The replacement model's result and sentences."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wearbook._answers import Answer, Values, saving
from wearbook._words import Units, counted, number, percent
from wearbook.fitting._fit import Fit
from wearbook.models import replacement as model

DECISIONS = ("replace_at", "cost_rate")
_RATE_KEYS = ("base_rate", "wearout_start", "rate_growth")
SENSITIVE = ("new_cost", "repair_cost", "damage", "machine_cost", "check_interval", *_RATE_KEYS)


def rate_of(values: Values) -> model.Rate:
    if table := values.get("rate_table"):
        times, rates = np.array(table["times"], float), np.array(table["rates"], float)
        return model.TabulatedRate(values["base_rate"], values["wearout_start"], times, rates, table["final_slope"])
    return model.RisingRate(**{key: values[key] for key in (*_RATE_KEYS, "rate_exponent")})


def problem(values: Values) -> tuple[model.Rate, float, float, float, float]:
    """ω(t), T, c_z, c_p and u: the leading arguments of the model's functions."""
    cost = model.net_replacement_cost(values["new_cost"], values["salvage_value"], values["labour_cost"])
    damage = values["damage"]
    if damage is None:
        damage = model.standby_damage(values["machine_cost"], values["fleet_size"], values["spare_machines"])
    return rate_of(values), values["check_interval"], cost, values["repair_cost"], damage


def recommend(values: Values, quick: bool = False) -> dict[str, Any]:
    rate, interval, cost, repair, damage = problem(values)
    best = model.cheapest_replacement(rate, interval, cost, repair, damage)
    baseline = model.never_replacing(rate, interval, repair, damage)
    age = None if math.isinf(best.replace_at) else best.replace_at
    found = {"replace_at": age, "checks": age and round(age / interval), "cost_rate": best.cost_rate}
    return found | {"baseline_cost_rate": baseline} | saving(best.cost_rate, baseline)


def answer(values: Values, fits: Mapping[str, Fit]) -> Answer:
    units, recommended, arguments = Units.of(values), recommend(values), problem(values)
    even = model.break_even(*arguments, values["fleet_size"])
    paper: dict[str, Any] = dict.fromkeys((*even._fields, "cost_rate"))
    recommended["saving_over_paper"] = None
    if math.isfinite(even.replace_at):
        # Replacements fall on checks, so the paper's time is costed at the nearest one.
        costs = model.cost_rates(*arguments, max(round(even.replace_at / values["check_interval"], 0), 1))[1]
        paper = even._asdict() | {"cost_rate": costs[-1]}
        recommended["saving_over_paper"] = saving(recommended["cost_rate"], costs[-1])["saving"]
    warnings = [*_warnings(values, recommended, units), *_beyond_the_table(values, paper, recommended, units)]
    return Answer(paper, recommended, _summary(values, paper, recommended, units), warnings)


def _summary(values: Values, paper: Values, recommended: Values, units: Units) -> str:
    cost = units.rate(recommended["cost_rate"])
    if recommended["replace_at"] is None:
        rate = rate_of(values)
        flat = "the data show no clear rise in its failure rate" if values["events"] else "its failure rate never rises"
        reason = (
            f"{flat}, so a new one is no better than an old one"
            if rate.final_rate <= rate.base_rate and paper["replace_at"] is None
            else "the failures that a replacement avoids cost less than the replacement"
        )
        return f"Do not replace the element preventively: {reason}. Repairing it costs {cost} for each machine."
    text = (
        f"Replace the element at an age of {units.time(recommended['replace_at'])}, after "
        f"{counted(recommended['checks'], 'check')}. Each machine then costs {cost}"
    )
    if recommended["saving_over_paper"]:
        share = percent(recommended["saving_over_paper"] / paper["cost_rate"])
        return f"{text}, {share} less than at the paper's break-even age of {units.time(paper['replace_at'])}."
    return f"{text}; never replacing it would in the end cost {units.rate(recommended['baseline_cost_rate'])}."


def _warnings(values: Values, recommended: Values, units: Units) -> list[str]:
    warnings, age, rate = [], recommended["replace_at"], rate_of(values)
    if values["fleet_size"] > 1:
        warnings.append(
            f"The paper's fleet rule counts the failures of {values['fleet_size']} elements against the price of one, "
            "which makes its payback time too short. The recommendation is worked out for one machine."
        )
    chance = model.failure_probability(rate(age or rate.wearout_start), values["check_interval"])
    if chance > 0.5:
        warnings.append(
            f"A failure between two checks is {percent(float(chance))} likely{' by the replacement age' * bool(age)}. "
            "The model counts at most one in each interval, so check more often or check the units of the rate."
        )
    return warnings


def _beyond_the_table(values: Values, paper: Values, recommended: Values, units: Units) -> list[str]:
    rate, age = rate_of(values), recommended["replace_at"]
    if not isinstance(rate, model.TabulatedRate):
        return []
    if age is None or age > rate.times[-1]:
        subject = "the decision"
    elif paper["replace_at"] is not None and paper["replace_at"] > rate.times[-1]:
        subject = "the paper's break-even age, though not the recommendation,"
    else:
        return []
    per = units._one_time_unit
    how = f"rising by {number(rate.final_slope)} per {per}" if rate.final_slope else "staying level"
    return [
        f"The table of rates ends at {units.time(rate.times[-1])}, and {subject} rests on extrapolation: "
        f"beyond that age the rate is taken as {how}."
    ]
