import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from wearbook._publishing.formats.html import notebook_body
from wearbook._publishing.formats.pandoc import pandoc
from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.verify import Ledger, ledger_markdown, stored_claims, verify
from wearbook.claims import RECORD

NOTEBOOKS = ["1_replacement", "2_warranty", "3_inspection", "4_wear", "5_connections", "6_wrong_model", "7_machine"]
VERDICTS = {
    "holds": "replacement.demand-probability replacement.delta-c warranty.stationary-point inspection.tolerance "
    "inspection.stationarity inspection.maclaurin wear.crossing-rate wear.simulation",
    "conditional": "replacement.mean-rate replacement.iteration replacement.best-time replacement.fleet "
    "warranty.repair-optimum warranty.output warranty.optimum-is-probability inspection.minimum-exists "
    "inspection.equal-intervals wear.renewal wear.best-frequency",
    "misprint": "replacement.expanded-balance warranty.term-conversion inspection.service-cost",
    "refuted": "warranty.optimum-is-minimum inspection.service-probability inspection.downtime",
}

# Put before a derivation: it notes each public function of `models` that is called by a cell that checks a claim.
WATCH = """
def watch(log):
    import functools, importlib, inspect, pkgutil
    import wearbook.models

    def note(name):
        with open(log, "a") as file:
            print(name, file=file)

    def watched(function, name):
        note(f"public {name}")
        seen = []

        @functools.wraps(function)
        def calling(*arguments, **keywords):
            if not seen and "claim." in In[-1]:
                seen.append(note(f"checked {name}"))
            return function(*arguments, **keywords)

        return calling

    for found in pkgutil.iter_modules(wearbook.models.__path__):
        if found.name.startswith("_"):
            continue
        module = importlib.import_module(f"wearbook.models.{found.name}")
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        for name in (name for name in getattr(module, "__all__", own) if not name.startswith("_")):
            value, path = getattr(module, name), f"{found.name}.{name}"
            if inspect.isfunction(value):
                setattr(module, name, watched(value, path))
            for key, member in list(vars(value).items()) if inspect.isclass(value) else ():
                if key.startswith("_") and key != "__call__":
                    continue
                if inspect.isfunction(member):
                    setattr(value, key, watched(member, f"{path}.{key}"))
                elif isinstance(member, property | classmethod):
                    inner = member.fget if isinstance(member, property) else member.__func__
                    setattr(value, key, type(member)(watched(inner, f"{path}.{key}")))
                elif isinstance(member, functools.cached_property):
                    member.func = watched(member.func, f"{path}.{key}")
"""


def derivations(root):
    folder = root / "notebooks" / "derivations"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def stored_verdict(name):
    record = {"id": name, "verdict": "holds", "statement": "A statement.", "evidence": "Evidence."}
    return new_code_cell("pass", outputs=[new_output("display_data", {RECORD: record})])


@pytest.fixture(scope="module")
def rerun(root, tmp_path_factory):
    """A folder of derivations with no outputs, the ledger of verifying it, and what was noted on the way."""
    folder = tmp_path_factory.mktemp("verify")
    log = folder / "functions.txt"
    for path in derivations(root).glob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            cell.get("outputs", []).clear()
        notebook.cells.insert(0, new_code_cell(f"{WATCH}\nwatch({str(log)!r})"))
        nbformat.write(notebook, derivations(folder) / path.name)
    return folder, verify(folder), log.read_text().splitlines()


@pytest.mark.xdist_group("verify")
def test_the_derivations_rerun_elsewhere_and_reach_the_stored_verdicts(root, rerun):
    folder, ledger, _ = rerun
    assert ledger.failures == []
    expected = [(name, verdict) for verdict, names in VERDICTS.items() for name in names.split()]
    assert sorted((claim["id"], claim["verdict"]) for claim in ledger.claims) == sorted(expected)
    assert ledger == stored_claims(root).in_plain_text(), "store fresh outputs with tools/refresh_notebooks.py"
    assert stored_claims(folder).claims == [], "verifying must not write to the notebooks"
    sentences = [claim[key] for claim in ledger.claims + ledger.additions for key in ("statement", "evidence")]
    assert [sentence for sentence in sentences if re.search(r"[$\\{}]", sentence)] == []


@pytest.mark.xdist_group("verify")
def test_every_public_function_of_the_models_is_checked_in_a_derivation(rerun):
    public, checked = (
        {line.split()[1] for line in rerun[2] if line.startswith(kind)} for kind in ("public", "checked")
    )
    assert {"age.optimal_age", "replacement.TabulatedRate.integral", "wear.Life.mean"} <= public
    assert sorted(public - checked) == []


@pytest.mark.parametrize(
    ("notebook", "module", "right", "wrong", "claim"),
    [
        ("1_replacement", "replacement", "(2 * new + gap)", "(new + gap)", "replacement.delta-c"),
        (
            "2_warranty",
            "warranty",
            "return 2 * gamma / (gamma + 1)",
            "return gamma / (gamma + 1)",
            "warranty.stationary-point",
        ),
        ("3_inspection", "inspection", "(n - m) / 2 + q", "(m - n) / 2 + q", "inspection.maclaurin"),
        ("4_wear", "_wear_cycle", "interval * reached - shortfall", "interval * reached", "wear.simulation"),
    ],
    ids=["replacement", "warranty", "inspection", "wear"],
)
def test_a_broken_formula_fails_its_claim(root, tmp_path, monkeypatch, notebook, module, right, wrong, claim):
    library = shutil.copytree(root / "lib" / "wearbook", tmp_path / "lib" / "wearbook")
    path = library / "models" / f"{module}.py"
    source = path.read_text(encoding="utf-8")
    assert source.count(right) == 1
    path.write_text(source.replace(right, wrong), encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(library.parent))
    shutil.copy(derivations(root) / f"{notebook}.ipynb", derivations(tmp_path))

    ledger = verify(tmp_path)
    assert re.match(rf"{notebook}\.ipynb, cell \d+: ClaimError: {claim}: .* the library gives", ledger.failures[0])
    # The verdicts before the fault stand, and the stored ones from there on are not passed off as new.
    stored = [row["id"] for row in stored_claims(tmp_path).claims]
    assert [row["id"] for row in ledger.claims] == stored[: stored.index(claim)]


def test_no_notebooks_is_a_failure(tmp_path):
    for ledger in (verify(tmp_path), stored_claims(tmp_path)):
        assert ledger.claims == []
        assert ledger.failures == [f"There are no notebooks in {tmp_path / 'notebooks' / 'derivations'}."]


@pytest.mark.parametrize("content", [b"", b"{not JSON", b"[]", b"{}", b'{"nbformat": 4}', b"\xff\xfe"])
def test_an_unreadable_notebook_is_named(tmp_path, content):
    (derivations(tmp_path) / "broken.ipynb").write_bytes(content)
    assert verify(tmp_path).failures[0].startswith("broken.ipynb cannot be read as a notebook")


def test_a_missing_claim_is_a_failure(root, tmp_path):
    shutil.copytree(derivations(root), derivations(tmp_path), dirs_exist_ok=True)
    path = derivations(tmp_path) / "4_wear.ipynb"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if "wear.renewal" not in cell.source]
    nbformat.write(notebook, path)
    assert stored_claims(tmp_path).failures == ["No verdict was reached on wear.renewal."]


def test_our_own_claims_are_required_of_each_notebook_that_is_there(root, tmp_path):
    shutil.copytree(derivations(root), derivations(tmp_path), dirs_exist_ok=True)
    path = derivations(tmp_path) / "6_wrong_model.ipynb"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if "ours.any-life" not in cell.source]
    nbformat.write(notebook, path)
    assert stored_claims(tmp_path).failures == ["No verdict was reached on ours.any-life."]
    path.unlink()
    assert stored_claims(tmp_path).failures == []


def test_a_new_paper_joins_the_ledger_but_cannot_reuse_an_id(root, tmp_path):
    shutil.copytree(derivations(root), derivations(tmp_path), dirs_exist_ok=True)
    cells = [stored_verdict(name) for name in ("wear.renewal", "spares.stock", "ours.spares")]
    nbformat.write(new_notebook(cells=cells), derivations(tmp_path) / "7_spares.ipynb")
    ledger = stored_claims(tmp_path)
    assert (ledger.claims[-1]["id"], ledger.additions[-1]["id"]) == ("spares.stock", "ours.spares")
    assert ledger.failures == ["wear.renewal has 2 verdicts: give each claim its own id."]
    assert "## Spares" in ledger_markdown(ledger)


def test_the_page_of_claims_is_current(root):
    page = (root / "docs" / "claims.md").read_text(encoding="utf-8")
    assert page == ledger_markdown(stored_claims(root)), "run tools/generate_docs.py"


def test_the_page_sets_mathematics_keeps_the_rest_as_text_and_shows_failures():
    text = "|x| <b> a*b*c C°_пр [a](b) &lt; from $1 to $2"
    claim = {"id": "a.b", "verdict": "holds", "statement": "$|x_1| < 2$", "evidence": text, "notebook": "a.ipynb"}
    page = pandoc(ledger_markdown(Ledger([claim], [], ["It broke."])), "--to=html5", "--mathml").decode()
    assert ">|x| &lt;b&gt; a*b*c C°_пр [a](b) &amp;lt; from $1 to $2</td>" in page
    assert "<msub><mi>x</mi><mn>1</mn></msub>" in page
    assert 'href="../notebooks/derivations/a.ipynb"' in page
    assert "<li>It broke.</li>" in page


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_derivation_is_stored_as_a_clean_run_that_renders(root, name):
    notebook = nbformat.read(derivations(root) / f"{name}.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not [output for cell in code for output in cell.outputs if output.output_type in ("stream", "error")]
    page = notebook_body(notebook)
    assert "<img" in page
    assert "$" not in page
    assert "&#" not in str([output.data.get("text/markdown") for cell in code for output in cell.outputs])


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_numbered_formula_is_typed_into_the_prose(root, name):
    """It comes from `show_formula`, so that the formula which is seen is the one which is checked."""
    cells = nbformat.read(derivations(root) / f"{name}.ipynb", as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    formulas = re.findall(r"\$\$?([^$]+)\$\$?( ?\(\d+\))?", prose)
    assert len(formulas) > 20
    assert [text for text, number in formulas if r"\tag" in text or (number and re.search("[-+=/^]", text))] == []


def test_the_map_runs_and_every_link_leads_somewhere(root):
    start = root / "notebooks" / "start_here.ipynb"
    with Kernel() as kernel:
        assert "X-ray tube" in str(kernel.run(start).cells[1].outputs)
    linked = set()
    for path in [start, *derivations(root).glob("*.ipynb")]:
        prose = "\n".join(
            cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown"
        )
        linked |= {(path.parent / link).resolve() for link in re.findall(r"\]\(([^)]+\.ipynb)\)", prose)}
    assert linked == {path.resolve() for each in ("*.ipynb", "[!.]*/*.ipynb") for path in start.parent.glob(each)}
