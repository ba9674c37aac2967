"""The rows of each sheet of an xlsx, xls or ods file."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wearbook._tables.files.grid import check_size
from wearbook._text.words import quoted
from wearbook.errors import InputError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED_MB = 1000

_XLS_ERROR = re.compile(rb"\x05\x02\x08\0(..)(.)\0...\x01|\x06\0..(..)(.)\0..\x02\0.\0\0\0\xff\xff", re.DOTALL)
_XLSX_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?(?:<v>([^<]*))?')
_ODS_ERROR = re.compile(rb'<table:table-cell [^>]*calcext:value-type="error"[^>]*?(?=/?>)')
_XLSX_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")([^>]*)><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>')


def sheets(data: bytes, file: str, wanted: int | str | None) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name and rows of the wanted sheet, or else of each visible one. Rows and columns start from A1."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(file):
        package = _open_package(data, file) if data.startswith(b"PK") else None
        if package and "content.xml" in package.namelist():
            data, package = _checked_ods(package, file) or data, None
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
    for name in visible if wanted is None else [_choose(str(wanted), book.sheet_names, file)]:
        with _refusing_damage(file):
            index = book.sheet_names.index(name)
            errors = _checked_xlsx(package, index, file) if package else _xls_errors(data, index)
            rows: list[list[Any]] = book.get_sheet_by_index(index).to_python(skip_empty_area=False)
        # calamine reads an error as an empty cell, which would pass for "still running".
        for row, column, text in errors:
            if row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
                rows[row][column] = text
        yield name, rows


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        cause = "is protected by a password" if "password" in str(error).lower() else "is damaged or not a spreadsheet"
        raise InputError(f"{file} {cause}. Open it and save a plain copy as xlsx or CSV.") from None


def _choose(wanted: str, names: list[str], file: str) -> str:
    for name in names:
        if name.strip().casefold() == wanted.casefold():
            return name
    if wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    raise InputError(f"{file} has no sheet {quoted(wanted)}. Set sheet to one of {', '.join(map(quoted, names))}.")


def _open_package(data: bytes, file: str) -> zipfile.ZipFile:
    package = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in package.infolist()) > MOST_UNPACKED_MB * 10**6:
        raise InputError(f"{file} unpacks to more than the limit of {MOST_UNPACKED_MB} MB. Save the one sheet as CSV.")
    if not {"content.xml", "xl/workbook.xml"} & set(package.namelist()):
        raise InputError(f"{file} is not an xlsx, xls or ods spreadsheet. Unpack it, or save the table as xlsx or CSV.")
    return package


def _checked_xlsx(package: zipfile.ZipFile, index: int, file: str) -> list[tuple[int, int, str]]:
    """A sheet's error cells. Its extent is checked first: one far-off cell makes calamine allocate all between."""
    link = re.findall(rb'<(?:\w+:)?sheet\s[^>]*:id=["\']([^"\']+)', package.read("xl/workbook.xml"))[index]
    links = package.read("xl/_rels/workbook.xml.rels").replace(b"'", b'"').split(b"<")
    target = re.findall(rb'Target="/?(?:xl/)?([^"]+)', next(tag for tag in links if b'Id="%s"' % link in tag))[0]
    xml = package.read(f"xl/{target.decode()}")
    # Columns up to Z are always within the limit, so only the rest need be found.
    if far := set(re.findall(rb' r="([A-Z]{2,})\d+"[^>/]*>', xml)):
        height = max(int(found[1]) for found in re.finditer(rb' r="[A-Z]+(\d+)"[^>/]*>', xml))
        check_size(file, height, max(map(_column_number, far)))
    check_size(file, max(map(int, re.findall(rb'row r="(\d{7,})"', xml)), default=0), 1)
    cells = _XLSX_ERROR.findall(xml) if b't="e"' in xml else []
    if b"<f" in xml:
        cells += [(attributes, b"#UNCALCULATED!") for attributes in _XLSX_UNCALCULATED.findall(xml)]
    return [
        (int(row) - 1, _column_number(column) - 1, text.decode() or "#ERROR!")
        for attributes, text in cells
        for column, row in re.findall(rb'\br="([A-Z]+)(\d+)"', attributes)
    ]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _xls_errors(data: bytes, index: int) -> list[tuple[int, int, str]]:
    """The error cells among a sheet's BOOLERR and FORMULA records."""
    records = data.split(b"\x09\x08\x10\x00\x00\x06\x10\x00")[index + 1 : index + 2]
    return [
        (int.from_bytes(found[1] or found[3], "little"), ord(found[2] or found[4]), "#ERROR!")
        for found in _XLS_ERROR.finditer(b"".join(records))
    ]


def _checked_ods(package: zipfile.ZipFile, file: str) -> bytes | None:
    """Check the extent, which repeat counts can make vast. Returns a copy if error cells had to be made visible."""
    xml = package.read("content.xml")
    row = height = width = 0
    for found in re.finditer(rb"<table:table[ >]|<table:table-row\b([^>]*)>", xml):
        if found[1] is None:
            row = height = width = 0
            continue
        row += _repeats(found[1])
        cells = b"" if found[1].endswith(b"/") else xml[found.end() : xml.index(b"</table:table-row>", found.end())]
        if (last := cells.rfind(b"office:value-type")) >= 0:
            cells = cells[: cells.index(b">", last)]
            height, width = row, max(width, sum(map(_repeats, re.findall(rb"<table:\S*table-cell([^>]*)", cells))))
            check_size(file, height, width)
    if b'calcext:value-type="error"' not in xml:
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as mended:
        for name in ("mimetype", "META-INF/manifest.xml"):
            mended.writestr(name, package.read(name))
        mended.writestr("content.xml", _ODS_ERROR.sub(_as_text, xml))
    return copy.getvalue()


def _as_text(error: re.Match[bytes]) -> bytes:
    """Programs give an error cell the value "" or 0."""
    attributes = b'office:value-type="string" office:string-value="#ERROR!" table:number-columns-repeated="%d"'
    return b"<table:table-cell " + attributes % _repeats(error[0])


def _repeats(attributes: bytes) -> int:
    found = re.search(rb'-repeated="(\d+)"', attributes) if b"-repeated" in attributes else None
    return int(found[1]) if found else 1
