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
from wearbook.models._compound import COMPOUNDS

_FURTHER = ("threshold", "second_shape", "second_scale", "second_share")


def _conditions(value: Any) -> dict[str, str]:
    if not isinstance(value := mapping_in(value) if isinstance(value, str) else value, dict):
        raise ValueError("name each factor and its value, as in {temperature: 170, supplier: B}")
    return {one_text(name): one_text(each) for name, each in value.items()}


class Age(Planned):
    """The textbook policies: replace by age, by the calendar, or repair minimally in between."""

    STANDS_IN_FOR: ClassVar = {
        "lives": ("shape", "scale", *_FURTHER),
        "events": ("shape", "scale", *_FURTHER, "age_kept"),
    }
    MAY_BE_KNOWN: ClassVar = (("lives", "shape"), ("events", "age_kept"))
    CHOSEN_BY_DATA: ClassVar = ("distribution",)

    policy: Annotated[Literal["age", "block", "minimal_repair", "imperfect_repair"], CHOICE] = described(
        "Which policy: age, block, minimal_repair or imperfect_repair", "", "age"
    )
    distribution: LawOfLife = described(
        "Law of life; weibull, exponential, lognormal, gamma, gompertz, weibull3, mixture, competing, or with lives "
        "best. If it is left out and a table rejects the Weibull, a law that fits is taken",
        "",
        "weibull",
    )
    compare_distributions: bool | None = described(
        "True lets the intervals allow for other distributions, if the table itself would choose `distribution`. "
        "It is true when `distribution` is left out"
    )
    shape: Positive | None = described(
        "Shape of the law of life, as in scipy.stats; none for exponential. With lives, only the scale is then fitted"
    )
    scale: Positive | None = described("Scale of the law of life, as in scipy.stats", "time")
    threshold: NonNegative | None = described("Age before which no part fails (weibull3)", "time")
    second_shape: Positive | None = described("Shape of the second Weibull (mixture, competing)")
    second_scale: Positive | None = described("Scale of the second Weibull (mixture, competing)", "time")
    second_share: OpenProbability | None = described("Share of the parts that follow it (mixture)", "probability")
    age_kept: Annotated[float, Field(ge=0, le=1), NUMBER] | None = described(
        "Share of a unit's age that a repair leaves; 0 is as good as new, and 1 is minimal repair (imperfect_repair)"
    )
    preventive_cost: Positive = described("One planned replacement", "money", ...)
    failure_cost: NonNegative = described("Whole cost of one failure or repair", "money", ...)
    discount_rate: NonNegative = described("Continuous discount rate", "1/time", 0.0)
    current_replace_at: Positive | None = described(
        "Age at which parts are replaced today; without it, a log's planned jobs show today's practice", "time"
    )
    lives: FileName | None = described("Table of lives, in place of shape and scale")
    events: FileName | None = described(
        "Table of repairs, in place of shape and scale (minimal_repair, imperfect_repair)"
    )
    factors: Annotated[list[str], BeforeValidator(texts_in)] | None = described(
        "Columns of `lives` that stretch or shorten life, as in [temperature, supplier]"
    )
    conditions: Annotated[dict[str, str], BeforeValidator(_conditions)] | None = described(
        "Values of the factors at which to advise; by default the median, or the commonest level"
    )
    reliability_at: Ages | None = described(RELIABILITY_AT, "time")

    _watched: float | None = None  # the greatest age in `events`, once they are read

    @property
    def repairs(self) -> bool:
        """Whether a failure is repaired, and gets no new part."""
        return self.policy.endswith("_repair")

    def _check_factors(self) -> None:
        if unknown := sorted(set(self.conditions or ()) - set(self.factors or ())):
            raise ValueError(f"`conditions` names {unknown[0]!r}, which is not in `factors`: add it there, spelt alike")
        if self.factors:
            if self.events:
                raise ValueError("`factors` need `lives`, and cannot be used with `events`: pick a group with `where`")
            self._need("lives", reason="for `factors`")
            self._forbid("shape", reason="is fitted together with `factors`")
            if self.distribution not in ("weibull", "lognormal", "best") or self.policy == "imperfect_repair":
                raise ValueError("`factors` need a weibull or lognormal `distribution`, and no imperfect repair")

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
            raise ValueError("`policy: imperfect_repair` needs a Weibull: leave `distribution` out")
        else:
            self._need("age_kept", reason="for `policy: imperfect_repair`")
        if self.distribution == "best":
            self._need("lives", reason="for `distribution: best`")
        if self.distribution == "exponential":
            self._forbid("shape", reason="has no meaning for the exponential law")
            self._need("scale")
        else:
            self._need("shape", "scale")
        further = COMPOUNDS.get(self.distribution, ())
        foreign = [key for key in _FURTHER if key not in further]
        self._forbid(*foreign, reason=f"is no part of the {self.distribution} law")
        self._need(*further, reason=f"for `distribution: {self.distribution}`")
        if self.lives and (further or self.distribution == "best"):
            self._forbid("shape", reason=f"is fitted with `distribution: {self.distribution}`")
        fits_repairs = self.repairs and self.distribution in ("weibull", "competing")
        if self.events is not None and not fits_repairs:
            remedy = "leave `distribution` out" if self.repairs else "set `policy: minimal_repair`"
            raise ValueError(f"`events` is a log of repairs, and fits a power-law process: {remedy}")
        return self
