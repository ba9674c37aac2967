"""Store the outputs of a clean run in notebooks: `python tools/refresh_notebooks.py NOTEBOOK...`."""

import sys
from pathlib import Path

import nbformat

from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.solutions import folded, unfolded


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
