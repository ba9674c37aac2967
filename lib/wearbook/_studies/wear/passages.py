"""The paragraphs and tables of the wear report."""

import math
from collections.abc import Iterator

from wearbook._evidence.readings.power import PowerWear
from wearbook._studies.common.keys import known
from wearbook._studies.wear.answer import WearAnswer
from wearbook._studies.wear.simulated import FittedWear
from wearbook._text.markdown import Block, Exhibit, Heading, exhibit
from wearbook._text.words import number, percent
from wearbook.models._wear_survey import NOISE


def margins(answer: WearAnswer) -> Iterator[Block]:
    best, exact = answer.recommended, isinstance(answer.law, PowerWear)
    if best["on_kink"] and not answer.study.reading_error:
        guarded = round(1 / (1 - best["life_ratio"]))
        yield (
            "This limit sits on a kink of the curve: it is the boldest at which no part can fail between inspections "
            f"{guarded - 1} and {guarded}. So round it towards the reading of a new part, never away from it."
        )
    if noisy := best.get("cost_rate_with_reading_error"):
        change = noisy / best["cost_rate"] - 1
        is_fitted = isinstance(answer.law, FittedWear)
        taken = "The gauge's error is estimated from the table" if is_fitted else "Readings are taken as exact"
        size = percent(change) if exact else "under 1%" if abs(change) < NOISE else percent(round(change, 2))
        yield (
            f"{taken}. With an error of 2% of the whole wear, the same policy would cost "
            f"{answer.study.units.rate(noisy)}, a change of {size}."
        )


def service(answer: WearAnswer) -> Iterator[Block]:
    best, units, chance = answer.recommended, answer.study.units, answer.recommended["failure_probability"]
    limit = f" at a limit of {units.reading(known(best['control_limit']))}," if best["policy"] == "inspect" else ""
    share = f"{percent(chance)} of parts" if chance > 1e-6 else "fewer than one in a million"
    life = units.time(best["mean_life"])
    text = f"By the model,{limit} a part serves {life} on average, and {share} fail in service."
    if horizon := answer.study.horizon:
        text += (
            f" Over {units.time(horizon)} from new, expect {number(round(best['expected_preventives'], 4))} planned "
            f"replacements and {number(round(best['expected_failures'], 4))} failures on each machine."
        )
    yield text


def availability(answer: WearAnswer) -> Iterator[Block]:
    best, study = answer.recommended, answer.study
    if "availability" in best:
        text = f"Our addition to the paper: each machine is up {percent(best['availability'])} of the time."
        if (fleet := best.get("fleet_size", math.inf)) < math.inf:
            needed = f"{study.machines_required} up at least {percent(study.confidence)} of the time"
            text += f" To have {needed}, keep a fleet of {fleet}."
        yield text


def replay(answer: WearAnswer) -> Iterator[Block]:
    if seen := answer.recommended.get("replay"):
        units, limit = answer.study.units, known(answer.recommended["control_limit"])
        ending = f"For the other {seen['still_running']}, the readings end before either happens."
        yield (
            f"Replayed on the {seen['units']} observed paths, a limit of {units.reading(limit)} replaces "
            f"{seen['replaced']} in time and lets {seen['failed'] or 'none'} fail. "
            + (ending if seen["cost_rate"] is None else f"That costs {units.rate(seen['cost_rate'])}.")
        )


def comparison(answer: WearAnswer) -> Iterator[Block]:
    best, paper, units = answer.recommended, answer.paper, answer.study.units
    if paper["standard_error"] is None or paper["cost_rate"] is None:
        yield (
            "The paper's method has no answer: under its law of the speed, the mean life is endless."
            if answer.study.inspection_interval
            else "The paper's method finds the best limit for a given interval. Set `inspection_interval` to see it."
        )
        return
    recosted, unit = paper.get("cost_rate_under_wear_law"), units.reading_unit or "reading"
    ours = "Ours: lowest expected cost" if recosted else "Ours: exact cost"
    theirs = "Paper: its policy, costed as ours is" if recosted else "Paper: simulation"
    rows = [(ours, best, best["cost_rate"]), (theirs, paper, recosted or paper["cost_rate"])]
    yield exhibit(
        ("Method", f"Control limit ({unit})", f"Interval ({units.time_label})", f"Cost ({units.rate_label})"),
        ((method, side["control_limit"], side["inspection_interval"], cost) for method, side, cost in rows),
    )
    if not recosted:
        yield (
            f"The paper's method simulates {number(answer.study.runs, 9)} parts at the interval shown, and its cost "
            f"has a standard error of {units.rate(paper['standard_error'], 2)}. We work out the same cost "
            "without simulation, so the answer does not depend on a seed, and the interval can be searched "
            "together with the limit."
        )
        return
    excess = recosted / best["cost_rate"] - 1
    change = f"{percent(abs(excess))} {'more' if excess > 0 else 'less'} than"
    verdict = change if abs(excess) > NOISE else "about as much as"
    yield (
        "The paper takes wear as a power of time, with one speed for each part, and promises "
        f"{units.rate(paper['cost_rate'])}. "
        f"Under the law that {'the readings follow' if answer.fitted else 'the study gives'}, its policy would cost "
        f"{units.rate(recosted)}, {verdict} ours."
    )


def grid(answer: WearAnswer) -> Iterator[Block]:
    if "grid" in answer.paper:
        yield Heading("The paper's grid of best limits")
        yield (
            "This part is in the paper's units, not this study's: wear runs from 0 to 1, the mean speed is 1, "
            "inspections are free and come m times in a unit of time. The paper gives the exponents and speed "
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
