"""The exceptions that callers need to catch."""

from typing import Any


class InputError(ValueError):
    """Bad input. The message names the key or row at fault, and the remedy."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback through our internals.
        return [f"InputError: {self}"]


class NotebookError(RuntimeError):
    """A notebook failed, or could not be rendered. `notebook` holds it as far as it ran, if it did."""

    def __init__(self, message: str, notebook: Any = None) -> None:
        super().__init__(message)
        self.notebook = notebook
