"""Figures of the warranty model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from wearbook._studies.common.result import Result
from wearbook._studies.warranty import QUESTION
from wearbook._studies.warranty.answer import batch_cost
from wearbook.figures.style import BLUE, GREY, OURS, PAPER, label_axes


def cost_curve(ax: Axes, result: Result) -> None:
    """Plot the batch's cost against its reliability, with the allowed range, our answer and the paper's."""
    answer, best, paper = QUESTION.answer_in(result), result.recommended, result.paper
    low, high, current = answer.study.min_reliability, answer.study.max_reliability, answer.law.current_reliability
    left = min(low, paper.reliability, current or 1)
    reliabilities = np.linspace(max(left - 0.15 * (1 - left) - 0.005, left / 2), 1, 400)
    ax.axvspan(low, high, color=BLUE, alpha=0.08, label="allowed range")
    ax.plot(reliabilities, batch_cost(answer.study, answer.law, reliabilities), color=BLUE)
    ax.plot(best.reliability, best.cost, label="recommended", **OURS)
    if paper.reliability <= 1:
        # The paper's own cost leaves out `claim_cost`; the mark belongs on the curve that is drawn.
        cost = batch_cost(answer.study, answer.law, paper.reliability)
        ax.plot(paper.reliability, cost, label="paper's optimum", **PAPER)
    if current:
        ax.plot(current, best.baseline_cost, "s", color=GREY, label="today")
    if ax.get_ylim()[1] > 5 * best.cost:
        ax.set_ylim(0, 3 * best.cost)
    label_axes(ax, "Reliability over the warranty term", f"Cost of the batch ({result.units.money_label})")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.legend()
