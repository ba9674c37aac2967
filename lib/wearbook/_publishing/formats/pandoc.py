"""An executed notebook -> Markdown and pictures -> the pandoc that comes with the package."""

import re
import subprocess
import tempfile
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

from wearbook._text.markdown import escape
from wearbook.errors import NotebookError

PICTURES = {"png": "image/png", "jpg": "image/jpeg", "gif": "image/gif", "svg": "image/svg+xml"}
# Close to what JupyterLab reads. Raw HTML and TeX are shown as text, never passed on.
_OFF = (
    "raw_html raw_tex native_divs native_spans markdown_in_html_blocks smart implicit_figures citations "
    "yaml_metadata_block pandoc_title_block subscript superscript fancy_lists example_lists definition_lists "
    "simple_tables multiline_tables table_captions line_blocks inline_notes implicit_header_references"
)
_READER = "-".join(["markdown+lists_without_preceding_blankline+gfm_auto_identifiers", *_OFF.split()])


def flatten(notebook: Any) -> tuple[str, dict[str, bytes]]:
    """The Markdown, and the pictures under the names that it uses. Code and cells tagged `hide` are left out."""
    pictures: dict[str, bytes] = {}
    cells = [cell for cell in notebook.cells if "hide" not in cell.metadata.get("tags", ())]
    return "\n\n".join(part for cell in cells for part in _cell(cell, pictures)), pictures


def _cell(cell: Any, pictures: dict[str, bytes]) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield _numbered(_attached(cell, pictures))
    elif cell.cell_type == "code":
        # Standard error is left out: it can show this machine's paths, and is not meant for a reader.
        outputs = (output for output in cell.outputs if "data" in output or output.get("name") == "stdout")
        for printed, run in groupby(outputs, lambda output: "text" in output):
            if printed:
                yield fenced("".join(output.text for output in run))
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
    return fenced(data.get("text/plain", ""))


def _numbered(markdown: str) -> str:
    r"""Pandoc drops \tag, and with it the paper's equation number."""
    return re.sub(r"\\tag\{([^{}]*)\}", r"\\qquad\\text{(\1)}", markdown)


def fenced(text: str, language: str = "output") -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"


@contextmanager
def laid_out(notebook: Any) -> Iterator[tuple[str, Path]]:
    """The report's Markdown, and a folder that holds its pictures and nothing else."""
    markdown, pictures = flatten(notebook)
    with tempfile.TemporaryDirectory(prefix="wearbook-") as folder:
        for name, picture in pictures.items():
            Path(folder, name).write_bytes(picture)
        yield markdown, Path(folder)


@cache
def _program() -> str:
    # pypandoc's own search would prefer any newer pandoc on the machine, and costs several launches.
    spec = find_spec("pypandoc")
    files = Path(spec.origin or "").parent / "files" if spec else Path()
    return str(next((files / name for name in ("pandoc", "pandoc.exe") if (files / name).is_file()), "pandoc"))


def pandoc(markdown: str, *arguments: str, folder: Path | None = None) -> bytes:
    """Pandoc only warns of TeX that it cannot read, so a warning is an error here."""
    command = [_program(), f"--from={_READER}", "--fail-if-warnings", "--wrap=none", "--output=-", *arguments]
    done = subprocess.run(command, input=markdown.encode(), capture_output=True, cwd=folder, check=False)
    if done.returncode:
        raise NotebookError(f"pandoc could not render the notebook: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout
