"""Whether a line of numbers, a row or a column, is a statistic of other lines."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_POWERS = 10.0 ** np.arange(13)
COPIES = ("minimum", "maximum", "median")  # these repeat a value of the data, as any tie does
_TIE = 0.065  # the least chance of one, since units are often inspected or stopped together
_EXACT = ("sum", "count", "range")  # of whole numbers, these are not rounded


class Match(NamedTuple):
    name: str
    chance: float  # roughly, that a line of data would come as close


class Block:
    """Lines of data, one above the other. NaN is an empty cell."""

    def __init__(self, lines: Array) -> None:
        self.size, self.filled = len(lines), ~np.isnan(lines).all(axis=0)
        self.lines = lines = lines[:, self.filled]
        count, ordered, places = (~np.isnan(lines)).sum(axis=0), np.sort(lines, axis=0), np.arange(lines.shape[1])
        least, most, total = ordered[0], ordered[count - 1, places], np.nansum(lines, axis=0)
        squares = np.nansum((lines - total / count) ** 2, axis=0)
        self.spread = np.sqrt(squares / np.maximum(count - 1, 1))
        self.digit = np.maximum(np.fmin.reduce(_last_digit(lines[-30:]), initial=1), 1e-9 * np.abs(most))
        self.is_flag = ((lines == 0) | (lines == 1) | np.isnan(lines)).all(axis=0)
        self.statistics = {
            "sum": total,
            "mean": total / count,
            "standard deviation": self.spread,
            "deviation": np.sqrt(squares / count),
            "variance": self.spread**2,
            "standard error": self.spread / np.sqrt(count),
            "count": count,
            "minimum": least,
            "maximum": most,
            "median": (ordered[(count - 1) // 2, places] + ordered[count // 2, places]) / 2,
            "range": most - least,
        }

    def match(self, line: Array, *, mixed: bool = False) -> Match | None:
        """The statistic that each filled cell shows; with `mixed`, half of the cells may show something else."""
        line = line[self.filled]
        filled, shown = ~np.isnan(line), _last_digit(line)
        # Flags prove nothing, though they can disprove.
        telling = filled & ~(self.is_flag & np.isin(line, (0, 1)))
        exact = np.minimum(shown, self.digit)
        names, values = list(self.statistics), np.array(list(self.statistics.values()))
        tolerance = np.where([[name in _EXACT] for name in names], np.where(exact == 1, 0.5, 2 * exact), shown)
        tolerance[[names.index("minimum"), names.index("maximum")]] = shown / 2
        # Within the last digit that is shown, unless that is much of the whole.
        most = np.maximum(0.06 * np.abs(line), np.where(self.digit < 1, self.digit, 0))
        hits = np.abs(line - values) <= 1.001 * np.minimum(tolerance, most)
        best = np.argmax(hits.sum(axis=1) * (hits & telling).any(axis=1))
        name, hit = names[best], hits[best] & telling
        if not hit.any() or not (hit.sum() >= telling.sum() / 2 if mixed else hits[best, filled].all()):
            return None
        # The cells of a line go together: one that is near the mean once is so throughout.
        places = np.flatnonzero(hit)
        chances = [self._chance(name, place, line[place]) for place in (*places[:10], *places[-10:])]
        # Steady wear at time 600 is the sum of that at 100, 200 and 300, just because the time is.
        growth = self.lines[-1, places] / np.where(line[places] == 0, np.nan, line[places])
        is_steady = name == "sum" and places.size > 1 and np.ptp(growth) < 0.02
        chance = max(chances) if is_steady else min(chances)
        return Match(name, chance * (0.01 if (hit & self.is_flag).any() else 1))  # no flag is 7, or 0.4

    def _chance(self, name: str, place: int, value: float) -> float:
        others = self.lines[:, place][~np.isnan(self.lines[:, place])][-200:]
        step, spread = _common_step(np.append(others, value)), self.spread[place]
        chance = step / spread if spread > step else 1.0
        if name in COPIES:
            return max(chance, _TIE) if len(others) > 3 and (others == value).sum() < 2 else 1
        if name == "sum":  # the more lines, the less often one is as large as all the rest
            terms = np.count_nonzero(others)
            chance = max(chance * 0.5**terms, 0.1 * (terms < 3))
        if len(others) > 2 and _last_digit(np.array(value)) < _last_digit(others).min() / 2:
            chance *= 0.01  # it has more decimals than any of the data
        return chance


def _last_digit(values: Array) -> Array:
    """0.01 for 2.35, and 1 for 1200. Digits past the ninth are rounding."""
    size = np.abs(values)
    scaled = size[..., None] * _POWERS
    is_whole = np.abs(np.rint(scaled) - scaled) <= scaled * 1e-12
    return np.maximum(np.where(is_whole, 1 / _POWERS, 0).max(axis=-1), size * 1e-9)


def _common_step(values: Array) -> float:
    """50 for 150, 200 and 450: round numbers agree by chance the more often."""
    digit = _last_digit(values).min()
    is_round = np.abs(values).max() < 1e8 * digit
    return float(np.gcd.reduce(np.round(values / digit).astype(int)) * digit if is_round else digit)
