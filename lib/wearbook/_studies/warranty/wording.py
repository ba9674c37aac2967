"""The warranty model's sentences."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from wearbook._evidence.quotes.fit import QuotesFit
from wearbook._evidence.returns.fit import ReturnsFit
from wearbook._evidence.returns.wording import outlook
from wearbook._studies.common.keys import known
from wearbook._studies.common.question import Quantity, Rank, rank_against
from wearbook._studies.warranty.answer import WarrantyAnswer, claim_price
from wearbook._studies.warranty.keys import Warranty
from wearbook._text.markdown import Block, Heading, exhibit
from wearbook._text.records import frozen
from wearbook._text.words import Units, counted, number, percent

_SAME_PRICE = 1.2  # two prices within this factor agree


def quantities(study: Warranty) -> list[Quantity]:
    reliabilities = Quantity("reliability", "best reliability"), Quantity("current_reliability", "present reliability")
    return [*reliabilities, Quantity("cost", "cost", study.units.money_label)]


def rank(result: Mapping[str, Any]) -> Rank:
    unit = f"{Units.of(result['inputs']).money_label} per batch"
    return rank_against("today's or the lowest reliability", result)._replace(unit=unit)


def summary(answer: WarrantyAnswer) -> str:
    returns = answer.fit(ReturnsFit)
    return _decision(answer) + (f" {outlook(returns, answer.study.units)}" if returns else "")


def _cost_digits(answer: WarrantyAnswer) -> int:
    return answer.digits("cost", answer.recommended["baseline_cost"], answer.paper["cost"])


def _decision(answer: WarrantyAnswer) -> str:
    study, recommended = answer.study, answer.recommended
    units, current = study.units, recommended.get("current_reliability")
    where = {"max_reliability": ", the highest allowed", "min_reliability": ", the lowest allowed", None: ""}
    text = (
        f"Build for a reliability of {percent(recommended['reliability'], answer.digits('reliability'))} over the "
        f"warranty term{where[recommended['at_bound']]}. Building and servicing {counted(study.batch_size, 'unit')} "
        f"then costs {units.money(recommended['cost'], _cost_digits(answer))}"
    )
    if not recommended["saving"]:
        return f"{text}."
    baseline = f"today's {percent(current)}" if current else f"the lowest allowed, {percent(study.min_reliability)}"
    amount = f"{units.money(abs(recommended['saving']))} ({percent(abs(known(recommended['saving_fraction'])))})"
    return f"{text}, which is {amount} {'less' if recommended['saving'] > 0 else 'more'} than at {baseline}."


def warnings(answer: WarrantyAnswer) -> Iterator[str]:
    paper, recommended, published = answer.paper, answer.recommended, percent(answer.paper["reliability"])
    if paper["kind"] == "maximum":
        yield f"The paper's optimum, 2γ/(γ + 1) = {published}, gives the highest cost, not the lowest. Do not use it."
    if 1 < paper["reliability"] < math.inf:
        yield f"The paper's formula gives {published}, which is above 100% and so is not a probability."
    if recommended["at_bound"] == "min_reliability":
        yield (
            "The cheapest choice is the lower end of the allowed range, so the answer is simply `min_reliability`. "
            "The model does not count lost sales or damage to your reputation."
        )
    if recommended["reliability"] == 1:
        yield (
            "The cheapest choice is the upper end of the range, a product that never fails. That is not realistic. "
            "Set `max_reliability` to the best that can really be built."
        )
    yield from _two_prices(answer)
    low, high = quotes.quoted_range if (quotes := answer.fit(QuotesFit)) else (0, 1)
    today = recommended.get("current_reliability", low)
    for name, value in (("The recommended reliability", recommended["reliability"]), ("Today's reliability", today)):
        if not low <= value <= high:
            yield (
                f"{name}, {percent(value)}, is outside the quoted range of {percent(low)} to {percent(high)}, so "
                "its cost is an extrapolation. Ask for a quote near that reliability."
            )


def _two_prices(answer: WarrantyAnswer) -> Iterator[str]:
    """Warn if the decision and the reserve use different prices for a claim."""
    study, best, stated = answer.study, answer.recommended, answer.study.cost_per_claim
    today = best.get("current_reliability")
    if stated is None or today is None:
        return
    implied, units = claim_price(study, answer.law, today, best["reliability"]), study.units
    saving = known(best["saving"]) + study.batch_size * (best["reliability"] - today) * (stated - implied)
    if max(implied, stated) > _SAME_PRICE * min(implied, stated) or saving * known(best["saving"]) < 0:
        source = "`repair_cost` and `beta`" if study.remedy == "repair" else "a new unit and `claim_cost`"
        outcome = f"{'save' if saving > 0 else 'lose'} {units.money(abs(saving))}"
        yield (
            f"Two inputs disagree on what a claim costs. The decision uses about {units.money(implied)}, from "
            f"{source}. The reserve uses {units.money(stated)}, the `cost_per_claim`. "
            + f"At {units.money(stated)} the advised change would {outcome}. " * (best["reliability"] != today)
            + "Correct one of them before you act."
        )


def comparison(answer: WarrantyAnswer) -> Iterator[Block]:
    best, paper, study = answer.recommended, answer.paper, answer.study
    sides = ("Recommended: lowest cost allowed", frozen(best)), (f"Paper: a {paper['kind']} of its cost", frozen(paper))
    rows = []
    for method, side in sides:
        reliability = side.reliability and percent(side.reliability, answer.digits("reliability"))
        rows.append((method, reliability, side.cost and number(side.cost, _cost_digits(answer))))
    yield exhibit(("Method", "Reliability", f"Cost of the batch ({study.units.money_label})"), rows)
    if paper["kind"] == "maximum":
        note = f" The paper's figure omits the handling cost of {study.units.money(study.claim_cost)} for each claim."
        yield (
            "The paper sets the slope of its cost to zero and calls that point the optimum. But that point is a "
            "maximum. We compare both ends of the allowed range, and any minimum between them."
            + note
            * bool(study.claim_cost)
        )
    elif paper["feasible"]:
        yield "The paper's formula is a true minimum and lies in the allowed range, so we recommend it."
    else:
        yield "The paper's formula is a true minimum, but outside the allowed range, so we recommend the nearest end."


def terms(answer: WarrantyAnswer) -> Iterator[Block]:
    best, units = answer.recommended, answer.study.units
    if (rate := best.get("failure_rate")) is not None:
        yield Heading("Other warranty terms" if best["other_terms"] else "The failure rate to design for")
        meaning = f"one failure in {units.time(1 / rate)} of use" if rate else "no failure at all"
        needed = f"{number(rate)} per {units.one_time_unit}"
        yield f"If the failure rate is constant, it must be {needed} to give this reliability. That means {meaning}."
        if others := {row["term"]: row["reliability"] for row in best["other_terms"] or ()}:
            rows = sorted(({known(answer.study.warranty_term): best["reliability"]} | others).items())
            yield exhibit((f"Term ({units.time_label})", "Reliability"), ((term, percent(p)) for term, p in rows))


PASSAGES = (comparison, terms)
