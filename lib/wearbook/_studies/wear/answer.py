"""The wear model's numbers."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any, NotRequired, TypedDict

import numpy as np

from wearbook._evidence.readings.columns import READINGS
from wearbook._evidence.readings.fit import Asked, ReadingsFit, fit_readings
from wearbook._evidence.readings.power import PowerWear
from wearbook._studies.common.answer import Answer, Basis, Fitted, Practice, Read, SavingRate, saving
from wearbook._studies.common.keys import known
from wearbook._studies.wear import exact, simulated
from wearbook._studies.wear.keys import Wear
from wearbook._studies.wear.replay import Replay, replay
from wearbook._studies.wear.simulated import FittedWear, GivenWear, OtherWear
from wearbook.errors import InputError
from wearbook.models import wear as model
from wearbook.models._numerics import Array
from wearbook.models._wear_process import AGES
from wearbook.models._wear_survey import choice_counts, survey

_COSTS = ("replacement_cost", "failure_loss", "inspection_cost")
SENSITIVE = (*_COSTS, "speed_mean", "speed_cv", "wear_variance", "reading_error")
TRIAL_ERROR = 0.02  # a limit is tested with this reading error, as a share of the total wear
_MOST_NOISY_READINGS = 5e8


class Published(TypedDict):
    """All values are None if no interval is given or recommended."""

    control_limit: float | None
    inspection_interval: float | None
    cost_rate: float | None
    standard_error: float | None
    cost_rate_under_wear_law: NotRequired[float | None]
    grid: NotRequired[list[dict[str, float]]]


class Recommended(SavingRate):
    policy: str
    control_limit: float | None
    inspection_interval: float | None
    failure_probability: float
    mean_life: float
    failures_per_time: float
    preventives_per_time: float
    life_ratio: float
    on_kink: bool
    cost_rate_with_reading_error: NotRequired[float]
    replay: NotRequired[Replay]
    expected_preventives: NotRequired[float]
    expected_failures: NotRequired[float]
    availability: NotRequired[float]
    fleet_size: NotRequired[float]


AnyWear = PowerWear | OtherWear
WearAnswer = Answer[Wear, AnyWear, Published, Recommended]


def basis(study: Wear, read: Read) -> Basis[AnyWear]:
    if study.readings:
        start = study.initial_value if study.gives("initial_value") else None
        speed_law = study.speed_law if study.gives("speed_law") else None
        asked = Asked(study.failure_limit, start, study.wear_law, speed_law, study.reading_error, study.seed)
        fit = fit_readings(read(READINGS, study.readings), asked)
        if study.wear_law == "power":
            return Basis(fit.paper.law, [Fitted(fit, asdict(fit.paper.law))], fit.resample)
        law = FittedWear(fit, fit.paper.law.speed_mean, study.reading_error)
        fitted = Fitted(fit, asdict(law.paper), paper_only=["wear_exponent", "speed_cv", "speed_law"])
        return Basis(law, [fitted], outcomes=partial(simulated.outcomes, study, law), model_error=simulated.COST_ERROR)
    if study.wear_variance:
        speeds = study.wear_exponent or 1.0, study.speed_mean, study.speed_cv or 0.0
        return Basis(GivenWear(study.wear_law, study.wear_variance, *speeds, study.reading_error, study))
    exponent, cv = known(study.wear_exponent), known(study.speed_cv)
    return Basis(PowerWear(exponent, study.speed_mean, cv, study.speed_law, study.initial_value))


def paper_law(law: AnyWear) -> PowerWear:
    return law if isinstance(law, PowerWear) else law.paper


def decide(study: Wear, law: AnyWear, quick: bool = False) -> Recommended:
    if isinstance(law, PowerWear):
        case = exact.problem(study, law)
        policy = exact.rough_policy(case) if quick else model.best_policy(*case)
        part = exact.rough_cycle(case, policy) if quick else exact.cycle_of(case, policy)
        interval, ratio = policy.interval, policy.ratio
        limit, life = exact.limit_at(study, law, ratio), case.life.mean
    else:
        belief, choice = simulated.choose(study, law)
        interval = 0 if simulated.is_watched(study) and choice.interval < math.inf else choice.interval
        part, limit, life = choice.cycle, simulated.reading_at(study, law, choice.limit), choice.survey.mean_life
        ratio = float(np.interp(choice.limit, belief.curve(AGES), AGES))
    kind = {0: "monitor_continuously", math.inf: "run_to_failure"}.get(interval, "inspect")
    cost_rate = float(part.cost_rate(exact.costs_in(study)))
    baseline = (study.replacement_cost + study.failure_loss) / life
    limit = limit if study.control_limit is None else study.control_limit
    guarded = 1 / max(1 - ratio, 1e-9)
    return {
        "policy": kind,
        "control_limit": None if kind == "run_to_failure" else limit,
        "inspection_interval": interval if kind == "inspect" else None,
        "cost_rate": cost_rate,
        "failure_probability": float(part.failure_probability),
        "mean_life": float(part.length),
        "failures_per_time": float(part.failure_probability / part.length),
        "preventives_per_time": float((1 - part.failure_probability) / part.length),
        "life_ratio": ratio,
        "on_kink": isinstance(law, PowerWear) and 2 <= round(guarded) <= 1e4 and abs(guarded - round(guarded)) < 1e-6,
        "baseline_cost_rate": baseline,
        **saving(cost_rate, baseline),
    }


def reconsider(study: Wear, law: AnyWear, _: Recommended) -> Recommended:
    """Used only for `wear_law: power`. Unlike in other models, the cost is that of the resample's own best policy."""
    return decide(study, law, quick=True)


def cost_of(study: Wear, law: AnyWear, decision: Mapping[str, Any]) -> float | None:
    interval, limit, best = decision["inspection_interval"], decision["control_limit"], decide(study, law)
    if limit is None:
        return best["baseline_cost_rate"]
    if (interval, limit) == (best["inspection_interval"], best["control_limit"]):
        return best["cost_rate"]
    start = paper_law(law).initial_value
    if not 0 < (limit - start) / (study.failure_limit - start) <= 1:
        return None
    if interval is not None:
        return policy_cost(study, law, interval, limit)
    if not simulated.is_watched(study):
        return None
    return decide(study.model_copy(update={"control_limit": limit}), law)["cost_rate"]


def policy_cost(study: Wear, law: AnyWear, interval: float, limit: float, reading_error: float | None = None) -> float:
    """The cost rate of any policy. `reading_error`, a share of the total wear, replaces the model's own if given."""
    if isinstance(law, PowerWear):
        case = exact.problem(study, law)
        ratio = model.life_ratio(limit, law.wear_exponent, study.failure_limit, law.initial_value)
        part = model.cycle(case.life, interval, ratio, reading_error or case.reading_error)
    else:
        belief = law.belief.read_with(reading_error) if reading_error else law.belief
        part = model.policy_cycle(belief, interval, simulated.share_of(study, law, limit))
    return float(part.cost_rate(exact.costs_in(study)))


def today(answer: WearAnswer) -> Practice | None:
    study, best, start = answer.study, answer.recommended, paper_law(answer.law).initial_value
    if study.current_interval is None and study.current_limit is None:
        return None
    interval = known(study.current_interval or study.inspection_interval)
    limit = known(study.control_limit if study.current_limit is None else study.current_limit)
    if not 0 < (limit - start) / (study.failure_limit - start) <= 1:
        raise InputError(f"`current_limit` must lie between a new part's reading, {start:g}, and `failure_limit`")

    def costs(law: AnyWear) -> tuple[Array, Array]:
        if not isinstance(law, PowerWear):
            cycles = survey(law.belief, interval, 1, simulated.share_of(study, law, limit)).cycles
            return cycles.cost_rate(exact.costs_in(study)).ravel(), simulated.choose(study, law)[1].cost_rates
        if best["policy"] == "inspect":
            advised = policy_cost(study, law, known(best["inspection_interval"]), known(best["control_limit"]))
        else:
            found = decide(study, law, quick=law is not answer.law)
            advised = found["baseline_cost_rate" if best["policy"] == "run_to_failure" else "cost_rate"]
        return policy_cost(study, law, interval, limit), advised

    return Practice({"control_limit": limit, "inspection_interval": interval}, costs)


def answer(study: Wear, basis: Basis[AnyWear]) -> tuple[Published, Recommended]:
    law, best = basis.law, decide(study, basis.law)
    interval, limit = best["inspection_interval"], best["control_limit"]
    if interval is not None and limit is not None:
        if not study.reading_error:
            best["cost_rate_with_reading_error"] = policy_cost(study, law, interval, limit, TRIAL_ERROR)
        for fit in (each.fit for each in basis.fitted if isinstance(each.fit, ReadingsFit)):
            seen = best["replay"] = replay(fit.paths, study, interval, limit)
            if seen["safe_limit"] is not None:
                seen["safe_cost_rate"] = policy_cost(study, law, interval, seen["safe_limit"])
    if study.horizon:
        best["expected_preventives"], best["expected_failures"] = _counts(study, law, best, study.horizon)
    if study.failure_downtime is not None:
        part = model.Cycle(best["failure_probability"], best["mean_life"], 0)
        up = best["availability"] = model.availability(part, study.failure_downtime, study.preventive_downtime)
        if study.machines_required:
            best["fleet_size"] = model.fleet_size(up, study.machines_required, study.confidence)
    return _published(study, law, best), best


def _counts(study: Wear, law: AnyWear, best: Recommended, horizon: float) -> tuple[float, float]:
    if not isinstance(law, PowerWear):
        return choice_counts(*simulated.choose(study, law), horizon)
    case, interval = exact.problem(study, law), best["inspection_interval"]
    if interval:
        return model.expected_counts(case.life, interval, best["life_ratio"], horizon, case.reading_error)
    # With the limit at failure, every part serves its whole life, whatever the interval.
    lives = sum(model.expected_counts(case.life, case.life.mean, 1.0, horizon))
    return (lives, 0.0) if best["policy"] == "monitor_continuously" else (0.0, lives)


def _published(study: Wear, law: AnyWear, best: Recommended) -> Published:
    """The paper finds the best limit for a given interval: the study's, or else the best under the paper's model."""
    if isinstance(law, PowerWear):
        paper = _simulation(study, law, study.inspection_interval or best["inspection_interval"])
    else:
        try:
            exact.problem(study, law.paper)
        except InputError:  # the paper's distribution of the speed gives an infinite mean life
            interval = None
        else:
            interval = study.inspection_interval or decide(study, law.paper)["inspection_interval"]
        paper = _simulation(study, law.paper, interval)
        policy = paper["inspection_interval"], paper["control_limit"]
        paper["cost_rate_under_wear_law"] = policy[0] and policy_cost(study, law, policy[0], known(policy[1]))
    if study.paper_grid:
        paper["grid"] = model.paper_grid(speed_law=paper_law(law).speed_law)
    return paper


def _simulation(study: Wear, law: PowerWear, interval: float | None) -> Published:
    if interval is None:
        return Published(control_limit=None, inspection_interval=None, cost_rate=None, standard_error=None)
    case = exact.problem(study, law)
    readings = study.runs * case.life.mean / interval
    if case.reading_error and readings > _MOST_NOISY_READINGS:
        most = int(study.runs * _MOST_NOISY_READINGS / readings)
        raise InputError(f"`runs` is too many to simulate with `reading_error` at this interval: write at most {most}")
    # Limits in steps of 0.5% of the total wear.
    ratios = np.array([case.ratio]) if case.ratio else np.linspace(0.005, 1, 200) ** (1 / case.life.wear_exponent)
    found = model.simulate(case.life, case.costs, interval, ratios, study.runs, study.seed, case.reading_error)
    best = int(np.argmin(found.cost_rate))
    return {
        "control_limit": study.control_limit if case.ratio else exact.limit_at(study, law, ratios[best]),
        "inspection_interval": interval,
        "cost_rate": found.cost_rate[best],
        "standard_error": found.standard_error[best],
    }
