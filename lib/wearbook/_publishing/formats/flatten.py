"""An executed notebook -> the Markdown and the pictures that pandoc is given."""

import re
import tempfile
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from wearbook._text.markdown import escape

PICTURES = {"png": "image/png", "jpg": "image/jpeg", "gif": "image/gif", "svg": "image/svg+xml"}


class Flat(NamedTuple):
    markdown: str
    pictures: dict[str, bytes]  # under the names that the Markdown uses


def flatten(notebook: Any, show_code: bool) -> Flat:
    """Cells tagged `hide` are left out, and runs of `solution` cells are folded, as is code that JupyterLab folds."""
    pictures: dict[str, bytes] = {}
    blocks = []
    cells = [cell for cell in notebook.cells if not _tagged(cell, "hide")]
    for folded, run in groupby(cells, lambda cell: _tagged(cell, "solution")):
        parts = [part for cell in run for part in _cell(cell, show_code, pictures)]
        blocks += _folded("Solution", parts) if folded else parts
    return Flat("\n\n".join(blocks), pictures)


def _cell(cell: Any, show_code: bool, pictures: dict[str, bytes]) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield _numbered(_attached(cell, pictures))
    elif cell.cell_type == "code":
        if show_code and cell.source.strip():
            code = [_fenced(cell.source, "python")]
            hidden = cell.metadata.get("jupyter", {}).get("source_hidden") and not _tagged(cell, "solution")
            yield from _folded("Code", code) if hidden else code
        # A library's chatter on standard error can name this machine's paths, and is not for a reader.
        outputs = (output for output in cell.outputs if "data" in output or output.get("name") == "stdout")
        for printed, run in groupby(outputs, lambda output: "text" in output):
            if printed:
                yield _fenced("".join(output.text for output in run), "output")
            else:
                yield from (_shown(output, pictures) for output in run)


def _attached(cell: Any, pictures: dict[str, bytes]) -> str:
    """A Markdown cell, with the pictures that were pasted into it."""
    source = cell.source
    for key, data in cell.get("attachments", {}).items():
        for suffix, kind in PICTURES.items():
            if kind in data:
                name, content = f"figure-{len(pictures) + 1}.{suffix}", data[kind]
                pictures[name] = content.encode() if content.lstrip().startswith("<") else b64decode(content)
                source = re.sub(rf"attachment:(?:{re.escape(key)}|{re.escape(quote(key))})(?=[\s)>]|$)", name, source)
    return source


def _shown(output: Any, pictures: dict[str, bytes]) -> str:
    data = output.data
    if "image/png" in data:
        name = f"figure-{len(pictures) + 1}.png"
        pictures[name] = b64decode(data["image/png"])
        return f"![{escape(output.metadata.get('caption', 'Figure'))}]({name})"
    if "text/markdown" in data:
        return _numbered(data["text/markdown"])
    if "text/latex" in data:
        formula = data["text/latex"].strip().strip("$").strip().removeprefix(r"\displaystyle")
        return f"$${formula}$$"
    if "application/vnd.jupyter.widget-view+json" in data:
        return ""  # sliders need a kernel
    return _fenced(data.get("text/plain", ""), "output")


def _numbered(markdown: str) -> str:
    r"""Pandoc drops \tag, and with it the paper's equation number."""
    return re.sub(r"\\tag\{([^{}]*)\}", r"\\qquad\\text{(\1)}", markdown)


def _fenced(text: str, language: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"


def _tagged(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def _folded(label: str, blocks: list[str]) -> list[str]:
    opening = f'<details class="{label.lower()}"><summary>{label}</summary>'
    return [_fenced(opening, "{=html}"), *blocks, _fenced("</details>", "{=html}")]


@contextmanager
def laid_out(notebook: Any) -> Iterator[tuple[str, Path]]:
    """The report's Markdown, and a folder that holds its pictures and nothing else."""
    markdown, pictures = flatten(notebook, show_code=False)
    with tempfile.TemporaryDirectory(prefix="wearbook-") as folder:
        for name, picture in pictures.items():
            Path(folder, name).write_bytes(picture)
        yield markdown, Path(folder)
