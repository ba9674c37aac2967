"""The word lists in `words.toml`, and the meaning that they give to an event code."""

import re
import tomllib
from collections.abc import Collection
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from wearbook._evidence.common.codes import Meaning
from wearbook._tables.cells import MISSING
from wearbook._tables.values.units import plain

_SECTIONS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
ROLES: dict[str, str] = _SECTIONS.pop("roles")
WORDS = {section: {name: re.split(r",\s+", text) for name, text in each.items()} for section, each in _SECTIONS.items()}
YES, NO = set(WORDS["flags"]["yes"]), set(WORDS["flags"]["no"])
_LETTERS = dict(zip("erli", (Meaning.FAILED, Meaning.CENSORED, Meaning.LEFT, Meaning.INTERVAL), strict=True))


@cache
def pattern_of(section: str, name: str, whole_words: bool = False) -> re.Pattern[str]:
    words = "|".join(WORDS[section][name])
    return re.compile(rf"(?<!\w)(?:{words})(?!\w)" if whole_words else words)


def has_status(text: str, status: str) -> bool:
    return bool(pattern_of("statuses", status, whole_words=True).search(plain(text)))


def meaning_of(code: str, section: str = "codes") -> Meaning | None:
    """The meaning of a code that is a known word, such as 'failed'. None for any other code."""
    return next((Meaning[name.upper()] for name in WORDS[section] if pattern_of(section, name).fullmatch(code)), None)


def is_plain(code: str) -> bool:
    """Whether a code is only a flag, an empty cell, or a word for censored. It then names no kind of job."""
    return code in MISSING or code in YES or code in NO or code == "f" or meaning_of(code) == Meaning.CENSORED


def censoring_kinds(codes: Collection[str], failing: Collection[str] = ()) -> dict[str, Meaning]:
    """The meanings of Exact, Right, Left and Interval. If `failing` lists Right, the codes are sides of a machine."""
    kinds = {code: kind for code in codes if (kind := meaning_of(code, "censoring")) is not None}
    # Alone, L could be a leak and R a repair.
    letters = {code: _LETTERS[code[0]] for code in codes if re.fullmatch("e|[rli]c?", code)}
    if {Meaning.CENSORED} < set(letters.values()) and set(codes) <= {*letters, "f", ""}:
        kinds |= letters
    are_sides = any(kinds.get(code) == Meaning.CENSORED for code in failing)
    return {} if are_sides or (set(kinds.values()) == {Meaning.FAILED} and "exact" not in kinds) else kinds


def is_spelling_of(code: str, wanted: str) -> bool:
    """Whether two codes are spellings of one word, as Leaks and leak, or Failure and F. Mode 1 and mode 2 are not."""
    if all(re.fullmatch(r"f|fail(ed|ures?|s)?", each) for each in (code, wanted)):
        return True
    ours, theirs = plain(code).split(), plain(wanted).split()
    if len(ours) != len(theirs) or not any(map(str.isalpha, ours)):
        return any(map(str.isalpha, code)) and "".join(ours) == "".join(theirs)
    return all(one == other or _is_mistyped(one, other) for one, other in zip(ours, theirs, strict=True))


def _is_mistyped(word: str, other: str) -> bool:
    is_long = (word + other).isalpha() and min(len(word), len(other)) > 3
    return is_long and word[0] == other[0] and bool(get_close_matches(word, [other], cutoff=0.82))
