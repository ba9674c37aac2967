"""The jobs of each unit, as the table was read."""

import numpy as np
from matplotlib.axes import Axes

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.table import Table
from wearbook._studies.common.result import Result
from wearbook._studies.inputs.drafted import Draft
from wearbook._tables.values.dates import day_date
from wearbook.figures.style import BLUE, GREEN, GREY, VERMILION, label_axes, literal

__all__ = ["timeline"]

_MOST_UNITS = 24
_MARKS = {
    "Failure": ([Meaning.FAILED], "x", VERMILION),
    "Planned job": ([Meaning.RENEWED], "o", BLUE),
    "Start": ([Meaning.FITTED, Meaning.STARTED], ">", GREEN),
    "End": ([Meaning.ENDED, Meaning.RETIRED], "s", GREY),
    "No change": ([Meaning.RUNNING], "|", GREY),
}


def timeline(ax: Axes, source: Result | Draft) -> None:
    """Draw the jobs of the first 24 units of a log, or the first 24 rows of lives. Other tables draw nothing."""
    table: Table | None = source._table if isinstance(source, Draft) else source._answer.fitted[0].fit.table
    unit = (source.keys if isinstance(source, Draft) else source.inputs).get("time_unit")
    if table and (log := table.history):
        shown, day = log.number < _MOST_UNITS, log.clock.day
        line, time, what = log.number[shown], log.clock.time[shown], log.what[shown]
        first, last, names = log.begins[shown], log.ends[shown], log.name[log.begins]
        starts = np.fmax(np.fmin(log.installed[shown], time)[first], log.clock.opened)
        ends = np.where(np.isin(what[last], _MARKS["End"][0]) | (not day), time[last], log.clock.now)
        if day:
            time, starts, ends = (np.array([day_date(at / day) for at in each]) for each in (time, starts, ends))
    elif table and table.kind == "lives":
        columns, day = {key: values[:_MOST_UNITS] for key, values in table.columns.items()}, 0
        names, failed = table.columns.get("name", np.char.mod("row %d", table.rows)), np.isfinite(columns["upper"])
        what = np.select([failed, columns["serving"]], [Meaning.FAILED, Meaning.RUNNING], Meaning.RENEWED)
        line, starts = np.arange(what.size), columns["entry"]
        time = ends = np.where(failed, columns["upper"], columns["lower"])
    else:
        return
    ax.hlines(np.arange(starts.size), starts, ends, color="#BBBBBB", linewidth=1)
    for label, (meanings, marker, color) in _MARKS.items():
        if (rows := np.isin(what, meanings)).any():
            ax.plot(time[rows], line[rows], marker, color=color, markersize=5, label=label)
    ax.set_yticks(np.arange(starts.size), [literal(name[:28]) for name in names[: starts.size]], fontsize=7)
    ax.set_ylim(starts.size - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0.1)
    across = "Date" if day else f"{'Meter or age' if table.history else 'Age'}{f' ({unit})' * bool(unit)}"
    label_axes(ax, across, f"The first {starts.size} of {names.size:,}" * (names.size > starts.size))
