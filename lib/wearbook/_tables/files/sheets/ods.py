"""The markup of the sheets of an ods file."""

import re
from collections.abc import Iterator
from zipfile import ZipFile

from wearbook._tables.files.grid import Span, check_size
from wearbook._tables.files.sheets.markup import UNCALCULATED, Markup
from wearbook._text.words import quoted

_ROW = re.compile(rb"<table:table-row\b[^>]*>")
_CELL = re.compile(rb"<table:(?:covered-)?table-cell([^>]*)")
_SPECIAL = re.compile(rb'-spanned="|"error"|"percentage"|table:formula=')
_LONGEST_GAP = 100


def inspect(package: ZipFile, file: str) -> tuple[list[Markup], dict[str, bytes]]:
    """Each sheet's markup, and the parts of the file to replace before calamine reads it."""
    head, *tables = re.split(rb"(?=<table:table[ >])", package.read("content.xml"))
    markups = [Markup(counts_from_1904=b'date-value="1904-01-01' in head) for _ in tables]
    for index, markup in enumerate(markups):
        name = b"".join(re.findall(rb'table:name="([^"]*)', tables[index][:500])[:1]).decode(errors="replace")
        tables[index] = _walk(tables[index], markup, f"{file}, sheet {quoted(name)},")
    is_changed = any(markup.true_rows for markup in markups)
    return markups, {"content.xml": b"".join([head, *tables])} if is_changed else {}


def _walk(table: bytes, markup: Markup, source: str) -> bytes:
    """Fill in the markup and check the extent. Returns the table with each long run of empty rows as one row."""
    true_rows: list[int] = []
    gaps: list[re.Match[bytes]] = []
    has_special = any(sign in table for sign in _SPECIAL.pattern.split(b"|"))
    row = width = end = 0
    for found in _ROW.finditer(table):
        repeats, start = _number(found[0], b"rows-repeated"), found.end()
        cells = b"" if found[0].endswith(b"/>") else table[start : table.index(b"</table:table-row>", start)]
        last = max(cells.rfind(b"office:value-type"), cells.rfind(b"table:formula="))
        if last >= 0:
            cells, end = cells[: cells.index(b">", last)], start
            if b"-repeated" in cells:
                width = max(width, sum(_number(tag, b"columns-repeated") for tag in _CELL.findall(cells)))
            check_size(source, len(true_rows) + repeats, max(width, cells.count(b"<table:t")))
            if has_special and _SPECIAL.search(cells):
                _mark(markup, range(len(true_rows), len(true_rows) + repeats), _CELL.findall(cells))
        elif repeats > _LONGEST_GAP:
            gaps.append(found)
        true_rows += range(row, row + (1 if last < 0 and repeats > _LONGEST_GAP else repeats))
        row += repeats
    for gap in reversed([gap for gap in gaps if gap.end() < end]):
        table = table[: gap.start()] + re.sub(rb'(?<=rows-repeated=")\d+', b"1", gap[0]) + table[gap.end() :]
        markup.true_rows = true_rows
    return table


def _mark(markup: Markup, rows: range, tags: list[bytes]) -> None:
    for tag, row, place in _cells(rows, tags):
        if b'calcext:value-type="error"' in tag:
            markup.errors.append((row, place, "#ERROR!"))
        elif b"table:formula=" in tag and b"value-type" not in tag and tag.endswith(b"/"):
            markup.errors.append((row, place, UNCALCULATED))
        elif b'"percentage"' in tag:
            markup.percentages.append((row, place))
        if b"-spanned" in tag:
            height, width = _number(tag, b"rows-spanned"), _number(tag, b"columns-spanned")
            markup.merged.append(Span(row, place, row + height - 1, place + width - 1))


def _cells(rows: range, tags: list[bytes]) -> Iterator[tuple[bytes, int, int]]:
    start = 0
    for tag in tags:
        places = range(start, start := start + _number(tag, b"columns-repeated"))
        if _SPECIAL.search(tag):
            yield from ((tag, row, place) for row in rows for place in places)


def _number(tag: bytes, name: bytes) -> int:
    found = re.search(rb'number-%s="(\d+)"' % name, tag) if name in tag else None
    return int(found[1]) if found else 1
