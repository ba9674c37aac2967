"""What differs between machines: their disks, their fonts, and the habits of Windows."""

import io
import json
import os
import shutil
import subprocess
import sys
from base64 import b64encode
from pathlib import Path

import nbformat
import psutil
import pypdf
import pytest
from docx import Document
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import wearbook
from wearbook._publishing.batch.journal import FILE_NAME, Entry, Journal
from wearbook._publishing.formats.docx import docx
from wearbook._publishing.formats.html import notebook_body
from wearbook._publishing.formats.pdf import pdf
from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.report import folder_name
from wearbook._publishing.storage import check_writable, replace_files, sole_writer
from wearbook._studies.common.result import RESULT_TYPE
from wearbook.figures import _fonts


def text_of(document):
    return "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(document)).pages)


@pytest.mark.parametrize("held", "abc")
def test_a_file_that_is_open_in_word_leaves_all_as_they_were(tmp_path, monkeypatch, held):
    old = dict.fromkeys("abc", b"old")
    replace_files(tmp_path, old)

    def replace(origin, goal, allowed=Path.replace):
        if held in (origin.name, goal.name):
            raise PermissionError(13, "The file is in use")
        return allowed(origin, goal)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(wearbook.InputError, match=r"in use.*close its files"):
        replace_files(tmp_path, dict.fromkeys("anbc", b"new"))
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == old


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_disk_that_fills_under_the_journal(tmp_path):
    journal = Journal(tmp_path)
    with pytest.raises(wearbook.InputError, match="free some space"):
        (tmp_path / FILE_NAME).unlink()
        (tmp_path / FILE_NAME).symlink_to("/dev/full")
        journal.record(Entry("row"))


def test_a_lock_that_cannot_be_written(tmp_path):
    (tmp_path / ".lock").mkdir()
    with pytest.raises(wearbook.InputError, match="lock cannot be opened"), sole_writer(tmp_path):
        pass


@pytest.mark.parametrize("path", ["new/" + "x" * 300, "long/" * 1000])
def test_a_path_that_is_too_long_is_refused_before_the_work(tmp_path, path):
    with pytest.raises(wearbook.InputError, match="too long"):
        check_writable(tmp_path / path)


def test_a_folder_name_keeps_its_vowel_signs():
    assert folder_name("पानी का पंप/2") == "पानी-का-पंप-2"


def test_make_finds_the_programs_of_windows(root):
    command = ["make", "--dry-run", "--always-make", "OS=Windows_NT", "report"]
    said = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True).stdout
    assert ".venv/Scripts/wearbook report" in said and ".venv/bin" not in said


def test_a_kernel_passes_an_expected_error_and_leaves_its_notebooks_folder(tmp_path):
    expected = new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]})
    cells = [expected, new_code_cell("import os; print(os.getpid(), os.getcwd())")]
    nbformat.write(new_notebook(cells=cells), tmp_path / "a.ipynb")
    with Kernel() as kernel:
        notebook = kernel.run(tmp_path / "a.ipynb")
        number, folder = notebook.cells[1].outputs[0].text.strip().split(" ", 1)
        assert len(notebook.cells) == 2 and Path(folder) == tmp_path.resolve()
        assert psutil.Process(int(number)).cwd() != folder


def test_papermill_behind_a_launcher_finds_a_table_beside_the_first_of_two_files(root, tmp_path):
    launcher = "import subprocess, sys; subprocess.run([sys.executable, *sys.argv[1:]])"
    start = [sys.executable, "-c", launcher, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (tmp_path / "kernels" / "launched").mkdir(parents=True)
    (tmp_path / "kernels/launched/kernel.json").write_text(json.dumps({"argv": start, "display_name": "launched"}))
    (tmp_path / "mine.yaml").write_text("failure_cost: 0900\nresamples: 0\nname: no")
    study, template = root / "data/studies/generator-fans.yaml", nbformat.read(root / "notebooks/reports/age.ipynb", 4)
    del template.cells[3:]
    nbformat.write(template, tmp_path / "age.ipynb")
    command = [sys.executable, "-m", "papermill", "age.ipynb", "out.ipynb", "-k", "launched"]
    environment = os.environ | {"JUPYTER_PATH": str(tmp_path)}
    subprocess.run([*command, "-f", study, "-f", "mine.yaml"], cwd=tmp_path, env=environment, check=True, timeout=400)
    stored = nbformat.read(tmp_path / "out.ipynb", 4).cells[-1].outputs[0].data[RESULT_TYPE]
    assert stored == wearbook.solve(study, failure_cost=900, resamples=0, name="no").to_dict()


@pytest.fixture
def only_font(tmp_path, monkeypatch):
    """The system has one font, with the one letter 𠮷."""
    builder, pen = FontBuilder(1000), TTGlyphPen(None)
    pen.moveTo((100, 0)), pen.lineTo((500, 700)), pen.lineTo((900, 0)), pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "letter": pen.glyph()}
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord("𠮷"): "letter"})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "One Letter", "styleName": "Regular", "psName": "OneLetter"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "one.ttf")
    shutil.copy(__file__, tmp_path / "damaged.ttf")
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: list(map(str, tmp_path.glob("*.ttf"))))
    yield
    _fonts._covering.cache_clear()


@pytest.mark.filterwarnings("error")
def test_a_font_of_the_system_is_used_and_a_letter_in_none_is_warned_of(only_font):
    figure = Figure()
    figure.add_subplot().set_xlabel("Age (𠮷)")
    assert not _fonts.set_fonts(figure).warning
    figure.savefig(io.BytesIO())  # Matplotlib warns of a box
    assert "𠮷" in text_of(pdf(new_notebook(cells=[new_markdown_cell("Pump 𠮷")]), "title"))
    with pytest.warns(UserWarning, match="has no font for some CJK letters, so"):
        assert "print as boxes" in text_of(pdf(new_notebook(cells=[new_markdown_cell("𠮷 泵 Насос")]), "title"))


def test_an_edited_template_with_a_pasted_picture_rare_symbols_and_a_long_word():
    picture = io.BytesIO()
    Figure((1, 1)).savefig(picture, format="jpeg")
    source = (
        r"$A \cap B \otimes \bigcap_i C_i \text{ sect}$ \$ sect \$" + "\n\n![](attachment:my%20pump.jpg)\n\n" + "W" * 99
    )
    cell = new_markdown_cell(
        source, attachments={"my pump.jpg": {"image/jpeg": b64encode(picture.getvalue()).decode()}}
    )
    notebook = new_notebook(cells=[cell])
    (page,) = pypdf.PdfReader(io.BytesIO(pdf(notebook, "title"))).pages
    text = page.extract_text()
    assert {*"∩⊗⋂"} <= {*text} and text.count("sect") == 2 and len(page.images) == 1
    assert text.count("W") == 99 and max(line.count("W") for line in text.splitlines()) < 50
    assert '<img src="data:image/jpeg;base64,' in notebook_body(notebook)
    word = Document(io.BytesIO(docx(notebook, "title")))
    assert [each.paragraph_format.keep_with_next for each in word.paragraphs] == [None, True, None]
