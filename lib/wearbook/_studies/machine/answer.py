"""The machine model's numbers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np

from wearbook._evidence.common.service import Service
from wearbook._evidence.parts.columns import PARTS
from wearbook._evidence.parts.fit import MachineFit, PartsFit, fit_machine
from wearbook._evidence.parts.log import lives_of_parts
from wearbook._studies.age.answer import computable, cost_at_ages
from wearbook._studies.common.answer import Answer, Basis, Fitted, Practice, Read, SavingRate, saving
from wearbook._studies.common.keys import known, use_in_a_year
from wearbook._studies.machine.keys import Machine
from wearbook._studies.machine.logged_stops import logged_stops
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError
from wearbook.models import machine as model
from wearbook.models._laws import NamedLaw
from wearbook.models._numerics import Array

SENSITIVE = ("stop_cost", "failure_cost_factor", "stop_interval")
_QUICK = {"machines": 150, "stops": 40}  # a draw's cost needs an accuracy of only 0.5%
_MOST_DRAWS = 200


@dataclass(frozen=True)
class Assembly:
    """The parts, each with one lifetime distribution."""

    listing: PartsFit
    laws: Sequence[NamedLaw]
    is_draw: bool = False
    costed: dict[bytes, float] = field(default_factory=dict)  # cached costs, by a plan's ages; for one study only

    def parts(self, study: Machine) -> list[model.Part]:
        columns = self.listing.table.columns
        failure = columns["failure_cost"] * study.failure_cost_factor
        return list(map(model.Part, self.laws, columns["preventive_cost"], failure))

    def cost(self, study: Machine, ages: Array) -> float:
        if (key := ages.tobytes()) not in self.costed:
            options = {"seed": study.seed, **(_QUICK if self.is_draw else {})}
            plan = model.plan_cost(self.parts(study), study.stop_cost, ages[0], ages[1], study.stop_interval, **options)
            self.costed[key] = plan.cost_rate
        return self.costed[key]


class Separate(TypedDict):
    cost_rate: float
    parts: list[dict[str, Any]]


class Recommended(SavingRate):
    separate_cost_rate: float
    lower_bound: float
    unscheduled_cost_rate: float | None
    stop_rate: float
    failure_rate: float
    stops_per_year: float | None
    failures_per_year: float | None
    parts: list[dict[str, Any]]


MachineAnswer = Answer[Machine, Assembly, Separate, Recommended]


def basis(study: Machine, read: Read) -> Basis[Assembly]:
    listing = PartsFit(read(PARTS, study.parts))
    log = fit_machine(read(lives_of_parts(listing.names), study.lives), listing) if study.lives else None
    fits = log.fits if log else {}
    laws = [fits[name].law if name in fits else listing.given_law(at) for at, name in enumerate(listing.names)]
    if missing := [name for name, law in zip(listing.names, laws, strict=True) if law is None]:
        raise InputError(
            f"{listing.table.file} gives no `shape` and `scale` for {listed(map(quoted, missing))}: "
            "add them, or give a log as `lives`"
        )
    best = Assembly(listing, list(map(_computable, listing.names, map(known, laws))))
    fitted = [Fitted(fit, {}) for fit in (log, listing) if fit]
    return Basis(best, fitted, (lambda *draws: _resampled(best, known(log), *draws)) if fits else None)


def _computable(name: str, law: NamedLaw) -> NamedLaw:
    try:
        return computable(law)
    except InputError as error:
        raise InputError(f"for {quoted(name)}, {error}") from None


def _resampled(best: Assembly, log: MachineFit, rng: np.random.Generator, count: int) -> Iterator[Assembly]:
    """Each draw needs a simulation, so beyond 200 the draws repeat."""
    distinct, columns = min(count, _MOST_DRAWS), []
    for name, law in zip(best.listing.names, best.laws, strict=True):
        drawn = log.fits[name].resample(rng, distinct) if name in log.fits else [law] * distinct
        columns.append([drawn[at] for at in rng.permutation(len(drawn))])
    draws = [Assembly(best.listing, laws, is_draw=True) for laws in zip(*columns, strict=False)]
    return (draws[at * len(draws) // count] for at in range(count * bool(draws)))


def ages_of(advice: Mapping[str, Any]) -> Array:
    """Two rows of ages, `replace_at` and `join_from`, with inf for never."""
    ages = np.array([[part[key] for part in advice["parts"]] for key in ("replace_at", "join_from")], float)
    return np.where(np.isnan(ages), np.inf, ages)


def _best(study: Machine, assembly: Assembly) -> model.Plan:
    return model.optimal_plan(assembly.parts(study), study.stop_cost, study.stop_interval, seed=study.seed)


def decide(study: Machine, assembly: Assembly) -> dict[str, float]:
    return {"cost_rate": _best(study, assembly).cost_rate}


def cost_of(study: Machine, assembly: Assembly, advice: Mapping[str, Any]) -> float | None:
    has_same_parts = [part["part"] for part in advice["parts"]] == assembly.listing.names
    is_allowed = not study.stop_interval or np.isinf(ages_of(advice)[0]).all()
    return assembly.cost(study, ages_of(advice)) if has_same_parts and is_allowed else None


def reconsider(study: Machine, assembly: Assembly, advice: Recommended) -> dict[str, float]:
    return {"cost_rate": assembly.cost(study, ages_of(advice))}


@np.errstate(all="ignore")
def answer(study: Machine, basis: Basis[Assembly]) -> tuple[Separate, Recommended]:
    """The papers plan each part separately, so `paper` holds the separate plans."""
    parts, names, plan = basis.law.parts(study), basis.law.listing.names, _best(study, basis.law)
    alone, costs = model.separate_optima(parts, study.stop_cost)
    baseline = sum(float((failure + study.stop_cost) / life.mean()) for life, _, failure in parts)
    year, failures, interval = use_in_a_year(vars(study)), plan.failure_rates.sum(), study.stop_interval
    rows = zip(names, plan.replace_at, plan.join_from, plan.failure_rates, plan.replacement_rates, strict=True)
    paper = [
        {"part": name, "replace_at": age, "cost_rate": cost}
        for name, age, cost in zip(names, alone, costs, strict=True)
    ]
    return Separate(cost_rate=float(costs.sum()), parts=paper), {
        "cost_rate": plan.cost_rate,
        "separate_cost_rate": float(costs.sum()),
        "baseline_cost_rate": baseline,
        **saving(plan.cost_rate, baseline),
        "lower_bound": float(model.separate_optima(parts, study.stop_cost, share=0).cost_rate.sum()),
        "unscheduled_cost_rate": interval and model.optimal_plan(parts, study.stop_cost, seed=study.seed).cost_rate,
        "stop_rate": plan.stop_rate,
        "failure_rate": failures,
        "stops_per_year": year and year * plan.stop_rate,
        "failures_per_year": year and year * failures,
        "parts": [
            {"part": name, "replace_at": stops, "join_from": joins, "failure_rate": fails, "replacement_rate": jobs}
            | ({"every": max(math.ceil(joins / interval - 1e-9), 1) if joins < np.inf else None} if interval else {})
            for name, stops, joins, fails, jobs in rows
        ],
    }


def today(answer: MachineAnswer) -> Practice | None:
    study, log = answer.study, answer.fit(MachineFit)
    stated = np.nan_to_num(answer.law.listing.table.columns["current_replace_at"], nan=np.inf)
    history = log.table.history if log else None
    if history and study.shutdowns_paid and logged_stops(history, study.stop_interval).next_in is not None:
        raise InputError(
            "stop_interval says that the shutdowns in the log are free, but shutdowns_paid says that you pay for them. "
            "If you pay, remove stop_interval: the plan then chooses its own stops. Otherwise remove shutdowns_paid"
        )
    if not np.isfinite(stated).any():
        return _logged_practice(answer, known(log), None) if history else None
    # At shutdowns the parts share their stops, and only the log shows how many stops that takes.
    if history and not study.stop_interval and logged_stops(history, None).shutdown_interval:
        return _logged_practice(answer, known(log), stated)
    plans = np.array([stated, stated]), ages_of(answer.recommended)
    return Practice({}, lambda assembly: [assembly.cost(study, each) for each in plans])


def _logged_practice(answer: MachineAnswer, log: MachineFit, stated: Array | None) -> Practice:
    """The stops come from the log. So do the replacement ages, unless they are `stated`."""
    study, advised = answer.study, ages_of(answer.recommended)
    services = [Service.of(table).under_latest_schedule() for table in log.tables.values()]
    since = max((each.since for each in services if each.since), default=None)
    schedule = None if study.shutdowns_paid else study.stop_interval
    stops, shutdowns, _ = logged_stops(known(log.table.history), schedule, since)
    shutdowns *= not study.shutdowns_paid
    planned_stop, failure_stop = study.stop_cost * stops
    may_be_free = schedule or shutdowns
    unscheduled = sum(each.cost_rate(planned_stop, 0) for each in services if may_be_free and each.end.any())
    habits = [each.planned_ages() for each in services] if stated is None else list(stated[:, None])
    parts = answer.law.parts(study)

    def fitted(assembly: Assembly) -> list[float]:
        return [
            cost_at_ages(life, planned + planned_stop, failure + study.stop_cost, ages)
            for (life, planned, failure), ages in zip(assembly.parts(study), habits, strict=True)
        ]

    logged = sum(
        service.cost_rate(planned + planned_stop, failure + failure_stop) if service.end.any() else expected
        for service, (_, planned, failure), expected in zip(services, parts, fitted(answer.law), strict=True)
    )

    def costs(assembly: Assembly) -> tuple[float, float]:
        return sum(fitted(assembly)), assembly.cost(study, advised)

    details: dict[str, object] = {"unscheduled_stop_cost_rate": unscheduled} if unscheduled else {}
    details |= {"shutdown_interval": shutdowns} if shutdowns else {}
    changed = [name for name, service in zip(log.tables, services, strict=True) if service.since]
    details |= {"changed_parts": changed} if changed else {}
    doubt = "shutdowns" if unscheduled and shutdowns else None
    return Practice({}, costs, logged if stated is None else None, details=details, doubt=doubt, since=since)
