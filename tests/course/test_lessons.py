import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import nbformat
import pytest
from refresh_notebooks import unfolded

from wearbook._publishing.copies import student_copy
from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.solutions import folded, is_solution
from wearbook.course._exercise import exercises

FOLDER = Path(__file__).parents[2] / "notebooks" / "lessons"
LESSONS = ("1_lifetimes", "2_replacement", "3_warranty", "4_inspection", "5_wear", "6_case_study", "7_machine")
pytestmark = pytest.mark.xdist_group("lessons")
each_lesson = pytest.mark.parametrize("name", LESSONS)

# Run after a lesson's last cell. JupyterLab would hide an error in a slider's callback, so this draws directly.
MOVE_EVERY_SLIDER = """
import itertools, warnings

warnings.simplefilter("error")
[explorer] = [shown for shown in Out.values() if isinstance(shown, Explorer)]
explorer._shown, controls = None, explorer._controls.values()
start = [control.index for control in controls]


def drawn(indices):
    for control, index in zip(controls, indices):
        control.index = index
    return explorer._picture()["data"]["image/png"]


still = drawn(start)
explorer._settings.set_visible(False)  # or its words alone would make every picture differ
corners = [drawn(ends) for ends in itertools.product(*((0, len(control.options) - 1) for control in controls))]
explorer._settings.set_visible(True)
print(len(set(corners)) == len(corners), drawn(start) == still)
"""


def stored(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


def printed(cells):
    """All that these cells print or display as text."""
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    shown = [output for output in outputs if not any("widget" in kind for kind in output.get("data", ()))]
    return "".join(out.get("text") or out.data.get("text/markdown", out.data["text/plain"]) + "\n" for out in shown)


def labels(name):
    return [label for label in exercises() if label[0] == name[0]]


@pytest.fixture(scope="module")
def run(workbook):
    """The lesson, with a last cell that tries its sliders; or its student copy. Each is run once."""
    with Kernel() as kernel:

        @cache
        def executed(name, student=False):
            notebook = student_copy(stored(name)) if student else unfolded(stored(name))
            if not student:
                notebook.cells.append(nbformat.v4.new_code_cell(MOVE_EVERY_SLIDER))
            path = workbook / "notebooks" / "lessons" / f"{name}.ipynb"
            nbformat.write(notebook, path)
            return kernel.run(path)

        yield executed


def test_a_line_that_was_printed_in_pieces_is_folded_as_one():
    pieces = [nbformat.v4.new_output("stream", text=text) for text in ("42 EUR", "\n")]
    cell = nbformat.v4.new_code_cell("print(cost)", metadata={"tags": ["solution"]}, outputs=pieces)
    assert folded(nbformat.v4.new_notebook(cells=[cell])).cells[0].source.count("```text") == 1


def test_every_lesson_is_tested():
    assert tuple(sorted(path.stem for path in FOLDER.glob("*.ipynb"))) == LESSONS


@each_lesson
def test_every_check_passes_on_its_solution(run, name):
    solutions = printed(filter(is_solution, run(name).cells))
    assert re.findall(r"Exercise (\S+): \*\*(.*?)\*\*", solutions) == [(label, "✓ Correct.") for label in labels(name)]


@each_lesson
def test_the_stored_outputs_are_current(run, name):
    """The prose speaks of these numbers. If they change, run tools/refresh_notebooks.py and read the lesson again."""
    now, then = folded(run(name)).cells[:-1], stored(name).cells
    assert printed(now) == printed(then)
    assert [cell.source for cell in now] == [cell.source for cell in then]


@each_lesson
def test_every_end_of_the_sliders_draws_its_own_picture_and_leaves_no_trace(run, name):
    assert printed(run(name).cells[-1:]) == "True True\n"


@each_lesson
def test_the_explorer_leaves_one_still_picture(name):
    [cell] = [cell for cell in stored(name).cells if "Explorer(" in cell.source]
    assert [sorted(output.data) for output in cell.outputs] == [["image/png", "text/plain"]]


@each_lesson
def test_the_student_copy_runs_and_gives_no_answer_away(run, name):
    copy = run(name, student=True)
    verdicts = re.findall(r"Exercise (\S+): \*\*(.*?)\*\*", printed(copy.cells))
    assert verdicts == [(label, "Not answered yet.") for label in labels(name)]
    text = "\n".join(cell.source for cell in copy.cells) + printed(copy.cells)
    written = re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d)[_ \xa0](?=\d{3})", "", text.replace("&#46;", ".")))
    to_three_figures = {f"{float(number):.3g}" for number in written}
    for label in labels(name):
        if not (key := exercises()[label]).symbols:
            assert f"{abs(key.answer()):.3g}" not in to_three_figures, label


@each_lesson
def test_the_student_copy_holds_no_solution_and_no_output(name):
    lesson = stored(name)
    copy = student_copy(lesson)
    nbformat.validate(copy)
    assert lesson == stored(name)
    assert [cell.source for cell in copy.cells] == [cell.source for cell in lesson.cells if not is_solution(cell)]
    assert not re.search(r"Solution|Correct\.|image/png|output_type", nbformat.writes(copy))


def test_lessons_write_only_under_reports(run, workbook, root):
    for name in LESSONS:
        run(name)
    new = [file.relative_to(workbook) for file in workbook.rglob("*") if file.is_file()]
    assert [file for file in new if file.parts[0] != "reports" and not (root / file).exists()] == []
    assert Path("reports/lesson-6/report.html") in new
    log = "data/samples/case-study-seals.csv"
    assert (workbook / log).read_bytes() == (root / log).read_bytes()


@each_lesson
def test_every_exercise_has_a_folded_solution_and_every_cell_a_slide(name):
    cells = stored(name).cells
    headings = re.findall(
        r"(?m)^(?:#+ |<summary>)((?:Exercise|Solution) \d\.\d)", "\n".join(cell.source for cell in cells)
    )
    numbers = [*labels(name), f"{name[0]}.{len(labels(name)) + 1}"]  # the last is open, and has no check
    assert headings == [f"{kind} {number}" for number in numbers for kind in ("Exercise", "Solution")]
    assert all(cell.source.startswith("<details>") == is_solution(cell) for cell in cells)
    assert all(cell.metadata.slideshow.slide_type for cell in cells)


def test_ruff_passes_the_code_inside_the_solutions(root, tmp_path):
    for name in LESSONS:
        nbformat.write(unfolded(stored(name)), tmp_path / f"{name}.ipynb")
    command = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--no-cache",
        "--config",
        root / "pyproject.toml",
        "--ignore=RUF100",
    ]
    done = subprocess.run([*command, tmp_path], capture_output=True, text=True, cwd=root)
    assert done.returncode == 0, done.stdout


@each_lesson
def test_links_lead_somewhere(name):
    links = re.findall(r"\]\((\S+?\.ipynb)\)", "".join(cell.source for cell in stored(name).cells))
    assert any("derivations" in link for link in links)
    assert [link for link in links if not (FOLDER / link).exists()] == []


def test_lesson_3_lets_students_find_the_maximum():
    cells = unfolded(stored("3_warranty")).cells
    found = next(place for place, cell in enumerate(cells) if "Solution 3.4" in cell.source)
    before = [cell for cell in cells[:found] if not is_solution(cell)]
    hints = [hint for label in labels("3") for key in [exercises()[label]] for hint in (key.nudge, *key.mistakes)]
    text = " ".join([*(cell.source for cell in before), printed(before), *hints])
    assert not re.findall(r"(?i)maxim|peak|hill|dearest|most expensive|refut|stationary|derivations/", text)
