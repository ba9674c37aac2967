"""The steps that draft a table of lives or events. Each step uses the results of the earlier ones."""

import copy

from wearbook._drafting import ages, amounts, dates, events, jobs, units
from wearbook._drafting.draft import Draft
from wearbook._drafting.headers import UNKNOWN


def draft_log(draft: Draft) -> None:
    """Call `find_event` first."""
    dates.restate_dates(draft)
    for role in ("meter", "lasted"):
        if not draft.get("meter", "lasted", "time", "date") and not draft.named("time"):
            draft.take(role)
    if _has_bounds(draft):
        draft.need("lower")
        draft.need("upper")
    elif not draft.get("lasted"):
        _find_times(draft)
    if not draft.is_log:
        units.find_names(draft)
        if not draft.get("removed") and (found := draft.named("removed")) and found[0].kind == "date":
            draft.give("removed", found[0])  # it shows which parts are still in place
        if parts := jobs.find_named_parts(draft) * ("unit" in draft):
            draft.give("position", parts)
    if draft.kind == "events" or not draft.is_log:
        draft.take("entry")
    amounts.find_count(draft)
    if when := draft.get("meter", "date", "time") if draft.is_log else None:
        jobs.find_order(draft, when)
    if "lower" not in draft:
        events.suspect_event(draft)
    events.find_failures(draft)
    if draft.kind == "lives":
        ages.tell_meter_from_lives(draft)
    events.find_other_meanings(draft)
    if when := draft.get("meter", "date", "time") if draft.is_log else None:
        jobs.find_order(draft, when)  # a meter may have been found only now
        jobs.find_parts(draft, when)
        jobs.check_for_retired_units(draft)
        ages.find_origin(draft)
        units.find_units_without_part(draft)
    else:
        events.check_other_codes(draft)
    amounts.check_passed_over(draft)


def _has_bounds(draft: Draft) -> bool:
    """Whether the lives are intervals, because the study says so or the headers suggest bounds more than a time."""
    has_both = all(role in draft or draft.named(role) for role in ("lower", "upper"))
    if not has_both or draft.get("meter", "lasted", "date"):
        return False
    if draft.get("lower", "upper", "time", "installed", "removed"):
        return bool(draft.get("lower", "upper"))
    if any(draft.named(role)[0].kind == "date" for role in ("lower", "upper")):
        return False
    bounds = max(draft.named(role)[0].rank(role) for role in ("lower", "upper"))
    time = min(draft.named("time"), key=lambda each: each.rank("time"), default=None)
    if time and time.rank("time") == bounds:
        draft.ask(
            f"the table has both a time column and lower and upper bounds. Choose with {draft.key('time', time)} or "
            f"{draft.key('lower', draft.named('lower')[0])}.",
            about=[time, *draft.named("lower"), *draft.named("upper")],
        )
    return bounds <= (time.rank("time") if time else UNKNOWN)


def _find_times(draft: Draft) -> None:
    end = dates.latest_date(draft)
    if not end:
        if "meter" not in draft:
            ages.find_age(draft)
        if draft.is_log:
            units.find_machines(draft, draft.get("meter", "time"))
        return
    # Hold back questions about the units. They are needed only if the table turns out to be a log.
    machines = copy.copy(draft)
    machines.questions, machines.assumed, machines.in_question = [], [], set()
    units.find_machines(machines, end)
    start = dates.first_date(draft, end)
    if not draft.get("meter", "date", "installed", "removed"):
        ages.find_age_beside_dates(draft, start, end)
    if "meter" in draft and draft.wants("date"):
        draft.give("date", end, "it shows the order of the readings")
    elif "meter" not in draft and ("date" in draft or not draft.get("time", "lasted")):
        dates.take_dates(draft, start, end)
    if draft.is_log:
        draft.questions[:0], draft.assumed[:0] = machines.questions, machines.assumed
        draft.in_question |= machines.in_question
    elif machines.questions:
        del draft.cells.places["unit"]
