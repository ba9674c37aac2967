"""Store the outputs of a clean run in notebooks: `python tools/refresh_notebooks.py NOTEBOOK...`."""

import sys
from pathlib import Path

import nbformat

from wearbook._publishing.kernel.warm import Kernel


def refresh(path: Path) -> None:
    with Kernel() as kernel:
        notebook = kernel.run(path)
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
