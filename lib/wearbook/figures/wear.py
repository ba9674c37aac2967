"""Figures of the wear model."""

import numpy as np
from matplotlib.axes import Axes

from wearbook._evidence.readings.power import PowerWear
from wearbook._studies.common.result import Result
from wearbook._studies.wear import QUESTION
from wearbook._studies.wear.answer import TRIAL_ERROR
from wearbook._studies.wear.exact import costs_in, limit_at, problem
from wearbook._studies.wear.simulated import choose, reading_at, share_of
from wearbook._text.words import number, percent
from wearbook.figures._axes import frame_costs, label_costs
from wearbook.figures.style import BLUE, ORANGE, OURS, PAPER, label_axes, literal, plain_log_ticks
from wearbook.models import wear as model
from wearbook.models._wear_survey import survey

GRID_CV, GRID_EXPONENT = 0.3, 1.5  # the middle of the paper's ranges


def cost_by_limit(ax: Axes, result: Result) -> None:
    """Plot the cost against the control limit, with the effect of reading error or the uncertainty of the fit."""
    answer, best, paper = QUESTION.answer_in(result), result.recommended, result.paper
    interval = _shown_interval(result)
    study, law = answer.study, answer.law
    if isinstance(law, PowerWear):
        _exact_by_limit(ax, result, law, interval)
        if paper.control_limit is not None:
            ax.plot(paper.control_limit, paper.cost_rate, label="paper's simulation", **PAPER)
    else:
        found = choose(study, law)[1].survey
        if found.limits.size == 1 or interval not in found.intervals:
            found = survey(law.belief, interval)
        row, limits = int(np.argmax(found.intervals == interval)), reading_at(study, law, found.limits)
        ax.plot(limits, found.expected.cost_rate(costs_in(study))[row], color=BLUE, label="expected cost")
        if result.uncertainty:
            level, rates = study.uncertainty_level, found.cycles.cost_rate(costs_in(study))[:, row]
            ends = np.quantile(rates, [(1 - level) / 2, (1 + level) / 2], axis=0)
            ax.fill_between(limits, *ends, color=BLUE, alpha=0.12, linewidth=0, label=f"{percent(level)} interval")
    if best.policy == "inspect":
        ax.plot(best.control_limit, best.cost_rate, label="recommended", **OURS)
    unit = f" ({result.units.reading_unit})" if result.units.reading_unit else ""
    x_label = f"Control limit{unit}, inspecting every {result.units.time(interval)}"
    every = result.current and f", inspecting every {result.units.time(result.current.inspection_interval)}"
    label_costs(ax, result, "control_limit", x_label, every or "")
    frame_costs(ax, result, best.cost_rate, best.baseline_cost_rate, "running to failure")


def _exact_by_limit(ax: Axes, result: Result, law: PowerWear, interval: float) -> None:
    study, ratio = QUESTION.answer_in(result).study, result.recommended.life_ratio
    case, power = problem(study, law), 1 / law.wear_exponent
    lowest = min(0.15**power, 0.4, 0.8 * ratio)
    ratios = np.unique([*np.linspace(lowest ** (1 / power), 1, 200) ** power, *(1 - 1 / np.arange(2, 30))])
    error = case.reading_error or TRIAL_ERROR
    amount = result.units.reading(error * abs(study.failure_limit - law.initial_value))
    curves = [(ratios, 0, "exact readings"), (np.unique([*ratios[::4], ratio]), error, f"error of {amount}")]
    for points, curve_error, label in curves:
        style = {"color": BLUE} if curve_error == case.reading_error else {"color": ORANGE, "linewidth": 1.2}
        costs = model.cycle(case.life, interval, points, curve_error).cost_rate(case.costs)
        ax.plot(limit_at(study, law, points), costs, label=literal(label), **style)


def cost_by_interval(ax: Axes, result: Result) -> None:
    """Plot the cost against the inspection interval: at the recommended limit, and at each interval's best limit."""
    answer, best, centre = QUESTION.answer_in(result), result.recommended, _shown_interval(result)
    study, law, costs = answer.study, answer.law, costs_in(answer.study)
    if isinstance(law, PowerWear):
        case, intervals, exactly = problem(study, law), centre * np.geomspace(1 / 8, 8, 61), ", with exact readings"
        ratios = 1 - 1 / np.unique([*np.arange(2, 12, 0.25), *np.geomspace(12, 300, 30).round()])
        lowest = model.cycle(case.life, intervals[:, None], ratios).cost_rate(costs).min(axis=1)
        at_limit = model.cycle(case.life, intervals, best.life_ratio, case.reading_error).cost_rate(costs)
    else:
        found = survey(law.belief, centre, 6)
        intervals, rates, exactly = found.intervals, found.expected.cost_rate(costs), ""
        share = 1 if best.control_limit is None else share_of(study, law, best.control_limit)
        lowest, at_limit = rates.min(axis=1), [np.interp(share, found.limits, row) for row in rates]
    if best.policy == "inspect":
        label = literal(f"at a limit of {result.units.reading(best.control_limit)}")
        ax.plot(intervals, at_limit, color=BLUE, label=label)
        ax.plot(best.inspection_interval, best.cost_rate, label="recommended", **OURS)
    ax.plot(intervals, lowest, color=ORANGE, linewidth=1.2, label=f"at the best limit{exactly}")
    x_label = f"Interval between inspections ({result.units.time_label})"
    label_costs(ax, result, "inspection_interval", x_label, ", at today's limit")
    ends = [*intervals, *(result.current.inspection_interval * np.array([0.9, 1.1]) if result.current else ())]
    ax.set(xscale="log", xlim=(min(ends), max(ends)))
    plain_log_ticks(ax.xaxis)
    frame_costs(ax, result, best.cost_rate, best.baseline_cost_rate, "running to failure")


def paper_grid(ax: Axes, result: Result) -> None:
    """Plot the best limit against the failure loss, as in the paper. The study needs ``paper_grid: true``."""
    rows = [row for row in result.paper.grid if (row.speed_cv, row.wear_exponent) == (GRID_CV, GRID_EXPONENT)]
    for m, marker in zip(sorted({row.inspections for row in rows}, reverse=True), "osD^vx", strict=False):
        losses, limits = zip(*((r.relative_loss, r.control_limit) for r in rows if r.inspections == m), strict=True)
        ax.plot(losses, limits, marker=marker, markersize=4, label=f"m = {m}")
    ax.set(xscale="log", ylim=(0, 1.02))
    ax.set_xticks(losses, map(number, losses))
    ax.minorticks_off()
    label_axes(ax, "Failure loss divided by replacement cost", "Best limit, as a share of the total wear")
    ax.legend(ncols=6, loc="lower center", columnspacing=1)


def _shown_interval(result: Result) -> float:
    """The interval to plot. If none is recommended, a typical interval shows why."""
    study, law = (answer := QUESTION.answer_in(result)).study, answer.law
    life = problem(study, law).life.quantile(0.5) if isinstance(law, PowerWear) else np.median(law.belief.medians)
    return result.recommended.inspection_interval or study.inspection_interval or float(life) / 5
