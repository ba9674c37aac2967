"""What each row of a log says happened."""

import re
from collections import Counter
from enum import IntEnum

import numpy as np

from wearbook._evidence.common.columns import EVENT
from wearbook._evidence.common.event_codes import PLANNED, code_of, is_failure, read_failures, renewal_codes
from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import MISSING, Array, Cells
from wearbook._tables.headers import VAGUE, rank
from wearbook._text.words import counted, listed, quoted


class Role(IntEnum):
    """In the order in which rows of one moment are taken."""

    FAILED = 0
    RENEWED = 1  # by `renewed_value`
    PLANNED = 2  # by a word such as PM, which may or may not renew
    OTHER = 3  # a code that is not understood
    PLAIN = 4  # 0, no, suspended: no more than "not failed"
    FITTED = 5
    OPENED = 6  # observation begins
    SEEN = 7  # still running
    ENDED = 8  # observation stops
    RETIRED = 9


_WORDS = {
    Role.PLANNED: PLANNED,
    Role.FITTED: r"install(ed|ation)?|fitted|new|commission(ed|ing)|установ(ка|лен[ао]?)|монтаж|ввод в эксплуатацию",
    Role.OPENED: r"(start(ed)?|begin|entry)( of observation)?|observation (start|begin)s?|начало( наблюдения)?",
    Role.SEEN: r"(still )?(running|working|in service)|operating|ok|active|alive|current|insp(ect(ed|ion))?"
    r"|check(ed)?|(meter )?reading|lubrication|cleaning|работает|в работе|в эксплуатации|исправ(ен|на|но)|осмотр",
    Role.ENDED: r"end( of observation)?|observation ends?|конец( наблюдения)?",
    Role.RETIRED: r"retired|scrapped|sold|decommissioned|withdrawn|списан[ао]?|продан[ао]?",
    Role.PLAIN: r"0|1|n|no|y|yes|t|f|true|false|нет|да|ложь|истина|s|c|susp(ended|ension)?|(right.)?cens(ored)?"
    r"|survived|not failed|no failure|приостанов\w+|цензур\w+|(без|нет) отказа|не отказал[аио]?",
}


def role_of(code: str) -> Role:
    """Of a code that does not mean failed."""
    plain = Role.PLAIN if code in MISSING else Role.OTHER
    return next((role for role, words in _WORDS.items() if re.fullmatch(words, code)), plain)


def read_roles(cells: Cells[EventOptions], may_be_blank: Array | None = None) -> Array:
    """For each row. With no event column, all are failures: the caller confirms that, once it has used its columns."""
    if "event" not in cells:
        return np.full(len(cells.rows), Role.FAILED)
    texts = cells.texts(cells.place("event"))
    codes = {text: code_of(text) for text in set(texts)}
    speaking = {code for code in codes.values() if role_of(code) not in (Role.OTHER, Role.PLAIN)} - {"scrapped"}
    role = np.where(read_failures(cells, may_be_blank, speaking), Role.FAILED, survivors_roles(cells))
    if cells.options.renewed_value:
        _check_passed_over(cells, np.array([codes[text] for text in texts]), role, may_be_blank)
    return role


def _check_passed_over(cells: Cells[EventOptions], codes: Array, role: Array, may_be_blank: Array | None) -> None:
    """With both keys given, any other code changes nothing. That must not hide a second code for a failure."""
    blank = np.isin(codes, list(MISSING)) & (True if may_be_blank is None else ~may_be_blank)
    failing = np.isin(codes, [code for code in set(codes.tolist()) if is_failure(code)])
    texts, title = cells.texts(cells.place("event")), cells.grid.title(cells.place("event"))
    cells.refuse(
        (blank & (role == Role.PLAIN)) | (failing & (role == Role.OTHER)),
        lambda at: (
            f"{quoted(texts[at]) if texts[at] else 'an empty cell'} in column {title} may be a failure. If it is, "
            f"{'add it to failed_value' if texts[at] else 'fill it in'}; if not, pick the other codes with `where`."
        ),
    )
    if (unknown := np.flatnonzero(role == Role.OTHER)).size:
        cells.warn(
            f"{counted(unknown.size, 'row')} with {listed(map(quoted, codes_in(cells, unknown)))} in column {title} "
            "changed nothing. If one means a failure or a renewal, add it to failed_value or renewed_value."
        )


def survivors_roles(cells: Cells[EventOptions]) -> Array:
    """The role that each row has if it is no failure."""
    texts, renewing = cells.texts(cells.place("event")), renewal_codes(cells.options)
    roles = {text: Role.RENEWED if code_of(text) in renewing else role_of(code_of(text)) for text in set(texts)}
    return np.fromiter(map(roles.__getitem__, texts), int, len(texts))


def find_event_column(cells: Cells[EventOptions]) -> None:
    """Exports head it Type, Code or Task. It is the one column that holds the study's codes, or only known words."""
    places = cells.candidates.get("event", [])
    clear = [at for at in places if (rank(cells.grid.headers[at], EVENT) or VAGUE) < VAGUE]
    if cells.is_given("event") or len(clear) == 1:
        return
    told = {code_of(value) for value in cells.options.failed_value or ()} | renewal_codes(cells.options)
    taken = {at for name, each in cells.candidates.items() if name != "event" for at in each}

    def speaks(place: int) -> bool:
        if len(values := set(cells.texts(place))) > 30:
            return False
        codes = {code_of(value) for value in values}
        words = {code for code in codes if len(code) > 1}
        known = all(is_failure(code) or role_of(code) != Role.OTHER for code in codes)
        return bool(words & told) or (known and any(map(is_failure, words)) and not cells.options.all_failed)

    found = [place for place in cells.spare() if place not in taken and speaks(place)]
    if len(found) == 1:
        cells.candidates["event"] = found


def codes_in(cells: Cells[EventOptions], rows: Array) -> list[str]:
    """The event codes of these places in the grid, the commonest first."""
    texts = cells.texts(cells.place("event"))
    return [text for text, _ in Counter(texts[at] for at in rows).most_common()]


def ask_what_renews(cells: Cells[EventOptions], rows: Array) -> str:
    return (
        f"set renewed_value to those of {listed(map(quoted, codes_in(cells, rows)))} that leave the unit as new, "
        "or to none"
    )
