"""Figures of the wear model."""

import numpy as np
from matplotlib.axes import Axes

from wearbook._studies.common.result import Result
from wearbook._studies.wear import QUESTION
from wearbook._studies.wear.answer import TRIAL_ERROR
from wearbook._studies.wear.problem import Problem, limit_at, problem
from wearbook._studies.wear.replay import needs_safe_limit
from wearbook._text.words import number
from wearbook.figures.style import BLUE, ORANGE, OURS, PAPER, _finish_cost_curve, label_axes, literal, plain_log_ticks
from wearbook.models import wear as model

GRID_CV, GRID_EXPONENT = 0.3, 1.5  # the middle of the paper's ranges


def cost_by_limit(ax: Axes, result: Result) -> None:
    """Cost against the control limit at the recommended interval, with exact readings and with reading error."""
    answer, best, paper, case = QUESTION.answer_in(result), result.recommended, result.paper, _problem(result)
    interval, power = _shown_interval(result), 1 / case.life.wear_exponent
    lowest = min(0.15**power, 0.4, 0.8 * best.life_ratio)
    ratios = np.unique([*np.linspace(lowest ** (1 / power), 1, 200) ** power, *(1 - 1 / np.arange(2, 30))])
    error = case.reading_error or TRIAL_ERROR
    amount = result.units.reading(error * abs(answer.study.failure_limit - answer.law.initial_value))
    curves = [(ratios, 0, "exact readings"), (np.unique([*ratios[::4], best.life_ratio]), error, f"error of {amount}")]
    for points, curve_error, label in curves:
        style = {"color": BLUE} if curve_error == case.reading_error else {"color": ORANGE, "linewidth": 1.2}
        costs = model.cycle(case.life, interval, points, curve_error).cost_rate(case.costs)
        ax.plot(limit_at(answer.study, answer.law, points), costs, label=literal(label), **style)
    if best.policy == "inspect":
        doubted = needs_safe_limit(best)
        ax.plot(best.control_limit, best.cost_rate, label="model's limit" if doubted else "recommended", **OURS)
        if doubted:
            ax.plot(best.replay.safe_limit, best.replay.safe_cost_rate, "ks", label="safe for every observed part")
    if paper.control_limit is not None:
        ax.plot(paper.control_limit, paper.cost_rate, label="paper's simulation", **PAPER)
    unit = f" ({result.units.reading_unit})" if result.units.reading_unit else ""
    x_label = f"Control limit{unit}, inspecting every {result.units.time(interval)}"
    label_axes(ax, x_label, f"Cost ({result.units.rate_label})")
    _finish_cost_curve(ax, best.cost_rate, best.baseline_cost_rate, "running to failure")


def cost_by_interval(ax: Axes, result: Result) -> None:
    """Cost against the inspection interval: at the recommended limit, and at the best limit for each interval."""
    best, case = result.recommended, _problem(result)
    intervals = _shown_interval(result) * np.geomspace(1 / 8, 8, 61)
    if best.policy == "inspect":
        costs = model.cycle(case.life, intervals, best.life_ratio, case.reading_error).cost_rate(case.costs)
        ax.plot(
            intervals, costs, color=BLUE, label=literal(f"at a limit of {result.units.reading(best.control_limit)}")
        )
        label = "model's policy" if needs_safe_limit(best) else "recommended"
        ax.plot(best.inspection_interval, best.cost_rate, label=label, **OURS)
    ratios = 1 - 1 / np.unique([*np.arange(2, 12, 0.25), *np.geomspace(12, 300, 30).round()])
    lowest = model.cycle(case.life, intervals[:, None], ratios).cost_rate(case.costs).min(axis=1)
    ax.plot(intervals, lowest, color=ORANGE, linewidth=1.2, label="at each interval's best limit, read exactly")
    ax.set(xscale="log", xlim=intervals[[0, -1]])
    plain_log_ticks(ax.xaxis)
    label_axes(ax, f"Interval between inspections ({result.units.time_label})", f"Cost ({result.units.rate_label})")
    _finish_cost_curve(ax, best.cost_rate, best.baseline_cost_rate, "running to failure")


def paper_grid(ax: Axes, result: Result) -> None:
    """The paper's Y_д*(C°_пр, m) in the middle of its ranges. The study needs `paper_grid: true`."""
    rows = [row for row in result.paper.grid if (row.speed_cv, row.wear_exponent) == (GRID_CV, GRID_EXPONENT)]
    for m, marker in zip(sorted({row.inspections for row in rows}, reverse=True), "osD^vx", strict=False):
        losses, limits = zip(*((r.relative_loss, r.control_limit) for r in rows if r.inspections == m), strict=True)
        ax.plot(losses, limits, marker=marker, markersize=4, label=f"m = {m}")
    ax.set(xscale="log", ylim=(0, 1.02))
    ax.set_xticks(losses, map(number, losses))
    ax.minorticks_off()
    label_axes(ax, "Loss from a failure, in costs of a replacement", "Best limit, as a share of the whole wear")
    ax.legend(ncols=6, loc="lower center", columnspacing=1)


def _shown_interval(result: Result) -> float:
    """Where no interval is recommended, a typical one still shows why."""
    life = _problem(result).life
    return result.recommended.inspection_interval or _problem(result).interval or life.quantile(0.5) / 5


def _problem(result: Result) -> Problem:
    answer = QUESTION.answer_in(result)
    return problem(answer.study, answer.law)
