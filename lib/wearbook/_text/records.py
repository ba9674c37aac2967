"""Values as read-only JSON."""

import math
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from wearbook.errors import InputError


class Record(dict[str, Any]):
    """A read-only dict whose keys are also attributes."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(f"no key {key!r}; there are: {', '.join(self)}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.items()),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result is frozen; use to_dict() for a copy that can be changed")

    __setitem__ = __delitem__ = __setattr__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


class _CallableKeys(Record):
    def __call__(self) -> list[str]:
        return vars(self)["beside"]


class _WithKeys(Record):
    """`read_as.keys` is a record. It hides the method that every mapping has, so it serves as that method too."""

    @property
    def keys(self) -> _CallableKeys:  # type: ignore[override]
        vars(keys := _CallableKeys(self["keys"]))["beside"] = list(self)
        return keys


def frozen(value: Any, key: str = "") -> Any:
    """Strict JSON types, read-only. Infinity, which means "never", becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        kind = _WithKeys if isinstance(value.get("keys"), Mapping) else Record
        return kind({name: frozen(item, name) for name, item in value.items()})
    if isinstance(value, list | tuple):
        return tuple(frozen(item, key) for item in value)
    if isinstance(value, float) and math.isnan(value):
        raise InputError(
            f"`{key}` cannot be computed, because some inputs are too large or too small: check the study's units"
        )
    return None if isinstance(value, float) and math.isinf(value) else value
