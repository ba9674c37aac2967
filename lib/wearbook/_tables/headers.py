"""Which of our columns a user's header names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from wearbook._tables.values.units import plain, split_unit, time_unit_of

EXACT, CLEAR, VAGUE = 1, 2, 3


@dataclass(frozen=True, eq=False)
class Column:
    """A column to look for."""

    name: str
    words: str  # other headers for it, with commas between; those after a bar are vague, and give way to the rest
    holds: Literal["number", "count", "time", "text"] = "number"
    named_by_unit: bool = False  # whether a bare unit of time, such as Hours, may head it

    @cached_property
    def ranks(self) -> dict[str, int]:
        groups = zip((CLEAR, VAGUE), self.words.split("|"), strict=False)
        words = {word.strip(): rank for rank, group in groups for word in group.split(",") if word.strip()}
        return {self.name: EXACT} | words


def rank(header: str, column: Column) -> int | None:
    """How surely a header names the column: EXACT, CLEAR, VAGUE or None."""
    spellings, is_unit = _spellings(header[:200])
    ranks = (column.ranks[spelling] for spelling in spellings if spelling in column.ranks)
    return next(ranks, VAGUE if is_unit and column.named_by_unit else None)


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[tuple[str, ...], bool]:
    spaced, word = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header), split_unit(header)[0]
    is_unit = len(word) > 1 and bool(time_unit_of(word) or time_unit_of(plain(header)))
    return (plain(header), word, plain(spaced), split_unit(spaced)[0]), is_unit


def match(columns: Sequence[Column], headers: Sequence[str], given: Mapping[str, str]) -> dict[str, list[int]]:
    """Our name -> the columns that name it best; more than one is a tie. The user's own mapping comes first."""
    found = {}
    for name in (column.name for column in columns if column.name in given):
        for form in (str.casefold, plain, lambda text: split_unit(text)[0]):
            wanted = form(given[name])
            if places := [place for place, header in enumerate(headers) if wanted and form(header) == wanted]:
                found[name] = places
                break
    words = {place: header for place, header in enumerate(headers) if header and not header[0].isdigit()}
    for level in (EXACT, CLEAR, VAGUE) if words else ():
        for column in columns:
            if column.name not in found and column.name not in given:
                taken = {place for places in found.values() for place in places}
                if places := [place for place in words if place not in taken and rank(words[place], column) == level]:
                    found[column.name] = places
    return found
