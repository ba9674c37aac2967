"""papermill, on a kernel client that we keep. Its own engine opens new channels for every notebook and leaks them."""

import logging
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager
from papermill.execute import remove_error_markers
from papermill.parameterize import parameterize_notebook

from wearbook._publishing.solutions import read_notebook

_QUIET = logging.getLogger(__package__)
# papermill warns of a template that has no cell of parameters, and then puts them first, which does as well.
logging.getLogger("papermill").addHandler(logging.NullHandler())


def execute(path: Path, parameters: dict[str, Any], manager: Any, client: Any, timeout: int) -> NotebookNode:
    """The notebook as far as it ran, with nothing in it that depends on the clock or on this machine's paths."""
    notebook = remove_error_markers(read_notebook(path))
    # papermill's own reader would add these, but it fails on the byte order mark that some Windows editors save.
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    if parameters:
        notebook = parameterize_notebook(notebook, parameters, kernel_name="python3", language="python")
    progress = NotebookExecutionManager(notebook, progress_bar=False)
    progress.notebook_start()  # clears the stored outputs
    # Output gets as long as a cell does: the usual 4 seconds run out on a busy machine.
    waits = dict.fromkeys(("timeout", "iopub_timeout"), timeout)
    runner = PapermillNotebookClient(progress, manager, record_timing=False, log=_QUIET, **waits)
    runner.kc = client
    notebook = runner.execute()
    notebook.metadata.pop("papermill")
    if parameters:
        notebook.metadata["papermill"] = {"parameters": parameters}
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if "injected-parameters" in cell.metadata.tags:
            cell.id = "injected-parameters"
        if not cell.metadata.tags:
            cell.metadata.pop("tags")
    return notebook
