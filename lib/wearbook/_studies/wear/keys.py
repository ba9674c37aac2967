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
    initial_value: Number = described("Y₀: reading when new; if left out, from readings at time 0", "reading", 0.0)
    wear_law: Annotated[Literal["auto", "power", "curve", "gamma", "wiener"], CHOICE] = described(
        "Degradation model: power (the paper's), gamma or wiener; with `readings` also curve. auto takes the simplest "
        "model that fits the readings, or power if there are none",
        "",
        "auto",
    )
    wear_variance: Positive | None = described(
        "Variance of the wear divided by its mean, for a gamma or Wiener process", "reading"
    )
    wear_exponent: Annotated[float, Field(ge=0.1, le=10), NUMBER] | None = described(
        "Exponent a of the wear curve Y = Y₀ + V·t^a, from 0.1 to 10"
    )
    speed_mean: Positive = described("Mean of the wear speed V", "reading/time^a", 1.0)
    speed_cv: Annotated[float, Field(ge=0.005, le=5), NUMBER] | None = described(
        "Standard deviation of V divided by its mean, from 0.005 to 5"
    )
    speed_law: Annotated[Literal["weibull", "gamma", "lognormal"], CHOICE] = described(
        "Distribution of V: weibull, gamma or lognormal; if left out with `readings`, the best fit", "", "weibull"
    )
    replacement_cost: Positive = described("C_s: cost of one replacement", "money", ...)
    failure_loss: NonNegative = described("C_пр: extra cost of a failure, on top of the replacement", "money", ...)
    inspection_cost: NonNegative = described("C_k: cost of one inspection", "money", 0.0)
    inspection_interval: Positive | None = described("τ: time between inspections; optimised if left out", "time")
    control_limit: Number | None = described("Y_д: reading at which to replace; optimised if left out", "reading")
    current_interval: Positive | None = described("Time between inspections today", "time")
    current_limit: Number | None = described("Reading at which parts are replaced today", "reading")
    reading_error: NonNegative = described(
        "Standard deviation of one reading; with `readings`, 0 means that it is estimated", "reading", 0.0
    )
    horizon: Positive | None = described("Period of the plan, and of the count of one machine's replacements", "time")
    runs: Annotated[int, Field(ge=100, le=10**8), WHOLE] = described(
        "Parts simulated for the paper's method, from 100 to 100 000 000", "parts", 100_000
    )
    paper_grid: bool = described("Add the paper's whole grid of best limits to the result and the report", "", False)
    machines_required: Annotated[int, Field(ge=1, le=10**6), WHOLE] | None = described(
        "Machines that must be available at the same time; gives the fleet size", "machines"
    )
    confidence: OpenProbability = described(
        "Share of time with `machines_required` available; also the chance that spares are enough", "probability", 0.95
    )
    failure_downtime: NonNegative | None = described("Downtime after a failure", "time")
    preventive_downtime: NonNegative | None = described("Downtime for a planned replacement", "time")
    reading_unit: Label | None = described("Unit of the readings")
    readings: FileName | None = described("Table of wear readings, in place of wear_exponent, speed_mean and speed_cv")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.wear_law in ("gamma", "wiener"):
            self._need("wear_variance", reason=f"for `wear_law: {self.wear_law}`")
        else:
            self._forbid("wear_variance", reason="is used only with `wear_law: gamma` or `wear_law: wiener`")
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
