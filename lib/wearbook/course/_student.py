"""A lesson as it is handed out."""

from copy import deepcopy

from nbformat import NotebookNode


def student_copy(notebook: NotebookNode) -> NotebookNode:
    """The lesson without its `solution` cells, and without outputs, which would spoil every prediction."""
    copy = deepcopy(notebook)
    copy.cells = [cell for cell in copy.cells if "solution" not in cell.metadata.get("tags", ())]
    copy.metadata.pop("widgets", None)
    for cell in copy.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return copy
