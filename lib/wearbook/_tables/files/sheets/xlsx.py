"""The markup of an xlsx sheet."""

import html
import re
from bisect import bisect_left, bisect_right
from zipfile import ZipFile

from wearbook._tables.files.grid import check_size
from wearbook._tables.files.sheets.markup import UNCALCULATED, Markup, shows_percent

_CELL = rb"<(?:\w+:)?c "
_FORMULA = rb"<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)"
_VALUE = rb"<(?:\w+:)?v>([^<]*)"
_ERROR = re.compile(rb'%s([^>]*\bt="e"[^>]*)>(?:%s)?(?:%s)?' % (_CELL, _FORMULA, _VALUE))
_RESULT = re.compile(rb"%s([^>]*)>%s(?:%s)?" % (_CELL, _FORMULA, _VALUE))
_FILLED = re.compile(rb'(%s[^>]*?\br=")([A-Z]+)(\d+)("[^>/]*>)' % _CELL)
_PERCENT_FORMATS = {b"9", b"10"}  # those that are built in


def inspect(package: ZipFile, index: int, source: str) -> tuple[Markup, dict[str, bytes]]:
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


def _letters(place: int) -> bytes:
    return (_letters(place // 26 - 1) if place >= 26 else b"") + bytes([65 + place % 26])


def _extent(xml: bytes) -> tuple[int, int]:
    """The height and width, of which columns up to Z are not worth finding."""
    if far := set(re.findall(rb' r="([A-Z]{2,})\d+"[^>/]*>', xml)):
        return max(int(found[1]) for found in re.finditer(rb' r="[A-Z]+(\d+)"[^>/]*>', xml)), max(map(_place, far)) + 1
    last = re.match(rb'row r="(\d+)', xml[(start := xml.rfind(b'row r="')) : start + 30])
    return int(last[1]) if last else 0, 1


def _is_sparse(xml: bytes, height: int, width: int) -> bool:
    """Whether far-off cells would make calamine allocate far more than the sheet holds."""
    if height * max(width, 26) < 1_000_000 or height * max(width, 26) < len(xml) / 2:
        return False
    cells = xml.count(b"</c>") or xml.count(b":c>")
    return height * width > 10 * cells or height > 1.5 * xml.count(b"row>")


def _squeezed(xml: bytes) -> tuple[bytes, list[int], int]:
    """The sheet without its empty rows and columns, the row that each one was, and the new width."""
    found = _FILLED.findall(xml)
    rows, places = sorted({int(cell[2]) - 1 for cell in found}), sorted({_place(cell[1]) for cell in found})

    def moved(column: bytes, row: bytes, is_end: bool = False) -> bytes:
        bisect = bisect_right if is_end else bisect_left
        place, line = bisect(places, _place(column)) - is_end, bisect(rows, int(row) - 1) - is_end
        return b"%s%d" % (_letters(max(place, 0)), max(line, 0) + 1)

    def merged(span: re.Match[bytes]) -> bytes:
        is_filled = (span[2], span[3]) in corners
        return b'%s%s:%s"/>' % (span[1], moved(span[2], span[3]), moved(span[4], span[5], True)) if is_filled else b""

    corners = {cell[1:3] for cell in found} if b"mergeCell" in xml else set()
    xml = re.sub(rb"<(?:\w+:)?(?:c|row|dimension) [^>]*/>", b"", xml)
    xml = re.sub(rb'(<(?:\w+:)?mergeCell ref=")([A-Z]+)(\d+):([A-Z]+)(\d+)" ?/>', merged, xml)
    return _FILLED.sub(lambda cell: cell[1] + moved(cell[2], cell[3]) + cell[4], xml), rows, len(places)


def _uncalculated(xml: bytes, stale: bool) -> list[tuple[int, int]]:
    """Programs that cannot calculate store no result; or they store 0 and mark the book as `stale`."""
    results = [(at, value, b't="str"' in cell) for cell, value in _RESULT.findall(xml) for at in _position(cell)]
    calculated = {at[1] for at, value, _ in results if value not in (b"", b"0")}
    return [at for at, value, is_text in results if (stale and at[1] not in calculated) or not (value or is_text)]


def _percent_styles(package: ZipFile) -> list[bytes]:
    styles = package.read("xl/styles.xml") if "xl/styles.xml" in package.namelist() else b""
    formats = set(_PERCENT_FORMATS)
    for tag in re.findall(rb"<(?:\w+:)?numFmt [^>]*", styles.partition(b"cellXfs")[0]):
        attributes = dict(re.findall(rb'(\w+)="([^"]*)', tag))
        if shows_percent(html.unescape(attributes.get(b"formatCode", b"").decode())):
            formats.add(attributes.get(b"numFmtId", b""))
    tags = re.findall(rb"<(?:\w+:)?xf\b[^>]*", styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0])
    return [b"%d" % style for style, tag in enumerate(tags) if formats & set(re.findall(rb'numFmtId="(\d+)', tag))]
