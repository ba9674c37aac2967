"""For each kind of table, the figures of its data against the fit, with their captions."""

from collections.abc import Callable, Sequence

from matplotlib.axes import Axes

from wearbook._evidence.kinds import Fit
from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._studies.common.result import Result
from wearbook.figures import events, lives, machine, quotes, rates, readings, returns

_BY_GROUP = "The groups of the strongest factor. If they have one shape, the points follow the parallel lines."
_CAPTIONS = {
    readings.wear_paths: f"The observed paths (at most {readings._MOST_PATHS}) and the fitted model.",
    readings.residuals: "If the law fits, the readings scatter evenly around zero; rough wear spreads as it grows.",
    lives.survival: "The share of parts that outlive each age, allowing for those still running.",
    lives.probability_plot: (
        "A probability plot. If the law fits, the points follow the line; the first few always stray."
    ),
    machine.survival: "The share of each part that outlives each age: from the log (steps), and as fitted (dashed).",
    events.cumulative_failures: "Failures add up with age. A line that bends upward means that they come ever faster.",
    events.rate_by_age: (
        "The failure rate in each band of ages. If the fit is good, it passes through about two bars in three."
    ),
    rates.rate_table: "The table of rates, and the curve on which the decision rests.",
    returns.share_returned: "How many units have come back by each age, and the fitted law.",
    returns.claims_forecast: "Claims still to come from units already shipped. They stop as the warranties run out.",
    quotes.cost_law: "What it costs to build one unit: the quotes and the fitted cost law.",
}


def plots_of(fit: Fit) -> Sequence[tuple[Callable[[Axes, Result], None], str]]:
    """Each module of figures is named for its kind of fit, with which the name of a special kind ends."""
    kind = type(fit).__name__.removesuffix("Fit").lower()
    plots = [(draw, caption) for draw, caption in _CAPTIONS.items() if kind.endswith(draw.__module__.split(".")[-1])]
    return plots + [(lives.by_group, _BY_GROUP)] * isinstance(fit, FactorLivesFit)
