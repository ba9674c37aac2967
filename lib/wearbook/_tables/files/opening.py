"""Open a table file of any format, and find its sheet or its separator."""

import csv
import hashlib
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wearbook._tables.files.grid import MOST_MB, SEPARATORS, Grid, check_size
from wearbook._tables.files.rows import HEADER_WITHIN, Anchor, Score, collect, fill_merged, find_header, no_header
from wearbook._tables.files.spreadsheets import SIGNATURES, Sheet, sheets
from wearbook._tables.files.text import decode, read_bytes
from wearbook._tables.options import TableOptions
from wearbook._tables.values.units import is_unit, split_unit
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError


class HeldFile(NamedTuple):
    """A table file that is held in memory. It may not exist on disk."""

    name: str
    data: bytes


TableFile = Path | HeldFile


def table_bytes(path: TableFile) -> bytes:
    if isinstance(path, HeldFile):
        return path.data
    return read_bytes(path, MOST_MB, "Delete unused columns, or group equal rows under a count column.")


def read_grid(
    path: TableFile, options: TableOptions, key: str, scores: Sequence[Score], expected: str, anchor: Anchor = None
) -> Grid:
    """Find the sheet, the separator and the header row. The `scores` are tried in turn, until one finds a header.

    If none does, the error ends with the advice in `expected`.
    """
    data = table_bytes(path)
    grid = Grid(path.name, hashlib.sha256(data).hexdigest())
    if data.startswith(SIGNATURES):
        wanted = options.sheet.get(key) if isinstance(options.sheet, dict) else options.sheet
        _read_book(grid, sheets(data, grid.source, wanted), scores, expected, anchor)
    else:
        _read_text(grid, data, options.encoding, scores, expected, anchor)
    if not grid.rows:
        raise InputError(f"{grid.source} has no data under its header in row {grid.header_row}. Add the rows.")
    return grid


def _read_book(grid: Grid, book: Iterable[Sheet], scores: Sequence[Score], expected: str, anchor: Anchor) -> None:
    fitting: dict[str, tuple[Sheet, int, Score]] = {}
    top = []
    for sheet in book:
        top += sheet.rows[:HEADER_WITHIN]
        for level, score in enumerate(scores):
            points, index = find_header(sheet.rows[:HEADER_WITHIN], score)
            if points:
                fitting = fitting if level == len(scores) - 1 else {}
                fitting[sheet.name], scores = (sheet, index, score), scores[: level + 1]
                break
    if not fitting:
        raise no_header(grid.source, top, expected)
    if len(fitting) > 1:
        raise InputError(
            f"{grid.source} has such a table on several sheets: {listed(map(quoted, fitting))}. "
            "Set sheet to the one to read."
        )
    name, (sheet, index, score) = fitting.popitem()
    grid.counts_from_1904 = sheet.counts_from_1904
    grid.source += f", sheet {quoted(name)}"
    grid.notes.append(f"Read {grid.source}, with the header in row {index + 1}.")
    collect(grid, iter(sheet.rows), index, score, anchor)
    fill_merged(grid, sheet.merged)


def _read_text(
    grid: Grid, data: bytes, encoding: str | None, scores: Sequence[Score], expected: str, anchor: Anchor
) -> None:
    text, encoding = decode(data, grid.source, encoding, " CSV, or set the encoding key")
    if re.match(r"(?i)\s*(<(\?xml|!doctype|html|table|meta)|%PDF|\[?\s*\{\s*\")", text[:1000]):
        raise InputError(f"{grid.source} is a web page, XML, JSON or PDF, not a table. Save it as CSV or xlsx.")
    # Excel obeys this line and hides it, so it has no row number.
    declared = re.match(r'(?i)"?sep=([\t;|,])"?[;,\t]*\n', text)
    text = text[declared.end() :] if declared else text
    lines = text.count("\n")
    check_size(grid.source, lines, 1)
    tops = {each: _top_rows(text, each) for each in (declared[1] if declared else SEPARATORS)}
    for score in scores:
        choices = {each: _rate_separator(each, top, score) for each, top in tops.items()}
        grid.separator = max(choices, key=lambda each: choices[each][:2])
        points, _, index = choices[grid.separator]
        if points:
            break
    else:
        likeliest = declared[1] if declared else max("\t;,", key=text[:5000].count)
        raise no_header(grid.source, tops[likeliest], expected)
    width = len(tops[grid.separator][index])
    check_size(grid.source, lines, width)
    parted = f" separated by {SEPARATORS[grid.separator]}" * (width > 1)
    grid.notes.append(f"Read {grid.source} as {encoding} text{parted}, with the header in row {index + 1}.")
    collect(grid, _records(text, grid, index), index, score, anchor)


def _top_rows(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text[:500_000]), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # if this separator is chosen, `_records` reports the error with its row
        rows.extend(itertools.islice(reader, HEADER_WITHIN))
    return rows


def _rate_separator(separator: str, top: list[list[str]], score: Score) -> tuple[int, int, int]:
    """The header's score under this separator, a tie-break, and the header's index."""
    points, index = find_header(top, score)
    if not points:
        return 0, 0, 0
    header = top[index]
    if separator == " ":
        # Titles contain spaces too, so a space is a separator only if every word names a column.
        is_names = points == sum(map(bool, header)) > 1 and not re.search(r"[,;|]\w", " ".join(header))
        return points * is_names, -2, index
    if len(header) > 1:
        return points, 1, index
    # The header 'Наработка, ч' above the value 12,5 is one column, not two.
    if "," in re.sub(r"[(\[].*[)\]]", "", header[0]):
        whole = is_unit(split_unit(header[0])[1]) and not re.search(r",[A-Za-z]", header[0])
        return (points, 2, index) if whole else (points * (not re.search(r",\S", header[0])), -1, index)
    return points, 0, index


def _records(text: str, grid: Grid, header_index: int) -> Iterator[list[str]]:
    if '" ' in text:
        text = re.sub(rf'" +(?=[{grid.separator.strip(" ")}\n])', '"', text)
    lines = io.StringIO(text)
    # Titles may have unmatched quotes. In the data, an unmatched quote would hide all the rows after it.
    titles = csv.reader(lines, delimiter=grid.separator, skipinitialspace=True)
    table = csv.reader(lines, delimiter=grid.separator, skipinitialspace=True, strict=True)
    count = 0
    try:
        for record in itertools.chain(itertools.islice(titles, header_index + 1), table):
            count += 1
            yield record
    except csv.Error:
        problem = "a cell has an unmatched quotation mark, or is far too long."
        raise grid.error(f"{problem} Remove the mark, or save the table again from a spreadsheet.", count + 1) from None
