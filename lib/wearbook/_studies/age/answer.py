"""The age model's numbers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NotRequired, TypedDict

import numpy as np
import scipy

from wearbook._drafting.pooling import refuse_outcomes
from wearbook._evidence.events.columns import EVENTS
from wearbook._evidence.events.fit import EventsFit, fit_events
from wearbook._evidence.events.imperfect import fit_imperfect
from wearbook._evidence.lives.columns import LIVES
from wearbook._evidence.lives.factors import FactorLivesFit, fit_factors
from wearbook._evidence.lives.fit import LivesFit, fit_life_table
from wearbook._studies.age.keys import Age
from wearbook._studies.common.answer import (
    Answer,
    Basis,
    Fitted,
    Practice,
    Read,
    Saving,
    SavingRate,
    logged_service,
    saving,
)
from wearbook._studies.common.keys import known
from wearbook._studies.common.plan import Plan
from wearbook._studies.planning.by_age import Rule, plan_replacements
from wearbook.errors import InputError
from wearbook.models import age as model
from wearbook.models import imperfect_repair as imperfect
from wearbook.models._laws import NamedLaw, keys_of, named_law, title
from wearbook.models._numerics import Array

SENSITIVE = ("shape", "scale", "preventive_cost", "failure_cost", "discount_rate")
POLICIES = ("age", "block", "minimal_repair", "run_to_failure")
_NEGLIGIBLE = 1e-6  # a share of the cost
_QUICK_STEPS, _QUICK_REPAIR_STEPS = 256, 60
_MOST_SHAPE = 1e9
_REPAIRS_AVERAGED = 10.0
_MODEL_ERROR = 0.05  # a share of the cost, measured on simulated lives from other distributions
_USUAL_SHAPE, _SHAPE_SPREAD = 2.3, 0.7  # of the prior; 90% of its shapes are between 0.7 and 7
_USUAL_AGE = 0.5  # the prior's median of today's age over the scale; its logarithm has a standard deviation of 1
_CHOSEN_FAMILY = 10  # its weight relative to each other family; equal weights understate low chances
_GROUPS = 25  # a fleet with more different conditions than this is costed in this many groups


class Textbook(TypedDict):
    replace_at: float | None
    cost_rate: float


class Option(Saving):
    policy: str
    replace_at: float  # inf for never
    cost_rate: float


class Decision(SavingRate):
    policy: str
    replace_at: float | None


class Recommended(Decision):
    failure_probability: float | None
    mean_life: float
    present_value: float | None
    policies: list[Option]
    by_condition: NotRequired[list[dict[str, Any]]]
    one_age_for_all: NotRequired[dict[str, float]]


AgeAnswer = Answer[Age, NamedLaw, Textbook, Recommended]


def basis(study: Age, read: Read) -> Basis[NamedLaw]:
    if study.implied.get("compare_distributions", study.compare_distributions):
        chosen = _basis(study, read, "auto")
        if not study.gives("distribution") or chosen.law.name == study.distribution:
            return chosen
    return _basis(study, read, study.distribution)


def _basis(study: Age, read: Read, asked: str) -> Basis[NamedLaw]:
    if study.factors:
        refuse_outcomes(study.factors)
        joint = fit_factors(read(LIVES, known(study.lives)), asked, study.conditions or {})
        return Basis(joint.law, [Fitted(joint, _keys(study, joint.law))], joint.resample)
    if study.events and study.policy == "imperfect_repair":
        repairs = fit_imperfect(read(EVENTS, study.events), study.age_kept, study.uncertainty_level)
        keys, study._watched = _keys(study, repairs.best) | {"age_kept": repairs.best.age_kept}, repairs.observed_up_to
        return Basis(repairs.best, [Fitted(repairs, keys)], repairs.draws)
    if study.lives:
        asked = "weibull" if study.policy == "imperfect_repair" else asked
        lives = fit_life_table(read(LIVES, study.lives), asked, study.shape)
        # With more failures, a misfit must be smaller to escape the choice of distribution.
        error = _MODEL_ERROR / math.sqrt(max(lives.lives.failures / 100, 1)) * bool(lives.others)
        return Basis(lives.law, [Fitted(lives, _keys(study, lives.law))], lives.resample, model_error=error)
    if study.events:
        competing = None if asked == "auto" else asked == "competing"
        events = fit_events(read(EVENTS, study.events), exponent=None, as_rate=False, competing=competing)
        law = known(events.life(events.law))
        fitted, study._watched = Fitted(events, _keys(study, law)), events.observed_up_to
        return Basis(law, [fitted], lambda *draws: filter(None, map(events.life, events.resample(*draws))))
    return Basis(named_law(study.distribution, study.shape or 1, known(study.scale), vars(study)))


def _keys(study: Age, law: NamedLaw) -> dict[str, object]:
    return ({} if law.name == study.distribution else {"distribution": law.name}) | keys_of(law)


@np.errstate(all="ignore")
def computable(law: NamedLaw) -> NamedLaw:
    law = replace(law, shape=np.float64(law.shape), scale=np.float64(law.scale))
    narrow = law.shape < 1 / _MOST_SHAPE if law.name == "lognormal" else law.shape > _MOST_SHAPE
    if narrow or not 1e-150 < law.mean() < 1e150 or not law.age_at(1.0) > 0:
        raise InputError(
            f"`shape` is {law.shape:g}, which is too extreme for a {title(law.name)} distribution: correct it"
        )
    return law


def costs_of(study: Age, policy: str) -> tuple[float, float, float]:
    """The planned cost, the failure cost and the discount rate with which to cost a policy in this study.

    In a study of repairs, `failure_cost` pays for a repair. A new part after a failure costs at least the planned cost.
    """
    planned, failure = study.preventive_cost, study.failure_cost
    renews_instead = study.repairs and not policy.endswith("_repair")
    return planned, max(failure, planned) if renews_instead else failure, study.discount_rate


def _baseline(study: Age, law: NamedLaw) -> float:
    return model.run_to_failure_cost_rate(law, *costs_of(study, "run_to_failure")[1:])


def repair_span(study: Age, law: NamedLaw) -> float:
    """The time over which to average a falling failure rate. Its limit of 0 is never reached in practice."""
    return max(study._watched or float(law.age_at(_REPAIRS_AVERAGED)), study.current_replace_at or 0)


def age_kept(study: Age, law: NamedLaw) -> float:
    return getattr(law, "age_kept", 1.0 if study.age_kept is None else study.age_kept)


def repairs_alone(study: Age, law: NamedLaw, policy: str = "") -> float:
    span = repair_span(study, law)
    if (policy or study.policy) == "imperfect_repair":
        return study.failure_cost * float(imperfect.expected_failures(law, age_kept(study, law), span)[1][-1]) / span
    return study.failure_cost * float(model._repaired(law).cumulative_hazard(span)) / span


def cost_curve(study: Age, policy: str, law: NamedLaw, horizon: float, steps: int = 200) -> tuple[Array, Array]:
    if policy == "imperfect_repair":
        return imperfect.overhaul_costs(law, age_kept(study, law), costs_of(study, policy), horizon, steps)
    return model.cost_curve(policy, law, *costs_of(study, policy), horizon)


def _best(study: Age, law: NamedLaw, policy: str, baseline: float, quick: bool = False) -> model.Optimum:
    costs = costs_of(study, policy)
    if policy.endswith("_repair"):
        kept = 1.0 if policy == "minimal_repair" else age_kept(study, law)
        best = imperfect.optimal_overhaul(law, kept, costs, _QUICK_REPAIR_STEPS if quick else 300)
        return best if best.cost_rate else model.Optimum(math.inf, repairs_alone(study, law, policy))
    best = model.Optimum(math.inf, baseline)
    if policy == "age":
        best = model.optimal_age(law, *costs)
    elif policy == "block":
        best = model.optimal_block(law, *costs, **{"steps": _QUICK_STEPS} if quick else {})
    return best if best.cost_rate < baseline * (1 - _NEGLIGIBLE) else model.Optimum(math.inf, baseline)


def _decision(policy: str, best: model.Optimum, baseline: float) -> Decision:
    age = None if math.isinf(best.replace_at) else best.replace_at
    baseline = baseline if age else best.cost_rate  # with no planned work, the baseline is this policy itself
    gain = saving(best.cost_rate, baseline)
    return {"policy": policy, "replace_at": age, "cost_rate": best.cost_rate, "baseline_cost_rate": baseline, **gain}


def decide(study: Age, law: NamedLaw, quick: bool = False) -> Decision:
    baseline = _baseline(study, law := computable(law))
    return _decision(study.policy, _best(study, law, study.policy, baseline, quick), baseline)


def cost_of(study: Age, law: NamedLaw, decision: Decision, steps: int = 300) -> float | None:
    law, policy = computable(law), decision["policy"]
    if decision["replace_at"] is not None:
        return float(cost_curve(study, policy, law, decision["replace_at"], steps)[1][-1])
    if not policy.endswith("_repair"):
        return _baseline(study, law)
    # If the part ages at all, repairing it for ever has an infinite cost rate.
    best = _best(study, law, policy, math.inf, quick=steps < 300)
    return best.cost_rate if math.isinf(best.replace_at) else None


def reconsider(study: Age, law: NamedLaw, advice: Recommended) -> Decision:
    found = decide(study, law, quick=True)
    return {**found, "cost_rate": cost_of(study, law, advice, _QUICK_REPAIR_STEPS) or found["cost_rate"]}


@np.errstate(all="ignore")
def answer(study: Age, basis: Basis[NamedLaw]) -> tuple[Textbook, Recommended]:
    """This model is from textbooks, so `paper` holds the textbook answer: the same policy without discounting."""
    law, rate = computable(basis.law), study.discount_rate
    baseline = _baseline(study, law)
    optima = {policy: _best(study, law, policy, baseline) for policy in dict.fromkeys([*POLICIES, study.policy])}
    best = _decision(study.policy, optima[study.policy], baseline)
    plain = decide(study.model_copy(update={"discount_rate": 0.0}), law) if rate else best
    found: Recommended = {
        **best,
        "failure_probability": None if best["replace_at"] is None else float(law.cdf(best["replace_at"])),
        "mean_life": float(law.mean()),
        "present_value": best["cost_rate"] / rate if rate else None,
        "policies": [
            {"policy": policy, "replace_at": age, "cost_rate": cost, **saving(cost, baseline)}
            for policy, (age, cost) in optima.items()
        ],
    }
    if isinstance(fit := basis.fitted and basis.fitted[0].fit, FactorLivesFit):
        found["by_condition"] = list(_by_condition(study, fit))
        found["one_age_for_all"] = _one_age_for_all(study, fit)
    return Textbook(replace_at=plain["replace_at"], cost_rate=plain["cost_rate"]), found


def plan(answer: AgeAnswer, laws: Sequence[NamedLaw]) -> Plan | None:
    study, best = answer.study, answer.recommended
    age = best["replace_at"] or math.inf
    rule = Rule(age, study.preventive_cost, study.failure_cost, study.repairs, together=study.policy == "block")
    fit = answer.fit(LivesFit) or answer.fit(EventsFit)
    if study.policy == "imperfect_repair":
        rule = rule._replace(age_kept=age_kept(study, answer.law), job_rate=best["cost_rate"] / (min(rule[1:3]) or 1))
    if isinstance(fit, FactorLivesFit):
        laws = fit.resample(np.random.default_rng([study.seed, 3]), 100, is_central=True) if study.resamples else laws
        stretch = fit.stretches[fit.table.columns["serving"]]
        rule = rule._replace(replace_at=_own_ages(study, fit), stretch=stretch)
    return plan_replacements(study, fit, [law.cumulative_hazard for law in laws], rule)


def today(answer: AgeAnswer) -> Practice | None:
    study, advice = answer.study, answer.recommended
    if age := study.current_replace_at:
        stated: Recommended = {**advice, "replace_at": age}
        prior = partial(_prior, answer, age)
        return Practice(
            {"replace_at": age}, lambda law: (_cost(study, law, stated), _cost(study, law, advice)), prior=prior
        )
    # In a table of lives every failure got a new part, so it does not show what repairs cost today.
    fit = answer.fit(EventsFit) if study.repairs else answer.fit(LivesFit)
    if study.factors or not (service := logged_service(fit)):  # with factors, the log mixes different conditions
        return None
    study = study.model_copy(update={"discount_rate": 0.0})  # because the log's own cost is not discounted
    ages = np.minimum(service.planned_ages(), study._watched or np.inf)
    return Practice(
        {"replace_at": service.planned_age},
        lambda law: (_cost_at_ages(study, computable(law), ages), _cost(study, law, advice)),
        service.cost_rate(study.preventive_cost, study.failure_cost),
        service=service,
        prior=partial(_prior, answer, service.planned_age),
    )


def _prior(answer: AgeAnswer, age: float, law: NamedLaw) -> float:
    """A draw's weight, from the Weibull that it resembles near today's age. Few failures allow unrealistic draws."""
    hazard, earlier = np.nan_to_num(law.cumulative_hazard(np.array([age, age / 2])))
    shape = np.clip(np.nan_to_num(np.log2(hazard / earlier), nan=np.inf), 0.6, 8)
    surprise = (math.log(shape / _USUAL_SHAPE) / _SHAPE_SPREAD) ** 2
    if not answer.study.repairs:  # plants seldom replace a part at a tiny share of its life
        surprise += (math.log(np.clip(hazard, 1e-6, 50)) / shape - math.log(_USUAL_AGE)) ** 2
    return (_CHOSEN_FAMILY if law.name == answer.law.name else 1) * math.exp(-surprise / 2)


def _cost(study: Age, law: NamedLaw, decision: Decision) -> float:
    return cost_of(study, law, decision, 100) or repairs_alone(study, law)


def _cost_at_ages(study: Age, law: NamedLaw, ages: Array) -> float:
    planned, failure = study.preventive_cost, study.failure_cost
    if not study.repairs:
        return cost_at_ages(law, planned, failure, ages)
    if study.policy == "imperfect_repair":
        repairs = np.interp(ages, *imperfect.expected_failures(law, age_kept(study, law), ages.max(), 60))
    else:
        repairs = law.cumulative_hazard(ages)
    return float(np.sum(planned + failure * repairs) / ages.sum())


def cost_at_ages(law: NamedLaw, planned: float, failure: float, ages: Array) -> float:
    """The cost rate if each part's planned replacement age is chosen at random from `ages`."""
    finite, never = ages[np.isfinite(ages)], np.isinf(ages).sum()
    grid = np.linspace(0, finite.max(initial=0), 200)
    served = np.interp(finite, grid, scipy.integrate.cumulative_trapezoid(1 - law.cdf(grid), grid, initial=0)).sum()
    spent = np.sum(planned + (failure - planned) * law.cdf(finite)) + never * failure
    return float(spent / (served + (never and never * law.mean())))


def _by_condition(study: Age, fit: FactorLivesFit) -> Iterator[dict[str, Any]]:
    """The advice for each value of each factor, with the other factors at the study's conditions."""
    for factor in fit.factors:
        for value, stretch in zip(factor.shown, fit.stretch({factor.name: factor.shown}), strict=True):
            best = decide(study, law := fit.law.lasting(stretch))
            advice = {"replace_at": best["replace_at"], "cost_rate": best["cost_rate"]}
            yield {"factor": factor.name, "value": value, "scale": law.scale, **advice}


def _one_age_for_all(study: Age, fit: FactorLivesFit) -> dict[str, float]:
    """The best single age for the units in service, or for all units in the table if none is in service."""
    count, serving = fit.table.columns["count"], fit.table.columns["serving"]
    shares, weights = (np.arange(_GROUPS) + 0.5) / _GROUPS, count * (serving | ~serving.any())
    stretches, member = np.unique(fit.stretches[weights > 0], return_inverse=True)
    weights = np.bincount(member, weights[weights > 0])
    if stretches.size > _GROUPS:
        stretches, weights = np.quantile(stretches, shares, weights=weights, method="inverted_cdf"), np.ones(_GROUPS)
    laws = [fit.law.lasting(each) for each in stretches]
    best = [decide(study, law) for law in laws]
    if not any(each["replace_at"] for each in best):
        return {"replace_at": math.inf, "extra_fraction": 0.0}
    own = [each["replace_at"] or float(law.age_at(20.0)) for each, law in zip(best, laws, strict=True)]
    ages, total = np.geomspace(min(own), max(max(own), float(laws[-1].age_at(20.0))), 1000), np.zeros(1000)
    for law, age, weight in zip(laws, own, weights, strict=True):
        # A curve has even steps, so use a finer curve near this group's own best age.
        curves = (cost_curve(study, study.policy, law, horizon) for horizon in (10 * age, ages[-1]))
        near, far = (np.interp(ages, *curve, left=np.inf) for curve in curves)
        total += weight * np.where(ages < 10 * age, near, far)
    lowest, at = weights @ [each["cost_rate"] for each in best], int(np.argmin(total))
    single = math.inf if total[at] > total[-1] * (1 - 1e-4) else ages[at]
    return {"replace_at": single, "extra_fraction": max(float(np.min(total) / lowest) - 1, 0) if lowest else 0}


def _own_ages(study: Age, fit: FactorLivesFit) -> Array:
    """The best age for each entry in service. It is proportional to the life, or nearly so with discounting."""
    stretches = fit.stretches[fit.table.columns["serving"]]
    knots = np.geomspace(stretches.min(initial=1), stretches.max(initial=1), 9)
    ratios = [(decide(study, fit.law.lasting(each))["replace_at"] or math.inf) / each for each in knots]
    return stretches * np.nan_to_num(np.interp(stretches, knots, ratios), nan=np.inf, posinf=np.inf)
