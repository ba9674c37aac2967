"""A batch's answers as summary.csv and summary.xlsx, in the register's order."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from wearbook._studies.questions import QUESTIONS

_FIRST = ("name", "status", "reason", "model", "summary", "saving", "saving_unit", "saving_against")
_SECTIONS = ("recommended", "uncertainty", "paper", "fit")
_LAST = ("warnings", "time_unit", "currency", "reading_unit", "row", "report")
_WIDTHS = {"name": 34, "status": 8, "reason": 30, "model": 12, "summary": 70, "warnings": 70}


class Line(NamedTuple):
    row: int
    name: str
    result: str = ""  # JSON, which takes a tenth of the memory of what it holds
    reports: tuple[str, ...] = ()  # paths from the batch's folder, HTML first
    fault: str = ""


def summary_files(lines: Sequence[Line]) -> dict[str, bytes]:
    found = dict.fromkeys(key for line in lines for key in _cells(line))
    columns = [*_FIRST, *(key for section in _SECTIONS for key in found if key.startswith(f"{section}.")), *_LAST]
    text, packed = io.StringIO(), io.BytesIO()
    table = csv.writer(text)
    table.writerow(columns)
    with xlsxwriter.Workbook(packed, {"constant_memory": True}) as book:
        sheet = _sheet(book, columns, len(lines))
        for index, line in enumerate(lines, 1):
            values = list(map(_cells(line).get, columns))
            table.writerow(map(_inert, values))
            for column, value in enumerate(values):
                if value is not None and value != "":
                    (sheet.write_string if isinstance(value, str) else sheet.write)(index, column, value)
    return {"summary.csv": text.getvalue().encode(errors="replace"), "summary.xlsx": packed.getvalue()}


def _cells(line: Line) -> dict[str, Any]:
    cells: dict[str, Any] = {"name": line.name, "row": line.row}
    cells |= {"status": "failed" if line.fault else "ok", "reason": line.fault}
    if line.fault:
        return cells
    result = json.loads(line.result)
    saving = QUESTIONS[result["model"]].rank(result)
    cells |= {"model": result["model"], "summary": result["summary"]}
    cells |= {"saving": saving.amount, "saving_unit": saving.unit, "saving_against": saving.against}
    cells |= {"warnings": " ".join(result["warnings"]), "report": next(iter(line.reports), "")}
    cells |= {key: result["inputs"].get(key) for key in ("time_unit", "currency", "reading_unit")}
    return cells | dict(cell for section in _SECTIONS for cell in _flat(section, result.get(section, {})))


def _flat(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    """An interval becomes two cells. Other lists do not fit in a row, and stay in result.json."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flat(f"{path}.{key}", item)
    elif not isinstance(value, list):
        yield path, value
    elif path.startswith("uncertainty."):
        yield from zip((f"{path}.low", f"{path}.high"), value, strict=False)


def _inert(value: Any) -> Any:
    """A CSV cell has no type, so a spreadsheet would run this text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _sheet(book: Any, columns: Sequence[str], rows: int) -> Any:
    sheet = book.add_worksheet("Summary")
    for index, column in enumerate(columns):
        sheet.set_column(index, index, _WIDTHS.get(column, max(len(column) + 3, 14)))
    sheet.write_row(0, 0, columns, book.add_format({"bold": True, "bottom": 1}))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, rows, len(columns) - 1)
    return sheet
