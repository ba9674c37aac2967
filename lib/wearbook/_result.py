"""The frozen answer to a study."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NoReturn

import numpy as np

from wearbook import _markdown
from wearbook._words import Units
from wearbook.errors import InputError
from wearbook.fitting._fit import Fit
from wearbook.inputs._table import Table

FORMAT = 1


class Record(dict[str, Any]):
    """A read-only dict whose keys are also attributes."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(f"no key {key!r}; there are: {', '.join(self)}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return Record, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result is frozen; use to_dict() for a copy that can be changed")

    __setitem__ = __delitem__ = __setattr__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def frozen(value: Any, key: str = "") -> Any:
    """Strict JSON types, read-only. Infinity, which means "never", becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return Record({name: frozen(item, name) for name, item in value.items()})
    if isinstance(value, list | tuple):
        return tuple(frozen(item, key) for item in value)
    if isinstance(value, float) and math.isnan(value):
        raise InputError(f"`{key}` cannot be computed from numbers this far apart: check the study's units")
    return None if isinstance(value, float) and math.isinf(value) else value


@dataclass(frozen=True, repr=False)
class Result:
    """What `solve` returns. `result.recommended.cost_rate` and `result["recommended"]["cost_rate"]` both work."""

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
    # What figures need beyond the stored result.
    _values: Mapping[str, Any] = field(compare=False)
    _tables: Mapping[str, Table] = field(compare=False)
    _fits: Mapping[str, Fit] = field(compare=False)

    @property
    def units(self) -> Units:
        """Writes a time, a cost or a reading with this study's labels."""
        return Units.of(self.inputs)

    def to_json(self) -> str:
        stored = {item.name: getattr(self, item.name) for item in fields(self) if item.compare}
        return self._json({key: value for key, value in stored.items() if value is not None})

    @staticmethod
    def _json(stored: Mapping[str, Any]) -> str:
        return json.dumps(stored, indent=2, ensure_ascii=False, allow_nan=False)

    def to_dict(self) -> dict[str, Any]:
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
        opening = f"**{_markdown.escape(self.name)}** — {_markdown.escape(self.summary)}"
        return "\n\n".join([opening, *map(_markdown.warning, self.warnings), _markdown.table(rows)])
