"""The wear model's sentences."""

import math
from collections.abc import Iterator

from scipy.special import bdtrc

from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._evidence.readings.power import PowerWear
from wearbook._studies.common.keys import known
from wearbook._studies.common.question import Quantity
from wearbook._studies.common.wording import FAR_BEYOND, against
from wearbook._studies.wear.answer import WearAnswer, paper_law
from wearbook._studies.wear.exact import problem
from wearbook._studies.wear.keys import Wear
from wearbook._studies.wear.simulated import FittedWear
from wearbook._text.markdown import Block, Exhibit, Heading, exhibit
from wearbook._text.words import counted, number, percent
from wearbook.models._wear_survey import NOISE


def quantities(study: Wear) -> list[Quantity]:
    return [
        Quantity("control_limit", "control limit", study.units.reading_unit),
        Quantity("inspection_interval", "inspection interval", study.units.time_label, is_age=True),
        Quantity("cost_rate", "cost", study.units.rate_label),
    ]


def summary(answer: WearAnswer) -> str:
    study, law, recommended = answer.study, paper_law(answer.law), answer.recommended
    units, policy, cost = study.units, recommended["policy"], recommended["cost_rate"]
    if policy == "run_to_failure":
        tried = "no limit at this interval" if study.inspection_interval else "no schedule of inspections"
        return f"Run each part to failure, without inspecting: {tried} saves money. That costs {units.rate(cost)}."
    limit = _limit(study, law, known(recommended["control_limit"]))
    digits = answer.digits("cost_rate", baseline := recommended["baseline_cost_rate"])
    outlay = f"{units.rate(cost, digits)}, {against(units, cost, baseline, 'running to failure', digits)}"
    if policy == "monitor_continuously":
        when = f"just short of {units.reading(study.failure_limit)}" if answer.law is law else f"at {limit}"
        price = "almost nothing" if study.inspection_cost else "nothing"
        return (
            f"There is no best interval: inspections cost {price} here, so more are always better. Monitoring "
            f"continuously and replacing {when} would cost {outlay}."
        )
    direction = "more" if study.failure_limit > law.initial_value else "less"
    return (
        f"Inspect every {units.time(known(recommended['inspection_interval']))}, and replace a part that reads {limit} "
        f"or {direction}. That costs {outlay}."
    )


def _limit(study: Wear, law: PowerWear, reading: float, digits: int = 3) -> str:
    """A limit, to three significant figures of the wear. The wear can be a small part of the reading."""
    share = abs(reading / (study.failure_limit - law.initial_value))
    digits += math.ceil(math.log10(share / 5)) if share > 5 else 0
    return f"{number(reading, digits)} {study.units.reading_unit}".rstrip()


def warnings(answer: WearAnswer) -> Iterator[str]:
    study, law, recommended, units = answer.study, paper_law(answer.law), answer.recommended, answer.study.units
    if recommended["policy"] == "monitor_continuously":
        yield "To get a schedule, give `inspection_cost`, or fix `inspection_interval`."
    if (recommended["saving"] or 0) < 0:
        yield "The limit or interval fixed in this study costs more than running to failure. Remove it to optimise it."
    rise = recommended.get("cost_rate_with_reading_error", 0) / recommended["cost_rate"] - 1
    if rise > 0.05 and not isinstance(answer.law, FittedWear):
        error = units.reading(0.02 * abs(study.failure_limit - law.initial_value))
        yield (
            f"The limit leaves little room for error: readings that are off by {error} (one standard deviation) would "
            f"raise the cost by {percent(rise)}. Give `reading_error` to get a limit that allows for it."
        )
    if answer.law is law and problem(study, law).life.tail_index <= 2:
        yield (
            "A few parts that wear very slowly account for much of the mean life. So real costs take a long time to "
            "approach the long-run cost, and the simulation's standard error is too small."
        )
    fit, interval = answer.fit(ReadingsFit), recommended["inspection_interval"] or 0
    if fit and interval <= FAR_BEYOND * fit.observed_up_to < recommended["mean_life"]:  # else `doubts` warns
        yield (
            f"A part would serve {units.time(recommended['mean_life'])}, far beyond the data: no unit was read after "
            f"{units.time(fit.observed_up_to)}. Wear may speed up, so keep measuring the oldest parts, and refit."
        )
    # The replay contradicts the model if the model gives so many failures less than one time in twenty.
    seen = recommended.get("replay")
    if seen and seen["failed"] and bdtrc(seen["failed"] - 1, seen["units"], recommended["failure_probability"]) < 0.05:
        safe = seen["safe_limit"]
        cure = "Only inspecting more often" if safe is None else f"A limit of {_limit(study, law, safe, 12)}"
        yield (
            f"Applied to the observed readings, this policy lets {seen['failed']} of {counted(seen['units'], 'unit')} "
            f"fail. The model expects only {percent(recommended['failure_probability'])} to fail, so its cost is too "
            f"low. {cure} would have caught them all."
        )


def margins(answer: WearAnswer) -> Iterator[Block]:
    best, exact = answer.recommended, isinstance(answer.law, PowerWear)
    if best["on_kink"] and not answer.study.reading_error:
        guarded = round(1 / (1 - best["life_ratio"]))
        yield (
            "This limit is at a kink of the cost curve. If it allowed any more wear, parts could fail between "
            f"inspections {guarded - 1} and {guarded}. So round it only towards the reading of a new part."
        )
    if noisy := best.get("cost_rate_with_reading_error"):
        change = noisy / best["cost_rate"] - 1
        is_fitted = isinstance(answer.law, FittedWear)
        taken = "The reading error is estimated from the table" if is_fitted else "Readings are treated as exact"
        size = percent(change) if exact else "under 1%" if abs(change) < NOISE else percent(round(change, 2))
        yield (
            f"{taken}. With an error of 2% of the total wear, the same policy would cost "
            f"{answer.study.units.rate(noisy)}, a change of {size}."
        )


def service(answer: WearAnswer) -> Iterator[Block]:
    best, units, chance = answer.recommended, answer.study.units, answer.recommended["failure_probability"]
    limit = f" at a limit of {units.reading(known(best['control_limit']))}," if best["policy"] == "inspect" else ""
    share = f"{percent(chance)} of parts" if chance > 1e-6 else "fewer than one in a million"
    life = units.time(best["mean_life"])
    text = f"According to the model,{limit} a part serves {life} on average, and {share} fail in service."
    if horizon := answer.study.horizon:
        text += (
            f" Over {units.time(horizon)} from new, expect {number(round(best['expected_preventives'], 4))} planned "
            f"replacements and {number(round(best['expected_failures'], 4))} failures on each machine."
        )
    yield text


def availability(answer: WearAnswer) -> Iterator[Block]:
    best, study = answer.recommended, answer.study
    if "availability" in best:
        text = f"Each machine is available {percent(best['availability'])} of the time. The paper does not cover this."
        if (fleet := best.get("fleet_size", math.inf)) < math.inf:
            needed = f"{study.machines_required} machines available at least {percent(study.confidence)} of the time"
            text += f" To have {needed}, keep a fleet of {fleet}."
        yield text


def replay(answer: WearAnswer) -> Iterator[Block]:
    if seen := answer.recommended.get("replay"):
        units, limit = answer.study.units, known(answer.recommended["control_limit"])
        ending = f"For the other {seen['still_running']}, the readings end before either happens."
        yield (
            f"Applied to the {seen['units']} observed units, a limit of {units.reading(limit)} replaces "
            f"{seen['replaced']} in time and lets {seen['failed'] or 'none'} fail. "
            + (ending if seen["cost_rate"] is None else f"That costs {units.rate(seen['cost_rate'])}.")
        )


def comparison(answer: WearAnswer) -> Iterator[Block]:
    best, paper, units = answer.recommended, answer.paper, answer.study.units
    if paper["standard_error"] is None or paper["cost_rate"] is None:
        yield (
            "The paper's method has no answer: its distribution of wear speeds gives an infinite mean life."
            if answer.study.inspection_interval
            else "The paper's method finds the best limit for a given interval. Set `inspection_interval` to see it."
        )
        return
    recosted, unit = paper.get("cost_rate_under_wear_law"), units.reading_unit or "reading"
    ours = "Ours: lowest expected cost" if recosted else "Ours: exact cost"
    theirs = "Paper: its policy, in our model" if recosted else "Paper: simulation"
    rows = [(ours, best, best["cost_rate"]), (theirs, paper, recosted or paper["cost_rate"])]
    yield exhibit(
        ("Method", f"Control limit ({unit})", f"Interval ({units.time_label})", f"Cost ({units.rate_label})"),
        ((method, side["control_limit"], side["inspection_interval"], cost) for method, side, cost in rows),
    )
    if not recosted:
        yield (
            f"The paper's method simulates {number(answer.study.runs, 9)} parts at the interval shown, and its cost "
            f"has a standard error of {units.rate(paper['standard_error'], 2)}. We compute the same cost "
            "exactly. So our answer needs no random seed, and we can optimise the interval as well as the limit."
        )
        return
    excess, source = recosted / best["cost_rate"] - 1, "fits the readings" if answer.fitted else "the study gives"
    change = f"{percent(abs(excess))} {'more' if excess > 0 else 'less'} than"
    verdict = change if abs(excess) > NOISE else "about as much as"
    yield (
        "The paper assumes that wear grows as a power of time, with one speed for each part. It predicts a cost of "
        f"{units.rate(paper['cost_rate'])}. Under the degradation model that {source}, the paper's policy would cost "
        f"{units.rate(recosted)}, {verdict} ours."
    )


def grid(answer: WearAnswer) -> Iterator[Block]:
    if "grid" in answer.paper:
        yield Heading("The paper's grid of best limits")
        yield (
            "This section uses the paper's units, not this study's. Wear runs from 0 to 1, and the mean speed is 1. "
            "There are m free inspections in a unit of time. The paper gives the exponents and speed "
            "variations; the losses and frequencies are our choice. A limit of 1 means running to failure."
        )


def grid_tables(answer: WearAnswer) -> Iterator[Block]:
    tables: dict[float, dict[tuple[float, float], dict[str, float]]] = {}
    for row in answer.paper.get("grid", ()):
        exponent, loss = row["wear_exponent"], row["relative_loss"]
        line = tables.setdefault(row["speed_cv"], {}).setdefault((exponent, loss), {"a": exponent, "Loss": loss})
        line[f"m = {row['inspections']}"] = row["control_limit"]
    for variation, rows in tables.items():
        yield Exhibit(list(rows.values()), f"Best limits for a speed variation of {variation}.")


PASSAGES = (margins, service, availability, replay, comparison, grid, grid_tables)
