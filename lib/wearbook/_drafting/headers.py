"""Find the roles that a header suggests, and score a row as a possible header row."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache

from wearbook._drafting.words import WORDS, pattern_of
from wearbook._evidence.common.table import Layout
from wearbook._tables.files.rows import Score
from wearbook._tables.headers import Headers
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import plain, split_unit, time_unit_of
from wearbook._tables.wide import are_dates, header_number
from wearbook.models._compound import FURTHER

EXACT, CLEAR, VAGUE, UNKNOWN = 1, 2, 3, 4
_OWN_NAME_ONLY = ("meter", "lasted", "position", *FURTHER, "current_replace_at")
_LIVES = ("time", "lower upper", "installed removed", "date unit", "date event", "date installed", "removed unit")


@lru_cache(maxsize=4096)
def rank(header: str, role: str) -> int:
    """How clearly the whole header names the role. A unit alone, such as Hours, is a vague name for a time."""
    spellings, is_unit = _spellings(header[:200])
    ranks = _ranks(role)
    unnamed = VAGUE if is_unit and role in ("time", "age") else UNKNOWN
    return next((ranks[each] for each in spellings if each in ranks), unnamed)


@lru_cache(maxsize=4096)
def mentions(header: str, *topics: str) -> bool:
    """Whether the header contains a word from `[topics]` in words.toml, or matches an entry in `[headers]`."""
    tests = [
        pattern_of("headers", each).fullmatch if each in WORDS["headers"] else pattern_of("topics", each, True).search
        for each in topics
    ]
    return any(test(text) for test in tests for text in _spellings(header[:200])[0])


@cache
def _ranks(role: str) -> dict[str, int]:
    vague, clear = (WORDS[section].get(role, ()) for section in ("vague", "clear"))
    return dict.fromkeys(vague, VAGUE) | dict.fromkeys(clear, CLEAR) | {plain(role): EXACT}


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[tuple[str, ...], bool]:
    spaced, word = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header), split_unit(header)[0]
    is_unit = len(word) > 1 and bool(time_unit_of(word) or time_unit_of(plain(header)))
    return (plain(header), word, plain(spaced), split_unit(spaced)[0]), is_unit


def match(roles: Collection[str], headers: Sequence[str], given: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """Role -> the columns whose headers name it best; more than one is a tie. The study's own names come first."""
    finder = Headers(headers)
    found = {role: [at for name in given[role] for at in finder.find(name)] for role in roles if role in given}
    words = {place: header for place, header in enumerate(headers) if header and not header[0].isdigit()}
    for level in (EXACT, CLEAR, VAGUE) if words else ():
        for role in (role for role in (*WORDS["clear"], *_OWN_NAME_ONLY) if role in roles and role not in found):
            taken = {place for places in found.values() for place in places}
            if places := [at for at in words if at not in taken and rank(words[at], role) == level]:
                found[role] = places
    return {role: places for role, places in found.items() if places}


def header_scores(layout: Layout, given: Mapping[str, Sequence[str]]) -> tuple[Score, ...]:
    """Scores that find the header: the row that names most roles or, failing that, the widest row without values."""
    by_text = {role: [name for name in names if not name.startswith("no. ")] for role, names in given.items()}

    def by_names(headers: Sequence[str]) -> int:
        found, filled = match(layout.roles, headers, by_text), list(filter(None, headers))
        # A cell of the data may happen to be a known word. But a wide table's header has values after its names.
        values = [place for place, text in enumerate(headers) if _is_value(text)] if 0 < len(found) < 3 else []
        is_wide = layout.name in ("readings", "returns")
        is_data = values and not (is_wide and min(map(min, found.values())) < values[0])
        return len(found) if found and not is_data and _can_head(layout.name, set(found), filled) else 0

    def by_words(headers: Sequence[str]) -> int:
        return int(sum(map(bool, headers)) > 1 and not any(map(_is_value, headers)))

    def by_first_word(headers: Sequence[str]) -> int:
        could_be = layout.name in ("readings", "returns") or len(match(layout.roles, headers, by_text)) > 1
        return int(sum(map(bool, headers)) > 1 and not _is_value(headers[0]) and could_be)

    return by_names, by_words, by_first_word


def _can_head(kind: str, found: set[str], filled: list[str]) -> bool:
    if kind == "readings":
        wide = "unit" in found and (sum(bool(header_number(header)) for header in filled) > 1 or are_dates(filled))
        return wide or len(found) > 1 or (bool({"time", "date"} & found) and len(filled) > 1)
    if kind == "lives":
        return any(set(roles.split()) <= found for roles in (*_LIVES, "meter", "lasted"))
    if kind == "events":
        return bool({"time", "meter"} & found) or ("date" in found and len(found) > 1)
    return len(filled) > 1 and (kind != "returns" or "shipped" in found)


@lru_cache(maxsize=4096)
def _is_value(text: str) -> bool:
    return any(map(str.isdigit, text)) and bool(number_readings(text) or date_readings(text))
