"""The keys of an age study."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wearbook._studies.common.keys import (
    CHOICE,
    NUMBER,
    RELIABILITY_AT,
    Ages,
    FileName,
    LawOfLife,
    NonNegative,
    OpenProbability,
    Planned,
    Positive,
    described,
)
from wearbook._tables.options import mapping_in, one_text, texts_in
from wearbook._text.words import listed, quoted
from wearbook.models._compound import COMPOUNDS, FURTHER


def _conditions(value: Any) -> dict[str, str]:
    if not isinstance(value := mapping_in(value) if isinstance(value, str) else value, dict):
        raise ValueError("name each factor and its value, as in {temperature: 170, supplier: B}")
    return {one_text(name): one_text(each) for name, each in value.items()}


class Age(Planned):
    """The textbook policies: replace a part at a set age or on set dates, or repair it until a set age."""

    STANDS_IN_FOR: ClassVar = {
        "lives": ("shape", "scale", *FURTHER),
        "events": ("shape", "scale", *FURTHER, "age_kept"),
    }
    MAY_BE_KNOWN: ClassVar = (("lives", "shape"), ("events", "age_kept"))
    CHOSEN_BY_DATA: ClassVar = ("distribution",)

    policy: Annotated[Literal["age", "block", "minimal_repair", "imperfect_repair"], CHOICE] = described(
        "Maintenance policy: age, block, minimal_repair or imperfect_repair", "", "age"
    )
    distribution: LawOfLife = described(
        "Lifetime distribution; weibull, exponential, lognormal, gamma, gompertz, weibull3, mixture or competing. With "
        "`lives`, best takes the best fit. If left out, the Weibull is used unless the table rejects it",
        "",
        "weibull",
    )
    compare_distributions: bool | None = described(
        "Whether the intervals also allow for other distributions; it has no effect if the data reject your "
        "`distribution`. True by default if `distribution` is left out"
    )
    shape: Positive | None = described(
        "Shape of the distribution, as in scipy.stats; not for exponential. If given with `lives`, it is not fitted"
    )
    scale: Positive | None = described("Scale of the distribution, as in scipy.stats", "time")
    threshold: NonNegative | None = described("Age before which no part fails (weibull3)", "time")
    second_shape: Positive | None = described("Shape of the second Weibull (mixture, competing)")
    second_scale: Positive | None = described("Scale of the second Weibull (mixture, competing)", "time")
    second_share: OpenProbability | None = described("Share of parts in the second Weibull (mixture)", "probability")
    age_kept: Annotated[float, Field(ge=0, le=1), NUMBER] | None = described(
        "Share of a unit's age that remains after a repair; 0 is as good as new, 1 is minimal repair (imperfect_repair)"
    )
    preventive_cost: Positive = described("Cost of one planned replacement or overhaul", "money", ...)
    failure_cost: NonNegative = described("Total cost of one failure or repair", "money", ...)
    discount_rate: NonNegative = described("Continuous discount rate", "1/time", 0.0)
    current_replace_at: Positive | None = described(
        "Age at which parts are replaced today; if left out, it is taken from the log's planned jobs", "time"
    )
    lives: FileName | None = described("Table of lives, in place of shape and scale")
    events: FileName | None = described(
        "Table of repairs, in place of shape and scale (minimal_repair, imperfect_repair)"
    )
    factors: Annotated[list[str], BeforeValidator(texts_in)] | None = described(
        "Columns of `lives` with operating conditions that affect life, as in [temperature, supplier]"
    )
    conditions: Annotated[dict[str, str], BeforeValidator(_conditions)] | None = described(
        "Values of the factors for which to give advice; by default the median, or the most common value"
    )
    reliability_at: Ages | None = described(RELIABILITY_AT, "time")

    _watched: float | None = None  # the greatest age in `events`, once they are read

    @property
    def repairs(self) -> bool:
        """Whether a failure is repaired, instead of getting a new part."""
        return self.policy.endswith("_repair")

    def _check_factors(self) -> None:
        if unknown := sorted(set(self.conditions or ()) - set(self.factors or ())):
            remedy = f"write one of {listed(map(quoted, self.factors))}" if self.factors else "add it to `factors`"
            raise ValueError(f"`conditions` names {quoted(unknown[0])}, which is not in `factors`: {remedy}")
        if self.factors:
            if self.events:
                raise ValueError("`factors` need `lives`, and cannot be used with `events`: use `where` instead")
            self._need("lives", reason="for `factors`")
            self._forbid("shape", reason="is fitted together with `factors`")
            if self.distribution not in ("weibull", "lognormal", "best") or self.policy == "imperfect_repair":
                raise ValueError("`factors` need a weibull or lognormal `distribution`, and not `imperfect_repair`")

    @property
    def implied(self) -> dict[str, object]:
        is_open = self.tables and self.compare_distributions is None and not self.gives("distribution")
        return {"compare_distributions": True} if is_open else {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("lives", "events")
        self._check_factors()
        if self.policy != "imperfect_repair":
            self._forbid("age_kept", reason="belongs to `policy: imperfect_repair`")
        elif self.distribution != "weibull":
            raise ValueError("`policy: imperfect_repair` needs a Weibull distribution: leave `distribution` out")
        else:
            self._need("age_kept", reason="for `policy: imperfect_repair`")
        if self.distribution == "best":
            self._need("lives", reason="for `distribution: best`")
        if self.distribution == "exponential":
            self._forbid("shape", reason="is not a parameter of the exponential distribution")
            self._need("scale")
        else:
            self._need("shape", "scale")
        further = COMPOUNDS.get(self.distribution, ())
        foreign = [key for key in FURTHER if key not in further]
        self._forbid(*foreign, reason=f"is not a parameter of the {self.distribution} distribution")
        self._need(*further, reason=f"for `distribution: {self.distribution}`")
        if self.lives and (further or self.distribution == "best"):
            self._forbid("shape", reason=f"is fitted with `distribution: {self.distribution}`")
        fits_repairs = self.repairs and self.distribution in ("weibull", "competing")
        if self.events is not None and not fits_repairs:
            remedy = "leave `distribution` out" if self.repairs else "set `policy: minimal_repair`"
            raise ValueError(f"`events` is a log of repairs, to which a power-law process is fitted: {remedy}")
        return self
