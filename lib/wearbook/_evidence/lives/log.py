"""Lives from a log with a row for each replacement: the gaps between a unit's rows."""

import numpy as np

from wearbook._evidence.common.columns import unit_names
from wearbook._evidence.common.event_codes import confirm_no_event_column
from wearbook._evidence.common.log import (
    Log,
    check_log_begins,
    falls_with_date,
    is_dated,
    read_ages,
    read_calendar,
    warn_of_no_end,
    warn_of_unknown_starts,
)
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import check_positions, warn_of_missing_units, with_places
from wearbook._evidence.common.roles import Role, ask_what_renews, codes_in, find_event_column, read_roles
from wearbook._evidence.common.work_orders import check_export, repeated_lines
from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.files.grid import row_list
from wearbook._tables.number_columns import read_numbers
from wearbook._text.words import counted, listed, quoted

_LONG_FIRST_GAP = 2.5  # times the later gaps


def read_log(cells: Cells[EventOptions]) -> Columns:
    clock = read_calendar(cells) if "meter" not in cells and is_dated(cells) else read_ages(cells, "meter")
    listed_only = np.isnan(clock.time)
    find_event_column(cells)
    role, unit = read_roles(cells, listed_only), with_places(cells, unit_names(cells))
    if cells.has("count"):
        several = read_numbers(cells, "count", blank=True) > 1
        cells.refuse(several, "a row of a log is one replacement in one place. Give each part a row and a name.")
    if "event" in cells:
        cells.refuse(listed_only & (role == Role.FAILED), "a failure has no date. Fill it in.")
    else:
        confirm_no_event_column(cells, "every row is a failure")
    if not clock.day and (falls := falls_with_date(cells, unit, clock.time)) is not None:
        cells.refuse(
            falls,
            "the meter reads less than at the unit's date before. Correct this row or that one; after a change of "
            "meter, add the old one's last reading to the new one's.",
        )
    role = np.where(listed_only | repeated_lines(cells, unit, role), Role.SEEN, role)
    log = Log.of(unit, clock, role)
    check_export(cells, log)
    warn_of_missing_units(cells)
    role = _settled(cells, log, role[log.order])
    check_positions(cells, log, role <= Role.RENEWED)
    columns = _gaps(cells, log, role)
    _warn_of_long_lives(cells, columns)
    if not columns["lower"].any():
        raise cells.error("the log holds no whole life: no unit has two rows. Add a column `installed`.")
    return columns


def _settled(cells: Cells[EventOptions], log: Log, role: Array) -> Array:
    """Every row that did not fail becomes a planned replacement, or else a row that replaces nothing."""
    vague = np.isin(role, [Role.PLANNED, Role.OTHER, Role.PLAIN])
    if cells.options.renewed_value:
        return np.where(vague, Role.SEEN, role)
    # One such row to close each unit, all at the log's end, gives the present.
    if (role[log.ends] == Role.PLAIN).all() and (not log.clock.day or np.ptp(log.clock.time[log.ends]) == 0):
        role, vague = np.where(log.ends, Role.SEEN, role), vague & ~log.ends
    if not vague.any():
        return role
    codes, failed = codes_in(cells, log.order[vague]), role == Role.FAILED
    several = (role[vague] == Role.OTHER).any() and len({code.casefold() for code in codes}) > 1
    # Parts that are looked at until they fail leave the same rows.
    looked_at = (
        (role[vague] != Role.PLANNED).all() and log.ends[failed].all() and (vague & ~log.ends & ~log.begins).any()
    )
    if several or looked_at:
        raise cells.error(
            f"some rows that are no failures may not be replacements: {ask_what_renews(cells, log.order[vague])}.",
            cells.rows[log.order[vague]].min(),
        )
    cells.note(f"Rows with {listed(map(quoted, codes))} were read as planned replacements.")
    return np.where(vague, Role.RENEWED, role)


def _gaps(cells: Cells[EventOptions], log: Log, role: Array) -> Columns:
    clock, rows = log.clock, cells.rows[log.order]
    removal, fitting = np.isin(role, [Role.FAILED, Role.RENEWED]), np.isin(role, [Role.FITTED, Role.OPENED])
    check_log_begins(cells, log, removal)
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
    if not clock.day and _began_late(log, removal, previous):
        cells.warn("the meters had run long before their first rows, so lives count from each unit's first row.")
        installed = np.full(role.size, np.nan)
    start = np.fmax(previous, installed)
    warn_of_unknown_starts(cells, log, np.isnan(log.installed) & np.isnan(start) & ~fitting, "")
    cells.note_rows("A part fitted before the log began has no known age", _in_grid(log, removal & np.isnan(start)))
    # One fitting after another means that a part came out unfailed.
    closes = (removal & ~twice) | (fitting & (log.latest(fitting, before=True) == previous))
    lives = np.maximum(clock.time - start, clock.day / 2)  # a date hides the hour
    cells.refuse((role == Role.FAILED) & ~twice & (lives == 0), "a failure at age 0 fits no law of life.", rows)

    stops = np.isin(role, [Role.ENDED, Role.RETIRED]) | (not clock.day)
    until = np.where(stops, clock.time, clock.now)
    age = until - np.fmax(log.latest(removal | fitting), installed)
    if clock.day and (log.ends & (role < Role.SEEN)).any():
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
    failed = np.append(role[closes] == Role.FAILED, np.zeros(running.sum(), bool))
    in_place = (role != Role.RETIRED) & ~(until < clock.now - clock.day)
    cells.note(f"Each gap between two replacements on one of the {counted(log.begins.sum(), 'unit')} is a life.")
    return {
        "lower": lower,
        "upper": np.where(failed, lower, np.inf),
        "entry": np.zeros(which.size),
        "count": np.ones(which.size),
        "name": log.unit[which],
        "serving": np.append(np.zeros(closes.sum(), bool), in_place[running]),
        "row": rows[which],
    }


def _warn_of_long_lives(cells: Cells, columns: Columns) -> None:
    """A gap in the records looks like one long life, and a few such would pass for a kind of part."""
    lives = columns["lower"]
    if (lives > 0).sum() < 20:
        return
    usual, long = np.quantile(lives[lives > 0], [0.5, 0.85])
    if (odd := lives > max(long * (long / usual) ** 2.5, 2 * long)).any():
        cells.warn(
            f"{listed(map(quoted, dict.fromkeys(columns['name'][odd])))} went far longer without a job than any other "
            f"({row_list(columns['row'][odd].tolist())}). If a unit was retired, idle or not yet in the log, add a row "
            "with the event 'retired' or 'start', or correct its date: the advice rests on those lives too."
        )


def _began_late(log: Log, removal: Array, previous: Array) -> bool:
    """Whether the first readings of the meters are too great to be one life."""
    first, later = log.clock.time[removal & np.isnan(previous)], (log.clock.time - previous)[removal]
    later = later[later > 0]
    if not first.size or not later.size:
        return False
    beyond = first.max() > _LONG_FIRST_GAP * later.max() and later.size >= 10
    beyond |= (first.size / (first.size + later.size)) ** (first > later.max()).sum() < 0.005
    return bool(beyond or np.median(first) > _LONG_FIRST_GAP * np.quantile(later, 0.75))


def _in_grid(log: Log, which: Array) -> Array:
    return np.isin(np.arange(which.size), log.order[which])
