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

    replace_at: Array  # for all units, or for each
    planned_cost: float
    failure_cost: float
    repaired: bool = False
    together: bool = False  # by the calendar, whatever each part's age
    check_interval: float = 0.0  # if there is one, a failure waits for the next check
    damage: float = 0.0  # times the chance of failure in that interval
    age_kept: float = 1.0  # by a repair
    job_rate: float = 0.0  # at most, where repairs take back age
    stretch: Array = 1.0  # of each unit's life, by its own conditions


def plan_replacements(
    study: Planned, fit: LivesFit | EventsFit | None, cumulatives: Sequence[Callable[[Array], Array]], rule: Rule
) -> Plan | None:
    if not fit or not (serving := Serving.of(fit.table)).unit.size:
        return None
    hazards, horizon, work = Hazards.of(cumulatives, fit.observed_up_to), study.horizon or 0, None
    replace_at, stretch = (np.broadcast_to(each, serving.age.shape) for each in (rule.replace_at, rule.stretch))
    # No part is older than the time since all like it were last replaced together.
    kind, oldest = np.unique(stretch, return_inverse=True)[1], np.zeros(stretch.size)
    np.maximum.at(oldest, kind, rule.together * serving.age)
    due_in = np.maximum(replace_at - np.maximum(serving.age, oldest[kind]), 0)
    virtual = (serving.age - (1 - rule.age_kept) * serving.repaired_at) / stretch

    def simulate(law: int, units: Array, rng: np.random.Generator) -> Iterator[Jobs]:
        owner, now, age, due = np.arange(units.size), np.zeros(units.size), virtual[units], due_in[units]
        real = serving.age[units]
        while owner.size:
            reached, cost, own = hazards.next_failure(law, age, rng), rule.failure_cost, stretch[units[owner]]
            failed = now + (reached - age) * own < due
            time = np.where(failed, now + (reached - age) * own, due)
            if check := rule.check_interval:
                reached = np.where(failed, (np.floor(reached / check) + 1) * check, 0)
                before, after = (np.interp(at, hazards.ages, hazards.values[law]) for at in (reached - check, reached))
                cost = cost - rule.damage * np.expm1(before - after)
            yield Jobs(owner, time, np.where(failed, cost, rule.planned_cost), failed, ~failed)
            mended = failed & rule.repaired
            due = np.where(mended | (failed & rule.together), due, time + replace_at[units[owner]])
            wait = np.where(mended, (reached - age) * own, 0)
            now, real = np.where(mended, np.minimum(now + wait, due), time), mended * (real + wait)
            state = owner, now, rule.age_kept * real / own, due, real
            owner, now, age, due, real = (each[now <= horizon] for each in state)

    if horizon:
        span, age = horizon / stretch.min(), float((replace_at / stretch).min())
        rounds = horizon * rule.job_rate or hazards.rounds(virtual.max(), span, age, rule.repaired)
        work = forecast(study, simulate, len(hazards.values), serving.number, rounds)
    return Plan.of(
        fleet_of(study, serving._replace(age=virtual), hazards, "replace", due_in, stretch)._replace(age=serving.age),
        work,
    )
