"""Find the column that a name in a study refers to."""

import re
from collections.abc import Callable, Collection, Sequence

from wearbook._tables.values.units import plain, split_unit

_FORMS: tuple[Callable[[str], str], ...] = (str, str.casefold, plain, lambda text: split_unit(text)[0])


class Headers:
    """A name may leave out a header's capitals, punctuation and unit. `no. 3` names the third column."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts, self._places = texts, dict[int, dict[str, list[int]]]()

    def find(self, name: str) -> list[int]:
        for level, form in enumerate(_FORMS):
            if level not in self._places:
                self._places[level] = {}
                for place, text in enumerate(self._texts):
                    self._places[level].setdefault(form(text), []).append(place)
            if form(name) and (places := self._places[level].get(form(name))):
                return places
            if (number := re.fullmatch(r"no\. ([1-9]\d{0,5})", name)) and int(number[1]) <= len(self._texts):
                return [int(number[1]) - 1]
        return []

    def name(self, place: int) -> str:
        """The name that finds this column and no other."""
        text = self._texts[place]
        return text if self.find(text) == [place] and text.casefold() != "none" else f"no. {place + 1}"

    def all_named(self, names: Collection[str]) -> int:
        """The number of headers, if these names cover all of them. Otherwise 0."""
        filled = {place for place, text in enumerate(self._texts) if text}
        if len(filled) > len(names) or not filled:
            return 0
        # 'Operating (hours)' must not find 'Operating', which may be only the first row of its header.
        found = {at: name for name in names for at in self.find(name) if "(" in self._texts[at] or "(" not in name}
        by_text = any(not name.startswith("no. ") for name in found.values())
        return len(filled) if by_text and filled <= found.keys() else 0
