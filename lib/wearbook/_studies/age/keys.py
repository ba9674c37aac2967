"""The keys of an age study."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from wearbook._studies.common.keys import (
    CHOICE,
    FileName,
    LawOfLife,
    NonNegative,
    OpenProbability,
    Planned,
    Positive,
    described,
)
from wearbook.models._compound import COMPOUNDS

_FURTHER = ("threshold", "second_shape", "second_scale", "second_share")


class Age(Planned):
    """The textbook policies: replace by age, by the calendar, or repair minimally in between."""

    STANDS_IN_FOR: ClassVar = dict.fromkeys(("lives", "events"), ("shape", "scale", *_FURTHER))
    MAY_BE_KNOWN: ClassVar = (("lives", "shape"),)
    CHOSEN_BY_DATA: ClassVar = ("distribution",)

    policy: Annotated[Literal["age", "block", "minimal_repair"], CHOICE] = described(
        "Which policy: age, block or minimal_repair", "", "age"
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
    preventive_cost: Positive = described("One planned replacement", "money", ...)
    failure_cost: NonNegative = described("Whole cost of one failure or repair", "money", ...)
    discount_rate: NonNegative = described("Continuous discount rate", "1/time", 0.0)
    current_replace_at: Positive | None = described(
        "Age at which parts are replaced today; without it, a log's planned jobs show today's practice", "time"
    )
    lives: FileName | None = described("Table of lives, in place of shape and scale")
    events: FileName | None = described("Table of repairs, in place of shape and scale (minimal_repair)")

    _watched: float | None = None  # the greatest age in `events`, once they are read

    @property
    def implied(self) -> dict[str, object]:
        is_open = self.tables and self.compare_distributions is None and not self.gives("distribution")
        return {"compare_distributions": True} if is_open else {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("lives", "events")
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
        fits_repairs = self.policy == "minimal_repair" and self.distribution in ("weibull", "competing")
        if self.events is not None and not fits_repairs:
            remedy = "leave `distribution` out" if self.policy == "minimal_repair" else "set `policy: minimal_repair`"
            raise ValueError(f"`events` is a log of repairs, and fits a power-law process: {remedy}")
        return self
