"""Fit the paper's power law, Y = Y₀ + V·t^a: the exponent a, and the distribution of the speed V."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from wearbook._evidence.common.table import Table
from wearbook._evidence.readings.paths import Paths
from wearbook._tables.cells import Array
from wearbook._text.words import counted, number
from wearbook.errors import InputError
from wearbook.models._wear_life import SPEED_LAWS, Life

_FEWEST_UNITS = 3
_LEAST_CV = 0.005
_MOST_RESAMPLED_UNITS = 2000


@dataclass(frozen=True)
class PowerWear:
    """The paper's power law, under the study's keys."""

    wear_exponent: float
    speed_mean: float
    speed_cv: float
    speed_law: str
    initial_value: float


class Goodness(NamedTuple):
    residual_share: float
    early_exponent: float | None = None
    late_exponent: float | None = None
    power_law_fits: bool | None = None


class PowerFit(NamedTuple):
    law: PowerWear
    likeliest_speed_law: str
    goodness: Goodness


def fit_power(paths: Paths, table: Table, whole: float, speed_law: str | None) -> PowerFit:
    if paths.units < _FEWEST_UNITS:
        raise table.error(
            f"{counted(paths.units, 'unit')} cannot show how the speed of wear varies: give at least "
            f"{_FEWEST_UNITS}, or replace `readings` with `wear_exponent`, `speed_mean` and `speed_cv`"
        )
    spread, joint = _log_moments(paths, paths.wear > 0)
    if not spread.sum() > 1e-12:
        raise table.error("no unit has two readings after time 0, so no wear curve can be fitted: add readings")
    exponent = float(joint.sum() / spread.sum())
    if not 0.1 <= exponent <= 10:
        raise table.error(
            f"the readings give a wear exponent of {number(exponent)}, outside 0.1 to 10: "
            "check `initial_value` and `failure_limit`, and that times are counted from new"
        )
    pace = speeds(paths, exponent)
    if pace.min() <= 0:
        raise table.error("one unit's readings move away from `failure_limit`: correct or remove it")
    mean, cv = float(pace.mean()), max(float(pace.std(ddof=1) / pace.mean()), _LEAST_CV)
    likelihoods = _log_likelihoods(pace / mean, exponent, cv)
    likeliest = max(likelihoods, key=likelihoods.__getitem__)
    law = PowerWear(exponent, mean * whole, cv, speed_law or likeliest, paths.initial_value)
    return PowerFit(law, likeliest, _goodness(paths, exponent, pace))


def _log_moments(paths: Paths, used: Array) -> tuple[Array, Array]:
    """Each unit's Σ(x − x̄)² and Σ(x − x̄)y, for x = ln t and y = ln wear. Their ratio is its log–log slope."""
    unit, x, y = paths.unit[used], np.log(paths.time[used]), np.log(paths.wear[used])
    x = x - (np.bincount(unit, x, paths.units) / np.maximum(np.bincount(unit, None, paths.units), 1))[unit]
    return np.bincount(unit, x * x, paths.units), np.bincount(unit, x * y, paths.units)


def speeds(paths: Paths, exponent: float) -> Array:
    """Each unit's wear over t^a, weighted to its late readings: those determine when it fails."""
    latest = np.maximum.reduceat(paths.time, np.searchsorted(paths.unit, np.arange(paths.units)))
    shape = (paths.time / latest[paths.unit]) ** exponent
    return np.bincount(paths.unit, paths.wear * shape**2) / np.bincount(paths.unit, shape**3) / latest**exponent


def _log_likelihoods(relative_speeds: Array, exponent: float, cv: float) -> dict[str, float]:
    """For each distribution of the speed that gives a finite mean life. The lognormal always does."""
    found = {}
    for law in SPEED_LAWS:
        with suppress(InputError):
            found[law] = float(Life(exponent, cv, law).logpdf(relative_speeds ** (-1 / exponent)).sum())
    return found


def _goodness(paths: Paths, exponent: float, pace: Array) -> Goodness:
    """A power law has one log–log slope all along. Compare each unit's slope before and after its middle reading."""
    first = np.searchsorted(paths.unit, np.arange(paths.units))
    place = np.arange(paths.unit.size) - first[paths.unit] - (np.bincount(paths.unit) // 2)[paths.unit]
    early, late = (_log_moments(paths, half & (paths.wear > 0)) for half in (place <= 0, place >= 0))
    both = (early[0] > 1e-12) & (late[0] > 1e-12)
    residual = float(np.sqrt(np.mean((paths.wear - pace[paths.unit] * paths.time**exponent) ** 2)))
    if both.sum() < _FEWEST_UNITS:
        return Goodness(residual)
    before, after = (joint[both] / spread[both] for spread, joint in (early, late))
    change = after - before
    t_value = abs(change.mean()) / max(change.std(ddof=1) / np.sqrt(change.size), 1e-12)
    bends = 2 * stdtr(change.size - 1, -t_value) < 0.01 and abs(change.mean()) > 0.1 * exponent
    return Goodness(residual, before.mean(), after.mean(), not bends)


def resampled_power(
    paths: Paths, law: PowerWear, whole: float, rng: np.random.Generator, count: int
) -> list[PowerWear]:
    """The basic bootstrap: resample whole units, and reflect each estimate about the original on a log scale.

    A small sample underestimates its scatter. Reflection removes that bias, and plain percentiles would double it.
    The deviations are widened by Student's t. For a very large sample, fewer units are drawn and deviations rescaled.
    """
    n, drawn = paths.units, min(paths.units, _MOST_RESAMPLED_UNITS)
    (spread, joint), exponent = _log_moments(paths, paths.wear > 0), law.wear_exponent
    typical = float(np.median(paths.time))  # speeds are compared at this age, so that the unit of time cancels

    def log_pace(exponent: float) -> Array:
        return np.log(np.maximum(speeds(paths, exponent) * typical**exponent, 1e-300))

    base = log_pace(exponent)
    slope = (log_pace(exponent * 1.001) - base) / (exponent * 0.001)

    def estimate(units: Array) -> Array:
        own = max(joint[units].sum() / spread[units].sum(), 0.01) if spread[units].sum() > 1e-12 else exponent
        pace = np.exp(base[units] + slope[units] * (own - exponent))
        return np.log([own, pace.mean(), max(pace.std(ddof=1) / pace.mean(), _LEAST_CV)])

    centre = estimate(np.arange(n))
    stretch = np.sqrt(drawn / (n - 1)) * stdtrit(n - 1, 0.95) / ndtri(0.95)
    draws = []
    for _ in range(count):
        own, mean, cv = np.exp(centre - stretch * (estimate(rng.integers(n, size=drawn)) - centre))
        own, cv = np.clip(own, 0.1, 10), np.clip(cv, _LEAST_CV, 5)
        draws.append(replace(law, wear_exponent=own, speed_mean=whole * mean / typical**own, speed_cv=cv))
    return draws
