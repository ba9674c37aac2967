"""The inspection model's numbers."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from typing import NotRequired, TypedDict

import numpy as np

from wearbook._evidence.lives.columns import LIVES
from wearbook._evidence.lives.fit import LivesFit, fit_life_table
from wearbook._evidence.lives.likelihood import estimate
from wearbook._studies.common.answer import Answer, Basis, Fitted, Practice, Read, SavingRate, saving
from wearbook._studies.common.plan import Plan
from wearbook._studies.inspection.keys import Inspection
from wearbook._studies.planning.by_age import Hazards, Serving, fleet_of
from wearbook._studies.planning.forecast import PERIODS, Jobs, forecast
from wearbook.models import inspection as model
from wearbook.models._inspection_ageing import even_cycle
from wearbook.models._laws import NamedLaw, keys_of
from wearbook.models._numerics import Array

SENSITIVE = [field.name for field in fields(model.Machine) if field.name != "downtime_fraction"]
_HIGHER_ORDERS = (3, 4, 5, 6)


class Published(TypedDict):
    interval: float  # inf if there is no such interval; the same holds for the next two
    exact_interval: float
    higher_orders: list[dict[str, float]]
    cost_rate: float | None
    tolerance: float | None
    limit: float | None


class Schedule(TypedDict):
    ages: list[float]
    cost_rate: float
    saving_fraction: float  # against the even interval


@dataclass(frozen=True, kw_only=True)
class AgeingMachine(model.Machine):
    """A machine that ages. The paper's method still uses λ. `law` is in units of 1/λ, so changing λ rescales it."""

    law: NamedLaw

    @property
    def life(self) -> NamedLaw:
        return self.law.lasting(1 / self.failure_rate)


class Recommended(SavingRate):
    interval: float | None
    failure_probability: float | None
    capped: bool
    schedule: NotRequired[Schedule]


InspectionAnswer = Answer[Inspection, model.Machine, Published, Recommended]


def basis(study: Inspection, read: Read) -> Basis[model.Machine]:
    machine = model.Machine(**{field.name: getattr(study, field.name) for field in fields(model.Machine)})
    if not study.lives:
        return Basis(machine)
    fit = fit_life_table(read(LIVES, study.lives), study.distribution or "constant")
    rate = 1 / estimate("exponential", fit.lives).law.scale

    @cache  # a repeated draw stays the same object, so its decision is made only once
    def under(law: NamedLaw) -> model.Machine:
        if fit.law.name == "exponential" == law.name:
            return replace(machine, failure_rate=1 / law.scale)
        return AgeingMachine(**asdict(machine) | {"failure_rate": rate}, law=law.lasting(rate))

    keys = {"failure_rate": rate} | ({} if fit.law.name == "exponential" else keys_of(fit.law))
    return Basis(under(fit.law), [Fitted(fit, keys)], lambda *draws: map(under, fit.resample(*draws)))


def cost_at(machine: model.Machine, interval: Array) -> Array:
    if isinstance(machine, AgeingMachine):
        return model.cost_rate_under(machine, machine.life, interval)[()]
    return model.cost_rate(machine, interval)


def _chance(machine: model.Machine, interval: float) -> float:
    """The chance that an inspection finds a failure."""
    if isinstance(machine, AgeingMachine):
        return 1 / float(even_cycle(machine.life, min(interval, 1e200))[1])
    return -math.expm1(-machine.failure_rate * interval)


def decide(study: Inspection, machine: model.Machine) -> Recommended:
    if isinstance(machine, AgeingMachine):
        best = model.best_interval_under(machine, machine.life, study.max_failure_probability)
    else:
        best = model.best_interval(machine, study.max_failure_probability)
    never = math.isinf(best.interval)
    return {
        "interval": None if never else best.interval,
        "cost_rate": best.cost_rate,
        "failure_probability": None if never else _chance(machine, best.interval),
        "capped": best.capped,
        "baseline_cost_rate": machine.downtime_cost,
        **saving(best.cost_rate, machine.downtime_cost),
    }


def cost_of(study: Inspection, machine: model.Machine, decision: Recommended) -> float | None:
    interval, cap = decision["interval"], study.max_failure_probability or 1
    if (_chance(machine, interval) if interval else 1) > cap * (1 + 1e-6):
        return None
    return _cost(machine, interval)


def _cost(machine: model.Machine, interval: float | None) -> float:
    return float(cost_at(machine, interval)) if interval else machine.downtime_cost


def reconsider(study: Inspection, machine: model.Machine, advice: Recommended) -> Recommended:
    return {**decide(study, machine), "cost_rate": _cost(machine, advice["interval"])}


def today(answer: InspectionAnswer) -> Practice | None:
    if not (interval := answer.study.current_interval):
        return None
    return Practice(
        {"interval": interval},
        lambda machine: [_cost(machine, each) for each in (interval, answer.recommended["interval"])],
        is_allowed=cost_of(answer.study, answer.law, {**answer.recommended, "interval": interval}) is not None,
    )


def answer(study: Inspection, basis: Basis[model.Machine]) -> tuple[Published, Recommended]:
    machine, critical = basis.law, study.critical_value
    interval = float(model.maclaurin_interval(machine))
    tolerance = None if critical is None else model.anticipatory_tolerance(critical, study.wear_exponent, study.run_in)
    paper = Published(
        interval=interval,
        exact_interval=model.exact_interval(machine),
        higher_orders=[{"order": n, "interval": model.series_interval(machine, n)} for n in _HIGHER_ORDERS],
        cost_rate=cost_at(machine, interval) if math.isfinite(interval) else None,
        tolerance=tolerance,
        limit=None if critical is None or tolerance is None else critical - tolerance,
    )
    best = decide(study, machine)
    if isinstance(machine, AgeingMachine) and best["interval"]:
        ages, cost = model.best_ages_under(machine, machine.life, study.max_failure_probability)
        gain = max(1 - cost / best["cost_rate"], 0)
        best["schedule"] = Schedule(ages=ages.tolist(), cost_rate=cost, saving_fraction=gain)
    return paper, best


def plan(answer: InspectionAnswer, machines: Sequence[model.Machine]) -> Plan | None:
    """Assume that each machine works now. It is inspected whenever its age is a multiple of the interval."""
    if not (fit := answer.fit(LivesFit)) or not (serving := Serving.of(fit.table)).unit.size:
        return None
    study, prices, horizon = answer.study, answer.law, answer.study.horizon or 0
    hazards, interval = Hazards.of(list(map(_cumulative, machines)), fit.observed_up_to), answer.recommended["interval"]
    edges = horizon * np.arange(PERIODS + 1) / PERIODS

    def simulate(law: int, units: Array, rng: np.random.Generator) -> Iterator[Jobs]:
        owner, age = np.arange(units.size), serving.age[units]
        born = -age
        while owner.size:
            life = np.minimum(hazards.next_failure(law, age, rng), 2 * horizon - born)
            found = (np.floor(life / interval) + 1) * interval if interval else np.inf
            lost = prices.downtime_cost * (np.minimum(found, horizon - born) - life)
            yield Jobs(owner, born + life, prices.overhaul_cost * bool(interval) + lost, 1)
            # The inspections that it has passed, by the end of each period.
            passed = np.floor(np.clip(edges[:, None] - born, age, life) / (interval or math.inf) + 1e-9)
            for end, before, after in zip(edges[1:], passed, passed[1:], strict=False):
                cost = prices.per_diagnosis * (after - before) + prices.per_service * ((before == 0) & (after > 0))
                yield Jobs(owner, np.full(owner.size, end), cost, inspections=after - before)
            yield Jobs(owner, born + found, 0, inspections=1)
            owner, born = (each[born + found <= horizon] for each in (owner, born + found))
            age = np.zeros(owner.size)

    due_in = interval - serving.age % interval if interval else np.full(serving.age.size, np.inf)
    rounds = 3 * hazards.rounds(0, horizon, math.inf, repaired=False)
    work = forecast(study, simulate, len(hazards.values), serving.number, rounds) if horizon else None
    return Plan.of(fleet_of(study, serving, hazards, "inspect", due_in), work)


def _cumulative(machine: model.Machine) -> Callable[[Array], Array]:
    if isinstance(machine, AgeingMachine):
        return machine.life.cumulative_hazard
    return lambda ages: machine.failure_rate * ages
