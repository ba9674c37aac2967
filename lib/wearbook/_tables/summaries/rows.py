"""Leave out the rows that summarise other rows."""

import re
from collections import Counter
from functools import cache
from itertools import compress

import numpy as np

from wearbook._tables.cells import Array
from wearbook._tables.files.grid import Grid, cell_text, row_list
from wearbook._tables.summaries.labels import is_statistic, mentions_statistic, pattern, usual_pattern
from wearbook._tables.summaries.search import LONGEST_RUN, Looks, Search
from wearbook._tables.values.numbers import likely_mark, rough_number, rough_numbers

_SAMPLE = 60
_SEARCHED_IN_FULL = 5_000  # a longer table is searched at its ends, and wherever a label says total
_LONGEST_BARE_RUN = 5
_MOST_LEADS = 100
_TOTAL = re.compile(r"total|итог|всего|average|mean|средн")


def leave_out_summaries(grid: Grid, decimal: str | None) -> None:
    """Remove the summary rows from the grid. Refuses a row that could be either a summary or data."""
    rows = _Rows(grid, decimal)
    search = Search(rows.size, cache(rows.values), cache(rows.looks), rows.error)
    if rows.numeric and (found := search.summaries(rows.leads())):
        grid.notes.append(f"Left out as totals: {row_list(grid.rows[at] for at in sorted(found))}.")
        kept = [at not in found for at in range(rows.size)]
        grid.rows, *grid.columns = (list(compress(cells, kept)) for cells in (grid.rows, *grid.columns))


def _is_mostly_filled(texts: list[str]) -> bool:
    return texts.count("") <= len(texts) / 5 or all(texts[1 : len(texts) * 2 // 3])


class _Rows:
    """A grid's rows, and the usual content of each column."""

    def __init__(self, grid: Grid, decimal: str | None) -> None:
        self.grid, self.size = grid, len(grid.rows)
        picked = np.unique(np.linspace(0, self.size - 1, _SAMPLE).astype(int)).tolist()
        samples = [[cell_text(cells[at]) for at in picked] for cells in grid.columns]
        self.mark = decimal or likely_mark(text for texts in samples for text in texts)
        self.numeric = [place for place, texts in enumerate(samples) if self._holds_amounts(texts)]
        self.tallies = list(map(Counter, samples))
        self.patterns = [usual_pattern([text for text in texts if not is_statistic(text)]) for texts in samples]
        self.full = [place for place, texts in enumerate(samples) if _is_mostly_filled(texts)]
        self.gaps = np.diff(grid.rows, prepend=grid.rows[0]) > 1
        self.gaps &= self.gaps.sum() <= self.size / 3

    def _holds_amounts(self, texts: list[str]) -> bool:
        return np.isfinite(rough_numbers(texts, self.mark)).sum() > sum(map(bool, texts)) / 2

    def values(self) -> Array:
        return np.column_stack([rough_numbers(self.grid.columns[place], self.mark) for place in self.numeric])

    def error(self, at: int, problem: str) -> Exception:
        remedy = "If it is a summary, delete it. If it is data, label it like the other rows and move it between them."
        return self.grid.error(f"{problem}. {remedy}", self.grid.rows[at])

    def looks(self, at: int) -> Looks:
        """A row's label is its first text that comes before the numbers, or that replaces a number."""
        label, usual, odd, is_after_numbers = "", False, False, False
        holed, apart = any(not cell_text(self.grid.columns[place][at]) for place in self.full), bool(self.gaps[at])
        for place, cells in enumerate(self.grid.columns):
            text, series = cell_text(cells[at]), self.patterns[place]
            if not text:
                continue
            if place in self.numeric and not np.isnan(rough_number(cells[at], self.mark)):
                is_after_numbers = True
            elif series in ("a9", "9", "A") and pattern(text) == series and not mentions_statistic(text):
                usual |= place not in self.numeric
            elif series in ("a9", "9", "A") and mentions_statistic(text):
                return Looks(text, False, True, holed, apart)
            elif not label and (not is_after_numbers or (is_statistic(text) and series != "a")):
                # A column of remarks is mostly empty too.
                label, odd = text, series not in ("a", None) and (series != "" or " " not in text or is_statistic(text))
                usual |= self._is_a_class(place, at)
        return Looks(label, usual and not (odd and is_statistic(label)), odd, holed, apart)

    def _is_a_class(self, place: int, at: int) -> bool:
        """Whether the label repeats because it is a name or a class, and not because it is a word such as Subtotal."""
        cells, tally = self.grid.columns[place], self.tallies[place]
        text = cell_text(cells[at])
        if is_statistic(text) or "total" in text.casefold():
            return tally[text] > max(1, tally.total() / 4)
        return tally[text] > 1 or cells[max(at - 1, 0) : at + 2].count(cells[at]) > 1

    def leads(self) -> set[int]:
        """The rows that may begin a summary. Only these are checked against the numbers."""
        is_short = self.size <= _SEARCHED_IN_FULL
        last = range(max(self.size - LONGEST_RUN, 0), self.size)
        leads = {at for at in last if self.looks(at).marked or self.gaps[at] or self._may_be_bare(at)}
        for place, cells in enumerate(self.grid.columns):
            if is_short:
                series = self.patterns[place]
                odd = {cell for cell in set(cells) if series is not None and pattern(cell_text(cell)) != series}
                rows = [at for at, cell in enumerate(cells) if cell in odd]
                leads.update(rows if len(rows) <= min(_MOST_LEADS, self.size / 2) else ())
            if is_short or (place not in self.numeric and self.patterns[place] != "9"):
                labels = {cell for cell in set(cells) if isinstance(cell, str) and not cell.isdigit()}
                if is_short or _TOTAL.search("\n".join(labels).casefold()):
                    named = set(filter(mentions_statistic, labels))
                    rows = [at for at, cell in enumerate(cells) if cell in named]
                    leads.update(at for at in rows if is_short or self.looks(at).named)
        if is_short:
            gaps = np.flatnonzero(self.gaps)[:_MOST_LEADS].tolist()
            leads.update(gaps, (at - 1 for at in gaps))
        return leads

    def _may_be_bare(self, at: int) -> bool:
        """Whether a summary with no label could begin at this row. In a long table, only a sum would matter."""
        if self.size <= _SEARCHED_IN_FULL:
            return at >= self.size - _LONGEST_BARE_RUN
        columns = (self.grid.columns[place][at - 50 : at + 1] for place in self.numeric)
        numbers = (np.nan_to_num(rough_numbers(cells, self.mark)) for cells in columns)
        return any(each[-1] > 10 * each[:-1].sum() > 0 for each in numbers)
