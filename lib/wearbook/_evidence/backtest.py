"""Fit the first two thirds of a dated log, and predict the failures in the last third, given the jobs that were done.

The expected count is the cumulative hazard to which the parts were exposed. The actual count is Poisson with that mean.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wearbook._evidence.common.service import Service
from wearbook._evidence.common.table import Fit, Table
from wearbook._evidence.events.change_point import ChangePoint
from wearbook._evidence.events.fit import EventsFit, fit_events
from wearbook._evidence.lives.fit import LivesFit, fit_life_table
from wearbook._evidence.parts.fit import MachineFit
from wearbook._tables.values.dates import day_date
from wearbook._text.words import counted, number, percent
from wearbook.errors import InputError
from wearbook.models._numerics import Array

_FEWEST_EARLY, _FEWEST_LATE = 10, 3  # failures before the cut, and failures observed or predicted after it
_DRAWS, _STEPS, _AGES = 200, 24, 400


class Backtest(NamedTuple):
    """The arrays are cumulative, from the first of the `days`."""

    days: Array
    observed: Array
    expected: Array
    bounds: Array  # the lower and the upper, in two rows
    level: float
    is_far_out: bool  # whether the count misses even the 99% interval
    extrapolates: bool  # whether the parts were mostly older after the cut than any part before it

    @property
    def passed(self) -> bool:
        return bool(self.bounds[0, -1] <= self.observed[-1] <= self.bounds[1, -1])

    def stored(self) -> dict[str, object]:
        return {
            "since": f"{day_date(self.days[0]):%Y-%m-%d}",
            "observed": int(self.observed[-1]),
            "expected": self.expected[-1],
            "interval": self.bounds[:, -1].astype(int),
            "passed": self.passed,
        }

    def sentence(self) -> str:
        (low, high), since = self.bounds[:, -1], self.stored()["since"]
        text = (
            f"Backtest{' passed' * self.passed}: a fit to the log before {since} predicts "
            f"{counted(round(self.expected[-1]), 'failure')} after that date "
            f"({percent(self.level)} interval: {number(low, 12)} to {number(high, 12)}), "
            f"{'and' if self.passed else 'but'} the log shows {number(self.observed[-1], 12)}."
        )
        if self.passed:
            return text
        change, missing = ("fail sooner", "early") if self.observed[-1] > high else ("last longer", "recent")
        causes = f"Parts may now {change}, or {missing} failures may be missing from the log."
        causes += " Old parts may also behave differently from the young parts in the fit." * self.extrapolates
        luck = f"It may also be chance: an unchanged plant fails this test {percent(1 - self.level)} of the time."
        luck = "A difference of this size is very unlikely to be chance." if self.is_far_out else luck
        return (
            f"{text} {causes} {luck} Check this before you act, because the advice uses the whole log. "
            "If the plant changed, delete the rows from before the change, and set `observed_from` to its date."
        )


@np.errstate(all="ignore")
def backtest(fit: Fit, days_per_unit: float, level: float, seed: int) -> Backtest | None:
    """None unless the table is a dated log with enough failures. For a machine, it sums over the parts with enough.

    Fits with factors or imperfect repair have no backtest, because a unit's hazard then depends on more than its age.
    """
    fits: list[Any] = list(fit.fits.values()) if isinstance(fit, MachineFit) else [fit]
    if not fits or "born" not in fit.table.columns or type(fits[0]) not in (LivesFit, EventsFit):
        return None
    service, rng = Service.of(fit.table), np.random.default_rng([seed, 11])
    now = float((service.born + service.end).max())
    cut = np.floor((service.failed_on.min(initial=now) + 2 * now) / 3 * days_per_unit) / days_per_unit
    times = np.linspace(cut, now, _STEPS + 1)
    if not (found := list(filter(None, (_predicted(each, times, rng) for each in fits)))):
        return None
    observed, expected, within = (np.sum([each[at] for each in found], axis=0) for at in range(3))
    if max(observed[-1], expected[-1]) < _FEWEST_LATE:
        return None
    first, *others = (each[-1] for each in found)
    drawn = first + sum(each[rng.integers(len(each), size=len(first))] for each in others)
    counts = rng.poisson(np.tile(drawn, (20, 1)))
    bounds = np.quantile(counts, [(1 - level) / 2, (1 + level) / 2], axis=0, method="inverted_cdf")
    extrapolates = bool(within < expected[-1] / 2)
    is_far_out = bool(min(np.mean(counts[:, -1] <= observed[-1]), np.mean(counts[:, -1] >= observed[-1])) < 0.005)
    return Backtest(times * days_per_unit, observed, expected, bounds, level, is_far_out, extrapolates)


def _predicted(fit: LivesFit | EventsFit, times: Array, rng: np.random.Generator) -> tuple[Array, ...] | None:
    """Cumulative failures: observed, expected, the total expected at ages seen before, and expected for each draw."""
    service = Service.of(fit.table)
    if service.failures[service.failed_on <= times[0]].sum() < _FEWEST_EARLY:
        return None
    ages = service.end.max() * np.linspace(0, 1, _AGES) ** 2
    try:
        oldest, cumulatives = _refitted(fit, _until(fit.table, times[0]), ages[1:], rng)
    except InputError:
        return None
    hazards = np.array([np.append(0, np.nan_to_num(each, nan=1e12).clip(0, 1e12)) for each in cumulatives])
    weights = _exposure(service, times, ages)
    expected, *drawn = (hazards @ weights.T).clip(0, 1e12)
    observed = np.histogram(service.failed_on, [*times[:-1] + 1e-9, np.inf], weights=service.failures)[0]
    within = np.minimum(hazards[0], np.interp(oldest, ages, hazards[0])) @ weights[-1]
    return (np.append(0, observed.cumsum()), expected, within, np.array(drawn)) if drawn else None


def _until(table: Table, cut: float) -> Table:
    """The table as it would have been exported at the moment `cut`."""
    is_lives, age = table.kind == "lives", cut - table.columns["born"]
    kept = age > table.columns["entry" if is_lives else "since"]
    columns, age = {name: values[kept] for name, values in table.columns.items()}, age[kept]
    ends, failures, no_failure = ("lower", "upper", np.inf) if is_lives else ("time", "event", 0)
    columns[failures] = np.where(columns[ends] > age + 1e-9, no_failure, columns[failures])
    return replace(table, columns=columns | {ends: np.minimum(columns[ends], age + 1e-9)})


def _refitted(fit: LivesFit | EventsFit, early: Table, ages: Array, rng: np.random.Generator) -> tuple[float, Array]:
    """The greatest age seen, and the cumulative hazards at these ages of the best fit and its draws.

    If the whole log kept the default distribution, the earlier part uses it too, because trying others is slow.
    """
    if isinstance(fit, LivesFit):
        lives = fit_life_table(early, fit.asked if fit.rejected else fit.law.name, fit.known_shape)
        return lives.observed_up_to, [law.cumulative_hazard(ages) for law in (lives.law, *lives.resample(rng, _DRAWS))]
    exponent = fit.likeliest.exponent if isinstance(fit.likeliest, ChangePoint) else None
    events = fit_events(early, exponent, fit.as_rate, None if fit.rival else False)
    span = events.observed_up_to
    return span, [law.cumulative(ages / span) for law in (events.law, *events.resample(rng, _DRAWS))]


def _exposure(service: Service, times: Array, ages: Array) -> Array:
    """For each time, weights on these ages. The weighted cumulative hazard is the expected failures since times[0]."""
    late = service.born + service.end > times[0]
    entry, end, count, born = (each[late] for each in (service.entry, service.end, service.number, service.born))
    rows = []
    for time in times:
        below, share = np.divmod(np.interp(np.clip(time - born, entry, end), ages, np.arange(ages.size)), 1)
        places = np.append(below, np.minimum(below + 1, ages.size - 1)).astype(int)
        rows.append(np.bincount(places, np.append(count * (1 - share), count * share), ages.size))
    return np.array(rows) - rows[0]
