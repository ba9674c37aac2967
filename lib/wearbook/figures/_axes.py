"""The axes that several figures share."""

from typing import Any

from matplotlib.axes import Axes

from wearbook._studies.common.result import Result
from wearbook.figures.style import BASELINE, TODAY, label_axes


def finish_by_age(ax: Axes, result: Result, up: str, legend: Any = "upper left", end: float | None = None) -> None:
    """Label a chart against age, and start both axes at 0."""
    ax.set(xlim=(0, end), ylim=(0, None))
    label_axes(ax, f"Age ({result.units.time_label})", up)
    ax.legend(loc=legend)


def label_costs(ax: Axes, result: Result, key: str, across: str, note: str = "") -> None:
    """Label the axes of a cost curve against `key`, and mark today's practice if the result has it."""
    label_axes(ax, across, f"Cost ({result.units.rate_label})")
    if current := result.current:
        label = "today" + ", by the log" * (current.source == "log") + note
        ax.plot(current[key], current.cost_rate, label=label, **TODAY)


def frame_costs(ax: Axes, result: Result, best: float, baseline: float | None, name: str, *marked: float) -> None:
    """Show the minimum of a cost curve, today's cost and the marked costs. Draw the baseline unless it is far above."""
    marked += (result.current.cost_rate,) if result.current else ()
    top = max([2.2 * best, *(1.15 * cost for cost in marked if cost < 20 * best)])
    if baseline is not None and baseline < max(3 * best, top):
        ax.axhline(baseline, label=name, **BASELINE)
        top = max(top, 1.15 * baseline)
    ax.set_ylim(0, top or 1)
    ax.legend(loc="lower right", ncols=2)
