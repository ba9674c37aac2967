"""Facts about the content of one column, from which its role is guessed."""

import re
from functools import cached_property
from typing import Literal

import numpy as np

from wearbook._drafting.headers import VAGUE, mentions, rank
from wearbook._drafting.words import NO, YES, censoring_kinds, meaning_of, pattern_of
from wearbook._evidence.common.codes import Meaning
from wearbook._tables.cells import MISSING, Array, Cells
from wearbook._tables.date_columns import could_be_dates, says_date
from wearbook._tables.files.grid import cell_text
from wearbook._tables.labels import Labels
from wearbook._tables.summaries.labels import pattern
from wearbook._tables.values.dates import TIME_OF_DAY, YEARS, date_readings, rough_days
from wearbook._tables.values.numbers import rough_numbers
from wearbook._tables.values.units import plain

Kind = Literal["date", "hour", "number", "text"]
_LOOKED_AT = 200  # the number of different values that are used to judge a column's kind
MOST_CODES = 30
_SAMPLE, _SAMPLE_OF_NUMBERS = 3000, 5000  # rows


class Column:
    def __init__(self, cells: Cells, place: int) -> None:
        self._cells, self._written = cells, cells.grid.columns[place]
        self.place, self.header, self.title = place, cells.grid.headers[place], cells.grid.title(place)

    def says(self, *topics: str) -> bool:
        return mentions(self.header, *topics)

    def rank(self, role: str) -> int:
        return rank(self.header, role)

    @cached_property
    def codes(self) -> Array:
        """A number for each row's value, in the order in which the values first come. It is 0 for no value."""
        seen = dict.fromkeys(self._written)
        if len(seen) > _SAMPLE:  # too many to look for other spellings of one name
            numbers = {cell: at * (cell != "") for at, cell in enumerate(seen, 1)}
            return np.fromiter(map(numbers.__getitem__, self._written), np.int32, len(self._written))
        names, codes = Labels.of(self._written)
        return (codes * np.array([name.casefold() not in MISSING for name in names])[codes]).astype(np.int32)

    @cached_property
    def size(self) -> int:
        """How many different values there are."""
        return int(np.count_nonzero(np.bincount(self.codes)[1:]))

    @cached_property
    def repeats(self) -> int:
        """How many rows have the value of an earlier row."""
        return int(np.count_nonzero(self.codes)) - self.size

    @cached_property
    def names(self) -> list[str]:
        """The different values, up to the first 200."""
        cells = [cell for cell in dict.fromkeys(self._written[:_SAMPLE]) if cell != ""]
        if len(cells) < 2 * _LOOKED_AT:
            first = np.unique(self.codes, return_index=True)[1][int(not self.codes.all()) :]
            cells = [self._written[at] for at in first[:_LOOKED_AT]]
        return list(map(cell_text, cells[:_LOOKED_AT]))

    @property
    def has_few_values(self) -> bool:
        return len(self.names) <= MOST_CODES

    @cached_property
    def kind(self) -> Kind:
        names = self.names
        if names and all(map(TIME_OF_DAY.fullmatch, names)):
            return "hour"
        numbers = rough_numbers(names)
        numbers = numbers[np.isfinite(numbers)]
        if 2 * numbers.size <= len(names):
            return "date" if 2 * sum(bool(date_readings(name)) for name in names) > len(names) else "text"
        # A date may have lost its format, and an installation may be known by its year alone.
        named = says_date(self.header) or self.says("date", "installed") or self.rank("date") <= VAGUE
        named |= min(self.rank("installed"), self.rank("removed")) < VAGUE
        is_compact = numbers.min() > 1e7 and all(map(date_readings, names)) and not self.says("order", "unit")
        are_years = self.says("installed", "removed") and np.isin(numbers, YEARS).mean() > 0.5
        is_amount = self.says("cost", "time", "meter") and not says_date(self.header)
        are_days = could_be_dates(numbers) and (named or is_compact)
        return "date" if (are_days or are_years) and not is_amount else "number"

    @cached_property
    def could_name(self) -> bool:
        """Whether the column could hold names: it has words or whole numbers, and not amounts or dates."""
        is_whole = self.kind == "number" and not (self.values() % 1 > 0).any()
        return (self.kind == "text" or is_whole) and not self.says("cost")

    @cached_property
    def holds_tags(self) -> bool:
        """Whether the values look like asset tags: P-101, or long numbers that all have the same length."""
        if self.kind == "number":
            return self.could_name and len(set(map(len, self.names))) == 1 and len(self.names[0]) > 3
        return all(pattern(name) == "a9" and name.count(" ") < 2 for name in self.names)

    @property
    def numbers_the_rows(self) -> bool:
        """Whether it has a header such as No and reads 1, 2, 3 and so on, or 0, 1, 2."""
        if self.header.casefold().strip(". #") not in ("", "n", "no", "№", "№ п/п", "entry"):
            return False
        texts = enumerate(map(cell_text, self._written), int(cell_text(self._written[0]) != "0"))
        return len(self._written) > 1 and all(text == str(at) for at, text in texts)

    def known_meanings(self, codes: set[str]) -> dict[str, Meaning | None]:
        """The meanings of known codes. For 1 and yes, the meaning depends on the header, and is None if unclear."""
        worded = {code: found for code in codes - {"scrapped"} if (found := meaning_of(code)) is not None}
        # If the codes are T and F, then F means false, not failed.
        meanings: dict[str, Meaning | None] = {} if codes == {"t", "f"} else {**worded, **censoring_kinds(codes)}
        header, whole = plain(re.sub(r"[(\[].*", "", self.header)), plain(self.header)
        fails = pattern_of("flags", "fails").search(whole) and not pattern_of("flags", "denies").search(whole)
        header = pattern_of("flags", "when").sub("", header) if fails else header
        survives, flags = pattern_of("flags", "survives").search(header), codes & (YES | NO | {"f"}) - meanings.keys()
        if survives:
            is_vague = bool(flags & {"0", "1"}) or header.startswith("fail")
        else:  # naming a column in the study says where the codes are, not which of them means failed
            is_vague = not fails and self.rank("event") >= VAGUE
        legend = " ".join([self.header, *self._cells.grid.remarks]).lower()
        if is_vague or pattern_of("flags", "reversed").search(legend):
            return meanings | dict.fromkeys(flags)
        failing = flags - YES if survives else flags & YES
        return meanings | {code: Meaning.FAILED if code in failing else Meaning.CENSORED for code in flags}

    def values(self, rows: Array | None = None) -> Array:
        """Approximate numbers or day numbers, with NaN for other cells. By default, only the first rows are read."""
        most = _SAMPLE if self.kind == "date" else _SAMPLE_OF_NUMBERS
        cells = self._written[:most] if rows is None else list(map(self._written.__getitem__, rows.tolist()))
        if self.kind != "date":
            return rough_numbers(cells, self._cells.likely_mark)
        texts = {cell: cell_text(cell) for cell in set(cells)}
        days = dict(zip(texts, rough_days(texts.values(), self._cells.options.date_order), strict=True))
        return np.array(list(map(days.__getitem__, cells)))


def combined(*codes: Array) -> Array:
    """One code for each combination of the given codes."""
    both = np.zeros(codes[0].size, np.int64)
    for each in codes:
        both = np.unique(both * (int(each.max(initial=0)) + 1) + each, return_inverse=True)[1]
    return both


def determines(first: Array, second: Array) -> bool:
    """Whether rows with the same first code always have the same second code. Empty second codes are ignored."""
    first, second = first[second > 0], second[second > 0]
    last = np.zeros(first.max(initial=0) + 1, second.dtype)
    last[first] = second
    return bool((last[first] == second).all())


def sample_of(units: Array) -> Array:
    """The rows of the first units, as a sample of a long log."""
    return np.sort(np.argsort(units, kind="stable")[:_SAMPLE])


def steps(groups: Array, times: Array, values: Array | None = None) -> Array:
    """The change in the values (by default, the times) between consecutive rows of each group, in order of time."""
    values = times if values is None else values
    order = np.lexsort((values, times, groups))
    moves = np.diff(values[order])[(np.diff(groups[order]) == 0) & np.isfinite(times[order][1:])]
    return moves[np.isfinite(moves)]


def unevenness(gaps: Array) -> float:
    """The coefficient of variation. It is about 1 for rows that come at random, and less for parts that wear out."""
    return float(gaps.std() / gaps.mean()) if gaps.size and gaps.mean() > 0 else np.inf
