"""Plain text -> Markdown that JupyterLab and pandoc both show as that text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from wearbook._text.words import shown

Rows = Sequence[Mapping[str, Any]]  # each maps a column's heading to a text or a number


class Heading(NamedTuple):
    text: str


class Exhibit(NamedTuple):
    rows: Rows
    caption: str = ""


Block = str | Heading | Exhibit  # a piece of a report; text is one paragraph

# Backslashes will not do: JupyterLab reads \( and \[ as mathematics.
_MARKUP = re.compile(r"""[\\`*{}\[\]<>#$&|~^@!"]|(?<![^\W_])_|_(?![^\W_])|^[-+:(%=]|:(?=\S)|(?<=-)-""")
_LIST_MARK = re.compile(r"^(\w|\d+)([.)])(?= |$)")
_FIGURE = re.compile(r"now|never|(over |under )?−?\d[\d.\xa0]*(%| to [\d.\xa0∞]+)?")


def escape(text: str) -> str:
    text = _MARKUP.sub(lambda match: f"&#{ord(match[0])};", re.sub(r"[\x00-\x20]+", " ", text).strip(" "))
    return _LIST_MARK.sub(lambda match: f"{match[1]}&#{ord(match[2])};", text)


def sentence(text: str) -> str:
    """As `escape`, but a `study_key` in backticks is shown as code."""
    return re.sub(r"&#96;((?:[a-z_]|: )+)&#96;", r"`\1`", escape(text))


def warning(text: str) -> str:
    return f"> **Warning.** {sentence(text)}"


def table(rows: Rows) -> str:
    """A pipe table. Columns of numbers are set right, and long lines share the width by content."""
    headers = list(rows[0])
    cells = [[shown(row[header]) for header in headers] for row in rows]
    rules = []
    for index, header in enumerate(headers):
        longest = max(len(line[index]) for line in cells)
        width = min(max(longest, *map(len, header.split() or [""]), min(len(header), 16)), 34) + 5
        figures = index > 0 and all(_FIGURE.fullmatch(line[index]) for line in cells if line[index])
        numeric = figures or (any(isinstance(row[header], int | float) for row in rows) and longest < 16)
        rules.append("-" * width + ":" if numeric else ":" + "-" * width)
    lines = [[*map(escape, headers)], rules, *([*map(sentence, line)] for line in cells)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def exhibit(headings: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> Exhibit:
    return Exhibit([dict(zip(headings, row, strict=True)) for row in rows], caption)
