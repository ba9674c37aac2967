"""Find a table's header, which has one or two rows, and the data rows under it."""

import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from wearbook._tables.files.grid import SEPARATORS, Grid, Span, cell_text, row_list
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import is_unit, plain, split_unit, time_unit_of
from wearbook._tables.words import WORDS
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError

HEADER_WITHIN = 100
_MOST_SPLIT_NAMES = 30
_SURELY_DATA = 12  # consecutive rows that hold values, and are about as full as the header

# How many known columns a row names, or 0 if it cannot be the header.
Score = Callable[[Sequence[str]], int]
# Accepts some headers. A row with a word under one of them is never read as a total or a comment.
Anchor = Callable[[str], bool] | None
# Average can be a load, and Total a kind of failure, so these words alone do not make a row a summary.
_ALSO_DATA = ("total", "average", "mean", "median", "среднее")
_SUMMARY = re.compile(f"(?:{WORDS['totals']})(?: (?:по|за|for|of) .*| rows| records| returns)?")


def find_header(top: Sequence[Sequence[Any]], score: Score) -> tuple[int, int]:
    """The score and index of the row above the data that names most columns, alone or joined with the next row."""
    best, index, full_rows = (0, 0), 0, 0
    rows = ([cell_text(cell) for cell in row] for row in itertools.chain(top, [[]]))
    for place, (texts, below) in enumerate(itertools.pairwise(rows)):
        full_rows = full_rows + 1 if sum(map(bool, texts)) >= max(3, best[1] - 2) and any(map(_is_value, texts)) else 0
        if best[0] and (full_rows > _SURELY_DATA or is_numbers(texts)):
            break
        headers = [texts, both] if (both := joined(texts, below, score)) else [texts]
        rating = max((score(header), sum(map(bool, header))) for header in headers)
        if rating[0] and rating > best:
            best, index = rating, place
    return best[0], index


def joined(upper: list[str], lower: list[str], score: Score) -> list[str] | None:
    """Join two rows into one header, if they hold titles over groups of columns or names on two lines. Else None."""
    if not any(upper) or not any(lower) or (all(upper[:2]) and _is_value(lower[0]) and len(upper) >= len(lower)):
        return None
    upper, lower = (row + [""] * (max(len(upper), len(lower)) - len(row)) for row in (upper, lower))
    titles = _group_titles(upper, lower)
    alone = [place for place, text in enumerate(lower) if text and place not in titles]
    if any(map(_is_value, lower)) and (alone or min(titles) == 0):
        return None
    if len(alone) > _MOST_SPLIT_NAMES or any(re.search(r"\d\d|\d$", lower[place]) for place in alone):
        return None
    names = [above or below for above, below in zip(upper, lower, strict=True)]
    repeats = len({lower[place] for place in titles}) < len(titles)
    for place, title in titles.items():
        names[place] = _under_title(title, lower[place], repeats)
    split = [place for place in alone if upper[place]]
    for place in split:
        names[place] = f"{upper[place]} ({lower[place].strip('()[]')})"
    for place in [*split, *titles][:_MOST_SPLIT_NAMES]:
        title = titles.get(place, upper[place])
        options = [names[place], f"{title} {lower[place]}", lower[place]]
        if not is_unit(lower[place]) or place in titles or not score(names):
            names[place] = max(options, key=lambda name: score([*names[:place], name, *names[place + 1 :]]))
    # Without a group title, the second row may be data. Accept it only if it helps to name a column.
    is_grouped = bool(titles) and all(is_unit(lower[place]) for place in split)
    return names if score(names) > max(score(lower), 0 if is_grouped else score(upper)) else None


def _group_titles(upper: list[str], lower: list[str]) -> dict[int, str]:
    """Column -> the title of its group. A title may be written once, or repeated over each column."""
    titles: dict[int, str] = {}
    start = 0
    for end in range(1, len(upper) + 1):
        if end == len(upper) or upper[end] not in ("", upper[start]) or not (lower[end] and lower[start]):
            if upper[start] and end - start > 1:
                titles |= dict.fromkeys(range(start, end), upper[start])
            start = end
    return titles


def _under_title(title: str, name: str, repeats: bool) -> str:
    if repeats or re.fullmatch(r"(19|20)\d\d", title):
        return f"{title} {name}"
    unit = split_unit(title)[1]
    return f"{name} ({unit})" if time_unit_of(unit) and not split_unit(name)[1] else name


def _is_value(text: str) -> bool:
    return bool(re.match(r"[-−+$€£]?[.,]?\d", text))


def is_numbers(row: Sequence[Any]) -> bool:
    filled = [text for text in map(cell_text, row) if text]
    return bool(filled) and all(map(number_readings, filled))


def no_header(source: str, top: Sequence[Sequence[Any]], expected: str) -> InputError:
    filled = [[text for text in map(cell_text, row) if text] for row in top]
    problem = f"{source} is empty."
    if any(filled):
        seen = listed(map(quoted, sorted(filled, key=len, reverse=True)[0]))
        problem = f"{source} has no header that is recognised (its fullest row reads {seen})."
    return InputError(f"{problem} {expected}")


def collect(grid: Grid, records: Iterator[Sequence[Any]], header_index: int, score: Score, anchor: Anchor) -> None:
    """Fill the grid's columns, and note every row that is left out."""
    above = list(itertools.islice(records, header_index))
    header = [cell_text(cell) for cell in next(records)]
    grid.header_row, grid.headers, start = header_index + 1, list(header), header_index + 2
    left_out = {"titles": _titles(grid, above, score)}
    below = [cell_text(cell) for cell in second] if (second := next(records, [])) else []
    if both := joined(header, below, score):
        grid.headers, start = both, start + 1
        grid.remarks += filter(None, header)
        grid.notes.append(f"Rows {header_index + 1} and {header_index + 2} were read together as the header.")
    else:
        records, below = itertools.chain([second], records), []
    width, named = len(grid.headers), max(place for place, text in enumerate(grid.headers, 1) if text)
    cells: list[Any] = []  # one flat list: a million small ones would keep the garbage collector busy
    short, name = [], None  # a row that starts with the same name as the last data row is data too
    anchors = [place for place, text in enumerate(grid.headers) if anchor and anchor(text)]
    for number, row in enumerate(records, start):
        if not row:
            continue
        if isinstance(row[0], str) and not row[0][:1].isdigit() and row[0] != name:
            first = next(filter(None, map(cell_text, row)), "")
            if not first:
                continue
            anchored = anchors and any(cell_text(row[place]).isalpha() for place in anchors if place < len(row))
            if (first in header or first in below) and list(map(cell_text, row)) in (header, below):
                reason: str | None = "a repeat of the header"
            elif row[0] != first and not any(map(cell_text, row[:named])):
                reason = "cells beside the table"
            else:
                reason = None if anchored else _why_not_data(first, row, is_first=not grid.rows)
            if reason == "units":
                for place, unit in enumerate(cell_text(cell).strip("()[]-") for cell in row[:width]):
                    grid.headers[place] += f" ({unit})" * bool(unit)
            if reason == "totals" and first.casefold() in _ALSO_DATA and _is_like(row, cells[-width:]) and not anchors:
                reason = None  # `leave_out_summaries` decides from the numbers
            if reason:
                left_out.setdefault(reason, []).append(number)
                grid.remarks += [" ".join(map(cell_text, row))] * (reason == "comments")
                continue
            needs_check = anchored or first in header or first in below or first.casefold() in _ALSO_DATA
            name = first if row[0] == first and not needs_check else None
        if len(row) < width:
            short.append(number)
            row = [*row, *[""] * (width - len(row))]
        elif len(row) > width:
            if grid.separator and any(map(cell_text, row[width:])):
                grid.overlong[number] = (
                    f"there are {len(row)} cells under a header of {width}. Put a cell in quotes if it holds "
                    f"{SEPARATORS[grid.separator]}, or give the extra column a header."
                )
            row = row[:width]
        cells += row
        grid.rows.append(number)
    _refuse_third_header_row(grid, [header, *[below] * bool(below), *(cells[at : at + width] for at in (0, width))])
    if _numbers_the_columns(grid.headers, [cells[start : start + named] for start in range(0, 3 * width, width)]):
        left_out["the numbers of the columns"] = [grid.rows.pop(0)]
        del cells[:width]
    if footer := _footer_length(cells, grid.rows, width):
        left_out["footnotes"] = grid.rows[-footer:]
        grid.remarks += filter(None, map(cell_text, cells[-footer * width :]))
        del grid.rows[-footer:], cells[-footer * width :]
    last = grid.rows[-1] if grid.rows else 0
    grid.columns = [cells[place::width] for place in range(width)]
    grid.notes += [f"Left out as {reason}: {row_list(rows)}." for reason, rows in left_out.items() if rows]
    if short := [number for number in short if number <= last]:
        grid.notes.append(f"Cells missing at the end of a row were read as empty: {row_list(short)}.")


def fill_merged(grid: Grid, merged: Sequence[Span]) -> None:
    """Copy a merged cell's value to every cell that it covers. Rows that were otherwise empty stay out."""
    for span in merged:
        first, end = bisect_left(grid.rows, span.top + 1), bisect_right(grid.rows, span.bottom + 1)
        if first == end or grid.rows[first] != span.top + 1 or span.left >= len(grid.columns):
            continue
        value = grid.columns[span.left][first]
        for place in range(span.left, min(span.right + 1, len(grid.columns))):
            # Skip a column with no header: it only makes its neighbour wider.
            if value != "" and (place == span.left or grid.headers[place]):
                start = first + (place == span.left)
                grid.columns[place][start:end] = [value] * (end - start)
                grid.shared.setdefault(place, set()).update(grid.rows[start:end])
    for place, rows in grid.shared.items():
        if rows:
            grid.notes.append(f"A merged cell gives column {grid.title(place)} its value in {row_list(sorted(rows))}.")


def _titles(grid: Grid, above: list[Sequence[Any]], score: Score) -> list[int]:
    """The numbers of the filled rows above the header. Refuses rows there that belong to the table."""
    titles, data, under_header, under_ours = [], [], False, False
    ours = set(grid.headers) - {""}
    for number, row in enumerate(above, 1):
        texts = [cell_text(cell) for cell in row]
        titles += [number] * any(texts)
        grid.remarks.append(" ".join(texts))
        if is_numbers(row) or (under_header and any(map(number_readings, texts))):
            data.append(number)
            if under_ours or (is_numbers(row) and 1 < score(grid.headers) == len(ours) == sum(map(bool, texts))):
                raise grid.error(
                    f"there are data above the header in row {grid.header_row}. "
                    "Put all rows under one header, or delete those that do not belong.",
                    number,
                )
        under_header = under_header or bool(score(texts))
        under_ours = under_ours or (bool(score(texts)) and len(ours.intersection(texts)) > 1)
    if data:
        grid.warnings.append(f"{grid.source} has numbers above its header, which were not read: {row_list(data)}.")
    return titles


def _refuse_third_header_row(grid: Grid, top: Sequence[Sequence[Any]]) -> None:
    """Refuse a header of three rows. Its second and third rows have only words, and begin with an empty cell."""
    first, second, third = ([cell_text(cell) for cell in row] for row in top[:3])
    has_values = any(number_readings(text) or date_readings(text) for text in (*second, *third))
    if not has_values and all(sum(map(bool, row)) > 1 and not row[0] for row in (second, third)):
        raise grid.error(
            "the header has three rows, and only two can be read. Use one row, such as "
            f"{', '.join([first[0], *filter(None, second)][:6])}. Keep only the columns of one quantity, such as "
            f"{quoted(next(filter(None, third)))}."
        )


def _numbers_the_columns(headers: Sequence[str], top: Sequence[Sequence[Any]]) -> bool:
    """Whether the first row numbers the columns 1, 2, 3, as in printed forms. Words or a new row 1 must follow."""
    first, *rest = ([cell_text(cell) for cell in row] for row in top)
    if len(first) < 3 or not all(rest) or first != [str(number + 1) for number in range(len(first))]:
        return False
    starts_again = plain(headers[0]) in ("no", "№", "№ п п") and [row[0] for row in rest] == ["1", "2"]
    return starts_again or any(all(text[:1].isalpha() for text in column) for column in zip(*rest, strict=True))


def _is_like(row: Sequence[Any], before: Sequence[Any]) -> bool:
    """Whether a row has numbers wherever the data row before it has."""
    pairs = itertools.zip_longest(map(cell_text, row), map(cell_text, before), fillvalue="")
    return all(number_readings(ours) for ours, theirs in pairs if number_readings(theirs))


def _why_not_data(first: str, row: Sequence[Any], is_first: bool) -> str | None:
    if len(first) < 60 and _SUMMARY.fullmatch(first.casefold().rstrip(":. ")):
        return "totals"
    if first[0] == "#" and re.match(r"#+ [^\W\d]|#+$", first):
        return "comments"
    if is_first and all(is_unit(text) or text[0] + text[-1] in ("()", "[]") for text in map(cell_text, row) if text):
        return "units"
    return "a ruled line" if first.startswith(("--", ":-", "==", "```")) and not plain("".join(map(str, row))) else None


def _footer_length(cells: list[Any], rows: list[int], width: int) -> int:
    """The number of footnote rows at the end. Each is one phrase, after an empty row or like 'Source: ...'."""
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
