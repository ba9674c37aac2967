"""Wear paths -> the exponent a and the law of the speed V in Y = Y₀ + V·t^a."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtr, stdtrit

from wearbook._words import counted, number, percent
from wearbook.errors import InputError
from wearbook.fitting._fit import Fit
from wearbook.fitting._paths import Paths, wear_paths
from wearbook.inputs._table import Table
from wearbook.models._wear_life import SPEED_LAWS, Life

_FEWEST_UNITS, _FEW_UNITS = 3, 10
_LEAST_CV = 0.005
_MOST_RESAMPLED_UNITS = 2000


def fit_table(table: Table, values: Mapping[str, Any]) -> Fit:
    paths = wear_paths(table, values)
    if paths.units < _FEWEST_UNITS:
        raise InputError(
            f"{table.file}: {counted(paths.units, 'unit')} cannot show how the speed of wear varies: give at least "
            f"{_FEWEST_UNITS}, or replace `readings` with `wear_exponent`, `speed_mean` and `speed_cv`"
        )
    spread, joint = _log_moments(paths, paths.wear > 0)
    if not spread.sum() > 1e-12:
        raise InputError(f"{table.file}: no unit has two readings after time 0, so wear has no shape: add readings")
    exponent = float(joint.sum() / spread.sum())
    if not 0.1 <= exponent <= 10:
        raise InputError(
            f"{table.file}: the readings give a wear exponent of {number(exponent)}, outside 0.1 to 10: "
            "check `initial_value` and `failure_limit`, and that times are counted from new"
        )
    pace = speeds(paths, exponent)
    if pace.min() <= 0:
        raise InputError(f"{table.file}: one unit's readings end up away from `failure_limit`: correct or remove it")
    whole = abs(values["failure_limit"] - paths.initial_value)
    mean, cv = float(pace.mean()), max(float(pace.std(ddof=1) / pace.mean()), _LEAST_CV)
    likelihoods = _log_likelihoods(pace / mean, exponent, cv)
    law = values["speed_law"] if "speed_law" in values["given"] else max(likelihoods, key=likelihoods.__getitem__)
    statistics = _goodness(paths, exponent, pace) | {"units": paths.units, "readings": int(table.rows.size)}
    parameters = {"wear_exponent": exponent, "speed_mean": mean * whole, "speed_cv": cv}
    return Fit(
        parameters=parameters | {"speed_law": law, "initial_value": paths.initial_value},
        statistics=statistics,
        description=_description(paths, parameters, law, likelihoods, statistics),
        warnings=_warnings(paths, statistics),
        resample=partial(_resample, paths, spread, joint, whole),
        resampling="The intervals come from drawing whole units again, with replacement, and deciding anew each time.",
        detail=paths,
    )


def _log_moments(paths: Paths, used: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each unit's Σ(x − x̄)² and Σ(x − x̄)y, for x = ln t and y = ln wear. Their ratio is its log–log slope."""
    unit, x, y = paths.unit[used], np.log(paths.time[used]), np.log(paths.wear[used])
    x = x - (np.bincount(unit, x, paths.units) / np.maximum(np.bincount(unit, None, paths.units), 1))[unit]
    return np.bincount(unit, x * x, paths.units), np.bincount(unit, x * y, paths.units)


def speeds(paths: Paths, exponent: float) -> NDArray[Any]:
    """Each unit's wear over t^a, weighted to its late readings: those decide when it fails."""
    latest = np.maximum.reduceat(paths.time, np.searchsorted(paths.unit, np.arange(paths.units)))
    shape = (paths.time / latest[paths.unit]) ** exponent
    return np.bincount(paths.unit, paths.wear * shape**2) / np.bincount(paths.unit, shape**3) / latest**exponent


def _log_likelihoods(relative_speeds: NDArray[Any], exponent: float, cv: float) -> dict[str, float]:
    """For each law of the speed that gives a finite mean life. The lognormal always does."""
    found = {}
    for law in SPEED_LAWS:
        try:
            found[law] = float(Life(exponent, cv, law).logpdf(relative_speeds ** (-1 / exponent)).sum())
        except InputError:
            continue
    return found


def _goodness(paths: Paths, exponent: float, pace: NDArray[Any]) -> dict[str, Any]:
    """A power law has one log–log slope all along. Compare each unit's slope before and after its middle reading."""
    first = np.searchsorted(paths.unit, np.arange(paths.units))
    place = np.arange(paths.unit.size) - first[paths.unit] - (np.bincount(paths.unit) // 2)[paths.unit]
    early, late = (_log_moments(paths, half & (paths.wear > 0)) for half in (place <= 0, place >= 0))
    both = (early[0] > 1e-12) & (late[0] > 1e-12)
    found: dict[str, Any] = {
        "residual_share": float(np.sqrt(np.mean((paths.wear - pace[paths.unit] * paths.time**exponent) ** 2))),
        **dict.fromkeys(("early_exponent", "late_exponent", "power_law_fits")),
    }
    if both.sum() >= _FEWEST_UNITS:
        before, after = (joint[both] / spread[both] for spread, joint in (early, late))
        change = after - before
        t_value = abs(change.mean()) / max(change.std(ddof=1) / np.sqrt(change.size), 1e-12)
        bends = 2 * stdtr(change.size - 1, -t_value) < 0.01 and abs(change.mean()) > 0.1 * exponent
        found |= {"early_exponent": before.mean(), "late_exponent": after.mean(), "power_law_fits": not bends}
    return found


def _description(
    paths: Paths, parameters: Mapping[str, float], law: str, likelihoods: Mapping[str, float], found: Mapping[str, Any]
) -> str:
    text = (
        f"Wear grows as time to the power {number(parameters['wear_exponent'])}, by least squares on the logarithms "
        f"with one line for each of the {paths.units} units. Their speeds vary by {percent(parameters['speed_cv'])} of "
        f"the mean and are taken as {law.replace('weibull', 'Weibull')}"
    )
    likeliest = max(likelihoods, key=likelihoods.__getitem__)
    text += ", the likeliest of the laws tried." if law == likeliest else f", though {likeliest} is likelier."
    text += f" Readings lie about {percent(found['residual_share'])} of the whole wear from their unit's curve."
    if found["power_law_fits"] is None:
        text += " There are too few readings for each unit to test the power law."
    else:
        slopes = f"{number(found['early_exponent'])} in the first half of a path and {number(found['late_exponent'])}"
        verdict = "fits" if found["power_law_fits"] else "does not fit"
        text += f" The power law {verdict}: the exponent is {slopes} in the second."
    if unworn := int((paths.wear <= 0).sum()):
        text += f" The exponent leaves out {counted(unworn, 'reading')} with no wear, which has no logarithm."
    return text


def _warnings(paths: Paths, found: Mapping[str, Any]) -> list[str]:
    warnings = []
    if found["power_law_fits"] is False:
        faster = found["late_exponent"] > found["early_exponent"]
        effect = "faster than the model expects, so the limit may be too late" if faster else "slower than expected"
        warnings.append(
            f"The paths curve {'more' if faster else 'less'} than a power law: the exponent goes from "
            f"{number(found['early_exponent'])} early in life to {number(found['late_exponent'])} late in it. "
            f"Near the limit, parts wear {effect}."
        )
    if found["residual_share"] > 0.05:
        warnings.append(
            f"Readings scatter by {percent(found['residual_share'])} of the whole wear around their curves. If that is "
            "the gauge, give it as `reading_error`."
        )
    if paths.units < _FEW_UNITS:
        warnings.append(f"Only {paths.units} units were observed, too few to show how fast the fastest parts wear.")
    if paths.wear.max() < 0.5:
        warnings.append(
            f"No unit got further than {percent(paths.wear.max())} of the way to `failure_limit`: "
            "the decision lies far beyond the data."
        )
    if np.mean(paths.wear > 1) > 0.5:
        warnings.append("Most readings are already past `failure_limit`: check that it is in the unit of the readings.")
    if paths.initial_scatter > 0.05:
        warnings.append(
            f"New parts differ by {percent(paths.initial_scatter)} of the whole wear, but the model starts all alike."
        )
    return warnings


def _resample(
    paths: Paths, spread: NDArray[Any], joint: NDArray[Any], whole: float, rng: np.random.Generator, count: int
) -> list[dict[str, Any]]:
    """Resample whole units, then reflect each estimate about the original, in logarithms.

    A small sample understates its own scatter, and so do its resamples: reflection undoes that where plain percentiles
    would double it. The steps are stretched by Student's t. A huge sample draws fewer units and shrinks the steps.
    """
    n, drawn = paths.units, min(paths.units, _MOST_RESAMPLED_UNITS)
    exponent = joint.sum() / spread.sum()
    typical = float(np.median(paths.time))  # speeds are compared at this age, so that the unit of time cancels

    def log_pace(exponent: float) -> NDArray[Any]:
        return np.log(np.maximum(speeds(paths, exponent) * typical**exponent, 1e-300))

    base = log_pace(exponent)
    slope = (log_pace(exponent * 1.001) - base) / (exponent * 0.001)

    def estimate(units: NDArray[Any]) -> NDArray[Any]:
        own = max(joint[units].sum() / spread[units].sum(), 0.01) if spread[units].sum() > 1e-12 else exponent
        pace = np.exp(base[units] + slope[units] * (own - exponent))
        return np.log([own, pace.mean(), max(pace.std(ddof=1) / pace.mean(), _LEAST_CV)])

    centre = estimate(np.arange(n))
    stretch = np.sqrt(drawn / (n - 1)) * stdtrit(n - 1, 0.95) / ndtri(0.95)
    draws = []
    for _ in range(count):
        own, mean, cv = np.exp(centre - stretch * (estimate(rng.integers(n, size=drawn)) - centre))
        own, cv = np.clip(own, 0.1, 10), np.clip(cv, _LEAST_CV, 5)
        draws.append({"wear_exponent": own, "speed_mean": whole * mean / typical**own, "speed_cv": cv})
    return draws
