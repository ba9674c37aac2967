import gc
import os
import shutil
from pathlib import Path

import pytest
from forked import run_wearbook

from wearbook._publishing.copies import copy_workbook

pytest_plugins = ["table_fixtures"]

ROOT = Path(__file__).parents[1]


def pytest_configure():
    """jsonschema spends two seconds on importing an optional check that no notebook uses. Every process skips it."""
    paths = [str(ROOT / "tests" / "skipped_imports"), *filter(None, [os.environ.get("PYTHONPATH")])]
    os.environ["PYTHONPATH"] = os.pathsep.join(paths)


def pytest_collection_finish():
    """The collected tests and their imports live until the end, so the garbage collector can skip them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """Public field data that may not be redistributed with the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the folder of public field data is not beside this checkout")
    return folder


@pytest.fixture
def browser():
    """Chromium from PATH, driven by Playwright."""
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        arguments = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=program, args=arguments)


@pytest.fixture(scope="session")
def wearbook_command():
    """Run the real command; unless `expect` says otherwise it must succeed. It never shows a traceback."""

    def run(*arguments, expect=0, **options):
        done = run_wearbook(arguments, **options)
        assert done.returncode == expect, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def own_workbook(tmp_path):
    """A user's copy of the workbook, and a function that adds a cell to the end of one of its templates."""
    import nbformat

    folder = tmp_path / "workbook"
    copy_workbook(folder, student=False)

    def add_cell(model, source):
        path = folder / "notebooks" / "reports" / f"{model}.ipynb"
        template = nbformat.read(path, as_version=4)
        template.cells.append(nbformat.v4.new_code_cell(source))
        nbformat.write(template, path)

    return folder, add_cell


@pytest.fixture
def brief_workbook(own_workbook):
    """As `own_workbook`, but its templates stop after the decision. For tests that do not read the rest of a report."""
    import nbformat

    for path in (own_workbook[0] / "notebooks" / "reports").glob("*.ipynb"):
        template = nbformat.read(path, as_version=4)
        last = next(at for at, cell in enumerate(template.cells) if "page.decision()" in cell.source)
        template.cells[last].source = "".join(template.cells[last].source.partition("page.decision()")[:2])
        del template.cells[last + 1 :]
        nbformat.write(template, path)
    return own_workbook
