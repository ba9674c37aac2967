"""The wear model's result: study values in, policy and counts out."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wearbook._answers import Answer, Values, saving
from wearbook._answers._wear_problem import Problem, cycle_of, rough_cycle, rough_policy
from wearbook._answers._wear_wording import summary, warnings
from wearbook._words import number
from wearbook.errors import InputError
from wearbook.fitting._fit import Fit
from wearbook.fitting._replay import replay
from wearbook.models import wear as model

DECISIONS = ("control_limit", "inspection_interval", "cost_rate")
SENSITIVE = ("replacement_cost", "failure_loss", "inspection_cost", "speed_mean", "speed_cv", "reading_error")
TRIAL_ERROR = 0.02  # the reading error, as a share of the whole wear, against which a limit is tried
_MOST_INSPECTIONS_IN_A_LIFE = 100_000
_MOST_NOISY_READINGS = 5e8


def limit_at(values: Values, ratio: Any) -> Any:
    return model.control_limit(ratio, values["wear_exponent"], values["failure_limit"], values["initial_value"])


def problem(values: Values) -> Problem:
    start, end, exponent = values["initial_value"], values["failure_limit"], values["wear_exponent"]
    if start == end:
        raise InputError(
            "`failure_limit` equals `initial_value`, so a new part has already failed: correct one of them"
        )
    log_scale = math.log(abs(end - start) / values["speed_mean"]) / exponent
    if abs(log_scale) > 200:
        raise InputError("`speed_mean` and `failure_limit` give a life too far from 1 to compute: check their units")
    life = model.Life(exponent, values["speed_cv"], values["speed_law"], math.exp(log_scale))
    limit, interval = values["control_limit"], values["inspection_interval"]
    if limit is not None and not 1e-6 < (limit - start) / (end - start) <= 1:
        raise InputError(
            f"`control_limit` is {limit:g}: write a reading between `initial_value` ({start:g}) "
            f"and `failure_limit` ({end:g})"
        )
    if interval is not None and interval < life.scale / _MOST_INSPECTIONS_IN_A_LIFE:
        raise InputError(
            f"`inspection_interval` is {interval:g}, but a part lasts about {number(life.scale)}: write an interval "
            f"of at least 1/{_MOST_INSPECTIONS_IN_A_LIFE} of that, in the same unit"
        )
    if values["reading_error"] > abs(end - start):
        raise InputError("`reading_error` is more than the whole wear of a part: write it in the unit of the readings")
    ratio = None if limit is None else model.life_ratio(limit, exponent, end, start)
    costs = model.Costs(*(values[key] for key in model.Costs._fields))
    return Problem(life, costs, interval, ratio, values["reading_error"] / abs(end - start))


def recommend(values: Values, quick: bool = False) -> dict[str, Any]:
    case = problem(values)
    policy = rough_policy(case) if quick else model.best_policy(*case)
    part = rough_cycle(case, policy) if quick else cycle_of(case, policy)
    baseline = model.run_to_failure(case.life, case.costs).cost_rate
    kind = {0: "monitor_continuously", math.inf: "run_to_failure"}.get(policy.interval, "inspect")
    limit = values["control_limit"] if case.ratio else limit_at(values, policy.ratio)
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
    } | saving(cost_rate, baseline)


def answer(values: Values, fits: Mapping[str, Fit]) -> Answer:
    case, recommended = problem(values), recommend(values)
    interval = recommended["inspection_interval"]
    if interval is None:
        interval = 0.0 if recommended["policy"] == "monitor_continuously" else math.inf
    policy = model.Policy(interval, recommended["life_ratio"], recommended["cost_rate"])
    paper = _paper(values, case, recommended["inspection_interval"] or case.interval)
    if recommended["policy"] == "inspect":
        if not case.reading_error:
            noisy = model.cycle(case.life, policy.interval, policy.ratio, TRIAL_ERROR).cost_rate(case.costs)
            recommended["cost_rate_with_reading_error"] = noisy
        if "readings" in fits:
            seen = recommended["replay"] = replay(fits["readings"].detail, values, recommended)
            safe = {**values, "control_limit": seen["safe_limit"], "inspection_interval": interval}
            seen["safe_cost_rate"] = None if seen["safe_limit"] is None else recommend(safe)["cost_rate"]
    if values["horizon"]:
        recommended |= _counts(case, policy, values["horizon"])
    if values["failure_downtime"] is not None:
        up = model.availability(cycle_of(case, policy), values["failure_downtime"], values["preventive_downtime"])
        recommended["availability"] = up
        if values["machines_required"]:
            recommended["fleet_size"] = model.fleet_size(up, values["machines_required"], values["confidence"])
    if values["paper_grid"]:
        paper["grid"] = model.paper_grid(speed_law=values["speed_law"])
    return Answer(paper, recommended, summary(values, recommended), warnings(values, case.life, recommended))


def _paper(values: Values, case: Problem, interval: float | None) -> dict[str, Any]:
    """The paper searches the limit at a given interval: here the study's own, or else the recommended one."""
    if interval is None:
        return dict.fromkeys(("control_limit", "inspection_interval", "cost_rate", "standard_error"))
    readings = values["runs"] * case.life.mean / interval
    if case.reading_error and readings > _MOST_NOISY_READINGS:
        most = int(values["runs"] * _MOST_NOISY_READINGS / readings)
        raise InputError(f"`runs` is too many to simulate with `reading_error` at this interval: write at most {most}")
    # Limits in steps of 0.5% of the whole wear.
    ratios = np.array([case.ratio]) if case.ratio else np.linspace(0.005, 1, 200) ** (1 / case.life.wear_exponent)
    found = model.simulate(case.life, case.costs, interval, ratios, values["runs"], values["seed"], case.reading_error)
    best = int(np.argmin(found.cost_rate))
    return {
        "control_limit": values["control_limit"] if case.ratio else limit_at(values, ratios[best]),
        "inspection_interval": interval,
        "cost_rate": found.cost_rate[best],
        "standard_error": found.standard_error[best],
    }


def _counts(case: Problem, policy: model.Policy, horizon: float) -> dict[str, float]:
    if 0 < policy.interval < math.inf:
        counts = model.expected_counts(case.life, policy.interval, policy.ratio, horizon, case.reading_error)
    else:
        # With the limit at failure, every part serves its whole life, whatever the interval.
        lives = sum(model.expected_counts(case.life, case.life.mean, 1.0, horizon))
        counts = (0.0, lives) if policy.interval else (lives, 0.0)
    return {"expected_preventives": counts[0], "expected_failures": counts[1]}
