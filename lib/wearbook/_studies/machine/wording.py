"""The machine model's sentences."""

import math
from collections.abc import Iterator

import numpy as np

from wearbook._drafting.pooling import pooling_warnings
from wearbook._evidence.lives.wording import law_in_words
from wearbook._evidence.parts.fit import MachineFit
from wearbook._studies.common.keys import use_in_a_year
from wearbook._studies.common.question import Quantity
from wearbook._studies.common.wording import FAR_BEYOND, joined
from wearbook._studies.machine.answer import MachineAnswer, ages_of
from wearbook._studies.machine.keys import Machine
from wearbook._studies.machine.plan import present_ages
from wearbook._text.markdown import Block, exhibit
from wearbook._text.words import counted, listed, number, percent, quoted

_MOST_NAMED = 3  # parts, in a headline


def quantities(study: Machine) -> list[Quantity]:
    return [Quantity("cost_rate", "cost", study.units.rate_label)]


def _rule(answer: MachineAnswer) -> str:
    """The plan in a few words. The passage `rules` gives every part's ages."""
    units, parts = answer.study.units, answer.recommended["parts"]
    planned = [each for each in parts if each["join_from"] < math.inf]
    if not planned:
        return "Run every part to failure, with no planned replacement."
    names = joined([quoted(each["part"]) for each in planned]) if len(planned) <= _MOST_NAMED else "each part"
    if all(each["join_from"] == each["replace_at"] for each in parts):
        ages = [f"{quoted(each['part'])} at an age of {units.time(each['replace_at'])}" for each in planned]
        return f"Plan each part separately{f': replace {joined(ages)}' * (len(ages) <= _MOST_NAMED)}."
    when = "only when a part fails"
    if (shortest := min(each["replace_at"] for each in parts)) < math.inf:
        when = f"at each part's age limit (shortest: {units.time(shortest)})"
    if answer.study.stop_interval:
        ages = [f"{quoted(each['part'])} if older than {units.time(each['join_from'])}" for each in planned]
        which = joined(ages) if len(ages) <= _MOST_NAMED else "each part if old enough"
        return f"At every scheduled stop and every failure, replace {which}."
    return f"Stop the machine {when}. At each stop, replace {names} if old enough."


def summary(answer: MachineAnswer) -> str:
    cost, separate = answer.recommended["cost_rate"], answer.recommended["separate_cost_rate"]
    text, share = f"{_rule(answer)} That costs {answer.study.units.rate(cost)}", 1 - cost / (separate or math.inf)
    if abs(share) < 0.005 or not separate:
        return f"{text}{', about the same as planning each part separately' * (cost != separate)}."
    return f"{text}, {percent(abs(share), 2)} {'less' if share > 0 else 'more'} than planning each part separately."


def warnings(answer: MachineAnswer) -> Iterator[str]:
    study, best, names, units = answer.study, answer.recommended, answer.law.listing.names, answer.study.units
    if best["cost_rate"] > 1.005 * (free := best["unscheduled_cost_rate"] or math.inf):
        yield (
            f"The scheduled stops are too far apart. A plan with its own, paid stops costs only {units.rate(free)}. "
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
                f"observed ({units.time(fit.observed_up_to)}). It is an extrapolation of the fitted distribution."
            )
        yield from (f"Part {quoted(name)}: {text}" for text in pooling_warnings(fit))
    machines, _, unknown = present_ages(log)
    if unknown.any():
        pairs = [quoted(f"{machines[machine]}, {names[part]}") for part, machine in np.argwhere(unknown)]
        taken = "They are assumed to be as old as the log" if log.table.history else "Their machines have no plan"
        yield f"The table does not show the present age of {counted(len(pairs), 'part')} ({listed(pairs, 3)}). {taken}."


def rules(answer: MachineAnswer) -> Iterator[Block]:
    time, interval = answer.study.units.time_label, answer.study.stop_interval
    rows = []
    for part, alone in zip(answer.recommended["parts"], answer.paper["parts"], strict=True):
        ages = part["replace_at"], part["join_from"], alone["replace_at"]
        stops, joins, own = ("never" if math.isinf(age) else age for age in ages)
        if interval:
            every = part["every"]
            stops = {None: "at failure only", 1: "every scheduled stop"}.get(every, f"every {every} scheduled stops")
        failed = part["failure_rate"] / (part["failure_rate"] + part["replacement_rate"] or math.inf)
        rows.append((part["part"], stops, joins, own, percent(1 if joins == "never" else round(failed, 3), 2)))
    headings = ["Part", "If nothing fails, replace at" if interval else f"Stop the machine at ({time})"]
    headings += [f"Replace at any stop from ({time})", f"Best age on its own ({time})", "Lives that end in failure"]
    yield (
        f"The machine stops every {answer.study.units.time(interval)}, and whenever a part fails. At each of those "
        "stops, replace every part that has reached its age in the third column. If a scheduled stop is moved by a few "
        "days, count the ages as if all scheduled stops had kept their dates."
        if interval
        else "Stop the machine when any part fails or reaches its age in the second column. At that stop, also replace "
        "every part that has reached its age in the third column."
    )
    note = "The best age on its own is only for comparison: it applies if the part pays for a stop each time."
    yield exhibit(headings, rows, f"A part's age counts from its last replacement. {note}")


def comparison(answer: MachineAnswer) -> Iterator[Block]:
    best, units, year = answer.recommended, answer.study.units, use_in_a_year(vars(answer.study))
    span = year or 10.0 ** math.ceil(-math.log10(best["stop_rate"]))
    stops, failures = (number(span * rate, 2) for rate in (best["stop_rate"], best["failure_rate"]))
    period = "a year" if year else f"in {units.time(span)}"
    yield f"Under this plan, one machine has about {stops} stops {period}, including {failures} stops for a failure."
    costs = {
        "Run every part to failure": best["baseline_cost_rate"],
        "Plan each part separately, with its own stops": best["separate_cost_rate"],
        "Share stops, but do not use the scheduled ones": best["unscheduled_cost_rate"],
        "This plan": best["cost_rate"],
        "Lower bound: if planned stops were free at any time": best["lower_bound"],
    }
    rows = (row for row in costs.items() if row[1] is not None)
    yield exhibit(("Policy", f"Cost for one machine ({units.rate_label})"), rows)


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
