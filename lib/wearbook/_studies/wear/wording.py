"""The wear model's sentences."""

import math
from collections.abc import Iterator

from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._evidence.readings.power import PowerWear
from wearbook._studies.common.keys import known
from wearbook._studies.common.question import Quantity
from wearbook._studies.common.wording import FAR_BEYOND
from wearbook._studies.wear.answer import Recommended, WearAnswer, paper_law
from wearbook._studies.wear.exact import problem
from wearbook._studies.wear.keys import Wear
from wearbook._studies.wear.replay import contradicted
from wearbook._studies.wear.simulated import FittedWear
from wearbook._text.words import Units, counted, number, percent


def quantities(study: Wear) -> list[Quantity]:
    return [
        Quantity("control_limit", "control limit", study.units.reading_unit),
        Quantity("inspection_interval", "inspection interval", study.units.time_label, is_age=True),
        Quantity("cost_rate", "cost", study.units.rate_label),
    ]


def summary(answer: WearAnswer) -> str:
    study, law, recommended = answer.study, paper_law(answer.law), answer.recommended
    units, policy = study.units, recommended["policy"]
    cost = units.rate(recommended["cost_rate"])
    if policy == "run_to_failure":
        tried = "no limit at this interval" if study.inspection_interval else "no schedule of inspections"
        return f"Run each part to failure, without inspecting: {tried} saves what it costs. That costs {cost}."
    limit = _limit(study, law, known(recommended["control_limit"]))
    outlay = _against_failure(units, recommended, answer.digits("cost_rate", recommended["baseline_cost_rate"]))
    if policy == "monitor_continuously":
        when = f"just short of {units.reading(study.failure_limit)}" if answer.law is law else f"at {limit}"
        price = "next to nothing" if study.inspection_cost else "nothing"
        return (
            f"There is no best interval: inspections cost {price} here, so more are always better. Watching without "
            f"a break and replacing {when} would cost {outlay}."
        )
    direction = "more" if study.failure_limit > law.initial_value else "less"
    return (
        f"Inspect every {units.time(known(recommended['inspection_interval']))}, and replace a part that reads {limit} "
        f"or {direction}. That costs {outlay}."
    )


def _against_failure(units: Units, recommended: Recommended, digits: int) -> str:
    cost, baseline = recommended["cost_rate"], recommended["baseline_cost_rate"]
    change = f"{percent(abs(1 - cost / baseline))} {'less' if cost <= baseline else 'more'}"
    return f"{units.rate(cost, digits)}, {change} than running to failure ({units.rate(baseline, digits)})"


def _limit(study: Wear, law: PowerWear, reading: float, digits: int = 3) -> str:
    """Three figures of the wear, which can be a small part of the reading."""
    share = abs(reading / (study.failure_limit - law.initial_value))
    digits += math.ceil(math.log10(share / 5)) if share > 5 else 0
    return f"{number(reading, digits)} {study.units.reading_unit}".rstrip()


def warnings(answer: WearAnswer) -> Iterator[str]:
    study, law, recommended, units = answer.study, paper_law(answer.law), answer.recommended, answer.study.units
    if recommended["policy"] == "monitor_continuously":
        yield "To get a schedule, give `inspection_cost`, or fix `inspection_interval`."
    if (recommended["saving"] or 0) < 0:
        yield "The policy that this study fixes costs more than running to failure. Leave it out to get the best."
    rise = recommended.get("cost_rate_with_reading_error", 0) / recommended["cost_rate"] - 1
    if rise > 0.05 and not isinstance(answer.law, FittedWear):
        error = units.reading(0.02 * abs(study.failure_limit - law.initial_value))
        yield (
            f"The limit leaves little room for error: readings that are off by {error} (one standard deviation) would "
            f"raise the cost by {percent(rise)}. Give `reading_error` to get a limit that allows for it."
        )
    if answer.law is law and problem(study, law).life.tail_index <= 2:
        yield (
            "A few very slow parts carry much of the mean life, so the long-run cost is slow to show in practice, "
            "and the simulation's standard error is too small."
        )
    fit, interval = answer.fit(ReadingsFit), recommended["inspection_interval"] or 0
    if fit and interval <= FAR_BEYOND * fit.observed_up_to < recommended["mean_life"]:  # a longer interval has its own
        yield (
            f"A part would serve {units.time(recommended['mean_life'])}, far beyond the data: no unit was read after "
            f"{units.time(fit.observed_up_to)}. Wear may bend before then, so keep reading the oldest parts, and refit."
        )
    if contradicted(recommended):
        seen = recommended["replay"]
        safe = seen["safe_limit"]
        cure = "Only inspecting more often" if safe is None else f"A limit of {_limit(study, law, safe, 12)}"
        yield (
            f"Replayed on the observed paths, this policy lets {seen['failed']} of {counted(seen['units'], 'unit')} "
            f"fail, where the model expects {percent(recommended['failure_probability'])} to, so its cost is too "
            f"hopeful. {cure} would have caught them all."
        )
