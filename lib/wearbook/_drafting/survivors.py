"""What the codes mean that are no failures."""

from difflib import get_close_matches

import numpy as np

from wearbook._drafting.code_words import censoring_kinds, is_plain, meaning_of
from wearbook._drafting.column import Column, sample_of
from wearbook._drafting.draft import Draft
from wearbook._drafting.events import is_log
from wearbook._evidence.common.codes import FAILURES, Meaning, code_of, tally
from wearbook._tables.cells import MISSING, Array
from wearbook._text.words import counted, listed, quoted


def find_other_meanings(draft: Draft) -> None:
    if not (event := draft.get("event")):
        return
    codes = {text: code_of(text) for text, *_ in tally(draft.cells) if text not in draft.meanings}
    kinds = censoring_kinds(set(codes.values()))
    found = {
        text: Meaning.CENSORED if is_plain(code) or code in kinds else meaning_of(code) for text, code in codes.items()
    }
    unknown = [text for text, meaning in found.items() if meaning in (None, Meaning.FAILED)]
    planned = [text for text, meaning in found.items() if meaning == Meaning.RENEWED]
    plain = [text for text, meaning in found.items() if meaning == Meaning.CENSORED]
    _check_renewals(draft, event, codes, planned)
    if "failed_value" in draft.keys:  # the rest cannot be judged until the failures are known
        draft.meanings |= dict.fromkeys(planned * (draft.kind == "lives"), Meaning.RENEWED)
        return
    if not is_log(draft):
        # An inspected part is one that still runs, and its row counts.
        found |= {text: Meaning.RUNNING for text, meaning in found.items() if meaning == Meaning.IGNORED}
        found |= dict.fromkeys(unknown, Meaning.CENSORED)
    elif draft.options.renewed_value:
        found |= dict.fromkeys([*unknown, *planned], Meaning.IGNORED)
        found |= dict.fromkeys(plain * (draft.kind == "lives"), Meaning.RUNNING)
        _check_passed_over(draft, event, unknown, [text for text in codes if codes[text] in MISSING])
    else:
        found |= _without_renewed_value(draft, event, unknown, planned, plain)
    draft.meanings |= {text: meaning for text, meaning in found.items() if meaning is not None}


def _check_renewals(draft: Draft, event: Column, codes: dict[str, str], planned: list[str]) -> None:
    """A component may have had no renewal, so a value that is missing is asked about only where it seems misspelt."""
    wanted = set(map(code_of, draft.options.renewed_value or ())) - {"none"}
    missing = wanted - set(map(code_of, draft.meanings))
    for text in list(codes)[:100] if missing else ():
        if get_close_matches(codes[text], missing, cutoff=0.8) or (text in planned and missing == wanted):
            draft.ask(
                f"renewed_value asks for {listed(map(quoted, sorted(missing)))}, but column {event.title} holds "
                f"{quoted(codes[text])}. Correct it, or write none if no row renews."
            )
            return


def _check_passed_over(draft: Draft, event: Column, unknown: list[str], blank: list[str]) -> None:
    """With both keys given, any other code changes nothing. That must not hide a failure."""
    dated = date.codes > 0 if (date := draft.get("date")) else True
    draft.ask(
        f"an empty cell in column {event.title} may be a failure. If it is, fill it in; if it changes nothing, "
        "set codes: {'': ignored}.",
        draft.rows_with(event, blank) & dated,
    )
    if unknown:
        draft.cells.warn(
            f"{counted(draft.rows_with(event, unknown).sum(), 'row')} with {listed(map(quoted, unknown))} in column "
            f"{event.title} changed nothing. If one means a failure or a renewal, add it to failed_value or "
            "renewed_value."
        )


def _without_renewed_value(
    draft: Draft, event: Column, unknown: list[str], planned: list[str], plain: list[str]
) -> dict[str, Meaning | None]:
    worded, rows = [*planned, *unknown], sample_of(draft.places())
    first, last, dated = _ends(draft, rows)
    is_worded, is_plain_row = (draft.rows_with(event, texts)[rows] & dated for texts in (worded, plain))
    if draft.kind == "events":
        if not is_worded.any() or ("date" not in draft and last[is_worded].all()):
            return {text: Meaning.RETIRED if text in planned else Meaning.ENDED for text in worded}
        doubt, asked = "are neither failures nor the end of observation", worded
    else:
        is_plain_row &= ~last | ~is_plain_row[last].all()  # one such row may close each unit
        vague, asked = is_worded | is_plain_row, [*worded, *plain * bool(is_plain_row.any())]
        # Parts that are looked at until they fail leave the same rows as parts that are replaced.
        looked_at = not planned and last[draft.rows_meaning(*FAILURES)[rows]].all() and (vague & ~last & ~first).any()
        if not looked_at and not (unknown and len({text.casefold() for text in asked}) > 1):
            return dict.fromkeys(worded, Meaning.RENEWED)
        doubt = "that are no failures may not be replacements"
    draft.keys["renewed_value"] = None
    draft.ask(
        f"some rows {doubt}: set renewed_value to those of {listed(map(quoted, asked))} that leave the unit as new, "
        "or to none.",
        draft.rows_with(event, asked),
    )
    return dict.fromkeys(asked)


def _ends(draft: Draft, rows: Array) -> tuple[Array, Array, Array]:
    """Which of these rows are the first of their unit, which the last, and which have a time at all."""
    when = draft.get("meter", "date", "time")
    times, units = when.values(rows) if when else np.zeros(rows.size), draft.places()[rows]
    order = np.lexsort((~draft.rows_meaning(*FAILURES)[rows], times, units))
    first = (np.diff(units[order], prepend=-1) != 0)[np.argsort(order)]
    return first, (np.diff(units[order], append=-1) != 0)[np.argsort(order)], np.isfinite(times)
