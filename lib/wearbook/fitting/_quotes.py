"""Quoted build costs -> the cost law a·p^α (repair) or a·p^γ (replace)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr

from wearbook._words import Units, counted, number, percent
from wearbook.errors import InputError
from wearbook.fitting._fit import Fit
from wearbook.inputs._table import Table

_LEAST_EXPONENT, _MOST_EXPONENT = 0.01, 1000.0
_MOST_LOG_GROWTH = 100.0  # from the mean quote to a product that never fails
_FEW_QUOTES = 5
_WIDE_SCATTER = 0.15


class _Line(NamedTuple):
    """Least squares of y = ln cost on x = ln reliability."""

    x: float  # the means
    y: float
    slope: float
    spread: float  # Σ(x − x̄)²
    residuals: NDArray[Any]

    @property
    def freedom(self) -> int:
        return self.residuals.size - 2

    @property
    def scatter(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / self.freedom))


def fit_table(table: Table, values: Mapping[str, Any]) -> Fit:
    reliability, cost = table.columns["reliability"], table.columns["cost"]
    key = "alpha" if values["remedy"] == "repair" else "gamma"
    if np.ptp(reliability) < 1e-12:
        raise InputError(
            f"{table.file}: quotes for one reliability cannot show what reliability costs: add a quote for another, "
            f"or replace `quotes` with `build_cost` and `{key}`"
        )
    x, y = np.log(reliability), np.log(cost)
    line = _line(x, y)
    steepest = min(_MOST_EXPONENT, _MOST_LOG_GROWTH / -line.x)
    if line.slope > steepest:
        raise InputError(
            f"{table.file}: the cost rises as reliability to the power {number(line.slope)}, too steeply for the cost "
            "law: check the quotes, or add some at reliabilities further apart"
        )

    def law(level: float, slope: float) -> dict[str, Any]:
        exponent = min(max(slope, _LEAST_EXPONENT), steepest)
        return {"build_cost": float(np.exp(level - exponent * line.x)), key: float(exponent)}

    def resample(rng: np.random.Generator, count: int) -> list[dict[str, Any]]:
        # Redrawing a handful of quotes would understate their scatter; Student's law is exact for any number.
        if not line.freedom:
            return []
        errors = (
            line.scatter * rng.standard_normal((2, count)) / np.sqrt(rng.chisquare(line.freedom, count) / line.freedom)
        )
        levels = line.y + np.clip(errors[0] / np.sqrt(x.size), -20, 20)
        return list(map(law, levels, line.slope + errors[1] / np.sqrt(line.spread)))

    parameters = law(line.y, line.slope)
    found = {
        "quotes": x.size,
        "quoted_range": [reliability.min(), reliability.max()],
        "quote_scatter": line.scatter if line.freedom else None,
        "cost_law_fits": _is_straight(x, line),
    }
    return Fit(
        parameters=parameters,
        statistics=found,
        description=_description(parameters["build_cost"], parameters[key], found, Units.of(values)),
        warnings=_warnings(line, found, key),
        resample=resample,
        resampling="The intervals come from drawing other cost laws that this scatter allows, by Student's t, and "
        "deciding anew each time.",
    )


def _line(x: NDArray[Any], y: NDArray[Any]) -> _Line:
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    return _Line(x.mean(), y.mean(), slope, dx @ dx, dy - slope * dx)


def _is_straight(x: NDArray[Any], line: _Line) -> bool | None:
    """False if a bend is more than chance would give, and over 2% of the cost. None if that cannot be tested."""
    if line.freedom < 2 or np.unique(x).size < 3:
        return None
    bend = _line(_line(x, (x - line.x) ** 2).residuals, line.residuals)
    size = abs(bend.slope) * np.sqrt(bend.spread)
    t_value = size / max(np.sqrt(bend.residuals @ bend.residuals / (line.freedom - 1)), 1e-12)
    return not (2 * stdtr(line.freedom - 1, -t_value) < 0.02 and size / np.sqrt(x.size) > 0.02)


def _description(build_cost: float, exponent: float, found: Mapping[str, Any], units: Units) -> str:
    low, high = found["quoted_range"]
    text = (
        f"From {counted(found['quotes'], 'quote')}, least squares on the logarithms gives a build cost of "
        f"{units.money(build_cost)} times the reliability to the power {number(exponent)}: "
        f"{units.money(build_cost * low**exponent)} at {percent(low)}, and {units.money(build_cost * high**exponent)} "
        f"at {percent(high)}."
    )
    if found["quote_scatter"] is not None:
        text += f" Quotes lie about {percent(round(found['quote_scatter'], 3))} from that curve."
    return text


def _warnings(line: _Line, found: Mapping[str, Any], key: str) -> list[str]:
    warnings = []
    if line.slope < _LEAST_EXPONENT:
        how = "falls" if line.slope < -_LEAST_EXPONENT else "hardly changes"
        warnings.append(
            f"The quoted cost {how} as reliability rises, so the quotes show no price for reliability and `{key}` is "
            f"set to its least value, {_LEAST_EXPONENT}. Check that they are for the same product and quantity."
        )
    if found["quotes"] < _FEW_QUOTES:
        warnings.append(f"There are only {found['quotes']} quotes, too few to check the cost law: ask for more.")
    if found["cost_law_fits"] is False:
        warnings.append(
            "The cost law fits poorly: the quotes bend away from a power of the reliability. Keep only the quotes "
            "near the decision, and solve again."
        )
    elif line.freedom and line.scatter > _WIDE_SCATTER:
        warnings.append(
            f"The cost law fits poorly: quotes scatter by {percent(round(line.scatter, 2))} around it, so something "
            "other than reliability sets their prices."
        )
    return warnings
