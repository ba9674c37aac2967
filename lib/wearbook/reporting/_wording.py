"""The sentences and rows that every report builds from its numbers."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from wearbook._result import Result
from wearbook._words import number, percent, shown
from wearbook.errors import InputError
from wearbook.fitting._replay import advises_safe_limit
from wearbook.inputs._schemas import Study
from wearbook.solve import _answers

_CHANGE = 0.2
# Result key -> what to call it, and which of the study's units it has.
_NAMES = {
    "replace_at": ("replacement age", "time_label"),
    "interval": ("inspection interval", "time_label"),
    "inspection_interval": ("inspection interval", "time_label"),
    "control_limit": ("control limit", "reading_unit"),
    "reliability": ("best reliability", ""),
    "current_reliability": ("present reliability", ""),
    "cost_rate": ("cost", "rate_label"),
    "cost": ("cost", "money_label"),
}
_RANDOM_KEYS = ("seed", "resamples", "uncertainty_level")


def _name_and_unit(result: Result, key: str) -> tuple[str, str]:
    name, unit = _NAMES.get(key, (key.replace("_", " "), ""))
    if key == "replace_at" and result.inputs.get("policy") == "block":
        name = "time between replacements"
    return name, getattr(result.units, unit) if unit else ""


def key_label(result: Result, key: str) -> str:
    name, unit = _name_and_unit(result, key)
    return name.capitalize() + (f"\n({unit})" if unit else "")


def how_sure(result: Result) -> str:
    if result.uncertainty is None:
        basis = "The fitted values are" if result.fit else "No field data were given, so the inputs are"
        return f"{basis} taken as exact. The sensitivity chart shows what an error in each would change."
    ranges = []
    for key, bounds in result.uncertainty.items():
        if not isinstance(bounds, tuple) or key in result.inputs or bounds[0] is None:
            continue
        (name, unit), (low, high) = _name_and_unit(result, key), bounds
        if high is None:
            ranges.append(f"the {name} is anything from {number(low)} {unit}".rstrip() + " to never")
            continue
        digits = 3 if number(low) != number(high) or low == high else 5
        span = number(low) if low == high else f"between {number(low, digits)} and {number(high, digits)}"
        ranges.append(f"the {name} is {span} {unit}".rstrip())
    opening = "For the model's own optimum," if advises_safe_limit(result.inputs, result.recommended) else "How sure:"
    text = f"{opening} with {percent(result.uncertainty.level)} confidence, {'; '.join(ranges)}."
    if (never := result.uncertainty.get("probability_never")) is not None:
        step = 1 / result.uncertainty.resamples
        extremes = {0: f"below {percent(step)}", 1: f"above {percent(1 - step)}"}
        text += f" The chance that prevention does not pay at all is {extremes.get(never, percent(never))}."
    return text + " These figures allow for scatter in the data, not for wrong costs or a wrong model."


def sensitivity_cases(result: Result) -> tuple[list[str], list[dict[str, Any]]]:
    """The result keys worth charting, and for each input what is recommended when it is lower and higher."""
    model, values = _answers(result.model), result._values
    cases = []
    for key in model.SENSITIVE:
        # A table of rates sets the costs itself; the keys read off it serve only the paper's method.
        if values.get(key) and not ("rates" in result._fits and key in result._fits["rates"].parameters):
            case: dict[str, Any] = {"input": key}
            for side, factor in (("lower", 1 - _CHANGE), ("higher", 1 + _CHANGE)):
                try:
                    case[side] = model.recommend({**values, key: values[key] * factor})
                except InputError:
                    case[side] = None
            cases.append(case)
    outcomes = [result.recommended, *(case[side] for case in cases for side in ("lower", "higher") if case[side])]
    keys = [
        key
        for key in model.DECISIONS
        if key in _NAMES and values.get(key) is None and any(outcome.get(key) is not None for outcome in outcomes)
    ]
    cases.sort(key=lambda case: -_swing(case, keys[-1], result.recommended[keys[-1]]))
    return keys, cases


def _swing(case: Mapping[str, Any], key: str, base: float) -> float:
    return max((abs(case[side][key] - base) for side in ("lower", "higher") if case[side]), default=0.0)


def sensitivity_sentence(result: Result, keys: Sequence[str], cases: Sequence[Mapping[str, Any]]) -> str:
    """The last key is the cost, and the first case moves it most."""
    cost, decision = result.recommended[keys[-1]], _answers(result.model).DECISIONS[0]
    text = "Each input was changed by 20% either way, and the decision made again."
    if cost:
        swing = percent(_swing(cases[0], keys[-1], cost) / cost)
        text += f" The cost depends most on `{cases[0]['input']}`, which moves it by up to {swing}."
    never = result.recommended[decision] is None
    turning = [
        f"`{case['input']}`"
        for case in cases
        if any(case[side] and (case[side][decision] is None) != never for side in ("lower", "higher"))
    ]
    if turning:
        text += f" Such a change in {' or '.join(turning)} makes prevention {'start' if never else 'stop'} paying."
    if "inspection_interval" in keys and "control_limit" in keys:
        text += " Limit and interval go together: several pairs cost nearly the same, so both can jump at once."
    if refused := [f"`{case['input']}`" for case in cases if not (case["lower"] and case["higher"])]:
        text += f" The model has no answer for one change in {' and '.join(refused)}."
    return text


def input_rows(result: Result, schema: type[Study]) -> list[dict[str, str]]:
    """Every value that the answer used: given, left at its default, or fitted."""
    fitted = {key for fit in result._fits.values() for key in fit.parameters}
    units, rows = result.units, []
    labels = {"time": units.time_unit, "money": units.currency, "reading": units.reading_unit}
    for key, field in schema.model_fields.items():
        value = result._values[key]
        if value is None or key in ("model", "name", "time_unit", "currency", "reading_unit", *_RANDOM_KEYS):
            continue
        origin = "fitted" if key in fitted and result.inputs.get(key) != value else "given"
        if origin == "given" and key not in result._values["given"]:
            if not value or isinstance(value, str) or key in ("confidence", "spare_machines"):
                continue  # a default that plays no part
            origin = "default"
        unit = str(field.json_schema_extra["unit"]) if isinstance(field.json_schema_extra, dict) else ""
        unit = _labelled(unit, labels)
        if key in result._tables:
            value = result._tables[key].file  # a report travels, and the folder may be private
        text = f"{shown(value, 4 if origin == 'fitted' else 12)} {unit}".strip()
        meaning = re.split(r"; |, (?:from|in place of|as) ", field.description or "")[0]  # the rest is how to write it
        rows.append({"Key": f"`{key}`", "Meaning": meaning, "Value": text, "Source": origin})
    return rows


def _labelled(unit: str, labels: Mapping[str, str]) -> str:
    """money/time as EUR/h. Nothing for a pure number, or where the study gives no label."""
    quantities = re.findall("|".join(labels), unit)
    if not quantities or not all(labels[quantity] for quantity in quantities):
        return ""
    return re.sub("|".join(labels), lambda quantity: labels[quantity[0]], unit)
