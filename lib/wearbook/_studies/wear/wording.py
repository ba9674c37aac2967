"""The wear model's sentences."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from wearbook._evidence.readings.fit import PowerWear
from wearbook._studies.common.answer import saving
from wearbook._studies.common.keys import known
from wearbook._studies.common.question import Quantity, Rank, rank_against
from wearbook._studies.wear.answer import Recommended, WearAnswer
from wearbook._studies.wear.keys import Wear
from wearbook._studies.wear.problem import problem
from wearbook._studies.wear.replay import advises_safe_limit, contradicted
from wearbook._text.words import Units, counted, number, percent


def quantities(study: Wear) -> list[Quantity]:
    return [
        Quantity("control_limit", "control limit", study.units.reading_unit),
        Quantity("inspection_interval", "inspection interval", study.units.time_label),
        Quantity("cost_rate", "cost", study.units.rate_label),
    ]


def rank(result: Mapping[str, Any]) -> Rank:
    best = result["recommended"]
    if advises_safe_limit(result["inputs"].get("control_limit"), best):
        result = {**result, "recommended": saving(best["replay"]["safe_cost_rate"], best["baseline_cost_rate"])}
    return rank_against("running to failure", result)


def sure_of(answer: WearAnswer) -> str:
    return (
        "For the model's own optimum,"
        if advises_safe_limit(answer.study.control_limit, answer.recommended)
        else "How sure:"
    )


def summary(answer: WearAnswer) -> str:
    study, law, recommended = answer.study, answer.law, answer.recommended
    units, policy = study.units, recommended["policy"]
    cost = units.rate(recommended["cost_rate"])
    if policy == "run_to_failure":
        tried = "no limit at this interval" if study.inspection_interval else "no schedule of inspections"
        return f"Run each part to failure, without inspecting: {tried} saves what it costs. That costs {cost}."
    if policy == "monitor_continuously":
        price = "next to nothing" if study.inspection_cost else "nothing"
        return (
            f"There is no best interval: inspections cost {price} here, so more are always better. Watching without "
            f"a break and replacing just short of {units.reading(study.failure_limit)} would cost "
            f"{_against_failure(units, recommended['cost_rate'], recommended)}."
        )
    direction = "more" if study.failure_limit > law.initial_value else "less"
    rule = f"Inspect every {units.time(known(recommended['inspection_interval']))}, and replace a part that reads"
    limit = _limit(study, law, known(recommended["control_limit"]))
    if advises_safe_limit(study.control_limit, recommended):
        seen = recommended["replay"]
        return (
            f"{rule} {_limit(study, law, known(seen['safe_limit']), 12)} or {direction}. That costs "
            f"{_against_failure(units, known(seen['safe_cost_rate']), recommended)}. The model's own best limit, "
            f"{limit}, would have let observed parts fail."
        )
    text = (
        f"{rule} {limit} or {direction}. That costs {_against_failure(units, recommended['cost_rate'], recommended)}."
    )
    if contradicted(recommended):
        safe = recommended["replay"]["safe_limit"]
        advice = "inspect more often" if safe is None else f"move the limit to {_limit(study, law, safe, 12)}"
        text += f" But observed parts would have failed under this rule, so {advice}."
    return text


def _against_failure(units: Units, cost: float, recommended: Recommended) -> str:
    baseline = recommended["baseline_cost_rate"]
    change = f"{percent(abs(1 - cost / baseline))} {'less' if cost <= baseline else 'more'}"
    return f"{units.rate(cost)}, {change} than running to failure ({units.rate(baseline)})"


def _limit(study: Wear, law: PowerWear, reading: float, digits: int = 3) -> str:
    """Three figures of the wear, which can be a small part of the reading."""
    share = abs(reading / (study.failure_limit - law.initial_value))
    digits += math.ceil(math.log10(share / 5)) if share > 5 else 0
    return f"{number(reading, digits)} {study.units.reading_unit}".rstrip()


def warnings(answer: WearAnswer) -> Iterator[str]:
    study, law, recommended, units = answer.study, answer.law, answer.recommended, answer.study.units
    if recommended["policy"] == "monitor_continuously":
        yield ("To get a schedule, give `inspection_cost`, or fix `inspection_interval`.")
    if (recommended["saving"] or 0) < 0:
        yield ("The policy that this study fixes costs more than running to failure. Leave it out to get the best.")
    rise = recommended.get("cost_rate_with_reading_error", 0) / recommended["cost_rate"] - 1
    if rise > 0.05:
        error = units.reading(0.02 * abs(study.failure_limit - law.initial_value))
        yield (
            f"The limit leaves little room for error: readings that are off by {error} (one standard deviation) would "
            f"raise the cost by {percent(rise)}. Give `reading_error` to get a limit that allows for it."
        )
    if problem(study, law).life.tail_index <= 2:
        yield (
            "A few very slow parts carry much of the mean life, so the long-run cost is slow to show in practice, "
            "and the simulation's standard error is too small."
        )
    if contradicted(recommended):
        seen = recommended["replay"]
        yield (
            f"Replayed on the observed paths, a limit of {_limit(study, law, known(recommended['control_limit']))} "
            f"lets {seen['failed']} of {counted(seen['units'], 'unit')} fail, where the model expects "
            f"{percent(recommended['failure_probability'])} to. The model's figures are for that limit, and are too "
            "hopeful."
        )
