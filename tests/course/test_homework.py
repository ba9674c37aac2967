"""Homework from the class list to the marks."""

import json
import math
import os
import shutil
from pathlib import Path

import nbformat
import pytest
from python_calamine import CalamineWorkbook

import wearbook
from wearbook._publishing.homework.feedback import write_marks
from wearbook._publishing.homework.key import Key
from wearbook._publishing.homework.marking import mark_all
from wearbook._publishing.homework.setting import _variant, set_homework
from wearbook._publishing.kernel.warm import Kernel
from wearbook.course._check import ANSWER_TYPE
from wearbook.course._exercise import exercises

IDS = ["007", "=1+1", "../up", "Ёлкин", *(f"s{number}" for number in range(26))]
# Lesson 1 as a student would work it, with no use of the library.
WORKED = {
    "1.A": "(failed * failed_hours + running * running_hours) / failed",
    "1.B": "shape / scale * (hours / scale) ** (shape - 1)",
    "1.C": "1 - math.exp((hours / scale) ** shape - ((hours + span) / scale) ** shape)",
}
AS_NEW = "1 - math.exp(-((span / scale) ** shape))"


@pytest.fixture
def homework(tmp_path, monkeypatch):
    monkeypatch.setattr("secrets.token_hex", lambda: "seeded")
    (tmp_path / "class.csv").write_text("Student ID;Name\n" + "\n".join(f"{id};<b>{id}</b>" for id in IDS), "utf-8")
    set_homework(tmp_path / "class.csv", "1", tmp_path / "set", {})
    return shutil.copytree(tmp_path / "set" / "students", tmp_path / "back"), Key.read(tmp_path / "set")


def answer(path, formulas):
    """Store what running it would. A formula sees the numbers in its cell."""
    notebook, given = nbformat.read(path, as_version=4), {}
    for cell in notebook.cells[3::2]:
        numbers, _, last = cell.source.partition("answer = ...")
        label, names = last.split('"')[1], {"math": math}
        exec(numbers, names)
        given[label] = eval(str(formulas[label]), names)
        cell.source += "\nraise SystemExit(open('ran', 'w'))"
        cell.outputs = [
            nbformat.v4.new_output("display_data", {ANSWER_TYPE: {"exercise": label, "value": given[label]}})
        ]
    nbformat.write(notebook, path)
    return given


def test_a_class_of_thirty_gets_its_marks_and_flags(homework, wearbook_command, tmp_path):
    back, key = homework
    right = {id: answer(back / f"{key.students[id].file}.ipynb", WORKED) for id in IDS if id != "s9"}
    for id in ("s0", "s1", "s2"):
        answer(back / f"{id}.ipynb", WORKED | {"1.C": AS_NEW})
    answer(back / "s3.ipynb", WORKED | {"1.C": f"100 * ({WORKED['1.C']})", "1.B": -5})
    answer(back / "s4.ipynb", {label: f"{value:.3g}" for label, value in right["s20"].items()})
    shutil.copy(back / "s21.ipynb", back / "s5.ipynb")
    (back / "s6.ipynb").rename(back / "homework (final).ipynb")
    (back / "s7.ipynb").unlink()
    (back / "s8.ipynb").write_text((back / "s8.ipynb").read_text("utf-8")[:500], "utf-8")
    answer(back / "s10.ipynb", {label: f"{value:.3g}" for label, value in right["s10"].items()})
    (back / "notes.ipynb").write_text("[]")

    done = wearbook_command("grade", back, "--key", tmp_path / "set", "--out", "marks.xlsx", cwd=tmp_path)
    header, *rows = CalamineWorkbook.from_path(tmp_path / "marks.xlsx").get_sheet_by_index(0).to_python()
    marks = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    expected = dict.fromkeys(IDS, 3) | dict.fromkeys(("s0", "s1", "s2"), 2) | {"s3": 1}
    assert {id: row["total"] for id, row in marks.items()} == expected | dict.fromkeys(
        ("s4", "s5", "s7", "s8", "s9"), 0
    )
    assert [marks["s3"][label] for label in WORKED] == [1, 0, 0]
    assert {id for id, row in marks.items() if row["flags"]} == {"s4", "s5"}
    assert "numbers of s20 (3 answers match theirs)" in marks["s4"]["flags"] and "made for s21" in marks["s5"]["flags"]
    remarks = {"s6": "came back as homework (final)", "s7": "missing", "s8": "damaged", "s9": "not run"}
    assert {id for id, row in marks.items() if row["remarks"]} == remarks.keys()
    assert all(words in marks[id]["remarks"] and f"{id}: " in done.stderr for id, words in remarks.items())
    assert "notes.ipynb belongs to no student" in done.stderr and not list(tmp_path.rglob("ran"))
    feedback = {path.stem: path.read_text("utf-8") for path in (tmp_path / "marks-feedback").iterdir()}
    assert len(feedback) == 30 and "takes the fan as new" in feedback["s0"] and "100 times" in feedback["s3"]
    assert "s20" not in feedback["s4"] and "<b>" not in feedback["s4"]
    assert "<td>3</td><td>1.C</td><td>That takes the fan as new." in (tmp_path / "marks-summary.html").read_text(
        "utf-8"
    )


def test_a_notebook_runs_shows_its_own_numbers_and_holds_no_answer(homework, tmp_path):
    back, key = homework
    notebook, variants = nbformat.read(back / "s0.ipynb", as_version=4), key.students["s0"].variants
    text = nbformat.writes(notebook)
    assert "check(" not in text and key.secret not in text
    assert not any(f"{variant.answer:.6g}"[:-1] in text for variant in variants.values())
    assert f"{variants['1.A'].numbers['failed']} fans have failed" in notebook.cells[2].source
    assert len({json.dumps(each.variants["1.C"].numbers) for each in key.students.values()}) == 30
    for cell, formula in zip(notebook.cells[3::2], (WORKED["1.A"], f"np.array([{WORKED['1.B']}])", "0,3"), strict=True):
        cell.source = cell.source.replace("...", formula)
    nbformat.write(notebook, back / "s0.ipynb")
    with Kernel() as kernel:
        nbformat.write(kernel.run(back / "s0.ipynb"), back / "s0.ipynb")
    script = mark_all(back, key)[0]["s0"]
    assert [(mark.right, mark.given is None) for mark in script.marks.values()] == [
        (True, False),
        (True, False),
        (False, True),
    ]
    assert "has an answer to 1.C that is not one number" in script.remarks[0]


def test_setting_again_keeps_the_numbers_and_never_loses_a_key(homework, tmp_path, monkeypatch):
    monkeypatch.undo()
    (tmp_path / "late.csv").write_text("id\ns0\nlate")
    key = set_homework(tmp_path / "late.csv", "1", tmp_path / "set", {})
    assert key.students["s0"].variants == homework[1].students["s0"].variants and len(key.students) == 31
    assert set_homework(tmp_path / "late.csv", "1", tmp_path / "other", {}).students["s0"] != key.students["s0"]
    with pytest.raises(wearbook.InputError, match="would be lost"):
        set_homework(tmp_path / "late.csv", "2", tmp_path / "set", {})
    assert sorted(path.name for path in (tmp_path / "set").iterdir()) == ["key.json", "students"]


@pytest.mark.parametrize(
    ("listing", "lesson", "words"),
    [
        ("id\na\nA", "1", "too similar"),
        ("id,name\n,Anna\nb,Ben", "1", "needs a short id"),
        ("id\na", "9", "no homework"),
        ("colour,size\nred,1", "1", "--read 'columns="),
    ],
)
def test_bad_input_is_refused(tmp_path, listing, lesson, words):
    (tmp_path / "class.csv").write_text(listing)
    with pytest.raises(wearbook.InputError, match=words):
        set_homework(tmp_path / "class.csv", lesson, tmp_path / "set", {})
    assert not (tmp_path / "set").exists()


@pytest.mark.parametrize("label", exercises("HOMEWORK"))
def test_every_variant_is_well_posed_and_shows_all_its_numbers(label):
    exercise = exercises("HOMEWORK")[label]
    variants = [_variant(label, exercise, "seeded", str(student)) for student in range(30)]
    assert all(f"{{{{{name}}}}}" in exercise.text for name in exercise.numbers)
    assert len({f"{variant.answer:.3g}" for variant in variants}) >= 20
    assert all(variant.mistakes.keys() == exercise.mistakes.keys() for variant in variants)
    assert all((variant.answer < 0) == (label == "3.C") for variant in variants)


def edit(path, change):
    notebook = nbformat.read(path, as_version=4)
    change(notebook)
    nbformat.write(notebook, path)


@pytest.mark.parametrize("names_its_key", [True, False])
def test_another_key_gives_no_mark(homework, wearbook_command, tmp_path, monkeypatch, names_its_key):
    back, key = homework
    answer(back / "s0.ipynb", WORKED)
    if not names_its_key:  # as the first release made them
        edit(back / "s0.ipynb", lambda notebook: notebook.metadata.wearbook.pop("key"))
    assert all(mark.right for mark in mark_all(back, key)[0]["s0"].marks.values())
    monkeypatch.setattr("secrets.token_hex", lambda: "another")
    set_homework(tmp_path / "class.csv", "1", tmp_path / "again", {})
    done = wearbook_command("grade", back, "--key", tmp_path / "again", cwd=tmp_path, expect=1)
    rows = CalamineWorkbook.from_path(tmp_path / "marks.xlsx").get_sheet_by_index(0).to_python()
    assert "s0.ipynb was made with another key" in done.stderr
    assert [row[2:6] for row in rows if row[0] == "s0"] == [[""] * 4]
    (tmp_path / "marks.xlsx").write_bytes(b"earlier marks")
    wearbook_command("grade", back, "--key", tmp_path / "again", cwd=tmp_path, expect=1)
    assert (tmp_path / "marks.xlsx").read_bytes() == b"earlier marks"


def test_a_lost_key_and_a_late_id_like_an_earlier_one_are_refused(homework, tmp_path):
    (late := tmp_path / "late.csv").write_text("id\nS1")
    with pytest.raises(wearbook.InputError, match="'S1' is too similar to 's1'"):
        set_homework(late, "1", tmp_path / "set", {})
    (tmp_path / "set" / "key.json").unlink()
    with pytest.raises(wearbook.InputError, match="notebooks but no key"):
        set_homework(tmp_path / "class.csv", "1", tmp_path / "set", {})


def test_the_last_answer_that_was_run_counts_and_an_error_is_named(homework):
    back, key = homework

    def copy_below(notebook, value, count):
        notebook.cells[3].execution_count = 5
        output = nbformat.v4.new_output("display_data", {ANSWER_TYPE: {"exercise": "1.A", "value": value}})
        notebook.cells.append(nbformat.v4.new_code_cell(outputs=[output], execution_count=count))

    for id, later in {"s0": (None, 9), "s1": (1.5, 2), "s2": (1.5, 9)}.items():
        answer(back / f"{id}.ipynb", WORKED)
        edit(back / f"{id}.ipynb", lambda notebook, later=later: copy_below(notebook, *later))
    error = nbformat.v4.new_output("error", ename="NameError", evalue="", traceback=[])
    edit(back / "s3.ipynb", lambda notebook: notebook.cells[3].outputs.append(error))
    scripts = mark_all(back, key)[0]
    assert [scripts[id].marks["1.A"].right for id in ("s0", "s1", "s2")] == [True, True, False]
    assert scripts["s0"].remarks == []
    assert "several answers to 1.A" in scripts["s2"].remarks[0] and "ended in an error" in scripts["s3"].remarks[0]


def test_a_name_in_a_windows_code_page_is_read(homework, wearbook_command, tmp_path):
    back, _ = homework
    answer(back / "Ёлкин.ipynb", WORKED)
    (back / "Ёлкин.ipynb").rename(back / os.fsdecode("Ёлкин.ipynb".encode("cp1251")))
    (back / os.fsdecode("заметки.doc".encode("cp1251"))).touch()
    assert "заметки.doc" in wearbook_command("grade", back, "--key", tmp_path / "set", cwd=tmp_path).stderr
    rows = CalamineWorkbook.from_path(tmp_path / "marks.xlsx").get_sheet_by_index(0).to_python()
    assert [row[2] for row in rows if row[0] == "Ёлкин"] == [3]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_a_russian_class_list_is_read(tmp_path, encoding):
    (path := tmp_path / "class.csv").write_text("№;ФИО;Группа\n1;Первый Студент;М-21\n2;Второй Студент;М-21", encoding)
    students = set_homework(path, "1", tmp_path / "set", {}).students
    assert {id: each.name for id, each in students.items()} == {"1": "Первый Студент", "2": "Второй Студент"}


def test_the_drafts_of_a_killed_run_are_removed(homework, tmp_path):
    folder = tmp_path / "set"
    left = [folder / ".key.json.999999999.part", folder / "students" / ".s0.ipynb.999999999.part"]
    kept = [folder / f".key.json.{os.getppid()}.part", folder / ".gone.json.999999999.old.part"]
    for path in left + kept:
        path.touch()
    set_homework(tmp_path / "class.csv", "1", folder, {})
    assert [path.exists() for path in left + kept] == [False, False, True, True]


def test_no_draft_is_ever_in_the_folder_that_is_handed_out(homework, tmp_path, monkeypatch):
    moved, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda draft, goal: moved.append(draft) or replace(draft, goal))
    set_homework(tmp_path / "class.csv", "1", tmp_path / "new", {})
    assert len(moved) == 31 and {draft.parent for draft in moved} == {tmp_path / "new"}


def test_the_drafts_of_a_killed_grading_are_removed(homework, tmp_path):
    (tmp_path / "marks-feedback").mkdir()
    for name in (".marks.xlsx.999999999.part", "marks-feedback/.s0.html.999999999.part"):
        (tmp_path / name).touch()
    write_marks(tmp_path / "marks.xlsx", homework[1], *mark_all(*homework))
    assert not list(tmp_path.rglob("*.part"))


def test_earlier_marks_survive_another_lessons_key_and_a_folder_of_late_work(homework, wearbook_command, tmp_path):
    back, _ = homework
    answer(back / "007.ipynb", WORKED)
    assert "answers of 1 of 30" in wearbook_command("grade", back, "--key", "set", cwd=tmp_path).stderr
    marks = (tmp_path / "marks.xlsx").read_bytes()
    set_homework(tmp_path / "class.csv", "2", tmp_path / "next", {})
    assert "homework of lesson '1'" in wearbook_command("grade", back, "--key", "next", cwd=tmp_path, expect=1).stderr
    (late := tmp_path / "late").mkdir()
    shutil.copy(back / "s1.ipynb", late)
    assert "has marks for '007'" in wearbook_command("grade", late, "--key", "set", cwd=tmp_path, expect=2).stderr
    wearbook_command("grade", "set/students", "--key", "set", cwd=tmp_path, expect=2)
    assert (tmp_path / "marks.xlsx").read_bytes() == marks
