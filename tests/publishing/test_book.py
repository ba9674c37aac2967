"""The book, in a real browser."""

import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
import shipped
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from wearbook._publishing.book import building
from wearbook._publishing.book.pages import EXAMPLES
from wearbook._publishing.copies import copy_workbook
from wearbook.cli import _app

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # such as those of Sphinx

FACTS = """() => {
    const article = document.querySelector('article.bd-article'), prose = article.cloneNode(true);
    prose.querySelectorAll('.math, mjx-container, pre, code').forEach(node => node.remove());
    return {
        prose: prose.textContent,
        links: [...article.querySelectorAll('a[href]')].map(link => link.href),
        anchors: [...document.querySelectorAll('[id]')].map(node => node.id),
        next: document.querySelector('link[rel=next]')?.href,
        pictures: [...article.querySelectorAll('img')].map(image => image.naturalWidth > 0 && image.alt),
        folds: [...article.querySelectorAll('details')].map(node => [node.firstElementChild.textContent, node.open]),
        formulas: article.querySelectorAll('mjx-container').length,
        unset: [...article.querySelectorAll('.math')].filter(node => !node.querySelector('mjx-container')).length,
        errors: article.querySelectorAll('mjx-merror').length,
        download: document.querySelector('a.btn-download-source-button')?.href,
        width: document.documentElement.scrollWidth,
    };
}"""
SCROLLING_SIDEWAYS = """() => [...document.querySelectorAll('article :is(pre, dt)')]
    .filter(node => node.scrollWidth > node.clientWidth + 1).map(node => node.textContent)"""


@shipped.together
def test_the_book_reads_and_searches_on_a_phone_with_no_network(browser, root, tmp_path, monkeypatch):
    def example(kernel, template, *rest, make=building.report_files):
        """The book makes one example itself. Other tests need the same reports, so it shares the rest with them."""
        is_own = template.stem == "age"
        return make(kernel, template, *rest) if is_own else shipped.report(kernel, EXAMPLES[template.stem])

    monkeypatch.setattr(building, "report_files", example)
    monkeypatch.chdir(tmp_path)
    _app(["book"], standalone_mode=False)
    out, page = tmp_path / "reports" / "book", browser.new_page(viewport={"width": 390, "height": 800})
    address, requests, pages = (out / "index.html").as_uri(), [], {}
    page.set_default_timeout(120_000)
    page.on("request", lambda request: requests.append(request.url))
    while address:
        page.goto(address)
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        pages[address] = page.evaluate(FACTS)
        address = pages[address]["next"]

    notebooks = [
        *(root / "notebooks" / "derivations").glob("*.ipynb"),
        *(root / "notebooks" / "lessons").glob("*.ipynb"),
    ]
    names = [f"{path.parent.name}-{path.stem}" for path in notebooks] + [
        path.stem for path in (root / "docs").glob("*.md")
    ]
    api = {address: facts["prose"] for address, facts in pages.items() if "/api-" in address}
    assert pages.keys() - api.keys() == {
        (out / f"{name}.html").as_uri() for name in ("index", "api", "examples", *names)
    }
    for address, facts in pages.items():
        assert "/api" in address or re.findall(r".{0,30}(?:\$|\\[a-zA-Z]{2}|\*\*|\]\().{0,30}", facts["prose"]) == [], (
            address
        )
        assert (facts["width"], facts["unset"], facts["errors"]) == (390, 0, 0), address
        assert all(alt and len(alt) > 25 and "Figure size" not in alt for alt in facts["pictures"]), address
        assert not any(is_open for _, is_open in facts["folds"]), address
        for link in (urlsplit(link) for link in facts["links"] if link.startswith("file:")):
            target = pages.get(link._replace(fragment="").geturl(), {"anchors": []})
            assert (out / link.path).is_file() and unquote(link.fragment) in ["", *target["anchors"]], (address, link)
        if "/lessons-" in address:
            assert sum("Solution" in label for label, _ in facts["folds"]) == 6 and facts["pictures"], address
        if "/derivations-" in address:
            assert facts["formulas"] > 20 and facts["pictures"] and facts["folds"], address
        if re.search("/(lessons|derivations)-", address):
            assert b'"cells"' in (out / urlsplit(facts["download"]).path).read_bytes()
    assert not re.search(r"Alias for field|(?<![\w.])_[a-z]\w+=|[\x00-\x08]|-----", "".join(api.values()))
    assert "Parameters" in api[(out / "api-wearbook.models.warranty.html").as_uri()]
    assert "replace_stationary_point" in (out / "api.html").read_text("utf-8")

    page.set_viewport_size({"width": 1366, "height": 768})
    for name in ("lessons-2_replacement", "api-wearbook", "api-wearbook.models.wear"):
        page.goto((out / f"{name}.html").as_uri())
        assert page.evaluate(SCROLLING_SIDEWAYS) == [], name

    page.goto((out / "example-age.html").as_uri())
    page.get_by_text("Back to the book").click()
    assert page.url == (out / "examples.html").as_uri()

    page.goto((out / "search.html").as_uri() + "?q=Maclaurin")
    found = page.locator("#search-results li:has(a[href*='derivations-3_inspection']) p.context").first
    expect(found).to_contain_text("Maclaurin", timeout=120_000)
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


def test_a_students_book_has_the_figures_and_no_solution(tmp_path, monkeypatch):
    copy_workbook(tmp_path, student=True)
    monkeypatch.chdir(tmp_path)
    # The other test has the example reports and the API reference, which take most of the time.
    monkeypatch.setattr(building, "_example_reports", lambda: {"_examples/none.html": b""})
    monkeypatch.setattr("wearbook._publishing.book.pages._api", lambda: {"api.md": b"# API reference"})
    (tmp_path / "random.py").write_text("raise SystemExit('the user\\'s own file was imported')")
    pictures = {"a.png": {"image/png": "AAAA"}, "b.svg": {"image/svg+xml": "<svg/>"}}
    text = '<img src="attachment:a.png">\n\n![b](attachment:b.svg)\n\n\\begin{align}\nx &= 1\n\\end{align}'
    cells = [new_markdown_cell("# Own"), new_markdown_cell(text, attachments=pictures)]
    cells += [new_code_cell(f"'{tag}'", metadata={"tags": [tag]}) for tag in ("remove-cell", "remove-input")]
    nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks" / "lessons" / "8_own.ipynb")
    out = building.write_book(tmp_path, tmp_path / "book", student=True).parent
    own = (out / "lessons-8_own.html").read_text("utf-8")
    assert "data:image/png;base64,AAAA" in own and 'src="data:image/svg+xml;base64,PHN2Zy8+"' in own
    assert 'class="amsmath' in own and not re.search(r"(&#39;|')remove-", own)
    lesson = (out / "lessons-2_replacement.html").read_text("utf-8")
    assert len(re.findall(r'<img alt="A chart', lesson)) == 4
    assert not any(
        "Solution 2." in path.read_text("utf-8")
        for path in [*out.glob("*.*js*"), *out.glob("lessons-*"), *out.glob("_sources/*")]
    )
    assert not list(out.glob("derivations-*")) and not (out / "claims.html").exists()
