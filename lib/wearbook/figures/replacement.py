"""Figures of the replacement model."""

import math

import numpy as np
from matplotlib.axes import Axes

from wearbook._studies.common.result import Result
from wearbook._studies.replacement import QUESTION
from wearbook._studies.replacement.answer import costs_of
from wearbook.figures._axes import finish_by_age, frame_costs, label_costs
from wearbook.figures.style import BASELINE, BLUE, GREEN, OURS, PAPER, VERMILION
from wearbook.models import replacement as model


def cost_curve(ax: Axes, result: Result) -> None:
    """Plot one machine's cost per unit time against the age at which the element is replaced."""
    answer, best, paper = QUESTION.answer_in(result), result.recommended, result.paper
    checks = math.ceil(_last_age(result) / answer.study.check_interval)
    ages, costs = model.cost_rates(answer.law, *costs_of(answer.study), checks)
    every = max(ages.size // 1000, 1)
    ax.plot(ages[::every], costs[::every], color=BLUE, marker="." if ages.size < 70 else "")
    marked = [costs[-1]] if best.replace_at is None else []
    if best.replace_at is not None:
        ax.plot(best.replace_at, best.cost_rate, label="recommended", **OURS)
    if paper.replace_at is not None and paper.replace_at <= ages[-1]:
        ax.plot(paper.replace_at, paper.cost_rate, label="paper's break-even age", **PAPER)
        marked.append(paper.cost_rate)
    label_costs(ax, result, "replace_at", f"Age at replacement ({result.units.time_label})")
    ax.set_xlim(left=0)
    frame_costs(ax, result, best.cost_rate or costs[-1], best.baseline_cost_rate, "never replacing", *marked)


def failure_rate(ax: Axes, result: Result) -> None:
    """Plot the failure rate ω(t), with the start of wear-out, the recommended age and the paper's age."""
    rate, ages = QUESTION.answer_in(result).law, np.linspace(0, _last_age(result), 400)
    ax.plot(ages, rate(ages), color=BLUE)
    ax.axvline(rate.wearout_start, label="wear-out starts", **BASELINE)
    for side, label, colour in ((result.recommended, "recommended", GREEN), (result.paper, "paper", VERMILION)):
        if side.replace_at is not None and side.replace_at <= ages[-1]:
            ax.axvline(side.replace_at, color=colour, linestyle="-" if colour == GREEN else ":", label=label)
    finish_by_age(ax, result, f"Failures per {result.units.one_time_unit}", end=ages[-1])


def _last_age(result: Result) -> float:
    answer, best = QUESTION.answer_in(result), result.recommended.replace_at
    last = max(1.8 * best if best else 3 * answer.law.wearout_start, (6 if best else 30) * answer.study.check_interval)
    last, paper = max(last, 1.15 * result.current.replace_at if result.current else 0), result.paper.replace_at or 0
    return max(last, 1.15 * paper) if paper < 5 * last else last
