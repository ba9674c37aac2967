"""Fixtures that write a table and read it back."""

import io
from datetime import date

import pytest

from wearbook import InputError
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._studies.inputs.reading import read_table

FOR_THE_PLAN = {"name", "serving", "history", "since", "now", "from_new", "planned", "born"}


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Write text or bytes to a file. In text, ' / ' ends a line."""
    folder = tmp_path_factory.mktemp("tables")

    def save(content, name="log.csv"):
        path = folder / name
        path.write_bytes(content.replace(" / ", "\n").encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def read(saved):
    def read_content(kind, content, time_unit=None, **options):
        return read_table(LAYOUTS[kind], saved(content), TableKeys(**options), time_unit)

    return read_content


@pytest.fixture(scope="session")
def values(read):
    """A table's entries as tuples, in the order of its columns."""

    def entries(*arguments, **options):
        columns = read(*arguments, **options).columns
        return list(zip(*(columns[name].tolist() for name in columns if name not in FOR_THE_PLAN), strict=True))

    return entries


@pytest.fixture(scope="session")
def refusal(read):
    def message(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return message


@pytest.fixture(scope="session")
def workbook():
    """The bytes of an xlsx, xls or ods file with these sheets. None is an empty cell."""

    def write(form, **sheets):
        stream = io.BytesIO()
        {"xlsx": _write_xlsx, "xls": _write_xls, "ods": _write_ods}[form](stream, sheets)
        return stream.getvalue()

    return write


def _filled(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None)


def _write_xlsx(stream, sheets):
    import xlsxwriter

    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, cell in _filled(rows):
                if cell == "#DIV/0!":
                    sheet.write_formula(row, column, "=1/0", None, cell)
                else:
                    sheet.write(row, column, cell)


def _write_xls(stream, sheets):
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, cell in _filled(rows):
            if cell == "#DIV/0!":
                sheet.row(row).set_cell_error(column, cell)
            else:
                sheet.write(row, column, cell, *[dated] * isinstance(cell, date))
    book.save(stream)


def _write_ods(stream, sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    def element(cell):
        if cell is None:
            return TableCell()
        if isinstance(cell, bool):
            return TableCell(valuetype="boolean", booleanvalue=cell)
        if isinstance(cell, date):
            return TableCell(valuetype="date", datevalue=cell.isoformat())
        if not isinstance(cell, str):
            return TableCell(valuetype="float", value=cell)
        text = TableCell(valuetype="string")
        text.addElement(P(text=cell))
        return text

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            line = TableRow()
            for cell in row or [None]:
                line.addElement(element(cell))
            table.addElement(line)
        book.spreadsheet.addElement(table)
    book.write(stream)
