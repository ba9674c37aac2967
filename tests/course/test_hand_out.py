"""What a teacher gives to a class: the folder with its wheel, and the slides."""

import os
import re
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

from wearbook._publishing.copies import copy_workbook
from wearbook._publishing.formats.slides import write_slides
from wearbook.course._exercise import exercises, trial_points, without_formulas
from wearbook.errors import InputError

AS_A_STUDENT = """
import sympy as sp, wearbook
from wearbook._publishing.copies import copy_workbook
from wearbook.course import check
from pathlib import Path

a, alpha, beta = sp.symbols("a alpha beta")
print(wearbook.__file__)
print(check("1.2", 5 / 16), check("3.2", a * alpha / beta), check("3.2", a * beta / alpha), sep="\\n")
print(copy_workbook(Path(), student=True))
"""


def test_the_wheel_installs_and_checks_answers_but_holds_no_solution(tmp_path):
    course, site = tmp_path / "course", tmp_path / "site"
    copy_workbook(course, student=True)
    [wheel], steps = course.glob("*.whl"), (course / "README.txt").read_text().splitlines()
    assert len(steps) == 3 and f"pip install {wheel.name}" in steps[1]
    with zipfile.ZipFile(wheel) as packed:
        texts = {name: packed.read(name).decode(errors="replace") for name in packed.namelist()}
    assert [name for name in texts if re.search("derivations/|start_here|teach|claims.md|pycache", name)] == []
    assert [name for name, text in texts.items() if re.search(r"Solution \d\.\d|✓ Correct\.\*\*", text)] == []
    checks = [text for name, text in texts.items() if "/exercises/" in name]
    assert len(checks) == 7 and not re.search("lambda |def |HOMEWORK", "".join(checks))

    offline = "--no-deps", "--no-index", "--no-compile"
    install = [sys.executable, "-m", "pip", "install", *offline, "--target", site, wheel]
    subprocess.run(install, check=True, capture_output=True)
    assert (site / "bin" / "wearbook").is_file()
    (course / "notebooks" / "lessons" / "2_replacement.ipynb").unlink()
    options = {"cwd": course, "env": os.environ | {"PYTHONPATH": str(site)}, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "-c", AS_A_STUDENT], check=False, **options)
    assert done.returncode == 0, done.stderr
    place, number, expression, mistake, restored = done.stdout.splitlines()
    assert place.startswith(str(site)) and "Correct" in number and "Correct" in expression
    assert "The exponents have changed places" in mistake and restored == "(1, [])"


def test_every_check_has_the_same_values_and_hints_without_its_formulas(root):
    stored = {}
    for path in (root / "notebooks" / "lessons" / "exercises").glob("*.py"):
        exec(without_formulas(path), names := {})
        stored |= names["EXERCISES"]

    def values(exercise):
        formulas = {exercise.nudge: exercise.answer, **exercise.mistakes}
        return {hint: [each(*at) for at in trial_points(exercise.symbols)] for hint, each in formulas.items()}

    assert {label: values(each) for label, each in stored.items()} == {
        label: values(each) for label, each in exercises().items()
    }


def test_slides_turn_and_unfold_with_no_network(browser, root, tmp_path):
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(write_slides(root / "notebooks" / "lessons" / "2_replacement.ipynb", tmp_path).as_uri())
    shown = page.locator("section:visible")
    expect(shown).to_contain_text("Lesson 2")
    for _ in range(page.locator("section").count()):
        if shown.locator("details").count():
            break
        page.keyboard.press("ArrowRight")
    expect(shown.get_by_text("Correct.")).to_be_hidden()
    shown.get_by_text("Solution 2.1").click()
    expect(shown.get_by_text("Correct.")).to_be_visible()
    assert page.locator("math").count() > 10 and page.locator("img").count() >= 4
    assert not re.search(r"wearbook:|<!--|\$", page.locator("body").text_content().partition("const slides")[0])
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


def test_slides_of_a_file_that_is_not_a_notebook_are_refused(tmp_path):
    (tmp_path / "notes.ipynb").write_text("[1]")
    for name in ("notes.ipynb", "missing.ipynb"):
        with pytest.raises(InputError, match=f"{name} cannot be read as a notebook"):
            write_slides(tmp_path / name, tmp_path)
