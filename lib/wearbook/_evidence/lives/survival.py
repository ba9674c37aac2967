"""Nonparametric survival: Turnbull's estimate, which equals Kaplan–Meier when the ages are exact."""

from typing import NamedTuple

import numpy as np

from wearbook._evidence.lives.likelihood import Lives
from wearbook._tables.cells import Array
from wearbook.models._laws import NamedLaw

_EXACT_START, _END, _OPEN_START = range(3)  # the order of bounds at one age
_MOST_ROUNDS, _MOST_WORK = 3000, 1e8


class Steps(NamedTuple):
    """Survival falls from `before` to `after` somewhere from `start` to `end`."""

    start: Array
    end: Array
    before: Array
    after: Array


@np.errstate(all="ignore")
def survival_steps(lives: Lives, law: NamedLaw) -> Steps:
    """Where no unit is at risk, as before the first entry, the fitted distribution supplies the survival."""
    if not lives.failures:
        return Steps(*np.array([[lives.oldest], [lives.oldest], [1], [1]]))
    start, end, first, after_last, entered = _cells(lives)
    hazard = _hazards(lives, first, after_last, entered, end.size)
    falls = hazard > 1e-9 / lives.count.sum()
    start, end, hazard = start[falls], end[falls], hazard[falls]
    emptied = hazard > 1 - 1e-6
    run = np.cumsum(emptied) - emptied
    run_starts = np.flatnonzero(np.diff(run, prepend=-1))
    entries = np.append(np.sort(lives.entry), np.inf)
    anchors = entries[np.searchsorted(entries, np.append(0, end[run_starts[1:] - 1]))]
    lost = np.append(0, np.cumsum(-np.log1p(-hazard * ~emptied)))[:-1]
    before = np.exp(lost[run_starts][run] - lost - law.cumulative_hazard(anchors)[run])
    return Steps(start, end, before, before * (1 - hazard))


def _cells(lives: Lives) -> tuple[Array, ...]:
    """Turnbull's intervals: failures can lie only between a lower bound and the next upper bound or entry.

    Returns their starts and ends. Then, for each row: its first interval, the one after its last, and its entry's.
    """
    ages = np.concatenate([lives.lower, lives.upper, lives.entry])
    kinds = np.append(np.where(lives.exact, _EXACT_START, _OPEN_START), np.full(2 * lives.lower.size, _END))
    order = np.lexsort((kinds, ages))
    is_end = kinds[order] == _END
    closes = np.append(False, is_end[1:] & ~is_end[:-1])
    cells_so_far = np.empty(ages.size, int)
    cells_so_far[order] = np.cumsum(closes)
    return ages[order][np.roll(closes, -1)], ages[order][closes], *np.split(cells_so_far, 3)


def _hazards(lives: Lives, first: Array, after_last: Array, entered: Array, cells: int) -> Array:
    """EM: share each failure among its cells by the current estimate, then divide failures by units at risk."""

    def tally(places: Array, weights: Array) -> Array:
        return np.bincount(places, weights, cells + 1)[:cells]

    watched = np.cumsum(tally(entered, lives.count) - tally(first, lives.count * ~lives.failed))
    sure = lives.failed & (after_last == first + 1)
    known = tally(first, lives.count * sure)
    first, after_last, count = (column[lives.failed & ~sure] for column in (first, after_last, lives.count))
    hazard = 1 / np.arange(cells + 1, 1, -1)
    for _ in range(int(np.clip(_MOST_WORK / (cells + count.size), 100, _MOST_ROUNDS))):
        survival = np.append(1, np.cumprod(1 - np.minimum(hazard, 1 - 1e-7)))
        weights = count / np.maximum(survival[first] - survival[after_last], 1e-300)
        # Summed from the young end, so that the vast weights of rare old ages do not swamp the rest.
        failures = known - np.diff(survival) * np.cumsum(tally(first, weights) - tally(after_last, weights))
        at_risk = watched - (np.cumsum(failures) - failures)
        previous, hazard = hazard, np.where(at_risk > 1e-9, np.clip(failures / at_risk, 0, 1), 0)
        if np.abs(hazard - previous).sum() < 1e-7:
            break
    return hazard
