"""The exceptions that callers need to catch."""

from typing import Any


class InputError(ValueError):
    """The input is wrong. The message names the key or row, and says how to correct it."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback through our internals.
        return [f"InputError: {self}"]


class NotebookError(RuntimeError):
    """A notebook failed, or could not be rendered.

    Parameters
    ----------
    message : str
        What went wrong.
    notebook : NotebookNode, optional
        The notebook as far as it ran. It is kept in the attribute ``notebook``.
    """

    def __init__(self, message: str, notebook: Any = None) -> None:
        super().__init__(message)
        self.notebook = notebook
