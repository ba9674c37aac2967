"""Any log, dated or metered, as one history: unit, part, time and what happened."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wearbook._evidence.common.clock import Clock, read_clock, run_on
from wearbook._evidence.common.codes import Meaning, of_other_modes, read_meanings
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.unlisted import clocks_of, unlisted
from wearbook._tables.cells import MISSING, Array, Cells, grouped
from wearbook._tables.date_columns import read_dates
from wearbook._tables.labels import Labels
from wearbook._text.words import counted, listed, quoted

_FIRST_ROWS = 10  # from which the rate at the start of a log is judged
_MOST_UNSEEN = 50  # rows that would have come at that rate before the log begins
_EPOCH = 25_569  # 1 January 1970, which a system writes for a date that it lacks


@dataclass(frozen=True)
class History:
    """Sorted by the place where a part serves, and then by time."""

    order: Array  # each entry's place in the grid; -1 for a unit that has no row
    begins: Array  # whether it is the first of its place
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
        """Of each entry's place."""
        return np.cumsum(self.begins) - 1

    def latest(self, which: Array, before: bool = False) -> Array:
        """The time of the place's last such row up to each entry, or strictly before it; NaN if there is none."""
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


def names_of(unit: Array, part: Array | None) -> Array:
    return unit if part is None else np.char.add(np.char.add(unit, ", "), part)


def read_units(cells: Cells) -> Array:
    """With no unit column, all rows belong to one unit."""
    return cells.labels(cells.place("unit")) if "unit" in cells else np.full(len(cells.rows), "1")


def read_parts(cells: Cells, unit: Array, always: bool = False) -> Array | None:
    """The names in the position columns; None unless they tell two parts of some unit apart, or are `always` wanted."""
    part = None
    for place in cells.places.get("position", ()):
        names, codes = Labels.of([text.rstrip(".") for text in cells.texts(place)])
        own = names_of(unit, part).tolist()
        if (always and part is None) or len(set(zip(own, codes.tolist(), strict=True))) > len(set(own)):
            part = np.array(names)[codes] if part is None else names_of(part, np.array(names)[codes])
    return part


def read_history(cells: Cells[EventOptions], repairs: bool = False, machines: bool = False) -> History:
    """A failure ends the part's life, unless the log is one of `repairs`.

    In a log of whole `machines`, a row that is no job may name no part.
    """
    what, unit = read_meanings(cells), read_units(cells)
    cells.refuse(
        what >= Meaning.LEFT,
        f"by column {cells.title('event') if 'event' in cells else ''}, the time of failure is not known. "
        "Only a table of lives with columns lower and upper can say that.",
    )
    part, counts = read_parts(cells, unit, machines), np.ones(unit.size, bool)
    renews = what == Meaning.RENEWED
    if repairs and part is not None and renews.any() and not set(part[renews]) & set(part[~renews]):
        part = None  # what is renewed is never what is repaired, so it is the whole unit
    if part is not None:
        counts = np.isin(part, np.unique(part[what != Meaning.IGNORED]))  # a greasing round adds no part
        nameless = (part == "") & (np.isin(what, [Meaning.FAILED, Meaning.RENEWED, Meaning.FITTED]) | (not machines))
        cells.refuse(counts & nameless, f"column {cells.title('position')} is empty. Name the row's part.")
    clock = read_clock(cells, unit)
    if not clock.day:
        clock = _checked_meter(cells, names_of(unit, part), clock, renews)
    if "event" in cells:
        cells.refuse(np.isnan(clock.time) & (what == Meaning.FAILED), "a failure has no date. Fill it in.")
    what = np.where(
        of_other_modes(cells, what == Meaning.FAILED), Meaning.RUNNING if repairs else Meaning.RENEWED, what
    )
    what = np.where(np.isnan(clock.time) | (what == Meaning.IGNORED), Meaning.RUNNING, what)
    history = History.of(unit, part, clock, what)
    kept = counts[history.order] & ~_further_lines(cells, history)
    return _with_unlisted(cells, history if kept.all() else history.only(kept, history.begins[kept]))


def _checked_meter(cells: Cells[EventOptions], names: Array, clock: Clock, renews: Array) -> Clock:
    if cells.options.counted_from == "renewal":
        if (found := run_on(names, clock.time, renews)) is None:
            raise cells.error("counted_from is renewal, but times also fall between renewals. Put the rows in order.")
        return replace(clock, time=found)
    if "date" in cells:
        days = read_dates(cells, cells.grid.columns[cells.place("date")], cells.grid.rows)
        order, begins = grouped(names, days, clock.time)
        cells.refuse(
            ~begins & (np.diff(clock.time[order], prepend=0) < 0) & np.isfinite(days[order]),
            "the meter reads less than at the unit's date before. Correct this row or that one; after a change of "
            "meter, add the old one's last reading to the new one's.",
            cells.rows[order],
        )
    return clock


def _further_lines(cells: Cells, history: History) -> Array:
    """One job may have a line for each craft or each spare part. The earliest stands for it."""
    further = np.zeros(history.order.size, bool)
    if "order" in cells and len(set(cells.grid.columns[cells.place("order")])) < further.size:
        texts = cells.texts(cells.place("order"))
        numbers = {text: -1 if text.casefold() in MISSING else at for at, text in enumerate(set(texts))}
        job = np.fromiter(map(numbers.__getitem__, texts), int, len(texts))[history.order]
        lines = (job * further.size + history.number) * len(Meaning) + history.what
        further = (job >= 0) & (history.what != Meaning.RUNNING)
        further[np.unique(lines, return_index=True)[1]] = False
        cells.note_rows("Further lines of one work order were not counted again", further[np.argsort(history.order)])
    return further


def _with_unlisted(cells: Cells[EventOptions], log: History) -> History:
    places, units = unlisted(cells)
    has_part, named = ~np.isin(units, cells.options.without_part or ()), set(cells.options.without_part or ())
    known = cells.all_labels(cells.place("unit")).names if named and cells.all_labels and "unit" in cells else named
    if unknown := sorted(named - {"none", *known}):
        raise cells.error(f"without_part lists {listed(map(quoted, unknown))}, but the log has no such unit.")
    if not has_part.any():
        return log
    names, theirs = clocks_of(cells, places[has_part], units[has_part])
    cells.note(f"With no row for this part, and so counted as still running: {listed(map(quoted, names))}.")
    clock, parts = log.clock, [""] if log.part is None else np.unique(log.part)
    time = np.where(np.isnan(theirs.time), np.fmax(clock.now, theirs.installed), theirs.time)
    time, installed, unit = (each.repeat(len(parts)) for each in (time, theirs.installed, names))
    return replace(
        log,
        order=np.append(log.order, np.full(unit.size, -1)),
        begins=np.append(log.begins, np.ones(unit.size, bool)),
        unit=np.append(log.unit, unit),
        part=None if log.part is None else np.append(log.part, np.tile(parts, names.size)),
        clock=replace(clock, time=np.append(clock.time, time), installed=np.append(clock.installed, installed)),
        what=np.append(log.what, np.full(unit.size, Meaning.RUNNING)),
    )


def warn_of_unknown_starts(cells: Cells, history: History, unknown: Array, origin: str) -> None:
    if unknown.any():
        units = list(dict.fromkeys(history.name[unknown].tolist()))
        cells.warn(
            f"no date of installation is given for {counted(len(units), 'unit')} ({listed(map(quoted, units), 3)}), "
            f"so ages count {origin}. Add a column `installed` if you know the dates."
        )


def check_beginning(cells: Cells[EventOptions], history: History, happened: Array) -> None:
    """A log that starts abruptly, long after its units did, has lost their early years: they were not trouble-free."""
    clock, rows = history.clock, cells.rows[history.order]
    if not clock.day:
        return
    days = history.installed / clock.day
    lacking = (np.abs(days - _EPOCH) < 1) & (days > _EPOCH + 3650).any()
    cells.refuse(lacking, "1 January 1970 stands for no date. Give the true one, or none.", rows)
    cells.refuse(clock.time < history.installed, "the date is before the installation. Correct one of them.", rows)
    times = np.unique(clock.time[happened], return_counts=True)
    if cells.options.observed_from or times[1].sum() < 2 * _FIRST_ROWS or times[0].size < 2:
        return
    last = max(int(np.searchsorted(np.cumsum(times[1]), _FIRST_ROWS)), 1)
    first, installed = times[0][0], history.installed[history.begins]
    if not (installed < first).any():
        return
    silence = np.mean(first - installed[installed < first])
    rate = times[1][1 : last + 1].sum() / (times[0][last] - first)
    if silence > (clock.now - first) / 4 and silence * rate > _MOST_UNSEEN:
        raise cells.error(
            f"units were installed from {clock.date(np.nanmin(installed))}, but the log starts abruptly on "
            f"{clock.date(first)}. Set observed_from to the date on which records began, even if that is the first."
        )


def warn_of_no_end(cells: Cells[EventOptions], history: History) -> None:
    if not cells.options.observed_until:
        cells.warn(
            f"units are taken to run until the log's last date, {history.clock.date(history.clock.now)}. "
            "If it was exported later, set observed_until."
        )
