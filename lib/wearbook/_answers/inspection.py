"""The inspection model's result and sentences."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from wearbook._answers import Answer, Values, saving
from wearbook._words import Units, percent
from wearbook.fitting._fit import Fit
from wearbook.models import inspection as model

DECISIONS = ("interval", "cost_rate")
SENSITIVE = tuple(field.name for field in fields(model.Machine) if field.name != "downtime_fraction")
_HIGHER_ORDERS = (3, 4, 5, 6)


def machine_of(values: Values) -> model.Machine:
    return model.Machine(**{field.name: values[field.name] for field in fields(model.Machine)})


def recommend(values: Values, quick: bool = False) -> dict[str, Any]:
    best = model.best_interval(machine_of(values), values["max_failure_probability"])
    never = math.isinf(best.interval)
    return {
        "interval": None if never else best.interval,
        "cost_rate": best.cost_rate,
        "failure_probability": None if never else -math.expm1(-values["failure_rate"] * best.interval),
        "capped": best.capped,
        "baseline_cost_rate": values["downtime_cost"],
    } | saving(best.cost_rate, values["downtime_cost"])


def answer(values: Values, fits: Mapping[str, Fit]) -> Answer:
    machine, recommended = machine_of(values), recommend(values)
    interval = float(model.maclaurin_interval(machine))
    paper: dict[str, Any] = {
        "interval": interval,
        "exact_interval": model.exact_interval(machine),
        "higher_orders": [{"order": n, "interval": model.series_interval(machine, n)} for n in _HIGHER_ORDERS],
        "cost_rate": model.cost_rate(machine, interval) if math.isfinite(interval) else None,
        "tolerance": None,
        "limit": None,
    }
    if values["critical_value"] is not None:
        tolerance = model.anticipatory_tolerance(values["critical_value"], values["wear_exponent"], values["run_in"])
        paper |= {"tolerance": tolerance, "limit": values["critical_value"] - tolerance}
    return Answer(paper, recommended, _summary(values, recommended), _warnings(values, paper, recommended))


def _summary(values: Values, recommended: Values) -> str:
    units = Units.of(values)
    baseline = units.rate(values["downtime_cost"])
    if recommended["interval"] is None:
        worth = units.money(values["downtime_cost"] / values["failure_rate"])
        return (
            f"Do not inspect: the work done in a mean life is worth {worth}, no more than the "
            f"{units.money(values['overhaul_cost'])} that an overhaul costs. Leaving the machine to fail and stand "
            f"costs {baseline}."
        )
    text = f"Inspect every {units.time(recommended['interval'])}"
    if recommended["capped"]:
        text += (
            f", the longest interval that holds the chance of failure to {percent(values['max_failure_probability'])}"
        )
    text += f". That costs {units.rate(recommended['cost_rate'])}"
    if recommended["saving"] > 0:
        return f"{text}, {percent(recommended['saving_fraction'])} less than the {baseline} lost by never inspecting."
    return f"{text}, against the {baseline} lost by never inspecting."


def _warnings(values: Values, paper: Values, recommended: Values) -> list[str]:
    units, warnings = Units.of(values), []
    series, exact = paper["interval"], paper["exact_interval"]
    if math.isinf(series):
        warnings.append("The paper's formula has no real value for these costs.")
    elif math.isinf(exact):
        warnings.append(
            f"The paper's formula gives {units.time(series)}, but its cost L has no minimum to approximate."
        )
    elif abs(series / exact - 1) > 0.1:
        warnings.append(
            f"The paper's formula gives {units.time(series)}, {percent(abs(series / exact - 1))} away from the "
            f"minimum that it approximates ({units.time(exact)})."
        )
    if recommended["capped"] and recommended["saving"] < 0:
        warnings.append("Meeting `max_failure_probability` costs more than leaving the machine to stand.")
    if recommended["interval"] and values["diagnosis_time"] + values["service_time"] > recommended["interval"] / 2:
        warnings.append(
            "A diagnosis and a service take more than half an interval; the model takes such stops as short."
        )
    return warnings
