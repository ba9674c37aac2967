"""The lives of all parts of a machine, from one log. Every machine in it has every part."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import History, read_history
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import names_of, read_parts, read_units
from wearbook._evidence.common.table import Contents, Layout
from wearbook._evidence.lives.columns import LIVES, lives_in, summary_of, with_censoring_settled
from wearbook._evidence.parts.columns import part_key
from wearbook._tables.cells import Array, Cells
from wearbook._text.words import counted, listed, quoted

_MOST_JOBS_MISSED = 5  # expected for a machine with no row for a part, at the rate of the other machines


def lives_of_parts(parts: Sequence[str] = ()) -> Layout:
    """As `LIVES`, and each life has a `unit` and a `part`. If the parts are listed, no others are allowed."""
    forms = [form._replace(read=partial(_read, form.read, parts)) for form in LIVES.forms]
    return replace(LIVES, forms=forms, parts=parts)


def _read(by_rows: Callable[[Cells[EventOptions]], Contents], parts: Sequence[str], cells: Cells) -> Contents:
    if "position" not in cells:
        raise cells.error("no column names the part of each row. Name it with columns: {position: YOUR HEADER}.")
    if "meter" in cells or "date" in cells:
        log = read_history(cells, machines=True)
        parts = parts or sorted(set(np.asarray(log.part).tolist()) - {""})
        log = replace(log, part=_as_listed(cells, np.asarray(log.part), cells.rows[log.order], parts))
        columns, log = lives_in(cells, _with_every_part(log, parts), machines=True)
        _check_unlisted(cells, log, columns)
        return Contents(columns, summary_of(columns), log)
    columns, summary, _ = by_rows(cells)
    unit = read_units(cells) if "unit" in cells else np.full(len(cells.rows), "")
    part, rows = np.asarray(read_parts(cells, unit, always=True)), np.searchsorted(cells.rows, columns["row"])
    cells.refuse(part[rows] == "", f"column {cells.title('position')} is empty. Name the row's part.", columns["row"])
    named = _as_listed(cells, part[rows], columns["row"], parts or part.tolist())
    return Contents(columns | {"unit": unit[rows], "part": named}, summary)


def _as_listed(cells: Cells, found: Array, rows: Array, parts: Sequence[str]) -> Array:
    listed_as = {"": ""} | {part_key(name): name for name in parts}
    names, place = np.unique(found, return_inverse=True)
    if unknown := [name for name in names if part_key(name) not in listed_as]:
        raise cells.error(
            f"column {cells.title('position')} names {listed(map(quoted, unknown))}, but the table of parts has only "
            f"{listed(map(quoted, parts), 20)}. Add a row there, correct the name, or leave that "
            "part out with `where`.",
            rows[np.isin(found, unknown)].min(),
        )
    return np.array([listed_as[part_key(name)] for name in names])[place]


def _with_every_part(log: History, parts: Sequence[str]) -> History:
    """Copy each row that names no part to all the machine's parts. Copy its last row too, to mark their end."""
    is_shared = (part := np.asarray(log.part)) == ""
    own, what = np.flatnonzero(~is_shared), np.where(log.what == Meaning.CENSORED, Meaning.RUNNING, log.what)
    if own.size:
        what[own] = with_censoring_settled(log.only(own, log.begins[own])).what
    _, machine = np.unique(log.unit, return_inverse=True)
    order = np.lexsort((what, log.clock.time, machine))
    sources = np.union1d(np.flatnonzero(is_shared), order[np.append(np.diff(machine[order]) != 0, True)])
    source, target = sources.repeat(len(parts)), np.tile(parts, sources.size)
    source, target = (each[target != part[source]] for each in (source, target))
    meaning = np.where(is_shared[source] | (what[source] >= Meaning.ENDED), what[source], Meaning.RUNNING)
    # A part with no date of its own was installed with its machine.
    installed = np.full(machine.max() + 1, np.nan)
    np.fmin.at(installed, machine, log.clock.installed)
    is_dated = np.isin(names_of(log.unit[source], target), log.name[np.isfinite(log.clock.installed)])
    installed = np.where(is_dated, np.nan, installed[machine[source]])
    adds = ~is_dated | (meaning != Meaning.RUNNING) | (not log.clock.day)
    pairs = (own, source), (part[own], target), (what[own], meaning), (log.clock.installed[own], installed)
    rows, part, what, installed = (np.append(kept, copied[adds]) for kept, copied in pairs)
    order = np.lexsort((part, machine[rows]))  # so that a machine's parts stand together
    rows, part, what, installed = (each[order] for each in (rows, part, what, installed))
    whole = History.of(log.unit[rows], part, replace(log.clock, time=log.clock.time[rows], installed=installed), what)
    return replace(whole, order=log.order[rows][whole.order])


def _check_unlisted(cells: Cells[EventOptions], log: History, columns: dict[str, Array]) -> None:
    """Refuse if some machines seem not to have a part, because that part would look as if it never fails."""
    if cells.options.without_part:
        return
    has_jobs = np.isin(columns["name"], log.name[log.what < Meaning.STARTED])
    for name in np.unique(columns["part"][has_jobs]):
        busy, quiet = ((columns["part"] == name) & each for each in (has_jobs, ~has_jobs))
        # A machine's first job is what puts it in the busy group, so that job is left out of the rate.
        jobs = np.sum(busy & ~columns["serving"]) - np.unique(columns["unit"][busy]).size
        missed = columns["lower"] * jobs / max(columns["lower"][busy].sum(), 1e-300)
        if (units := np.unique(columns["unit"][quiet & (missed > _MOST_JOBS_MISSED)])).size > 1:
            raise cells.error(
                f"{counted(units.size, 'machine')} ({listed(map(quoted, units), 3)}) never had a job on "
                f"{quoted(name)}, but the others had many. If they lack that part, study them separately with "
                "`where`. If they have it, add `without_part: none`."
            )
