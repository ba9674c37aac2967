"""Whether a line of numbers, a row or a column, is a statistic of other lines."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_COPIES = ("minimum", "maximum", "median")  # these repeat a value of the data, as any tie does
_EXACT = ("sum", "count", "minimum", "maximum", "range")  # of whole numbers, these are not rounded


class Match(NamedTuple):
    name: str
    chance: float  # roughly, that a line of data would come as close


class Block:
    """Lines of data, one above the other. NaN is an empty cell."""

    def __init__(self, lines: Array) -> None:
        self.size, self.filled = len(lines), ~np.isnan(lines).all(axis=0)
        self.lines = lines = lines[:, self.filled]
        count, least, most = (~np.isnan(lines)).sum(axis=0), np.nanmin(lines, axis=0), np.nanmax(lines, axis=0)
        mean = np.nanmean(lines, axis=0)
        squares = np.nansum((lines - mean) ** 2, axis=0)
        self.spread = np.sqrt(squares / np.maximum(count - 1, 1))
        self.digit = np.maximum(np.nanmin(_last_digit(lines[-200:]), axis=0, initial=1), 1e-9 * np.abs(most))
        self.is_flag = ((lines == 0) | (lines == 1) | np.isnan(lines)).all(axis=0)
        self.statistics = {
            "sum": np.nansum(lines, axis=0),
            "mean": mean,
            "standard deviation": self.spread,
            "deviation": np.sqrt(squares / count),
            "variance": self.spread**2,
            "standard error": self.spread / np.sqrt(count),
            "count": count,
            "minimum": least,
            "maximum": most,
            "median": np.nanmedian(lines, axis=0),
            "range": most - least,
        }

    def match(self, line: Array, *, mixed: bool = False) -> Match | None:
        """The statistic that each filled cell shows; with `mixed`, half of the cells may show something else."""
        line = line[self.filled]
        filled, shown = ~np.isnan(line), _last_digit(line)
        # Flags prove nothing, though they can disprove.
        telling = filled & ~(self.is_flag & np.isin(line, (0, 1)))
        exact = np.minimum(shown, self.digit)
        hits = {
            name: _is_close(line, value, np.where(exact == 1, 0.5, 2 * exact) if name in _EXACT else shown)
            for name, value in self.statistics.items()
        }
        name = max(hits, key=lambda name: (hits[name] & filled).sum() * (hits[name] & telling).any())
        hit = hits[name] & telling
        if not hit.any() or not (hit.sum() >= telling.sum() / 2 if mixed else hits[name][filled].all()):
            return None
        if name in _COPIES:
            return Match(name, 1)
        # The cells of a line go together: one that is near the mean once is so throughout.
        chance = min(self._chance(name, place, line[place]) for place in np.flatnonzero(hit)[-20:])
        return Match(name, chance * (0.01 if (hit & self.is_flag).any() else 1))  # no flag is 7, or 0.4

    def _chance(self, name: str, place: int, value: float) -> float:
        others = self.lines[:, place][~np.isnan(self.lines[:, place])][-200:]
        step, spread = _common_step(np.append(others, value)), self.spread[place]
        chance = step / spread if spread > step else 1.0
        if name == "sum":  # the more lines, the less often one is as large as all the rest
            chance *= 0.5 ** np.count_nonzero(others)
        if len(others) > 2 and _last_digit(np.array(value)) < _last_digit(others).min() / 2:
            chance *= 0.01  # it has more decimals than any of the data
        return chance


def _is_close(line: Array, value: Array, tolerance: Array) -> Array:
    """Within the last digit that is shown, unless that is much of the whole."""
    return np.abs(line - value) <= np.minimum(tolerance * 1.001, 0.06 * np.abs(line))


def _last_digit(values: Array) -> Array:
    """0.01 for 2.35, and 1 for 1200. Digits past the ninth are rounding."""
    size, digit = np.abs(values), np.zeros(values.shape)
    for decimals in range(12, -1, -1):
        digit = np.where(np.abs(np.round(values, decimals) - values) <= size * 1e-12, 10.0**-decimals, digit)
    return np.maximum(digit, size * 1e-9)


def _common_step(values: Array) -> float:
    """50 for 150, 200 and 450: round numbers agree by chance the more often."""
    digit = _last_digit(values).min()
    is_round = np.abs(values).max() < 1e8 * digit
    return float(np.gcd.reduce(np.round(values / digit).astype(int)) * digit if is_round else digit)
