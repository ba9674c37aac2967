"""Every study key: its type, range, default, meaning and unit. The manual is generated from these."""

import math
import re
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from wearbook.inputs._numbers import read_number
from wearbook.inputs._options import TableOptions

MAX_RUNS = 100_000_000
MAX_RESAMPLES = 10_000
_LARGEST = 1e100  # products of a few inputs must stay within floating point


def _number(value: Any) -> Any:
    if isinstance(value, bool | np.bool_) or not isinstance(value, str | int | float | np.number):
        raise ValueError("write one number")
    number: Any = read_number(value) if isinstance(value, str) else value
    if number != 0 and not 1 / _LARGEST <= abs(number) <= _LARGEST:
        raise ValueError("write a finite number between 1e-100 and 1e100 in size, or 0")
    return number


def _whole(value: Any) -> int:
    # Long seeds must not pass through a float.
    number = int(value) if isinstance(value, str) and re.fullmatch(r"\d{1,99}", value) else _number(value)
    if number != math.floor(number):
        raise ValueError("write a whole number")
    return int(number)


def _text(value: Any) -> str:
    if isinstance(value, dict | list | tuple):
        raise ValueError("write one piece of text, in quotes if it has brackets or a colon")
    printable = re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff\ud800-\udfff]+", " ", str(value))
    return printable.strip()


def _choice(value: Any) -> Any:
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return re.split(r";\s*|,\s+", value.strip("[] "))
    return list(value) if isinstance(value, list | tuple | np.ndarray) else [value]


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_number)]
Probability = Annotated[float, Field(gt=0, le=1), BeforeValidator(_number)]
OpenProbability = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_number)]
Exponent = Annotated[float, Field(ge=0.01, le=100), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=1, le=10**12), BeforeValidator(_whole)]
Label = Annotated[str, Field(max_length=300), BeforeValidator(_text)]
FileName = Annotated[str, Field(min_length=1), BeforeValidator(_text)]
_CHOICE = BeforeValidator(_choice)


def _key(meaning: str, unit: str = "", default: Any = None) -> Any:
    """`default=...` makes a key required."""
    return Field(default, description=meaning, json_schema_extra={"unit": unit})


class Study(TableOptions):
    """The keys that all models share."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    # Table key -> the keys that it stands in for.
    STANDS_IN_FOR: ClassVar[dict[str, tuple[str, ...]]] = {}

    model: Annotated[str, _CHOICE] = _key("Which model: replacement, warranty, inspection, wear or age", "", ...)
    name: Label | None = _key("Title of the report")
    time_unit: Label | None = _key("Label for time or use, such as h or km; nothing is converted but dates")
    currency: Label | None = _key("Label for money")
    seed: Annotated[int, Field(ge=0), BeforeValidator(_whole)] = _key("Seed of every random draw", "", 0)
    uncertainty_level: Annotated[float, Field(ge=0.5, le=0.99), BeforeValidator(_number)] = _key(
        "Level of the intervals that a table gives", "probability", 0.9
    )
    resamples: Annotated[int, Field(ge=0, le=MAX_RESAMPLES), BeforeValidator(_whole)] = _key(
        "Refits behind those intervals: 100 to 10 000, or 0 for no intervals", "", 400
    )

    @property
    def tables(self) -> dict[str, str]:
        """Table key -> file, for the tables that this study gives."""
        return {key: getattr(self, key) for key in self.STANDS_IN_FOR if getattr(self, key) is not None}

    def _given(self, key: str) -> bool:
        return key in self.model_fields_set

    def _need(self, *keys: str, reason: str = "") -> None:
        fitted = {key for table in self.tables for key in self.STANDS_IN_FOR[table]}
        missing = [key for key in keys if not self._given(key) and key not in fitted]
        if missing:
            tables = [f"`{table}`" for table, stands in self.STANDS_IN_FOR.items() if set(missing) <= set(stands)]
            alternative = f", or give a table as {' or '.join(tables)}" if tables and not self.tables else ""
            names = ", ".join(f"`{key}`" for key in missing)
            verb, pronoun = ("is", "it") if len(missing) == 1 else ("are", "them")
            raise ValueError(f"{names} {verb} missing{reason and ' ' + reason}: add {pronoun}{alternative}")

    def _changed(self, key: str) -> bool:
        return getattr(self, key) != type(self).model_fields[key].default

    def _forbid(self, *keys: str, reason: str) -> None:
        """Spelling out a default does no harm, and lets a result's `inputs` serve as a study."""
        for key in keys:
            if self._changed(key):
                raise ValueError(f"`{key}` {reason}: remove it")

    def _one_of(self, first: str, second: str) -> None:
        if self._given(first) and self._given(second):
            raise ValueError(f"`{first}` and `{second}` say the same thing in two ways: keep one of them")

    @model_validator(mode="after")
    def _check_shared_keys(self) -> Self:
        for table in self.tables:
            for key in self.STANDS_IN_FOR[table]:
                self._one_of(table, key)
        if 0 < self.resamples < 100:
            raise ValueError("`resamples` is too small for an interval: write at least 100, or 0 for none")
        return self


class Replacement(Study):
    """When a preventive replacement pays for itself."""

    STANDS_IN_FOR: ClassVar = {
        "events": ("base_rate", "wearout_start", "rate_growth"),
        "rates": ("base_rate", "wearout_start", "rate_growth", "rate_exponent"),
    }

    check_interval: Positive = _key("T: failures are found only at checks this far apart", "time", ...)
    new_cost: Positive = _key("c: price of a new element", "money", ...)
    salvage_value: NonNegative = _key("c_o: what the removed element is worth", "money", 0.0)
    labour_cost: NonNegative = _key("c_р.з: work of one replacement", "money", 0.0)
    repair_cost: NonNegative = _key("c_p: mean cost of one repair", "money", ...)
    damage: NonNegative | None = _key("u: loss when a demand meets a failed machine; or give machine_cost", "money")
    machine_cost: NonNegative | None = _key("Price of a stand-by machine, which sets u", "money")
    spare_machines: NonNegative = _key("Stand-by machines kept for the fleet", "machines", 1.0)
    fleet_size: Count = _key("N: machines that carry the element", "machines", 1)
    base_rate: NonNegative | None = _key("ω₀: failure rate before wear-out", "1/time")
    wearout_start: NonNegative | None = _key("t₀: age at which the rate starts to rise", "time")
    rate_growth: NonNegative | None = _key("k of ω(t) = ω₀ + k·(t − t₀)ⁿ", "1/time^(n+1)")
    rate_exponent: Exponent = _key("n of ω(t)", "", 1.0)
    events: FileName | None = _key("Table of failures, in place of base_rate, wearout_start and rate_growth")
    process: Annotated[Literal["change_point", "power_law"], _CHOICE] = _key(
        "Rate fitted to events: change_point (flat, then rising) or power_law", "", "change_point"
    )
    rates: FileName | None = _key("Table of ω(t), in place of the same keys")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._one_of("events", "rates")
        self._one_of("damage", "machine_cost")
        self._need("base_rate", "wearout_start", "rate_growth")
        if self.machine_cost is None:
            self._need("damage", reason="(or give `machine_cost` instead)")
            self._forbid("spare_machines", reason="counts only with `machine_cost`, not with `damage`")
        if self.events is None:
            self._forbid("process", reason="counts only with an `events` table")
        if self.process == "power_law" and self._given("rate_exponent"):
            raise ValueError("`rate_exponent` is fitted when `process` is power_law: remove it")
        if self.salvage_value >= self.new_cost + self.labour_cost:
            raise ValueError("`salvage_value` makes a replacement free: keep it below `new_cost` + `labour_cost`")
        return self


class Warranty(Study):
    """How reliable to build a product under warranty."""

    STANDS_IN_FOR: ClassVar = {"quotes": ("build_cost", "alpha", "gamma"), "returns": ("current_reliability",)}

    remedy: Annotated[Literal["repair", "replace"], _CHOICE] = _key("What a claim gets: repair or replace", "", ...)
    build_cost: Positive | None = _key("a: cost of building one unit that never fails", "money")
    batch_size: Count = _key("N₁: units sold", "units", 1)
    min_reliability: Probability = _key("Lowest reliability over the term that may be sold", "probability", ...)
    max_reliability: Probability = _key("Highest reliability that can be built", "probability", 1.0)
    alpha: Exponent | None = _key("α of the build cost a·p^α (repair)")
    repair_cost: Positive | None = _key("b of the service cost b/p^β for each unit sold (repair)", "money")
    beta: Exponent | None = _key("β of that service cost (repair)")
    gamma: Exponent | None = _key("γ of the build cost a·p^γ (replace)")
    claim_cost: NonNegative = _key("s: handling and goodwill for each claim (replace)", "money", 0.0)
    warranty_term: Positive | None = _key("Length of the warranty", "time")
    other_terms: Annotated[list[Positive], Field(max_length=100), BeforeValidator(_listed)] | None = _key(
        "Other terms over which to state the reliability, as [3, 5]", "time"
    )
    current_reliability: Probability | None = _key("Today's reliability over the term, to compare", "probability")
    quotes: FileName | None = _key("Table of build costs, in place of build_cost and alpha or gamma")
    returns: FileName | None = _key("Table of returns, in place of current_reliability; adds a claims forecast")
    return_ages: Annotated[Literal["interval", "exact"], _CHOICE] = _key(
        "A return at age 3 failed since the age before (interval) or at 3 (exact)", "", "interval"
    )
    cost_per_claim: NonNegative | None = _key("Whole cost of one claim, for the reserve", "money")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.remedy == "repair":
            self._forbid("gamma", "claim_cost", reason="belongs to `remedy: replace`, not to repair")
            self._need("build_cost", "alpha", "repair_cost", "beta", reason="for `remedy: repair`")
        else:
            self._forbid("alpha", "beta", "repair_cost", reason="belongs to `remedy: repair`, not to replace")
            self._need("build_cost", "gamma", reason="for `remedy: replace`")
        for key in ("other_terms", "returns"):
            if self._given(key):
                self._need("warranty_term", reason=f"for `{key}`")
        if self.returns is None:
            self._forbid("return_ages", "cost_per_claim", reason="counts only with a `returns` table")
        if self.min_reliability > self.max_reliability:
            raise ValueError("`min_reliability` is above `max_reliability`: swap or correct them")
        return self


class Inspection(Study):
    """How often to diagnose, and with what tolerance."""

    STANDS_IN_FOR: ClassVar = {"lives": ("failure_rate",)}

    failure_rate: Positive | None = _key("λ: constant failure rate", "1/time")
    overhaul_cost: NonNegative = _key("a₁: overhaul or replacement after a failure", "money", ...)
    downtime_cost: NonNegative = _key("a₂: loss while the machine stands", "money/time", ...)
    diagnosis_cost: NonNegative = _key("a₃: one diagnosis", "money", ...)
    service_cost: NonNegative = _key("a₄: one service", "money", ...)
    diagnosis_time: NonNegative = _key("T_д: stop for one diagnosis", "time", ...)
    service_time: NonNegative = _key("T_ТО: stop for one service", "time", ...)
    downtime_fraction: Probability = _key("k: the paper's share of an interval lost to a failure", "", 0.5)
    max_failure_probability: OpenProbability | None = _key("Cap on failure within one interval", "probability")
    critical_value: Number | None = _key("η_кр: reading at which the machine fails, for the tolerance", "reading")
    wear_exponent: Exponent = _key("α of η(t) = a·t^α + b", "", 1.0)
    run_in: Number = _key("b: reading after running in", "reading", 0.0)
    reading_unit: Label | None = _key("Label for readings")
    lives: FileName | None = _key("Table of lives, in place of failure_rate")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._need("failure_rate")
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


class Wear(Study):
    """At what reading to replace a wearing part."""

    STANDS_IN_FOR: ClassVar = {"readings": ("wear_exponent", "speed_mean", "speed_cv")}

    failure_limit: Number = _key("Y_n: reading at which the part fails; needed with readings", "reading", 1.0)
    initial_value: Number = _key("Y₀: reading when new; readings at time 0 set it if it is left out", "reading", 0.0)
    wear_exponent: Annotated[float, Field(ge=0.1, le=10), BeforeValidator(_number)] | None = _key(
        "a of Y = Y₀ + V·t^a, from 0.1 to 10"
    )
    speed_mean: Positive = _key("Mean of the speed V", "reading/time^a", 1.0)
    speed_cv: Annotated[float, Field(ge=0.005, le=5), BeforeValidator(_number)] | None = _key(
        "Standard deviation of V over its mean, from 0.005 to 5"
    )
    speed_law: Annotated[Literal["weibull", "gamma", "lognormal"], _CHOICE] = _key(
        "Law of V: weibull, gamma or lognormal; with readings, the likeliest if left out", "", "weibull"
    )
    replacement_cost: Positive = _key("C_s: one replacement", "money", ...)
    failure_loss: NonNegative = _key("C_пр: what a failure costs on top of the replacement", "money", ...)
    inspection_cost: NonNegative = _key("C_k: one inspection", "money", 0.0)
    inspection_interval: Positive | None = _key("τ: time between inspections; optimised if left out", "time")
    control_limit: Number | None = _key("Y_д: reading at which to replace; optimised if left out", "reading")
    reading_error: NonNegative = _key("Standard deviation of one reading", "reading", 0.0)
    horizon: Positive | None = _key("Span over which to count replacements and failures", "time")
    runs: Annotated[int, Field(ge=100, le=MAX_RUNS), BeforeValidator(_whole)] = _key(
        "Parts simulated for the paper's method, from 100 to 100 000 000", "parts", 100_000
    )
    paper_grid: bool = _key("Add the paper's whole grid of best limits to the result and the report", "", False)
    machines_required: Annotated[int, Field(ge=1, le=10**6), BeforeValidator(_whole)] | None = _key(
        "Machines that must be up at once, to size a fleet", "machines"
    )
    confidence: OpenProbability = _key("Share of the time that this many must be up", "probability", 0.95)
    failure_downtime: NonNegative | None = _key("Stop after a failure", "time")
    preventive_downtime: NonNegative | None = _key("Stop for a preventive replacement", "time")
    reading_unit: Label | None = _key("Label for readings")
    readings: FileName | None = _key("Table of wear paths, in place of wear_exponent, speed_mean and speed_cv")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._need("wear_exponent", "speed_cv")
        if self.readings is not None:
            self._need("failure_limit", reason="for `readings`")
        if any(map(self._changed, ("machines_required", "confidence", "failure_downtime", "preventive_downtime"))):
            self._need("failure_downtime", "preventive_downtime", reason="for the availability")
        if self._changed("confidence"):
            self._need("machines_required", reason="for `confidence`")
        return self


class Age(Study):
    """The textbook policies: replace by age, by the calendar, or repair minimally in between."""

    STANDS_IN_FOR: ClassVar = {"lives": ("shape", "scale"), "events": ("shape", "scale")}

    policy: Annotated[Literal["age", "block", "minimal_repair"], _CHOICE] = _key(
        "Which policy: age, block or minimal_repair", "", "age"
    )
    distribution: Annotated[Literal["weibull", "exponential", "lognormal", "gamma", "gompertz", "best"], _CHOICE] = (
        _key("Law of life: weibull, exponential, lognormal, gamma, gompertz; or best, with lives", "", "weibull")
    )
    shape: Positive | None = _key("Shape of the law of life, as in scipy.stats; none for exponential")
    scale: Positive | None = _key("Scale of the law of life, as in scipy.stats", "time")
    preventive_cost: Positive = _key("One planned replacement", "money", ...)
    failure_cost: NonNegative = _key("Whole cost of one failure or repair", "money", ...)
    discount_rate: NonNegative = _key("Continuous discount rate", "1/time", 0.0)
    lives: FileName | None = _key("Table of lives, in place of shape and scale")
    events: FileName | None = _key("Table of repairs, in place of shape and scale (minimal_repair)")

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


SCHEMAS: dict[str, type[Study]] = {
    schema.__name__.lower(): schema for schema in (Replacement, Warranty, Inspection, Wear, Age)
}
