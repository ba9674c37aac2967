"""Find the column that names the units, and the units that do not have the picked part."""

import re

import numpy as np
from scipy.special import bdtrc

from wearbook._drafting.column import Column, determines, sample_of, steps, unevenness
from wearbook._drafting.draft import Draft
from wearbook._drafting.headers import UNKNOWN, VAGUE
from wearbook._drafting.words import is_plain
from wearbook._evidence.common.clock import Clock
from wearbook._evidence.common.codes import Meaning, code_of
from wearbook._evidence.common.positions import clocks_of, names_of, pooled, read_units, unlisted
from wearbook._tables.cells import Array
from wearbook._text.words import counted, listed, quoted
from wearbook.errors import InputError

_NO_UNITS = ("people", "remark", "group", "status", "mode", "order", "event", "job length", "quantity")
_FEWEST_ROWS = 8
_MOST_JOBS_MISSED = 4  # expected at the other units' rate; above this, P(no job) is under 2%
_UNLIKELY = 0.001
_MOST_GUESSED = 0.1  # parts with no row, for each part that has one; a wrong guess on more would spoil the fit


def find_machines(draft: Draft, when: Column | None) -> None:
    """Find a log's unit column. Its names repeat, each with one date of installation and jobs spread over time."""
    if not draft.wants("unit"):
        return
    starts = [each for each in draft.free("date") if each is not when and each.size > 1 and each.repeats > 2]
    starts += filter(None, [draft.get("installed")])
    named = [each for each in draft.free() if each.rank("unit") < UNKNOWN and not each.numbers_the_rows]
    others = [each for each in draft.free() if each.could_name and not draft.is_named(each) and each not in named]
    others = [each for each in others if each.size > 1 and not each.numbers_the_rows and each.codes[0]]
    others = [each for each in others if each.kind != "text" or not all(map(is_plain, map(code_of, each.names)))]
    if others or len(named) > 1:  # use a column with a single value only if no other column fits
        named = [each for each in named if each.size > 1 or each.rank("unit") < VAGUE]

    def evidence(column: Column) -> int:
        points = 3 if column.rank("unit") < VAGUE else 2 * column.says("unit") or int(column in named)
        if column.rank("unit") >= VAGUE and column.says(*_NO_UNITS, "position", "meter", "time"):
            points -= 1 if column.holds_tags or column in named else 3
        rows = sample_of(column.codes)
        times = when.values(rows) if when else np.zeros(rows.size)
        gaps = steps(column.codes[rows], times) if draft.kind != "readings" else np.array([])
        # A name that changes on every row, or with every job, identifies a record or a spare part.
        is_brief = gaps.size and column.repeats < 3 * column.size and np.quantile(gaps, 0.9) < np.nanstd(times) / 100
        if column.codes.size >= _FEWEST_ROWS and (column.repeats < 0.1 * column.codes.size or is_brief):
            return min(points, 1 + (not starts))
        keeps = column.repeats > 2 and any(determines(column.codes, each.codes) for each in starts if each.size > 1)
        is_even = gaps.size >= 10 and unevenness(gaps) < 0.7
        return points + 3 * keeps + 2 * is_even + (column.holds_tags and column.size > 3)

    points = {column: evidence(column) for column in (*named, *others)}
    ranked = sorted(
        points, key=lambda each: (-points[each], not each.repeats, -each.size, each.rank("unit"), not each.holds_tags)
    )
    if ranked and (points[best := ranked[0]] > 0 or best in named):
        draft.give("unit", best, "" if best.rank("unit") < VAGUE or not best.repeats else "its names recur")
        ties = [each for each in ranked[1:] if points[each] == points[best] and not determines(best.codes, each.codes)]
        draft.choose("unit", [best, *ties])
    elif likely := [each for each in ranked if points[each] == 0]:
        draft.give("unit", likely[0], "it may hold names")
        draft.ask(
            f"no unit column is recognised. If one of {listed(each.title for each in likely)} names the machines, set "
            f"it as in {draft.key('unit', likely[0])}. If all rows belong to one machine, set "
            f"{draft.key('unit', None)}.",
            about=likely,
        )
    else:
        draft.assume("There is no unit column, so all rows belong to one unit", "columns")


def recurring_names(draft: Draft) -> Column | None:
    """The column that most likely names the machines, in a table without dates."""
    found = [each for each in draft.free() if each.could_name and 1 < each.size <= each.repeats and each.codes.all()]
    found = [each for each in found if each.holds_tags or not each.says(*_NO_UNITS, "position", "time", "meter")]
    return max(found, key=lambda each: (each.says("unit"), each.holds_tags, each.size), default=None)


def find_names(draft: Draft) -> None:
    """Find the unit column in a table with a row for each part: the candidate with the most different names."""
    found = draft.named("unit") or [each for each in draft.free() if each.says("unit") and each.could_name]
    # If the names in such a column repeat, they are types of part.
    found = [each for each in found if not (each.repeats and (each.says("position") or each.header.lower() == "name"))]
    found = found or [each for each in draft.free("text") if each.holds_tags and not each.repeats and each.size > 3]
    found = [each for each in found if each.rank("unit") < UNKNOWN or not each.says(*_NO_UNITS)]
    if found and draft.wants("unit"):
        draft.give("unit", max(found, key=lambda each: each.size))


def find_units_without_part(draft: Draft) -> None:
    """Propose `without_part`, for the parts that a log has no row for."""
    if not draft.options.without_part and (found := [*_of_unlisted(draft), *_of_pooled(draft)]):
        draft.keys["without_part"] = np.concatenate(found).tolist() or ["none"]


def _assume(draft: Draft, noun: str, detail: str, verdicts: dict[str, Array]) -> None:
    for verdict, names in (each for each in verdicts.items() if each[1].size):
        who = f"{counted(names.size, noun)} with {detail} ({listed(map(quoted, names), 3)})"
        draft.assume(f"{who} {'were' if names.size > 1 else 'was'} taken {verdict}", "without_part")


def _of_unlisted(draft: Draft) -> list[Array]:
    """Of the machines with no row for the part that `where` picks, those that lack it. Empty if there are none."""
    cells, (places, units) = draft.cells, unlisted(draft.cells)
    if not places.size:
        return []
    try:
        ours, clock = clocks_of(cells, np.array(cells.grid.kept), read_units(cells))
        names, theirs = clocks_of(cells, places, units)
    except InputError:  # the reader reports the error later, if it is in the picked rows
        _assume(draft, "unit", "rows that cannot be read", {"not to have this part": np.unique(units)})
        return [np.unique(units)]
    jobs = draft.rows_meaning(Meaning.FAILED, Meaning.RENEWED).sum() or len(cells.rows)
    is_alike, service = np.isin(_kinds(names), _kinds(ours)), _service(clock, clock.now)
    lacking = _lacking(_job_rate(jobs, service), service, _service(theirs, clock.now), is_alike)
    verdicts = {"not to have it": names[lacking], "to have it, with no failure so far": names[~lacking]}
    _assume(draft, "unit", "no row for this part", verdicts)
    return [names[lacking]]


def _of_pooled(draft: Draft) -> list[Array]:
    """Machines that have rows for only some of the parts that are fitted as one kind."""
    cells, renews, ignored = draft.cells, draft.rows_meaning(Meaning.RENEWED), draft.rows_meaning(Meaning.IGNORED)
    if draft.questions or draft.layout.parts is not None:  # the guess depends on the codes and the columns
        return []
    try:
        if not (found := pooled(cells, renews, ignored, draft.kind == "events")):
            return []
        clock = clocks_of(cells, np.array(cells.grid.kept or range(len(cells.rows))), read_units(cells))[1]
    except InputError:  # the reader reports it
        return []
    units, parts, is_named = found
    service, kinds = _service(clock, clock.now), np.array(_kinds(units))
    is_job, places = renews | draft.rows_meaning(Meaning.FAILED), draft.places()
    rate = _job_rate(is_job.sum(), service[np.nonzero(is_named)[0]])
    # If most parts with no job have a row all the same, the log lists every part that exists.
    is_complete = np.setdiff1d(places[~ignored], places[is_job]).size > (~is_named).sum()
    lacking = ~is_named
    for at, has in enumerate(is_named.T):
        is_alike = np.isin(kinds, kinds[has]) & (has.sum() > 1) & (not is_complete)
        lacking[~has, at] = _lacking(rate, service[has], service[~has], is_alike[~has])
    names = names_of(units[:, None], parts)
    lacks_all = (lacking == ~is_named).all(axis=1) & lacking.any(axis=1)
    without = np.append(units[lacks_all], names[lacking & ~lacks_all[:, None]])
    if (quiet := names[~is_named & ~lacking]).size > _MOST_GUESSED * is_named.sum():
        draft.ask(
            f"some units have rows for only some of the parts in column {draft.all('position')[0].title}. There is no "
            f"row for {listed(map(quoted, quiet), 3)}. Which units are really without such a part? If no unit is, "
            "and those parts have never failed, set `without_part: none`. If none of those parts exists, set "
            "`without_part: all`. Otherwise list the missing parts in `without_part`."
        )
    _assume(draft, "part", "no row", {"not to exist": names[lacking], "to exist, with no failure so far": quiet})
    return [without]


def _lacking(rate: float, listed_service: Array, service: Array, is_alike: Array) -> Array:
    """Which machines with no job lack the part: those of another kind, and those that would have needed a job."""
    fleet = np.append(listed_service, service[is_alike])
    # One machine may have no jobs by chance, but this is unlikely for many machines.
    are_too_many = bdtrc(is_alike.sum() - 1, fleet.size, np.exp(-rate * fleet).mean()) < _UNLIKELY
    return ~is_alike | (rate * service > (1 if are_too_many else _MOST_JOBS_MISSED))


def _job_rate(jobs: float, service: Array) -> float:
    """The Poisson rate of jobs, from zero-truncated counts: a unit is listed only if it had a job."""
    service = np.maximum(service, 1e-100)
    rate = jobs / service.sum()
    for _ in range(100):
        rate = jobs / np.sum(service / np.maximum(-np.expm1(-rate * service), 1e-100))
    return float(rate)


def _service(clock: Clock, now: float) -> Array:
    start = np.fmax(clock.installed, clock.opened)
    return np.nan_to_num((now if clock.day else clock.time) - start, posinf=0)


def _kinds(names: Array) -> list[str]:
    """The letters before a name's number, as P in P-101. Empty for a name with no number."""
    return [found[1].casefold() if (found := re.match(r"(\D*?)\W*\d", name)) else "" for name in names]
