"""The plan for units of which only the age is known: their risk, remaining life and planned replacements."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.table import Table
from wearbook._evidence.events.fit import EventsFit
from wearbook._evidence.events.imperfect import last_failures
from wearbook._evidence.lives.fit import LivesFit
from wearbook._studies.common.keys import Planned
from wearbook._studies.common.plan import Fleet, Plan, shares_of
from wearbook._studies.planning.forecast import Jobs, forecast
from wearbook.models._numerics import Array

_MOST_LAWS, _MOST_AGES = 100, 200
_GRID = np.union1d(np.geomspace(1e-8, 1e7, 1400), np.linspace(0, 2, 1000))  # multiples of the greatest age
_SURE = 1e12  # a cumulative hazard that means certain failure, but to which a small number can still be added


class Serving(NamedTuple):
    unit: Array
    number: Array
    age: Array
    repaired_at: Array = 0.0  # the age at its last failure

    @classmethod
    def of(cls, table: Table) -> "Serving":
        """The units in service in a table of lives or events. In events, a unit's last row gives its age."""
        columns, serving = table.columns, table.columns["serving"]
        if table.kind == "events":
            serving = serving & np.append(np.diff(columns["history"]) != 0, True)
            last = np.where(columns["event"] == 1, columns["time"], np.fmax(last_failures(table), columns["since"]))
            return cls(columns["unit"][serving], np.ones(serving.sum()), columns["time"][serving], last[serving])
        rows = np.char.mod("row %d", table.rows[serving]).astype(str)
        names = columns["name"][serving] if "name" in columns else rows
        return cls(np.where(names == "", rows, names), columns["count"][serving], columns["lower"][serving])


@dataclass(frozen=True)
class Hazards:
    """The cumulative hazard at each age, with a row for each draw from the fit."""

    ages: Array
    values: Array

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, cumulatives: Sequence[Callable[[Array], Array]], oldest: float) -> "Hazards":
        ages = oldest * _GRID
        values = np.array([each(ages[1:]) for each in cumulatives[:: -(-len(cumulatives) // _MOST_LAWS)]])
        values = np.clip(np.nan_to_num(values, nan=_SURE), 0, _SURE)
        return cls(ages, np.maximum.accumulate(np.pad(values, ((0, 0), (1, 0))), axis=1))

    def at(self, ages: Array) -> Array:
        """The cumulative hazard at these ages, for every draw."""
        above = np.clip(np.searchsorted(self.ages, ages), 1, self.ages.size - 1)
        share = np.minimum((ages - self.ages[above - 1]) / (self.ages[above] - self.ages[above - 1]), 1)
        return self.values[:, above - 1] * (1 - share) + self.values[:, above] * share

    def next_failure(self, law: int, ages: Array, rng: np.random.Generator) -> Array:
        """The age at which each unit fails; inf if it never does."""
        reached = np.interp(ages, self.ages, self.values[law]) + rng.exponential(size=ages.size)
        failing = np.maximum(np.interp(reached, self.values[law], self.ages, right=np.inf), ages)
        return np.where(reached > _SURE, ages, failing)

    def rounds(self, oldest: float, horizon: float, replace_at: float, repaired: bool) -> float:
        """About how many jobs one unit needs."""
        mean = Hazards(self.ages, np.median(self.values, axis=0, keepdims=True))
        if not repaired:
            lived = np.trapezoid(np.exp(-mean.values[0]), np.minimum(self.ages, replace_at))
            return 2 * horizon / lived
        cycles, span = horizon / replace_at, min(horizon, replace_at)
        end = min(oldest + horizon, replace_at)
        return cycles + max(cycles, 1) * float(np.ptp(mean.at(np.array([end - span, end]))))


def fleet_of(
    study: Planned, serving: Serving, hazards: Hazards, action: str, due_in: Array, stretch: Array = 1.0
) -> Fleet:
    """Risks and remaining lives, averaged over the draws. With over 200 different ages, they are interpolated."""
    ages = np.unique(serving.age)
    if ages.size > _MOST_AGES:
        ages = np.union1d(ages[:: ages.size * 2 // _MOST_AGES], np.linspace(ages[0], ages[-1], _MOST_AGES // 2))
    so_far = hazards.at(ages[:, None])

    def failed_within(times: Array) -> Array:
        return np.where(so_far < _SURE, -np.expm1(so_far - hazards.at(ages[:, None] + times)), 1).mean(axis=0)

    shares, logs = shares_of(study.uncertainty_level), np.log(hazards.ages[[1, -1]])
    low, width = np.full((ages.size, 3), logs[0]), np.ptp(logs)
    while width > 1e-4:
        width /= 2
        low += width * (failed_within(np.exp(low + width)) < shares)
    lives = np.exp([np.interp(serving.age, ages, each) for each in low.T + width / 2]).T
    risk = np.interp(serving.age, ages, failed_within(study.horizon or 0)[:, 0])
    if np.any(stretch != 1):  # the horizon then covers a different span of age for each unit
        few = Hazards(hazards.ages, hazards.values[:: 1 + risk.size // 20_000])
        risk = -np.expm1(few.at(serving.age) - few.at(serving.age + (study.horizon or 0) / stretch)).mean(axis=0)
    return Fleet(
        *serving[:3],
        action=np.where(np.isinf(due_in), "leave", action),
        due_in=due_in,
        risk=risk if study.horizon else np.full(risk.size, np.inf),
        remaining_life=np.where(lives < hazards.ages[-1] / 2, lives, np.inf) * np.reshape(stretch, (-1, 1)),
        reading=np.full(risk.size, np.nan),
    )


class Rule(NamedTuple):
    """A planned replacement is due at `replace_at`. A failure gets a new part, unless it is `repaired`."""

    replace_at: Array  # for all units, or for each
    planned_cost: float
    failure_cost: float
    repaired: bool = False
    together: bool = False  # by the calendar, whatever each part's age
    check_interval: float = 0.0  # if there is one, a failure waits for the next check
    damage: float = 0.0  # times the chance of failure in that interval
    age_kept: float = 1.0  # the share of the age that remains after a repair
    job_rate: float = 0.0  # an upper bound on the jobs per unit time, for imperfect repair
    stretch: Array = 1.0  # the factor by which each unit's own conditions multiply its life


def plan_replacements(
    study: Planned, fit: LivesFit | EventsFit | None, cumulatives: Sequence[Callable[[Array], Array]], rule: Rule
) -> Plan | None:
    if not fit or not (serving := Serving.of(fit.table)).unit.size:
        return None
    hazards, horizon, work = Hazards.of(cumulatives, fit.observed_up_to), study.horizon or 0, None
    replace_at, stretch = (np.broadcast_to(each, serving.age.shape) for each in (rule.replace_at, rule.stretch))
    # Under block replacement, the oldest part of each kind shows the time since the last block.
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
            repaired = failed & rule.repaired
            due = np.where(repaired | (failed & rule.together), due, time + replace_at[units[owner]])
            wait = np.where(repaired, (reached - age) * own, 0)
            now, real = np.where(repaired, np.minimum(now + wait, due), time), repaired * (real + wait)
            state = owner, now, rule.age_kept * real / own, due, real
            owner, now, age, due, real = (each[now <= horizon] for each in state)

    if horizon:
        span, age = horizon / stretch.min(), float((replace_at / stretch).min())
        rounds = horizon * rule.job_rate or hazards.rounds(virtual.max(), span, age, rule.repaired)
        work = forecast(study, simulate, len(hazards.values), serving.number, rounds)
    fleet = fleet_of(study, serving._replace(age=virtual), hazards, "replace", due_in, stretch)
    return Plan.of(fleet._replace(age=serving.age), work)
