"""The age model's sentences."""

import math
from collections.abc import Iterator

from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._evidence.lives.fit import LivesFit
from wearbook._evidence.lives.wording import conditions_in_words, effects_in_words
from wearbook._studies.age.answer import AgeAnswer, age_kept, costs_of, repair_span
from wearbook._studies.age.keys import Age
from wearbook._studies.common.answer import logged_service
from wearbook._studies.common.plan import planned_job
from wearbook._studies.common.question import Quantity
from wearbook._studies.common.wording import against
from wearbook._text.markdown import Block, Heading, exhibit
from wearbook._text.words import number, percent, shown
from wearbook.models._laws import NamedLaw
from wearbook.models.age import optimal_minimal_repair

_SLIGHT = 0.01  # a share of the cost
_UNSEEN_LIFE = 2  # times the greatest age observed
_POLICIES = {
    "age": "Age: replace at a set age, or at failure",
    "block": "Block: replace on set dates, and at failure",
    "minimal_repair": "Minimal repair: replace at a set age, repair until then",
    "imperfect_repair": "Imperfect repair: overhaul at a set age, repair until then",
    "run_to_failure": "Run to failure: replace only at failure",
}


def quantities(study: Age) -> list[Quantity]:
    names, units = {"block": "time between replacements", "imperfect_repair": "time between overhauls"}, study.units
    name = names.get(study.policy, "replacement age")
    age = Quantity("replace_at", name, units.time_label, is_age=True)
    return [age, Quantity("cost_rate", "cost", units.rate_label)]


def summary(answer: AgeAnswer) -> str:
    text, fit = _advice(answer), answer.fit(FactorLivesFit)
    return f"For {conditions_in_words(fit)}: {text[0].lower()}{text[1:]}" if fit else text


def _advice(answer: AgeAnswer) -> str:
    study, recommended, units, policy = answer.study, answer.recommended, answer.study.units, answer.study.policy
    digits = answer.digits("cost_rate", recommended["baseline_cost_rate"])
    cost = units.rate(recommended["cost_rate"], digits) + (" (a discounted average)" if study.discount_rate else "")
    job = planned_job(vars(study))[1]
    if recommended["replace_at"] is None:
        action = f"Keep repairing, with no planned {job}" if study.repairs else "Run to failure"
        if study.repairs and not study.discount_rate and _fades(answer.law) and age_kept(study, answer.law):
            cost += f", on average over the first {units.time(repair_span(study, answer.law))}"
        return f"{action}: {_why_never(study, answer.law)}. That costs {cost}."
    age = units.time(recommended["replace_at"], answer.digits("replace_at"))
    action = {
        "age": f"Replace each part at an age of {age}, or when it fails",
        "block": f"Replace every {age}, whatever the part's age, and at each failure",
        "minimal_repair": f"Replace at an age of {age}, and repair failures until then",
        "imperfect_repair": f"Overhaul every {age}, and repair failures in between",
    }[policy]
    if 0 <= (recommended["saving_fraction"] or 0) < _SLIGHT / 10:
        return f"No planned {job} is worth making: the best age, {age}, saves under 0.1%. That costs {cost}."
    other = "replacing at every failure" if study.repairs else "running to failure"
    gain = against(units, recommended["cost_rate"], recommended["baseline_cost_rate"], other, digits)
    return f"{action}. That costs {cost}, {gain}."


def _fades(law: NamedLaw) -> bool:
    return not optimal_minimal_repair(law, 1, 1).cost_rate or law.name == "lognormal"


def _why_never(study: Age, law: NamedLaw) -> str:
    if law.name == "mixture" and law.shape == 1:
        return "the parts that survive the early failures show no wear-out, so there is no best replacement age"
    if law.name == "exponential" or (law.name in ("weibull", "gamma") and law.shape <= 1):
        return "the part does not age, so a new one is no more reliable than an old one"
    if not study.repairs and study.failure_cost <= study.preventive_cost:
        return "a failure costs no more than a planned replacement"
    return f"at these costs, the part ages too little for a planned {planned_job(vars(study))[1]} to save money"


def warnings(answer: AgeAnswer) -> Iterator[str]:
    study, law, recommended, units = answer.study, answer.law, answer.recommended, answer.study.units
    share, by_age = recommended["saving_fraction"] or 0, recommended["policies"][0]["cost_rate"]
    planned, repairing = recommended["replace_at"] is not None, study.repairs
    if planned and 0 <= share < _SLIGHT:
        yield f"The saving is only {percent(share, 2)}. That may not be worth the effort of planning."
    logged, stated = logged_service(answer.fit(LivesFit)), study.current_replace_at
    if stated and logged and abs(math.log(stated / logged.planned_age)) > math.log(2):
        yield (
            f"Today's replacement age is given as {units.time(stated)}, but the table's planned replacements come at "
            f"about {units.time(logged.planned_age)}. Check the number and its unit."
        )
    if repairing and planned and by_age < recommended["cost_rate"] * (1 - _SLIGHT):
        price = units.money(costs_of(study, "age")[1])
        yield (
            f"If a failed part can be replaced for a total of {price}, replacing it is cheaper than repairing it: "
            f"`policy: age` would cost {units.rate(by_age)}."
        )
    if repairing and law.name == "lognormal":
        yield (
            "A lognormal hazard rate falls at high ages, so in this model very old units need almost no repairs. "
            "That is not realistic. A Weibull distribution is safer for minimal repair."
        )
    if not repairing and study.failure_cost < study.preventive_cost:
        yield "`failure_cost` is below `preventive_cost`: check that it includes the new part and the work."
    if study.discount_rate * recommended["mean_life"] > 20:
        yield (
            f"At this `discount_rate`, money halves in value in {units.time(math.log(2) / study.discount_rate)}"
            f", but the mean life is {units.time(recommended['mean_life'])}. The rate must be per unit of time: "
            "convert a yearly rate, and write 5% as 0.05."
        )
    # The replacement age may be well within the data even when the baseline, running to failure, is not.
    if (lives := answer.fit(LivesFit)) and recommended["mean_life"] > _UNSEEN_LIFE * lives.observed_up_to:
        yield (
            f"The cost of running to failure is an extrapolation: the fitted mean life is "
            f"{units.time(recommended['mean_life'])}, but the oldest part reached {units.time(lives.observed_up_to)}. "
            + ("The saving is less certain than the replacement age." if planned else "Repeat the study as parts age.")
        )


def life(answer: AgeAnswer) -> Iterator[Block]:
    best, units = answer.recommended, answer.study.units
    text = f"Without planned work, a new part lasts {units.time(best['mean_life'])} on average."
    if (age := best["replace_at"]) and answer.study.policy != "imperfect_repair":
        text += f" About {percent(best['failure_probability'] or 0)} of new parts fail before {units.time(age)}."
    yield text


def policies(answer: AgeAnswer) -> Iterator[Block]:
    study, units, rows = answer.study, answer.study.units, answer.recommended["policies"]
    digits = answer.digits("cost_rate", answer.recommended["baseline_cost_rate"])
    lines = []
    for row in rows:
        name = _POLICIES[row["policy"]] + " (this study)" * (row["policy"] == study.policy)
        when = "never" if math.isinf(row["replace_at"]) else row["replace_at"]
        lines.append((name, when, number(row["cost_rate"], digits), percent(row["saving_fraction"] or 0.0)))
    yield exhibit(("Policy", f"Replace at ({units.time_label})", f"Cost ({units.rate_label})", "Saving"), lines)
    age, block, repair, *_ = rows
    if block["replace_at"] < math.inf:
        extra = percent(block["cost_rate"] / age["cost_rate"] - 1)
        yield f"Block replacement needs no record of each part's age, and costs {extra} more than replacing by age."
    price, renewal = units.money(study.failure_cost), units.money(costs_of(study, "age")[1])
    prices = f"The row for minimal repair assumes that a repair costs as much as a failure, {price}."
    if study.repairs:
        prices = f"A repair costs {price}. Rows without repair assume that replacing a failed part costs {renewal}."
    if math.isinf(repair["replace_at"]) and not study.discount_rate and _fades(answer.law):
        prices += " The failure rate falls at high ages, so the cost of repairs is an average over a unit's early life."
    yield f"The savings are relative to running to failure. {prices}"


def discounting(answer: AgeAnswer) -> Iterator[Block]:
    best, paper, units = answer.recommended, answer.paper, answer.study.units
    if best["present_value"] is not None:
        yield Heading("What discounting changes")
        textbook = f"replaces at {units.time(paper['replace_at'])}" if paper["replace_at"] else "plans no replacement"
        yield (
            f"All future costs of one part and its successors are worth {units.money(best['present_value'])} today. "
            f"A constant {units.rate(best['cost_rate'])} has the same present value, so this report gives that cost. "
            f"The textbook formula, with no discounting, {textbook} and costs {units.rate(paper['cost_rate'])}."
        )


def conditions(answer: AgeAnswer) -> Iterator[Block]:
    if not (fit := answer.fit(FactorLivesFit)):
        return
    study, units, one = answer.study, answer.study.units, answer.recommended["one_age_for_all"]
    intervals = fit.effect_intervals(study.uncertainty_level, study.seed)
    yield Heading("What the conditions change")
    yield " ".join([*effects_in_words(fit, intervals), f"The ranges are {percent(study.uncertainty_level)} intervals."])
    rows = [
        (row["factor"], shown(row["value"], 6), row["scale"], row["replace_at"] or "never", row["cost_rate"])
        for row in answer.recommended["by_condition"]
    ]
    headings = "Factor", "Value", f"Scale ({units.time_label})", f"Replace at ({units.time_label})"
    caption = "The advice when one factor changes, and the others stay at this study's conditions."
    yield exhibit((*headings, f"Cost ({units.rate_label})"), rows, caption)
    rule = f"replace at {units.time(one['replace_at'])}" if one["replace_at"] < math.inf else "run to failure"
    extra = percent(round(one["extra_fraction"], 3), 2)
    yield f"If all units must follow one rule, {rule}. That costs {extra} more than giving each unit its own age."


PASSAGES = (life, policies, discounting, conditions)
