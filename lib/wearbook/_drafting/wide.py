"""Draft tables of readings and warranty returns, which may have a column for each unit, time or period."""

import re

import numpy as np

from wearbook._drafting import dates, jobs, units
from wearbook._drafting.ages import find_age
from wearbook._drafting.column import Column
from wearbook._drafting.draft import Draft
from wearbook._drafting.headers import mentions
from wearbook._evidence.returns.columns import is_period
from wearbook._tables.cells import ERROR_CELL
from wearbook._tables.files.grid import cell_text
from wearbook._tables.number_columns import read_block
from wearbook._tables.summaries.labels import is_statistic, is_total, pattern
from wearbook._tables.summaries.search import Block
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.units import split_unit
from wearbook._tables.wide import are_dates, header_number, header_times, summary_series
from wearbook._text.words import listed

_IN_A_SERIES = re.compile(r"(?i)^\d|^(new|initial|start|final|end)$")


def draft_readings(draft: Draft) -> None:
    dates.restate_dates(draft)
    headers = draft.cells.grid.headers
    is_time = date_readings if are_dates(headers) else header_number
    timed = [each for each in (*draft.spare(), *draft.all("reading")) if is_time(each.header)]
    if timed and not draft.get("time", "date") and not draft.named("time"):
        draft.need("unit", [each for each in draft.spare() if each not in timed and not each.numbers_the_rows][:1])
        if is_time is date_readings:
            draft.take("installed")
        _take_block(draft, "reading", timed, "each header is a time")
        return
    end = dates.latest_date(draft)
    has_age = any(each.kind not in ("date", "hour") for each in filter(None, [draft.get("time"), *draft.named("time")]))
    if not end or (has_age and "date" not in draft):
        find_age(draft)
        end = None
    if not (moment := end or draft.get("time")):
        return
    numbers = [each for each in draft.spare() if each is not end and not _is_aside(draft, each) and each.kind != "date"]
    numbers = [each for each in numbers if each not in draft.named("time")]
    is_long = draft.get("unit") or draft.named("unit") or len([*draft.all("reading"), *draft.named("reading")]) == 1
    if is_long or ("reading" not in draft and _names_rows(draft, numbers, moment)):
        draft.take("reading")
        numbers = [each for each in numbers if each in draft.spare()]
        measured = [each for each in numbers if each.says("reading")]
        fractions = [each for each in numbers if not each.could_name and not each.says("cost")]
        if "reading" not in draft and (measured or fractions):
            draft.need("reading", measured or fractions)
        units.find_machines(draft, moment)
        draft.need("reading")
        if parts := jobs.find_named_parts(draft):
            draft.give("position", parts)
    else:
        block = [each for each in _without_summaries(draft, numbers) if each.header]
        _take_block(draft, "reading", block, "each seems to be one unit")
    if end:
        dates.take_dates(draft, dates.first_date(draft, end), end)


def _names_rows(draft: Draft, numbers: list[Column], moment: Column) -> bool:
    """Whether some column gives the unit of each row, as a word or a whole number."""
    if len(numbers) > 1 and {pattern(each.header) for each in numbers} in ({"a9"}, {"9"}, {"A"}):
        return False
    moves = np.diff(moment.values())
    starts_again = moment.repeats > 0 or ((moves > 0).any() and (moves < 0).any())
    for column in (each for each in draft.spare() if each.could_name and not _is_aside_by_name(each)):
        others = [each for each in numbers if each is not column]
        recur = 1 < column.size <= column.codes.size / 2 and column.codes.all()
        if others and (recur or moment.repeats):
            wear = others[0].values()
            drops = len(others) < 3 and (wear % 1 > 0).any() and (np.diff(wear) < -np.ptp(wear) / 10).any()
            if starts_again or (len(others) == 1 if column.kind == "text" else drops):
                return True
    return False


def draft_returns(draft: Draft) -> None:
    draft.need("shipped", [])
    if "shipped" not in draft:
        return
    draft.take("cohort")
    first = next(iter(draft.spare()), None)
    if draft.wants("cohort") and first and first.place < draft.cells.place("shipped"):
        draft.give("cohort", first, "it comes first")
    cohort = draft.get("cohort")
    dated = [each for each in draft.columns if is_period(each.header) and each.place not in draft.cells.ignored]
    dated = [each for each in dated if not draft.cells.role(each.place)]
    found = [bool(role in draft or draft.named(role)) for role in ("age", "returns")]
    if all(found) or (cohort and cohort.repeats) or (any(found) and not dated):
        for role in ("cohort", "age", "returns"):
            draft.need(role, [])
    elif not draft.get("by_age", "by_period"):
        numbers = [each for each in draft.spare() if each.header and not _is_aside(draft, each)]
        periods = dated or _without_summaries(draft, numbers)
        # Empty columns at the end are periods still to come.
        periods = [each for each in periods if each.place <= max((at.place for at in periods if at.size), default=-1)]
        role = "by_age" if periods and _are_ages(draft, periods) else "by_period"
        _take_block(draft, role, periods, "the table is a Nevada chart")
    counts = draft.all("returns", "by_age", "by_period")
    if any(mentions(text, "cumulative") for text in (*draft.cells.grid.remarks, *(each.header for each in counts))):
        moves, age = np.diff([each.values() for each in counts], axis=0), draft.get("age")
        moves = np.diff(counts[0].values())[np.diff(age.values()) > 0] if age and counts else moves
        if (moves >= 0).any() and not (moves < 0).any():
            draft.ask(
                "the returns are labelled cumulative. Give each period's own, and remove that word.", about=counts
            )


def _are_ages(draft: Draft, periods: list[Column]) -> bool:
    """Whether the columns are ages, which fill each row from the left. Calendar periods start later in each row."""
    if not all(header_number(each.header) for each in periods):
        return False
    places = [each.place for each in periods]
    ages, counts = np.array(header_times(draft.cells, places)), read_block(draft.cells, places)
    filled, column, step = ~np.isnan(counts), np.arange(len(places)), np.arange(len(counts))[:, None]
    staircase = len(counts) > 1 and not (counts[column < step] > 0).any()
    if ages[0] > (np.diff(ages).min() if len(ages) > 1 else 1) or (staircase and not filled[1, 0]):
        return False
    unreached = column + step >= max(counts.shape)
    if staircase and filled.all():
        draft.ask(
            "the columns could be ages or calendar periods. Give them the role by_age or by_period.", about=periods
        )
    elif filled.all() and unreached.sum() > 1 and not counts[unreached].any():
        draft.ask(
            "the zeros that end the later cohorts could be periods with no returns, or future periods. Empty the "
            "cells of future periods. If all were observed, list the columns under by_age in `columns`.",
            about=periods,
        )
    elif filled.all() and unreached.any() and not counts[unreached].any():
        draft.cells.warn("the zeros that end the later cohorts count as observed periods. Empty any future ones.")
    return True


def _is_aside(draft: Draft, column: Column) -> bool:
    """Whether a column of a wide table is clearly not a unit or period: it has words, totals, limits or row numbers."""
    texts = map(cell_text, draft.cells.grid.columns[column.place])
    numbers = (re.match(r"[-−+]?[.,]?\d", text) or ERROR_CELL.fullmatch(text) for text in texts)  # or failed formulas
    return _is_aside_by_name(column) or column.numbers_the_rows or not any(numbers)


def _is_aside_by_name(column: Column) -> bool:
    return column.says("aside") or is_total(split_unit(column.header)[0])


def _without_summaries(draft: Draft, columns: list[Column]) -> list[Column]:
    if len(columns) < 3:
        return columns
    values = np.array([each.values() for each in columns])
    found = summary_series(draft.cells, [each.header for each in columns], values)
    if titles := [columns[at].title for at in sorted(found)]:
        draft.cells.note(f"Left out as totals: column{'s' * (len(titles) > 1)} {listed(titles)}.")
    draft.cells.ignored |= {columns[at].place for at in found}
    return [each for at, each in enumerate(columns) if at not in found]


def _take_block(draft: Draft, role: str, block: list[Column], why: str) -> None:
    """Give the block its role. Then check the other columns, so that a mistyped header does not drop one silently."""
    if role in draft:
        return
    if not block:
        return draft.ask(f"no column holds {draft.kind}. Add one, or name it with columns: {{{role}: YOUR HEADER}}.")
    draft.give(role, block, why)
    places = [each.place for each in block]
    for column in (each for each in draft.spare() if not _is_aside(draft, each) and each.kind != "date"):
        header, is_beside = column.header, column.place - 1 in places or column.place + 1 in places
        match = is_beside and Block(np.array([each.values() for each in block])).match(column.values())
        if column.place in draft.cells.ignored or is_statistic(header) or (match and match.chance < 0.3):
            continue
        is_alike = not header or _IN_A_SERIES.search(header) or (column.place > places[-1] and header[-1].isdigit())
        if places[0] < column.place < places[-1] or (is_beside and is_alike):
            draft.ask(
                f"column {column.title} holds numbers, but its header is unlike those beside it. "
                "Correct the header, or add the column to `ignore`.",
                about=[column, *block],
            )
        elif not draft.is_named(column):
            draft.cells.warn(f"column {column.title} holds numbers, but was not read. Check its header.")
