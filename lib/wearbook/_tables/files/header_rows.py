"""Which row is the header, or which two."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import Any

from wearbook._tables.files.grid import cell_text
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import is_unit, split_unit, time_unit_of
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError

HEADER_WITHIN = 100
_MOST_SPLIT_NAMES = 30
_SURELY_DATA = 12  # rows in succession that are as full as the header, and hold values

# How many known columns a row names, or 0 if it cannot be the header.
Score = Callable[[Sequence[str]], int]


def find_header(top: Sequence[Sequence[Any]], score: Score) -> tuple[int, int]:
    """The score and index of the row that names most columns, alone or with the next, before the numbers begin."""
    best, index, full_rows = (0, 0), 0, 0
    rows = ([cell_text(cell) for cell in row] for row in itertools.chain(top, [[]]))
    for place, (texts, below) in enumerate(itertools.pairwise(rows)):
        full_rows = full_rows + 1 if sum(map(bool, texts)) >= max(3, best[1] - 2) and any(map(_is_value, texts)) else 0
        if best[0] and (full_rows > _SURELY_DATA or is_numbers(texts)):
            break
        headers = [texts, both] if (both := joined(texts, below, score)) else [texts]
        rating = max((score(header), sum(map(bool, header))) for header in headers)
        if rating[0] and rating > best:
            best, index = rating, place
    return best[0], index


def joined(upper: list[str], lower: list[str], score: Score) -> list[str] | None:
    """The header that two rows make together, if they do: titles over groups of columns, or names on two lines."""
    if not any(upper) or not any(lower) or (all(upper[:2]) and _is_value(lower[0]) and len(upper) >= len(lower)):
        return None
    upper, lower = (row + [""] * (max(len(upper), len(lower)) - len(row)) for row in (upper, lower))
    titles = _group_titles(upper, lower)
    alone = [place for place, text in enumerate(lower) if text and place not in titles]
    if any(map(_is_value, lower)) and (alone or min(titles) == 0):
        return None
    if len(alone) > _MOST_SPLIT_NAMES or any(re.search(r"\d\d|\d$", lower[place]) for place in alone):
        return None
    names = [above or below for above, below in zip(upper, lower, strict=True)]
    repeats = len({lower[place] for place in titles}) < len(titles)
    for place, title in titles.items():
        names[place] = _under_title(title, lower[place], repeats)
    split = [place for place in alone if upper[place]]
    for place in split:
        names[place] = f"{upper[place]} ({lower[place].strip('()[]')})"
    for place in [*split, *titles][:_MOST_SPLIT_NAMES]:
        title = titles.get(place, upper[place])
        options = [names[place], f"{title} {lower[place]}", lower[place]]
        if not is_unit(lower[place]) or place in titles or not score(names):
            names[place] = max(options, key=lambda name: score([*names[:place], name, *names[place + 1 :]]))
    # Without a group, the second row could as well be data, unless it helps to name a column.
    is_grouped = bool(titles) and all(is_unit(lower[place]) for place in split)
    return names if score(names) > max(score(lower), 0 if is_grouped else score(upper)) else None


def _group_titles(upper: list[str], lower: list[str]) -> dict[int, str]:
    """Column -> the title that it shares with its neighbours, written once or over each."""
    titles: dict[int, str] = {}
    start = 0
    for end in range(1, len(upper) + 1):
        if end == len(upper) or upper[end] not in ("", upper[start]) or not (lower[end] and lower[start]):
            if upper[start] and end - start > 1:
                titles |= dict.fromkeys(range(start, end), upper[start])
            start = end
    return titles


def _under_title(title: str, name: str, repeats: bool) -> str:
    if repeats or re.fullmatch(r"(19|20)\d\d", title):
        return f"{title} {name}"
    unit = split_unit(title)[1]
    return f"{name} ({unit})" if time_unit_of(unit) and not split_unit(name)[1] else name


def _is_value(text: str) -> bool:
    return bool(re.match(r"[-−+$€£]?[.,]?\d", text))


def is_numbers(row: Sequence[Any]) -> bool:
    filled = [text for text in map(cell_text, row) if text]
    return bool(filled) and all(map(number_readings, filled))


def no_header(source: str, top: Sequence[Sequence[Any]], expected: str) -> InputError:
    filled = [[text for text in map(cell_text, row) if text] for row in top]
    problem = f"{source} is empty."
    if any(filled):
        seen = listed(map(quoted, sorted(filled, key=len, reverse=True)[0]))
        problem = f"{source} has no header that is recognised (its fullest row reads {seen})."
    return InputError(f"{problem} {expected}")
