"""A notebook as slides, in one HTML file that needs no network."""

import re
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from wearbook._publishing.formats.html import notebook_body, whole_page
from wearbook._publishing.formats.pandoc import fenced
from wearbook._publishing.solutions import FOLD, folded, read_notebook
from wearbook._publishing.storage import replace_files

_BUTTONS = "<nav><button>← Back</button> <output></output> <button>Next →</button></nav>"


def write_slides(path: Path, out: Path) -> Path:
    """Each cell's slide type, as JupyterLab sets it, says where a slide begins. A slide that is too long scrolls."""
    cells: list[NotebookNode] = []
    for cell in folded(read_notebook(path)).cells:
        kind = cell.metadata.get("slideshow", {}).get("slide_type", "-")
        if kind in ("skip", "notes"):
            continue
        if kind in ("slide", "subslide") and cells:
            cells.append(new_markdown_cell("wearbook:slide"))
        if cell.cell_type == "code" and not cell.metadata.get("jupyter", {}).get("source_hidden"):
            cells.append(new_markdown_cell(fenced(cell.source, "python")))
        # Pandoc shows all HTML as text, so a folded solution passes through it as three marks.
        text = FOLD.sub(r"wearbook:fold\n\n\1\n\n\2\n\nwearbook:end", cell.source)
        cells.append(NotebookNode(cell, source=re.sub(r"<!-- (output|end) -->", "", text)))
    body = notebook_body(NotebookNode(cells=cells))
    body = re.sub(r"<p>wearbook:fold</p>\s*<p>(.*?)</p>", r"<details><summary>\1</summary>", body)
    body = re.sub(r'<a href="(?!https?:)[^"]*">(.*?)</a>', r"\1", body)  # other notebooks are not beside the slides
    parts = body.replace("<p>wearbook:end</p>", "</details>").split("<p>wearbook:slide</p>")
    sections = "".join(f"<section>{part}</section>" for part in parts)
    style, script = (Path(__file__).with_suffix(suffix).read_text("utf-8") for suffix in (".css", ".js"))
    page = whole_page(path.stem, sections + _BUTTONS, style, script)
    replace_files(out, {f"{path.stem}.html": page.encode()})
    return out / f"{path.stem}.html"
