"""The cheapest wear policy. The cost has a kink, and often a local minimum, wherever u = 1/(1 − r) is whole."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from wearbook.errors import InputError
from wearbook.models._numerics import Array
from wearbook.models._wear_cycle import Costs, cycle
from wearbook.models._wear_life import Life

_STENCIL = np.array([0, -1, 1, -2, 2, -3, 3]) / 3  # the centre first, so that it wins a tie
# At this share of a replacement, the best schedule has over 1000 inspections a life and costs 0.1% more than free ones.
NEXT_TO_NOTHING = 3e-7


class Policy(NamedTuple):
    """interval inf: run to failure. interval 0: watch without a break, and replace just short of failure."""

    interval: float
    ratio: float
    cost_rate: float


def run_to_failure(life: Life, costs: Costs) -> Policy:
    return Policy(math.inf, 1.0, (costs.replacement_cost + costs.failure_loss) / life.mean)


def best_policy(
    life: Life,
    costs: Costs,
    interval: float | None = None,
    ratio: float | None = None,
    reading_error: float = 0.0,
    *,
    tolerance: float = 1e-6,
) -> Policy:
    """The global minimum over whichever of `interval` and `ratio` is None, or running to failure if that is cheaper.

    With reading error, the search stops when the cost is settled to the relative `tolerance`.
    """
    if interval is not None and ratio is not None:
        return Policy(interval, ratio, float(cycle(life, interval, ratio, reading_error).cost_rate(costs)))
    baseline = run_to_failure(life, costs)
    if costs.failure_loss == 0:
        return baseline
    free = costs.inspection_cost < NEXT_TO_NOTHING * costs.replacement_cost
    if interval is None and ratio is None and free and not reading_error:
        return Policy(0.0, 1.0, costs.replacement_cost / life.mean)
    best = _search(life, costs, interval, ratio)
    if reading_error:
        best = _search_with_error(life, costs, interval, ratio, reading_error, best, tolerance)
    return best if best.cost_rate < baseline.cost_rate * (1 - 1e-7) else baseline


def _search(life: Life, costs: Costs, interval: float | None, ratio: float | None) -> Policy:
    """A grid that holds the kinks, then a closer look at its best points, in the coordinates (ln τ, u)."""

    def cost(log_interval: Array, u: Array) -> Array:
        return cycle(life, np.exp(log_interval), ratio or 1 - 1 / np.maximum(u, 2)).cost_rate(costs)

    logs = np.log([interval]) if interval else _interval_grid(life, costs, ratio)
    if ratio:
        us = np.array([2.0])
    elif interval:
        us = _kink_grid(life.quantile(0.9999) / interval, per_kink=4, every_kink_to=24)
    else:
        us = _kink_grid(0.7 * life.mean / math.exp(logs[0]), per_kink=1, every_kink_to=10)
    grid = cost(logs[:, None], us)
    rows, columns = _valleys(grid)
    points = np.column_stack([logs[rows], us[columns]])
    steps = np.column_stack([_gaps(logs)[rows], _gaps(us)[columns]])
    if not interval and not ratio:
        points = _best_kink(cost, points, steps * [1, 0])
        steps = np.array([[0.02, 0.6]])
    points, values = _polish(cost, points, steps, 3e-7)
    log_interval, u = points[np.argmin(values)]
    if cost(log_interval, round(u)) <= values.min() * (1 + 1e-12):
        u = round(u)
    found = interval or math.exp(log_interval), ratio or 1 - 1 / max(float(u), 2)
    return Policy(*found, float(cycle(life, *found).cost_rate(costs)))


def _best_kink(cost: Callable[..., Array], points: Array, steps: Array) -> Array:
    """Kinks can be compared only once each has its own best interval. Past the first ten, the grid skips some."""
    tried: set[float] = set()
    while True:
        tried |= set(points[:, 1])
        points, values = _polish(cost, points, steps, 1e-3)
        log_interval, u = best = points[np.argmin(values)]
        near = {u + side * math.ceil(u * share) for side in (-1, 1) for share in (1e-9, 0.03, 0.07, 0.15)}
        untried = np.array(sorted(kink for kink in near - tried if 2 <= kink <= 4000))
        if not untried.size:
            return best[None]
        # Neighbouring kinks guard about the same age, u·τ.
        points = np.vstack([best, np.column_stack([log_interval + np.log(u / untried), untried])])
        steps = np.tile([0.05, 0], (len(points), 1))


def _interval_grid(life: Life, costs: Costs, ratio: float | None) -> Array:
    """Logarithms of intervals. Inspections shorter than the lowest cost more than the life that they could save."""
    typical = life.quantile(0.5)
    share = costs.inspection_cost / (costs.replacement_cost + costs.failure_loss)
    lowest = typical * min(max(math.sqrt(share) / 8, 1e-3 if not ratio else 1e-4), 0.02)
    highest = life.quantile(0.999)
    density = min(max(2 / life.spread, 8), 150) if ratio else 4
    ladder = np.linspace(math.log(lowest), math.log(highest), math.ceil(density * math.log(highest / lowest)))
    # Lives that hardly vary make a narrow valley just short of each fraction of the life.
    early = life.quantile(np.array([1e-6, 1e-4, 1e-2, 0.1]))[:, None] / np.arange(1, 4 if life.spread < 0.1 else 2)
    return np.unique(np.append(ladder, np.log(early[early > lowest])))


def _kink_grid(highest: float, per_kink: int, every_kink_to: int) -> Array:
    """u from 2: a lower limit prevents no more failures than r = ½ does, and wastes life."""
    highest = min(max(highest, every_kink_to), 4000)
    sparse = np.geomspace(every_kink_to, highest, 2 + int(2.5 * per_kink * math.log(highest / every_kink_to)))
    return np.unique(np.append(np.arange(2, every_kink_to, 1 / per_kink), sparse.round()))


def _gaps(grid: Array) -> Array:
    gaps = np.diff(grid)
    return np.maximum(np.append(gaps, 0), np.append(0, gaps))


def _valleys(grid: Array) -> tuple[Array, Array]:
    """The lowest few cells that are minima along the interval, or along u if the interval is fixed."""
    fixed_interval = grid.shape[0] == 1
    lines = np.pad(grid.T if fixed_interval else grid, ((1, 1), (0, 0)), constant_values=np.inf)
    dips = (lines[1:-1] <= lines[:-2]) & (lines[1:-1] < lines[2:])
    rows, columns = np.nonzero(dips.T if fixed_interval else dips)
    keep = np.argsort(grid[rows, columns], kind="stable")[: 3 if 1 in grid.shape else 10]
    return rows[keep], columns[keep]


def _polish(cost: Callable[..., Array], points: Array, steps: Array, tolerance: float) -> tuple[Array, Array]:
    """Pattern search from several starts at once. It needs no derivative, so kinks do no harm."""
    axes = [_STENCIL if free else np.zeros(1) for free in steps.any(axis=0)]
    offsets = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    starts = np.arange(len(points))
    for _ in range(60):
        trials = points[:, None] + offsets * steps[:, None]
        values = cost(trials[..., 0], trials[..., 1])
        # Rounding noise must not move a point across a flat valley: the answer would depend on the units.
        best = np.argmax(values <= values.min(axis=1, keepdims=True) * (1 + 1e-14), axis=1)
        points = trials[starts, best]
        steps = steps / np.where(np.abs(offsets[best]).max(axis=1, keepdims=True) < 1, 3, 1)
        if (steps / np.maximum(points * [0, 1], 1)).max() < tolerance:
            break
    return points, values[starts, best]


def _search_with_error(
    life: Life, costs: Costs, interval: float | None, ratio: float | None, error: float, exact: Policy, tolerance: float
) -> Policy:
    """Error rounds the kinks off, so a simplex from the best of a small grid around the error-free policy will do."""

    def policy(point: Array) -> tuple[float, float]:
        return interval or exact.interval * math.exp(point[0]), ratio or float(point[-1])

    def cost(point: Array) -> float:
        return float(cycle(life, *policy(point), error).cost_rate(costs)) / exact.cost_rate

    safer = max(exact.ratio**life.wear_exponent - 2 * error, 0.01) ** (1 / life.wear_exponent)
    ratios = [exact.ratio, safer, 0.3, 0.45, 0.55, 0.64, 0.72, 0.78, 0.84, 0.9, 0.96]
    axes = [[0, -1.2, -0.8, -0.4, 0.4, 0.8]] * (not interval) + [ratios] * (not ratio)
    bounds = [(-5.0, 5.0)] * (not interval) + [(0.01, 1.0)] * (not ratio)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
    # The cost without error is quick, and error never lowers it by much: that rules most of the grid out.
    floors = 0.95 * cycle(life, *np.transpose([policy(point) for point in grid])).cost_rate(costs) / exact.cost_rate
    start, lowest = grid[0], math.inf
    for index in np.argsort(floors, kind="stable"):
        if floors[index] < lowest and (value := cost(grid[index])) < lowest:
            start, lowest = grid[index], value
    for _ in range(3):
        simplex = np.vstack([start, start - np.diag([0.15] * (not interval) + [0.03] * (not ratio))])
        options = {"initial_simplex": simplex, "xatol": math.sqrt(tolerance), "fatol": tolerance}
        found = scipy.optimize.minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
        if found.success:
            return Policy(*policy(found.x), float(found.fun) * exact.cost_rate)
        start = found.x
    raise InputError(
        "the search for the best policy did not settle at this `reading_error`: give `inspection_interval` or "
        "`control_limit`"
    )
