"""For each kind of table, the figures of its data against the fit, with their captions."""

from collections.abc import Callable, Sequence

from matplotlib.axes import Axes

from wearbook._evidence.common.table import Fit
from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._studies.common.result import Result
from wearbook.figures import events, lives, machine, quotes, rates, readings, returns

_BY_GROUP = "A probability plot by the strongest factor. If the groups share one shape, they follow the lines."
_CAPTIONS = {
    readings.wear_paths: f"The observed paths (at most {readings._MOST_PATHS}) and the fitted model.",
    readings.residuals: "Residuals. If the model fits, they scatter evenly around zero. They may spread as wear grows.",
    lives.survival: "The share of parts that survive to each age. Parts that are still running are included.",
    lives.probability_plot: "A probability plot. If the fit is good, all but the first few points follow the line.",
    machine.survival: "The share of each part that survives to each age: from the log (steps), and fitted (dashed).",
    events.cumulative_failures: "Cumulative failures. If the line bends upward, the failure rate rises with age.",
    events.rate_by_age: "The failure rate in each age band. A good fit passes through about two error bars in three.",
    rates.rate_table: "The table of rates, and the curve that the decision uses.",
    returns.share_returned: "The share of units returned by each age, and the fitted distribution.",
    returns.claims_forecast: "Claims still to come from units already shipped. They stop as the warranties run out.",
    quotes.cost_law: "What it costs to build one unit: the quotes and the fitted cost curve.",
}


def plots_of(fit: Fit) -> Sequence[tuple[Callable[[Axes, Result], None], str]]:
    """The figures for a fit. The name of the fit's class ends with the module's name, as in FactorLivesFit."""
    kind = type(fit).__name__.removesuffix("Fit").lower()
    plots = [(draw, caption) for draw, caption in _CAPTIONS.items() if kind.endswith(draw.__module__.split(".")[-1])]
    return plots + [(lives.by_group, _BY_GROUP)] * isinstance(fit, FactorLivesFit)
