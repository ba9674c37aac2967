"""Which lines, rows or columns, sum up the others. Numbers that could agree by chance need support from looks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from math import inf, prod
from typing import NamedTuple

import numpy as np

from wearbook._tables.summaries.labels import is_statistic, is_total, mentions_statistic
from wearbook._tables.summaries.statistics import COPIES, Array, Block, Match
from wearbook._text.words import quoted

LONGEST_RUN = 12  # of summaries, one after another
_LONGEST_GROUP = 20_000
_LEAST_FOR_A_BARE_MEAN = 8


class Looks(NamedTuple):
    """What a line shows besides its numbers."""

    label: str = ""
    usual: bool = False  # its label is one of a series, or recurs as a class does
    odd: bool = False  # its label breaks the series
    holed: bool = False  # it is empty where the others are filled
    apart: bool = False  # an empty line comes before it

    @property
    def named(self) -> bool:
        return not self.usual and mentions_statistic(self.label)

    @property
    def marked(self) -> bool:
        return self.named or (not self.usual and (self.odd or self.holed))


class DoubtError(Exception):
    """A line could be a summary or data."""

    def __init__(self, line: int, label: str, match: Match | None) -> None:
        what = f"{quoted(label)} " if label else "it "
        super().__init__(what + (f"equals the {match.name} of the others" if match else "could be a summary or data"))
        self.line = line


@dataclass
class Search:
    size: int
    values: Callable[[], Array]  # a row for each line; called only if some line is suspect
    looks: Callable[[int], Looks]
    found: set[int] = field(default_factory=set)

    def summaries(self, leads: Iterable[int]) -> set[int]:
        """Each lead may begin a run of summaries of the lines before it; the first lines may sum up those after."""
        if is_headed := self.looks(0).marked:
            self._judge_head()
        for at in sorted(leads):
            if at and at not in self.found:
                self._judge(at)
        if not is_headed:
            self._judge_head()
        return self.found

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
                raise DoubtError(at, looks.label, run[0])
        if looks.marked and not looks.usual:
            self._judge_by_looks(at, looks, follows)

    def _judge_by_looks(self, at: int, looks: Looks, follows: bool) -> None:
        """A statistic that we do not know, or one of some of the lines."""
        closes = all(self.looks(line).marked for line in range(at, min(self.size, at + LONGEST_RUN + 1)))
        is_set_off = follows or looks.apart
        is_a_total = is_total(looks.label) and (looks.odd or "total" in looks.label.casefold())
        is_a_word = is_statistic(looks.label)
        is_titled = looks.named and (is_a_word or looks.odd)  # a remark such as 'max load' is not
        if closes and (is_a_total or (is_titled and (is_set_off or looks.holed))):
            self.found.add(at)
            return
        signs = looks.named + looks.odd + (follows or (looks.apart and at > 3))
        if is_total(looks.label) or (looks.odd and is_a_word) or (closes and signs > 1):
            raise DoubtError(at, looks.label, None)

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
                    raise DoubtError(0, first.label, run[0])
        if is_total(first.label) or (first.odd and is_statistic(first.label)):
            raise DoubtError(0, first.label, None)

    def _blocks(self, at: int, looks: Looks) -> Iterator[Block]:
        """The lines since the last gap or summary; and, near the end, all the lines."""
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
        """What the lines from this one on are, as long as each is another statistic of the block."""
        run: list[Match] = []
        for line in range(at, min(self.size, at + LONGEST_RUN)):
            looks = self.looks(line)
            match = block.match(self.values()[line], mixed=looks.named)
            if not match or match.name in [each.name for each in run] or (run and looks.usual != self.looks(at).usual):
                break
            if run and self.looks(at).marked and not looks.marked:
                break
            run.append(match)
        return run


def _limits(looks: Looks, run: list[Match], others: int, closes: bool) -> tuple[float, float]:
    """Below the first chance a run is a summary, and below the second it may be one."""
    is_sum = run[0].name == "sum"
    if looks.named:
        is_borne_out = is_statistic(looks.label) or is_sum or (run[0].chance < 1 and run[0].name not in COPIES)
        return (inf, inf) if is_borne_out else (0, 0)
    if len(run) == 1 and run[0].name in COPIES:
        return 0, 0
    if others < 3 and not (looks.odd or looks.holed):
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
