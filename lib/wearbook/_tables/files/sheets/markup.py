"""What a sheet says of its cells besides their values."""

import re
from dataclasses import dataclass, field

from wearbook._tables.files.grid import Span

UNCALCULATED = "#UNCALCULATED!"


@dataclass
class Markup:
    """Rows and columns count from 0."""

    errors: list[tuple[int, int, str]] = field(default_factory=list)
    percentages: list[tuple[int, int]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)  # none if calamine knows them
    counts_from_1904: bool = False
    true_rows: list[int] | None = None  # the row that each one was, if empty ones were taken out


def shows_percent(number_format: str) -> bool:
    """Whether the format multiplies by 100, as a % in quotes does not."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format)
