"""Lives, given as ages, as intervals or as dates."""

from collections.abc import Collection, Sequence
from datetime import datetime

import numpy as np

from wearbook._evidence.common.columns import COUNT, DATE, ENTRY, EVENT, INSTALLED, POSITION, TIME, UNIT
from wearbook._evidence.common.event_codes import (
    confirm_no_event_column,
    confirm_no_other_codes,
    found_late,
    read_failures,
)
from wearbook._evidence.common.hints import COUNT_HINT, ENTRY_HINT, LOWER_HINT, SURVIVORS_HINT, confirm_counts
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.lives.log import read_log
from wearbook._evidence.lives.repeats import is_log, names_of
from wearbook._evidence.lives.serving import still_serving
from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.date_columns import days_per_unit, read_dates
from wearbook._tables.headers import VAGUE, Column, rank
from wearbook._tables.number_columns import read_numbers, require_whole
from wearbook._tables.table import Layout
from wearbook._tables.values.dates import day_number
from wearbook._tables.values.numbers import number_readings
from wearbook._text.words import counted, quoted

_COLUMNS = (
    TIME,
    DATE,
    EVENT,
    COUNT,
    ENTRY,
    Column(
        "lower",
        "lower bound, lower limit, lower time, interval start, last good, last inspected, нижняя граница, начало "
        "интервала | left, from, от",
        holds="time",
    ),
    Column(
        "upper",
        "upper bound, upper limit, upper time, interval end, found failed, верхняя граница, конец интервала | right, "
        "to, до",
        holds="time",
    ),
    INSTALLED,
    Column(
        "removed",
        "removal date, remove date, date removed, removed on, removal, end date, failure date, date failed, replaced,"
        " replacement date, дата снятия, дата отказа, дата замены, дата демонтажа, дата окончания, снят, снято | end,"
        " снятие, конец",
        holds="text",
    ),
    UNIT,
    POSITION,
    # These two settle whether the times in a unit's rows run on, or are each a whole life.
    Column("meter", "", holds="time"),
    Column("lasted", "", holds="time"),
)
_HINTS = (COUNT_HINT, ENTRY_HINT, LOWER_HINT, SURVIVORS_HINT)
_FORMS = (("time",), ("lower", "upper"), ("installed", "removed"))
_LOGS = (("date", "unit"), ("date", "event"), ("date", "installed"), ("removed", "unit"), ("meter",), ("lasted",))


def _read(cells: Cells[EventOptions]) -> Columns:
    """Gives lower, upper, entry and count, as `Lives` has them; which are `serving`; and any `name`."""
    columns = read_log(cells) if is_log(cells) else _row_per_part(cells)
    count, survived = columns["count"], np.isinf(columns["upper"])
    running = count[survived].sum()
    cells.note(f"The table holds {counted(count.sum() - running, 'failure')} and {counted(running, 'survivor')}.")
    return columns


def _row_per_part(cells: Cells[EventOptions]) -> Columns:
    count = _counts(cells)
    entry = np.zeros(len(count))
    if cells.has("entry"):
        entry = read_numbers(cells, "entry", blank=True)
        cells.note_rows("No entry age, so watched from new", np.isnan(entry))
        entry = np.nan_to_num(entry)
    lower, upper = {"time": _by_age, "lower": _by_interval, "installed": _by_date}[_form(cells)](cells, entry)
    confirm_no_other_codes(cells, upper == lower)
    cells.refuse(
        (upper == 0) & (count > 0),
        "a failure at age 0 fits no law of life. Give its true age, or delete the row if it was dead on arrival.",
    )
    cells.refuse(
        entry > lower,
        lambda at: (
            f"entry ({entry[at]:g}) is later than the unit's time ({lower[at]:g}). "
            "Both are ages: entry is the age at which observation began."
        ),
    )
    unused = (lower == 0) & np.isinf(upper)
    cells.note_rows("Left out for a count of 0", count == 0)
    cells.note_rows("Left out of the fit as still running at age 0, which says nothing of life", unused)
    if not ((count > 0) & ~unused).any():
        raise cells.error("no row below has both a count and an age above 0. Add the units' lives.")
    columns = {"lower": lower, "upper": upper, "entry": entry, "count": count, "row": cells.rows}
    columns["serving"] = np.isinf(upper) & still_serving(cells)
    if (names := names_of(cells)) is not None:
        columns["name"] = names
        cells.dividing.update(cells.candidates["unit"])
    return {name: values[count > 0] for name, values in columns.items()}


def _form(cells: Cells) -> str:
    """The first column of the form that the study names, or else of the one that the headers name best."""

    def doubt(names: tuple[str, ...]) -> int:
        if any(map(cells.is_given, names)):
            return 0
        return max(rank(cells.grid.headers[cells.candidates[name][0]], cells.columns[name]) or VAGUE for name in names)

    doubts = {names[0]: doubt(names) for names in _FORMS if all(name in cells for name in names)}
    if "time" in doubts and doubts.get("installed"):
        del doubts["installed"]  # hours run say more than the calendar does
    best = [name for name in doubts if doubts[name] == min(doubts.values())]
    if len(best) > 1:
        raise cells.error(
            f"the lives are given both by {best[0]} and by {best[1]}. Choose with columns: {{{best[0]}: YOUR HEADER}} "
            f"or columns: {{{best[1]}: YOUR HEADER}}."
        )
    return best[0]


def _counts(cells: Cells) -> Array:
    if not cells.has("count"):
        if "count" in cells:
            cells.warn("column 'N' seems only to number the rows. If it is the count, set columns: {count: N}.")
        return np.ones(len(cells.rows))
    count = read_numbers(cells, "count")
    confirm_counts(cells, count)
    require_whole(cells, count, "the count")
    return count


def _by_age(cells: Cells[EventOptions], entry: Array) -> tuple[Array, Array]:
    time = read_numbers(cells, "time")
    if "event" in cells:
        failed, (left, interval) = read_failures(cells, bounded=True), found_late(cells)
        cells.refuse(interval, "a failure in an interval needs both its ends. Give columns lower and upper for time.")
        cells.note_rows("Failed at some time before the one given", left)
        return np.where(left, np.minimum(entry, time), time), np.where(failed, time, np.inf)
    confirm_no_event_column(cells, "every row is a failure")
    return time, time


def _by_interval(cells: Cells[EventOptions], entry: Array) -> tuple[Array, Array]:
    lower = read_numbers(cells, "lower", blank=True, signed=True)
    upper = read_numbers(cells, "upper", blank=True, signed=True, infinite=True)
    # Programs that have no empty cell write -1 for an open end.
    lower, upper = np.where(np.isin(lower, (-1, -np.inf)), np.nan, lower), np.where(upper == -1, np.nan, upper)
    cells.refuse((lower < 0) | (upper < 0), "a bound is negative. Correct it, or leave it empty if there is none.")
    if "event" in cells:
        failed, (left, interval) = read_failures(cells, bounded=True), found_late(cells)
        cells.refuse(interval & (lower == upper), "the bounds of an interval are equal. Correct one of them.")
        cells.refuse(left & (lower > entry) & (lower < upper), "a failure before a time has two bounds. Keep one.")
        # One time may stand in either column, or in both.
        upper = np.where(left & np.isnan(upper), lower, upper)
        lower = np.where(left & (lower == upper), np.nan, np.where(~failed & np.isnan(lower), upper, lower))
    cells.refuse(np.isnan(lower) & ~np.isfinite(upper), "both bounds are empty. Give one, or delete the row.")
    cells.note_rows("No lower bound, so failed at some time before the upper", np.isnan(lower))
    cells.note_rows("No upper bound, so still running", ~np.isfinite(upper))
    lower, upper = np.where(np.isnan(lower), entry, lower), np.where(np.isnan(upper), np.inf, upper)
    cells.refuse(
        lower > upper,
        lambda at: (
            f"the lower bound ({lower[at]:g}) is above the upper ({upper[at]:g}). "
            "Correct it; leave the upper bound empty for a unit still running."
        ),
    )
    if "event" in cells:
        cells.refuse(
            np.where(failed, np.isinf(upper), np.isfinite(upper) & (upper > lower)),
            "the event and the bounds disagree. Give a failure its upper bound, and a running unit none.",
        )
        upper = np.where(failed, upper, np.inf)
    return lower, upper


def _by_date(cells: Cells[EventOptions], entry: Array) -> tuple[Array, Array]:
    first, last = cells.place("installed"), cells.place("removed")
    top = cells.texts(first)[0]
    if number_readings(top) and rank(cells.grid.headers[first], cells.columns["installed"]) == VAGUE:
        raise cells.error(
            f"column {cells.grid.title(first)} holds numbers such as {quoted(top)}, not dates. Say what they are with "
            "columns: {lower: ..., upper: ...} or columns: {entry: ..., time: ...}."
        )
    installed, removed = np.split(
        read_dates(cells, cells.grid.columns[first] + cells.grid.columns[last], cells.grid.rows * 2), 2
    )
    cells.refuse(np.isnan(installed), "the date of installation is empty. Fill it in, or delete the row.")
    in_place = np.isnan(removed)
    if "event" in cells:
        failed = read_failures(cells, may_be_blank=in_place)
        cells.refuse(failed & in_place, "a failure has no date of removal. Fill it in.")
    else:
        confirm_no_event_column(cells, "every removal is a failure")
        failed = ~in_place
    if until := cells.options.observed_until:
        end = cells.ends_on = day_number(datetime.fromisoformat(until))
        late = np.floor(np.fmax(installed, removed)) > end
        cells.refuse(late, f"a date is after observed_until ({until}). Correct one of them.")
        cells.note_rows(f"No date of removal, so still running on {until}", in_place)
        removed = np.where(in_place, np.maximum(end, installed), removed)
    else:
        cells.refuse(in_place, "there is no date of removal. If the unit still runs, set observed_until: YYYY-MM-DD.")
    cells.refuse(removed < installed, "the removal is before the installation. Correct the dates, or date_order.")
    age = (removed - installed) / days_per_unit(cells)
    cells.note(f"Ages are the calendar time between the dates, in {cells.time_unit or 'days'}.")
    return age, np.where(failed, age, np.inf)


def _is_header(found: Collection[str], _: Sequence[str]) -> bool:
    return any(set(names) <= set(found) for names in (*_FORMS, *_LOGS))


LIVES = Layout(
    "lives",
    _COLUMNS,
    _read,
    _is_header,
    "time and event; or lower and upper; or installed and removed; or unit, date and event",
    _HINTS,
)
