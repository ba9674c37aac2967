"""Columns whose cells sort the rows into groups: components, sites, loads."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearbook._tables.files.grid import Grid, cell_text
from wearbook._tables.values.numbers import likely_mark, rough_number, rough_numbers

Codes = NDArray[np.intp]
_FEW, _MOST_SPLIT = 50, 20_000


class Labels(NamedTuple):
    names: Sequence[str]  # the first spelling of each; names[0] is the empty name
    codes: Codes  # each row's index into `names`

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Labels":
        texts = {cell: cell_text(cell) for cell in dict.fromkeys(cells)}
        names = {"": ""}
        for text in texts.values():
            names.setdefault(label_key(text), text)
        places = {key: code for code, key in enumerate(names)}
        codes = {cell: places[label_key(text)] for cell, text in texts.items()}
        return cls(list(names.values()), np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells)))


class SpareColumn(NamedTuple):
    """A column that has no role and divides the rows into a few groups."""

    header: str
    labels: Labels
    rows: Codes  # the file's row numbers, in increasing order
    is_split: bool = False  # whether it holds many numbers, which are cut into two groups

    def codes_at(self, rows: Codes) -> Codes:
        return self.labels.codes[np.searchsorted(self.rows, rows)]


def spare_columns(grid: Grid, places: Iterable[int]) -> Iterator[SpareColumn]:
    for header, cells in ((grid.headers[place], grid.columns[place]) for place in places if grid.headers[place]):
        if len(set(cells)) <= 4 * _FEW:  # some are spellings of one name
            labels = carried_down(grid, Labels.of(cells))
            if 2 <= len(labels.names) - 1 <= _FEW:
                yield SpareColumn(header, labels, np.array(grid.rows))
                continue
        if _FEW < len(cells) <= _MOST_SPLIT and np.isfinite(rough_number(cells[0])):
            values = rough_numbers(cells, likely_mark(cells[:20]))
            if np.isfinite(values).all() and 0 < np.sum(is_high := values > (cut := values.mean())) < values.size:
                labels = Labels(["", f"up to {cut:.3g}", f"above {cut:.3g}"], 1 + is_high)
                yield SpareColumn(header, labels, np.array(grid.rows), is_split=True)


def carried_down(grid: Grid, labels: Labels) -> Labels:
    codes = labels.codes
    return labels._replace(codes=codes[last_filled(codes > 0)]) if is_written_once(grid, codes) else labels


def label_key(text: str) -> str:
    """A key under which Pump equals pump, and 200.0 equals 200. 1.10 and 007 stay as written: they may be codes."""
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", text.removesuffix("T00:00:00").casefold())


def last_filled(filled: NDArray[np.bool_]) -> Codes:
    """For each row, the nearest filled one at or above it."""
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


def is_written_once(grid: Grid, codes: Codes) -> bool:
    """Whether each name is written only once above its rows, in the whole table or in each group of another column."""
    filled = codes > 0
    if filled.all() or not filled[0]:
        return False
    if np.bincount(codes)[1:].max() == 1:
        return True
    for cells in (cells for cells in grid.columns if cell_text(cells[0])):
        outer = Labels.of(cells).codes
        if (outer > 0).sum() < filled.sum() and filled[outer > 0].all() and np.bincount(outer)[1:].max() == 1:
            pairs = (last_filled(outer > 0) * len(codes) + codes)[filled]
            if len(np.unique(pairs)) == len(pairs):
                return True
    return False


def names_above(part: Grid, whole: Grid, place: int) -> tuple[list[str], NDArray[np.bool_]]:
    """The names in the rows that `where` picked, and a mask of the rows whose name was on a row that it left out.

    Copying names down among the picked rows alone would give the masked rows to the wrong unit.
    """
    cells = whole.columns[place]
    codes = Labels.of(cells).codes
    above = last_filled(codes > 0)[part.kept]
    if is_written_once(whole, codes):
        return [cell_text(cells[at]) for at in above], np.zeros(len(above), bool)
    return [cell_text(cells[at]) for at in part.kept], ~np.isin(above, part.kept)
