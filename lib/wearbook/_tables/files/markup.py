"""Find what calamine does not report about a sheet, by reading the markup of each file format."""

import html
import io
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import product
from zipfile import ZipFile

from wearbook._tables.files.grid import UNCALCULATED, Span, check_size
from wearbook._text.words import quoted

_CELL = rb"<(?:\w+:)?c "
_FORMULA = rb"<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)"
_VALUE = rb"<(?:\w+:)?v>([^<]*)"
_ERROR = re.compile(rb'%s([^>]*\bt="e"[^>]*)>(?:%s)?(?:%s)?' % (_CELL, _FORMULA, _VALUE))
_RESULT = re.compile(rb"%s([^>]*)>%s(?:%s)?" % (_CELL, _FORMULA, _VALUE))
_FILLED = re.compile(rb'(%s[^>]*?\br=")([A-Z]+)(\d+)("[^>/]*>)' % _CELL)
_XLS_SHEET_START = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_BY_XLWT = b"\x5c\0\x70\0None "  # xlwt stores an empty result for every formula
# BOOLERR and FORMULA records, by their row and column.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\0(..)(.)\0...\x01|\x06\0..(..)(.)\0..\x02\0.\0\0\0\xff\xff", re.DOTALL)
_XLS_EMPTY_RESULT = re.compile(rb"\x06\0..(..)(.)\0..\x03\0\0\0\0\0\xff\xff", re.DOTALL)
_ODS_ROW = re.compile(rb"<table:table-row\b[^>]*>")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell([^>]*)")
_ODS_SPECIAL = re.compile(rb'-spanned="|"error"|"percentage"|table:formula=')
_LONGEST_GAP = 100


@dataclass
class Markup:
    """What a sheet says about its cells, apart from their values. Rows and columns count from 0."""

    errors: list[tuple[int, int, str]] = field(default_factory=list)
    percentages: list[tuple[int, int]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)  # only for ods: calamine reports the others
    counts_from_1904: bool = False
    true_rows: list[int] | None = None  # each row's original index, if empty rows were removed


def shows_percent(number_format: str) -> bool:
    """Whether the number format multiplies by 100. A % in quotes does not."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format)


def inspect_xlsx(package: ZipFile, index: int, source: str) -> tuple[Markup, dict[str, bytes]]:
    """The sheet's markup, and the parts of the file to replace before calamine reads it."""
    book = package.read("xl/workbook.xml").replace(b"'", b'"')
    link = re.findall(rb'<(?:\w+:)?sheet\s[^>]*:id="([^"]+)', book)[index]
    links = package.read("xl/_rels/workbook.xml.rels").replace(b"'", b'"').split(b"<")
    target = re.findall(rb'Target="/?(?:xl/)?([^"]+)', next(tag for tag in links if b'Id="%s"' % link in tag))[0]
    part = f"xl/{target.decode()}"
    xml, markup = package.read(part), Markup(counts_from_1904=bool(re.search(rb'date1904="(1|true)"', book)))
    height, width = _extent(xml)
    if _is_sparse(xml, height, width):
        xml, markup.true_rows, width = _squeezed(xml)
        height = len(markup.true_rows)
    check_size(source, height, width)
    errors = _ERROR.findall(xml) if b't="e"' in xml else []
    markup.errors = [(*at, text.decode() or "#ERROR!") for attributes, text in errors for at in _position(attributes)]
    if b"f>" in xml:
        stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))
        markup.errors += [(*at, UNCALCULATED) for at in _uncalculated(xml, stale)]
    if styles := _percent_styles(package):
        cells = re.findall(rb'%s([^>]*\bs="(?:%s)"[^>/]*)>' % (_CELL, b"|".join(styles)), xml)
        markup.percentages = [at for attributes in cells for at in _position(attributes)]
    return markup, {} if markup.true_rows is None else {part: xml}


def _position(attributes: bytes) -> list[tuple[int, int]]:
    return [(int(row) - 1, _place(column)) for column, row in re.findall(rb'\br="([A-Z]+)(\d+)"', attributes)]


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _extent(xml: bytes) -> tuple[int, int]:
    """The height and width of the sheet. The width is given as 1 if no cell is beyond column Z."""
    if far := set(re.findall(rb' r="([A-Z]{2,})\d+"[^>/]*>', xml)):
        return max(int(found[1]) for found in re.finditer(rb' r="[A-Z]+(\d+)"[^>/]*>', xml)), max(map(_place, far)) + 1
    last = re.match(rb'row r="(\d+)', xml[(start := xml.rfind(b'row r="')) : start + 30])
    return int(last[1]) if last else 0, 1


def _is_sparse(xml: bytes, height: int, width: int) -> bool:
    """Whether a few distant cells would make calamine allocate much more memory than the data need."""
    if height * max(width, 26) < 1_000_000 or height * max(width, 26) < len(xml) / 2:
        return False
    cells = xml.count(b"</c>") or xml.count(b":c>")
    return height * width > 10 * cells or height > 1.5 * xml.count(b"row>")


def _squeezed(xml: bytes) -> tuple[bytes, list[int], int]:
    """Remove the empty rows and columns. Returns the XML, the original index of each row, and the new width."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    found = _FILLED.findall(xml)
    rows, places = sorted({int(cell[2]) - 1 for cell in found}), sorted({_place(cell[1]) for cell in found})

    def moved(column: bytes, row: bytes, is_end: bool = False) -> bytes:
        bisect = bisect_right if is_end else bisect_left
        place, line = bisect(places, _place(column)) - is_end, bisect(rows, int(row) - 1) - is_end
        return xl_rowcol_to_cell(max(line, 0), max(place, 0)).encode()

    def merged(span: re.Match[bytes]) -> bytes:
        is_filled = (span[2], span[3]) in corners
        return b'%s%s:%s"/>' % (span[1], moved(span[2], span[3]), moved(span[4], span[5], True)) if is_filled else b""

    corners = {cell[1:3] for cell in found} if b"mergeCell" in xml else set()
    xml = re.sub(rb"<(?:\w+:)?(?:c|row|dimension) [^>]*/>", b"", xml)
    xml = re.sub(rb'(<(?:\w+:)?mergeCell ref=")([A-Z]+)(\d+):([A-Z]+)(\d+)" ?/>', merged, xml)
    return _FILLED.sub(lambda cell: cell[1] + moved(cell[2], cell[3]) + cell[4], xml), rows, len(places)


def _uncalculated(xml: bytes, stale: bool) -> list[tuple[int, int]]:
    """Formulas with no result. A program that cannot calculate stores none, or stores 0 and marks the book `stale`."""
    results = [(at, value, b't="str"' in cell) for cell, value in _RESULT.findall(xml) for at in _position(cell)]
    calculated = {at[1] for at, value, _ in results if value not in (b"", b"0")}
    return [at for at, value, is_text in results if (stale and at[1] not in calculated) or not (value or is_text)]


def _percent_styles(package: ZipFile) -> list[bytes]:
    styles = package.read("xl/styles.xml") if "xl/styles.xml" in package.namelist() else b""
    formats = {b"9", b"10"}  # the built-in percentage formats
    for tag in re.findall(rb"<(?:\w+:)?numFmt [^>]*", styles.partition(b"cellXfs")[0]):
        attributes = dict(re.findall(rb'(\w+)="([^"]*)', tag))
        if shows_percent(html.unescape(attributes.get(b"formatCode", b"").decode())):
            formats.add(attributes.get(b"numFmtId", b""))
    tags = re.findall(rb"<(?:\w+:)?xf\b[^>]*", styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0])
    return [b"%d" % style for style, tag in enumerate(tags) if formats & set(re.findall(rb'numFmtId="(\d+)', tag))]


def inspect_xls(data: bytes, index: int) -> Markup:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ignore_workbook_corruption=True
    )
    markup = Markup(counts_from_1904=bool(book.datemode))
    records = b"".join(data.split(_XLS_SHEET_START)[index + 1 : index + 2])
    for found in _XLS_ERROR.finditer(records):
        markup.errors.append((int.from_bytes(found[1] or found[3], "little"), ord(found[2] or found[4]), "#ERROR!"))
    if _BY_XLWT in data:
        results = _XLS_EMPTY_RESULT.findall(records)
        markup.errors += [(int.from_bytes(row, "little"), ord(column), UNCALCULATED) for row, column in results]
    formats = {key for key, each in book.format_map.items() if shows_percent(each.format_str or "")}
    # xlrd is slow, so it reads the cells only if some are percentages.
    if styles := {style.xf_index for style in book.xf_list if not style.is_style and style.format_key in formats}:
        for row, cells in enumerate(book.sheet_by_index(index).get_rows()):
            markup.percentages += [(row, at) for at, cell in enumerate(cells) if cell.xf_index in styles]
    return markup


def inspect_ods(package: ZipFile, file: str) -> tuple[list[Markup], dict[str, bytes]]:
    """Each sheet's markup, and the parts of the file to replace before calamine reads it."""
    head, *tables = re.split(rb"(?=<table:table[ >])", package.read("content.xml"))
    markups = [Markup(counts_from_1904=b'date-value="1904-01-01' in head) for _ in tables]
    for index, markup in enumerate(markups):
        name = b"".join(re.findall(rb'table:name="([^"]*)', tables[index][:500])[:1]).decode(errors="replace")
        tables[index] = _walk(tables[index], markup, f"{file}, sheet {quoted(name)},")
    is_changed = any(markup.true_rows for markup in markups)
    return markups, {"content.xml": b"".join([head, *tables])} if is_changed else {}


def _walk(table: bytes, markup: Markup, source: str) -> bytes:
    """Fill in the markup and check the size. Returns the table with each long run of empty rows cut to one row."""
    true_rows: list[int] = []
    gaps: list[re.Match[bytes]] = []
    has_special = any(sign in table for sign in _ODS_SPECIAL.pattern.split(b"|"))
    row = width = end = 0
    for found in _ODS_ROW.finditer(table):
        repeats, start = _number(found[0], b"rows-repeated"), found.end()
        cells = b"" if found[0].endswith(b"/>") else table[start : table.index(b"</table:table-row>", start)]
        last = max(cells.rfind(b"office:value-type"), cells.rfind(b"table:formula="))
        if last >= 0:
            cells, end = cells[: cells.index(b">", last)], start
            if b"-repeated" in cells:
                width = max(width, sum(_number(tag, b"columns-repeated") for tag in _ODS_CELL.findall(cells)))
            check_size(source, len(true_rows) + repeats, max(width, cells.count(b"<table:t")))
            if has_special and _ODS_SPECIAL.search(cells):
                _mark(markup, range(len(true_rows), len(true_rows) + repeats), _ODS_CELL.findall(cells))
        elif repeats > _LONGEST_GAP:
            gaps.append(found)
        true_rows += range(row, row + (1 if last < 0 and repeats > _LONGEST_GAP else repeats))
        row += repeats
    for gap in reversed([gap for gap in gaps if gap.end() < end]):
        table = table[: gap.start()] + re.sub(rb'(?<=rows-repeated=")\d+', b"1", gap[0]) + table[gap.end() :]
        markup.true_rows = true_rows
    return table


def _mark(markup: Markup, rows: range, tags: list[bytes]) -> None:
    start = 0
    for tag in tags:
        places = range(start, start := start + _number(tag, b"columns-repeated"))
        for row, place in product(rows, places) if _ODS_SPECIAL.search(tag) else ():
            if b'calcext:value-type="error"' in tag:
                markup.errors.append((row, place, "#ERROR!"))
            elif b"table:formula=" in tag and b"value-type" not in tag and tag.endswith(b"/"):
                markup.errors.append((row, place, UNCALCULATED))
            elif b'"percentage"' in tag:
                markup.percentages.append((row, place))
            if b"-spanned" in tag:
                height, width = _number(tag, b"rows-spanned"), _number(tag, b"columns-spanned")
                markup.merged.append(Span(row, place, row + height - 1, place + width - 1))


def _number(tag: bytes, name: bytes) -> int:
    found = re.search(rb'number-%s="(\d+)"' % name, tag) if name in tag else None
    return int(found[1]) if found else 1
