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
    """How often to diagnose, and with what tolerance."""

    STANDS_IN_FOR: ClassVar = {"lives": ("failure_rate",)}

    failure_rate: Positive | None = described("λ: constant failure rate", "1/time")
    overhaul_cost: NonNegative = described("a₁: overhaul or replacement after a failure", "money", ...)
    downtime_cost: NonNegative = described("a₂: loss while the machine stands", "money/time", ...)
    diagnosis_cost: NonNegative = described("a₃: one diagnosis", "money", ...)
    service_cost: NonNegative = described("a₄: one service", "money", ...)
    diagnosis_time: NonNegative = described("T_д: stop for one diagnosis", "time", ...)
    service_time: NonNegative = described("T_ТО: stop for one service", "time", ...)
    downtime_fraction: Probability = described("k: the paper's share of an interval lost to a failure", "", 0.5)
    max_failure_probability: OpenProbability | None = described("Cap on failure within one interval", "probability")
    current_interval: Positive | None = described("Time between inspections today", "time")
    critical_value: Number | None = described("η_кр: reading at which the machine fails, for the tolerance", "reading")
    wear_exponent: Exponent = described("α of η(t) = a·t^α + b", "", 1.0)
    run_in: Number = described("b: reading after running in", "reading", 0.0)
    reading_unit: Label | None = described("Label for readings")
    lives: FileName | None = described("Table of lives, in place of failure_rate")
    reliability_at: Ages | None = described(RELIABILITY_AT, "time")
    distribution: LawOfLife | None = described(
        "Law to fit to lives; as for the age model. If it is left out, a constant rate unless the lives reject that"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._need("failure_rate")
        if self.lives is None:
            self._forbid("distribution", reason="counts only with a `lives` table")
        if self.critical_value is None:
            self._forbid("wear_exponent", "run_in", reason="counts only with `critical_value`")
        elif self.critical_value <= self.run_in:
            raise ValueError("`critical_value` must be above `run_in`: correct one of them")
        if self.diagnosis_cost + self.downtime_cost * self.diagnosis_time == 0:
            raise ValueError(
                "`diagnosis_cost` and the stop for a diagnosis cost nothing, so there is no interval to balance: "
                "give `diagnosis_cost` or `diagnosis_time` its real value"
            )
        return self
