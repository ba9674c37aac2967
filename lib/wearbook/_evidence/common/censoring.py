"""Event codes that name a kind of censoring, as Exact, Right, Left and Interval do."""

import re
from collections.abc import Collection
from typing import Literal

Kind = Literal["exact", "right", "left", "interval"]
_CENSORED = r"(?:.?cens(?:ored|oring)?)?"
_WORDS: dict[Kind, str] = {
    "exact": r"exact(?: failure)?|uncensored|observed|complete",
    "right": rf"right{_CENSORED}|(?:цензур\w+ )?справа",
    "left": rf"left{_CENSORED}|(?:failed )?before|found failed|(?:цензур\w+ )?слева",
    "interval": rf"interval{_CENSORED}|(?:failed )?between|интервал\w*",
}
_LETTERS: dict[str, Kind] = {"e": "exact", "r": "right", "l": "left", "i": "interval"}


def censoring_kinds(codes: Collection[str], failing: Collection[str] = ()) -> dict[str, Kind]:
    """Of those codes that name one. If the study lists Right as `failing`, Left and Right are sides of a machine."""
    kinds = {code: kind for code in codes for kind, words in _WORDS.items() if re.fullmatch(words, code)}
    # Alone, L could be a leak and R a repair.
    letters = {code: _LETTERS[code[0]] for code in codes if re.fullmatch("e|[rli]c?", code)}
    if {"right"} < set(letters.values()) and set(codes) <= {*letters, "f", ""}:
        kinds |= letters
    if any(kinds.get(code) == "right" for code in failing) or (
        set(kinds.values()) == {"exact"} and "exact" not in kinds
    ):
        return {}
    return kinds
