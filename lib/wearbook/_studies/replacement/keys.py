"""The keys of a replacement study."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from wearbook._studies.common.keys import CHOICE, Count, Exponent, FileName, NonNegative, Planned, Positive, described


class Replacement(Planned):
    """At what age to replace an element that can also be repaired."""

    ASKED_WITH: ClassVar = dict.fromkeys(("events", "rates"), ("damage",))
    STANDS_IN_FOR: ClassVar = dict.fromkeys(("events", "rates"), ("base_rate", "wearout_start", "rate_growth"))

    CHOSEN_BY_DATA: ClassVar = ("process",)

    check_interval: Positive = described("T: time between checks; failures are found only at a check", "time", ...)
    new_cost: Positive = described("c: price of a new element", "money", ...)
    salvage_value: NonNegative = described("c_o: value of the removed element", "money", 0.0)
    labour_cost: NonNegative = described("c_р.з: labour cost of one replacement", "money", 0.0)
    repair_cost: NonNegative = described("c_p: mean cost of one repair", "money", ...)
    damage: NonNegative | None = described(
        "u: loss if the machine is needed while it is failed; or give machine_cost", "money"
    )
    machine_cost: NonNegative | None = described("Price of a stand-by machine, which sets u", "money")
    spare_machines: NonNegative = described("Stand-by machines kept for the fleet", "machines", 1.0)
    fleet_size: Count = described("N: number of machines with this element", "machines", 1)
    base_rate: NonNegative | None = described("ω₀: failure rate before wear-out", "1/time")
    wearout_start: NonNegative | None = described("t₀: age at which the rate starts to rise", "time")
    rate_growth: NonNegative | None = described("k in the failure rate ω(t) = ω₀ + k·(t − t₀)ⁿ", "1/time^(n+1)")
    rate_exponent: Exponent = described("Exponent n of the failure rate ω(t)", "", 1.0)
    current_replace_at: Positive | None = described(
        "Age at which elements are replaced today; if left out, it is taken from the log's planned jobs", "time"
    )
    events: FileName | None = described("Table of failures, in place of base_rate, wearout_start and rate_growth")
    process: Annotated[Literal["change_point", "power_law", "competing"], CHOICE] = described(
        "Form of the failure rate fitted to `events`; change_point (flat, then rising), power_law, or competing (the "
        "sum of two power laws). If left out, competing is used when the events reject change_point",
        "",
        "change_point",
    )
    rates: FileName | None = described("Table of ω(t), in place of base_rate, wearout_start and rate_growth")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("events", "rates")
        self._one_of("damage", "machine_cost")
        self._need("base_rate", "wearout_start", "rate_growth")
        if self.machine_cost is None:
            self._need("damage", reason="(or give `machine_cost` instead)")
            self._forbid("spare_machines", reason="is used only with `machine_cost`, not with `damage`")
        if self.rates is not None:
            self._forbid("rate_exponent", reason="is not used with a table of `rates`")
        if self.events is None:
            self._forbid("process", reason="is used only with an `events` table")
        if self.process == "power_law" and self.gives("rate_exponent"):
            raise ValueError("`rate_exponent` is fitted when `process` is power_law: remove it")
        if self.salvage_value >= self.new_cost + self.labour_cost:
            raise ValueError("`salvage_value` makes a replacement free: keep it below `new_cost` + `labour_cost`")
        return self
