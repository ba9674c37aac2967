"""Marks -> a spreadsheet, a page for each student, and a page on the class."""

import io
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from html import escape
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from wearbook._publishing.formats.html import Cell, table, whole_page
from wearbook._publishing.formats.xlsx import add_sheet, workbook
from wearbook._publishing.homework.key import Key
from wearbook._publishing.homework.marking import Mark, Script
from wearbook._publishing.storage import replace_files
from wearbook._text.words import counted, listed, number, quoted
from wearbook.errors import InputError


def write_marks(out: Path, key: Key, scripts: Mapping[str, Script], strays: Sequence[str]) -> list[Path]:
    """The spreadsheet, and beside it the summary and a folder of feedback."""
    if out.suffix.lower() != ".xlsx":
        raise InputError(f"--out is {out}: name a spreadsheet, such as marks.xlsx")
    if lost := [id for id, total in _earlier_totals(out, key).items() if total and not scripts[id].has_answers]:
        raise InputError(
            f"{out} has marks for {listed(map(quoted, lost))}, whose answers are not in this folder. Put all the "
            "notebooks in one folder and mark them together, or give a new file name with --out"
        )
    summary, folder = out.with_name(f"{out.stem}-summary.html"), out.with_name(f"{out.stem}-feedback")
    replace_files(out.parent, {out.name: _book(key, scripts), summary.name: _summary(key, scripts, strays)})
    pages = {f"{key.students[id].file}.html": _feedback(key, id, script) for id, script in scripts.items()}
    replace_files(folder, pages)
    return [out, summary, folder]


def _earlier_totals(out: Path, key: Key) -> dict[str, object]:
    """The students' totals in an existing spreadsheet of this lesson's marks."""
    with suppress(OSError, CalamineError, ValueError), CalamineWorkbook.from_path(out) as book:
        headings, *rows = book.get_sheet_by_index(0).to_python()
        if headings[2 : 3 + len(key.nudges)] == ["total", *key.nudges]:
            return {str(row[0]): row[2] for row in rows if row[0] in key.students}
    return {}


def _total(script: Script) -> int:
    return sum(mark.right for mark in script.marks.values())


def _book(key: Key, scripts: Mapping[str, Script]) -> bytes:
    widths = {"id": 22, "name": 22, **dict.fromkeys(["total", *key.nudges], 9), "remarks": 60, "flags": 60}
    packed, rows = io.BytesIO(), []
    for id, script in scripts.items():
        marks = [_total(script), *(int(mark.right) for mark in script.marks.values())]
        shown = [mark if script.is_marked else None for mark in marks]
        rows.append([id, key.students[id].name, *shown, " ".join(script.remarks), " ".join(script.flags)])
    with workbook(packed, "the spreadsheet of marks") as book:
        add_sheet(book, "Marks", ((heading, width, None) for heading, width in widths.items()), rows)
    return packed.getvalue()


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = ([Cell(escape(str(cell))) for cell in row] for row in rows)
    return table(dict(zip(headings, row, strict=True)) for row in cells)


def _page(title: str, opening: str, body: str) -> bytes:
    head = f'<h1>{escape(title)}</h1><p class="decision"><strong>{opening}</strong></p>'
    return whole_page(title, head + body).encode(errors="replace")


def _verdict(mark: Mark) -> str:
    if mark.given is None:
        return "No number was handed in. An answer must be one number, with a decimal point and not a comma."
    return "Correct." if mark.right else f"Not yet. {mark.hint}".replace("`", "")


def _feedback(key: Key, id: str, script: Script) -> bytes:
    """It names no other student, and gives no answer away."""
    title = f"Homework for lesson {key.lesson}: {key.students[id].name or id}"
    rows = [
        (label, "" if mark.given is None else number(mark.given, 6), _verdict(mark))
        for label, mark in script.marks.items()
    ]
    body = "".join(f"<p>{escape(remark)}</p>" for remark in script.remarks)
    if not script.is_marked:
        return _page(title, "Not marked.", body)
    body += _table(("Exercise", "Your answer", "Verdict"), rows)
    return _page(title, f"{_total(script)} of {len(rows)} correct.", body)


def _summary(key: Key, scripts: Mapping[str, Script], strays: Sequence[str]) -> bytes:
    answered = [script for script in scripts.values() if script.has_answers]
    opening = f"{len(answered)} of {counted(len(scripts), 'student')} handed in answers"
    if answered:
        opening += f", with a mean of {number(sum(map(_total, answered)) / len(answered), 2)} out of {len(key.nudges)}"
    marks = [each for script in scripts.values() if script.is_marked for each in script.marks.items()]
    tally = Counter(
        (label, "right" if mark.right else "none" if mark.given is None else "wrong") for label, mark in marks
    )
    usual = Counter((label, mark.hint.replace("`", "")) for label, mark in marks if mark.usual)
    scores = [(label, *(tally[label, kind] for kind in ("right", "wrong", "none"))) for label in key.nudges]
    mistakes = [(count, *what) for what, count in usual.most_common(15)]
    flags = [(id, " ".join(each.flags)) for id, each in scripts.items() if each.flags]
    remarks = [(id, " ".join(each.remarks)) for id, each in scripts.items() if each.remarks]
    sections = {
        "Each exercise": _table(("Exercise", "Right", "Wrong", "Not answered"), scores),
        "The most common mistakes": _table(("Students", "Exercise", "Their hint"), mistakes),
        "Answers that may be copied": _table(("Student", "Why"), flags),
        "Files": _table(("Student", "Remark"), [*remarks, *(("", text) for text in strays)]),
    }
    body = "".join(f"<h2>{heading}</h2>{text}" for heading, text in sections.items())
    return _page(f"Homework for lesson {key.lesson}", f"{opening}.", body)
