"""Lives, given as ages, as intervals, as dates or as a log."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wearbook._evidence.common.clock import last_day
from wearbook._evidence.common.codes import FAILURES, Meaning, of_other_modes, read_meanings
from wearbook._evidence.common.history import History, read_history
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import names_of, read_parts
from wearbook._evidence.common.table import FAILED_AT_ZERO, Contents, Form, Layout
from wearbook._evidence.lives.factor_columns import read_factors
from wearbook._tables.cells import MISSING, Array, Cells, Columns
from wearbook._tables.date_columns import days_per_unit, read_spans
from wearbook._tables.files.grid import row_list
from wearbook._tables.number_columns import read_numbers, require_whole
from wearbook._text.words import counted, listed, number, quoted

# Takes the cells, and each row's entry age and meaning. Returns the lower and upper bound of each life, and whether
# the part may still be in service. With dates, it also returns the time of installation.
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
    """Returns the columns of `Lives`, the flags `serving` and `planned`, and `name` if the units have names."""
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
        cells.note_rows("No entry age, so observed from new", np.isnan(entry))
        entry = np.nan_to_num(entry)
    lower, upper, in_place, *born = bounds(cells, entry, what)
    whole.ends_on, other = cells.ends_on, of_other_modes(cells, np.isfinite(upper))
    upper = np.where(other, np.inf, upper)
    cells.refuse((upper == 0) & (count > 0), FAILED_AT_ZERO)
    cells.refuse(
        entry > lower,
        lambda at: (
            f"entry ({entry[at]:g}) is later than the unit's time ({lower[at]:g}). "
            "Both are ages: entry is the age at which observation began."
        ),
    )
    unused = (lower == 0) & np.isinf(upper)
    cells.note_rows("Left out for a count of 0", count == 0)
    cells.note_rows("Left out of the fit as still running at age 0, which gives no information", unused)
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
    cells.refuse(what == Meaning.INTERVAL, "a failure in an interval needs both its ends. Use columns lower and upper.")
    lower = np.where(left, np.minimum(entry, time), time)
    return lower, np.where(np.isin(what, FAILURES), time, np.inf), _not_removed(cells)


def _by_interval(cells: Cells[EventOptions], entry: Array, what: Array) -> tuple[Array, Array, Array]:
    lower = read_numbers(cells, "lower", blank=True, signed=True)
    upper = read_numbers(cells, "upper", blank=True, signed=True, infinite=True)
    # Some programs write -1 for a missing bound.
    lower, upper = np.where(np.isin(lower, (-1, -np.inf)), np.nan, lower), np.where(upper == -1, np.nan, upper)
    cells.refuse((lower < 0) | (upper < 0), "a bound is negative. Correct it, or leave it empty if there is none.")
    failed, left, interval = np.isin(what, FAILURES), what == Meaning.LEFT, what == Meaning.INTERVAL
    cells.refuse(interval & (lower == upper), "the bounds of an interval are equal. Correct one of them.")
    cells.refuse(left & (lower > entry) & (lower < upper), "a left-censored failure has two bounds. Keep one.")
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
    # If no date of removal is empty, the day of the export marks the parts that are still in service.
    serving = in_place if in_place.any() else removed >= np.floor(end or removed.max())
    return age, np.where(failed & ~in_place, age, np.inf), serving, installed / days_per_unit(cells)


def with_censoring_settled(log: History) -> History:
    """ "Not failed" means a planned replacement. But if all units end with it at one time, it means still running."""
    censored = log.what == Meaning.CENSORED
    present = log.ends & censored[log.ends].all() & (not log.clock.day or np.ptp(log.clock.time[log.ends]) == 0)
    return replace(log, what=np.select([present, censored], [Meaning.RUNNING, Meaning.RENEWED], log.what))


def lives_in(cells: Cells[EventOptions], log: History, machines: bool = False) -> tuple[Columns, History]:
    """For whole `machines`, each life also has its `unit` and its `part`."""
    if "count" in cells:
        several = read_numbers(cells, "count", blank=True) > 1
        cells.refuse(
            several, "the count is above 1, but a row of a log is one replacement. Give each part its own row."
        )
    log = with_censoring_settled(log)
    columns, entries = _gaps(cells, log)
    if "mode" in cells:  # failures in other modes renew the part too, but are not planned jobs
        columns["planned"] &= ~of_other_modes(cells, read_meanings(cells) == Meaning.FAILED).any()
    if machines:
        columns |= {"unit": log.unit[entries], "part": np.asarray(log.part)[entries]}
    for own in (columns["part"] == part for part in np.unique(columns["part"])) if machines else [slice(None)]:
        _warn_of_long_lives(cells, {key: columns[key][own] for key in ("lower", "name", "row")})
    if not columns["lower"].any():
        raise cells.error("the log has no complete life, because no unit has two rows. Add a column `installed`.")
    return columns, log


def _gaps(cells: Cells[EventOptions], log: History) -> tuple[Columns, Array]:
    """The lives between each unit's rows, and the entry of the log at which each life ends."""
    clock, what, rows = log.clock, log.what, cells.rows[log.order]
    removal = np.isin(what, [Meaning.FAILED, Meaning.RENEWED])
    fitting = np.isin(what, [Meaning.FITTED, Meaning.STARTED])
    log.check_beginning(cells, removal)
    previous = log.latest(removal | fitting, before=True)
    twice = removal & (log.latest(removal, before=True) == clock.time)
    if twice.any():
        cells.warn(f"a unit's second replacement at one moment was ignored as a duplicate: {row_list(rows[twice])}.")
    overlap = (np.diff(log.installed, prepend=0) != 0) & (log.installed < previous - clock.day)
    cells.refuse(
        overlap,
        "this part was installed before the previous one was removed. If each row is a separate part, name the "
        "column of removal dates with columns: {removed: YOUR HEADER}.",
        rows,
    )
    # A part that was installed before the log began may have been replaced without a record.
    installed = np.where(log.installed >= clock.opened, log.installed, np.nan)
    start = np.fmax(previous, installed)
    unknown = np.isnan(log.installed) & np.isnan(start) & ~fitting & bool(clock.day)
    log.warn_of_unknown_starts(cells, unknown, "from each one's first row, which is not counted as a failure")
    ageless = np.isin(cells.rows, rows[removal & np.isnan(start)])
    cells.note_rows("A part installed before the log began has no known age", ageless)
    # Two installations in a row mean that a part was removed without failing.
    closes = (removal & ~twice) | (fitting & (log.latest(fitting, before=True) == previous))
    lives = np.maximum(clock.time - start, clock.day / 2)  # a life that starts and ends on one date is half a day
    cells.refuse((what == Meaning.FAILED) & ~twice & (lives == 0), FAILED_AT_ZERO, rows)

    stops = np.isin(what, [Meaning.ENDED, Meaning.RETIRED]) | (not clock.day)
    until = np.where(stops, clock.time, clock.now)
    age = until - np.fmax(log.latest(removal | fitting), installed)
    if clock.day and (log.ends & (what < Meaning.RUNNING)).any():
        log.check_end(cells)
    unread = log.ends & removal & (not clock.day)
    if unread.any():
        cells.warn(
            f"the present meter reading of {counted(unread.sum(), 'unit')} is missing, so the parts in service are "
            "left out, and lives are underestimated. Add a row for each unit, with the event 'running'."
        )
    closes, running = closes & (lives > 0), log.ends & (age >= 0) & ~unread
    which = np.append(np.flatnonzero(closes), np.flatnonzero(running))
    lower = np.append(lives[closes], age[running])
    failed = np.append(what[closes] == Meaning.FAILED, np.zeros(running.sum(), bool))
    in_place = (what != Meaning.RETIRED) & ~(until < clock.now - clock.day)
    cells.note(f"Each gap between two replacements on one of the {counted(log.begins.sum(), 'unit')} is a life.")
    return {
        "lower": lower,
        "upper": np.where(failed, lower, np.inf),
        "entry": np.zeros(which.size),
        "count": np.ones(which.size),
        "name": log.name[which],
        "serving": np.append(np.zeros(closes.sum(), bool), in_place[running]),
        "planned": np.append(what[closes] == Meaning.RENEWED, np.zeros(running.sum(), bool)),
        "row": rows[which],
        **({"born": np.append(start[closes], (until - age)[running])} if clock.day else {}),
    }, which


def _warn_of_long_lives(cells: Cells, columns: Columns) -> None:
    """A gap in the records looks like one long life, and a few of those look like a second population."""
    lives = columns["lower"]
    if (lives > 0).sum() < 20:
        return
    usual, long = np.quantile(lives[lives > 0], [0.5, 0.85])
    if (odd := lives > max(long * (long / usual) ** 2.5, 2 * long)).any():
        cells.warn(
            f"{listed(map(quoted, dict.fromkeys(columns['name'][odd])))} went far longer without a job than any other "
            f"({row_list(columns['row'][odd].tolist())}). The fit includes those lives, so check for a "
            "mistyped name or date. If a unit was retired, idle or not yet in the log, add a row with the event "
            "'retired' or 'start'."
        )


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
