"""The sentences and tables of a report's plan."""

import math
from collections.abc import Iterator

import numpy as np

from wearbook._studies.common.keys import Planned, Study
from wearbook._studies.common.plan import Forecast, Plan, planned_job
from wearbook._studies.common.wording import joined
from wearbook._text.markdown import Block, Exhibit, exhibit
from wearbook._text.words import counted, listed, number, percent

_SHOWN = 10
_TAKEN_AS_SERVING = {
    "lives": "A part counts as in service unless the table shows that it failed or was removed.",
    "events": "Each unit has the age at which its record ends. Its life left is the time to its next failure.",
    "readings": "Each part's plan uses its own readings. Parts that have reached the failure limit are left out.",
}


def plan_warnings(study: Study, plan: Plan | None) -> Iterator[str]:
    if plan and plan.next_stop_in is not None and getattr(study, "next_stop_in", None) is None:
        yield (
            f"The plan's dates and its forecast assume that all machines have their next scheduled stop in "
            f"{study.units.time(plan.next_stop_in)}. Give `next_stop_in` if that is wrong."
        )
    # The wear model has another use for a horizon.
    if not isinstance(study, Planned) or not study.horizon or study.model == "wear":
        return
    if not plan:
        yield "`horizon` has no effect, because no table shows units that are still in service."
    elif not plan.forecast:
        yield "`horizon` covers thousands of jobs on each unit, so there is no forecast. Use the long-run cost."


def _in_service(plan: Plan, noun: str) -> str:
    return f"Your data show {counted(plan.in_service, noun)} in service{f' on {plan.date_in(0)}' * bool(plan.today)}."


def _caption(rows: int) -> str:
    return f"The {_SHOWN} most urgent; plan.xlsx lists them all." if rows > _SHOWN else "The most urgent first."


def urgent_units(study: Planned, plan: Plan) -> Iterator[Block]:
    fleet, units, said = plan.fleet, study.units, [_in_service(plan, "unit")]
    jobs = {"replace": planned_job(vars(study)), "inspect": ("inspect", "inspection")}
    for action, (verb, _) in jobs.items():
        if due := fleet.number[(fleet.action == action) & (fleet.due_in == 0)].sum():
            said.append(f"{verb.capitalize()} {counted(due, 'unit')} now.")
    if (coming := fleet.due_in[(fleet.due_in > 0) & (fleet.due_in < np.inf)]).size:
        job = jobs[fleet.action[fleet.due_in == coming[0]][0]][1]
        said.append(f"The next {job} {'after that ' * (len(said) > 1)}is due in {units.time(coming[0])}.")
    elif len(said) == 1:
        said.append("No planned work is due.")
    yield " ".join([*said, *(_TAKEN_AS_SERVING[kind] for kind in study.tables)])
    yield _table(study, plan)
    if not study.horizon:
        yield "Give `horizon`, the period of the plan, to get each unit's risk and the fleet's work, spares and budget."


def next_stops(study: Planned, plan: Plan) -> Iterator[Block]:
    """The next stop of each of the most urgent machines."""
    units = study.units
    due = [each.ahead[0].due_in for each in plan.stops if each.ahead]
    said = [_in_service(plan, "machine")]
    if overdue := due.count(0):
        said.append(f"Stop {counted(overdue, 'machine')} now, or as soon as you can.")
    if plan.next_stop_in is not None:
        verb = "is assumed to be" if getattr(study, "next_stop_in", None) is None else "is"
        said.append(f"The next scheduled stop {verb} in {units.time(plan.next_stop_in)}.")
    yield " ".join(said if due else [*said, "No planned work is due."])
    rows = []
    for unit, ahead, if_stopped_now in plan.stops[:_SHOWN]:
        due_in, parts = ahead[0] if ahead else (math.inf, [])
        rows.append([unit, _when(plan, due_in), listed(parts, 20) or "none", listed(if_stopped_now, 20) or "none"])
    when = "Next stop" if plan.today else f"Next stop in ({units.time_label})"
    yield exhibit(
        ["Machine", when, "Replace then", "If the machine fails today, also replace"], rows, _caption(plan.in_service)
    )
    if not study.horizon:
        yield "Give `horizon`, the period of the plan, to get the fleet's work, spares and budget."


def spares_by_part(study: Planned, work: Forecast) -> Iterator[Block]:
    if parts := work.get("parts"):
        headings = ["Part", "Expected use", f"Enough, with {percent(study.confidence)} confidence"]
        caption = "Each part needs its own safety margin, so these stocks add up to more than the total above."
        yield exhibit(headings, [list(each.values()) for each in parts], caption)


def _when(plan: Plan, due_in: float) -> str | float:
    return "never" if math.isinf(due_in) else (plan.date_in(due_in) or due_in) if due_in else "now"


def _table(study: Planned, plan: Plan) -> Exhibit:
    time, fleet, rows = study.units.time_label, plan.fleet, []
    headings = ["Unit", f"Age ({time})", "Next job", "Due on" if plan.today else f"Due in ({time})"]
    headings += [f"Life left ({time})", f"{percent(study.uncertainty_level)} interval"]
    headings += [f"Risk in {study.units.time(study.horizon)}"] if study.horizon else []
    shown = (each[:_SHOWN].tolist() for each in fleet)
    for unit, count, age, action, due_in, risk, lives, _ in zip(*shown, strict=True):
        name, (low, median, high) = unit + f" (×{count:,.0f})" * (count > 1), lives
        action = planned_job(vars(study))[0] if action == "replace" else action
        row = [name, age, action, _when(plan, due_in), median, f"{number(low, 2)} to {number(high, 2)}", _chance(risk)]
        rows.append(row[: len(headings)])
    if not np.isnan(fleet.reading).any():
        headings.insert(2, f"Last reading{f' ({study.units.reading_unit})' * bool(study.units.reading_unit)}")
        rows = [[*row[:2], number(last, 4), *row[2:]] for row, last in zip(rows, fleet.reading.tolist(), strict=False)]
    note = f"Life left{' and risk assume' if study.horizon else ' assumes'} that no planned work is done."
    note += " The figures allow for the uncertainty of the fit." * bool(study.resamples)
    return exhibit(headings, rows, f"{_caption(fleet.unit.size)} {note}")


def _chance(risk: float) -> str:
    return "over 99%" if risk > 0.99 else "under 0.1%" if risk < 0.001 else f"{number(100 * risk, 2)}%"


def work_ahead(study: Planned, work: Forecast) -> str:
    units, job = study.units, planned_job(vars(study))[1]

    def about(count: float, noun: str) -> str:
        return counted(float(f"{round(count, 2):.{2 if count < 100 else 3}g}"), noun)

    jobs = [about(work["failures"], "failure")]
    jobs += [about(work["planned"], f"planned {job}")] * (study.model != "inspection")
    jobs += [about(work["inspections"], "inspection")] * bool(work["inspections"])
    return (
        f"If you follow this advice, expect {joined(jobs)} in the next {units.time(study.horizon or 0)}, at a cost of "
        f"{units.money(work['cost'])}. With {percent(study.confidence)} confidence, {counted(work['spares'], 'spare')} "
        f"and a budget of {units.money(work['budget'])} are enough. One spare is a part or a repair kit, for a failure "
        f"or a planned {job}. The spares and the budget allow for bad luck, and for the uncertainty of the fit."
    )
