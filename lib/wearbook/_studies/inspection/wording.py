"""The inspection model's sentences."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from wearbook._studies.common.question import Quantity, rank_against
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
    baseline = units.rate(study.downtime_cost)
    if recommended["interval"] is None:
        life = answer.law.life.mean() if isinstance(answer.law, AgeingMachine) else 1 / answer.law.failure_rate
        worth = units.money(study.downtime_cost * life)
        return (
            f"Do not inspect: the work done in a mean life is worth {worth}, no more than the "
            f"{units.money(study.overhaul_cost)} that an overhaul costs. Leaving the machine to fail and stand "
            f"costs {baseline}."
        )
    text = f"Inspect every {units.time(recommended['interval'], answer.digits('interval'))}"
    if recommended["capped"] and (cap := study.max_failure_probability):
        text += f", the longest interval that holds the chance of failure to {percent(cap)}"
    text += f". That costs {units.rate(recommended['cost_rate'], answer.digits('cost_rate', study.downtime_cost))}"
    if (share := recommended["saving_fraction"] or 0) > 0:
        return f"{text}, {percent(share)} less than the {baseline} lost by never inspecting."
    return f"{text}, against the {baseline} lost by never inspecting."


def warnings(answer: InspectionAnswer) -> Iterator[str]:
    study, paper, recommended, units = answer.study, answer.paper, answer.recommended, answer.study.units
    series, exact = paper["interval"], paper["exact_interval"]
    if math.isinf(series):
        yield "The paper's formula has no real value for these costs."
    elif math.isinf(exact):
        yield f"The paper's formula gives {units.time(series)}, but its cost L has no minimum to approximate."
    elif abs(series / exact - 1) > 0.1:
        yield (
            f"The paper's formula gives {units.time(series)}, {percent(abs(series / exact - 1))} away from the "
            f"minimum that it approximates ({units.time(exact)})."
        )
    if recommended["capped"] and (recommended["saving"] or 0) < 0:
        yield "Meeting `max_failure_probability` costs more than leaving the machine to stand."
    if recommended["interval"] and study.diagnosis_time + study.service_time > recommended["interval"] / 2:
        yield "A diagnosis and a service take more than half an interval; the model takes such stops as short."


def failures(answer: InspectionAnswer) -> Iterator[Block]:
    if (chance := answer.recommended["failure_probability"]) is not None:
        yield f"At the recommended interval, {percent(chance)} of intervals end in a failure."


def schedule(answer: InspectionAnswer) -> Iterator[Block]:
    if not (found := answer.recommended.get("schedule")):
        return
    units, ages = answer.study.units, found["ages"]
    if found["saving_fraction"] < 0.005:
        yield "The failure rate changes with age, but a schedule that follows it would save next to nothing."
        return
    yield Heading("A schedule that follows the machine's age")
    yield (
        "If you can keep track of each machine's age since its last overhaul, inspect less often where failure is "
        f"unlikely and more often where it is likely. That costs {units.rate(found['cost_rate'])}, "
        f"{percent(found['saving_fraction'])} less than an even interval."
    )
    places = np.unique(np.geomspace(1, len(ages), 14).round().astype(int))
    rows = [(int(n), ages[n - 1], ages[n - 1] - (ages[n - 2] if n > 1 else 0)) for n in places]
    headings = "Inspection", f"At age ({units.time_label})", f"Since the last ({units.time_label})"
    yield exhibit(headings, rows, "Some of the inspections; result.json lists them all." * (len(rows) < len(ages)))


def comparison(answer: InspectionAnswer) -> Iterator[Block]:
    best, paper, units = answer.recommended, answer.paper, answer.study.units
    rows = [
        ("Recommended: lowest corrected cost" + ", within the cap" * best["capped"], best["interval"]),
        ("Paper: its square-root formula", paper["interval"]),
        *((f"Paper: the series to order {row['order']}", row["interval"]) for row in paper["higher_orders"]),
        ("Paper: exact minimum of its cost L", paper["exact_interval"]),
    ]
    yield exhibit(("Method", f"Interval ({units.time_label})"), frozen(rows))
    if (cost := paper["cost_rate"]) is None:
        verdict = "For these costs the paper's formula has no real value."
    elif cost < best["cost_rate"]:
        verdict = f"The paper's interval would cost {units.rate(cost)}, but makes a failure too likely."
    elif cost < best["cost_rate"] * 1.005:
        verdict = "The paper's interval would cost much the same as our answer."
    else:
        extra = percent(cost / best["cost_rate"] - 1) if best["cost_rate"] else "much"
        verdict = f"The paper's interval would cost {units.rate(cost)}, {extra} more than our answer."
    yield (
        f"{verdict} The paper's formula is the first term of a series, and its cost counts a service even in intervals "
        "that end in a failure. We keep its six costs, correct the chance of a service and the downtime, and minimise "
        "exactly" + (", under the law of life that was fitted." if isinstance(answer.law, AgeingMachine) else ".")
    )


def tolerance(answer: InspectionAnswer) -> Iterator[Block]:
    limit, margin, units = answer.paper["limit"], answer.paper["tolerance"], answer.study.units
    if limit is not None and margin is not None:
        yield Heading("The reading at which to service")
        yield (
            f"Service the machine when a diagnosis reads {units.reading(limit)} or more. That is "
            f"{units.reading(margin)} short of the critical value: the margin that a new machine, wearing as time to "
            f"the power {number(answer.study.wear_exponent)}, can use up between its first and second inspections."
        )


PASSAGES = (failures, schedule, comparison, tolerance)
