"""Which rows count: the jobs that were done, and all the units whichever failure mode is picked."""

import numpy as np

from wearbook._drafting.code_words import NO, YES
from wearbook._drafting.column import Column
from wearbook._drafting.draft import Draft
from wearbook._drafting.events import failures_by_word
from wearbook._drafting.words import has_status
from wearbook._evidence.common.codes import FAILURES, code_of, stated_meanings
from wearbook._tables.cells import Array, Cells
from wearbook._tables.values.units import plain
from wearbook._text.flow import flow
from wearbook._text.words import counted, listed, quoted


def find_jobs_not_done(draft: Draft) -> dict[str, list[str]]:
    """The `where` that would leave them out."""
    where = {}
    for column in (each for each in draft.spare("text") if each.has_few_values):
        void = [name for name in column.names if has_status(name, "void")]
        done = [name for name in column.names if name not in void and has_status(name, "done")]
        if done or void:  # alone, words such as new and planned may be no status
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
                f"column {column.title} has {listed(map(quoted, void))} in {counted(rows.sum(), 'row')}, and a job "
                f"that was not done is no event. Pick those that were done, with where: {flow(where)}.",
                rows,
            )
        elif kept != done and column.size > 1:
            doubtful = listed(quoted(name) for name in kept if name not in done)
            draft.assume(f"Rows with {doubtful} in column {column.title} count, as jobs that were done", "where")
    return where


def find_picked_mode(draft: Draft) -> Column | None:
    """A column that `where` goes by, and that says how parts failed: the survivors have no such value."""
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
                f"{draft.key('mode', column)}: then the other units stay in the fit, as not failed in that mode. "
                f"If it names separate groups of units, set {draft.key('mode', None)}."
            )
            return column
    return None


def _failed(draft: Draft, event: Column, cells: Cells) -> Array:
    texts = cells.texts(event.place)
    codes, stated = {text: code_of(text) for text in set(texts)}, stated_meanings(draft.cells)
    meanings = stated if draft.options.failed_value else failures_by_word(draft, event, set(codes.values()))
    return np.isin(texts, [text for text, code in codes.items() if meanings.get(code) in FAILURES])
