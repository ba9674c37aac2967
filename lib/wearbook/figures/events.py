"""Failures of repaired units against the rate that was fitted to them."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from wearbook._evidence.events.fit import EventsFit
from wearbook._studies.common.plan import planned_job
from wearbook._studies.common.question import fit_in
from wearbook._studies.common.result import Result
from wearbook._studies.common.wording import FAR_BEYOND
from wearbook.figures._axes import finish_by_age
from wearbook.figures.style import BLUE, GREEN, GREY

_MOST_STEPS = 1000


def cumulative_failures(ax: Axes, result: Result) -> None:
    """Plot the mean cumulative function: the failures of one unit up to each age, observed and fitted."""
    histories, law = (fit := fit_in(result, EventsFit)).histories, fit.law
    ages = np.union1d(histories.ages[:: 1 + histories.ages.size // _MOST_STEPS], [0, 1])
    # No unit was observed before the first entry, so the fit supplies the failures up to that age.
    ages = np.union1d(ages[ages > (first := histories.starts.min())], [first])
    observed = histories.mean_cumulative(ages) + (law.cumulative(first) if first else 0)
    watched, step = histories.watched(ages), partial(ax.step, where="post", color=GREY, linewidth=1.2)
    firm = watched > watched.max() / 10
    step(ages * histories.span, np.ma.masked_where(~firm, observed), label="observed")
    if not firm.all():
        step(ages * histories.span, observed, ":", label="observed in a tenth of the units or fewer")
    ages = np.linspace(0, 1, 300)
    ax.plot(ages * histories.span, law.cumulative(ages), color=BLUE, label="fitted")
    _finish(ax, result, "Cumulative failures per unit")


def rate_by_age(ax: Axes, result: Result) -> None:
    """Plot the observed failure rate in each age band, with one standard error, and the fitted rate."""
    histories, law = (fit := fit_in(result, EventsFit)).histories, fit.law
    edges = np.linspace(0, 1, int(np.clip(np.sqrt(histories.ages.size), 3, 20)) + 1)
    counts = np.diff(np.searchsorted(histories.ages, edges, side="right"))
    exposure = np.diff(histories.expected(lambda ages: ages, edges)) * histories.span
    exposure[exposure < 1e-9 * exposure.max()] = np.nan
    # Each point stands at the mean age under observation: units drop out, so that is not the band's middle.
    middles = np.diff(histories.expected(lambda ages: ages**2 / 2, edges)) * histories.span**2 / exposure
    reach = np.abs(np.array([edges[:-1], edges[1:]]) * histories.span - middles)
    # Wilson's limits, which unlike ±√n leave room above a count of 0.
    errors = np.sqrt(counts + 0.25) + np.array([[-0.5], [0.5]])
    ax.errorbar(middles, counts / exposure, errors / exposure, reach, "o", color=GREY, linewidth=1, label="observed")
    ages = np.linspace(0.01, 1, 300)
    ax.plot(ages * histories.span, law.rate(ages) / histories.span, color=BLUE, label="fitted")
    _finish(ax, result, f"Failures per {result.units.one_time_unit}")


def _finish(ax: Axes, result: Result, name: str) -> None:
    age = result.recommended.replace_at
    if age is not None and age <= FAR_BEYOND * fit_in(result, EventsFit).observed_up_to:
        ax.axvline(age, color=GREEN, linewidth=1.2, label=f"recommended {planned_job(result.inputs)[1]}")
    finish_by_age(ax, result, name)
