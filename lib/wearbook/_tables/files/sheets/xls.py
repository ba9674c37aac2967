"""The markup of an xls sheet."""

import io
import re

from wearbook._tables.files.sheets.markup import UNCALCULATED, Markup, shows_percent

_SHEET_START = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_BY_XLWT = b"\x5c\0\x70\0None "  # that library stores every formula's result as empty
# BOOLERR and FORMULA records, by their row and column.
_ERROR = re.compile(rb"\x05\x02\x08\0(..)(.)\0...\x01|\x06\0..(..)(.)\0..\x02\0.\0\0\0\xff\xff", re.DOTALL)
_EMPTY_RESULT = re.compile(rb"\x06\0..(..)(.)\0..\x03\0\0\0\0\0\xff\xff", re.DOTALL)


def inspect(data: bytes, index: int) -> Markup:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ignore_workbook_corruption=True
    )
    markup = Markup(counts_from_1904=bool(book.datemode))
    records = b"".join(data.split(_SHEET_START)[index + 1 : index + 2])
    for found in _ERROR.finditer(records):
        markup.errors.append((int.from_bytes(found[1] or found[3], "little"), ord(found[2] or found[4]), "#ERROR!"))
    if _BY_XLWT in data:
        results = _EMPTY_RESULT.findall(records)
        markup.errors += [(int.from_bytes(row, "little"), ord(column), UNCALCULATED) for row, column in results]
    formats = {key for key, each in book.format_map.items() if shows_percent(each.format_str or "")}
    # xlrd is slow, so it reads the cells only if some are percentages.
    if styles := {style.xf_index for style in book.xf_list if not style.is_style and style.format_key in formats}:
        for row, cells in enumerate(book.sheet_by_index(index).get_rows()):
            markup.percentages += [(row, at) for at, cell in enumerate(cells) if cell.xf_index in styles]
    return markup
