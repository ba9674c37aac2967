"""Spreadsheets, in which text stays text."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from wearbook.errors import InputError

_LONGEST_CELL = 32_767


@contextmanager
def workbook(packed: io.BytesIO, name: str) -> Iterator[Any]:
    """Rows wait in temporary files, so they must be written in order."""
    try:
        with xlsxwriter.Workbook(packed, {"constant_memory": True}) as book:
            yield book
    except (OSError, FileCreateError) as error:
        raise InputError(f"{name} could not be made ({error}): free some space in the temporary folder") from None


def add_sheet(book: Any, name: str, columns: Iterable[tuple[str, int, Any]], rows: Iterable[Iterable[Any]] = ()) -> Any:
    """Each column has a heading, a width and a format."""
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    for column, (heading, width, look) in enumerate(columns):
        sheet.set_column(column, column, width, look)
        sheet.write_string(0, column, heading, bold)
    for index, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            write_cell(sheet, index, column, value)
    return sheet


def write_cell(sheet: Any, row: int, column: int, value: Any, look: Any = None, cut: str = " …") -> None:
    """A text that looks like a formula or a link stays text. One that is too long ends with `cut`."""
    if isinstance(value, str) and value:
        fitting = value if len(value) <= _LONGEST_CELL else value[: _LONGEST_CELL - len(cut)] + cut
        sheet.write_string(row, column, fitting, look)
    elif value not in (None, ""):
        sheet.write(row, column, value, look)
