"""The repairs of each unit, and the end of its observation."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import History, read_history
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.table import FAILED_AT_ZERO, Contents, Form, Layout
from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.files.grid import MOST_ROWS
from wearbook._tables.number_columns import read_numbers, require_whole
from wearbook._text.words import counted, listed, quoted


def _read(cells: Cells[EventOptions]) -> Contents:
    """Returns unit, time, and event: 1 for a failure, 0 for the end of observation.

    A `history` is one unit's continuous period of observation between renewals. It began at the age `since`.
    """
    log = read_history(cells, repairs=True)
    count, rows = np.append(_counts(cells), 0)[log.order], cells.rows[log.order]
    entry = np.nan_to_num(read_numbers(cells, "entry", blank=True)) if "entry" in cells else np.zeros(len(cells.rows))
    log = replace(log, what=np.where((log.what == Meaning.FAILED) & (count == 0), Meaning.RUNNING, log.what))
    cells.refuse((log.what == Meaning.FAILED) & np.isnan(count), "the count of failures is empty. Fill it in.", rows)
    cells.refuse(
        log.begins & log.ends & (log.what != Meaning.FAILED) & (count > 1),
        "the count is above 1 in a row that is not a failure. In a table of events, it is the number of failures. "
        "If the row stands for several units that never failed, give each of them a row and a name.",
        rows,
    )
    if count.size > 2 and log.begins.all():
        cells.warn("no unit has more than one row. Check that the unit column names machines, not records.")
    columns, log = spells_of(cells, log, np.append(entry, 0)[log.order], count)
    summary = f"{counted(columns['event'].sum(), 'failure')} of {counted(log.begins.sum(), 'unit')}"
    return Contents(columns, summary, log)


def _counts(cells: Cells) -> Array:
    if "count" not in cells:
        return np.ones(len(cells.rows))
    count = read_numbers(cells, "count", blank=True)
    require_whole(cells, count, "the count")
    cells.refuse(np.nancumsum(count) > MOST_ROWS, f"the counts add up to over {MOST_ROWS:,} failures. Check them.")
    return count


def spells_of(cells: Cells[EventOptions], log: History, entry: Array, count: Array) -> tuple[Columns, History]:
    """Cut the log into histories, at each renewal or gap in observation. The arrays are in the log's order."""
    clock, rows = log.clock, cells.rows[log.order]
    time, what = clock.time, _settled(cells, log, entry)
    log.check_beginning(cells, what == Meaning.FAILED)
    renews, stops = np.isin(what, [Meaning.RENEWED, Meaning.FITTED]), np.isin(what, [Meaning.ENDED, Meaning.RETIRED])
    unknown = np.isnan(log.installed)
    installed = np.where(unknown, log.latest(log.begins), log.installed)
    # Bad units fail first. If ages counted from each unit's first row, the greatest ages would have only bad units.
    from_opening = unknown & np.isfinite(clock.opened) & ~renews.any()
    from_opening &= ~np.isin(what[log.begins], [Meaning.FITTED, Meaning.STARTED])[log.number]
    installed, unknown = np.where(from_opening, clock.opened, installed), unknown & ~from_opening
    log.warn_of_unknown_starts(cells, from_opening, f"from {cells.options.observed_from}, when the log begins")
    first_row = "from each one's first row, which is not counted as a failure"
    log.warn_of_unknown_starts(cells, unknown & log.begins & ~renews, first_row)
    born = np.fmax(installed, log.latest(renews, before=True))
    cells.refuse(
        ~log.begins & (np.diff(installed, prepend=0) != 0) & ~np.roll(renews, 1) & ~renews,
        "the installation date differs from the unit's previous row. Correct it, or add a row for the renewal.",
        rows,
    )
    # An installation, or the start of observation, ends a period in which the unit was not observed.
    opens = np.isin(what, [Meaning.FITTED, Meaning.STARTED]) | (unknown & log.begins)
    watched = np.where(opens, time, np.fmax(np.fmax(installed + entry, clock.opened), born))
    cells.refuse(watched > time, "entry is later than the row's own time. Both are ages, counted from new.", rows)
    idle = opens & (log.begins | np.roll(stops, 1) | (what == Meaning.STARTED))
    first = log.begins | np.roll(renews | stops, 1) | (watched > np.roll(time, 1)) & (idle | ~opens)
    history = np.cumsum(first) - 1
    start = np.where(opens & ~idle, born, watched)[first][history]

    failed = (what == Meaning.FAILED) & ~(unknown & (time == installed))
    age, since = time - born, start - born
    age = np.where(failed, np.maximum(age, clock.day / 2), age)  # a failure on the first day is at half a day
    cells.refuse(failed & (age == 0), FAILED_AT_ZERO, rows)
    last = np.roll(first, -1)
    running = log.ends & ~stops & bool(clock.day)
    if (running & (what != Meaning.RUNNING)).any():
        log.check_end(cells)
    end = np.maximum(np.where(running & ~renews, clock.now - born, 0), age)
    if unended := log.name[log.ends & failed & ~running].tolist():
        cells.note(f"No end row was found, so observation stops at the last failure of {listed(map(quoted, unended))}.")
    serving = log.ends & ~renews & (what != Meaning.RETIRED) & ~(stops & (time < clock.now - clock.day))
    repeats, closed, anew = np.where(failed, count, 0).astype(int), last & (~failed | running), log.ends & renews
    nothing = np.zeros(what.size)
    pieces = (
        (np.repeat(np.arange(what.size), repeats), age, 1, history, since, serving),
        (np.flatnonzero(closed), end, 0, history, since, serving),
        (np.flatnonzero(anew), nothing + np.nan_to_num(clock.now - time), 0, history + 0.5, nothing, anew),
    )
    parts = [(at, ages[at], np.full(at.size, event), *(each[at] for each in rest)) for at, ages, event, *rest in pieces]
    at, age, event, history, since, serving = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((-event, age, history))
    columns = {"unit": log.name[at], "time": age, "event": event, "history": history, "since": since}
    columns |= {"serving": serving, "planned": renews[at] & (history % 1 == 0) & (age > since), "row": rows[at]}
    columns |= {"born": np.where(history % 1 == 0, born[at], time[at])} if clock.day else {}
    return {name: values[order] for name, values in columns.items()}, replace(log, what=what)


def _settled(cells: Cells[EventOptions], log: History, entry: Array) -> Array:
    """A censored row ends the unit's observation. With `renewed_value`, only the unit's last row does."""
    time, what, rows = log.clock.time, log.what, cells.rows[log.order]
    if cells.options.renewed_value:
        what = np.where((what == Meaning.CENSORED) & ~log.ends, Meaning.RUNNING, what)
    # A 0 on the unit's first day starts its observation. A 0 at the next row's entry age only separates two periods.
    at_start = log.begins & ~log.ends & ~(time > np.fmax(log.installed + entry, log.clock.opened))
    continued = ~log.ends & (np.roll(log.installed + entry, -1) >= time) & (np.roll(entry, -1) > 0)
    meant = np.select([at_start, continued], [Meaning.STARTED, Meaning.RUNNING], Meaning.ENDED)
    what = np.where(what == Meaning.CENSORED, meant, what)
    ended = ~log.begins & np.roll(np.isin(what, [Meaning.ENDED, Meaning.RETIRED]), 1)

    def moment(at: int) -> str:
        return log.clock.date(time[at]) if log.clock.day else f"{time[at]:g}"

    cells.refuse(
        ended & ~np.isin(what, [Meaning.FITTED, Meaning.STARTED]),
        lambda at: (
            f"unit {quoted(log.name[at])} has {'a failure' if what[at] == Meaning.FAILED else 'a second end'} at "
            f"{moment(at)}, but its observation ended at {moment(at - 1)} in row {rows[at - 1]}. Give each unit one "
            "end (event 0), and count its times from new, not from the last repair. If that row is an overhaul, set "
            "renewed_value; if it starts the observation, give it the event 'start'."
        ),
        rows,
    )
    return what


_ALLOWED = ("unit", "position", "event", "order", "mode", "count", "entry")
EVENTS = Layout(
    "events",
    (
        Form(("meter",), (*_ALLOWED, "date"), _read),
        Form(("date",), (*_ALLOWED, "installed", "time"), _read),
        Form(("time",), _ALLOWED, _read),
    ),
)
