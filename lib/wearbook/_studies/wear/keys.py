"""The keys of a wear study."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from wearbook._studies.common.keys import (
    CHOICE,
    NUMBER,
    WHOLE,
    FileName,
    Label,
    NonNegative,
    Number,
    OpenProbability,
    Planned,
    Positive,
    described,
)


class Wear(Planned):
    """At what reading to replace a wearing part."""

    ASKED_WITH: ClassVar = {"readings": ("failure_limit", "inspection_cost")}
    STANDS_IN_FOR: ClassVar = {"readings": ("wear_exponent", "speed_mean", "speed_cv", "wear_variance")}

    failure_limit: Number = described("Y_n: reading at which the part fails; needed with readings", "reading", 1.0)
    initial_value: Number = described(
        "Y₀: reading when new; readings at time 0 set it if it is left out", "reading", 0.0
    )
    wear_law: Annotated[Literal["auto", "power", "curve", "gamma", "wiener"], CHOICE] = described(
        "Law of wear: power (the paper's), gamma or wiener; with readings also curve, or auto for the simplest that "
        "fits. Without readings, auto is power",
        "",
        "auto",
    )
    wear_variance: Positive | None = described(
        "Variance of a gamma or Wiener process for each unit of its mean wear", "reading"
    )
    wear_exponent: Annotated[float, Field(ge=0.1, le=10), NUMBER] | None = described(
        "a of Y = Y₀ + V·t^a, from 0.1 to 10"
    )
    speed_mean: Positive = described("Mean of the speed V", "reading/time^a", 1.0)
    speed_cv: Annotated[float, Field(ge=0.005, le=5), NUMBER] | None = described(
        "Standard deviation of V over its mean, from 0.005 to 5"
    )
    speed_law: Annotated[Literal["weibull", "gamma", "lognormal"], CHOICE] = described(
        "Law of V: weibull, gamma or lognormal; with readings, the likeliest if left out", "", "weibull"
    )
    replacement_cost: Positive = described("C_s: one replacement", "money", ...)
    failure_loss: NonNegative = described("C_пр: what a failure costs on top of the replacement", "money", ...)
    inspection_cost: NonNegative = described("C_k: one inspection", "money", 0.0)
    inspection_interval: Positive | None = described("τ: time between inspections; optimised if left out", "time")
    control_limit: Number | None = described("Y_д: reading at which to replace; optimised if left out", "reading")
    current_interval: Positive | None = described("Time between inspections today", "time")
    current_limit: Number | None = described("Reading at which parts are replaced today", "reading")
    reading_error: NonNegative = described(
        "Standard deviation of one reading; with readings, 0 has it estimated", "reading", 0.0
    )
    horizon: Positive | None = described("Span of the plan, and over which to count one machine's replacements", "time")
    runs: Annotated[int, Field(ge=100, le=10**8), WHOLE] = described(
        "Parts simulated for the paper's method, from 100 to 100 000 000", "parts", 100_000
    )
    paper_grid: bool = described("Add the paper's whole grid of best limits to the result and the report", "", False)
    machines_required: Annotated[int, Field(ge=1, le=10**6), WHOLE] | None = described(
        "Machines that must be up at once, to size a fleet", "machines"
    )
    confidence: OpenProbability = described(
        "Share of the time that this many must be up; also the chance that the plan's spares suffice",
        "probability",
        0.95,
    )
    failure_downtime: NonNegative | None = described("Stop after a failure", "time")
    preventive_downtime: NonNegative | None = described("Stop for a preventive replacement", "time")
    reading_unit: Label | None = described("Label for readings")
    readings: FileName | None = described("Table of wear paths, in place of wear_exponent, speed_mean and speed_cv")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.wear_law in ("gamma", "wiener"):
            self._need("wear_variance", reason=f"for `wear_law: {self.wear_law}`")
        else:
            self._forbid("wear_variance", reason="counts only with `wear_law: gamma` or `wear_law: wiener`")
            self._need("wear_exponent", "speed_cv")
        if self.wear_law == "curve":
            self._need("readings", reason="for `wear_law: curve`")
        if (self.current_interval is None) != (self.current_limit is None):
            missing = "current_limit" if self.current_limit is None else "current_interval"
            if (self.control_limit if self.current_limit is None else self.inspection_interval) is None:
                raise ValueError(f"`{missing}` is missing, and today's cost needs both an interval and a limit: add it")
        if self.readings is not None:
            self._need("failure_limit", reason="for `readings`")
        if any(map(self._changed, ("machines_required", "failure_downtime", "preventive_downtime"))):
            self._need("failure_downtime", "preventive_downtime", reason="for the availability")
        if self._changed("confidence") and not (self.horizon and self.readings):
            self._need("machines_required", reason="for `confidence`")
        return self
