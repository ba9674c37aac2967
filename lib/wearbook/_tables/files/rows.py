"""Which row is the header, and which of the rest are data."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from wearbook._tables.files.grid import SEPARATORS, Grid, cell_text, row_list
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import is_unit, plain
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError

HEADER_WITHIN = 100
# A load can be Average and a failure Total, so these words alone do not make a row a summary.
_ALSO_DATA = ("total", "average", "mean", "median", "среднее")
SUMMARY = re.compile(
    r"(?:(?:grand |sub ?)?totals?|sum|average|mean|median|итого?|всего|общий итог|сумма|среднее)"
    r"(?: (?:по|за|for|of) .*| rows| records| returns)?"
)

# How many known columns a row names, or 0 if it cannot be the header.
Score = Callable[[Sequence[str]], int]
Records = Iterator[Sequence[Any]]


def find_header(top: Sequence[Sequence[Any]], score: Score) -> tuple[int, int]:
    """The score and index of the row that names most columns, before the numbers begin."""
    best, index = (0, 0), 0
    for place, row in enumerate(top):
        if best[0] and _is_numbers(row):
            break
        texts = [cell_text(cell) for cell in row]
        rating = score(texts), sum(map(bool, texts))
        if rating[0] and rating > best:
            best, index = rating, place
    return best[0], index


def _is_numbers(row: Sequence[Any]) -> bool:
    filled = [text for text in map(cell_text, row) if text]
    return bool(filled) and all(map(number_readings, filled))


def no_header(source: str, top: Sequence[Sequence[Any]], expected: str) -> InputError:
    filled = [[text for text in map(cell_text, row) if text] for row in top]
    if not any(filled):
        return InputError(f"{source} is empty. {expected}")
    seen = listed(map(quoted, sorted(filled, key=len, reverse=True)[0]))
    return InputError(f"{source} has no header that is recognised (its fullest row reads {seen}). {expected}")


def collect(
    grid: Grid, records: Records, header_index: int, score: Score, anchor: Callable[[str], bool] | None
) -> None:
    """Fill the grid's columns, and note every row that is left out."""
    left_out = {"titles": _titles(grid, list(itertools.islice(records, header_index)), score)}
    header = [cell_text(cell) for cell in next(records)]
    grid.header_row, grid.headers, width = header_index + 1, list(header), len(header)
    cells: list[Any] = []  # one flat list: a million small ones would keep the garbage collector busy
    short, doubtful = [], {}
    anchors = [place for place, text in enumerate(header) if anchor and anchor(text)]
    for number, row in enumerate(records, header_index + 2):
        if not row:
            continue
        if isinstance(row[0], str) and not row[0][:1].isdigit():
            first = next(filter(None, map(cell_text, row)), "")
            if not first:
                continue
            anchored = anchors and any(cell_text(row[place]).isalpha() for place in anchors if place < len(row))
            if first in header and list(map(cell_text, row)) == header:
                reason: str | None = "a repeat of the header"
            else:
                reason = None if anchored else _why_not_data(first, row, is_first=not grid.rows)
            if reason == "units":
                for place, unit in enumerate(cell_text(cell).strip("()[]-") for cell in row[:width]):
                    grid.headers[place] += f" ({unit})" * bool(unit)
            if reason:
                left_out.setdefault(reason, []).append(number)
                if first.casefold() in _ALSO_DATA and not anchors and _is_like(row, cells[-width:]):
                    doubtful[number] = first
                continue
        if len(row) < width:
            short.append(number)
            row = [*row, *[""] * (width - len(row))]
        elif len(row) > width:
            if any(map(cell_text, row[width:])):
                grid.overlong[number] = (
                    f"there are {len(row)} cells under a header of {width}. Put quotes round any cell that holds "
                    f"{SEPARATORS[grid.separator]}, or give the extra column a header."
                )
            row = row[:width]
        cells += row
        grid.rows.append(number)
    if footer := _footer_length(cells, grid.rows, width):
        left_out["footnotes"] = grid.rows[-footer:]
        del grid.rows[-footer:], cells[-footer * width :]
    last = grid.rows[-1] if grid.rows else 0
    for number, label in doubtful.items():
        remedy = "Delete the row if it sums up others; if it is data, reword that cell."
        if number < last:
            raise InputError(f"{grid.source}, row {number}: {quoted(label)} could begin a summary or data. {remedy}")
        if label.casefold() != "total":
            grid.warnings.append(f"In {grid.source}, row {number} ({quoted(label)}) was left out. {remedy}")
    grid.columns = [cells[place::width] for place in range(width)]
    grid.notes += [f"Left out as {reason}: {row_list(rows)}." for reason, rows in left_out.items() if rows]
    if short := [number for number in short if number <= last]:
        grid.notes.append(f"Fewer cells than the header, so the rest were read as empty: {row_list(short)}.")


def _titles(grid: Grid, above: list[Sequence[Any]], score: Score) -> list[int]:
    """The filled rows above the header, with a warning for those that look like data."""
    titles, data, under_header = [], [], False
    for number, row in enumerate(above, 1):
        texts = [cell_text(cell) for cell in row]
        titles += [number] * any(texts)
        if _is_numbers(row) or (under_header and any(map(number_readings, texts))):
            data.append(number)
        under_header = under_header or bool(score(texts))
    if data:
        grid.warnings.append(f"{grid.source} has numbers above its header, which were not read: {row_list(data)}.")
    return titles


def _is_like(row: Sequence[Any], before: Sequence[Any]) -> bool:
    """Whether a row has numbers wherever the data row before it has."""
    pairs = itertools.zip_longest(map(cell_text, row), map(cell_text, before), fillvalue="")
    return all(number_readings(ours) for ours, theirs in pairs if number_readings(theirs))


def _why_not_data(first: str, row: Sequence[Any], is_first: bool) -> str | None:
    if len(first) < 60 and SUMMARY.fullmatch(first.casefold().rstrip(":. ")):
        return "totals"
    if first[0] == "#" and re.match(r"#+ [^\W\d]|#+$", first):
        return "comments"
    if is_first and all(is_unit(text) or text[0] + text[-1] in ("()", "[]") for text in map(cell_text, row) if text):
        return "units"
    return "a ruled line" if first.startswith(("--", ":-", "==", "```")) and not plain("".join(map(str, row))) else None


def _footer_length(cells: list[Any], rows: list[int], width: int) -> int:
    """The closing rows that are remarks: one phrase each, set off by an empty row or written as 'Source: ...'."""
    footer, labelled = 0, True
    for length in range(1, min(len(rows), 20)):
        start = (len(rows) - length) * width
        filled = [text for text in map(cell_text, cells[start : start + width]) if text]
        if len(filled) != 1 or not re.match(r"[*(]*\s*[^\W\d]{2,}.*[ :]", filled[0][:200]):
            break
        labelled = labelled and bool(re.match(r"\*|\D+:", filled[0]))
        if labelled or rows[-length] > rows[-length - 1] + 1:
            footer = length
    return footer
