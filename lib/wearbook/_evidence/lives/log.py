"""Lives from a log with a row for each replacement: the gaps between a unit's rows."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.codes import Meaning, of_other_modes, read_meanings
from wearbook._evidence.common.history import History, check_beginning, warn_of_no_end, warn_of_unknown_starts
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.files.grid import row_list
from wearbook._tables.number_columns import read_numbers
from wearbook._text.words import counted, listed, quoted


def with_censoring_settled(log: History) -> History:
    """A censored life was ended by a planned replacement, unless one such row closes every unit at the log's end."""
    censored = log.what == Meaning.CENSORED
    present = log.ends & censored[log.ends].all() & (not log.clock.day or np.ptp(log.clock.time[log.ends]) == 0)
    return replace(log, what=np.select([present, censored], [Meaning.RUNNING, Meaning.RENEWED], log.what))


def lives_in(cells: Cells[EventOptions], log: History, machines: bool = False) -> tuple[Columns, History]:
    """For whole `machines`, each life also has its `unit` and its `part`."""
    if "count" in cells:
        several = read_numbers(cells, "count", blank=True) > 1
        cells.refuse(several, "a row of a log is one replacement in one place. Give each part a row and a name.")
    log = with_censoring_settled(log)
    columns, entries = _gaps(cells, log, log.what)
    if "mode" in cells:  # failures in other modes renew the part too, and are no planned jobs
        columns["planned"] &= ~of_other_modes(cells, read_meanings(cells) == Meaning.FAILED).any()
    if machines:
        columns |= {"unit": log.unit[entries], "part": np.asarray(log.part)[entries]}
    for own in (columns["part"] == part for part in np.unique(columns["part"])) if machines else [slice(None)]:
        _warn_of_long_lives(cells, {key: columns[key][own] for key in ("lower", "name", "row")})
    if not columns["lower"].any():
        raise cells.error("the log holds no whole life: no unit has two rows. Add a column `installed`.")
    return columns, log


def _gaps(cells: Cells[EventOptions], log: History, what: Array) -> tuple[Columns, Array]:
    """With the entry of the log at which each life ends."""
    clock, rows = log.clock, cells.rows[log.order]
    removal, fitting = (
        np.isin(what, [Meaning.FAILED, Meaning.RENEWED]),
        np.isin(what, [Meaning.FITTED, Meaning.STARTED]),
    )
    check_beginning(cells, log, removal)
    previous = log.latest(removal | fitting, before=True)
    twice = removal & (log.latest(removal, before=True) == clock.time)
    if twice.any():
        cells.warn(f"a unit's second replacement at one moment was taken to repeat the first: {row_list(rows[twice])}.")
    overlap = (np.diff(log.installed, prepend=0) != 0) & (log.installed < previous - clock.day)
    cells.refuse(
        overlap,
        "this part was installed before the last one came out. If each row is a part of its own, name its date with "
        "columns: {removed: YOUR HEADER}.",
        rows,
    )
    # What was fitted before the log began may have been replaced unrecorded.
    installed = np.where(log.installed >= clock.opened, log.installed, np.nan)
    start = np.fmax(previous, installed)
    unknown = np.isnan(log.installed) & np.isnan(start) & ~fitting & bool(clock.day)
    warn_of_unknown_starts(cells, log, unknown, "from each one's first row")
    cells.note_rows(
        "A part fitted before the log began has no known age", np.isin(cells.rows, rows[removal & np.isnan(start)])
    )
    # One fitting after another means that a part came out unfailed.
    closes = (removal & ~twice) | (fitting & (log.latest(fitting, before=True) == previous))
    lives = np.maximum(clock.time - start, clock.day / 2)  # a date hides the hour
    cells.refuse((what == Meaning.FAILED) & ~twice & (lives == 0), "a failure at age 0 fits no law of life.", rows)

    stops = np.isin(what, [Meaning.ENDED, Meaning.RETIRED]) | (not clock.day)
    until = np.where(stops, clock.time, clock.now)
    age = until - np.fmax(log.latest(removal | fitting), installed)
    if clock.day and (log.ends & (what < Meaning.RUNNING)).any():
        warn_of_no_end(cells, log)
    unread = log.ends & removal & (not clock.day)
    if unread.any():
        cells.warn(
            f"the present meter reading of {counted(unread.sum(), 'unit')} is missing, so the parts now in them are "
            "left out, and lives seem somewhat short. Add a row for each unit, with the event 'running'."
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
    """A gap in the records looks like one long life, and a few such would pass for a kind of part."""
    lives = columns["lower"]
    if (lives > 0).sum() < 20:
        return
    usual, long = np.quantile(lives[lives > 0], [0.5, 0.85])
    if (odd := lives > max(long * (long / usual) ** 2.5, 2 * long)).any():
        cells.warn(
            f"{listed(map(quoted, dict.fromkeys(columns['name'][odd])))} went far longer without a job than any other "
            f"({row_list(columns['row'][odd].tolist())}). The advice rests on those lives too, so check for a "
            "mistyped name or date. If a unit was retired, idle or not yet in the log, add a row with the event "
            "'retired' or 'start'."
        )
