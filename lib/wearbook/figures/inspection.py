"""Figures of the inspection model."""

import numpy as np
from matplotlib.axes import Axes

from wearbook._studies.common.keys import known
from wearbook._studies.common.result import Result
from wearbook._studies.inspection import QUESTION
from wearbook._studies.inspection.answer import AgeingMachine, cost_at
from wearbook.figures._axes import frame_costs, label_costs
from wearbook.figures.style import BASELINE, BLUE, GREY, OURS, PAPER, VERMILION, label_axes, plain_log_ticks
from wearbook.models import inspection as model
from wearbook.models._inspection_ageing import even_cycle


def cost_curve(ax: Axes, result: Result) -> None:
    """Plot the corrected cost and the paper's cost L against the inspection interval."""
    machine, best, paper = QUESTION.answer_in(result).law, result.recommended, result.paper
    marks = [interval for interval in (best.interval, paper.interval) if interval] or [1 / machine.failure_rate]
    marks += [result.current.interval] if result.current else []
    intervals = np.geomspace(min(marks) / 8, max(marks) * 8, 300)
    ax.plot(intervals, cost_at(machine, intervals), color=BLUE, label="corrected cost")
    ax.plot(intervals, model.paper_cost_rate(machine, intervals), ":", color=VERMILION, label="paper's cost L")
    if best.interval:
        ax.plot(best.interval, best.cost_rate, label="recommended", **OURS)
    if paper.interval:
        ax.plot(paper.interval, paper.cost_rate, label="paper's formula", **PAPER)
    if cap := QUESTION.answer_in(result).study.max_failure_probability:
        longest = model.longest_interval(machine.failure_rate, cap)
        if isinstance(machine, AgeingMachine):
            longest = np.interp(cap, 1 / even_cycle(machine.life, intervals)[1], intervals)
        if longest < intervals[-1]:
            ax.axvspan(longest, intervals[-1], color=GREY, alpha=0.12, label="failure too likely")
    ax.set(xscale="log", xlim=intervals[[0, -1]])
    plain_log_ticks(ax.xaxis)
    label_costs(ax, result, "interval", f"Interval between inspections ({result.units.time_label})")
    typical = float(cost_at(machine, marks[0]))
    frame_costs(ax, result, typical, best.baseline_cost_rate, "never inspecting", paper.cost_rate or 0)


def tolerance(ax: Axes, result: Result) -> None:
    """Plot the tolerance, with the fastest wear that passes the first inspection. It needs ``critical_value``."""
    study, unit = QUESTION.answer_in(result).study, result.units.reading_unit
    start, critical, times = study.run_in, known(study.critical_value), np.linspace(0, 2, 200)
    ax.plot(times, start + (critical - start) * (times / 2) ** study.wear_exponent, color=BLUE)
    ax.axhline(critical, label="critical value", **BASELINE)
    ax.axhline(result.paper.limit, color=VERMILION, linewidth=1.2, label="service at this reading")
    ax.axhspan(result.paper.limit, critical, color=VERMILION, alpha=0.08, label="tolerance")
    ax.set_xticks([0, 1, 2], ["new", "first inspection", "second inspection"])
    label_axes(ax, "", f"Reading ({unit})" if unit else "Reading")
    ax.legend(loc="lower right")
