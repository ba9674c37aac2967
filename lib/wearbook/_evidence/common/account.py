"""What a report says about a fit."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wearbook._text.markdown import Rows

BY_WHOLE_UNITS = "The intervals come from a bootstrap: whole units are resampled, and the decision is made again."


class Account(NamedTuple):
    """All of it is plain text, never Markdown. A new line begins a paragraph."""

    description: str  # what was fitted, how and how well, for a manager
    resampling: str  # how the intervals were made
    warnings: Sequence[str]
    exhibits: Mapping[str, Rows] = {}  # tables, under their captions
