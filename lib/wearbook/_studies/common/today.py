"""Compare the advice with what the plant does today."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np
from scipy.special import ndtri

from wearbook._evidence.backtest import Backtest
from wearbook._evidence.common.statistics import FIRM_FAILURES
from wearbook._studies.common.answer import AnyAnswer, Practice, saving
from wearbook._studies.common.keys import use_in_a_year
from wearbook._studies.common.plan import Plan, planned_job
from wearbook._studies.common.question import AnyQuestion, Quantity
from wearbook._studies.common.wording import FAR_BEYOND, joined
from wearbook._tables.values.dates import day_date
from wearbook._tables.values.units import DAYS, days_in
from wearbook._text.words import counted, number, percent, quoted

_SLIGHT, _LIKELY = 0.03, 0.9  # a change must save this share of today's cost, and be better with this chance
_MOST_DRAWS = 200
_DOUBTS = {
    "few_failures": "But the table has too few failures to rely on that.",
    "beyond_data": "But the new rule lets parts run far longer than any in the table, so the model may be wrong.",
}


@np.errstate(all="ignore")
def compared(
    answer: AnyAnswer, practice: Practice, laws: Sequence[Any], plan: Plan | None, tested: Backtest | None
) -> dict[str, Any]:
    """The result's `current`. `laws` are the draws from the fit."""
    study, draws = answer.study, practice.costs(answer.law)
    fitted, advised = (float(np.mean(each)) for each in draws)
    if laws:
        laws = laws[:: math.ceil(len(laws) / _MOST_DRAWS)]
        costs = {key: practice.costs(law) for key, law in {id(law): law for law in laws}.items()}  # draws may repeat
        draws = tuple(np.transpose([costs[id(law)] for law in laws]))
    weights = [practice.prior(law) for law in laws] or None
    chance = float(np.average(draws[0] > draws[1] * (1 + 1e-9), weights=weights)) if answer.intervals else None
    cost = fitted if practice.logged is None else practice.logged
    gain, units = saving(advised, cost), _units_in_table(answer, plan)
    doubt = _doubt(answer, practice, chance, tested)
    verdict = "keep" if advised > (1 - _SLIGHT) * fitted else "unsure" if doubt else "change"
    if practice.doubt:
        verdict, doubt = "unsure", practice.doubt
    if verdict != "change" and tested and tested.is_far_out:  # a contradicted fit cannot justify "keep"
        verdict, doubt = "unsure", "backtest"
    service, days = practice.service, days_in(study.time_unit or "") or 1
    since = service.since if service else practice.since
    dated = any("born" in each.fit.table.columns for each in answer.fitted)
    year = use_in_a_year(vars(study)) or (DAYS["years"] / days if dated else None)
    return {
        "source": "stated" if practice.logged is None else "log",
        **practice.decision,
        **practice.details,
        "regular": service.is_regular if service else True,
        "since": since and f"{day_date(since * days):%Y-%m-%d}",
        "cost_rate": cost,
        "fitted_cost_rate": fitted,
        **gain,
        "probability_better": chance,
        "units": units,
        "fleet_saving_per_year": year and year * units * (gain["saving"] or 0),
        "fitted_fleet_saving_per_year": year and year * units * (fitted - advised),
        "verdict": verdict if practice.is_allowed else "required",
        "doubt": doubt if verdict == "unsure" and practice.is_allowed else None,
    }


def _doubt(answer: AnyAnswer, practice: Practice, chance: float | None, tested: Backtest | None) -> str | None:
    """Why the data do not justify a change, or None. `chance` is valid only for a sound log, and within its ages."""
    key, now = next(iter(practice.decision.items()), ("", 0))  # a machine has no single age
    new, seen = answer.recommended.get(key), max((each.fit.observed_up_to or 0 for each in answer.fitted), default=0)
    is_later = new is None or new > now
    # More failures than predicted can only strengthen the case for acting sooner.
    if tested and tested.is_far_out and (is_later or tested.observed[-1] < tested.expected[-1]):
        return "backtest"
    if chance is not None and chance < _LIKELY:
        return "chance"
    is_fitted = any(each.fit.statistics for each in answer.fitted)
    is_few = any(cast(float, each.fit.statistics.get("failures", math.inf)) < FIRM_FAILURES for each in answer.fitted)
    if (key == "replace_at" and is_few) or (chance is None and is_fitted and answer.study.resamples):
        return "few_failures"
    reach = new or answer.recommended.get("mean_life", 0)
    return "beyond_data" if key == "replace_at" and is_later and seen and reach > FAR_BEYOND * seen else None


def _units_in_table(answer: AnyAnswer, plan: Plan | None) -> int:
    if answer.value("factors"):  # the other units work under other conditions
        return 1
    log = answer.fitted[0].fit.table.history if answer.fitted else None
    return int(plan.in_service if plan else log.begins.sum() if log else getattr(answer.study, "fleet_size", 1))


def headline(question: AnyQuestion, answer: AnyAnswer, current: Mapping[str, Any], tested: Backtest | None) -> str:
    """What changes, what that saves, and how sure it is; and then the model's own summary."""
    decided, summary = question.quantities(answer.study)[:-1], question.summary(answer)
    about, chance = "about " * (current["source"] == "log"), current["probability_better"]
    steps = [(each, current[each.key], answer.recommended[each.key]) for each in decided]
    today = " and ".join(f"{each.name} {about}{each.text(now)}" for each, now, _ in steps)
    moves = [f"the {each.name} from {about}{each.text(now)} to {each.text(new)}" for each, now, new in steps if new]
    if not current["regular"]:
        today = f"planned {planned_job(vars(answer.study))[1]}s at no fixed age"
        moves = [f"from {today} to a {each.name} of {each.text(new)}" for each, _, new in steps if new]
    today += f"{', ' * bool(today)}since {current['since']}" * bool(current["since"])
    today = today and f" ({today})"
    change = f"Change {', and '.join(moves)}" if moves else f"Stop today's planned work{today}"
    if current["verdict"] == "required":
        share = current["saving_fraction"]
        extra = f" That costs {percent(-share, 2)} more than today." if share < 0 else ""
        limit = f"the limit of {percent(answer.study.max_failure_probability)} on the chance of failure"
        return f"{change}, because today's interval exceeds {limit}.{extra} {summary}"
    odds = "" if chance is None else f" The chance that the change saves money is {_chance(chance)}."
    if tested and tested.is_far_out:
        odds += " Recent failures are far more frequent than these figures assume, so acting sooner may save more."
    if gap := current.get("shutdown_interval"):
        seen = f"today's planned stops look like plant shutdowns, about {answer.study.units.time(gap)} apart."
        if current["doubt"] == "shutdowns":
            return (
                f"Do not decide yet: {seen} If the machines stop then anyway, set stop_interval to that time. If you "
                "pay for each of those stops, set shutdowns_paid to true. Then run the study again."
            )
        odds += f" Check the stop interval: {seen}"
    if not steps:  # a machine has no single value to change, so state its rule, with no second comparison
        summary = summary.rpartition(" That costs")[0]
        if changed := [*map(quoted, current.get("changed_parts", ()))]:
            odds += (
                f" For {joined(changed)}, today's cost counts only the new schedule (last change: {current['since']})."
            )
    if stops := current.get("unscheduled_stop_cost_rate"):
        odds += " The planned stops in the log do not follow this schedule, so they count as paid: they make "
        odds += f"{percent(stops / current['cost_rate'], 2)} of today's cost."
    if current["verdict"] == "change" and not steps:
        return f"{summary} That saves {_amount(answer, current)}.{odds}"
    summary = summary.replace("That costs", "For one unit, that costs", current["units"] > 1)
    if current["doubt"] == "backtest":
        return (
            "Do not decide from this log yet. It fails its backtest: the recent failures disagree with the earlier "
            f"ones. Find the cause first. The whole log would give the following rule. {summary}"
        )
    if current["verdict"] == "change":
        return f"{change}. That saves {_amount(answer, current)}.{odds} {summary}"
    otherwise = f"If you do change, follow this rule. {summary}"
    if current["verdict"] == "keep":
        return f"Keep what you do today{today}. A change would save less than {percent(_SLIGHT)}. {otherwise}"
    why = f" {_DOUBTS[current['doubt']]}" if current["doubt"] in _DOUBTS else odds
    why += f" {_what_would_settle(steps, chance)}"
    wait = f"Keep what you do today{today} until you know more."
    return f"{wait} A change might save {_amount(answer, current)}.{why} {otherwise}"


def _chance(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "only " * (chance < _LIKELY) + percent(round(chance, 2))


def _long_run_share(current: Mapping[str, Any]) -> float:
    return 1 - (current["cost_rate"] - current["saving"]) / current["fitted_cost_rate"]


def quoted_saving(current: Mapping[str, Any]) -> tuple[float, float | None, bool]:
    """The saving to quote: as a share, for the fleet in a year, and whether it is the long-run saving.

    A log can show almost no saving by luck, or because it has not yet paid for the parts in service.
    """
    if current["source"] == "log" and current["saving_fraction"] < _SLIGHT:
        return _long_run_share(current), current.get("fitted_fleet_saving_per_year"), True
    return current["saving_fraction"], current["fleet_saving_per_year"], False


def _amount(answer: AnyAnswer, current: Mapping[str, Any]) -> str:
    units, count, (share, yearly, is_long_run) = answer.study.units, current["units"], quoted_saving(current)
    rate = count * share * current["fitted_cost_rate" if is_long_run else "cost_rate"]
    fleet = f"the {counted(count, 'unit')}{' in the table' * bool(answer.fitted)}" if count > 1 else "each unit"
    amount = f"{units.money(yearly)} a year" if yearly else units.rate(rate)
    text = f"{amount} for {fleet}, which is {percent(share, 2)}"
    if is_long_run:
        why = "the log has cost less so far, partly because the parts in service have not yet been replaced"
        return f"{text} of today's long-run cost ({why})"
    long_run = _long_run_share(current)
    other = f" as the log shows it (the fitted model gives {percent(long_run, 2)} in the long run)"
    return f"{text} of today's cost{other if abs(long_run - share) > 0.05 else ''}"


def _what_would_settle(steps: Sequence[tuple[Quantity, float, float | None]], chance: float | None) -> str:
    quantity, now, new = steps[-1] if steps else (Quantity("", ""), 0, None)
    if quantity.key == "replace_at" and (new is None or new > now):
        until = f"to {quantity.text(min(new, 2 * now))}" if new else "to failure"
        return f"To find out, let some of the parts run {until}, and record what happens."
    # The distance from a chance of 50%, in standard errors, grows as the square root of the amount of data.
    if chance and chance < _LIKELY and (factor := (ndtri(0.95) / max(ndtri(chance), 1e-9)) ** 2) < 20:
        return f"About {number(math.ceil(factor))} times as much data would give a clear answer."
    return "To find out, try the change on some of the units, and record every failure."
