"""What `solve` returns: the answer and its sentences, frozen."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from wearbook._evidence.backtest import Backtest
from wearbook._studies.common.answer import AnyAnswer
from wearbook._studies.common.plan import Plan
from wearbook._text import markdown
from wearbook._text.records import Record
from wearbook._text.words import Units

FORMAT = 1
RESULT_TYPE = "application/vnd.wearbook.result+json"  # the MIME type of a result in a notebook's outputs


@dataclass(frozen=True, repr=False)
class Result:
    """The read-only answer that `solve` returns. The manual's page Results explains every field.

    `result.recommended.cost_rate` and `result["recommended"]["cost_rate"]` both work.
    """

    format: int
    model: str
    name: str
    summary: str
    inputs: Record
    paper: Record
    recommended: Record
    warnings: tuple[str, ...]
    fit: Record | None
    uncertainty: Record | None
    provenance: Record
    _answer: AnyAnswer = field(compare=False)  # not stored; see `Question.answer_in`
    plan: Record | None = None
    _plan: Plan | None = field(default=None, compare=False)  # with every unit
    read_as: Record | None = None
    current: Record | None = None
    backtest: Record | None = None
    _backtest: Backtest | None = field(default=None, compare=False)

    @property
    def units(self) -> Units:
        """The study's units, which format a number: ``result.units.time(604)`` gives "604 h"."""
        return Units.of(self.inputs)

    def to_json(self) -> str:
        """Return the text of ``result.json``."""
        stored = {item.name: getattr(self, item.name) for item in fields(self) if item.compare}
        return as_json({key: value for key, value in stored.items() if value is not None})

    def to_dict(self) -> dict[str, Any]:
        """Return a copy as plain dicts and lists, which you can change."""
        return json.loads(self.to_json())

    def __getitem__(self, key: str) -> Any:
        if key not in {item.name for item in fields(self) if item.compare}:
            raise KeyError(key)
        return getattr(self, key)

    def __repr__(self) -> str:
        return f"<Result of {self.name!r}: {self.summary}>"

    def _repr_markdown_(self) -> str:
        keys = dict.fromkeys([*self.recommended, *self.paper])
        rows = [
            {"Key": key, "Paper": self.paper.get(key, ""), "Recommended": self.recommended.get(key, "")}
            for key in keys
            if not isinstance(self.recommended.get(key, self.paper.get(key)), dict | tuple)
        ]
        opening = f"**{markdown.escape(self.name)}** — {markdown.escape(self.summary)}"
        return "\n\n".join([opening, *map(markdown.warning, self.warnings), markdown.table(rows)])


def as_json(stored: Mapping[str, Any]) -> str:
    return json.dumps(stored, indent=2, ensure_ascii=False, allow_nan=False)
