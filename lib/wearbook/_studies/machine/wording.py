"""The machine model's sentences."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from wearbook._drafting.pooling import pooling_warnings
from wearbook._evidence.lives.wording import law_in_words
from wearbook._evidence.parts.fit import MachineFit
from wearbook._studies.common.keys import use_in_a_year
from wearbook._studies.common.question import Quantity
from wearbook._studies.common.wording import FAR_BEYOND
from wearbook._studies.machine.answer import MachineAnswer, ages_of
from wearbook._studies.machine.keys import Machine
from wearbook._studies.machine.plan import present_ages
from wearbook._text.markdown import Block, exhibit
from wearbook._text.words import counted, listed, number, percent, quoted

_MOST_NAMED = 4  # parts, in a headline


def quantities(study: Machine) -> list[Quantity]:
    return [Quantity("cost_rate", "cost", study.units.rate_label)]


def _joined(phrases: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def _every(count: int) -> str:
    return "every scheduled stop" if count == 1 else f"one scheduled stop in {count}"


def _rule(answer: MachineAnswer) -> str:
    units, parts, interval = answer.study.units, answer.recommended["parts"], answer.study.stop_interval
    joining = [each for each in parts if each["join_from"] < math.inf]
    if not joining:
        return "Run every part to failure: no planned replacement pays."
    stopping = [each for each in parts if each["replace_at"] < math.inf]
    if all(each["join_from"] == each["replace_at"] for each in parts):
        ages = [f"{quoted(each['part'])} at an age of {units.time(each['replace_at'])}" for each in stopping]
        text = f"Plan each part by itself{f': replace {_joined(ages)}' * (len(ages) <= _MOST_NAMED)}."
    elif len(joining) > _MOST_NAMED:
        text = (
            f"At any stop, replace every part that has reached its age in the table of rules ({len(joining)} have one)."
        )
        if stopping:
            first = min(stopping, key=lambda each: each["replace_at"])
            shortest = f"the shortest is {units.time(first['replace_at'])}, for {quoted(first['part'])}"
            text = f"Stop the machine when a part reaches its stopping age: {shortest}. {text}"
    elif interval:
        ages = [f"{quoted(each['part'])} from an age of {units.time(each['join_from'])}" for each in joining]
        text = f"At every scheduled stop and every failure, replace {_joined(ages)}."
    else:
        due = [f"{quoted(each['part'])} reaches {units.time(each['replace_at'])}" for each in stopping]
        ages = [f"{quoted(each['part'])} from an age of {units.time(each['join_from'])}" for each in joining]
        text = f"Stop the machine when {_joined(due, 'or')}." if due else "Stop the machine only when a part fails."
        text += f" At any stop, replace {_joined(ages)}."
    left = [quoted(each["part"]) for each in parts if each["join_from"] == math.inf]
    return text + (f" Run {listed(left, _MOST_NAMED)} to failure." if left else "")


def summary(answer: MachineAnswer) -> str:
    best, units = answer.recommended, answer.study.units
    share, separate = 1 - best["cost_rate"] / (best["separate_cost_rate"] or math.inf), best["separate_cost_rate"]
    text = f"{_rule(answer)} That costs {units.rate(best['cost_rate'])}"
    if abs(share) < 0.005 or not separate:
        return f"{text}{', about the same as planning each part by itself' * (best['cost_rate'] != separate)}."
    gain = f"{percent(abs(share), 2)} {'less' if share > 0 else 'more'}"
    return f"{text}, {gain} than the {units.rate(separate)} of planning each part by itself."


def warnings(answer: MachineAnswer) -> Iterator[str]:
    study, best, names, units = answer.study, answer.recommended, answer.law.listing.names, answer.study.units
    if best["cost_rate"] > 1.005 * (free := best["unscheduled_cost_rate"] or math.inf):
        yield (
            f"The scheduled stops are too far apart. A plan that pays for its own stops costs only {units.rate(free)}. "
            "Leave `stop_interval` out to get that plan."
        )
    if cheap := [name for name, part in zip(names, answer.law.parts(study), strict=True) if part[2] < part[1]]:
        yield (
            f"For {listed(map(quoted, cheap))}, a failure costs less than a planned replacement. Check that the "
            "failure's cost includes the new part and the work."
        )
    if not (log := answer.fit(MachineFit)):
        return
    for name, age in zip(names, ages_of(best)[1], strict=True):
        if (fit := log.fits.get(name)) and FAR_BEYOND * fit.observed_up_to < age < math.inf:
            yield (
                f"Part {quoted(name)}: its age in the plan, {units.time(age)}, lies far beyond the greatest age "
                f"observed ({units.time(fit.observed_up_to)}). It rests on the fitted distribution alone."
            )
        yield from (f"Part {quoted(name)}: {text}" for text in pooling_warnings(fit))
    machines, _, unknown = present_ages(log)
    if unknown.any():
        pairs = [quoted(f"{machines[machine]}, {names[part]}") for part, machine in np.argwhere(unknown)]
        taken = "The plan takes them to be as old as the log" if log.table.history else "Their machines have no plan"
        yield f"The table does not show the present age of {counted(len(pairs), 'part')} ({listed(pairs, 3)}). {taken}."


def rules(answer: MachineAnswer) -> Iterator[Block]:
    time, interval = answer.study.units.time_label, answer.study.stop_interval
    rows = []
    for part, alone in zip(answer.recommended["parts"], answer.paper["parts"], strict=True):
        stops, joins, own = (
            "never" if math.isinf(age) else age
            for age in (*(part[key] for key in ("replace_at", "join_from")), alone["replace_at"])
        )
        if interval:
            stops = _every(part["every"]) if part["every"] else "at failure only"
        failed = part["failure_rate"] / (part["failure_rate"] + part["replacement_rate"] or math.inf)
        rows.append((part["part"], stops, joins, own, percent(1 if joins == "never" else round(failed, 3), 2)))
    headings = ["Part", "If nothing fails, replace at" if interval else f"Stop the machine at ({time})"]
    headings += [f"Replace at any stop from ({time})", f"Best age by itself ({time})", "Lives that end in failure"]
    yield (
        f"The machine stops every {answer.study.units.time(interval)}, and whenever a part fails. At each of those "
        "stops, replace every part that has reached its age in the third column."
        if interval
        else "Stop the machine when any part fails or reaches its age in the second column. At that stop, also replace "
        "every part that has reached its age in the third column."
    )
    yield exhibit(headings, rows, "A part's age counts from its last replacement.")


def comparison(answer: MachineAnswer) -> Iterator[Block]:
    best, units, year = answer.recommended, answer.study.units, use_in_a_year(vars(answer.study))
    span = year or 10.0 ** math.ceil(-math.log10(best["stop_rate"]))
    stops, failures = (number(span * rate, 2) for rate in (best["stop_rate"], best["failure_rate"]))
    period = "a year" if year else f"in {units.time(span)}"
    yield f"Under this plan, one machine needs about {stops} stops {period}, of which {failures} are failures."
    costs = {
        "Run every part to failure": best["baseline_cost_rate"],
        "Plan each part by itself, and pay for each of its stops": best["separate_cost_rate"],
        "Share stops, but do not use the scheduled ones": best["unscheduled_cost_rate"],
        "This plan": best["cost_rate"],
        "Lower bound: if planned stops were free at any time": best["lower_bound"],
    }
    yield exhibit(
        ("Policy", f"Cost for one machine ({units.rate_label})"), (row for row in costs.items() if row[1] is not None)
    )


def parts(answer: MachineAnswer) -> Iterator[Block]:
    units, names = answer.study.units, answer.law.listing.names
    yield exhibit(
        ("Part", f"Planned replacement ({units.money_label})", f"Failure ({units.money_label})", "Distribution"),
        (
            (name, number(planned, 12), number(failure, 12), law_in_words(life, units).removeprefix("a "))
            for name, (life, planned, failure) in zip(names, answer.law.parts(answer.study), strict=True)
        ),
        "The parts. Their costs do not include the stop.",
    )


PASSAGES = (rules, comparison, parts)
