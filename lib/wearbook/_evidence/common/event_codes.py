"""Which rows are failures."""

import re
from collections import Counter
from collections.abc import Collection
from difflib import get_close_matches

import numpy as np

from wearbook._evidence.common.censoring import censoring_kinds
from wearbook._evidence.common.columns import EVENT, UNIT
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells, why_an_error
from wearbook._tables.headers import VAGUE, rank
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import plain
from wearbook._text.words import listed, quoted

_FAILED = re.compile(
    r"f|fail(ed|ure)?|broken?|breakdown|dead|event|repair(ed)?|отказ(ал[аио]?)?|сломан[ао]?|поломка|неисправ(ен|на|но)"
    r"|cm|bd|em|(corrective|unplanned|unscheduled|emergency)( maintenance| replacement| repair)?"
    r"|аварийн\w+( замена| ремонт)?"
)
PLANNED = (
    r"pm|ppm|(planned|prevent(at)?ive|scheduled)( maintenance| replacement| change| overhaul)?|overhaul(ed)?"
    r"|renew(al|ed)|планов\w+( замена| ремонт)?|ппр|капремонт"
)
_RUNNING = re.compile(
    r"s|c|susp(ended|ension)?|(right.)?cens(ored)?|(still )?(running|working|in service)|operating|survived|alive|ok"
    r"|active|pass(ed)?|intact|not failed|no failure|end( of observation)?"
    r"|работает|в работе|в эксплуатации|исправ(ен|на|но)"
    r"|приостанов(ка|лен[ао]?)|цензур(а|ирован[ао]?|ирование)|(без|нет) отказа|не отказал[аио]?|конец( наблюдения)?"
    f"|{PLANNED}"
)
_REASON = re.compile(r"\b(reason|причина)\b")
_YES = {"yes", "y", "true", "t", "да", "д", "истина"}
_NO = {"no", "n", "false", "нет", "н", "ложь"}
_REVERSED_KEY = re.compile(r"(?i)\b0\s*[=:–—-]\s*(fail|отказ)|\b1\s*[=:–—-]\s*(cens|susp|run|ценз|приост|работ)")
_FAILURE_HEADER = re.compile(
    r"^(?!event type)(?!.*\b(no|non|not|nicht|kein|sans|sin)\b).*(fail|fault|\bbroke|breakdown|dead|death|died|\bevent"
    r"|observed|uncens|worn|crack|leak|отказ|сломан|поломк|неисправ|defe[ck]t|ausf[aä]ll|ausgefallen|kaputt|panne|défaill"
    r"|fall[oa]|aver[ií]a|falha|guasto|awari|poruch|故障|失效|고장)"
)
_OPPOSITE_HEADER = re.compile(
    r"(?<!un)(cens|susp|running|surviv)|\b(working|alive|in service|ok\b|active|intact|pass|not? fail"
    r"|ценз|приостан|работает|в работе|исправ|(без|нет?) отказ)"
)


def read_failures(
    cells: Cells[EventOptions], may_be_blank: Array | None = None, harmless: Collection[str] = (), bounded: bool = False
) -> Array:
    """True for each failure in the event column. The caller knows that the `harmless` codes are none.

    Only a caller that is `bounded` can take failures that were `found_late`.
    """
    place = cells.place("event")
    texts, title = cells.texts(place), cells.grid.title(place)
    tally = Counter(texts)
    codes = {text: code_of(text) for text in tally}

    def rows_with(values: set[str]) -> Array:
        return np.fromiter(map(values.__contains__, texts), bool, len(texts))

    if errors := set(filter(ERROR_CELL.fullmatch, tally)):
        cells.refuse(rows_with(errors), lambda at: why_an_error(texts[at], f"the cell in column {title}"))
    _check_renewals(cells, set(codes.values()), title)
    if not bounded:
        cells.refuse(
            np.logical_or(*found_late(cells)),
            lambda at: (
                f"{quoted(texts[at])} in column {title} means that the time of failure is not known. "
                "Only a table of lives with columns lower and upper can say that."
            ),
        )
    if {"-1", "0", "1"} <= set(codes.values()):
        raise cells.error(
            f"column {title} holds -1, 0 and 1, and programs differ on what they mean. "
            "Write Failed, Running or Left (failed at some time before) in their place."
        )
    if cells.options.failed_value:
        failed = _as_told(cells, codes, title)
    else:
        if blanks := {text for text, code in codes.items() if code in MISSING}:
            cells.refuse(
                rows_with(blanks) & (True if may_be_blank is None else ~may_be_blank),
                f"column {title} has no value. Fill it in, or set failed_value so that all else means still running.",
            )
        meanings = _meanings(cells, place, {code for text, code in codes.items() if text not in blanks})
        meanings |= dict.fromkeys([*harmless, *renewal_codes(cells.options)], False)
        if unknown := {text for text in tally if text not in blanks and codes[text] not in meanings}:
            cells.refuse(
                rows_with(unknown),
                lambda at: (
                    f"{quoted(texts[at])} in column {title} does not say whether the unit failed. The column holds "
                    f"{listed(map(quoted, tally))}: correct the cell, or set failed_value to those that mean failed."
                    + _caution(set(codes.values()))
                ),
            )
        failed = {text for text in tally if meanings.get(codes[text])}
    for values, meaning in ((failed, "failed"), (tally.keys() - failed, "not failed")):
        if values:
            counts = (f"{quoted(text) if text else 'empty'} ({n:,}×)" for text, n in tally.items() if text in values)
            cells.note(f"In column {title}, {meaning}: {listed(counts)}.")
    return rows_with(failed)


def found_late(cells: Cells[EventOptions]) -> tuple[Array, Array]:
    """The rows whose code says that the unit failed before its time, and those that say within an interval."""
    texts = cells.texts(cells.place("event"))
    codes = {text: code_of(text) for text in set(texts)}
    kinds = censoring_kinds(set(codes.values()), _listed_as_failed(cells))
    left, interval = ({text for text in codes if kinds.get(codes[text]) == kind} for kind in ("left", "interval"))
    if not left | interval:
        return np.zeros(len(texts), bool), np.zeros(len(texts), bool)
    return np.isin(texts, list(left)), np.isin(texts, list(interval))


def _listed_as_failed(cells: Cells[EventOptions]) -> list[str]:
    return [code_of(value) for value in cells.options.failed_value or ()]


def _caution(codes: set[str]) -> str:
    """What failed_value cannot say."""
    if len(codes) > 2 and all(map(str.isdigit, codes)):
        return (
            " But if they are numbers of units, put them in a count column, with a row for each event; and write "
            "Left for any code that means failed at some time before."
        )
    return " But write Left for L, if it means failed at some time before." if "l" in codes else ""


def confirm_no_other_codes(cells: Cells[EventOptions], exact: Array) -> None:
    """Refuse to take rows for `exact` failures while an unused column calls them censored."""
    for place in cells.spare():
        header = cells.grid.headers[place]
        if len(set(cells.grid.columns[place])) > 12 or cells.options.all_failed:
            continue
        codes = {text: code_of(text) for text in set(cells.texts(place))}
        kinds = censoring_kinds(set(codes.values()))
        if set(kinds) <= {"left", "right", "l", "r"} and not re.search("cens|ценз", plain(header)):
            kinds = {}  # the sides of a machine
        if not all(
            code in kinds or code in MISSING or is_failure(code) or _RUNNING.fullmatch(code) for code in codes.values()
        ):
            continue
        others = {code for code in kinds if kinds[code] != "exact"}
        if "event" not in cells and any(map(is_failure, codes.values())):
            others |= {code for code in codes.values() if _RUNNING.fullmatch(code)}
        if others:
            cells.refuse(
                exact & np.isin(cells.texts(place), [text for text in codes if codes[text] in others]),
                f"column {cells.grid.title(place)} says that this is no failure at a known time. Name it with "
                "columns: {event: YOUR HEADER}, or delete it if it means something else.",
            )


def confirm_no_event_column(cells: Cells[EventOptions], consequence: str) -> None:
    """Refuse to count every row as a failure while a column that is not understood could say otherwise."""
    for place in [] if cells.options.all_failed else cells.spare():
        values = set(cells.texts(place))
        words = {word for value in list(values)[:1000] for word in plain(value).split() if len(word) > 2}
        header = cells.grid.headers[place]
        is_name = cells.numbers_the_rows(place) or (rank(header, UNIT) and len(values) > 2)
        # A value that is the same on every row, or different on every row, cannot sort the rows into two kinds.
        sorts_rows = len(values) > 1 and ("" in values or len(values) < len(cells.grid.rows) or len(values) < 3)
        says_so = any(map(_RUNNING.fullmatch, words)) or values <= {"0", "S", "C"} or _REASON.search(plain(header))
        if says_so or (sorts_rows and not is_name):
            raise cells.error(
                f"there is no event column, but column {cells.grid.title(place)} could be one. Name it with "
                f"columns: {{event: YOUR HEADER}}, or set all_failed: true if {consequence}."
            )
    if cells.options.failed_value and not cells.options.all_failed:
        cells.place("event")
    cells.note(f"There is no event column, so {consequence}.")


def is_failure(code: str) -> bool:
    return bool(_FAILED.fullmatch(code))


def renewal_codes(options: EventOptions) -> set[str]:
    return {code_of(value) for value in options.renewed_value or ()} - {"none"}


def _check_renewals(cells: Cells[EventOptions], codes: set[str], title: str) -> None:
    """A component may have had no renewal, so a value that is missing is refused only where it seems misspelt."""
    wanted, failing = renewal_codes(cells.options), {code_of(value) for value in cells.options.failed_value or ()}
    if both := wanted & failing:
        raise cells.error(f"failed_value and renewed_value both list {quoted(min(both))}. Keep it in one of them.")
    for code in sorted(codes - wanted - failing)[:100] if wanted - codes else ():
        if get_close_matches(code, wanted - codes, cutoff=0.8) or (re.fullmatch(PLANNED, code) and not wanted & codes):
            raise cells.error(
                f"renewed_value asks for {listed(map(quoted, sorted(wanted - codes)))}, but column {title} holds "
                f"{quoted(code)}. Correct it, or write none if no row renews."
            )


def code_of(text: str) -> str:
    """'Failed.' is 'failed', and '1.0' and '1E+00' are '1'."""
    if readings := number_readings(text):
        return f"{min(readings.values()):.15g}"
    return text.casefold() if text.casefold() in MISSING else text.casefold().rstrip(".")


def _as_told(cells: Cells[EventOptions], codes: dict[str, str], title: str) -> set[str]:
    wanted = _listed_as_failed(cells)
    failed = {text for text, code in codes.items() if code in wanted}
    if not failed:
        raise cells.error(
            f"failed_value is {listed(map(quoted, wanted))}, but column {title} holds only "
            f"{listed(map(quoted, codes))}. Set failed_value to those that mean failed."
        )
    kinds = censoring_kinds(set(codes.values()), wanted)
    for text in [text for text in codes if text not in failed][:100]:
        is_another_kind = kinds.get(codes[text], "right") != "right" and any(
            code in kinds or is_failure(code) for code in wanted
        )
        if is_another_kind or any(_is_spelling_of(codes[text], code) for code in wanted):
            raise cells.error(
                f"failed_value does not list {quoted(text)} in column {title}, which seems to mean failed too. "
                "Add it to the list; or, if those units did not fail, write 'running' in its place."
            )
        if get_close_matches(codes[text], wanted, cutoff=0.8) or _FAILED.fullmatch(codes[text]):
            cells.warn(f"{quoted(text)} in column {title} was read as not failed, since failed_value does not list it.")
    return failed


def _is_spelling_of(code: str, wanted: str) -> bool:
    """Leaks is one of leak, and Failure one of F; but mode 2 is not mode 1, nor unplanned planned."""
    if all(re.fullmatch(r"f|fail(ed|ures?|s)?", each) for each in (code, wanted)):
        return True
    ours, theirs = plain(code).split(), plain(wanted).split()
    if len(ours) != len(theirs) or not any(map(str.isalpha, ours)):
        return any(map(str.isalpha, code)) and "".join(ours) == "".join(theirs)
    return all(one == other or _is_mistyped(one, other) for one, other in zip(ours, theirs, strict=True))


def _is_mistyped(word: str, other: str) -> bool:
    is_long = (word + other).isalpha() and min(len(word), len(other)) > 3
    return is_long and word[0] == other[0] and bool(get_close_matches(word, [other], cutoff=0.82))


def _meanings(cells: Cells[EventOptions], place: int, codes: set[str]) -> dict[str, bool]:
    """Whether each code that we know means failed. Words speak for themselves; 1 and yes depend on the header."""
    header = cells.grid.headers[place]
    meanings = {code: False for code in codes if _RUNNING.fullmatch(code)}
    meanings |= {code: True for code in codes if _FAILED.fullmatch(code)}
    meanings |= {code: kind != "right" for code, kind in censoring_kinds(codes).items()}
    opposite = bool(_OPPOSITE_HEADER.search(plain(re.sub(r"[(\[].*", "", header))))
    # Naming a column in the study says where the codes are, not which of them means failed.
    vague = (rank(header, EVENT) or VAGUE) == VAGUE and not _FAILURE_HEADER.search(plain(header))
    # A header or a footnote may carry a key, as in 'Event (0 = failed)'; and F beside T is false, not failed.
    keyed = _REVERSED_KEY.search(" ".join([header, *cells.grid.remarks])) or re.search(r"0\s*[=:]\s*(yes|да)", header)
    if codes == {"t", "f"}:
        meanings = {}
    flags = codes & (_YES | _NO | {"0", "1", "f"}) - meanings.keys()
    if flags and (keyed or (bool(flags & {"0", "1"}) if opposite else vague)):
        raise cells.error(
            f"column {cells.grid.title(place)} holds {listed(map(quoted, sorted(codes)))}, and programs differ on "
            "which of them means failed. Set failed_value to the one that does."
        )
    return meanings | {code: (code in _YES or code == "1") != opposite for code in flags}
