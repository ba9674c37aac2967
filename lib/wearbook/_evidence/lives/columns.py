"""Lives, given as ages, as intervals, as dates or as a log."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wearbook._evidence.common.clock import last_day
from wearbook._evidence.common.codes import FAILURES, Meaning, of_other_modes, read_meanings
from wearbook._evidence.common.history import names_of, read_history, read_parts
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._evidence.lives.factor_columns import read_factors
from wearbook._evidence.lives.log import lives_in
from wearbook._tables.cells import MISSING, Array, Cells, Columns
from wearbook._tables.date_columns import days_per_unit, read_spans
from wearbook._tables.number_columns import read_numbers, require_whole
from wearbook._text.words import counted, number

# The cells, and each row's entry age and meaning -> the bounds of its life, and whether the part may be in place.
# Dates also give the moment at which it was installed.
_Bounds = Callable[[Cells[EventOptions], Array, Array], tuple[Array, ...]]


def summary_of(columns: Columns) -> str:
    count, survived = columns["count"], np.isinf(columns["upper"])
    running, removed = count[columns["serving"]].sum(), count[survived & ~columns["serving"]].sum()
    others = f", {number(removed, 12)} removed without a failure" * bool(removed)
    return f"{counted(count[~survived].sum(), 'failure')}{others} and {number(running, 12)} still running"


def _log(cells: Cells[EventOptions]) -> Contents:
    columns, history = lives_in(cells, read_history(cells))
    return Contents(columns | read_factors(cells, columns, history), summary_of(columns), history)


def _row_per_part(bounds: _Bounds, cells: Cells[EventOptions]) -> Contents:
    """Gives lower, upper, entry and count, as `Lives` has them; which are `serving` or `planned`; any `name`."""
    what, whole = read_meanings(cells), cells
    if (ignored := what == Meaning.IGNORED).any() and not ignored.all():
        grid = replace(cells.grid.part(np.flatnonzero(~ignored).tolist()), notes=cells.grid.notes)
        cells, what, grid.warnings = replace(cells, grid=grid), what[~ignored], cells.grid.warnings
    count, entry = np.ones(what.size), np.zeros(what.size)
    if "count" in cells:
        count = read_numbers(cells, "count")
        require_whole(cells, count, "the count")
    if "entry" in cells:
        entry = read_numbers(cells, "entry", blank=True)
        cells.note_rows("No entry age, so watched from new", np.isnan(entry))
        entry = np.nan_to_num(entry)
    lower, upper, in_place, *born = bounds(cells, entry, what)
    whole.ends_on, other = cells.ends_on, of_other_modes(cells, np.isfinite(upper))
    upper = np.where(other, np.inf, upper)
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
    taken_out = other | np.isin(what, [Meaning.RENEWED, Meaning.RETIRED])
    columns["serving"] = np.isinf(upper) & ~taken_out & (in_place | (what == Meaning.RUNNING))
    columns["planned"] = np.isinf(upper) & (what == Meaning.RENEWED) & ~other.any()
    columns |= {"born": born[0]} if born else {}
    if "unit" in cells:
        unit = np.array(cells.texts(cells.place("unit")))
        columns["name"] = names_of(unit, read_parts(cells, unit))
    columns = {name: values[count > 0] for name, values in columns.items()}
    return Contents(columns | read_factors(cells, columns, None), summary_of(columns))


def _not_removed(cells: Cells) -> Array:
    if "removed" not in cells:
        return np.ones(len(cells.rows), bool)
    return np.array([text.casefold() in MISSING for text in cells.texts(cells.place("removed"))])


def _by_age(cells: Cells[EventOptions], entry: Array, what: Array) -> tuple[Array, Array, Array]:
    time, left = read_numbers(cells, "lasted" if "lasted" in cells else "time"), what == Meaning.LEFT
    cells.refuse(
        what == Meaning.INTERVAL, "a failure in an interval needs both its ends. Give columns lower and upper for time."
    )
    lower = np.where(left, np.minimum(entry, time), time)
    return lower, np.where(np.isin(what, FAILURES), time, np.inf), _not_removed(cells)


def _by_interval(cells: Cells[EventOptions], entry: Array, what: Array) -> tuple[Array, Array, Array]:
    lower = read_numbers(cells, "lower", blank=True, signed=True)
    upper = read_numbers(cells, "upper", blank=True, signed=True, infinite=True)
    # Programs that have no empty cell write -1 for an open end.
    lower, upper = np.where(np.isin(lower, (-1, -np.inf)), np.nan, lower), np.where(upper == -1, np.nan, upper)
    cells.refuse((lower < 0) | (upper < 0), "a bound is negative. Correct it, or leave it empty if there is none.")
    failed, left, interval = np.isin(what, FAILURES), what == Meaning.LEFT, what == Meaning.INTERVAL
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
    cells.refuse(
        np.where(failed, np.isinf(upper), np.isfinite(upper) & (upper > lower)) & ("event" in cells),
        "the event and the bounds disagree. Give a failure its upper bound, and a running unit none.",
    )
    return lower, np.where(failed, upper, np.inf), _not_removed(cells)


def _by_date(cells: Cells[EventOptions], entry: Array, what: Array) -> tuple[Array, ...]:
    until, end = cells.options.observed_until, last_day(cells)
    starts, ends, cells.ends_on = *(cells.grid.columns[cells.place(role)] for role in ("installed", "removed")), end
    installed, removed = read_spans(cells, starts, ends, cells.rows, cells.rows)
    cells.refuse(np.isnan(installed), "the date of installation is empty. Fill it in, or delete the row.")
    in_place, failed = np.isnan(removed), what == Meaning.FAILED
    cells.refuse(what >= Meaning.LEFT, "the time of failure is not known. Give ages in columns lower and upper.")
    cells.refuse(failed & in_place & ("event" in cells), "a failure has no date of removal. Fill it in.")
    if end:
        late = np.floor(np.fmax(installed, removed)) > end
        cells.refuse(late, f"a date is after observed_until ({until}). Correct one of them.")
        cells.note_rows(f"No date of removal, so still running on {until}", in_place)
        removed = np.where(in_place, np.maximum(end, installed), removed)
    else:
        cells.refuse(in_place, "there is no date of removal. If the unit still runs, set observed_until: YYYY-MM-DD.")
    cells.refuse(removed < installed, "the removal is before the installation. Correct the dates, or date_order.")
    age = (removed - installed) / days_per_unit(cells)
    cells.note(f"Ages are the calendar time between the dates, in {cells.time_unit or 'days'}.")
    # If no date of removal is empty, the day of the export stands in for those that would be.
    serving = in_place if in_place.any() else removed >= np.floor(end or removed.max())
    return age, np.where(failed & ~in_place, age, np.inf), serving, installed / days_per_unit(cells)


_OF_A_LOG = ("unit", "position", "event", "order", "mode", "count")
_OF_A_PART = ("unit", "position", "event", "mode", "count", "entry", "removed")
LIVES = Layout(
    "lives",
    (
        Form(("meter",), (*_OF_A_LOG, "date"), _log),
        Form(("date",), (*_OF_A_LOG, "installed", "time"), _log),
        Form(("lasted",), _OF_A_PART, partial(_row_per_part, _by_age)),
        Form(("time",), _OF_A_PART, partial(_row_per_part, _by_age)),
        Form(("lower", "upper"), _OF_A_PART, partial(_row_per_part, _by_interval)),
        Form(("installed", "removed"), _OF_A_PART, partial(_row_per_part, _by_date)),
    ),
)
