"""The replacement model's numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, TypedDict

import numpy as np

from wearbook._evidence.events.columns import EVENTS
from wearbook._evidence.events.fit import EventsFit, fit_events
from wearbook._evidence.rates.columns import RATES
from wearbook._evidence.rates.fit import fit_rates
from wearbook._studies.common.answer import Answer, Basis, Fitted, Practice, Read, SavingRate, logged_service, saving
from wearbook._studies.common.keys import known
from wearbook._studies.common.plan import Plan
from wearbook._studies.planning.by_age import Rule, plan_replacements
from wearbook._studies.replacement.keys import Replacement
from wearbook.models import replacement as model

_QUICK_TERMS = 1024  # blocks of checks that a resample sums
_RATE_KEYS = ("base_rate", "wearout_start", "rate_growth")
SENSITIVE = ("new_cost", "repair_cost", "damage", "machine_cost", "check_interval", *_RATE_KEYS)


class Published(TypedDict):
    """All values are None if a new element never pays back its price."""

    delta_c: float | None
    payback_time: float | None
    replace_at: float | None
    cost_rate: float | None


class Recommended(SavingRate):
    replace_at: float | None
    checks: int | None
    saving_over_paper: float | None


ReplacementAnswer = Answer[Replacement, model.Rate, Published, Recommended]


def basis(study: Replacement, read: Read) -> Basis[model.Rate]:
    if study.rates:
        rates = fit_rates(read(RATES, study.rates))
        curve = asdict(rates.rate)
        keys = {key: curve.pop(key) for key in _RATE_KEYS[:2]} | {"rate_table": curve}
        return Basis(rates.rate, [Fitted(rates, keys, paper_only=keys)], rates.resample if rates.smoothed else None)
    if study.events:
        exponent = None if study.process == "power_law" else study.rate_exponent
        named = study.gives("process") or study.rate_exponent != 1
        events = fit_events(read(EVENTS, study.events), exponent, True, study.process == "competing" if named else None)
        simple = asdict(known(events.rate(events.simple)))
        keys = {key: value for key, value in simple.items() if key in _RATE_KEYS or events.process == "power_law"}
        chosen = {} if events.process == study.process else {"process": events.process}
        fitted = Fitted(events, keys | chosen, paper_only=keys if events.rival else ())
        rate = known(events.rate(events.law))
        return Basis(rate, [fitted], lambda *draws: filter(None, map(events.rate, events.resample(*draws))))
    given = known(study.base_rate), known(study.wearout_start), known(study.rate_growth)
    return Basis(model.RisingRate(*given, study.rate_exponent))


def costs_of(study: Replacement) -> tuple[float, float, float, float]:
    """T, c_z, c_p and u: what the model's functions take after the rate."""
    cost, damage = model.net_replacement_cost(study.new_cost, study.salvage_value, study.labour_cost), study.damage
    if damage is None:
        damage = model.standby_damage(study.machine_cost, study.fleet_size, study.spare_machines)
    return study.check_interval, cost, study.repair_cost, damage


def decide(study: Replacement, rate: model.Rate, **precision: int) -> Recommended:
    interval, cost, repair, damage = costs_of(study)
    best = model.cheapest_replacement(rate, interval, cost, repair, damage, **precision)
    baseline = model.never_replacing(rate, interval, repair, damage)
    age = None if math.isinf(best.replace_at) else best.replace_at
    return {
        "replace_at": age,
        "checks": None if age is None else round(age / interval),
        "cost_rate": best.cost_rate,
        "baseline_cost_rate": baseline,
        **saving(best.cost_rate, baseline),
        "saving_over_paper": None,
    }


def cost_of(study: Replacement, rate: model.Rate, decision: Mapping[str, Any], **precision: int) -> float:
    """A replacement happens only at a check, so the age is rounded to the nearest check."""
    interval, cost, repair, damage = costs_of(study)
    if decision["replace_at"] is None:
        return model.never_replacing(rate, interval, repair, damage)
    checks = max(round(decision["replace_at"] / interval, 0), 1)
    return float(model.cost_rates(rate, interval, cost, repair, damage, checks, **precision)[1][-1])


def reconsider(study: Replacement, rate: model.Rate, advice: Recommended) -> Recommended:
    many = max(advice["checks"] or 0, rate.monotone_from / study.check_interval) > _QUICK_TERMS
    precision = {"terms": _QUICK_TERMS} if many else {}
    return {**decide(study, rate, **precision), "cost_rate": cost_of(study, rate, advice, **precision)}


def answer(study: Replacement, basis: Basis[model.Rate]) -> tuple[Published, Recommended]:
    best, own = decide(study, basis.law), basis.law
    for fit in (each.fit for each in basis.fitted if isinstance(each.fit, EventsFit)):
        own = known(fit.rate(fit.simple))  # the paper keeps its own form of the rate
    delta_c, payback, age = model.break_even(own, *costs_of(study), study.fleet_size)
    if not math.isfinite(age):
        return Published(delta_c=None, payback_time=None, replace_at=None, cost_rate=None), best
    cost = cost_of(study, basis.law, {"replace_at": age})
    best["saving_over_paper"] = saving(best["cost_rate"], cost)["saving"]
    return Published(delta_c=delta_c, payback_time=payback, replace_at=age, cost_rate=cost), best


def today(answer: ReplacementAnswer) -> Practice | None:
    study, (interval, cost, repair, damage) = answer.study, costs_of(answer.study)
    if age := study.current_replace_at:
        ages, logged, service = np.array([age]), None, None
    elif service := logged_service(answer.fit(EventsFit)):
        age, ages = service.planned_age, np.minimum(service.planned_ages()[2::5], service.end.max())
        chances = model.failure_probability(answer.law(service.failed_at), interval)
        logged = service.cost_rate(cost, repair + damage * chances)
    else:
        return None
    ages, shares = np.unique(ages, return_counts=True)

    def costs(rate: model.Rate) -> tuple[float, float]:
        precision = {} if rate is answer.law else {"terms": _QUICK_TERMS}
        each = [cost_of(study, rate, {"replace_at": at}, **precision) for at in ages.tolist()]
        return float(np.average(each, weights=ages * shares)), cost_of(study, rate, answer.recommended, **precision)

    return Practice({"replace_at": age}, costs, logged, service=service)


def plan(answer: ReplacementAnswer, rates: Sequence[model.Rate]) -> Plan | None:
    (interval, cost, repair, damage), age = costs_of(answer.study), answer.recommended["replace_at"] or math.inf
    rule = Rule(age, cost, repair, repaired=True, check_interval=interval, damage=damage)
    return plan_replacements(answer.study, answer.fit(EventsFit), [rate.integral for rate in rates], rule)
