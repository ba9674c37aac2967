"""The rows of each sheet of an xlsx, xls or ods file."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from wearbook._tables.files.grid import Percentage, Span
from wearbook._tables.files.markup import Markup, inspect_ods, inspect_xls, inspect_xlsx
from wearbook._text.words import quoted
from wearbook.errors import InputError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED_MB = 1000


class Sheet(NamedTuple):
    name: str
    rows: list[list[Any]]  # from row 1
    merged: list[Span]
    counts_from_1904: bool


def sheets(data: bytes, file: str, wanted: int | str | None) -> Iterator[Sheet]:
    """The wanted sheet, or every visible sheet if none is named."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(file):
        package = _open_package(data, file) if data.startswith(b"PK") else None
        markups: list[Markup] = []
        if package and "content.xml" in package.namelist():
            markups, parts = inspect_ods(package, file)
            data = _repacked(package, parts) if parts else data
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
    for name in visible if wanted is None else [_choose(str(wanted), book.sheet_names, file)]:
        with _refusing_damage(file):
            index, copy = book.sheet_names.index(name), None
            if package and not markups:
                markup, parts = inspect_xlsx(package, index, f"{file}, sheet {quoted(name)},")
                copy = CalamineWorkbook.from_filelike(io.BytesIO(_repacked(package, parts))) if parts else None
            else:
                markup = markups[index] if markups else inspect_xls(data, index)
            sheet = _marked(name, (copy or book).get_sheet_by_index(index), markup)
        yield sheet


def _marked(name: str, sheet: Any, markup: Markup) -> Sheet:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    merged = markup.merged or [Span(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
    for row, place in markup.percentages:
        if row < len(rows) and place < len(rows[row]) and type(rows[row][place]) in (float, int):
            rows[row][place] = Percentage(rows[row][place])
    # calamine reads an error as an empty cell or 0, which would be misread as "still running".
    width = max([len(rows[0]) if rows else 0, *(place + 1 for _, place, _ in markup.errors)])
    for row, place, text in markup.errors:
        if row < len(rows):
            rows[row] += [""] * (width - len(rows[row]))
            rows[row][place] = rows[row][place] or text
    if true := markup.true_rows:
        spread: list[list[Any]] = [[]] * (true[len(rows) - 1] + 1)
        for row, cells in zip(true, rows, strict=False):
            spread[row] = cells
        rows, last = spread, len(true) - 1
        merged = [span._replace(top=true[span.top], bottom=true[min(span.bottom, last)]) for span in merged]
    return Sheet(name, rows, merged, markup.counts_from_1904)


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


def _repacked(package: zipfile.ZipFile, parts: dict[str, bytes]) -> bytes:
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as mended:
        for name in package.namelist():
            mended.writestr(name, parts.get(name) or package.read(name))
    return copy.getvalue()
