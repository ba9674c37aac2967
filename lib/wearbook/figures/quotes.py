"""Quoted build costs against the fitted cost curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from wearbook._evidence.quotes.fit import QuotesFit
from wearbook._studies.common.question import fit_in
from wearbook._studies.common.result import Result
from wearbook.figures.style import BLUE, GREEN, GREY, label_axes

_MOST_POINTS = 1000


def cost_law(ax: Axes, result: Result) -> None:
    """Plot the quotes, the fitted cost of building one unit, and the recommended reliability."""
    fit, best = fit_in(result, QuotesFit), result.recommended.reliability
    columns, (build_cost, exponent) = fit.table.columns, fit.law
    every, (low, high) = 1 + columns["cost"].size // _MOST_POINTS, fit.quoted_range
    ax.plot(columns["reliability"][::every], columns["cost"][::every], "o", color=GREY, label="quotes")
    for start, end, style, label in ((low, high, "-", "fitted"), (best, np.clip(best, low, high), ":", "extrapolated")):
        if start != end:
            reliabilities = np.linspace(start, end, 200)
            ax.plot(reliabilities, build_cost * reliabilities**exponent, style, color=BLUE, label=label)
    ax.axvline(best, color=GREEN, linewidth=1.2, label="recommended")
    label_axes(ax, "Reliability over the warranty term", f"Cost of one unit ({result.units.money_label})")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.legend()
