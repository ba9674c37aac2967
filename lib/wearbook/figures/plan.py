"""The plan for the units in service."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wearbook._studies.common.plan import planned_job
from wearbook._studies.common.result import Result
from wearbook.errors import InputError
from wearbook.figures.style import BLUE, VERMILION, label_axes


def work_over_time(ax: Axes, result: Result) -> None:
    """Plot the expected jobs in each period of the horizon. Without a forecast, plot when the next jobs are due."""
    if result._plan is None:
        raise InputError("this needs a table with units in service, but the study has none")
    fleet, work = result._plan.fleet, result._plan.forecast
    planned = "inspections" if result.model == "inspection" else f"planned {planned_job(result.inputs)[1]}s"
    if work:
        periods = [(each["until"], each["planned"], each["failures"]) for each in work["periods"]]
        ends, jobs, failures = np.transpose(periods)
        ax.bar(ends - ends[0] / 2, jobs, 0.85 * ends[0], color=BLUE, label=planned)
        ax.bar(ends - ends[0] / 2, failures, 0.85 * ends[0], jobs, color=VERMILION, label="failures")
        ax.margins(y=0.2)
        ax.legend(loc="upper right", ncols=2)
    else:
        due = fleet.due_in < np.inf
        times, totals = np.append(0, fleet.due_in[due]), np.append(0, np.cumsum(fleet.number[due]))
        ax.step(times, totals, where="post", color=BLUE)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_ylim(bottom=0)
    label_axes(ax, f"Time from now ({result.units.time_label})", "Jobs in each period" if work else "Units due by then")
