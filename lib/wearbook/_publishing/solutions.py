"""A lesson's solutions. Each is stored as one folded cell of text, which running the lesson cannot open."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_markdown_cell

from wearbook.errors import InputError

FOLD = re.compile(r"(?s)<details>\n<summary>(.*?)</summary>\n\n(.*)\n\n</details>")


def read_notebook(path: Path) -> Any:
    try:
        return nbformat.v4.upgrade(nbformat.reads(path.read_text("utf-8-sig"), as_version=4))
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path.name} cannot be read as a notebook: check its path, or restore the file") from None


def is_solution(cell: Any) -> bool:
    return "solution" in cell.metadata.get("tags", ())


def folded(notebook: Any) -> Any:
    """With each run of solution cells as one cell, which holds their code and outputs as text."""
    copy = deepcopy(notebook)
    cells: list[Any] = []
    for open_, group in groupby(copy.cells, lambda cell: is_solution(cell) and not FOLD.fullmatch(cell.source)):
        run = list(group)
        cells += [_fold(run)] if open_ else run
    copy.cells = cells
    return copy


def _joined(outputs: Iterable[Any]) -> Iterator[Any]:
    """A busy kernel may send one printed line in several pieces."""
    for is_printed, group in groupby(outputs, lambda output: "text" in output):
        run = list(group)
        yield from [{"text": "".join(each["text"] for each in run)}] if is_printed else run


def _fold(cells: list[Any]) -> Any:
    first, parts = cells[0], []
    pictures: dict[str, Any] = {}
    title = re.match(r"#+ (.*)", first.source) if first.cell_type == "markdown" else None
    for cell in cells[bool(title and "hide" in first.metadata["tags"]) :]:
        parts.append(f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        shown = []
        for output in _joined(cell.get("outputs", ())):
            data = output.get("data", {})
            text = output.get("text") or data.get("text/plain", "")
            if "image/png" in data:
                pictures[name := f"figure-{len(pictures) + 1}.png"] = {"image/png": data["image/png"]}
                shown.append(f"![{re.sub(r'[][<>]', '', text)}](attachment:{name})")
            else:
                shown.append(data.get("text/markdown") or data.get("text/latex") or f"```text\n{text.rstrip()}\n```")
        parts += ["<!-- output -->", *shown, "<!-- end -->"] if shown else []
    summary = f"<details>\n<summary>{title[1] if title else 'Solution'}</summary>"
    metadata = {key: value for key, value in first.metadata.items() if key == "slideshow"} | {"tags": ["solution"]}
    cell = new_markdown_cell("\n\n".join([summary, *parts, "</details>"]), metadata=metadata)
    cell.update({"id": first.get("id", cell.id)} | ({"attachments": pictures} if pictures else {}))
    return cell
