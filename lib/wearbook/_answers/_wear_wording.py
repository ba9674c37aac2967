"""The wear model's sentences."""

import math

from wearbook._answers import Values
from wearbook._words import Units, counted, number, percent
from wearbook.fitting._replay import advises_safe_limit, contradicted
from wearbook.models.wear import Life


def summary(values: Values, recommended: Values) -> str:
    units, policy = Units.of(values), recommended["policy"]
    cost = units.rate(recommended["cost_rate"])
    if policy == "run_to_failure":
        tried = "no limit at this interval" if values["inspection_interval"] else "no schedule of inspections"
        return f"Run each part to failure, without inspecting: {tried} saves what it costs. That costs {cost}."
    if policy == "monitor_continuously":
        price = "next to nothing" if values["inspection_cost"] else "nothing"
        return (
            f"There is no best interval: inspections cost {price} here, so more are always better. Watching without "
            f"a break and replacing just short of {units.reading(values['failure_limit'])} would cost "
            f"{_against_failure(units, recommended['cost_rate'], recommended)}."
        )
    direction = "more" if values["failure_limit"] > values["initial_value"] else "less"
    rule = f"Inspect every {units.time(recommended['inspection_interval'])}, and replace a part that reads"
    limit, seen = _limit(values, recommended["control_limit"]), recommended.get("replay", {})
    if advises_safe_limit(values, recommended):
        return (
            f"{rule} {_limit(values, seen['safe_limit'], 12)} or {direction}. That costs "
            f"{_against_failure(units, seen['safe_cost_rate'], recommended)}. The model's own best limit, {limit}, "
            "would have let observed parts fail."
        )
    text = (
        f"{rule} {limit} or {direction}. That costs {_against_failure(units, recommended['cost_rate'], recommended)}."
    )
    if contradicted(recommended):
        safe = seen["safe_limit"]
        advice = "inspect more often" if safe is None else f"move the limit to {_limit(values, safe, 12)}"
        text += f" But observed parts would have failed under this rule, so {advice}."
    return text


def _against_failure(units: Units, cost: float, recommended: Values) -> str:
    baseline = recommended["baseline_cost_rate"]
    change = f"{percent(abs(1 - cost / baseline))} {'less' if cost <= baseline else 'more'}"
    return f"{units.rate(cost)}, {change} than running to failure ({units.rate(baseline)})"


def _limit(values: Values, reading: float, digits: int = 3) -> str:
    """Three figures of the wear, which can be a small part of the reading."""
    share = abs(reading / (values["failure_limit"] - values["initial_value"]))
    digits += math.ceil(math.log10(share / 5)) if share > 5 else 0
    return f"{number(reading, digits)} {Units.of(values).reading_unit}".rstrip()


def warnings(values: Values, life: Life, recommended: Values) -> list[str]:
    units, found = Units.of(values), []
    if recommended["policy"] == "monitor_continuously":
        found.append("To get a schedule, give `inspection_cost`, or fix `inspection_interval`.")
    if recommended["saving"] < 0:
        found.append(
            "The policy that this study fixes costs more than running to failure. Leave it out to get the best."
        )
    rise = recommended.get("cost_rate_with_reading_error", 0) / recommended["cost_rate"] - 1
    if rise > 0.05:
        error = units.reading(0.02 * abs(values["failure_limit"] - values["initial_value"]))
        found.append(
            f"The limit leaves little room for error: readings that are off by {error} (one standard deviation) would "
            f"raise the cost by {percent(rise)}. Give `reading_error` to get a limit that allows for it."
        )
    if life.tail_index <= 2:
        found.append(
            "A few very slow parts carry much of the mean life, so the long-run cost is slow to show in practice, "
            "and the simulation's standard error is too small."
        )
    if contradicted(recommended):
        seen = recommended["replay"]
        found.append(
            f"Replayed on the observed paths, a limit of {_limit(values, recommended['control_limit'])} lets "
            f"{seen['failed']} of {counted(seen['units'], 'unit')} fail, where the model expects "
            f"{percent(recommended['failure_probability'])} to. The model's figures are for that limit, and are too "
            "hopeful."
        )
    return found
