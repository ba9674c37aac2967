"""The age model's result and sentences."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wearbook._answers import Answer, Values, saving
from wearbook._words import Units, number, percent
from wearbook.errors import InputError
from wearbook.fitting._fit import Fit
from wearbook.models import age as model
from wearbook.models._laws import Law, title

DECISIONS = ("replace_at", "cost_rate")
SENSITIVE = ("shape", "scale", "preventive_cost", "failure_cost", "discount_rate")
POLICIES = {
    "age": "age replacement",
    "block": "block replacement",
    "minimal_repair": "minimal repair",
    "run_to_failure": "running to failure",
}
_NEGLIGIBLE, _SLIGHT = 1e-6, 0.01  # shares of the cost
_QUICK_STEPS = 256
_MOST_SHAPE = 1e9
_FAR_BEYOND = 2  # times the greatest age observed


@np.errstate(all="ignore")
def life_of(values: Values) -> Law:
    name = values["distribution"]
    law = Law(name, np.float64(1 if name == "exponential" else values["shape"]), np.float64(values["scale"]))
    narrow = law.shape < 1 / _MOST_SHAPE if name == "lognormal" else law.shape > _MOST_SHAPE
    if narrow or not 1e-150 < law.mean() < 1e150 or not law.age_at(1.0) > 0:
        raise InputError(f"`shape` is {law.shape:g}, too extreme a {title(name)} law to compute with: correct it")
    return law


def costs_of(values: Values, policy: str) -> tuple[float, float, float]:
    """The planned cost, the failure cost and the discount rate with which to cost a policy in this study.

    In a study of minimal repair, `failure_cost` buys a repair. A new part cannot cost less than a planned one.
    """
    planned, failure = values["preventive_cost"], values["failure_cost"]
    renews_instead = values["policy"] == "minimal_repair" != policy
    return planned, max(failure, planned) if renews_instead else failure, values["discount_rate"]


def _baseline(values: Values, law: Law) -> float:
    return model.run_to_failure_cost_rate(law, *costs_of(values, "run_to_failure")[1:])


def _best(values: Values, law: Law, policy: str, baseline: float, quick: bool = False) -> model.Optimum:
    costs = costs_of(values, policy)
    if policy == "minimal_repair":
        return model.optimal_minimal_repair(law, *costs)
    best = model.Optimum(math.inf, baseline)
    if policy == "age":
        best = model.optimal_age(law, *costs)
    elif policy == "block":
        best = model.optimal_block(law, *costs, **{"steps": _QUICK_STEPS} if quick else {})
    return best if best.cost_rate < baseline * (1 - _NEGLIGIBLE) else model.Optimum(math.inf, baseline)


def _outcome(policy: str, best: model.Optimum, baseline: float) -> dict[str, Any]:
    never = math.isinf(best.replace_at)
    if never:
        baseline = best.cost_rate  # for minimal repair, to go on repairing is to do nothing
    return {
        "policy": policy,
        "replace_at": None if never else best.replace_at,
        "cost_rate": best.cost_rate,
        "baseline_cost_rate": baseline,
    } | saving(best.cost_rate, baseline)


def recommend(values: Values, quick: bool = False) -> dict[str, Any]:
    law = life_of(values)
    baseline = _baseline(values, law)
    return _outcome(values["policy"], _best(values, law, values["policy"], baseline, quick), baseline)


@np.errstate(all="ignore")
def answer(values: Values, fits: Mapping[str, Fit]) -> Answer:
    """The model is the textbook's, so `paper` holds the textbook's form of it: the same policy with no discounting."""
    law, rate = life_of(values), values["discount_rate"]
    baseline = _baseline(values, law)
    optima = {policy: _best(values, law, policy, baseline) for policy in POLICIES}
    recommended = _outcome(values["policy"], optima[values["policy"]], baseline)
    age = recommended["replace_at"]
    recommended |= {
        "failure_probability": None if age is None else float(law.cdf(age)),
        "mean_life": float(law.mean()),
        "present_value": recommended["cost_rate"] / rate if rate else None,
        "policies": [
            {"policy": policy, **best._asdict(), **saving(best.cost_rate, baseline)} for policy, best in optima.items()
        ],
    }
    plain = recommend({**values, "discount_rate": 0.0}) if rate else recommended
    paper = {key: plain[key] for key in DECISIONS}
    warnings = [*_warnings(values, law, recommended, optima), *_unseen_mean_life(values, fits, recommended)]
    return Answer(paper, recommended, _summary(values, law, recommended), warnings)


def _summary(values: Values, law: Law, recommended: Values) -> str:
    units, policy = Units.of(values), values["policy"]
    cost = units.rate(recommended["cost_rate"]) + (" (a discounted average)" if values["discount_rate"] else "")
    if recommended["replace_at"] is None:
        action = "Keep repairing, with no planned replacement" if policy == "minimal_repair" else "Run to failure"
        fading = recommended["cost_rate"] == 0 < values["failure_cost"]
        outlay = "Repairs grow rarer, so in the long run their cost tends to 0" if fading else f"That costs {cost}"
        return f"{action}: {_why_never(values, law)}. {outlay}."
    age = units.time(recommended["replace_at"])
    action = {
        "age": f"Replace each part at an age of {age}, or when it fails",
        "block": f"Replace every {age}, whatever the part's age, and at each failure",
        "minimal_repair": f"Replace at an age of {age}, and repair failures until then",
    }[policy]
    other = "replacing at every failure" if policy == "minimal_repair" else "running to failure"
    gain = f"{percent(recommended['saving_fraction'])} less than" if recommended["saving"] > 0 else "against"
    return f"{action}. That costs {cost}, {gain} the {units.rate(recommended['baseline_cost_rate'])} of {other}."


def _why_never(values: Values, law: Law) -> str:
    if law.name == "exponential" or (law.name in ("weibull", "gamma") and law.shape <= 1):
        return "the part does not age, so a new one is no more reliable than an old one"
    if values["policy"] != "minimal_repair" and values["failure_cost"] <= values["preventive_cost"]:
        return "a failure costs no more than a planned replacement"
    return "at these costs, the part ages too little for a planned replacement to pay"


def _warnings(values: Values, law: Law, recommended: Values, optima: Mapping[str, model.Optimum]) -> list[str]:
    units, warnings = Units.of(values), []
    planned, repairing = recommended["replace_at"] is not None, values["policy"] == "minimal_repair"
    if planned and 0 <= recommended["saving_fraction"] < _SLIGHT:
        warnings.append(f"The saving is only {percent(recommended['saving_fraction'])}: it may not repay the planning.")
    if repairing and planned and optima["age"].cost_rate < recommended["cost_rate"] * (1 - _SLIGHT):
        price = units.money(costs_of(values, "age")[1])
        warnings.append(
            f"If a failed part can be replaced by a new one for {price} in all, that is cheaper than repairing it: "
            f"`policy: age` would cost {units.rate(optima['age'].cost_rate)}."
        )
    if repairing and law.name == "lognormal":
        warnings.append(
            "A lognormal failure rate falls at great ages, so on paper endless repair ends up free. That is a quirk of "
            "the law, and a Weibull is safer for minimal repair."
        )
    if not repairing and values["failure_cost"] < values["preventive_cost"]:
        warnings.append("`failure_cost` is below `preventive_cost`: check that it includes the new part and the work.")
    if values["discount_rate"] * recommended["mean_life"] > 20:
        warnings.append(
            f"At this `discount_rate`, money halves in value in {units.time(math.log(2) / values['discount_rate'])}"
            f", against a mean life of {number(recommended['mean_life'])}. It is a rate for each unit of time: "
            "convert a yearly rate, and write 5% as 0.05."
        )
    return warnings


def _unseen_mean_life(values: Values, fits: Mapping[str, Fit], recommended: Values) -> list[str]:
    """A replacement age may lie well within the data while the policy that it is compared with does not."""
    seen = fits["lives"].observed_up_to if "lives" in fits else None
    if not seen or recommended["mean_life"] <= _FAR_BEYOND * seen:
        return []
    units = Units.of(values)
    return [
        f"The cost of running to failure rests on the fitted law alone: its mean life is "
        f"{units.time(recommended['mean_life'])}, but no part was seen past {units.time(seen)}. "
        + ("The saving is less sure than the replacement time." if recommended["replace_at"] else "Refit as parts age.")
    ]
