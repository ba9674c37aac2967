"""What a release offered and wrote still works.

`format-1/` was made by commit bd46693, and `ab7d1e9/` by the commit of that name. Never edit them.
"""

import csv
import json
import runpy
import shutil
from pathlib import Path

import nbformat
import pytest
import shipped

import wearbook
from wearbook._publishing.batch.journal import FILE_NAME, Journal
from wearbook._publishing.batch.summary import Line, summary_files
from wearbook._publishing.homework.key import Key
from wearbook._publishing.homework.marking import mark_all
from wearbook._publishing.kernel.warm import Kernel
from wearbook.course import check

RELEASED, SECOND = Path(__file__).with_name("format-1"), Path(__file__).with_name("ab7d1e9")


@shipped.together
def test_names_signatures_commands_flags_and_keys_are_all_still_there():
    today = runpy.run_path(str(Path(__file__).with_name("surface.py")))["surface"](shipped.result)
    promised = [line for each in (RELEASED, SECOND) for line in (each / "surface.txt").read_text("utf-8").splitlines()]
    assert [line for line in promised if line not in today] == []


@pytest.mark.parametrize("release", [RELEASED, SECOND])
def test_a_stored_result_is_solved_again_from_its_inputs(release, root, monkeypatch):
    monkeypatch.chdir(root / "data" / "studies")
    stored = json.loads((release / "result.json").read_bytes())
    again = wearbook.solve(stored["inputs"])
    assert stored["format"] == again.format
    for key in ("replace_at", "cost_rate", "saving"):
        assert again.recommended[key] == pytest.approx(stored["recommended"][key])


def test_a_stored_journal_opens_whole_and_gives_its_summary_again(tmp_path):
    shutil.copy(RELEASED / "journal.jsonl", tmp_path / FILE_NAME)
    journal = Journal(tmp_path)
    entries = [journal.entries[name] for name in ("Belt", "Kettle")]
    assert json.loads(entries[0].result) == json.loads((RELEASED / "result.json").read_bytes())
    lines = [
        Line(row, each.folder, each.result, (f"{each.folder}/report.html",)) for row, each in enumerate(entries, 2)
    ]
    rebuilt = csv.DictReader(summary_files(lines)["summary.csv"].decode().splitlines())
    stored = csv.DictReader((RELEASED / "summary.csv").read_text("utf-8").splitlines())
    assert [old.items() <= new.items() for old, new in zip(stored, rebuilt, strict=True)] == [True, True]


def test_a_batch_goes_on_in_a_stored_folder(wearbook_command, tmp_path):
    shutil.copy(RELEASED / "journal.jsonl", tmp_path / FILE_NAME)
    done = wearbook_command("batch", RELEASED / "parts.csv", "--out", tmp_path, "--no-reports")
    assert "2 rows" in done.stdout and "0 failed" in done.stdout


def test_released_templates_still_run():
    with Kernel() as kernel:
        for template in [*sorted((RELEASED / "templates").glob("*.ipynb")), SECOND / "age.ipynb"]:
            assert "this is the example" in nbformat.writes(kernel.run(template)), template.name


def test_released_homework_runs_and_is_graded_with_its_key(tmp_path):
    key, notebook = Key.read(SECOND), nbformat.read(SECOND / "s01.ipynb", 4)
    for cell, variant in zip(notebook.cells[3::2], key.students["s01"].variants.values(), strict=True):
        cell.source = cell.source.replace("...", repr(variant.answer))
    nbformat.write(notebook, tmp_path / "s01.ipynb")
    with Kernel() as kernel:
        nbformat.write(kernel.run(tmp_path / "s01.ipynb"), tmp_path / "s01.ipynb")
    assert [mark.right for mark in mark_all(tmp_path, key)[0]["s01"].marks.values()] == [True] * 3


def test_a_released_workbook_has_no_exercises_and_its_lessons_still_check(own_workbook, monkeypatch):
    lessons = own_workbook[0] / "notebooks" / "lessons"
    shutil.rmtree(lessons / "exercises")
    monkeypatch.chdir(lessons)
    assert check("1.2", 5 / 16) and check("6.1", 337) and not check("1.2", 0.5)
