"""Find the column of ages, and decide whether it holds whole lives or cumulative meter readings."""

from typing import Literal

import numpy as np

from wearbook._drafting.column import Column, sample_of, steps, unevenness
from wearbook._drafting.draft import Draft
from wearbook._drafting.headers import UNKNOWN, VAGUE
from wearbook._drafting.units import recurring_names
from wearbook._evidence.common.clock import run_on
from wearbook._evidence.common.codes import FAILURES, Meaning
from wearbook._tables.cells import Array, grouped
from wearbook._tables.values.units import DAYS, days_in, plain, time_unit_of

_Verdict = Literal["meter", "life", "neither", "unknown"]
_FEWEST_ROWS = 8
_LONG_FIRST_GAP = 2.5  # a first reading is too large for one life if it is this many times the later gaps
_SURELY_IN_ORDER = 6  # so many steps in one direction are unlikely for times between failures


def unit_of(draft: Draft, column: Column) -> str:
    return next(filter(time_unit_of, (draft.cells.unit(column.place), *plain(column.header).split())), "")


def _in_another_unit(draft: Draft, column: Column, unit: str | None) -> bool:
    ours, theirs = time_unit_of(unit or ""), time_unit_of(unit_of(draft, column))
    return bool(ours and (ours != theirs if theirs else column.says("distance") and ours[1] in DAYS))


def find_age(draft: Draft) -> None:
    """Find the column of ages in a table that has no dates."""
    if not draft.wants("time"):
        return
    amounts = [each for each in draft.spare("number") if not each.numbers_the_rows and set(each.names) - {"0", "1"}]
    taken = [each for each in amounts if draft.is_named(each) or each.says("cost", "order", "unit", "group")]
    amounts = [each for each in amounts if each not in taken or min(each.rank("time"), each.rank("lasted")) < UNKNOWN]
    amounts = [each for each in amounts if not (each.has_few_values and each.holds_tags and each.repeats > each.size)]
    in_unit = [each for each in amounts if not _in_another_unit(draft, each, draft.cells.time_unit)] or amounts
    worded = [each for each in in_unit if each.rank("time") < UNKNOWN or each.says("time", "life", "meter")]
    # A job takes a few hours, and far less than a life.
    has_jobs = draft.options.renewed_value or any(each.says("people", "order", "status") for each in draft.spare())
    sizes = {each: np.nanmedian(each.values()) for each in amounts}
    longest = max(in_unit if has_jobs else worded, key=sizes.__getitem__, default=None)
    short = [each for each in amounts if longest and 0 < sizes[each] < min(48, sizes[longest] / 10)]
    jobs = [each for each in short if each.says("job length")]
    named = dict.fromkeys([*draft.named("time"), *(each for each in amounts if each.rank("time") < VAGUE)])
    if not (found := [each for each in named if each not in jobs]):
        likely = [each for each in worded if each not in jobs]
        likely = [longest, *likely] if longest and likely and set(likely) <= set(short) else likely
        others = [each for each in in_unit if not each.says("job length", "count")]
        return draft.need("time", likely or others, by_header=False)
    found = [each for each in found if plain(each.header).split()[0] != "duration"] or found
    found = [each for each in found if not _in_another_unit(draft, each, draft.cells.time_unit)] or found
    best, *others = found
    others = [each for each in others if not _in_another_unit(draft, each, unit_of(draft, best) or None)]
    draft.give("time", best)
    rivals = [each for each in others if draft.cells.texts(each.place) != draft.cells.texts(best.place)]
    draft.choose("time", [best, *rivals])


def find_age_beside_dates(draft: Draft, start: Column | None, end: Column) -> None:
    """Prefer a column of operating hours to calendar time, if the hours are consistent with the dates."""
    stated, unit = draft.get("time"), time_unit_of(draft.cells.time_unit or "")
    counts_use = bool(unit and DAYS.get(unit[1], 0) < 1)  # a study in hours seldom means calendar hours
    found = [each for each in draft.free() if counts_use or each.rank("time") < UNKNOWN or each.says("life")]
    found = [each for each in found if each.kind == "number" or (each.kind == "text" and each in draft.named("time"))]
    found = [each for each in found if not each.says("cost", "order", "quantity") and each.rank("entry") == UNKNOWN]
    found = [each for each in found if not _in_another_unit(draft, each, draft.cells.time_unit)]
    found = [stated] if stated else found * draft.wants("time")
    verdicts = {each: _verdict(draft, each, start, end) for each in sorted(found, key=lambda each: each.rank("time"))}
    named = [each for each in verdicts if each is stated or each.rank("time") < UNKNOWN]
    named += [each for each in verdicts if each not in named and each.says("meter", "life", "time")]
    meters = [each for each in verdicts if verdicts[each] == "meter"]
    lives = [each for each in named if verdicts[each] == "life" and (draft.kind == "lives" or each is stated)]
    lives += [each for each in named if verdicts[each] == "unknown" and (each is stated or each.rank("time") < UNKNOWN)]
    if likely := [each for each in named if each in meters or each in lives] or meters:
        draft.cells.places.pop("time", None)
        if (best := likely[0]) in meters:
            draft.give("meter", best, "it rises with the dates on each unit")
        else:
            is_checked = verdicts[best] == "life" and draft.kind == "lives" and "unit" in draft
            draft.give("lasted" if is_checked and np.bincount(draft.places()).max() > 1 else "time", best)
        draft.choose("time", [each for each in likely if each.rank("time") == best.rank("time")])
        if best not in named and unit and unit[1] in DAYS:
            draft.ask(
                f"column {best.title} rises on each unit, like an hour meter. To use its hours, set "
                f"{draft.key('meter', best)}. To use calendar time, set {draft.key('date', end)}.",
                about=[best, end],
            )
        return
    for column in (each for each in named if verdicts[each] == "neither"):
        is_life = column.says("life") or (column.rank("time") < UNKNOWN and not column.says("job length", "meter"))
        if column is stated or is_life:
            draft.ask(
                f"the numbers in column {column.title} disagree with the time between the dates. To take the ages "
                "from the dates, add the column to `ignore`. If the column is right, set "
                f"{draft.key('lasted' if draft.kind == 'lives' else 'meter', column)}.",
                about=[column, end, *filter(None, [start])],
            )
        elif column.rank("time") < UNKNOWN:
            draft.assume(f"Ages come from the dates, because column {column.title} does not agree with them", "columns")
    draft.cells.places.pop("time", None)


def _verdict(draft: Draft, column: Column, start: Column | None, end: Column) -> _Verdict:
    places = draft.places(*(each for each in draft.free() if each.says("position")))
    rows = sample_of(places)
    units, days, values = places[rows], end.values(rows), column.values(rows)
    if "unit" not in draft and (start or not column.says("meter", "job length")) and draft.kind == "lives":
        units = np.arange(rows.size)
    day = days_in(unit_of(draft, column) or draft.cells.time_unit or "")
    moves, overall = steps(units, days, values), steps(np.zeros(rows.size), days, values)
    if column.rank("time") == UNKNOWN and not column.says("meter", "time"):
        # A meter rises within each unit only. A job number rises through the whole table.
        falls_overall = (overall < 0).sum() > 0.2 * (overall > 0).sum()
        rises = (moves > 0).sum() >= max(_FEWEST_ROWS, 0.95 * moves.size) and falls_overall
    else:
        rises = (moves < 0).sum() <= 0.1 * moves.size and (moves > 0).sum() >= (1 if column.says("meter") else 4)
    if rises and not (column.says("life") and draft.kind == "lives"):
        return "neither" if day and np.median(moves) * day > 2 * np.median(steps(units, days)) + 1 else "meter"
    order, begins = grouped(units, days)
    before = np.where(begins, np.nan, np.roll(days[order], 1))[np.argsort(order)]
    spans = days - (np.fmax(before, start.values(rows)) if start else before)
    known = np.isfinite(spans + values) & (spans > 0)
    if not known.any():
        return "unknown"
    spans, values = spans[known], values[known]
    can_tell = known.sum() >= _FEWEST_ROWS and unevenness(spans) > 0.15 and np.ptp(values) > 0
    likeness = np.min(np.corrcoef(np.argsort(np.argsort([spans, values])))) if can_tell else np.nan
    share = values * day / (spans + 1) if day else np.full(spans.size, np.nan)
    too_short = (np.median(share) < 0.02 if day else column.says("job length")) and not likeness > 0.7
    disagrees = likeness < (0.6 if column.says("job length") else 0.25) or too_short or (share > 1.1).mean() > 0.2
    return "neither" if disagrees else "life"


def tell_meter_from_lives(draft: Draft) -> None:
    """For units with several rows and no dates, decide from the rows' order and codes, or else ask the user."""
    time, named, is_stated = draft.get("time"), draft.get("unit"), "time" not in draft.reasons
    unit = named if (named and named.repeats) or "unit" in draft.stated else recurring_names(draft)
    if not time or not unit or "date" in draft or (is_stated and draft.options.ignore is not None):
        return
    places = np.where(unit.codes > 0, draft.places() if unit is named else unit.codes, -1 - np.arange(unit.codes.size))
    rows = sample_of(places)
    units, values, survived = places[rows], time.values(rows), ~draft.rows_meaning(*FAILURES)[rows]
    gaps, turns = steps(units, values), steps(units, rows.astype(float), values)
    if not gaps.size:
        return
    order, first = grouped(units, values, survived)
    last = np.roll(first, -1)
    sizes, overall = np.unique(units, return_counts=True)[1], np.diff(values)
    in_order = ((turns >= 0).all() or (turns <= 0).all()) and (turns != 0).mean() > 0.5
    is_sorted = (overall >= 0).all() or (overall <= 0).all()
    tops = order[last & ~first]
    rises = np.diff(values[order], prepend=0)
    early, late = np.median(rises[np.roll(first & ~last, 1)]), np.median(rises[last & ~first])
    event = draft.get("event")  # even if no code has a meaning yet, one code may end every unit
    closing = event.codes[rows] == event.codes[rows[tops[0]]] if event and survived.all() else survived
    signs = [
        in_order and not is_sorted and np.log(sizes).sum() > np.log(200),  # this order is unlikely by chance
        closing[tops].all() and closing.mean() ** tops.size < 0.005 and (gaps > 0).mean() > 0.9,  # units end in service
        gaps.size >= 10 and unevenness(gaps) < min(0.6, 0.75 - 1.2 / np.sqrt(gaps.size)),  # steps too even for lives
    ]
    # In sorted lives, the first value is much larger than the steps, or the steps grow towards the longest life.
    steady = gaps.size >= 20 and np.median(values[order][first]) < 1.3 * np.median(gaps) and late < 1.3 * early
    alike = steady and sizes.mean() >= 3 and not survived.any()
    is_whole = time.says("life") or "count" in draft or "entry" in draft
    runs_on = not is_whole and sum(signs) + (signs[0] and alike) + time.says("meter") * (1 + (unit is named)) > 1
    if unit is not named:
        if not runs_on and (is_whole or not signs[0]):
            return
        draft.cells.places.pop("unit", None)
        draft.give("unit", unit, "its names recur")
    if runs_on:
        return draft.move("time", "meter", "its values are cumulative")
    is_thin = in_order and unit.rank("unit") < UNKNOWN and gaps.size >= rows.size / 4 and not is_stated
    if not is_whole and (any(signs) or is_thin):
        draft.ask(
            f"units have several rows, so column {time.title} is ambiguous. If each row gives a whole life, set "
            f"{draft.key('lasted', time)}. If the values are cumulative, like a meter, set {draft.key('meter', time)}.",
            about=[time],
        )
    draft.move("time", "lasted", "")
    if is_stated:
        del draft.reasons["lasted"]


def find_origin(draft: Draft) -> None:
    """Propose `counted_from`, which says where a log's meter or ages start from."""
    column = draft.get("meter") or (draft.get("time") if draft.kind == "events" and "date" not in draft else None)
    if not column or draft.options.counted_from:
        return
    rows = sample_of(draft.places())
    units, values, renews = draft.places()[rows], column.values(rows), draft.rows_meaning(Meaning.RENEWED)[rows]
    failed, turns = draft.rows_meaning(Meaning.FAILED)[rows], steps(units, rows.astype(float), values)
    draft.keys["counted_from"] = "new"
    if draft.kind == "lives":
        closed = failed | renews | draft.rows_meaning(Meaning.CENSORED, Meaning.FITTED, Meaning.STARTED)[rows]
        if _began_late(units[closed], values[closed], (failed | renews)[closed]):
            draft.keys["counted_from"] = "unknown"
            draft.cells.warn("the meters had run long before the log, so lives count from each unit's first row.")
            draft.assume(f"The meter in column {column.title} had run before the log began", "counted_from")
    elif 2 * min((turns < 0).sum(), (turns > 0).sum()) >= max(renews.sum() - np.unique(units).size, 1) and (
        renews.any() and run_on(units, values, renews) is not None
    ):
        draft.keys["counted_from"] = "renewal"
        draft.assume(f"The times in column {column.title} start again after each renewal", "counted_from")
    elif "date" not in draft:
        turns = steps(units[failed], rows[failed].astype(float), values[failed])
        unordered = (turns > 0).any() and (turns < 0).any()
        if column.says("between") and (unordered or turns.size < _SURELY_IN_ORDER):
            draft.keys["counted_from"] = None
            draft.ask(
                "the header suggests time between failures, but each row needs the unit's age. Replace the times "
                "with their running total. If they are ages already, set counted_from: new."
            )
        elif unordered:
            draft.cells.warn(
                "the failures are not in order of time. If these are times between failures, replace them with their "
                "running total."
            )


def _began_late(units: Array, values: Array, removal: Array) -> bool:
    """Whether the first readings of the meters are too large to be a single life."""
    order, begins = grouped(units, values)
    gaps, removal = np.diff(values[order], prepend=0), removal[order]
    first, later = values[order][begins & removal], gaps[~begins & removal & (gaps > 0)]
    if not first.size or not later.size:
        return False
    beyond = first.max() > _LONG_FIRST_GAP * later.max() and later.size >= 10
    beyond |= (first.size / (first.size + later.size)) ** (first > 1.1 * later.max()).sum() < 0.005
    return bool(beyond or np.median(first) > _LONG_FIRST_GAP * np.quantile(later, 0.75))
