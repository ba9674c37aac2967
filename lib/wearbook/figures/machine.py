"""Figures of the machine model."""

from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from wearbook._evidence.parts.fit import MachineFit
from wearbook._studies.common.question import fit_in
from wearbook._studies.common.result import Result
from wearbook._studies.machine import QUESTION
from wearbook._tables.values.dates import day_date
from wearbook.errors import InputError
from wearbook.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, label_axes, literal

__all__ = ["money", "stops_ahead", "survival"]

_COLOURS, _MARKERS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY), "osD^v"
_MOST_ROWS, _MOST_PARTS = 24, 14


def _name(text: str) -> str:
    return literal(text[:28])


def stops_ahead(ax: Axes, result: Result) -> None:
    """Plot the planned stops of the most urgent machines, with a mark for each part to replace."""
    if not (plan := result._plan) or not plan.stops:
        raise InputError("this needs a machine study with a log that shows machines in service")
    names = [each.part for each in result.recommended.parts if each.join_from is not None][:_MOST_PARTS]
    shown = plan.stops[: int(np.clip(80 // max(len(names), 1), 5, _MOST_ROWS))]
    cast(Figure, ax.figure).set_figheight(max(3.6, 0.8 + len(shown) * max(0.07 * len(names), 0.2)))
    stops = [(row, stop) for row, each in enumerate(shown) for stop in each.ahead]
    times = np.array([stop.due_in for _, stop in stops])
    if plan.today and plan.date_in(times.max(initial=0)):
        times = np.array([day_date(plan.today + time * plan.days) for time in times])
        ax.xaxis.set_major_locator(locator := AutoDateLocator())
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    rows = np.array([row for row, _ in stops])
    ax.vlines(times, rows - 0.4, rows + 0.4, color="#BBBBBB", linewidth=1)
    for at, name in enumerate(names):
        own = np.array([name in stop.parts for _, stop in stops], bool)
        height, style = rows[own] + 0.8 * ((at + 0.5) / len(names) - 0.5), _MARKERS[at % 5]
        ax.plot(times[own], height, style, color=_COLOURS[at % 7], markersize=4.5, label=f" {_name(name)}")
    ax.set_yticks(range(len(shown)), [_name(each.unit) for each in shown], fontsize=8)
    ax.set_yticks(np.arange(len(shown) - 1) + 0.5, minor=True)
    ax.set_ylim(len(shown) - 0.5, -0.5)
    ax.grid(axis="y", visible=False)
    ax.grid(axis="y", which="minor")
    ax.tick_params(axis="y", which="both", length=0)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), handletextpad=0)
    across = "Date" if times.dtype == object else f"Time from now ({result.units.time_label})"
    label_axes(ax, across, f"The first {len(shown)} of {len(plan.stops):,} machines" * (len(plan.stops) > len(shown)))


def money(ax: Axes, result: Result) -> None:
    """Draw bars of the plan's cost of failures and of planned work, for the stops and for each part."""
    answer, best = QUESTION.answer_in(result), result.recommended
    study, rows = answer.study, []
    for each, (_, planned, failure) in zip(best.parts, answer.law.parts(study), strict=True):
        rows.append((_name(each.part), each.failure_rate * failure, each.replacement_rate * planned))
    rows.sort(key=lambda row: -row[1] - row[2])
    if rest := rows[_MOST_PARTS:]:
        rows[_MOST_PARTS:] = [(f"{len(rest)} others", sum(row[1] for row in rest), sum(row[2] for row in rest))]
    paid = 0 if study.stop_interval else max(best.stop_rate - best.failure_rate, 0)
    names, *costs = zip(("Stops", study.stop_cost * best.failure_rate, study.stop_cost * paid), *rows, strict=True)
    failures, planned = np.multiply(costs, best.get("cost_per_year", best.cost_rate) / (np.sum(costs) or 1))
    ax.barh(range(len(names)), failures, color=VERMILION, label="failures")
    ax.barh(range(len(names)), planned, left=failures, color=BLUE, label="planned")
    ax.set_yticks(range(len(names)), names)
    ax.invert_yaxis()
    ax.grid(axis="y", visible=False)
    ax.legend(loc="lower right")
    unit = f"{result.units.money_label} a year" if "cost_per_year" in best else result.units.rate_label
    label_axes(ax, f"Cost for one machine ({unit})", "")


@np.errstate(all="ignore")
def survival(ax: Axes, result: Result) -> None:
    """Plot the share still working at each age, observed and fitted, for the first seven fitted parts."""
    fits = fit_in(result, MachineFit).fits
    for (name, fit), colour in zip(fits.items(), _COLOURS, strict=False):
        steps, ages = fit.steps, np.linspace(0, fit.observed_up_to, 200)
        shares = 100 * np.concatenate([[1], steps.after, steps.after[-1:] if steps.after.size else [1]])
        ax.step([0, *steps.end, ages[-1]], shares, where="post", color=colour, linewidth=1.2, label=f" {_name(name)}")
        ax.plot(ages, 100 * (1 - fit.law.cdf(ages)), "--", color=colour, linewidth=1.2)
    if fits:
        ax.legend(loc="upper right")
    ax.set(xlim=0, ylim=(0, 102))
    label_axes(ax, f"Age ({result.units.time_label})", "Still working (%)")
