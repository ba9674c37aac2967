"""A table of failure rates against the curve that the decision uses."""

import numpy as np
from matplotlib.axes import Axes

from wearbook._evidence.rates.fit import RatesFit
from wearbook._studies.common.question import fit_in
from wearbook._studies.common.result import Result
from wearbook.figures._axes import finish_by_age
from wearbook.figures.style import BASELINE, BLUE, GREEN, GREY

_MOST_POINTS = 1000


def rate_table(ax: Axes, result: Result) -> None:
    """Plot the table of failure rates, the curve that the decision uses, and its extrapolation."""
    fit, best = fit_in(result, RatesFit), result.recommended.replace_at
    columns, rate = fit.table.columns, fit.rate
    every, times = 1 + columns["time"].size // _MOST_POINTS, rate.times
    ax.plot(columns["time"][::every], columns["rate"][::every], "o", color=GREY, markersize=4, label="table")
    ages = np.append(0, times)
    ax.plot(ages, rate(ages), color=BLUE, label="rate used")
    last = times[-1] or result.inputs.check_interval
    ages = np.array([times[-1], np.clip(1.1 * (best or 0), 1.2 * last, 3 * last)])
    ax.plot(ages, rate(ages), ":", color=BLUE, label="extrapolated")
    if fit.rises:
        ax.axvline(rate.wearout_start, label="wear-out starts", **BASELINE)
    if best is not None and best <= ages[-1]:
        ax.axvline(best, color=GREEN, linewidth=1.2, label="recommended")
    finish_by_age(ax, result, f"Failures per {result.units.one_time_unit}", "best", ages[-1])
