"""Fit the cost curve a·p^α (repair) or a·p^γ (replace) to quoted build costs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from wearbook._evidence.common.table import Fit, Table
from wearbook._tables.cells import Array
from wearbook._text.words import number

LEAST_EXPONENT, _MOST_EXPONENT = 0.01, 1000.0
_MOST_LOG_GROWTH = 100.0  # from the mean quote to a product that never fails


class CostLaw(NamedTuple):
    build_cost: float
    exponent: float


class _Line(NamedTuple):
    """Least squares of y = ln cost on x = ln reliability."""

    x: float  # the means
    y: float
    slope: float
    spread: float  # Σ(x − x̄)²
    residuals: Array

    @property
    def freedom(self) -> int:
        return self.residuals.size - 2

    @property
    def scatter(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / self.freedom))

    @property
    def steepest(self) -> float:
        return min(_MOST_EXPONENT, _MOST_LOG_GROWTH / -self.x)

    def law(self, level: float, slope: float) -> CostLaw:
        exponent = min(max(slope, LEAST_EXPONENT), self.steepest)
        return CostLaw(float(np.exp(level - exponent * self.x)), float(exponent))


@dataclass(frozen=True)
class QuotesFit(Fit):
    key: str  # the exponent's name in the study
    line: _Line
    is_straight: bool | None

    @property
    def law(self) -> CostLaw:
        return self.line.law(self.line.y, self.line.slope)

    @property
    def quoted_range(self) -> tuple[float, float]:
        return self.table.columns["reliability"].min(), self.table.columns["reliability"].max()

    @property
    def statistics(self) -> dict[str, object]:
        found = {"quotes": self.table.rows.size, "quoted_range": self.quoted_range}
        scatter = self.line.scatter if self.line.freedom else None
        return found | {"quote_scatter": scatter, "cost_law_fits": self.is_straight}

    def resample(self, rng: np.random.Generator, count: int) -> list[CostLaw]:
        """Sample with Student's t, which is exact. A bootstrap of a few quotes would underestimate their scatter."""
        line = self.line
        if not line.freedom:
            return []
        normal = line.scatter * rng.standard_normal((2, count))
        errors = normal / np.sqrt(rng.chisquare(line.freedom, count) / line.freedom)
        levels = line.y + np.clip(errors[0] / np.sqrt(line.residuals.size), -20, 20)
        return list(map(line.law, levels, line.slope + errors[1] / np.sqrt(line.spread)))


def fit_quotes(table: Table, key: str) -> QuotesFit:
    if np.ptp(table.columns["reliability"]) < 1e-12:
        raise table.error(
            "all quotes have the same reliability, so no cost curve can be fitted: add a quote for another value, "
            f"or replace `quotes` with `build_cost` and `{key}`"
        )
    x = np.log(table.columns["reliability"])
    line = _line(x, np.log(table.columns["cost"]))
    if line.slope > line.steepest:
        raise table.error(
            f"the cost rises as reliability to the power {number(line.slope)}, too steeply for the model: "
            "check the quotes, or add some at reliabilities further apart"
        )
    return QuotesFit(table, key, line, _is_straight(x, line))


def _line(x: Array, y: Array) -> _Line:
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    return _Line(x.mean(), y.mean(), slope, dx @ dx, dy - slope * dx)


def _is_straight(x: Array, line: _Line) -> bool | None:
    """False if a quadratic term is significant, and is over 2% of the cost. None if that cannot be tested."""
    if line.freedom < 2 or np.unique(x).size < 3:
        return None
    bend = _line(_line(x, (x - line.x) ** 2).residuals, line.residuals)
    size = abs(bend.slope) * np.sqrt(bend.spread)
    t_value = size / max(np.sqrt(bend.residuals @ bend.residuals / (line.freedom - 1)), 1e-12)
    return not (2 * stdtr(line.freedom - 1, -t_value) < 0.02 and size / np.sqrt(x.size) > 0.02)
