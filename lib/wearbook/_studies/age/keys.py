"""The keys of an age study."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from wearbook._studies.common.keys import CHOICE, FileName, NonNegative, Positive, Study, described


class Age(Study):
    """The textbook policies: replace by age, by the calendar, or repair minimally in between."""

    STANDS_IN_FOR: ClassVar = {"lives": ("shape", "scale"), "events": ("shape", "scale")}

    policy: Annotated[Literal["age", "block", "minimal_repair"], CHOICE] = described(
        "Which policy: age, block or minimal_repair", "", "age"
    )
    distribution: Annotated[Literal["weibull", "exponential", "lognormal", "gamma", "gompertz", "best"], CHOICE] = (
        described("Law of life: weibull, exponential, lognormal, gamma, gompertz; or best, with lives", "", "weibull")
    )
    shape: Positive | None = described("Shape of the law of life, as in scipy.stats; none for exponential")
    scale: Positive | None = described("Scale of the law of life, as in scipy.stats", "time")
    preventive_cost: Positive = described("One planned replacement", "money", ...)
    failure_cost: NonNegative = described("Whole cost of one failure or repair", "money", ...)
    discount_rate: NonNegative = described("Continuous discount rate", "1/time", 0.0)
    lives: FileName | None = described("Table of lives, in place of shape and scale")
    events: FileName | None = described("Table of repairs, in place of shape and scale (minimal_repair)")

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
        if self.events is not None and (self.policy, self.distribution) != ("minimal_repair", "weibull"):
            raise ValueError(
                "`events` fits a power-law process: set `policy: minimal_repair` and leave `distribution` out"
            )
        return self
