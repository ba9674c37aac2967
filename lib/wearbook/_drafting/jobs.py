"""Sort the rows of a log: lines of one job, jobs on different parts, jobs not done, and failure modes."""

import numpy as np

from wearbook._drafting.column import Column, combined, determines, sample_of, steps, unevenness
from wearbook._drafting.draft import Draft
from wearbook._drafting.words import NO, YES, has_status
from wearbook._evidence.common.codes import FAILURES, Meaning, code_of, stated_meanings
from wearbook._tables.cells import Array, Cells
from wearbook._tables.values.units import plain
from wearbook._text.flow import flow
from wearbook._text.words import counted, listed, quoted

_FEWEST_GAPS = 20


def find_order(draft: Draft, when: Column) -> None:
    """Find the work order column. Unlike a job code, an order number repeats on a unit only within a short time."""
    units = draft.places()
    rows = sample_of(units)
    times = when.values(rows)
    for column in sorted(draft.spare() * draft.wants("order"), key=lambda each: not each.says("order")):
        if not column.could_name or column.numbers_the_rows or column.says("remark", "job length", "meter", "unit"):
            continue
        jobs = combined(units[rows], column.codes[rows])
        named = np.unique(column.codes[rows][column.codes[rows] > 0]).size
        if not column.says("order") and not (column.holds_tags and named > 5 and determines(column.codes, units + 1)):
            continue
        filled, first = column.codes[rows] > 0, np.unique(jobs, return_index=True)[1]
        within, between = steps(jobs[filled], times[filled]), steps(units[rows][first], times[first])
        is_brief = not within.any() or (between.size > 0 and np.quantile(within, 0.9) < 0.2 * np.median(between))
        if is_brief and named > 0.2 * first.size and (column.says("order") or within.size):
            draft.give("order", column, "" if column.says("order") else "its rows come close together on one unit")
            return


def find_named_parts(draft: Draft) -> list[Column]:
    """The columns whose headers suggest a part, and that either split a unit's rows or are used by `where`."""
    found: list[Column] = []
    for column in (each for each in draft.free() if each.says("position") and draft.wants("position")):
        splits = draft.places(*found, column).max() > combined(draft.places(*found)).max()
        found += [column] * bool(splits or column.place in draft.cells.grid.picked_by)
    return found


def find_parts(draft: Draft, when: Column) -> None:
    """Find the part column. If a machine has several parts, each part's jobs are more evenly spaced than all jobs."""
    named, renews = find_named_parts(draft), draft.rows_meaning(Meaning.RENEWED).any()
    if draft.kind == "events":  # a minimal repair does not change the age of any part
        named = [each for each in named if renews or each.size == 1]
    if draft.kind == "events" or not draft.wants("position"):
        return draft.give("position", named) if named else None
    replaced = ~draft.rows_meaning(*(meaning for meaning in Meaning if meaning > Meaning.CENSORED))
    others = [each for each in draft.spare() if each not in named and not each.says("status")]
    others = [each for each in others if each.could_name and each.has_few_values and each.size > 1]
    if named and (event := draft.get("event")):  # a text that only repeats the event code adds no further parts
        others = [each for each in others if not determines(event.codes, each.codes)]
    factors = [draft.columns[place] for place in draft.cells.factors.values() if not draft.cells.role(place)]
    factors = [each for each in factors if each.says("position") and not determines(draft.places() + 1, each.codes)]
    for column in (*named, *factors, *others):
        alone, together, follow = _unevenness(draft, column, when, replaced)
        side_by_side, one_place = alone < 0.75 * min(together, 1), together < min(0.9 * alone, 0.75)
        is_class = plain(column.header) == "failure class"  # in some exports it names a component
        if column in named and (follow or one_place):
            why = "its values follow one another in time, as when a part number changes"
            _ask(draft, column, why if follow else "all of a unit's jobs are evenly spaced, as for a single part")
        elif column in named or ((is_class or column in factors) and side_by_side):
            draft.give("position", column)
        elif column in factors and not (follow or one_place):
            _ask(draft, column, "a factor can also describe the one part that a machine has at a time")
        elif side_by_side and not column.says("people", "cost"):
            _ask(draft, column, "its header does not say so, but the jobs for each value are evenly spaced in time")
            draft.give("position", column, "the rows of each value are evenly spaced in time")
        elif is_class and not one_place and column.codes.all():
            _ask(draft, column, "it can name either a component or a failure mode")
    if not draft.questions:
        _check_twins(draft, when, replaced, [each for each in others if not draft.cells.role(each.place)])


def _one_line_each(draft: Draft, places: Array, rows: Array) -> Array:
    if not (order := draft.get("order")):
        return rows
    jobs = np.where(order.codes[rows] > 0, order.codes[rows], order.codes.max() + 1 + rows)
    return rows[np.unique(combined(places[rows], jobs), return_index=True)[1]]


def _unevenness(draft: Draft, column: Column, when: Column, replaced: Array) -> tuple[float, float, bool]:
    """The unevenness of the gaps within each value and over all values; and whether one value succeeds another."""
    units = draft.places()
    rows = sample_of(units)
    rows = rows[replaced[rows]]
    whole, rows = _one_line_each(draft, units, rows), _one_line_each(draft, draft.places(column), rows)
    times, codes, merged = when.values(rows), column.codes[rows], steps(units[whole], when.values(whole))
    each = {code: steps(units[rows][codes == code], times[codes == code]) for code in np.unique(codes)}
    gaps = [own / own.mean() for own in each.values() if own.sum() > 0]
    spans = np.array([np.nanquantile(times[codes == code], [0.05, 0.95]) for code in each if each[code].size > 2])
    follow = rows.size >= _FEWEST_GAPS and 1 < len(spans) == len(each) < 4 and spans[:, 0].max() >= spans[:, 1].min()
    size = sum(map(len, gaps))
    if size < _FEWEST_GAPS / 2 or size <= len(gaps) or not sum(map(sum, each.values())) / size > 1.1 * merged.mean():
        return np.nan, np.nan, bool(follow)
    # Few gaps may look even by chance.
    alone = np.concatenate(gaps).std() * np.sqrt(size / (size - len(gaps)))
    return alone if size >= _FEWEST_GAPS or alone > unevenness(merged) else np.nan, unevenness(merged), bool(follow)


def _check_twins(draft: Draft, when: Column, replaced: Array, columns: list[Column]) -> None:
    """Ask about a unit that has two replacements at the same time, because these may be different parts."""
    rows = _one_line_each(draft, draft.places(), np.flatnonzero(replaced & (when.codes > 0)))
    hour = draft.get("time") if "date" in draft else None
    moments = combined(draft.places()[rows], when.codes[rows], *([hour.codes[rows]] if hour else []))
    twins = np.bincount(moments)[moments] > 1
    for column in sorted(columns * bool(twins.any()), key=lambda each: each.says("people", "remark", "mode")):
        if not determines(moments, column.codes[rows]) and (column.kind == "text" or column.size < 10):
            twice = np.isin(np.arange(replaced.size), rows[twins])
            _ask(draft, column, "a unit was replaced twice at once, and this column tells those rows apart", twice)
            if twins.mean() > 0.2 and not column.says("people", "remark", "mode", "job length"):
                draft.give("position", column, "it tells apart rows that have the same time")
            return


def _ask(draft: Draft, column: Column, why: str, rows: Array | None = None) -> None:
    found = draft.all("position")  # either answer must keep the columns that clearly name a part
    draft.ask(
        f"does column {column.title} name different parts of one machine? It is unclear, because {why}. If it does, "
        f"set {draft.key('position', *found, column)}; if not, set {draft.key('position', *found)}.",
        rows,
        about=[column],
    )


def check_for_retired_units(draft: Draft) -> None:
    for column in (each for each in draft.spare("text") if each.says("status")):
        if gone := [name for name in column.names if has_status(name, "gone")]:
            draft.ask(
                f"column {column.title} has {listed(map(quoted, gone))}, but does not say when those units left "
                "service. Give each such unit a row on its last day with the event 'retired', and add this column to "
                "`ignore`. Or leave those units out with `where`.",
                about=[column],
            )


def find_jobs_not_done(draft: Draft) -> dict[str, list[str]]:
    """Find cancelled and open jobs, and return the `where` that leaves them out."""
    where = {}
    for column in (each for each in draft.spare("text") if each.has_few_values):
        void = [name for name in column.names if has_status(name, "void")]
        done = [name for name in column.names if name not in void and has_status(name, "done")]
        if done or void:  # without these, words such as new and planned may not be statuses
            void += [name for name in column.names if name not in done + void and has_status(name, "open")]
        if has_status(column.header, "done") and set(map(code_of, column.names)) <= YES | NO:
            done, void = ([name for name in column.names if code_of(name) in each] for each in (YES, NO))
        kept = [name for name in column.names if name not in void]
        if not (column.says("status") or (done and kept == done and not column.says("remark", "mode"))):
            continue
        if void and kept:
            where[draft.headers.name(column.place)] = kept + sorted(set(draft.cells.texts(column.place)) & {"", "-"})
            rows = np.isin(column.codes, column.codes[draft.rows_with(column, void)])
            draft.ask(
                f"column {column.title} has {listed(map(quoted, void))} in {counted(rows.sum(), 'row')}. A job that "
                f"was not done must not count. Pick the jobs that were done, with where: {flow(where)}.",
                rows,
            )
        elif kept != done and column.size > 1:
            doubtful = listed(quoted(name) for name in kept if name not in done)
            draft.assume(f"Rows with {doubtful} in column {column.title} count as jobs that were done", "where")
    return where


def find_picked_mode(draft: Draft) -> Column | None:
    """A column in `where` that holds the failure mode. Units that did not fail have other values there."""
    whole, event = draft.cells.grid.whole, draft.get("event")
    if not whole or not draft.wants("mode"):
        return None
    for column in (draft.columns[place] for place in draft.cells.grid.picked_by if not draft.cells.role(place)):
        if not column.says("mode") and (not event or not _failed(draft, event, draft.cells).all()):
            continue
        everything = Cells(whole, {}, {}, draft.options)
        codes = Column(everything, column.place).codes
        failed = _failed(draft, event, everything) if event else np.ones(codes.size, bool)
        theirs = np.unique(codes[~failed])
        apart = not np.isin(theirs[theirs > 0], codes[failed]).any()
        is_plain = plain(column.header) not in ("mode", "modo") and "class" not in plain(column.header)
        if column.says("mode") and apart and (theirs.size or is_plain):
            return column
        could_be = apart and 0 < theirs.size <= 2 and not (theirs.any() and column.says("position", "group", "unit"))
        if (column.says("mode") and (apart or is_plain)) or (could_be and column.size == 1):
            draft.ask(
                f"`where` picks rows by column {column.title}, which may be the failure mode. If it is, set "
                f"{draft.key('mode', column)}. The other units then stay in the fit, as not failed in that mode. If "
                f"the column names separate groups of units, set {draft.key('mode', None)}."
            )
            return column
    return None


def _failed(draft: Draft, event: Column, cells: Cells) -> Array:
    texts = cells.texts(event.place)
    codes, stated = {text: code_of(text) for text in set(texts)}, stated_meanings(draft.cells)
    meanings = stated if draft.options.failed_value else event.known_meanings(set(codes.values()))
    return np.isin(texts, [text for text, code in codes.items() if meanings.get(code) in FAILURES])
