"""A flexible mean wear curve. The logarithm of its slope is that of a power law, plus a piecewise linear term."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wearbook.models._numerics import Array
from wearbook.models._wear_process import AGES

_KNOTS = np.append(np.arange(16) / 16, [1, 1.2, 1.5])  # those above 1 let the uncertainty grow beyond the data
_GRID = np.log(
    np.concatenate(
        [
            np.geomspace(1e-12, 1e-3, 20)[:-1],
            np.geomspace(1e-3, 0.2, 70)[:-1],
            np.geomspace(0.2, 2, 240)[:-1],
            np.geomspace(2, 1e7, 80),
        ]
    )
)
_FLATTEST = 0.1  # the least slope of ln wear on ln age, so that every curve reaches failure
COEFFICIENTS = 2 + _KNOTS.size


def _basis(log_ages: Array) -> Array:
    ages = np.minimum(np.exp(log_ages), 3)
    return np.column_stack([np.ones(ages.size), log_ages, np.maximum(ages[:, None] - _KNOTS, 0)])


_BASIS = _basis(_GRID)


@dataclass(frozen=True, eq=False)
class Curve:
    coefficients: Array
    log_span: float  # of the ages that the knots cover

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """On the grid: the wear, its growth with ln age, and the wear that each step adds. Exact for a power law."""
        logs = np.clip(_BASIS @ self.coefficients + _GRID, -300, 50)
        growth, change = np.exp(logs), np.diff(logs) + 1e-12
        head = growth[0] / max(1 + self.coefficients[1], _FLATTEST)
        added = np.append(head, growth[:-1] * np.expm1(change) / change * np.diff(_GRID))
        return np.cumsum(added), growth, added

    def wear(self, log_ages: Array) -> Array:
        return np.exp(np.interp(log_ages - self.log_span, _GRID, np.log(self._table[0])))

    def derivatives(self, log_ages: Array) -> Array:
        """The derivatives of ln wear: by ln age in the first column, and by each coefficient in the rest."""
        wear, growth, added = self._table
        middles = np.vstack([_BASIS[0], (_BASIS[1:] + _BASIS[:-1]) / 2])
        middles[0, 1] -= 1 / max(1 + self.coefficients[1], _FLATTEST)
        table = np.column_stack([growth, np.cumsum(added[:, None] * middles, axis=0)]) / wear[:, None]
        return np.column_stack([np.interp(log_ages - self.log_span, _GRID, column) for column in table.T])

    def over(self, log_span: float) -> "Curve":
        """Nearly the same curve, with its knots spread over another span."""
        logs, shift = np.log(np.linspace(0.02, 1, 60)), log_span - self.log_span
        ridge = np.diag([0, 0, *[0.01] * _KNOTS.size])
        wanted = np.append(_basis(logs + shift) @ self.coefficients + shift, np.zeros(COEFFICIENTS))
        return Curve(np.linalg.lstsq(np.vstack([_basis(logs), ridge]), wanted)[0], log_span)

    @cached_property
    def _rising(self) -> Array:
        logs = np.log(self._table[0])
        least = np.where(_GRID[1:] > 0, _FLATTEST * np.diff(_GRID), 1e-9)
        return logs[0] + np.append(0, np.cumsum(np.maximum(np.diff(logs), least)))

    @cached_property
    def log_life(self) -> float:
        """ln of the age at which the wear is 1."""
        return self.log_span + float(np.interp(0, self._rising, _GRID))

    def in_lives(self) -> Array:
        """The curve at AGES, with age measured in lives, as a `Process` needs it."""
        logs = np.interp(np.log(AGES[1:]) + self.log_life - self.log_span, _GRID, self._rising)
        return np.append(0, np.exp(logs - np.interp(0, np.log(AGES[1:]), logs)))
