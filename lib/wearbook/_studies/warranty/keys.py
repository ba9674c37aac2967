"""The keys of a warranty study."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from wearbook._studies.common.keys import (
    CHOICE,
    Count,
    Exponent,
    FileName,
    NonNegative,
    Positive,
    Probability,
    Study,
    described,
)


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return re.split(r";\s*|,\s+", value.strip("[] "))
    return list(value) if isinstance(value, list | tuple | np.ndarray) else [value]


class Warranty(Study):
    """How reliable a product under warranty should be."""

    ASKED_WITH: ClassVar = {
        "quotes": ("repair_cost", "beta"),
        "returns": ("warranty_term", "build_cost", "alpha", "repair_cost", "beta", "gamma"),
    }
    STANDS_IN_FOR: ClassVar = {"quotes": ("build_cost", "alpha", "gamma"), "returns": ("current_reliability",)}

    remedy: Annotated[Literal["repair", "replace"], CHOICE] = described(
        "Remedy for a claim: repair or replace", "", ...
    )
    build_cost: Positive | None = described("a: cost of building one unit that never fails", "money")
    batch_size: Count = described("N₁: units sold", "units", 1)
    min_reliability: Probability = described("Lowest allowed reliability over the warranty term", "probability", ...)
    max_reliability: Probability = described("Highest reliability that can be built", "probability", 1.0)
    alpha: Exponent | None = described("Exponent α of the build cost a·p^α (repair)")
    repair_cost: Positive | None = described("b in the service cost b/p^β for each unit sold (repair)", "money")
    beta: Exponent | None = described("Exponent β of the service cost b/p^β (repair)")
    gamma: Exponent | None = described("Exponent γ of the build cost a·p^γ (replace)")
    claim_cost: NonNegative = described("s: cost of handling and goodwill for each claim (replace)", "money", 0.0)
    warranty_term: Positive | None = described("Length of the warranty", "time")
    other_terms: Annotated[list[Positive], Field(max_length=100), BeforeValidator(_listed)] | None = described(
        "Other warranty lengths for which to report the reliability, as in [3, 5]", "time"
    )
    current_reliability: Probability | None = described("Today's reliability over the warranty term", "probability")
    quotes: FileName | None = described("Table of build costs, in place of build_cost and alpha or gamma")
    returns: FileName | None = described("Table of returns, in place of current_reliability; adds a claims forecast")
    return_ages: Annotated[Literal["interval", "exact"], CHOICE] = described(
        "When a returned unit failed: since the previous age (interval), or at the listed age (exact)", "", "interval"
    )
    cost_per_claim: NonNegative | None = described("Total cost of one claim, for the warranty reserve", "money")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.remedy == "repair":
            self._forbid("gamma", "claim_cost", reason="belongs to `remedy: replace`, not to repair")
            self._need("build_cost", "alpha", "repair_cost", "beta", reason="for `remedy: repair`")
        else:
            self._forbid("alpha", "beta", "repair_cost", reason="belongs to `remedy: repair`, not to replace")
            self._need("build_cost", "gamma", reason="for `remedy: replace`")
        for key in ("other_terms", "returns"):
            if self.gives(key):
                self._need("warranty_term", reason=f"for `{key}`")
        if self.returns is None:
            self._forbid("return_ages", "cost_per_claim", reason="is used only with a `returns` table")
        if self.min_reliability > self.max_reliability:
            raise ValueError("`min_reliability` is above `max_reliability`: swap or correct them")
        return self
