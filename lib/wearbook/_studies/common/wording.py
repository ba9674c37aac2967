"""The sentences and rows that every report builds from its numbers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wearbook._evidence.common.codes import WORDED, Meaning
from wearbook._studies.common.answer import AnyAnswer
from wearbook._studies.common.question import AnyQuestion, Quantity
from wearbook._studies.common.result import Result
from wearbook._studies.common.sensitivity import CHANGE, Case
from wearbook._studies.common.uncertainty import Spread
from wearbook._text.words import Units, counted, number, percent, quoted, shown, with_unit

# An age beyond this multiple of the greatest age in the data is an extrapolation, and gets a warning.
FAR_BEYOND = 1.5
_RANDOM_KEYS = ("seed", "resamples", "uncertainty_level")


def joined(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def against(units: Units, cost: float, baseline: float, name: str, digits: int) -> str:
    """As in "20% less than running to failure (5 EUR per h)"."""
    change = f"{percent(abs(1 - cost / baseline))} " if baseline else ""
    return f"{change}{'less' if cost <= baseline else 'more'} than {name} ({units.rate(baseline, digits)})"


def doubts(question: AnyQuestion, answer: AnyAnswer, spread: Spread) -> Iterator[str]:
    """Warnings that the data may not support the decision."""
    units, ages = answer.study.units, [each.key for each in question.quantities(answer.study) if each.is_age]
    age = answer.recommended[ages[0]] if ages else None
    seen = max((each.fit.observed_up_to or 0 for each in answer.fitted), default=0)
    if age and seen and age > FAR_BEYOND * seen:
        yield (
            f"The decision, {units.time(age)}, lies far beyond the data: {number(age / seen, 2)} times "
            f"the greatest age observed ({units.time(seen)}). It is an extrapolation of the fitted model."
        )
    if spread.lost and spread.intervals is None:
        yield "The data are too few to say how sure the decision is. Treat it as a first guess."
    elif spread.lost > 0.02:
        yield f"{percent(spread.lost)} of the resamples gave no answer, so the intervals are probably too narrow."


def how_sure(question: AnyQuestion, result: Result) -> str:
    if result.current and result.current.doubt == "shutdowns":  # the headline gives no advice
        return ""
    if result.uncertainty is None:
        unfitted = "Nothing was fitted" if result.read_as else "No field data were given"
        basis = "The fitted values are" if result.fit else f"{unfitted}, so the inputs are"
        return f"{basis} treated as exact. The sensitivity chart shows the effect of an error in each of them."
    answer, ranges = question.answer_in(result), []
    for quantity in question.quantities(answer.study):
        low, high = result.uncertainty.get(quantity.key, (None, None))
        if quantity.key in result.inputs or low is None:
            continue
        first, last = (quantity.text(end or low, answer.digits(quantity.key)) for end in (low, high))
        if high is None:
            span = f"anything from {first} to never"
        else:
            same_unit = f" {quantity.unit}" * last.endswith(f" {quantity.unit}")
            span = first if first == last else f"between {first.removesuffix(same_unit)} and {last}"
        ranges.append(f"the {quantity.name}{' of this advice' * (quantity.name == 'cost')} is {span}")
    text = f"How sure: with {percent(result.uncertainty.level)} confidence, {'; '.join(ranges)}."
    if (never := result.uncertainty.get("probability_never")) is not None:
        chance = "over 99%" if never < 0.01 else "under 1%" if never > 0.99 else percent(1 - never, 2)
        text += f" The chance that any preventive work pays is {chance}."
    return text + " These ranges include the uncertainty of the fit, but not errors in the costs or the records."


def todays_cost(result: Result) -> str:
    if not (current := result.current) or current.doubt == "shutdowns":  # today's cost is then not known
        return ""
    units, cost = result.units, current.cost_rate
    advice = f" The advice costs {units.rate(result.recommended.cost_rate)}."
    if current.source == "stated":
        return f"According to the model, today's practice costs {units.rate(cost)} for each unit.{advice}"
    note = " Neither figure is discounted." if result.inputs.get("discount_rate") else advice
    return (
        f"At this study's prices, the jobs in the log cost {units.rate(cost)} for each unit. According to the model, "
        f"today's practice costs {units.rate(current.fitted_cost_rate)} in the long run.{note}"
    )


def by_the_year(question: AnyQuestion, result: Result) -> str:
    best, units = result.recommended, result.units
    if not best.get("cost_per_year") or result.current:  # the headline has the saving that matters
        return ""
    saving, text = question.rank(vars(result)), f"That is {units.money(best.cost_per_year)} a year for each unit"
    if not saving.amount or saving.amount < 0:
        return f"{text}."
    saved = units.money(saving.amount * best.cost_per_year / best.cost_rate)
    return f"{text}, and saves {saved} a year against {saving.against}."


def sensitivity_sentence(
    question: AnyQuestion, answer: AnyAnswer, free: Sequence[Quantity], cases: Sequence[Case]
) -> str:
    cost, decision = answer.recommended[free[-1].key], question.quantities(answer.study)[0].key
    text = f"Each input was raised and lowered by {percent(CHANGE)}, and the best decision was found again."
    if cost:
        swing = percent(cases[0].swing(free[-1].key, cost) / cost)
        text += f" The cost depends most on the `{cases[0].input}`, which changes it by up to {swing}."
    never = answer.recommended[decision] is None
    turning = [f"`{case.input}`" for case in cases if any((each[decision] is None) != never for each in case.outcomes)]
    if turning:
        effect = "starts to save money" if never else "no longer saves money"
        text += f" With such a change in the {' or the '.join(turning)}, preventive work {effect}."
    if len(free) > 2:
        both = " and ".join(each.name.split()[-1] for each in free[:-1]).capitalize()
        text += f" {both} depend on each other. Several pairs cost nearly the same, so both can jump at once."
    if refused := [f"`{case.input}`" for case in cases if len(case.outcomes) < 2]:
        text += f" The model has no answer for one of the changes in {' and '.join(refused)}."
    return text


def life_rows(result: Result) -> list[dict[str, str]]:
    """Rows for B10 and the reliabilities, from the fit of lives or from each part's fit."""
    rows, units, heading = [], result.units, f"{percent(result.inputs.uncertainty_level)} interval"
    for fit in (each for each in getattr(result.fit, "parts", [result.fit]) if each and "b10" in each):
        name = f"B10 of {quoted(fit.part)}" if "part" in fit else "B10"
        figures: list[tuple[Any, ...]] = [(f"{name}: the age by which 10% fail", units.time, fit.b10, fit.b10_interval)]
        figures += [
            (f"Reliability at {units.time(at.age, 12)}", percent, at.value, at.interval)
            for at in fit.get("reliability", ())
        ]
        for figure, text, value, ends in figures:
            span = " to ".join("never" if end is None else text(end) for end in ends or ())
            rows.append({"Life figure": figure, "Estimate": text(value), heading: span or "not computed"})
    return rows


def codes_in_words(read_as: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{quoted(each['code'])} ({counted(each['rows'], 'row')}): {WORDED[Meaning[each['meaning'].upper()]]}"
        for each in read_as["codes"]
    )


def input_rows(answer: AnyAnswer) -> list[dict[str, str]]:
    """Every value that the answer used: given, left at its default, or fitted."""
    fitted = {key for each in answer.fitted for key in each.keys}
    idle = {key for each in answer.fitted for key in each.paper_only}
    files = {each.fit.table.kind: each.fit.table.file for each in answer.fitted}
    study, units, rows = answer.study, answer.study.units, []
    labels = {"time": units.time_unit, "money": units.currency, "reading": units.reading_unit}
    for key, field in type(study).model_fields.items():
        value = files.get(key, answer.value(key))  # only a table's name, because its folder may be private
        if value is None or key in ("model", "name", "author", "time_unit", "currency", "reading_unit", *_RANDOM_KEYS):
            continue
        given = study.gives(key) and (key not in fitted or getattr(study, key) == value)
        origin = "given" if given else "fitted" if key in fitted else "default"
        if origin == "default" and (not value or isinstance(value, str) or key in ("confidence", "spare_machines")):
            continue  # it has no effect
        unit = str(field.json_schema_extra["unit"]) if isinstance(field.json_schema_extra, dict) else ""
        digits, label = 3 if origin == "fitted" else 12, _labelled(unit, labels, units.one_time_unit)
        if isinstance(value, float):
            text = percent(value, digits) if unit == "probability" else with_unit(value, label, digits)
        else:
            text = f"{shown(value, digits)} {label}".strip()
        meaning = re.split(r"; |, (?:from|in place of|as) ", field.description or "")[0]  # the rest is how to write it
        origin += ", for the paper" * (key in idle)
        rows.append({"Key": f"`{key}`", "Meaning": meaning, "Value": text, "Source": origin})
    return rows


def _labelled(unit: str, labels: Mapping[str, str], one_time_unit: str) -> str:
    """Turn money/time into EUR per h. Empty for a pure number, or if the study does not name the unit."""
    quantities = re.findall("|".join(labels), unit)
    if not quantities or not all(labels[quantity] for quantity in quantities):
        return ""
    words = {"1/time": f"per {one_time_unit}", "/time": f" per {one_time_unit}", **labels}
    return re.sub("|".join(words), lambda quantity: words[quantity[0]], unit)
