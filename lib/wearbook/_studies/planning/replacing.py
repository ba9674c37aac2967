"""The plan under a rule that replaces at an age or by the calendar."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wearbook._evidence.events.fit import EventsFit
from wearbook._evidence.lives.fit import LivesFit
from wearbook._studies.common.keys import Planned
from wearbook._studies.common.plan import Plan
from wearbook._studies.planning.by_age import Hazards, Serving, fleet_of
from wearbook._studies.planning.forecast import Jobs, forecast
from wearbook.models._numerics import Array


class Rule(NamedTuple):
    """A planned replacement is due at `replace_at`. A failure gets a new part, unless it is `repaired`."""

    replace_at: float
    planned_cost: float
    failure_cost: float
    repaired: bool = False
    together: bool = False  # by the calendar, whatever each part's age
    check_interval: float = 0.0  # if there is one, a failure waits for the next check
    damage: float = 0.0  # times the chance of failure in that interval


def plan_replacements(
    study: Planned, fit: LivesFit | EventsFit | None, cumulatives: Sequence[Callable[[Array], Array]], rule: Rule
) -> Plan | None:
    if not fit or not (serving := Serving.of(fit.table)).unit.size:
        return None
    hazards, horizon, work = Hazards.of(cumulatives, fit.observed_up_to), study.horizon or 0, None
    # No part is older than the time since all were last replaced together.
    due_in = np.maximum(rule.replace_at - np.maximum(serving.age, rule.together * serving.age.max()), 0)

    def simulate(law: int, units: Array, rng: np.random.Generator) -> Iterator[Jobs]:
        owner, now, age, due = np.arange(units.size), np.zeros(units.size), serving.age[units], due_in[units]
        while owner.size:
            reached, cost = hazards.next_failure(law, age, rng), rule.failure_cost
            failed = now + reached - age < due
            time = np.where(failed, now + reached - age, due)
            if check := rule.check_interval:
                reached = np.where(failed, (np.floor(reached / check) + 1) * check, 0)
                before, after = (np.interp(at, hazards.ages, hazards.values[law]) for at in (reached - check, reached))
                cost = cost - rule.damage * np.expm1(before - after)
            yield Jobs(owner, time, np.where(failed, cost, rule.planned_cost), failed, ~failed)
            mended = failed & rule.repaired
            due = np.where(mended | (failed & rule.together), due, time + rule.replace_at)
            now, age = np.where(mended, np.minimum(now + reached - age, due), time), np.where(mended, reached, 0)
            owner, now, age, due = (each[now <= horizon] for each in (owner, now, age, due))

    if horizon:
        rounds = hazards.rounds(serving.age.max(), horizon, rule.replace_at, rule.repaired)
        work = forecast(study, simulate, len(hazards.values), serving.number, rounds)
    return Plan.of(fleet_of(study, serving, hazards, "replace", due_in), work)
