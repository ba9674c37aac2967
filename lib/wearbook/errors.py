"""The one exception that callers need to catch."""


class InputError(ValueError):
    """Bad input. The message names the key or row at fault, and the remedy."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback through our internals.
        return [f"InputError: {self}"]
