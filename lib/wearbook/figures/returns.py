"""Warranty returns against the fitted distribution, and the claims still to come."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from wearbook._evidence.returns.fit import ReturnsFit
from wearbook._studies.common.keys import known
from wearbook._studies.common.question import fit_in
from wearbook._studies.common.result import Result
from wearbook._text.words import percent
from wearbook.figures._axes import finish_by_age
from wearbook.figures.style import BASELINE, BLUE, GREY, SKY, label_axes

_MOST_COHORTS, _MOST_POINTS = 60, 60


def share_returned(ax: Axes, result: Result) -> None:
    """Plot the share of units returned by each age: for each cohort, for all cohorts (Kaplan–Meier), and fitted."""
    cohorts, law, term = (fit := fit_in(result, ReturnsFit)).cohorts, fit.law, fit.terms.term
    oldest, lines = cohorts.watched.max(), []
    for index in range(0, cohorts.shipped.size, 1 + cohorts.shipped.size // _MOST_COHORTS):
        rows = (cohorts.cohort == index) & (cohorts.age <= oldest)
        shares = 100 * np.cumsum(cohorts.returns[rows]) / cohorts.shipped[index]
        lines.append(np.column_stack([np.append(0, cohorts.age[rows]), np.append(0, shares)]))
    ax.add_collection(LineCollection(lines, color=SKY, linewidth=0.8, label="each cohort"))
    ages, place = np.unique(np.append(cohorts.age, cohorts.watched), return_inverse=True)
    leaving = np.bincount(place, np.append(cohorts.returns, cohorts.survivors))
    returned = np.bincount(place[: cohorts.age.size], cohorts.returns, ages.size)
    shares = 100 * (1 - np.cumprod(1 - returned / np.maximum(np.cumsum(leaving[::-1])[::-1], 1)))
    shown = np.flatnonzero(ages <= oldest)[:: 1 + ages.size // _MOST_POINTS]
    ax.plot(ages[shown], shares[shown], "o", color=GREY, markersize=5, label="all cohorts", zorder=3)
    for start, end, style, label in ((0, oldest, "-", "fitted"), (oldest, term, ":", "extrapolated")):
        if start < end:
            ages = np.linspace(start, end, 200)
            with np.errstate(over="ignore"):
                ax.plot(ages, 100 * law.cdf(ages), style, color=BLUE, label=label)
    ax.axvline(term, label="warranty ends", **BASELINE)
    finish_by_age(ax, result, "Returned so far (% of shipped)")


def claims_forecast(ax: Axes, result: Result) -> None:
    """Plot the claims expected in each coming period from units already shipped, with their intervals."""
    periods = (fit := fit_in(result, ReturnsFit)).outlook.forecast
    if not periods:
        ax.text(0.5, 0.5, "No unit is still under warranty.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return
    ends, claims = [period.until for period in periods], [period.claims for period in periods]
    ax.bar(ends, claims, 0.8 * ends[0], color=SKY, label="expected")
    if periods[0].claims_interval:
        low, high = np.transpose([known(period.claims_interval) for period in periods])
        label = f"{percent(fit.terms.level)} interval"
        ax.vlines(ends, low, high, color=BLUE, linewidth=1.5, label=label)
    ax.xaxis.get_major_locator().set_params(integer=float(ends[0]).is_integer())  # type: ignore[call-arg]
    label_axes(ax, f"End of the period ({result.units.time_label} from now)", "Claims in the period")
    ax.legend()
