"""Find the lines (rows or columns) that summarise other lines.

If the numbers could match by chance, the line must also look like a summary.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from math import inf, prod
from typing import NamedTuple

import numpy as np

from wearbook._tables.cells import Array
from wearbook._tables.summaries.labels import is_statistic, is_total, mentions_statistic
from wearbook._text.words import quoted

_POWERS = 10.0 ** np.arange(13)
COPIES = ("minimum", "maximum", "median")  # these equal a value in the data, so they look like any tie
_TIE = 0.065  # the lowest probability of a tie, because units are often inspected or stopped together
_EXACT = ("sum", "count", "range")  # for whole numbers, these statistics are not rounded
LONGEST_RUN = 12  # the most summary lines in a row
_LONGEST_GROUP = 20_000
_LEAST_FOR_A_BARE_MEAN = 8


class Match(NamedTuple):
    name: str
    chance: float  # the approximate probability that a line of data would match as closely


class Block:
    """Lines of data, one above the other. NaN is an empty cell."""

    def __init__(self, lines: Array) -> None:
        self.size, self.filled = len(lines), ~np.isnan(lines).all(axis=0)
        self.lines = lines = lines[:, self.filled]
        count, ordered, places = (~np.isnan(lines)).sum(axis=0), np.sort(lines, axis=0), np.arange(lines.shape[1])
        least, most, total = ordered[0], ordered[count - 1, places], np.nansum(lines, axis=0)
        squares = np.nansum((lines - total / count) ** 2, axis=0)
        self.spread = np.sqrt(squares / np.maximum(count - 1, 1))
        self.digit = np.maximum(np.fmin.reduce(_last_digit(lines[-30:]), initial=1), 1e-9 * np.abs(most))
        self.is_flag = ((lines == 0) | (lines == 1) | np.isnan(lines)).all(axis=0)
        self.statistics = {
            "sum": total,
            "mean": total / count,
            "standard deviation": self.spread,
            "deviation": np.sqrt(squares / count),
            "variance": self.spread**2,
            "standard error": self.spread / np.sqrt(count),
            "count": count,
            "minimum": least,
            "maximum": most,
            "median": (ordered[(count - 1) // 2, places] + ordered[count // 2, places]) / 2,
            "range": most - least,
        }

    def match(self, line: Array, *, mixed: bool = False) -> Match | None:
        """The statistic that all the line's filled cells match. With `mixed`, only half of the cells must match."""
        line = line[self.filled]
        filled, shown = ~np.isnan(line), _last_digit(line)
        # A 0 or 1 in a column of flags is no evidence for a match, but can be evidence against one.
        telling = filled & ~(self.is_flag & np.isin(line, (0, 1)))
        exact = np.minimum(shown, self.digit)
        names, values = list(self.statistics), np.array(list(self.statistics.values()))
        tolerance = np.where([[name in _EXACT] for name in names], np.where(exact == 1, 0.5, 2 * exact), shown)
        tolerance[[names.index("minimum"), names.index("maximum")]] = shown / 2
        # A match must be within the last digit shown, and usually within 6% too.
        most = np.maximum(0.06 * np.abs(line), np.where(self.digit < 1, self.digit, 0))
        hits = np.abs(line - values) <= 1.001 * np.minimum(tolerance, most)
        best = np.argmax(hits.sum(axis=1) * (hits & telling).any(axis=1))
        name, hit = names[best], hits[best] & telling
        if not hit.any() or not (hit.sum() >= telling.sum() / 2 if mixed else hits[best, filled].all()):
            return None
        # The cells of one line are correlated, so their probabilities are not multiplied.
        places = np.flatnonzero(hit)
        chances = [self._chance(name, place, line[place]) for place in (*places[:10], *places[-10:])]
        # With steady wear, the reading at time 600 is the sum of those at 100, 200 and 300, but is not a summary.
        growth = self.lines[-1, places] / np.where(line[places] == 0, np.nan, line[places])
        is_steady = name == "sum" and places.size > 1 and np.ptp(growth) < 0.02
        chance = max(chances) if is_steady else min(chances)
        return Match(name, chance * (0.01 if (hit & self.is_flag).any() else 1))  # a flag is never 7 or 0.4

    def _chance(self, name: str, place: int, value: float) -> float:
        others = self.lines[:, place][~np.isnan(self.lines[:, place])][-200:]
        step, spread = _common_step(np.append(others, value)), self.spread[place]
        chance = step / spread if spread > step else 1.0
        if name in COPIES:
            return max(chance, _TIE) if len(others) > 3 and (others == value).sum() < 2 else 1
        if name == "sum":  # with more lines, it is less likely that one equals the sum of the rest
            terms = np.count_nonzero(others)
            chance = max(chance * 0.5**terms, 0.1 * (terms < 3))
        if len(others) > 2 and _last_digit(np.array(value)) < _last_digit(others).min() / 2:
            chance *= 0.01  # it has more decimals than any of the data
        return chance


def _last_digit(values: Array) -> Array:
    """The value of the last digit: 0.01 for 2.35, and 1 for 1200. Digits after the ninth are rounding error."""
    size = np.abs(values)
    scaled = size[..., None] * _POWERS
    is_whole = np.abs(np.rint(scaled) - scaled) <= scaled * 1e-12
    return np.maximum(np.where(is_whole, 1 / _POWERS, 0).max(axis=-1), size * 1e-9)


def _common_step(values: Array) -> float:
    """The greatest common divisor: 50 for 150, 200 and 450. Round numbers match by chance more often."""
    digit = _last_digit(values).min()
    is_round = np.abs(values).max() < 1e8 * digit
    return float(np.gcd.reduce(np.round(values / digit).astype(int)) * digit if is_round else digit)


class Looks(NamedTuple):
    """The appearance of a line, apart from its numbers."""

    label: str = ""
    usual: bool = False  # its label belongs to a series, or repeats like the name of a class
    odd: bool = False  # its label breaks the series
    holed: bool = False  # it is empty where the others are filled
    apart: bool = False  # an empty line comes before it

    @property
    def named(self) -> bool:
        return not self.usual and mentions_statistic(self.label)

    @property
    def marked(self) -> bool:
        return not self.usual and (self.named or self.odd or self.holed)


@dataclass
class Search:
    size: int
    values: Callable[[], Array]  # a row for each line; called only if some line may be a summary
    looks: Callable[[int], Looks]
    error: Callable[[int, str], Exception]  # for a line that could be a summary or data, given the problem in words
    found: set[int] = field(default_factory=set)

    def summaries(self, leads: Iterable[int]) -> set[int]:
        """Find the summaries. Those of earlier lines start at one of the `leads`; the first lines are checked too."""
        if is_headed := self.looks(0).marked:
            self._judge_head()
        for at in sorted(leads):
            if at and at not in self.found:
                self._judge(at)
        if not is_headed:
            self._judge_head()
        return self.found

    def _unclear(self, at: int, match: Match | None = None) -> Exception:
        problem = f"equals the {match.name} of the others" if match else "could be a summary or data"
        return self.error(at, f"{quoted(label) if (label := self.looks(at).label) else 'it'} {problem}")

    def _judge(self, at: int) -> None:
        looks = self.looks(at)
        if looks.usual and at < self.size - 1 and not mentions_statistic(looks.label):
            return
        runs = [(run, block.size) for block in self._blocks(at, looks) if (run := self._run(at, block))]
        run, others = min(runs, key=lambda each: prod(match.chance for match in each[0]), default=([], 0))
        end = at + len(run)
        closes = all(self.looks(line).marked for line in range(end, min(self.size, end + LONGEST_RUN)))
        follows = at - 1 in self.found and not looks.usual
        if run and (looks.marked or closes or mentions_statistic(looks.label) or self.looks(end).apart):
            chance, (sure, doubtful) = prod(match.chance for match in run), _limits(looks, run, others, closes)
            if chance < sure or (follows and (closes or looks.marked)):
                self.found.update(range(at, end))
                return
            if chance < doubtful:
                raise self._unclear(at, run[0])
        if looks.marked:
            self._judge_by_looks(at, looks, follows)

    def _judge_by_looks(self, at: int, looks: Looks, follows: bool) -> None:
        """Judge by appearance alone. The line may be an unknown statistic, or a summary of only some lines."""
        closes = all(self.looks(line).marked for line in range(at, min(self.size, at + LONGEST_RUN + 1)))
        is_set_off = follows or looks.apart
        is_a_total = is_total(looks.label) and (looks.odd or "total" in looks.label.casefold())
        is_a_word = is_statistic(looks.label)
        is_titled = looks.named and (is_a_word or looks.odd)  # excludes a remark such as 'max load'
        if closes and (is_a_total or (is_titled and (is_set_off or looks.holed))):
            self.found.add(at)
            return
        signs = looks.named + looks.odd + (follows or (looks.apart and at > 3))
        if is_total(looks.label) or (looks.odd and is_a_word) or (closes and signs > 1):
            raise self._unclear(at)

    def _judge_head(self) -> None:
        if self.size < 4:
            return
        first = self.looks(0)
        end = next((at for at in range(1, min(LONGEST_RUN, self.size - 2)) if not self.looks(at).marked), 1)
        end = end if first.marked else 1
        if first.usual or not (first.marked or self.size <= _LONGEST_GROUP):
            return
        for stop in range(end, 0, -1):
            block = self._block(range(stop, self.size))
            run = self._run(0, block)[:stop] if block else []
            if block and len(run) == stop and (first.marked or run[0].name == "sum" or self.looks(1).apart):
                sure, doubtful = _limits(first._replace(apart=self.looks(stop).apart), run, block.size, True)
                if (chance := prod(match.chance for match in run)) < sure:
                    self.found.update(range(stop))
                    return
                if chance < doubtful:
                    raise self._unclear(0, run[0])
        if is_total(first.label) or (first.odd and is_statistic(first.label)):
            raise self._unclear(0)

    def _blocks(self, at: int, looks: Looks) -> Iterator[Block]:
        """The blocks that this line may summarise: the lines since the last gap or summary and, near the end, all."""
        end = at
        while end - 1 in self.found:
            end -= 1
        start = max((line + 1 for line in self.found if line < end), default=0)
        starts = {start} if end - start <= _LONGEST_GROUP else set()
        if self.size <= _LONGEST_GROUP:
            starts.add(next((line for line in range(end - 1, start, -1) if self.looks(line).apart), start))
        if at >= self.size - LONGEST_RUN:
            starts.add(0)
        for first in sorted(starts):
            block = self._block(range(first, end))
            if block and (block.size > 1 or looks.named):
                yield block

    def _block(self, lines: range) -> Block | None:
        kept = np.setdiff1d(np.arange(lines.start, lines.stop), list(self.found), assume_unique=True)
        return Block(self.values()[kept]) if len(kept) else None

    def _run(self, at: int, block: Block) -> list[Match]:
        """The matches of consecutive lines from this one, while each is a different statistic of the block."""
        run: list[Match] = []
        for line in range(at, min(self.size, at + LONGEST_RUN)):
            looks = self.looks(line)
            match = block.match(self.values()[line], mixed=looks.named)
            is_unlike = looks.usual != self.looks(at).usual or (self.looks(at).marked and not looks.marked)
            if not match or match.name in [each.name for each in run] or is_unlike:
                break
            run.append(match)
        return run


def _limits(looks: Looks, run: list[Match], others: int, closes: bool) -> tuple[float, float]:
    """Two limits on the probability of a chance match: below one the run is a summary, below the other it may be."""
    is_sum = run[0].name == "sum"
    if looks.named:
        is_borne_out = is_statistic(looks.label) or is_sum or (run[0].chance < 1 and run[0].name not in COPIES)
        return (inf, inf) if is_borne_out else (0, 0)
    if (len(run) == 1 and run[0].name in COPIES) or (others < 3 and not (looks.odd or looks.holed)):
        return 0, 0
    if looks.usual:
        return 0, 0.02 if mentions_statistic(looks.label) else 1e-6
    if looks.odd:
        return 0.02 if is_sum else 0.005 if closes else 1e-4, 0.2
    if looks.holed or looks.apart:
        return 0.01, 0.06
    if len(run) > 1:
        return 1e-4, 0.01
    if is_sum:
        return 1e-4, 0.06
    is_common = closes and run[0].name in ("mean", "standard deviation", "count")
    return 1e-4 if is_common else 1e-5, 0.01 if is_common and others >= _LEAST_FOR_A_BARE_MEAN else 0
