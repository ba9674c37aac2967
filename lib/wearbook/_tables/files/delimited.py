"""The rows of a text table, whichever separator it uses."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from wearbook._tables.files.grid import SEPARATORS, Grid, check_size
from wearbook._tables.files.header_rows import HEADER_WITHIN, Score, find_header, no_header
from wearbook._tables.files.rows import Records
from wearbook._tables.files.text import decode
from wearbook._tables.values.units import is_unit, split_unit
from wearbook.errors import InputError


def open_text(
    grid: Grid, data: bytes, encoding: str | None, scores: Sequence[Score], expected: str
) -> tuple[Records, int, Score]:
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
    parted = f" parted by {SEPARATORS[grid.separator]}" * (width > 1)
    grid.notes.append(f"Read {grid.source} as {encoding} text{parted}, with the header in row {index + 1}.")
    return _records(text, grid, index), index, score


def _top_rows(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text[:500_000]), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # the full read names the row, if this is the right separator
        rows.extend(itertools.islice(reader, HEADER_WITHIN))
    return rows


def _rate_separator(separator: str, top: list[list[str]], score: Score) -> tuple[int, int, int]:
    """The header's score under this separator, a tie-break, and the header's index."""
    points, index = find_header(top, score)
    if not points:
        return 0, 0, 0
    header = top[index]
    if separator == " ":
        # Any title has spaces, so they part columns only where every word is a column's name.
        is_names = points == sum(map(bool, header)) > 1 and not re.search(r"[,;|]\w", " ".join(header))
        return points * is_names, -2, index
    if len(header) > 1:
        return points, 1, index
    # One column: 'Наработка, ч' over 12,5 is not two.
    if "," in re.sub(r"[(\[].*[)\]]", "", header[0]):
        whole = is_unit(split_unit(header[0])[1]) and not re.search(r",[A-Za-z]", header[0])
        return (points, 2, index) if whole else (points * (not re.search(r",\S", header[0])), -1, index)
    return points, 0, index


def _records(text: str, grid: Grid, header_index: int) -> Iterator[list[str]]:
    if '" ' in text:
        text = re.sub(rf'" +(?=[{grid.separator.strip(" ")}\n])', '"', text)
    lines = io.StringIO(text)
    # Titles may have any quotes; in the data a stray one would swallow the rows after it.
    titles = csv.reader(lines, delimiter=grid.separator, skipinitialspace=True)
    table = csv.reader(lines, delimiter=grid.separator, skipinitialspace=True, strict=True)
    count = 0
    try:
        for record in itertools.chain(itertools.islice(titles, header_index + 1), table):
            count += 1
            yield record
    except csv.Error:
        raise InputError(
            f"{grid.source}, row {count + 1}: a cell has an unmatched quotation mark, or is far too long. "
            "Remove the mark, or save the table again from a spreadsheet."
        ) from None
