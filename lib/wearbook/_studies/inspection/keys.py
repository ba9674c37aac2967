"""The keys of an inspection study."""

from typing import ClassVar, Self

from pydantic import model_validator

from wearbook._studies.common.keys import (
    RELIABILITY_AT,
    Ages,
    Exponent,
    FileName,
    Label,
    LawOfLife,
    NonNegative,
    Number,
    OpenProbability,
    Planned,
    Positive,
    Probability,
    described,
)


class Inspection(Planned):
    """How often to inspect a machine for a hidden failure, and at what reading to service it."""

    STANDS_IN_FOR: ClassVar = {"lives": ("failure_rate",)}

    failure_rate: Positive | None = described("λ: constant failure rate", "1/time")
    overhaul_cost: NonNegative = described("a₁: cost of an overhaul or replacement after a failure", "money", ...)
    downtime_cost: NonNegative = described("a₂: loss while the machine is down", "money/time", ...)
    diagnosis_cost: NonNegative = described("a₃: cost of one inspection", "money", ...)
    service_cost: NonNegative = described("a₄: cost of one service", "money", ...)
    diagnosis_time: NonNegative = described("T_д: downtime for one inspection", "time", ...)
    service_time: NonNegative = described("T_ТО: downtime for one service", "time", ...)
    downtime_fraction: Probability = described("k: share of an interval lost after a failure, in the paper", "", 0.5)
    max_failure_probability: OpenProbability | None = described(
        "Highest allowed chance of failure in one interval", "probability"
    )
    current_interval: Positive | None = described("Time between inspections today", "time")
    critical_value: Number | None = described(
        "η_кр: reading at which the machine fails; gives the tolerance", "reading"
    )
    wear_exponent: Exponent = described("Exponent α of the wear curve η(t) = a·t^α + b", "", 1.0)
    run_in: Number = described("b: reading after running in", "reading", 0.0)
    reading_unit: Label | None = described("Unit of the readings")
    lives: FileName | None = described("Table of lives, in place of failure_rate")
    reliability_at: Ages | None = described(RELIABILITY_AT, "time")
    distribution: LawOfLife | None = described(
        "Lifetime distribution, as in the age model; if left out, the failure rate is constant unless `lives` reject it"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._need("failure_rate")
        if self.lives is None:
            self._forbid("distribution", reason="is used only with a `lives` table")
        if self.critical_value is None:
            self._forbid("wear_exponent", "run_in", reason="is used only with `critical_value`")
        elif self.critical_value <= self.run_in:
            raise ValueError("`critical_value` must be above `run_in`: correct one of them")
        if self.diagnosis_cost + self.downtime_cost * self.diagnosis_time == 0:
            raise ValueError(
                "an inspection costs nothing, so there is no best interval: "
                "give `diagnosis_cost` or `diagnosis_time` its real value"
            )
        return self
