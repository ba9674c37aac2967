"""Wear readings against the fitted degradation model."""

from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._evidence.readings.power import PowerWear, speeds
from wearbook._studies.common.question import fit_in
from wearbook._studies.common.result import Result
from wearbook._studies.wear import QUESTION
from wearbook._studies.wear.exact import problem
from wearbook.figures.style import BASELINE, BLUE, GREEN, SKY, VERMILION, label_axes
from wearbook.models._wear_process import AGES
from wearbook.models._wear_survey import life_quantiles

_MOST_PATHS = 200


def wear_paths(ax: Axes, result: Result) -> None:
    """Plot the readings, the fitted curves of a median, a slow and a fast part, and the limits."""
    answer, paths = QUESTION.answer_in(result), fit_in(result, ReadingsFit).paths
    study, law, shares = answer.study, answer.law, np.array([0.5, 0.05, 0.95])
    if isinstance(law, PowerWear):
        lives, curve = problem(study, law).life.quantile(shares), AGES**law.wear_exponent
    else:
        lives, curve = life_quantiles(law.belief, shares), law.belief.curve(AGES)
    start, whole = paths.initial_value, study.failure_limit - paths.initial_value
    lines = [np.column_stack([time, start + whole * wear]) for time, wear in islice(paths.each(), _MOST_PATHS)]
    ax.add_collection(LineCollection(lines, color=SKY, linewidth=0.9, label="observed"))
    times = np.linspace(0, paths.time.max() * 1.05, 200)
    for life, style, label in zip(lives, "-::", ("median life", "5% and 95% of lives", None), strict=True):
        wear = np.interp(times / life, AGES, curve)
        shown = wear <= max(paths.wear.max(), 1.05)
        ax.plot(times[shown], start + whole * wear[shown], style, color=BLUE, label=label)
    ax.axhline(study.failure_limit, color=VERMILION, linestyle="--", linewidth=1.2, label="failure")
    if result.recommended.policy == "inspect":
        ax.axhline(result.recommended.control_limit, color=GREEN, linewidth=1.2, label="control limit")
    unit = result.units.reading_unit
    label_axes(ax, f"Age ({result.units.time_label})", f"Reading ({unit})" if unit else "Reading")
    ax.legend(ncols=5, loc="lower center", bbox_to_anchor=(0.5, 1), columnspacing=1, handlelength=1.5)


def residuals(ax: Axes, result: Result) -> None:
    """Plot each reading's residual from its own unit's curve. A bend in their mean shows that the model fits badly."""
    fit = fit_in(result, ReadingsFit)
    paths, fitted = fit.law.guess.paths, fit.law.guess.mean
    if fit.doubt is None:
        paths, exponent = fit.paths, fit.paper.law.wear_exponent
        fitted = speeds(paths, exponent)[paths.unit] * paths.time**exponent
    along, off = 100 * fitted, 100 * (paths.wear - fitted)
    every = max(along.size // 3000, 1)
    ax.plot(along[::every], off[::every], ".", color=SKY, markersize=4, label="readings")
    groups = np.array_split(np.argsort(along), min(max(along.size // 15, 2), 12))
    means = [(along[group].mean(), off[group].mean()) for group in groups]
    ax.plot(*zip(*means, strict=True), color=BLUE, label="running mean")
    ax.axhline(0, **BASELINE)
    label_axes(ax, "Fitted wear (% of the way to failure)", "Residual (% of the way to failure)")
    ax.legend()
