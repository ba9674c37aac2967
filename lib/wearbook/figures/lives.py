"""Observed lives against the fitted lifetime distribution."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._evidence.lives.fit import LivesFit
from wearbook._evidence.lives.survival import Steps, survival_steps
from wearbook._studies.common.plan import planned_job
from wearbook._studies.common.question import fit_in
from wearbook._studies.common.result import Result
from wearbook._text.words import percent, shown
from wearbook.figures.style import BLUE, GREEN, GREY, VERMILION, label_axes, literal, plain_log_ticks
from wearbook.models._laws import NamedLaw, title
from wearbook.models._numerics import Array

_MOST_MARKS = 500
_SHARES = np.array([0.5, 0.1, 0.9, *10.0 ** -np.arange(2, 10), 0.99, 0.999, 0.3, 0.7, 0.03, 0.003, 0.2, 0.05, 0.02])


def _drawn(result: Result) -> tuple[LivesFit, Steps, str]:
    """The fit, at most 500 steps of its nonparametric estimate, and their label."""
    fitted = fit_in(result, LivesFit)
    steps = fitted.steps
    if steps.end.size > _MOST_MARKS:
        places = (steps.end.size - 1) * np.sin(np.linspace(0, np.pi / 2, _MOST_MARKS)) ** 2
        steps = Steps(*(column[np.unique(places.round().astype(int))] for column in steps))
    return fitted, steps, f"observed ({'Turnbull' if fitted.lives.bracketed.any() else 'Kaplan–Meier'})"


@np.errstate(all="ignore")
def survival(ax: Axes, result: Result) -> None:
    """Plot the share of parts still working at each age: from the data alone, and from the fitted distribution."""
    fitted, steps, label = _drawn(result)
    lives, law = fitted.lives, fitted.law
    # The line slopes across any span in which the exact failure ages are unknown.
    ages = np.concatenate([[lives.entry.min()], np.column_stack([steps.start, steps.end]).ravel(), [lives.oldest]])
    shares = np.concatenate([steps.before[:1], np.column_stack([steps.before, steps.after]).ravel(), steps.after[-1:]])
    ax.plot(ages, 100 * shares, color=BLUE, label=label)
    if fitted.rejected:
        ages = np.linspace(0, 1.05 * lives.oldest, 300)
        name = f"{title(fitted.rejected.law.name)}, rejected"
        ax.plot(ages, 100 * (1 - fitted.rejected.law.cdf(ages)), ":", color=GREY, linewidth=1.2, label=name)
    decision = result.recommended.get("replace_at") or 0
    smooth = np.linspace(0, 1.05 * max(lives.oldest, decision * (decision < 3 * lives.oldest)), 300)
    ax.plot(smooth, 100 * (1 - law.cdf(smooth)), "--", color=VERMILION, label=f"fitted {title(law.name)}")
    study = result._answer.study
    if bounds := fitted.bounds(smooth[1::4], study.uncertainty_level, study.resamples, study.seed):
        ends, band = 100 * np.transpose(bounds[1:]), f"{percent(study.uncertainty_level)} interval of the fit"
        ax.fill_between(smooth[1::4], *ends, color=VERMILION, alpha=0.12, linewidth=0, label=band)
    if 0 < decision < smooth[-1]:
        ax.axvline(decision, color=GREEN, linewidth=1.2, label=f"recommended {planned_job(result.inputs)[1]}")
    if lives.entry.min() > 0:
        ax.axvspan(0, lives.entry.min(), color=GREY, alpha=0.12, label="no unit observed: from the fit")
    ax.set(xlim=(0, smooth[-1]), ylim=(max(ax.get_ylim()[0], 0), None))
    label_axes(ax, f"Age ({result.units.time_label})", "Still working (%)")
    ax.legend(loc="best")


@np.errstate(all="ignore")
def probability_plot(ax: Axes, result: Result) -> None:
    """Plot the share failed against age, on a scale that makes the fitted distribution a straight line."""
    fitted, steps, label = _drawn(result)
    law = fitted.law
    if not fitted.lives.failures:
        ax.text(0.5, 0.5, "No unit has failed, so there is nothing to plot.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return
    ages, heights = _points(steps, law)
    ends = np.array([ages.min() / 1.3, ages.max() * 1.3])
    ax.plot(ages, heights, "o", color=BLUE, markersize=4, label=label)
    ax.plot(ends, np.log(ends), "--", color=VERMILION, label=f"fitted {title(law.name)}")
    _finish_paper(ax, result, law, ends)


@np.errstate(all="ignore")
def by_group(ax: Axes, result: Result) -> None:
    """Draw a probability plot for each group of the strongest factor, with other factors at the study's conditions."""
    fit = fit_in(result, FactorLivesFit)
    factor = max(fit.factors, key=lambda each: np.ptp(np.log(fit.stretch({each.name: each.shown}))))
    stretches, seen, lines = fit.stretch({factor.name: factor.shown}), [], []
    for marker, (value, lives), stretch in zip("os^Dv<>", fit.grouped(factor).items(), stretches, strict=False):
        if lives.failures:
            points = _points(survival_steps(lives, fit.law), fit.law)
            ages, heights = (each[:: 1 + each.size // _MOST_MARKS] for each in points)
            label = literal(f" {factor.name[:20]} {shown(value)[:20]}")
            lines += [(stretch, ax.plot(ages * stretch, heights, marker, markersize=4, label=label)[0].get_color())]
            seen += [ages.min() * stretch, ages.max() * stretch]
    ends = np.array([min(seen) / 1.3, max(seen) * 1.3])
    ax.set_ylim(ax.get_ylim())
    for stretch, colour in lines:
        ax.plot(ends, np.log(ends / stretch), "--", color=colour, linewidth=1.2)
    _finish_paper(ax, result, fit.law, ends)


def _points(steps: Steps, law: NamedLaw) -> tuple[Array, Array]:
    # The middle of a step stands for an exact age; an interval's share is known only at its end.
    middle = (steps.start == steps.end) | (steps.after < 1e-6)
    ages = np.where(middle, (steps.start + steps.end) / 2, steps.end)
    heights = np.log(law.age_at(-np.log(np.where(middle, (steps.before + steps.after) / 2, steps.after))))
    return ages, heights


def _finish_paper(ax: Axes, result: Result, law: NamedLaw, ends: Array) -> None:
    ax.set(xscale="log", xlim=ends)
    low, high = ax.get_ylim()
    ticks: dict[float, str] = {}
    for share, height in zip(_SHARES, np.log(law.age_at(-np.log1p(-_SHARES))), strict=True):
        if low < height < high and all(abs(height - other) > (high - low) / 16 for other in ticks):
            ticks[height] = percent(share)
    ax.set_yticks(list(ticks), list(ticks.values()))
    plain_log_ticks(ax.xaxis)
    if ends[1] < 10 * ends[0]:  # too narrow for three of 1, 2, 5, 10
        ax.xaxis.set_major_locator(MaxNLocator(6))
    label_axes(ax, f"Age ({result.units.time_label})", "Failed by this age")
    ax.legend(loc="upper left")
