"""Find the columns with the dates of jobs, installation and removal."""

import numpy as np

from wearbook._drafting.column import Column, combined, sample_of, steps
from wearbook._drafting.draft import Draft
from wearbook._drafting.headers import UNKNOWN, VAGUE
from wearbook._tables.date_columns import could_be_dates


def restate_dates(draft: Draft) -> None:
    """Treat the time column as a date column if it holds dates."""
    for column in filter(None, [draft.get("time"), *draft.named("time")]):
        beside_dates = ("installed" in draft or draft.named("installed")) and draft.cells.time_unit in (None, "days")
        if column.kind == "number" and beside_dates and could_be_dates(column.values()):
            column.kind = "date"
    if (time := draft.get("time")) and time.kind == "date" and "date" not in draft:
        draft.move("time", "date", "it holds dates")


def latest_date(draft: Draft) -> Column | None:
    """The column with each job's date. Prefer one that varies between rows, has a date's header, and is latest."""
    if stated := draft.get("date", "removed"):
        return stated
    # A column with a date's header may be empty, or hold dates that cannot be read.
    named = [each for role in ("date", "removed") for each in draft.named(role) if each.kind == "text"]
    dates = [*draft.free("date"), *(each for each in named if not each.size or each.names[0][0].isdigit())]
    dates = [each for each in dates if not _says_installed(each) or (each.says("start") and len(dates) == 1)]
    most = max((each.size / max(each.size + each.repeats, 1) for each in dates), default=0)
    paired = "installed" in draft or any(map(_says_installed, draft.named("installed")))

    def evidence(column: Column) -> tuple[float, ...]:
        ends_a_life = paired and draft.kind == "lives" and column.rank("removed") < UNKNOWN
        named = min(column.rank("date"), column.rank("removed"), column.rank("time"))
        days = np.nan_to_num(column.values())
        varies = 3 * column.size >= most * (column.size + column.repeats)
        hints = varies, not column.says("other date"), ends_a_life, -named, column.says("finish") - column.says("start")
        return *hints, days[days > 0].mean() if days.any() else 0

    return max(dates, key=evidence, default=None) if draft.wants("date") or draft.wants("removed") else None


def first_date(draft: Draft, end: Column) -> Column | None:
    """The column with the date of installation. A job's start date is different: it is close to the job's end."""
    if not draft.wants("installed"):
        return draft.get("installed")
    rows = sample_of(draft.places())
    ends = end.values(rows)
    gaps = steps(draft.places()[rows], ends) if "unit" in draft else np.array([])
    found = []
    for column in (each for each in dict.fromkeys([*draft.named("installed"), *draft.free("date")]) if each is not end):
        spans = ends - column.values(rows)
        spans = spans[np.isfinite(spans)]
        is_short = (gaps > 0).sum() >= 3 and spans.size and np.median(spans) < 0.2 * np.median(gaps[gaps > 0])
        is_earlier = spans.size and (spans >= 0).mean() > 0.9 and np.median(spans) > 1
        is_start = column in draft.named("installed") and (column.kind == "date" or column.rank("installed") < VAGUE)
        if _says_installed(column) or (not is_short and (is_start or (is_earlier and not column.says("other date")))):
            found.append(column)
    return min(found, key=lambda each: (not _says_installed(each), each.rank("installed")), default=None)


def _says_installed(column: Column) -> bool:
    return column.says("installed") or (column.rank("installed") < UNKNOWN and not column.says("start"))


def take_dates(draft: Draft, start: Column | None, end: Column) -> None:
    """Give the date columns their roles. In a log, `end` is a job's date; in a table of lives, a removal date."""
    if start and "installed" not in draft:
        draft.give("installed", start, "" if _says_installed(start) else "its dates come long before the others")
    if "removed" in draft and not start:
        draft.move("removed", "date", "there is no date of installation")
    elif not draft.get("date", "removed"):
        is_removal = start and draft.kind == "lives" and _ends_own_life(draft, start, end)
        is_named = min(end.rank("date"), end.rank("removed")) < UNKNOWN or end.says("date")
        draft.give("removed" if is_removal else "date", end, "" if is_named else "it holds dates")
    if "date" in draft and len(hours := [each for each in draft.named("time") if each.kind == "hour"]) == 1:
        draft.give("time", hours[0], "it holds the time of day")


def _ends_own_life(draft: Draft, start: Column, end: Column) -> bool:
    if "date" in draft.stated or "removed" in draft.stated:
        return "date" in draft.stated
    parts = [each for each in draft.free() if each.says("position")]
    lives = combined(draft.places(*parts), start.codes)
    shared = "unit" in draft and combined(lives, end.codes).max() > lives.max()
    says_removed = end.rank("removed") < UNKNOWN or end.says("removed")
    has_jobs = draft.options.renewed_value or any(each.says("order", "start") for each in draft.spare())
    if shared and says_removed and not has_jobs:
        doubt = "rows share a unit and its date of installation"
    elif "unit" not in draft and not says_removed and end.rank("date") < UNKNOWN:
        doubt = "no column names the units"
    else:
        return not shared and (says_removed or (end.rank("date") == UNKNOWN and start.repeats <= end.codes.size / 2))
    draft.ask(
        f"{doubt}. If each row replaces the previous part, set {draft.key('date', end)}. If each row is a separate "
        f"part, set {draft.key('removed', end)}.",
        about=[end],
    )
    return not shared
