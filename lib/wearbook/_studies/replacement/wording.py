"""The replacement model's sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from wearbook._studies.common.keys import known
from wearbook._studies.common.question import Quantity, Rank, rank_against
from wearbook._studies.replacement.answer import ReplacementAnswer
from wearbook._studies.replacement.keys import Replacement
from wearbook._text.markdown import Block, exhibit
from wearbook._text.words import counted, number, percent
from wearbook.models import replacement as model


def quantities(study: Replacement) -> list[Quantity]:
    age = Quantity("replace_at", "replacement age", study.units.time_label, is_age=True)
    return [age, Quantity("cost_rate", "cost", study.units.rate_label)]


def rank(result: Mapping[str, Any]) -> Rank:
    """Rank against the paper's age. Never replacing ends in a failure at every check, which inflates the saving."""
    best, plain = result["recommended"], rank_against("never replacing", result)
    if best["replace_at"] and (amount := best["saving_over_paper"]) is not None:
        return Rank(amount, amount / result["paper"]["cost_rate"], plain.unit, "the paper's break-even age")
    return plain


def _digits(answer: ReplacementAnswer) -> int:
    return answer.digits("cost_rate", answer.paper["cost_rate"])


def summary(answer: ReplacementAnswer) -> str:
    study, rate, paper, recommended = answer.study, answer.law, answer.paper, answer.recommended
    units, cost = study.units, study.units.rate(recommended["cost_rate"], _digits(answer))
    if recommended["replace_at"] is None:
        flat = "the data show no clear rise in its failure rate" if study.events else "its failure rate never rises"
        reason = (
            f"{flat}, so a new one is no better than an old one"
            if rate.final_rate <= rate.base_rate and paper["replace_at"] is None
            else "the failures that a replacement avoids cost less than the replacement"
        )
        return f"Do not replace the element preventively: {reason}. Repairing it costs {cost} for each machine."
    text = (
        f"Replace the element at an age of {units.time(recommended['replace_at'], answer.digits('replace_at'))}, after "
        f"{counted(known(recommended['checks']), 'check')}. Each machine then costs {cost}"
    )
    if gain := recommended["saving_over_paper"]:
        share = percent(gain / known(paper["cost_rate"]))
        return f"{text}, {share} less than at the paper's break-even age of {units.time(known(paper['replace_at']))}."
    return f"{text}. Never replacing it would eventually cost {units.rate(recommended['baseline_cost_rate'])}."


def warnings(answer: ReplacementAnswer) -> Iterator[str]:
    study, rate, age = answer.study, answer.law, answer.recommended["replace_at"]
    if study.fleet_size > 1:
        yield (
            f"The paper's fleet rule compares the failures of {study.fleet_size} elements with the price of one, "
            "so its payback time is too short. The recommendation is computed for one machine."
        )
    chance = model.failure_probability(rate(age or rate.wearout_start), study.check_interval)
    if chance > 0.5:
        yield (
            f"The chance of a failure between two checks is {percent(float(chance))}{' at replacement' * bool(age)}. "
            "The model counts at most one failure in an interval. Verify the units of the rate, or check more often."
        )
    if not isinstance(rate, model.TabulatedRate) or not study.rates:
        return
    end, per = rate.times[-1], study.units.one_time_unit
    is_beyond = age is None or age > end
    if is_beyond or (answer.paper["replace_at"] or 0) > end:
        subject = "the decision" if is_beyond else "the paper's break-even age (but not the recommendation)"
        how = f"rise by {number(rate.final_slope)} per {per} in each {per}" if rate.final_slope else "stay constant"
        yield (
            f"The table of rates ends at {study.units.time(end)}, so {subject} depends on extrapolation. "
            f"Beyond that age, the failure rate is assumed to {how}."
        )


def never_replacing(answer: ReplacementAnswer) -> Iterator[Block]:
    if answer.recommended["replace_at"] is not None:
        cost = answer.study.units.rate(answer.recommended["baseline_cost_rate"])
        yield (
            f"Never replacing would eventually cost {cost}, if the failure rate followed the same curve at every age. "
            "A machine that is retired sooner never comes near that figure."
        )


def comparison(answer: ReplacementAnswer) -> Iterator[Block]:
    best, paper, units = answer.recommended, answer.paper, answer.study.units
    digits = _digits(answer)
    rows = [
        (method, side["replace_at"] or "never", number(side["cost_rate"] or best["baseline_cost_rate"], digits))
        for method, side in (("Recommended: lowest cost", best), ("Paper: break-even", paper))
    ]
    yield exhibit(("Method", f"Replace at ({units.time_label})", f"Cost ({units.rate_label})"), rows)
    if paper["cost_rate"] is None or paper["delta_c"] is None or paper["payback_time"] is None:
        yield "By the paper's rule, a new element never earns its price back."
        return
    extra = f"costs {percent(paper['cost_rate'] / best['cost_rate'] - 1)} more" if best["cost_rate"] else "costs more"
    yield (
        f"By the paper's rule, a new element saves {units.money(paper['delta_c'])} in each interval between checks. It "
        f"earns its price back {units.time(paper['payback_time'])} after wear-out starts. This break-even age is not "
        "always the age with the lowest cost. "
        + (
            f"Here the break-even age {extra}."
            if best["saving_over_paper"]
            else "Here both ages fall on the same check."
        )
    )


PASSAGES = (never_replacing, comparison)
