"""Store the outputs of a clean run in notebooks: `python tools/refresh_notebooks.py NOTEBOOK...`."""

import re
import sys
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.solutions import FOLD, folded, is_solution

_CODE = re.compile(r"(?s)```python\n(.*?)\n```(?:\n\n<!-- output -->.*?<!-- end -->)?")


def unfolded(notebook: Any) -> Any:
    """With each solution as a heading and cells that can be run."""
    copy = deepcopy(notebook)
    copy.cells = [piece for cell in copy.cells for piece in _pieces(cell)]
    return copy


def _pieces(cell: Any) -> Iterator[Any]:
    if not (is_solution(cell) and (found := FOLD.fullmatch(cell.source))):
        yield cell
        return
    yield new_markdown_cell(f"#### {found[1]}", id=cell.id, metadata=cell.metadata | {"tags": ["solution", "hide"]})
    for place, text in enumerate(_CODE.split(found[2])):
        if text.strip():
            make = new_code_cell if place % 2 else new_markdown_cell
            yield make(text.strip("\n"), id=f"{cell.id[:50]}-{place}", metadata={"tags": ["solution"]})


def refresh(path: Path) -> None:
    # A solution's code is run in its place, beside the lesson so that it finds the same files.
    draft = path.with_name(f".{path.name}")
    nbformat.write(unfolded(nbformat.read(path, as_version=4)), draft)
    try:
        with Kernel() as kernel:
            notebook = folded(kernel.run(draft))
    finally:
        draft.unlink()
    for count, cell in enumerate((cell for cell in notebook.cells if cell.cell_type == "code"), 1):
        for numbered in (cell, *(output for output in cell.outputs if "execution_count" in output)):
            numbered.execution_count = count
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        # A stored slider has no kernel behind it, and would open as an error.
        if "outputs" in cell:
            widget = "application/vnd.jupyter.widget-view+json"
            cell.outputs = [output for output in cell.outputs if widget not in output.get("data", {})]
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        refresh(Path(argument))
