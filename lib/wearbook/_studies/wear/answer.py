"""The wear model's numbers."""

import math
from dataclasses import asdict
from typing import NotRequired, TypedDict

import numpy as np

from wearbook._evidence.readings.columns import READINGS
from wearbook._evidence.readings.fit import PowerWear, ReadingsFit, fit_readings
from wearbook._studies.common.answer import Answer, Basis, Fitted, Read, Saving, saving
from wearbook._studies.common.keys import known
from wearbook._studies.wear.keys import Wear
from wearbook._studies.wear.problem import Problem, cycle_of, limit_at, problem, rough_cycle, rough_policy
from wearbook._studies.wear.replay import Replay, replay
from wearbook.errors import InputError
from wearbook.models import wear as model

SENSITIVE = ("replacement_cost", "failure_loss", "inspection_cost", "speed_mean", "speed_cv", "reading_error")
TRIAL_ERROR = 0.02  # the reading error, as a share of the whole wear, against which a limit is tried
_MOST_NOISY_READINGS = 5e8


class Published(TypedDict):
    """All None if no interval is given or recommended."""

    control_limit: float | None
    inspection_interval: float | None
    cost_rate: float | None
    standard_error: float | None
    grid: NotRequired[list[dict[str, float]]]


class Extras(TypedDict, total=False):
    cost_rate_with_reading_error: float
    replay: Replay
    expected_preventives: float
    expected_failures: float
    availability: float
    fleet_size: float


class Recommended(Saving, Extras):
    policy: str
    control_limit: float | None
    inspection_interval: float | None
    cost_rate: float
    failure_probability: float
    mean_life: float
    failures_per_time: float
    preventives_per_time: float
    life_ratio: float
    on_kink: bool
    baseline_cost_rate: float


WearAnswer = Answer[Wear, PowerWear, Published, Recommended]


def basis(study: Wear, read: Read) -> Basis[PowerWear]:
    if not study.readings:
        exponent, cv = known(study.wear_exponent), known(study.speed_cv)
        return Basis(PowerWear(exponent, study.speed_mean, cv, study.speed_law, study.initial_value))
    start = study.initial_value if study.gives("initial_value") else None
    speed_law = study.speed_law if study.gives("speed_law") else None
    fit = fit_readings(read(READINGS, study.readings), start, study.failure_limit, speed_law)
    return Basis(fit.law, [Fitted(fit, asdict(fit.law))], fit.resample)


def decide(study: Wear, law: PowerWear, quick: bool = False) -> Recommended:
    case = problem(study, law)
    policy = rough_policy(case) if quick else model.best_policy(*case)
    part = rough_cycle(case, policy) if quick else cycle_of(case, policy)
    baseline = model.run_to_failure(case.life, case.costs).cost_rate
    kind = {0: "monitor_continuously", math.inf: "run_to_failure"}.get(policy.interval, "inspect")
    limit = study.control_limit if case.ratio else limit_at(study, law, policy.ratio)
    cost_rate, guarded = float(part.cost_rate(case.costs)), 1 / max(1 - policy.ratio, 1e-9)
    return {
        "policy": kind,
        "control_limit": None if kind == "run_to_failure" else limit,
        "inspection_interval": policy.interval if kind == "inspect" else None,
        "cost_rate": cost_rate,
        "failure_probability": float(part.failure_probability),
        "mean_life": float(part.length),
        "failures_per_time": float(part.failure_probability / part.length),
        "preventives_per_time": float((1 - part.failure_probability) / part.length),
        "life_ratio": policy.ratio,
        "on_kink": 2 <= round(guarded) <= 1e4 and abs(guarded - round(guarded)) < 1e-6,
        "baseline_cost_rate": baseline,
        **saving(cost_rate, baseline),
    }


def answer(study: Wear, basis: Basis[PowerWear]) -> tuple[Published, Recommended]:
    law, case, best = basis.law, problem(study, basis.law), decide(study, basis.law)
    interval = best["inspection_interval"] or (0.0 if best["policy"] == "monitor_continuously" else math.inf)
    policy = model.Policy(interval, best["life_ratio"], best["cost_rate"])
    paper = _paper(study, law, case, best["inspection_interval"] or case.interval)
    if best["policy"] == "inspect":
        if not case.reading_error:
            noisy = model.cycle(case.life, policy.interval, policy.ratio, TRIAL_ERROR).cost_rate(case.costs)
            best["cost_rate_with_reading_error"] = noisy
        for fit in (each.fit for each in basis.fitted if isinstance(each.fit, ReadingsFit)):
            seen = best["replay"] = replay(fit.paths, study, interval, known(best["control_limit"]))
            if seen["safe_limit"] is not None:
                safe = study.model_copy(update={"control_limit": seen["safe_limit"], "inspection_interval": interval})
                seen["safe_cost_rate"] = decide(safe, law)["cost_rate"]
    if study.horizon:
        best["expected_preventives"], best["expected_failures"] = _counts(case, policy, study.horizon)
    if study.failure_downtime is not None:
        up = best["availability"] = model.availability(
            cycle_of(case, policy), study.failure_downtime, study.preventive_downtime
        )
        if study.machines_required:
            best["fleet_size"] = model.fleet_size(up, study.machines_required, study.confidence)
    if study.paper_grid:
        paper["grid"] = model.paper_grid(speed_law=law.speed_law)
    return paper, best


def _paper(study: Wear, law: PowerWear, case: Problem, interval: float | None) -> Published:
    """The paper searches the limit at a given interval: here the study's own, or else the recommended one."""
    if interval is None:
        return Published(control_limit=None, inspection_interval=None, cost_rate=None, standard_error=None)
    readings = study.runs * case.life.mean / interval
    if case.reading_error and readings > _MOST_NOISY_READINGS:
        most = int(study.runs * _MOST_NOISY_READINGS / readings)
        raise InputError(f"`runs` is too many to simulate with `reading_error` at this interval: write at most {most}")
    # Limits in steps of 0.5% of the whole wear.
    ratios = np.array([case.ratio]) if case.ratio else np.linspace(0.005, 1, 200) ** (1 / case.life.wear_exponent)
    found = model.simulate(case.life, case.costs, interval, ratios, study.runs, study.seed, case.reading_error)
    best = int(np.argmin(found.cost_rate))
    return {
        "control_limit": study.control_limit if case.ratio else limit_at(study, law, ratios[best]),
        "inspection_interval": interval,
        "cost_rate": found.cost_rate[best],
        "standard_error": found.standard_error[best],
    }


def _counts(case: Problem, policy: model.Policy, horizon: float) -> tuple[float, float]:
    if 0 < policy.interval < math.inf:
        return model.expected_counts(case.life, policy.interval, policy.ratio, horizon, case.reading_error)
    # With the limit at failure, every part serves its whole life, whatever the interval.
    lives = sum(model.expected_counts(case.life, case.life.mean, 1.0, horizon))
    return (0.0, lives) if policy.interval else (lives, 0.0)
