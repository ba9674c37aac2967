"""The last part of a log against what its earlier part predicted."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from wearbook._studies.common.result import Result
from wearbook._tables.values.dates import day_date
from wearbook._text.words import percent
from wearbook.errors import InputError
from wearbook.figures.style import BLUE, VERMILION, label_axes

__all__ = ["predicted_failures"]


def predicted_failures(ax: Axes, result: Result) -> None:
    """Plot the cumulative failures in the backtest: as logged, and as predicted, with the prediction interval."""
    if not (test := result._backtest):
        raise InputError("this needs a dated log with enough failures for a backtest")
    days: Any = [day_date(day) for day in test.days]
    ax.fill_between(days, *test.bounds, color=BLUE, alpha=0.12, linewidth=0, label=f"{percent(test.level)} interval")
    ax.plot(days, test.expected, color=BLUE, label="predicted from the earlier part")
    ax.plot(days, test.observed, "o-", color=VERMILION, markersize=3, linewidth=1.2, label="in the log")
    ax.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=9))
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
    ax.set(xlim=(days[0], days[-1]), ylim=(0, None))
    label_axes(ax, "Date", f"Failures since {days[0]:%Y-%m-%d}")
    ax.legend(loc="upper left")
