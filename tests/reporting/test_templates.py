"""Every template, on the shipped studies and on studies whose answer is out of the ordinary."""

import html
import io
import json
import re
import zipfile

import nbformat
import pypdf
import pytest
import shipped

import wearbook
from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.report import report_files, template_path
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source
from wearbook._studies.questions import QUESTIONS
from wearbook._studies.solving import Handover

pytestmark = shipped.together

STUDIES = shipped.STUDIES
HOSTILE = '<script>alert(1)</script> $\\frac{$ *Лемех* ![x](/etc/hostname) {pm} `a` #set | "q" \\(x\\) @b --- =1'
UNUSUAL = [
    ("scanner-tube", {"rate_growth": 0}, "never earns its price back"),
    ("scanner-tube", {"damage": None, "machine_cost": 4e5, "fleet_size": 6}, "fleet rule"),
    ("scanner-tube", {"repair_cost": 0, "damage": 0}, "Do not replace"),
    ("kettle-warranty", {"gamma": 3, "claim_cost": 36, "max_reliability": 1}, "not a probability"),
    ("pump-warranty", {"alpha": 0.5, "max_reliability": 1}, "outside the allowed range"),
    ("compressor", {"downtime_cost": 1, "max_failure_probability": None}, "Do not inspect"),
    ("compressor", {"max_failure_probability": 0.01}, "makes a failure too likely"),
    ("ploughshare", {"inspection_cost": 0}, "There is no best interval"),
    ("ploughshare", {"failure_loss": 0}, "Run each part to failure"),
    ("ploughshare", {"initial_value": 24, "control_limit": 15, "inspection_interval": 40}, "15 mm or less"),
    ("ploughshare", {"wear_law": "wiener", "wear_variance": 0.2}, "Under the degradation model that the study gives"),
    ("fatigue", {"wear_law": "power", "resamples": 0}, "would have caught them all"),
    ("pumps", {"stop_interval": 182, "resamples": 0}, "every 2 scheduled stops"),
    ("ploughshare", {"paper_grid": True}, "speed variation of 0.4"),
]


@pytest.fixture(scope="module")
def kernel():
    with Kernel() as kernel:
        yield kernel


def make(kernel, name, formats=(), /, **changes):
    checked = Checked.of(Source.of(STUDIES / f"{name}.yaml", changes))
    return report_files(kernel, template_path(checked.study.model), Handover(checked), ".", formats)


def words_of(files):
    return re.sub(r"(?s)<style.*?</style>|<math.*?</math>|<[^>]*>", " ", files["report.html"].decode())


@pytest.mark.parametrize("name", shipped.NAMES)
def test_a_shipped_studys_report_is_whole_and_agrees_with_solve(kernel, root, name):
    files = shipped.report(kernel, name)
    assert json.loads(files["result.json"]) == shipped.result(name).to_dict()
    assert not re.search(r"\bnan\b|\bNone\b|\binf\b|\$|\\[a-z]|`", words_of(files))
    body = words_of(files).partition("Appendix")[0]
    keys = QUESTIONS[json.loads(files["result.json"])["model"]].keys.model_fields
    assert [key for key in keys if "_" in key and key in body] == [] and "UTF-8" not in body
    assert files["report.html"].count(b'<img src="data:image/png') >= 2
    assert b"<math" in files["report.html"]
    assert not any(str(root).encode() in content for content in files.values())
    assert b'"stderr"' not in files["report.ipynb"]
    nbformat.validate(nbformat.reads(files["report.ipynb"].decode(), as_version=4))


@pytest.mark.parametrize(("name", "changes", "words"), UNUSUAL, ids=[case[2] for case in UNUSUAL])
def test_an_unusual_answer_is_explained(kernel, name, changes, words):
    files = make(kernel, name, **changes)
    assert words in words_of(files)
    assert not re.search(r"\bnan\b|\bNone\b|\binf\b", words_of(files))
    assert b'"stderr"' not in files["report.ipynb"]


@pytest.mark.parametrize("model", QUESTIONS)
def test_a_template_lists_every_key_and_runs_as_it_is_opened(kernel, model, brief_workbook):
    template = nbformat.read(template_path(model), as_version=4)
    parameters = next(cell.source for cell in template.cells if "parameters" in cell.metadata.get("tags", ()))
    assert set(re.findall(r"(?m)^(\w+) = None", parameters)) >= QUESTIONS[model].keys.model_fields.keys() - {"model"}
    assert not any(cell.get("outputs") for cell in template.cells)
    # The test of the shipped studies runs the later cells, on the same example.
    opened = kernel.run(brief_workbook[0] / "notebooks" / "reports" / f"{model}.ipynb")
    assert "this is the example" in nbformat.writes(opened)


def test_the_names_of_parts_stay_text(kernel):
    names = ["$\\bad{$ <script>", "_=1+1 | *x*"]
    log = {"unit": ["=A", "$B$"], "installed": ["2020-01-01"] * 2, "date": ["2024-06-01"] * 2, "part": names}
    parts = {"part": names, "shape": [3, 2], "scale": [400, 900], "preventive_cost": [1, 2], "failure_cost": [900, 800]}
    files = make(kernel, "pumps", lives=log | {"event": ["CM", "PM"]}, parts=parts)
    assert b"<script>" not in files["report.html"] and b'"stderr"' not in files["report.ipynb"]
    assert all(name in html.unescape(words_of(files)) for name in names)
    with zipfile.ZipFile(io.BytesIO(files["plan.xlsx"])) as package:
        assert not any(b"<f>" in package.read(name) for name in package.namelist())


@pytest.fixture(scope="module")
def hostile(kernel):
    return make(kernel, "compressor", ("pdf", "docx"), name=HOSTILE, time_unit="$\\bad{$", currency="<i>$")


def test_users_text_stays_text_in_the_pdf(hostile):
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(hostile["report.pdf"])).pages]
    assert "".join(HOSTILE.split()) in "".join(pages[0].split())
    assert pages[-1].endswith(f"{len(pages)} / {len(pages)}")
    assert "𝜆" in "".join(pages)
    assert "\\frac{a" not in "".join(pages)


def test_word_gets_native_equations_pictures_page_numbers_and_users_text(hostile):
    from docx import Document

    assert Document(io.BytesIO(hostile["report.docx"])).paragraphs[0].text == HOSTILE
    with zipfile.ZipFile(io.BytesIO(hostile["report.docx"])) as package:
        body = package.read("word/document.xml").decode()
        assert "<m:rad>" in body and "<w:tbl>" in body
        assert len([name for name in package.namelist() if name.startswith("word/media/")]) == 3
        assert b'w:instr="PAGE"' in package.read("word/footer1.xml")


def test_a_browser_shows_the_report_with_no_network(hostile, browser, tmp_path):
    path = tmp_path / "report.html"
    path.write_bytes(hostile["report.html"])
    page, requests = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert requests == [path.as_uri()]
    assert page.title() == page.inner_text("h1") == HOSTILE
    assert page.locator("script, i").count() == 0
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == ["loaded"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_first_screen_has_the_year_the_author_and_the_date(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    with Kernel() as kernel:
        files = make(kernel, "drive-belt", author="Plant *B*", use_per_year=8000)
        replacing = make(kernel, "scanner-tube", use_per_year=1000)
    first = " ".join(words_of(files).partition("What each")[0].split())
    assert "Plant *B*, 14 November 2023" in first
    assert "1170 EUR a year for each unit, and saves 1430 EUR a year against running to failure" in first
    assert "saves 137 EUR a year against the paper" in " ".join(words_of(replacing).split())


def test_advice_on_keys_moves_to_the_appendix(kernel):
    body, _, appendix = " ".join(words_of(shipped.report(kernel, "ploughshare")).split()).partition("Appendix")
    assert "The limit leaves little room for error" in body and "to get a limit" not in body
    assert "Give reading_error to get a limit that allows for it" in appendix


def test_two_prices_of_a_claim_are_compared():
    study = STUDIES / "heater-warranty.yaml"
    result = wearbook.solve(study, cost_per_claim=160, resamples=0)
    best, today, fit = result.recommended.reliability, result.fit.current_reliability, result.fit
    loss = 5000 * (fit.build_cost * (best**fit.alpha - today**fit.alpha) - 160 * (best - today))
    assert f"would lose {result.units.money(loss)}" in result.warnings[0]
    assert wearbook.solve(study, resamples=0).warnings == ()
    kettles = {"remedy": "replace", "repair_cost": None, "beta": None, "resamples": 0}
    assert "a new unit and `claim_cost`" in " ".join(wearbook.solve(study, **kettles).warnings)


def test_figures_are_rounded_so_that_a_difference_shows(kernel):
    words = " ".join(words_of(shipped.report(kernel, "heater-warranty")).split())
    cost, low, high = (
        float(each.replace(" ", ""))
        for each in re.search(
            r"then costs ([\d ]+) EUR.*?the cost of this advice is between ([\d ]+) and ([\d ]+) EUR", words
        ).groups()
    )
    assert low < cost < high
    assert not re.search(r"\b0\.9\d", words) and "Month 2" in words and "per month" in words
