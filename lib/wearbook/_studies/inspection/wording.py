"""The inspection model's sentences."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from wearbook._studies.common.question import Quantity, rank_against
from wearbook._studies.common.wording import against
from wearbook._studies.inspection.answer import AgeingMachine, InspectionAnswer
from wearbook._studies.inspection.keys import Inspection
from wearbook._text.markdown import Block, Heading, exhibit
from wearbook._text.records import frozen
from wearbook._text.words import number, percent

rank = partial(rank_against, "never inspecting")


def quantities(study: Inspection) -> list[Quantity]:
    interval = Quantity("interval", "inspection interval", study.units.time_label, is_age=True)
    return [interval, Quantity("cost_rate", "cost", study.units.rate_label)]


def summary(answer: InspectionAnswer) -> str:
    study, recommended, units = answer.study, answer.recommended, answer.study.units
    if recommended["interval"] is None:
        life = answer.law.life.mean() if isinstance(answer.law, AgeingMachine) else 1 / answer.law.failure_rate
        worth = units.money(study.downtime_cost * life)
        return (
            f"Do not inspect: an overhaul costs {units.money(study.overhaul_cost)}, and the machine's work in a mean "
            f"life is worth only {worth}. Leaving a failed machine idle costs {units.rate(study.downtime_cost)}."
        )
    text = f"Inspect every {units.time(recommended['interval'], answer.digits('interval'))}"
    if recommended["capped"] and (cap := study.max_failure_probability):
        text += f", the longest interval that keeps the chance of failure within {percent(cap)}"
    cost, digits = recommended["cost_rate"], answer.digits("cost_rate", study.downtime_cost)
    gain = against(units, cost, study.downtime_cost, "never inspecting", 3)
    return f"{text}. That costs {units.rate(cost, digits)}, {gain}."


def warnings(answer: InspectionAnswer) -> Iterator[str]:
    study, paper, recommended, units = answer.study, answer.paper, answer.recommended, answer.study.units
    series, exact = paper["interval"], paper["exact_interval"]
    if math.isinf(series):
        yield "The paper's formula gives no interval for these costs."
    elif math.isinf(exact):
        yield f"The paper's formula gives {units.time(series)}, but the paper's own cost L has no minimum."
    elif abs(series / exact - 1) > 0.1:
        yield (
            f"The paper's formula gives {units.time(series)}, {percent(abs(series / exact - 1))} away from the "
            f"minimum that it approximates ({units.time(exact)})."
        )
    if recommended["capped"] and (recommended["saving"] or 0) < 0:
        yield "Meeting `max_failure_probability` costs more than never inspecting."
    if recommended["interval"] and study.diagnosis_time + study.service_time > recommended["interval"] / 2:
        yield "An inspection and a service take more than half an interval, but the model assumes that they are short."


def failures(answer: InspectionAnswer) -> Iterator[Block]:
    if (chance := answer.recommended["failure_probability"]) is not None:
        yield f"At the recommended interval, {percent(chance)} of intervals end in a failure."


def schedule(answer: InspectionAnswer) -> Iterator[Block]:
    if not (found := answer.recommended.get("schedule")):
        return
    units, ages = answer.study.units, found["ages"]
    if found["saving_fraction"] < 0.005:
        yield "The failure rate changes with age, but uneven intervals would save almost nothing."
        return
    yield Heading("A schedule that follows the machine's age")
    yield (
        "If you can keep track of each machine's age since its last overhaul, inspect less often where failure is "
        f"unlikely and more often where it is likely. That costs {units.rate(found['cost_rate'])}, "
        f"{percent(found['saving_fraction'])} less than a fixed interval."
    )
    places = np.unique(np.geomspace(1, len(ages), 14).round().astype(int))
    rows = [(int(n), ages[n - 1], ages[n - 1] - (ages[n - 2] if n > 1 else 0)) for n in places]
    headings = "Inspection", f"At age ({units.time_label})", f"Since the last ({units.time_label})"
    yield exhibit(headings, rows, "Some of the inspections; result.json lists them all." * (len(rows) < len(ages)))


def comparison(answer: InspectionAnswer) -> Iterator[Block]:
    best, paper, units = answer.recommended, answer.paper, answer.study.units
    rows = [
        ("Recommended: lowest corrected cost" + ", within the failure limit" * best["capped"], best["interval"]),
        ("Paper: its square-root formula", paper["interval"]),
        *((f"Paper: the series to order {row['order']}", row["interval"]) for row in paper["higher_orders"]),
        ("Paper: exact minimum of its cost L", paper["exact_interval"]),
    ]
    yield exhibit(("Method", f"Interval ({units.time_label})"), frozen(rows))
    if (cost := paper["cost_rate"]) is None:
        verdict = "For these costs the paper's formula gives no interval."
    elif cost < best["cost_rate"]:
        verdict = f"The paper's interval would cost {units.rate(cost)}, but makes a failure too likely."
    elif cost < best["cost_rate"] * 1.005:
        verdict = "The paper's interval would cost about the same as our answer."
    else:
        extra = percent(cost / best["cost_rate"] - 1) if best["cost_rate"] else "much"
        verdict = f"The paper's interval would cost {units.rate(cost)}, {extra} more than our answer."
    yield (
        f"{verdict} The paper's formula is the first term of a series, and its cost counts a service even in intervals "
        "that end in a failure. We use the same six costs, but correct the chance of a service and the downtime. We "
        f"then find the exact minimum{', for the fitted distribution' * isinstance(answer.law, AgeingMachine)}."
    )


def tolerance(answer: InspectionAnswer) -> Iterator[Block]:
    limit, margin, units = answer.paper["limit"], answer.paper["tolerance"], answer.study.units
    if limit is not None and margin is not None:
        yield Heading("The reading at which to service")
        yield (
            f"Service the machine when an inspection reads {units.reading(limit)} or more. That leaves a margin of "
            f"{units.reading(margin)} to the critical value. A new machine can use up this margin between its first "
            f"and second inspections, if wear grows as time to the power {number(answer.study.wear_exponent)}."
        )


PASSAGES = (failures, schedule, comparison, tolerance)
