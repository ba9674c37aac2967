"""The start page, derivations, claims and lessons as a static site, from the outputs that the notebooks store."""

import posixpath
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from html import escape, unescape
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

import nbformat

from wearbook._publishing.formats.html import notebook_body, whole_page
from wearbook._publishing.storage import check_writable, replace_files
from wearbook._publishing.verify import ledger_markdown, stored_claims
from wearbook.errors import InputError, NotebookError

_STYLE = """
nav.turn { display: grid; grid-template-columns: 1fr auto 1fr; gap: 1rem; margin: 0 0 1.5rem; font-size: .9rem }
nav.turn > :last-child { text-align: right }
main + nav.turn { margin: 3rem 0 0; padding-top: 1rem; border-top: 1px solid #d9dde1 }
details.sections { font-size: .92rem }
td { min-width: 4rem }
"""
# The ledger's cells are whole sentences, too long to stand side by side on a phone.
_STACKED = """
@media (max-width: 40rem) {
  thead, colgroup { display: none }
  tr { display: block; padding: .5rem 0; border-bottom: 1px solid #d9dde1 }
  td { display: block; padding: .1rem 0; border: 0; text-align: left !important }
}
"""


class _Chapter(NamedTuple):
    source: str  # from the workbook's root
    page: str
    part: str
    notebook: Any

    @property
    def title(self) -> str:
        text = "\n".join(cell.source for cell in self.notebook.cells if cell.cell_type == "markdown")
        return found[1].strip() if (found := re.search(r"(?m)^# (.+)", text)) else Path(self.source).stem


def write_book(root: Path, out: Path) -> Path:
    """The book's first page."""
    check_writable(out)
    chapters = _chapters(root)
    with ThreadPoolExecutor(4) as pool:
        bodies = list(pool.map(_body, chapters))
    pages, files = {chapter.source: chapter.page for chapter in chapters}, {}
    for index, (chapter, body) in enumerate(zip(chapters, bodies, strict=True)):
        body = _with_sections(_relinked(body, chapter.source, pages)) + (_contents(chapters) if index == 0 else "")
        turn, style = _turn(chapters, index), _STYLE + _STACKED * (chapter.page == "claims.html")
        files[chapter.page] = whole_page(chapter.title, f"{turn}\n<main>\n{body}</main>\n{turn}", style).encode()
    replace_files(out, files)
    return out / "index.html"


def _chapters(root: Path) -> list[_Chapter]:
    def chapter(path: Path, page: str, part: str) -> _Chapter:
        try:
            return _Chapter(path.relative_to(root).as_posix(), page, part, nbformat.read(path, as_version=4))
        except (ValueError, AttributeError, nbformat.ValidationError):
            raise InputError(f"{path} is not a notebook that can be read: mend it, or move it away") from None

    def folder(name: str) -> list[_Chapter]:
        paths = sorted((root / "notebooks" / name).glob("[!.]*.ipynb"))
        return [chapter(path, f"{name}-{path.stem}.html", name.capitalize()) for path in paths]

    start = chapter(root / "notebooks" / "start_here.ipynb", "index.html", "")
    derivations, lessons = folder("derivations"), folder("lessons")
    ledger = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(ledger_markdown(stored_claims(root)))])
    return [start, *derivations, _Chapter("docs/claims.md", "claims.html", "Derivations", ledger), *lessons]


def _body(chapter: _Chapter) -> str:
    try:
        return notebook_body(chapter.notebook, show_code=True)
    except NotebookError as error:
        raise NotebookError(f"{chapter.source}: {error}") from None


def _relinked(body: str, source: str, pages: Mapping[str, str]) -> str:
    """Links between notebooks become links between pages. A link to a file outside the book keeps only its text."""

    def link(match: re.Match[str]) -> str:
        address = urlsplit(unescape(match[1]))
        if address.scheme:
            return match[0]
        target = posixpath.join(posixpath.dirname(source), unquote(address.path)) if address.path else source
        if (page := pages.get(posixpath.normpath(target))) is None:
            return match[2]
        # JupyterLab keeps a heading's capitals and punctuation in its anchor, and pandoc does not.
        anchor = re.sub(r"[^\w-]", "", unquote(address.fragment).lower())
        return f'<a href="{quote(page)}{anchor and "#" + anchor}">{match[2]}</a>'

    return re.sub(r'<a href="(?!#cb\d)([^"]*)"[^>]*>(.*?)</a>', link, body, flags=re.DOTALL)


def _with_sections(body: str) -> str:
    """A long page gets a folded list of its sections, under its title."""
    headings = re.findall(r'<h2 id="([^"]+)">(.*?)</h2>', body, flags=re.DOTALL)
    if len(headings) < 5:
        return body
    items = "".join(f'<li><a href="#{anchor}">{text}</a></li>' for anchor, text in headings)
    sections = f'<details class="sections"><summary>On this page</summary><ul>{items}</ul></details>'
    return body.replace("</h1>", f"</h1>\n{sections}", 1)


def _link(chapter: _Chapter, text: str = "{}", relation: str = "") -> str:
    rel = relation and f' rel="{relation}"'
    return f'<a href="{quote(chapter.page)}"{rel}>{text.format(escape(chapter.title))}</a>'


def _contents(chapters: Sequence[_Chapter]) -> str:
    parts = (
        f"<h3>{part}</h3><ul>{''.join(f'<li>{_link(chapter)}</li>' for chapter in members)}</ul>"
        for part, members in groupby(chapters[1:], lambda chapter: chapter.part)
    )
    return f'<nav><h2 id="book-contents">Contents</h2>{"".join(parts)}</nav>\n'


def _turn(chapters: Sequence[_Chapter], index: int) -> str:
    before = _link(chapters[index - 1], "← {}", "prev") if index else "<span></span>"
    after = _link(chapters[index + 1], "{} →", "next") if index + 1 < len(chapters) else "<span></span>"
    return f'<nav class="turn">{before}<a href="index.html#book-contents">Contents</a>{after}</nav>'
