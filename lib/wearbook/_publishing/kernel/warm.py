"""Run notebooks with papermill on a kernel of this environment, which stays warm from one to the next."""

import asyncio
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbformat import NotebookNode

from wearbook._publishing.kernel import CELL_TIMEOUT, fresh
from wearbook.errors import NotebookError

_NOTEBOOKS_PER_KERNEL = 200  # a new kernel now and then frees the memory that templates have used
_START_TIMEOUT = 120
_LOG = logging.getLogger(__package__)
_LOG.addHandler(logging.NullHandler())
_LOG.propagate = False


class Kernel(AbstractContextManager["Kernel"]):
    """`with Kernel() as kernel: kernel.run(path)`. It starts at once, so that it loads while the caller works."""

    def __init__(self) -> None:
        self._manager: Any = None
        self._client: Any = None
        self._start()

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(
        self,
        path: Path,
        parameters: Mapping[str, Any] | None = None,
        timeout: int = CELL_TIMEOUT,
        variables: Mapping[str, object] | None = None,
    ) -> NotebookNode:
        """The executed notebook. It runs in its folder, with `variables` set; each cell has `timeout` seconds."""
        from nbclient.exceptions import CellTimeoutError, DeadKernelError

        from wearbook._publishing.kernel.engine import execute

        if self._manager is None or self._runs >= _NOTEBOOKS_PER_KERNEL or not run_sync(self._manager.is_alive)():
            self.close()
            self._start()
        self._runs += 1
        try:
            run_sync(self._prepare)(path.parent.resolve(), dict(variables or {}))
            notebook = execute(path, dict(parameters or {}), self._manager, self._client, timeout)
            # Windows cannot delete the working folder of a running process.
            run_sync(self._do)(f"__import__('os').chdir({self._sockets.name!r})")
        except (CellTimeoutError, DeadKernelError, TimeoutError) as error:
            self.close()
            what = "died" if isinstance(error, DeadKernelError) else f"gave no answer in {timeout} seconds"
            raise NotebookError(f"{path.name}: the kernel {what}") from None
        for number, cell in enumerate(notebook.cells, 1):
            for output in cell.get("outputs", ()):
                if output.output_type == "error" and "raises-exception" not in cell.metadata.get("tags", ()):
                    raise NotebookError(f"{path.name}, cell {number}: {output.ename}: {output.evalue}", notebook)
        return notebook

    def close(self) -> None:
        manager, client, self._manager, self._client = self._manager, self._client, None, None
        if client is not None:
            client.stop_channels()
        if manager is not None:
            run_sync(manager.shutdown_kernel)(now=True)
            self._sockets.cleanup()

    def _start(self) -> None:
        self._runs, self._sockets = 0, tempfile.TemporaryDirectory(prefix="wearbook-")
        # With no directories to search, a user's own `python3` kernel cannot win over this environment.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), log=_LOG)
        manager.connection_file = str(Path(self._sockets.name, "kernel.json"))
        if sys.platform != "win32" and len(os.fsencode(self._sockets.name)) < 90:
            # Socket files in a private folder: kernels that start together cannot race for a port.
            manager.transport, manager.ip = "ipc", str(Path(self._sockets.name, "s"))
        # A user's IPython profile and Matplotlib backend must not change a report.
        environment = os.environ | {"IPYTHONDIR": self._sockets.name, "OPENBLAS_NUM_THREADS": "1"}
        environment.pop("MPLBACKEND", None)
        run_sync(manager.start_kernel)(
            extra_arguments=["--HistoryManager.enabled=False", "--InteractiveShellApp.ignore_cwd=True"],
            env=environment,
            cwd=self._sockets.name,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._manager = manager

    async def _prepare(self, folder: Path, variables: dict[str, object]) -> None:
        if self._client is None:
            self._client = self._manager.client()
            self._client.start_channels()
            self._client.allow_stdin = False
            try:
                await self._client.wait_for_ready(timeout=_START_TIMEOUT)
            except RuntimeError as error:
                raise NotebookError(f"the kernel did not start: {error}") from None
        pickled = Path(self._sockets.name, "variables.pickle")  # that folder is private
        pickled.write_bytes(pickle.dumps(variables))
        await self._do(f"from {fresh.__name__} import start_afresh; start_afresh({str(folder)!r}, {str(pickled)!r})")

    async def _do(self, code: str) -> None:
        reply = await asyncio.wait_for(self._client.execute(code, silent=True, reply=True), _START_TIMEOUT)
        if reply["content"]["status"] != "ok":
            raise NotebookError(f"the kernel could not be prepared: {reply['content'].get('evalue')}")
