"""A batch's answers as summary.csv and summary.xlsx, in the order of its rows."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from wearbook._publishing.batch.lines import Figures, Line
from wearbook._publishing.formats.xlsx import add_sheet, workbook, write_cell

MOST_LINES = 2**20 - 1  # under a sheet's header
_CUT = " … (shortened: see summary.csv)"
_FIRST = ("name", "status", "reason", "model", "summary", "saving", "saving_unit", "saving_against")
_SECTIONS = ("recommended", "uncertainty", "paper", "fit")
_LAST = ("warnings", "time_unit", "currency", "reading_unit", "row", "report", "saving_per_year")
_LATER_SECTIONS = ("by", "vary", "today", "current", "backtest")
_WIDTHS = {"name": 34, "status": 8, "reason": 30, "model": 12, "summary": 70, "warnings": 70}
_NUMBERS = ("#,##0", *(f"0.{'0' * decimals}" for decimals in range(1, 7)), "0.00E+00")
_SHORT = {"Name": 26, "Decision": 58, "Cost": 11, "Saving": 11, "Unit": 14, "Against": 18}
_SHORT |= {"Saving a year": 15, "Currency": 11, "Warnings": 62}


def summary_files(lines: Sequence[Line]) -> dict[str, bytes]:
    found = dict.fromkeys(key for line in lines for key in _cells(line)[0])

    def keys_in(sections: Iterable[str]) -> list[str]:
        return [key for section in sections for key in found if key.startswith(f"{section}.")]

    columns = [*_FIRST, *keys_in(_SECTIONS), *_LAST, *keys_in(_LATER_SECTIONS)]
    widths = {key: _WIDTHS.get(key, max(len(key) + 3, 14)) for key in columns}
    text, packed = io.StringIO(), io.BytesIO()
    table = csv.writer(text)
    table.writerow(columns)
    with workbook(packed, "summary.xlsx") as book:
        # Programs read the first sheet, and people the one that opens.
        full = _sheet(book, "Summary", widths, len(lines))
        short = _sheet(book, "Decisions", _SHORT, len(lines))
        short.activate()
        words = book.add_format({"valign": "top", "text_wrap": True})
        figures = [book.add_format({"valign": "top", "align": "left", "num_format": form}) for form in _NUMBERS]
        for index, line in enumerate(lines, 1):
            cells, brief = _cells(line)
            table.writerow(_inert(cells.get(key)) for key in columns)
            for column, key in enumerate(columns):
                write_cell(full, index, column, cells.get(key), cut=_CUT)
            short.set_row(index, _height(brief))
            for column, value in enumerate(brief):
                look = words if isinstance(value, str) else figures[_decimals(value)]
                write_cell(short, index, column, value, look, _CUT)
    return {"summary.csv": text.getvalue().encode(errors="replace"), "summary.xlsx": packed.getvalue()}


def _cells(line: Line) -> tuple[dict[str, Any], list[Any]]:
    """For the full sheet, and for the short one."""
    cells: dict[str, Any] = {"name": line.name, "row": line.row}
    cells |= {"status": "failed" if line.fault else "ok", "reason": line.fault}
    cells |= dict([*_flat("by", dict(line.group)), *_flat("vary", dict(line.varied))])
    if line.fault:
        return cells, [line.name, f"No answer: {line.fault}"]
    result = json.loads(line.result)
    own = Figures(line, result)
    amount, _, unit, against = own.saving
    cells |= {"model": result["model"], "summary": own.summary, "saving_per_year": own.saving_per_year}
    cells |= {"saving": amount, "saving_unit": unit, "saving_against": against}
    cells |= {"warnings": " ".join(own.warnings), "report": next(iter(line.reports), "")}
    cells |= {key: result["inputs"].get(key) for key in ("time_unit", "currency", "reading_unit")}
    cells |= {"today.cost": line.kept_cost, "today.extra_fraction": own.regret} if line.today else {}
    cells |= dict(cell for key in (*_SECTIONS, *_LATER_SECTIONS) for cell in _flat(key, result.get(key, {})))
    money = own.cost, amount, unit, against, own.saving_per_year, own.currency
    return cells, [line.name, own.summary, *money, "\n".join(own.warnings)]


def _flat(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    """An interval becomes two cells. Other lists do not fit in a row, and stay in result.json."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flat(f"{path}.{key}", item)
    elif not isinstance(value, list):
        yield path, value
    elif path.startswith(("uncertainty.", "backtest.")):
        yield from zip((f"{path}.low", f"{path}.high"), value, strict=False)


def _inert(value: Any) -> Any:
    """A CSV cell has no type, so a spreadsheet would run this text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _decimals(value: Any) -> int:
    """The decimal places for three significant figures. 7 selects the scientific format."""
    return min(max(2 - math.floor(math.log10(abs(value))), 0), 7) if isinstance(value, float) and value else 0


def _height(values: Sequence[Any]) -> float:
    """In points. Not every spreadsheet fits a row to its wrapped text."""
    texts = [(value, width) for value, width in zip(values, _SHORT.values(), strict=False) if isinstance(value, str)]
    lines = max(sum(1 + len(part) // (width - 4) for part in text.split("\n")) for text, width in texts)
    return min(15 * lines + 4, 409)


def _sheet(book: Any, name: str, widths: Mapping[str, int], rows: int) -> Any:
    sheet = add_sheet(book, name, ((title, width, None) for title, width in widths.items()))
    sheet.autofilter(0, 0, rows, len(widths) - 1)
    return sheet
