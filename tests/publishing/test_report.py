"""`wearbook report` and plain papermill, as a user runs them."""

import copy
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pytest

import wearbook
from wearbook._publishing.formats.html import notebook_body
from wearbook._publishing.report import folder_name
from wearbook._publishing.storage import replace_files
from wearbook._studies.common.result import RESULT_TYPE
from wearbook._studies.inputs import checking


def papermill(*arguments, cwd):
    command = [sys.executable, "-m", "papermill", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", timeout=400)


def result_in(path):
    outputs = (out for cell in nbformat.read(path, as_version=4).cells for out in cell.get("outputs", ()))
    return next(out.data[RESULT_TYPE] for out in outputs if RESULT_TYPE in out.get("data", {}))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_report_in_an_awkward_folder_can_be_run_again(wearbook_command, root, tmp_path):
    folder = tmp_path / "Отчёт {x} 1"
    shutil.copytree(root / "data", folder)
    # A user's own kernel of the same name must not be the one that runs.
    (folder / "kernels" / "python3").mkdir(parents=True)
    (folder / "kernels" / "python3" / "kernel.json").write_text('{"argv": ["false"], "display_name": "mine"}')
    settings = "--set", "resamples=0", "--set", "horizon="
    environment = os.environ | {"JUPYTER_PATH": str(folder)}
    wearbook_command("report", "studies/fan-belts.yaml", *settings, cwd=folder, env=environment)
    out = folder / "reports" / "fan-belts"
    assert contents(out).keys() == {"report.html", "report.ipynb", "result.json", "plan.xlsx"}
    solved = json.loads(wearbook_command("solve", "studies/fan-belts.yaml", "--json", *settings, cwd=folder).stdout)
    assert json.loads((out / "result.json").read_bytes()) == solved
    assert papermill("report.ipynb", "again.ipynb", cwd=out).returncode == 0
    assert result_in(out / "again.ipynb") == solved


def test_a_report_keeps_a_table_that_came_from_memory(root, tmp_path, brief_workbook, monkeypatch):
    monkeypatch.chdir(brief_workbook[0])
    study, quotes = root / "data" / "studies" / "heater-warranty.yaml", {"reliability": [0.85, 0.9, 0.98]}
    quotes["cost"] = [150, 180.125, 260]
    result = wearbook.report(study, tmp_path / "out", quotes=quotes, resamples=0)
    assert result == wearbook.solve(study, quotes=quotes, resamples=0)
    assert papermill("report.ipynb", "again.ipynb", cwd=tmp_path / "out").returncode == 0
    again = result_in(tmp_path / "out" / "again.ipynb")
    assert again | {"inputs": None} == result.to_dict() | {"inputs": None}


def test_plain_papermill_with_a_file_and_a_parameter(root, tmp_path):
    study = root / "data" / "studies" / "fan-belts.yaml"
    changes = "-p", "resamples", "0", "-p", "discount_rate", "1e-3"
    done = papermill(root / "notebooks/reports/age.ipynb", "out.ipynb", "-f", study, *changes, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert result_in(tmp_path / "out.ipynb") == wearbook.solve(study, resamples=0, discount_rate=0.001).to_dict()


def test_plain_papermill_stops_at_a_misspelt_key(root, tmp_path):
    template, study = root / "notebooks/reports/wear.ipynb", root / "data/studies/ploughshare.yaml"
    done = papermill(template, "out.ipynb", "-f", study, "-p", "horizn", "5", cwd=tmp_path)
    assert done.returncode == 1
    assert "did you mean `horizon`?" in done.stderr


def test_a_failed_or_interrupted_run_leaves_the_last_report_whole(wearbook_command, brief_workbook):
    folder, add_cell = brief_workbook
    out, old = folder / "reports" / "compressor", {"report.html": b"old", "result.json": b"{}"}
    replace_files(out, old)
    add_cell(
        "inspection", "import pathlib, time\nif seed:\n    pathlib.Path('waiting').touch(); time.sleep(300)\n1 / 0"
    )
    arguments = "report", "data/studies/compressor.yaml"
    assert "ZeroDivisionError" in wearbook_command(*arguments, cwd=folder, expect=1).stderr
    running = subprocess.Popen([sys.executable, "-m", "wearbook", *arguments, "--set", "seed=1"], cwd=folder)
    while not list(folder.rglob("waiting")):
        assert running.poll() is None
        time.sleep(0.1)
    running.send_signal(signal.SIGTERM)
    assert running.wait(60) == 143
    assert contents(out) == old


def test_files_are_replaced_together_or_not_at_all(tmp_path):
    replace_files(tmp_path, {"a": b"1"})
    with pytest.raises(wearbook.InputError, match="could not be written"):
        replace_files(tmp_path, {"a": b"2", "no/such/folder": b"2"})
    assert contents(tmp_path) == {"a": b"1"}


def test_one_rerun_clears_up_after_a_run_that_was_killed_between_two_moves(tmp_path):
    for name in (".a.999999999.old.part", ".a.999999999.part"):
        (tmp_path / name).touch()
    replace_files(tmp_path, {"a": b"1"})
    assert contents(tmp_path) == {"a": b"1"}


def test_bad_input_starts_no_kernel(root, tmp_path, monkeypatch):
    monkeypatch.setattr("wearbook._publishing.kernel.warm.Kernel", lambda: pytest.fail("a kernel was started"))
    study = root / "data" / "studies" / "ploughshare.yaml"
    for changes, words in [({"control_limit": 99}, "`control_limit`"), ({"formats": "odt"}, "no format 'odt'")]:
        with pytest.raises(wearbook.InputError, match=words):
            wearbook.report(study, tmp_path / "out", **changes)
    with pytest.raises(wearbook.InputError, match="is a file"):
        wearbook.report(study, study / "out")
    assert not list(tmp_path.iterdir())


def test_tex_that_cannot_be_set_is_an_error_and_equation_numbers_survive():
    def body(text):
        return notebook_body(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]))

    assert "<mtext" in body(r"$$x \tag{16}$$") and ">(16)<" in body(r"$$x \tag{16}$$")
    with pytest.raises(wearbook.NotebookError, match="nonsense"):
        body(r"$\nonsense{x}$")


def test_a_folder_name_has_only_letters_that_the_locale_can_store(monkeypatch):
    assert folder_name("Насос 1") == "Насос-1"
    monkeypatch.setattr("sys.getfilesystemencoding", lambda: "ascii")
    assert [folder_name(name) for name in ("Насос 1", "Насос")] == ["1", "study"]


def test_a_report_checks_and_solves_once_unless_its_template_changes_a_key(brief_workbook, monkeypatch):
    folder, _ = brief_workbook
    monkeypatch.chdir(folder)
    path, study = folder / "notebooks/reports/age.ipynb", folder / "data/studies/generator-fans.yaml"
    template, checks = nbformat.read(path, as_version=4), []
    monkeypatch.setattr(
        checking, "check_study", lambda keys, check=checking.check_study: checks.append(1) or check(keys)
    )

    def stored_result(first_step):
        changed = copy.deepcopy(template)
        changed.cells.insert(2, nbformat.v4.new_code_cell(first_step))
        nbformat.write(changed, path)
        returned = wearbook.report(study, "out").to_dict()
        assert json.loads((folder / "out" / "result.json").read_bytes()) == returned
        return returned

    forbid = "import wearbook.reporting._parameters as p; p.solved = p.Checked = None"
    assert stored_result(forbid)["inputs"]["failure_cost"] == 2500
    assert len(checks) == 1
    assert stored_result("failure_cost *= 2") == wearbook.solve(study, failure_cost=5000).to_dict()
