"""Cut each unit's log into histories: a renewal, or a gap in its observation, begins another."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import History, check_beginning, warn_of_no_end, warn_of_unknown_starts
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Array, Cells, Columns
from wearbook._text.words import listed, quoted


def spells_of(cells: Cells[EventOptions], log: History, entry: Array, count: Array) -> tuple[Columns, History]:
    """The arrays are in the log's order."""
    clock, rows = log.clock, cells.rows[log.order]
    time, what = clock.time, _settled(cells, log, log.what, entry)
    check_beginning(cells, log, what == Meaning.FAILED)
    renews, stops = np.isin(what, [Meaning.RENEWED, Meaning.FITTED]), np.isin(what, [Meaning.ENDED, Meaning.RETIRED])
    unknown = np.isnan(log.installed)
    installed = np.where(unknown, log.latest(log.begins), log.installed)
    # Bad units show up first, so ages from each one's first row would fill the late ages with them.
    from_opening = unknown & np.isfinite(clock.opened) & ~renews.any()
    from_opening &= ~np.isin(what[log.begins], [Meaning.FITTED, Meaning.STARTED])[log.number]
    installed, unknown = np.where(from_opening, clock.opened, installed), unknown & ~from_opening
    warn_of_unknown_starts(cells, log, from_opening, f"from {cells.options.observed_from}, when the log begins")
    first_row = "from each one's first row, which is not counted as a failure"
    warn_of_unknown_starts(cells, log, unknown & log.begins & ~renews, first_row)
    born = np.fmax(installed, log.latest(renews, before=True))
    cells.refuse(
        ~log.begins & (np.diff(installed, prepend=0) != 0) & ~np.roll(renews, 1) & ~renews,
        "the unit has another date of installation than in its row before. Correct it, or add a row for the renewal.",
        rows,
    )
    # A fitting, or the opening of observation, ends a stretch in which nothing was watched.
    opens = np.isin(what, [Meaning.FITTED, Meaning.STARTED]) | (unknown & log.begins)
    watched = np.where(opens, time, np.fmax(np.fmax(installed + entry, clock.opened), born))
    cells.refuse(watched > time, "entry is later than the row's own time. Both are ages, counted from new.", rows)
    idle = opens & (log.begins | np.roll(stops, 1) | (what == Meaning.STARTED))
    first = log.begins | np.roll(renews | stops, 1) | (watched > np.roll(time, 1)) & (idle | ~opens)
    history = np.cumsum(first) - 1
    start = np.where(opens & ~idle, born, watched)[first][history]

    failed = (what == Meaning.FAILED) & ~(unknown & (time == installed))
    age, since = time - born, start - born
    age = np.where(failed, np.maximum(age, clock.day / 2), age)  # a date hides the hour
    cells.refuse(
        failed & (age == 0), "a failure at age 0 fits no failure rate. Give its true age, or delete the row.", rows
    )
    last = np.roll(first, -1)
    running = log.ends & ~stops & bool(clock.day)
    if (running & (what != Meaning.RUNNING)).any():
        warn_of_no_end(cells, log)
    end = np.maximum(np.where(running & ~renews, clock.now - born, 0), age)
    if unended := log.name[log.ends & failed & ~running].tolist():
        cells.note(f"With no row to end it, observation stops at the last failure of {listed(map(quoted, unended))}.")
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


def _settled(cells: Cells[EventOptions], log: History, what: Array, entry: Array) -> Array:
    """A censored row ends the unit's observation. With `renewed_value`, only the unit's last row does."""
    time, rows = log.clock.time, cells.rows[log.order]
    if cells.options.renewed_value:
        what = np.where((what == Meaning.CENSORED) & ~log.ends, Meaning.RUNNING, what)
    # A 0 on the unit's first day opens its observation, and one where the next row enters only parts two stretches.
    at_start = log.begins & ~log.ends & ~(time > np.fmax(log.installed + entry, log.clock.opened))
    continued = ~log.ends & (np.roll(log.installed + entry, -1) >= time) & (np.roll(entry, -1) > 0)
    what = np.where(
        what == Meaning.CENSORED,
        np.select([at_start, continued], [Meaning.STARTED, Meaning.RUNNING], Meaning.ENDED),
        what,
    )
    ended = ~log.begins & np.roll(np.isin(what, [Meaning.ENDED, Meaning.RETIRED]), 1)

    def moment(at: int) -> str:
        return log.clock.date(time[at]) if log.clock.day else f"{time[at]:g}"

    cells.refuse(
        ended & ~np.isin(what, [Meaning.FITTED, Meaning.STARTED]),
        lambda at: (
            f"unit {quoted(log.name[at])} has {'a failure' if what[at] == Meaning.FAILED else 'a second end'} at "
            f"{moment(at)}, but its observation ended at {moment(at - 1)} in row {rows[at - 1]}. Give each unit one "
            "end (event 0), and count its times from new, not from the last repair. If that row is an overhaul, set "
            "renewed_value; if it opens the observation, give it the event 'start'."
        ),
        rows,
    )
    return what
