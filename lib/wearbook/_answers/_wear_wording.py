"""The wear model's sentences."""

from wearbook._answers import Values
from wearbook._words import Units, counted, number, percent
from wearbook.models.wear import Life


def summary(values: Values, recommended: Values) -> str:
    units, policy = Units.of(values), recommended["policy"]
    cost = units.rate(recommended["cost_rate"])
    if policy == "run_to_failure":
        tried = "no limit at this interval" if values["inspection_interval"] else "no schedule of inspections"
        return f"Run each part to failure, without inspecting: {tried} saves what it costs. That costs {cost}."
    if policy == "monitor_continuously":
        text = (
            "There is no best interval: inspections cost nothing here, so more are always better. "
            f"Watching without a break and replacing just short of {units.reading(values['failure_limit'])} would cost"
        )
    else:
        direction = "more" if values["failure_limit"] > values["initial_value"] else "less"
        # Three figures of the wear, which can be a small part of the reading.
        extra = abs(recommended["control_limit"]) > 5 * abs(values["failure_limit"] - values["initial_value"])
        limit = f"{number(recommended['control_limit'], 6 if extra else 3)} {units.reading_unit}".rstrip()
        text = (
            f"Inspect every {units.time(recommended['inspection_interval'])}, and replace a part that reads "
            f"{limit} or {direction}. That costs"
        )
    comparison = f"{percent(abs(recommended['saving_fraction']))} {'less' if recommended['saving'] >= 0 else 'more'}"
    return f"{text} {cost}, {comparison} than running to failure ({units.rate(recommended['baseline_cost_rate'])})."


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
    seen = recommended.get("replay")
    if seen and seen["failed"] > max(3 * recommended["failure_probability"] * seen["units"], 0.5):
        text = (
            f"Replayed on the observed paths, this policy lets {seen['failed']} of {counted(seen['units'], 'unit')} "
            f"fail, where the model expects {percent(recommended['failure_probability'])} to."
        )
        if seen["safe_limit"] is not None:
            text += f" A limit of {units.reading(seen['safe_limit'])} would have caught them all."
        found.append(text)
    return found
