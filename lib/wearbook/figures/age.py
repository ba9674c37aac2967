"""Figures of the age model."""

import numpy as np
from matplotlib.axes import Axes

from wearbook._studies.age import QUESTION
from wearbook._studies.age.answer import computable
from wearbook._studies.age.answer import cost_curve as costs_until
from wearbook._studies.common.plan import planned_job
from wearbook._studies.common.result import Result
from wearbook.figures._axes import frame_costs, label_costs
from wearbook.figures.style import BLUE, GREEN, ORANGE, OURS, PURPLE

_LINES = {
    "age": ("age replacement", BLUE, "-"),
    "block": ("block replacement", ORANGE, "-."),
    "minimal_repair": ("minimal repair", PURPLE, ":"),
    "imperfect_repair": ("imperfect repair", GREEN, "-"),
}


def cost_curve(ax: Axes, result: Result) -> None:
    """Plot each policy's cost against the time to a planned replacement, and mark each minimum."""
    answer, best = QUESTION.answer_in(result), result.recommended
    study, law, rows = answer.study, computable(answer.law), {row.policy: row for row in best.policies}
    # A heavy tail can put the mean far beyond nearly every life.
    horizon = 3 * (best.replace_at or min(best.mean_life, float(law.age_at(2.0))))
    if study.discount_rate and not best.replace_at:
        horizon = min(horizon, 10 / study.discount_rate)
    horizon = max(horizon, 1.15 * result.current.replace_at if result.current else 0)
    for policy, (name, colour, style) in (each for each in _LINES.items() if each[0] in rows):
        times, costs = costs_until(study, policy, law, horizon)
        chosen = policy == best.policy
        ax.plot(times, costs, style, color=colour, linewidth=2.4 if chosen else 1.4, label=name)
        if rows[policy].replace_at and not chosen:
            ax.plot(rows[policy].replace_at, rows[policy].cost_rate, "o", color=colour, markersize=4)
        if chosen:
            lowest = best.cost_rate or float(np.min(costs))
    if best.replace_at:
        ax.plot(best.replace_at, best.cost_rate, label="recommended", **OURS)
        if result.uncertainty and (bounds := result.uncertainty.replace_at)[0]:
            ax.axvspan(bounds[0], bounds[1] or horizon, color=GREEN, alpha=0.08, label="likely range of the best time")
    ax.set_xlim(0, horizon)
    label_costs(
        ax, result, "replace_at", f"Time to a planned {planned_job(result.inputs)[1]} ({study.units.time_label})"
    )
    frame_costs(ax, result, lowest, rows["run_to_failure"].cost_rate, "running to failure")
