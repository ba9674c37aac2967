"""Any log, dated or metered, as one history: unit, part, time and what happened."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wearbook._evidence.common.clock import Clock, read_clock, run_on
from wearbook._evidence.common.codes import Meaning, of_other_modes, read_meanings
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import (
    Positions,
    clocks_of,
    counted_parts,
    gaps_in,
    names_of,
    parts_of_units,
    read_units,
    unlisted,
)
from wearbook._tables.cells import MISSING, Array, Cells, grouped
from wearbook._tables.date_columns import read_dates
from wearbook._text.words import counted, listed, quoted

_FIRST_ROWS = 10  # used to estimate the rate of jobs at the start of a log
_MOST_UNSEEN = 50  # jobs that this rate may predict before the first row; more mean that records are missing
_SILENT = 2  # a last gap of this many times the longest gap between jobs is suspect
_EPOCH = 25_569  # 1 January 1970, which some systems write for a missing date


@dataclass(frozen=True)
class History:
    """Entries are sorted by position (a unit, or one part of a unit), and then by time."""

    order: Array  # each entry's place in the grid; -1 for a unit that has no row
    begins: Array  # whether the entry is the first of its position
    unit: Array
    part: Array | None  # None if each unit has one part
    clock: Clock
    what: Array  # a Meaning

    @classmethod
    def of(cls, unit: Array, part: Array | None, clock: Clock, what: Array) -> "History":
        time = np.where(np.isnan(clock.time), clock.now, clock.time)
        order, begins = grouped(names_of(unit, part), time, what)
        return cls(np.arange(unit.size), begins, unit, part, replace(clock, time=time), what).only(order, begins)

    def only(self, kept: Array, begins: Array) -> "History":
        clock = replace(self.clock, time=self.clock.time[kept], installed=self.clock.installed[kept])
        part = None if self.part is None else self.part[kept]
        return History(self.order[kept], begins, self.unit[kept], part, clock, self.what[kept])

    @cached_property
    def name(self) -> Array:
        return names_of(self.unit, self.part)

    @cached_property
    def ends(self) -> Array:
        return np.roll(self.begins, -1)

    @cached_property
    def number(self) -> Array:
        """The index of each entry's position."""
        return np.cumsum(self.begins) - 1

    def entries_of(self, names: Array) -> Array:
        """The first entry of each of these positions."""
        known, first = np.unique(self.name, return_index=True)
        return first[np.searchsorted(known, names)]

    def latest(self, which: Array, before: bool = False) -> Array:
        """For each entry, the time of the last `which` row of its position, up to it or `before` it; or NaN."""
        places = np.maximum.accumulate(np.where(which, np.arange(which.size), -1))
        places = np.append(-1, places[:-1]) if before else places
        return np.where((places >= 0) & (self.number[places] == self.number), self.clock.time[places], np.nan)

    @cached_property
    def installed(self) -> Array:
        """A date that is written on only some rows of a unit holds for the others too."""
        stated = self.clock.installed
        first = np.fmin.reduceat(stated, np.flatnonzero(self.begins))[self.number]
        last = stated[np.maximum.accumulate(np.where(np.isnan(stated) & ~self.begins, 0, np.arange(stated.size)))]
        return np.where(np.isnan(last), first, last)

    def warn_of_unknown_starts(self, cells: Cells, unknown: Array, origin: str) -> None:
        if unknown.any():
            units = list(dict.fromkeys(self.name[unknown].tolist()))
            cells.warn(
                f"no date of installation is given for {counted(len(units), 'unit')} "
                f"({listed(map(quoted, units), 3)}), so ages count {origin}. "
                "Add a column `installed` if you know the dates."
            )

    def check_beginning(self, cells: Cells[EventOptions], happened: Array) -> None:
        """Check the dates. If a log starts abruptly, long after its units were installed, early records are missing."""
        clock, rows = self.clock, cells.rows[self.order]
        if not clock.day:
            return
        days = self.installed / clock.day
        lacking = (np.abs(days - _EPOCH) < 1) & (days > _EPOCH + 3650).any()
        cells.refuse(lacking, "1 January 1970 marks a missing date. Give the true date, or leave it empty.", rows)
        cells.refuse(clock.time < self.installed, "the date is before the installation. Correct one of them.", rows)
        times = np.unique(clock.time[happened], return_counts=True)
        if cells.options.observed_from or times[1].sum() < 2 * _FIRST_ROWS or times[0].size < 2:
            return
        last = max(int(np.searchsorted(np.cumsum(times[1]), _FIRST_ROWS)), 1)
        first, installed = times[0][0], self.installed[self.begins]
        if not (installed < first).any():
            return
        silence = np.mean(first - installed[installed < first])
        rate = times[1][1 : last + 1].sum() / (times[0][last] - first)
        if silence > (clock.now - first) / 4 and silence * rate > _MOST_UNSEEN:
            raise cells.error(
                f"units were installed from {clock.date(np.nanmin(installed))}, but the log starts abruptly on "
                f"{clock.date(first)}. Set observed_from to the date when records began, even if that is this date."
            )

    def check_end(self, cells: Cells[EventOptions]) -> None:
        """Warn if the end of the log is not stated, or if it is far later than the jobs suggest."""
        jobs, now = np.sort(self.clock.time[np.isin(self.what, [Meaning.FAILED, Meaning.RENEWED])]), self.clock.now
        if not cells.options.observed_until:
            cells.warn(
                f"units are assumed to run until the log's last date, {self.clock.date(self.clock.now)}. "
                "If the log was exported later, set observed_until."
            )
        elif jobs.size > _FIRST_ROWS and now - jobs[-1] > _SILENT * np.diff(jobs).max() > 0:
            cells.warn(
                f"the log has no job from {self.clock.date(jobs[-1])} to {self.clock.date(now)}, and that time counts "
                "as running without failures. Check that observed_until is the date of the export."
            )


def read_history(cells: Cells[EventOptions], repairs: bool = False, machines: bool = False) -> History:
    """A failure ends the part's life, unless the log is one of `repairs`.

    A row that ends a unit's record may leave the part empty. In a log of whole `machines`, so may any row but a job.
    """
    what, unit = read_meanings(cells), read_units(cells)
    cells.refuse(
        what >= Meaning.LEFT,
        f"the code in column {cells.title('event') if 'event' in cells else ''} says that the time of failure is not "
        "known. A log needs exact times. Use a table of lives with columns lower and upper.",
    )
    renews, ignored = what == Meaning.RENEWED, what == Meaning.IGNORED
    part, counts = counted_parts(cells, unit, renews, ignored, repairs, machines)
    ends = np.isin(what, [Meaning.ENDED, Meaning.RETIRED])
    if part is not None:
        needs_part = np.isin(what, [Meaning.FAILED, Meaning.RENEWED, Meaning.FITTED]) if machines else ~ends & ~ignored
        cells.refuse((part == "") & needs_part, f"column {cells.title('position')} is empty. Name the row's part.")
    clock = read_clock(cells, unit)
    if not clock.day:
        clock = _checked_meter(cells, names_of(unit, part), clock, renews)
    if "event" in cells:
        cells.refuse(np.isnan(clock.time) & (what == Meaning.FAILED), "a failure has no date. Fill it in.")
    other_mode = of_other_modes(cells, what == Meaning.FAILED)
    what = np.where(other_mode, Meaning.RUNNING if repairs else Meaning.RENEWED, what)
    what = np.where(np.isnan(clock.time) | ignored, Meaning.RUNNING, what)
    gaps = None if machines else gaps_in(cells, unit, part, counts)
    rows = np.arange(unit.size)
    if part is not None and not machines:
        counts &= part != ""
        shared, their_parts = parts_of_units(unit, part, counts, ends & (part == ""))
        rows, part = np.append(rows, shared), np.append(part, their_parts)
        counts = np.append(counts, np.ones(shared.size, bool))
        clock = replace(clock, time=clock.time[rows], installed=clock.installed[rows])
    history = History.of(unit[rows], part, clock, what[rows])
    has_ended = ~history.begins & np.roll(history.what >= Meaning.ENDED, 1)  # before its whole unit did
    kept = counts[history.order] & ~(has_ended & (history.order >= unit.size))
    history = replace(history, order=rows[history.order])
    kept &= ~_further_lines(cells, history)
    return _with_quiet(cells, history if kept.all() else history.only(kept, history.begins[kept]), history, gaps)


def _checked_meter(cells: Cells[EventOptions], names: Array, clock: Clock, renews: Array) -> Clock:
    if cells.options.counted_from == "renewal":
        if (found := run_on(names, clock.time, renews)) is None:
            raise cells.error("counted_from is renewal, but a time decreases without a renewal. Put the rows in order.")
        return replace(clock, time=found)
    if "date" in cells:
        days = read_dates(cells, cells.grid.columns[cells.place("date")], cells.grid.rows)
        order, begins = grouped(names, days, clock.time)
        cells.refuse(
            ~begins & (np.diff(clock.time[order], prepend=0) < 0) & np.isfinite(days[order]),
            "the meter reading is lower than on this unit's previous date. Correct one of the two rows. If the meter "
            "was replaced, add the last reading of the old meter to each reading of the new one.",
            cells.rows[order],
        )
    return clock


def _further_lines(cells: Cells, history: History) -> Array:
    """Mark the extra lines of a work order, such as one for each craft or spare part. Only the earliest counts."""
    further = np.zeros(history.order.size, bool)
    if "order" in cells and len(set(cells.grid.columns[cells.place("order")])) < further.size:
        texts = cells.texts(cells.place("order"))
        numbers = {text: -1 if text.casefold() in MISSING else at for at, text in enumerate(set(texts))}
        job = np.fromiter(map(numbers.__getitem__, texts), int, len(texts))[history.order]
        lines = (job * further.size + history.number) * len(Meaning) + history.what
        further = (job >= 0) & (history.what != Meaning.RUNNING)
        further[np.unique(lines, return_index=True)[1]] = False
        repeated = np.isin(np.arange(len(texts)), history.order[further])
        cells.note_rows("Extra lines of the same work order were not counted again", repeated)
    return further


def _with_quiet(cells: Cells[EventOptions], log: History, whole: History, gaps: Positions | None) -> History:
    """Add the parts that have no row, as still running. Leaving them out would drop the longest lives."""
    (places, units), without = unlisted(cells), cells.options.without_part or ()
    if "all" in without:
        return log
    parts = np.array([""]) if log.part is None else np.unique(log.part)
    unit, part, time, installed, what = np.zeros(0, str), np.zeros(0, str), np.zeros(0), np.zeros(0), np.zeros(0, int)
    if (has_part := ~np.isin(units, without)).any():
        names, theirs = clocks_of(cells, places[has_part], units[has_part])
        time = np.where(np.isnan(theirs.time), np.fmax(log.clock.now, theirs.installed), theirs.time)
        unit, time, installed = (each.repeat(parts.size) for each in (names, time, theirs.installed))
        part, what = np.tile(parts, names.size), np.full(unit.size, Meaning.RUNNING)
    if gaps:
        # A part with no row was installed with its unit. It runs as long as any other part of the unit does.
        order = np.lexsort((whole.what, whole.clock.time, whole.unit))
        starts, stops = (np.searchsorted(whole.unit[order], gaps.units, side) for side in ("left", "right"))
        rows, columns = np.nonzero(~gaps.is_named)
        last, first = order[stops - 1][rows], np.fmin.reduceat(whole.installed[order], starts)[rows]
        unit, part = np.append(unit, gaps.units[rows]), np.append(part, gaps.parts[columns])
        time, installed = np.append(time, whole.clock.time[last]), np.append(installed, first)
        runs = np.isin(gaps.units[rows], log.unit[log.ends & (log.what < Meaning.ENDED)])
        what = np.append(what, np.where(runs, Meaning.RUNNING, np.maximum(whole.what[last], Meaning.RUNNING)))
    names = names_of(unit, None if log.part is None else part)
    known = cells.all_labels(cells.place("unit")).names if without and cells.all_labels and "unit" in cells else without
    if unknown := sorted({*without} - {"none", *known, *names.tolist()}):
        raise cells.error(f"without_part lists {listed(map(quoted, unknown))}, but the log has no such unit.")
    if not (adds := ~np.isin(unit, without) & ~np.isin(names, without)).any():
        return log
    cells.note(f"These parts have no row, so they count as still running: {listed(map(quoted, names[adds]))}.")
    time, installed = np.append(log.clock.time, time[adds]), np.append(log.clock.installed, installed[adds])
    return History(
        np.append(log.order, np.full(adds.sum(), -1)),
        np.append(log.begins, np.ones(adds.sum(), bool)),
        np.append(log.unit, unit[adds]),
        None if log.part is None else np.append(log.part, part[adds]),
        replace(log.clock, time=time, installed=installed),
        np.append(log.what, what[adds]),
    )
