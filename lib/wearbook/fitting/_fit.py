"""What every fit hands to the models and to the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Resampler = Callable[[np.random.Generator, int], list[dict[str, Any]]]


@dataclass(frozen=True)
class Fit:
    """Model parameters estimated from one table. All text is plain, never Markdown."""

    parameters: Mapping[str, Any]  # under the study keys that the table stands in for
    description: str  # what was fitted, how and how well, for a manager
    statistics: Mapping[str, Any] = field(default_factory=dict)  # further JSON for the result's `fit`
    warnings: Sequence[str] = ()
    resample: Resampler | None = None  # that many other parameter sets that the data could have given
    resampling: str = ""  # a sentence that says how
    observed_up_to: float | None = None  # the greatest age in the data
    exhibits: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)  # caption -> table rows
    detail: Any = None  # what this kind's figures need
