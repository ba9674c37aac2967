"""papermill, on a kernel client that we keep. Its own engine opens new channels for every notebook and leaks them."""

import logging
from contextlib import suppress
from typing import Any

import papermill
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines
from papermill.exceptions import PapermillExecutionError

_QUIET = logging.getLogger(__package__)
# papermill warns of parameters that a template does not list; ours are checked before they get there.
logging.getLogger("papermill").addHandler(logging.NullHandler())


class _WarmEngine(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        # Output gets as long as a cell does: the usual 4 seconds run out on a busy machine.
        waits = dict.fromkeys(("timeout", "iopub_timeout"), options["timeout"])
        runner = PapermillNotebookClient(nb_man, options["manager"], record_timing=False, log=_QUIET, **waits)
        runner.kc = options["client"]
        notebook = runner.execute()
        # papermill goes on to put cells of its own into a notebook that has an error.
        options["executed"].append(NotebookNode(notebook, cells=list(notebook.cells)))


papermill_engines.register("wearbook", _WarmEngine)


def execute(
    template: NotebookNode, parameters: dict[str, Any], manager: Any, client: Any, timeout: int
) -> NotebookNode:
    """The notebook as far as it ran, with nothing in it that depends on the clock or on this machine's paths."""
    executed: list[NotebookNode] = []
    with suppress(PapermillExecutionError):  # the error is in the notebook's outputs
        papermill.execute_notebook(
            template,
            None,
            parameters,
            engine_name="wearbook",
            kernel_name="python3",
            language="python",
            progress_bar=False,
            manager=manager,
            client=client,
            timeout=timeout,
            executed=executed,
        )
    notebook = executed[0]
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
