"""Any table file as a header and columns of raw cells."""

import csv
import hashlib
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from wearbook.errors import InputError
from wearbook.inputs._numbers import number_readings, quoted
from wearbook.inputs._options import TableOptions
from wearbook.inputs._spreadsheets import SIGNATURES, check_size, sheets
from wearbook.inputs._text import decode, read_bytes
from wearbook.inputs._units import is_unit, plain, split_unit

MOST_MB = 200
_HEADER_WITHIN = 100
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SUMMARY = re.compile(
    r"(?:(?:grand |sub ?)?totals?|sum|average|mean|median|итого?|всего|общий итог|сумма|среднее)"
    r"(?: (?:по|за|for|of) .*| rows| records| returns)?"
)

# How many known columns a row names, or 0 if it cannot be the header.
Score = Callable[[Sequence[str]], int]
Records = Iterator[Sequence[Any]]


@dataclass
class Grid:
    """A table's cells: text from a text file; text, numbers, booleans and dates from a spreadsheet."""

    source: str  # the file and sheet, for messages
    sha256: str
    separator: str = ""
    header_row: int = 0
    headers: list[str] = field(default_factory=list)
    columns: list[list[Any]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    overlong: dict[int, str] = field(default_factory=dict)  # row -> why its cells cannot be trusted
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def title(self, place: int) -> str:
        """A column's name in a message."""
        return quoted(self.headers[place]) if self.headers[place] else f"no. {place + 1}"


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, date) else " ".join(str(cell).replace("\u200b", "").split())


def listed(items: Iterable[Any], most: int = 8) -> str:
    items = list(items)
    return ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def row_list(rows: Iterable[Any]) -> str:
    rows = list(dict.fromkeys(rows))
    return f"row{'s' * (len(rows) > 1)} {listed(rows)}"


def read_grid(
    path: Path,
    options: TableOptions,
    key: str,
    score: Score,
    expected: str,
    anchor: Callable[[str], bool] | None = None,
) -> Grid:
    """Find the sheet, the separator and the header row by `score`; `expected` is the remedy if there is none.

    A row with a value under a header that `anchor` accepts is never taken for a total or a comment.
    """
    data = read_bytes(path, MOST_MB, "Delete unused columns, or group equal rows under a count column.")
    grid = Grid(path.name, hashlib.sha256(data).hexdigest())
    if data.startswith(SIGNATURES):
        wanted = options.sheet.get(key) if isinstance(options.sheet, dict) else options.sheet
        records, index = _open_spreadsheet(grid, data, wanted, score, expected)
    else:
        records, index = _open_text(grid, data, options.encoding, score, expected)
    _collect(grid, records, index, anchor)
    if not grid.rows:
        raise InputError(f"{grid.source} has no data under its header in row {grid.header_row}. Add the rows.")
    return grid


def _open_spreadsheet(
    grid: Grid, data: bytes, wanted: int | str | None, score: Score, expected: str
) -> tuple[Records, int]:
    fitting, top = {}, []
    for name, rows in sheets(data, grid.source, wanted):
        top += rows[:_HEADER_WITHIN]
        points, index = _find_header(rows[:_HEADER_WITHIN], score)
        if points:
            fitting[name] = rows, index
    if not fitting:
        raise _no_header(grid.source, top, expected)
    if len(fitting) > 1:
        raise InputError(
            f"{grid.source} has such a table on several sheets: {listed(map(quoted, fitting))}. "
            "Set sheet to the one to read."
        )
    name, (rows, index) = fitting.popitem()
    grid.source += f", sheet {quoted(name)}"
    grid.notes.append(f"Read {grid.source}, with the header in row {index + 1}.")
    return iter(rows), index


def _open_text(grid: Grid, data: bytes, encoding: str | None, score: Score, expected: str) -> tuple[Records, int]:
    text, encoding = decode(data, grid.source, encoding, " CSV, or set the encoding key")
    if re.match(r"(?i)\s*(<(\?xml|!doctype|html|table|meta)|%PDF|\[?\s*\{\s*\")", text[:1000]):
        raise InputError(f"{grid.source} is a web page, XML, JSON or PDF, not a table. Save it as CSV or xlsx.")
    # Excel obeys this line and hides it, so it has no row number.
    declared = re.match(r'(?i)"?sep=([\t;|,])"?[;,\t]*\n', text)
    text = text[declared.end() :] if declared else text
    lines = text.count("\n")
    check_size(grid.source, lines, 1)
    tops = {each: _top_rows(text, each) for each in (declared[1] if declared else _SEPARATORS)}
    choices = {each: _rate_separator(each, top, score) for each, top in tops.items()}
    grid.separator = max(choices, key=lambda each: choices[each][:2])
    points, _, index = choices[grid.separator]
    if not points:
        likeliest = declared[1] if declared else max("\t;,", key=text[:5000].count)
        raise _no_header(grid.source, tops[likeliest], expected)
    width = len(tops[grid.separator][index])
    check_size(grid.source, lines, width)
    parted = f" parted by {_SEPARATORS[grid.separator]}" * (width > 1)
    grid.notes.append(f"Read {grid.source} as {encoding} text{parted}, with the header in row {index + 1}.")
    return _records(text, grid, index), index


def _top_rows(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text[:500_000]), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # the full read names the row, if this is the right separator
        rows.extend(itertools.islice(reader, _HEADER_WITHIN))
    return rows


def _rate_separator(separator: str, top: list[list[str]], score: Score) -> tuple[int, int, int]:
    """The header's score under this separator, a tie-break, and the header's index."""
    points, index = _find_header(top, score)
    if not points:
        return 0, 0, 0
    header = top[index]
    if separator == " ":
        # Any title has spaces, so they part columns only where every word is a column's name.
        return points if points == sum(map(bool, header)) > 1 else 0, -2, index
    if len(header) > 1:
        return points, 1, index
    # One column: 'Наработка, ч' over 12,5 is not two.
    if "," in re.sub(r"[(\[].*[)\]]", "", header[0]):
        whole = is_unit(split_unit(header[0])[1]) and not re.search(r",[A-Za-z]", header[0])
        return (points, 2, index) if whole else (points, -1, index)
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


def _find_header(top: Sequence[Sequence[Any]], score: Score) -> tuple[int, int]:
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


def _no_header(source: str, top: Sequence[Sequence[Any]], expected: str) -> InputError:
    filled = [[text for text in map(cell_text, row) if text] for row in top]
    if not any(filled):
        return InputError(f"{source} is empty. {expected}")
    seen = listed(map(quoted, sorted(filled, key=len, reverse=True)[0]))
    return InputError(f"{source} has no header that is recognised (its fullest row reads {seen}). {expected}")


def _collect(grid: Grid, records: Records, header_index: int, anchor: Callable[[str], bool] | None) -> None:
    """Fill the grid's columns, and note every row that is left out."""
    above = list(enumerate(itertools.islice(records, header_index), 1))
    header = [cell_text(cell) for cell in next(records)]
    grid.header_row, grid.headers, width = header_index + 1, list(header), len(header)
    left_out = {"titles": [number for number, row in above if any(map(cell_text, row))]}
    if numeric := [number for number, row in above if _is_numbers(row)]:
        grid.warnings.append(f"{grid.source} has numbers above its header, which were not read: {row_list(numeric)}.")
    cells: list[Any] = []  # one flat list: a million small ones would keep the garbage collector busy
    short = []
    anchors = [place for place, text in enumerate(header) if anchor and anchor(text)]
    for number, row in enumerate(records, header_index + 2):
        if not row:
            continue
        if isinstance(row[0], str) and not row[0][:1].isdigit():
            first = next(filter(None, map(cell_text, row)), "")
            if not first:
                continue
            if first in header and list(map(cell_text, row)) == header:
                left_out.setdefault("a repeat of the header", []).append(number)
                continue
            anchored = anchors and any(cell_text(row[place]).isalpha() for place in anchors if place < len(row))
            if not anchored and (reason := _why_not_data(first, row, is_first=not grid.rows)):
                left_out.setdefault(reason, []).append(number)
                if reason == "units":
                    for place, unit in enumerate(map(cell_text, row[:width])):
                        grid.headers[place] += f" ({unit.strip('()[]')})" * bool(unit)
                continue
        if len(row) < width:
            short.append(number)
            row = [*row, *[""] * (width - len(row))]
        elif len(row) > width:
            if any(map(cell_text, row[width:])):
                grid.overlong[number] = (
                    f"there are {len(row)} cells under a header of {width}. Put quotes round any cell that holds "
                    f"{_SEPARATORS[grid.separator]}, or give the extra column a header."
                )
            row = row[:width]
        cells += row
        grid.rows.append(number)
    footer = _footer_length(cells, grid.rows, width)
    if footer:
        left_out["footnotes"] = grid.rows[-footer:]
        del grid.rows[-footer:], cells[-footer * width :]
    grid.columns = [cells[place::width] for place in range(width)]
    grid.notes += [f"Left out as {reason}: {row_list(rows)}." for reason, rows in left_out.items() if rows]
    if short := [number for number in short if grid.rows and number <= grid.rows[-1]]:
        grid.notes.append(f"Fewer cells than the header, so the rest were read as empty: {row_list(short)}.")


def _why_not_data(first: str, row: Sequence[Any], is_first: bool) -> str | None:
    if len(first) < 60 and SUMMARY.fullmatch(first.casefold().rstrip(":. ")):
        return "totals"
    if first[0] == "#" and re.match(r"#+ [^\W\d]|#+$", first):
        return "comments"
    if is_first and all(is_unit(text) or text[0] + text[-1] in ("()", "[]") for text in map(cell_text, row) if text):
        return "units"
    return "a ruled line" if first.startswith("---") and not plain("".join(map(str, row))) else None


def _footer_length(cells: list[Any], rows: list[int], width: int) -> int:
    """The closing rows that are remarks: one phrase each, set off by an empty row or written as 'Source: ...'."""
    footer, labelled = 0, True
    for length in range(1, min(len(rows), 20)):
        start = (len(rows) - length) * width
        filled = [text for text in map(cell_text, cells[start : start + width]) if text]
        if len(filled) != 1 or not re.match(r"[*(]*\s*[^\W\d]{2,}.*[ :]", filled[0]):
            break
        labelled = labelled and bool(re.match(r"\*|\D+:", filled[0]))
        if labelled or rows[-length] > rows[-length - 1] + 1:
            footer = length
    return footer
