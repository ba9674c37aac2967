"""Find the column of event codes, and the meaning of each code."""

import re
from difflib import get_close_matches

import numpy as np

from wearbook._drafting.column import MOST_CODES, Column, determines, sample_of
from wearbook._drafting.draft import Draft
from wearbook._drafting.headers import UNKNOWN, VAGUE
from wearbook._drafting.words import censoring_kinds, has_status, is_plain, is_spelling_of, meaning_of
from wearbook._evidence.common.codes import FAILURES, Meaning, code_of, stated_meanings, tally
from wearbook._tables.cells import ERROR_CELL, MISSING, Array, grouped
from wearbook._tables.values.units import plain
from wearbook._text.flow import flow
from wearbook._text.words import counted, listed, quoted

_ASIDES = ("cost", "people", "remark", "group", "job length", "quantity")


def find_event(draft: Draft) -> None:
    """Find the column that holds the study's codes, or else one with an event's header or with only known words."""
    told, named = stated_meanings(draft.cells), draft.named("event")

    def evidence(column: Column) -> tuple[int, ...]:
        codes = set(map(code_of, column.names)) if column.has_few_values or column in named else set()
        held = codes & told.keys()
        if column not in named and (draft.is_named(column) or column.says("cost")):
            held = {code for code in held if not code.isdigit()}
        known = all(meaning_of(code) is not None or is_plain(code) for code in codes) and not draft.options.all_failed
        speaks = known and any(len(code) > 1 and meaning_of(code) == Meaning.FAILED for code in codes)
        is_clear = column in named and column.rank("event") < VAGUE
        is_vague = column in named and not any(has_status(code, "done") for code in codes - {"complete"})
        fails = any(told[code] in FAILURES for code in held)
        if not (held or is_clear or speaks or is_vague):
            return ()
        hints = is_clear, speaks, is_vague, column.says("event") - column.says(*_ASIDES)
        return fails, len(held), *hints, -len(codes) * bool(held)

    candidates = [*draft.free(), *named] if draft.wants("event") else []
    if found := {each: score for each in candidates if (score := evidence(each))}:
        best = [column for column, score in found.items() if score == max(found.values())]
        draft.give("event", best[0], "it holds the study's codes" if found[best[0]][1] else "")
        draft.choose("event", [best[0], *(each for each in best[1:] if not determines(best[0].codes, each.codes))])


def suspect_event(draft: Draft) -> None:
    """With no event column, take every row as a failure. But first ask about any unused column that could be one."""
    if "event" in draft:
        return
    consequence = f"every {'removal' if 'installed' in draft and 'removed' in draft else 'row'} is a failure"
    units = draft.places()

    def likelihood(column: Column) -> float:
        found = {meaning_of(word) for name in column.names for word in plain(name).split() if len(word) > 2}
        says_so = bool(found & {Meaning.RENEWED, Meaning.RUNNING, Meaning.CENSORED, Meaning.ENDED})
        says_so |= set(column.names) <= {"0", "S", "C"} or (column.says("event") and column.size > 1)
        # A value that is the same on every row, or different on every row, cannot sort the rows into two kinds.
        sorts_rows = not column.codes.all() or 1 < column.size < max(min(units.size, MOST_CODES), 3)
        is_other = column.numbers_the_rows or (column.rank("unit") < UNKNOWN and column.size > 2)
        is_other |= column.says(*_ASIDES)
        is_other |= any(has_status(name, "done") for name in column.names)
        if not column.could_name or not (says_so or (sorts_rows and not is_other)):
            return 0
        varies = "unit" not in draft or not determines(units, column.codes)
        hints = 3 * column.says("event") + 2 * says_so + 2 * varies - 3 * column.says("mode", "status", "position")
        return 10 + hints - 4 * is_other + (column.kind == "text") + 1 / (1 + column.size)

    is_open = draft.wants("event") and not draft.options.all_failed
    if is_open and (likely := max(draft.spare(), key=likelihood, default=None)) and likelihood(likely):
        # A log of failures alone has one code throughout.
        alike = [each for each in draft.spare() if each.size == 1 and each.says("event") and not likely.says("event")]
        likely = [*alike, likely][0]
        draft.give("event", likely, "it holds a few codes")
        draft.ask(
            f"column {likely.title} could be the event column. If it is, set {draft.key('event', likely)}. "
            f"If {consequence}, set all_failed: true."
        )
    elif not draft.options.all_failed and not draft.options.failed_value:
        draft.keys["all_failed"] = True
        if draft.spare() or "event" not in draft.stated:
            draft.assume(f"There is no event column, so {consequence}", "columns")


def find_failures(draft: Draft) -> None:
    """Fill `draft.meanings` with the meanings that the study states, and with the codes for a failure."""
    if not (event := draft.get("event")):
        return
    counts, stated = {text: count for text, count, *_ in tally(draft.cells)}, stated_meanings(draft.cells)
    codes = {text: code_of(text) for text in counts if not ERROR_CELL.fullmatch(text)}
    draft.meanings = {text: stated[code] for text, code in codes.items() if code in stated}
    if {"-1", "0", "1"} <= set(codes.values()) and not draft.options.codes:
        draft.ask(
            f"column {event.title} holds -1, 0 and 1, and programs differ on what they mean. Give each its meaning, "
            f"as in codes: {{1: failed, 0: censored, -1: left}}. Here left means that the unit failed before the "
            "row's time."
        )
        draft.keys |= dict.fromkeys(["failed_value", "codes"])
        return
    if told := [code for code, meaning in stated.items() if meaning in FAILURES]:
        _check_told(draft, event, codes, told)
        return
    known = event.known_meanings(set(codes.values()) - MISSING)
    unknown = [text for text, code in codes.items() if code not in {*stated, *MISSING} and known.get(code) is None]
    failing = {code for code, meaning in known.items() if meaning in FAILURES and code not in stated}
    holds = listed((f"{quoted(text)} ({counted(count, 'row')})" for text, count in counts.items()), 12)
    doubt = ""
    if unknown:
        doubt = f"{quoted(unknown[0])} in column {event.title} does not say whether the unit failed"
        if codes[unknown[0]] in known:
            doubt = f"programs differ on what {quoted(unknown[0])} means in a column such as {event.title}"
        elif len(unknown) > 1 and all(map(str.isdigit, codes.values())):
            doubt += " (if they are numbers of units, put them in a count column, with a row for each event)"
        draft.keys["failed_value"], failing = None, set()
    elif "cm" in failing and failing & {"bd", "breakdown"}:
        doubt = f"breakdowns have their own code, so CM in column {event.title} may be a repair or condition monitoring"
        known["cm"] = Meaning.IGNORED
    elif "c" in known and failing and _is_job_code(draft, event, known):
        doubt, known["c"] = f"C in column {event.title} may mean corrective or censored", Meaning.FAILED
        failing.add("c")
    draft.meanings |= {text: known[code] or Meaning.FAILED for text, code in codes.items() if code in failing}
    if doubt:
        draft.guessed |= {"failed_value", "ignored_value"}
        draft.ask(
            f"{doubt}. The column holds {holds}. Set failed_value to those that mean a failure"
            + ", renewed_value to the planned replacements, and ignored_value to jobs that change nothing. Give a "
            "scrapped unit's code as in codes: {SCRAP: retired}" * draft.is_log + ".",
            draft.rows_with(event, unknown) if unknown else None,
        )
    dated = end.codes > 0 if (end := draft.get("date", "removed")) else True
    draft.ask(
        f"column {event.title} has no value. Fill it in, or set failed_value: every other value then means still "
        "running.",
        draft.rows_with(event, (text for text, code in codes.items() if code in MISSING - stated.keys())) & dated,
    )


def _is_job_code(draft: Draft, event: Column, known: dict[str, Meaning | None]) -> bool:
    """Whether C may mean corrective: it repeats on one unit, or the other codes are job types such as PM."""
    if "c" in stated_meanings(draft.cells):
        return False
    rows = draft.rows_with(event, ("c", "C"))
    recurs = draft.is_log and "unit" in draft and np.unique(draft.places()[rows]).size < rows.sum()
    return recurs or bool({"em", "cm", "bd", "pm"} & known.keys())


def _check_told(draft: Draft, event: Column, codes: dict[str, str], told: list[str]) -> None:
    """Check for a failure code that was forgotten or misspelt in `failed_value`."""
    kinds = censoring_kinds(set(codes.values()), told)
    told_in_words = any(each in kinds or meaning_of(each) == Meaning.FAILED for each in told)
    for text in [text for text in draft.meanings if kinds.get(codes[text]) in FAILURES and not draft.options.codes]:
        draft.meanings[text] = kinds[codes[text]]
    for text in [text for text in codes if text not in draft.meanings][:100]:
        code = codes[text]
        if (told_in_words and kinds.get(code) in FAILURES) or any(is_spelling_of(code, each) for each in told):
            draft.meanings[text] = kinds.get(code, Meaning.FAILED)
            draft.ask(
                f"failed_value does not list {quoted(text)} in column {event.title}, which seems to mean failed too. "
                f"Add it to the list. If those units did not fail, set codes: {flow({text: 'censored'})}."
            )
        elif meaning_of(code) == Meaning.FAILED and draft.options.renewed_value and draft.is_log:
            draft.ask(
                f"{quoted(text)} in column {event.title} may be a failure. If it is, add it to failed_value; if it "
                "changes nothing, add it to ignored_value.",
                draft.rows_with(event, [text]),
            )
        elif get_close_matches(code, told, cutoff=0.8) or meaning_of(code) == Meaning.FAILED:
            draft.cells.warn(
                f"{quoted(text)} in column {event.title} was read as not failed, since failed_value does not list it."
            )


def check_other_codes(draft: Draft) -> None:
    """Ask if rows would be read as exact failures, but an unused column says that they are censored."""
    exact = draft.rows_meaning(Meaning.FAILED)
    if (lower := draft.get("lower")) and (upper := draft.get("upper")):
        exact &= np.array(draft.cells.texts(lower.place)) == draft.cells.texts(upper.place)
    for column in (each for each in draft.spare("text") if each.has_few_values and not draft.options.all_failed):
        codes = {text: code_of(text) for text in column.names}
        kinds = censoring_kinds(set(codes.values()))
        if set(kinds) <= {"left", "right", "l", "r"} and not re.search("cens|ценз", plain(column.header)):
            kinds = {}  # here left and right are the sides of a machine
        meanings = {text: kinds.get(code, meaning_of(code)) for text, code in codes.items()}
        if None not in meanings.values() and (kinds or ("event" not in draft and Meaning.FAILED in meanings.values())):
            draft.ask(
                f"column {column.title} says that this row is not a failure at a known time. Use the column with "
                f"{draft.key('event', column)}, or add it to `ignore` if it means something else.",
                exact & draft.rows_with(column, (text for text in codes if meanings[text] != Meaning.FAILED)),
                about=[column],
            )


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
    if not draft.is_log:
        # An inspected part is still running, so its row counts as censored.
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
    """Ask about a `renewed_value` that is in no row, if it seems misspelt. A part may simply have no renewals."""
    wanted = set(map(code_of, draft.options.renewed_value or ())) - {"none"}
    missing = wanted - set(map(code_of, draft.meanings))
    for text in list(codes)[:100] if missing else ():
        if get_close_matches(codes[text], missing, cutoff=0.8) or (text in planned and missing == wanted):
            draft.ask(
                f"renewed_value asks for {listed(map(quoted, sorted(missing)))}, but column {event.title} holds "
                f"{quoted(codes[text])}. Correct renewed_value, or set it to none if no row is a planned replacement."
            )
            return


def _check_passed_over(draft: Draft, event: Column, unknown: list[str], blank: list[str]) -> None:
    """With `failed_value` and `renewed_value` given, other codes are ignored. Check that this hides no failure."""
    dated = date.codes > 0 if (date := draft.get("date")) else True
    draft.ask(
        f"an empty cell in column {event.title} may be a failure. If it is, fill it in; if it changes nothing, "
        "set codes: {'': ignored}.",
        draft.rows_with(event, blank) & dated,
    )
    if unknown:
        draft.cells.warn(
            f"{counted(draft.rows_with(event, unknown).sum(), 'row')} with {listed(map(quoted, unknown))} in column "
            f"{event.title} changed nothing. If one of these codes means a failure or a planned replacement, add it "
            "to failed_value or renewed_value. If it takes a unit out of service, set codes: {YOUR CODE: retired}."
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
        is_plain_row &= ~last | ~is_plain_row[last].all()  # if every unit ends so, those rows mean running
        vague, asked = is_worded | is_plain_row, [*worded, *plain * bool(is_plain_row.any())]
        # Inspections of a part until it fails give the same rows as planned replacements do.
        looked_at = not planned and last[draft.rows_meaning(*FAILURES)[rows]].all() and (vague & ~last & ~first).any()
        if not looked_at and not (unknown and len({text.casefold() for text in asked}) > 1):
            return dict.fromkeys(worded, Meaning.RENEWED)
        doubt = "are not failures, and may not be replacements either"
    draft.keys["renewed_value"] = None
    draft.ask(
        f"some rows {doubt}. Their codes are {listed(map(quoted, asked))}. Set renewed_value to the codes that leave "
        "the unit as good as new, or to none.",
        draft.rows_with(event, asked),
    )
    return dict.fromkeys(asked)


def _ends(draft: Draft, rows: Array) -> tuple[Array, Array, Array]:
    """Which of these rows are the first of their unit, which the last, and which have a time at all."""
    when = draft.get("meter", "date", "time")
    times, units = when.values(rows) if when else np.zeros(rows.size), draft.places()[rows]
    order, begins = grouped(units, times, ~draft.rows_meaning(*FAILURES)[rows])
    return begins[np.argsort(order)], np.roll(begins, -1)[np.argsort(order)], np.isfinite(times)
