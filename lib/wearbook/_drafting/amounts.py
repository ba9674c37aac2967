"""Find counts, entry ages and bounds: columns of numbers that would change the answer."""

import re

import numpy as np

from wearbook._drafting.column import Column
from wearbook._drafting.draft import Draft
from wearbook._drafting.headers import EXACT, VAGUE, mentions
from wearbook._evidence.common.codes import FAILURES
from wearbook._tables.cells import Array
from wearbook._tables.values.units import plain, same_unit, time_unit_of
from wearbook._text.words import listed, quoted


def find_count(draft: Draft) -> None:
    """Find the count column. Ask if it may be something else: spare parts used, a frequency in Hz, or row numbers."""
    if not (found := draft.named("count")):
        return
    column, unit = found[0], draft.get("unit")
    counts, doubt = column.values(np.arange(column.codes.size)), ""
    if draft.kind == "lives" and draft.is_log and column.rank("count") != EXACT:
        return  # a row of a log is one replacement
    if not re.fullmatch(r"|pcs|units|n|шт|ед|ea|each|pieces|count", plain(draft.cells.unit(column.place))) or (
        column.rank("count") == VAGUE and _are_serial_numbers(counts)
    ):
        doubt = "may not be the number of units"
    elif (counts > 1).any() and "date" in draft and column.says("quantity"):
        doubt = "may count failures, or the spare parts that one job took"
    elif (counts > 1).any() and not draft.is_log and unit and unit.repeats <= unit.size / 10:
        is_serial = unit.rank("unit") < VAGUE or unit.says("unit") or column.says("quantity")
        doubt = f"is above 1 on a row that has its own name in column {unit.title}" * bool(
            is_serial and unit.codes[counts > 1].any()
        )
    if doubt:
        draft.ask_role("count", column, doubt)
    else:
        draft.take("count")


def check_passed_over(draft: Draft) -> None:
    """Ask about unused columns of numbers that could be a count, an entry age, a lower bound or survivors."""
    survived, age = ~draft.rows_meaning(*FAILURES), draft.get("time", "lasted", "lower", "meter")
    is_lives_log = draft.kind == "lives" and draft.is_log
    for column in (each for each in draft.spare("number") if not each.says("cost") and not each.numbers_the_rows):
        values = column.values()
        if age and "date" not in draft:
            is_earlier = ((values > 0) & (values < age.values())).any() and (values > age.values()).mean() < 0.1
        else:
            is_earlier = not age and (values > 0).any() and np.nanmin(values) < 20_000
        is_new = column not in draft.named("count") and not is_lives_log
        suspicions = {
            "count": is_new and _could_count(column, values, survived[: values.size] & (draft.kind == "lives")),
            "entry": (column.says("entry") or (column.says("at first") and column.says("time"))) and is_earlier,
            "lower": column.says("lower") and is_earlier and "time" in draft,
        }
        for role in (role for role, is_likely in suspicions.items() if is_likely and draft.wants(role)):
            if role == "count":
                draft.give(role, column, "it holds small whole numbers")
            also = " and name the upper bound too" * (role == "lower")
            draft.ask_role(role, column, "would change the answer if it were used", also)
        flags, alive = np.nan_to_num(values), survived[: values.size]
        if column.says("survivors") and flags.any() and (flags != alive).any() and (flags != ~alive).any():
            draft.ask(
                f"column {column.title} was not used, and would change the answer. If it is the number of survivors, "
                "give them rows of their own, with event 0 and a count. If not, add it to `ignore`.",
                about=[column],
            )


def _are_serial_numbers(values: Array) -> bool:
    """Whether whole numbers are all different, and are either nearly consecutive or all large and of similar size."""
    if values.size < 4 or np.unique(values).size < values.size:
        return False
    return bool(np.median(np.diff(np.sort(values))) == 1 or values.min() >= max(1000, values.max() / 10))


def _could_count(column: Column, values: Array, survived: Array) -> bool:
    header, given = plain(column.header.replace("#", " number ")), values[~np.isnan(values)]
    if not given.size or (given < 0).any() or (given == 1).all() or (given % 1).any() or _are_serial_numbers(given):
        return False
    if mentions(header, "mass or count"):
        return bool(given.min() <= 2)
    if (mentions(header, "count") or header.endswith(" size")) and not mentions(header, "names a thing", "of one unit"):
        only_counts = all(mentions(word, "count", "beside a count") for word in header.split())
        if only_counts or re.match(r"(n|no|num|number|count|qty) (of|obs)", header):
            return True
    if given.min() == 1 and (mentions(header, "quantity") or (header == "no" and (given == 1).sum() > 1)):
        return True
    # With any header, a count is likely if it is usually 1 for failures and 10 or more for survivors.
    if given.size < values.size or survived.all() or not survived.any() or given.min() < 1:
        return False
    return bool(np.median(values[~survived]) == 1 and np.median(values[survived]) >= 10)


def check_units_by_row(draft: Draft) -> None:
    """Check a column that gives each row's unit of measure."""
    cells, timed = draft.cells, [role for role in draft.cells.places if draft.cells.holds[role] == "time"]
    for column in (each for each in draft.columns if each.says("units")):
        units = {same_unit(text): text for text in sorted(column.names)} if column.size < 10 else {}
        is_time = all(map(time_unit_of, column.names))
        if not units or None in units or (is_time and not timed) or column.place in cells.ignored:
            continue
        if len(units) > 1 and (is_time or "reading" in draft):
            draft.ask(
                f"column {column.title} gives the units {listed(map(quoted, units.values()))}. Convert all the rows "
                "to one unit, or pick the rows of one unit with `where`.",
                about=[column],
            )
        elif is_time and "reading" not in draft:
            own = draft.all("meter", "lasted", "time", "lower", "age", "entry", *timed)
            cells.check_time_unit(cells.unit(own[0].place), f"column {own[0].title}")
            cells.check_time_unit(column.names[0], f"by column {column.title}, the time")
