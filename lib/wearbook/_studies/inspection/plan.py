"""The next inspection of each machine in service, and the fleet's inspections and overhauls."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from wearbook._evidence.lives.fit import LivesFit
from wearbook._studies.common.plan import Plan
from wearbook._studies.inspection.answer import AgeingMachine, InspectionAnswer
from wearbook._studies.planning.by_age import Hazards, Serving, fleet_of
from wearbook._studies.planning.forecast import PERIODS, Jobs, forecast
from wearbook.models._numerics import Array
from wearbook.models.inspection import Machine


def plan(answer: InspectionAnswer, machines: Sequence[Machine]) -> Plan | None:
    """Each machine is taken to work now, and is inspected whenever its age is a multiple of the interval."""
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


def _cumulative(machine: Machine) -> Callable[[Array], Array]:
    if isinstance(machine, AgeingMachine):
        return machine.life.cumulative_hazard
    return lambda ages: machine.failure_rate * ages
