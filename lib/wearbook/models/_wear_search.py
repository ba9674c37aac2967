"""The search for the cheapest wear policy.

The cost has a kink, and often a local minimum, wherever u = 1/(1 − r) is a whole number.
"""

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
# An inspection below this share of the replacement cost counts as free. At this share, the best schedule has over
# 1000 inspections per life, and costs 0.1% more than with free inspections.
NEXT_TO_NOTHING = 3e-7


class Policy(NamedTuple):
    """An inspection policy, and its cost.

    Parameters
    ----------
    interval : float
        The time between inspections. inf means run to failure. 0 means monitor continuously.
    ratio, cost_rate : float
        The control limit as a share r of the life (see ``control_limit``), and the cost in money per unit of time.
    """

    interval: float
    ratio: float
    cost_rate: float


def run_to_failure(life: Life, costs: Costs) -> Policy:
    """Return the policy with no inspections, whose cost rate is (C_s + C_пр) / mean life.

    Parameters
    ----------
    life : Life
        The lifetime distribution.
    costs : Costs
        The costs of a replacement and a failure.

    Returns
    -------
    Policy
        Its interval is inf.
    """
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
    """Return the cheapest inspection interval and control limit, and their cost rate.

    Parameters
    ----------
    life : Life
        The lifetime distribution.
    costs : Costs
        The costs of a replacement, a failure and an inspection.
    interval, ratio : float, optional
        A fixed time between inspections, and a fixed control limit as a share r of the life. None is optimised.
    reading_error : float
        The standard deviation of a reading, as a share of the total wear. Above 0, the search is local, not global.
    tolerance : float
        The relative accuracy of the cost at which that local search stops.

    Returns
    -------
    Policy
        It is ``run_to_failure`` if that is cheaper, unless both ``interval`` and ``ratio`` are given.

    Examples
    --------
    >>> from wearbook.models import wear
    >>> best = wear.best_policy(wear.Life(wear_exponent=1.5, speed_cv=0.3), wear.Costs(1, 4, inspection_cost=0.02))
    >>> print(f"{best.interval:.2f} {wear.control_limit(best.ratio, 1.5):.2f}")
    0.17 0.72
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
    """Search a grid that includes the kinks, and refine its best points. The coordinates are (ln τ, u)."""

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
    """Compare kinks, each at its own best interval. The grid skips some after the tenth, so try the neighbours too."""
    tried: set[float] = set()
    while True:
        tried |= set(points[:, 1])
        points, values = _polish(cost, points, steps, 1e-3)
        log_interval, u = best = points[np.argmin(values)]
        near = {u + side * math.ceil(u * share) for side in (-1, 1) for share in (1e-9, 0.03, 0.07, 0.15)}
        untried = np.array(sorted(kink for kink in near - tried if 2 <= kink <= 4000))
        if not untried.size:
            return best[None]
        # Neighbouring kinks prevent failures up to about the same age, u·τ.
        points = np.vstack([best, np.column_stack([log_interval + np.log(u / untried), untried])])
        steps = np.tile([0.05, 0], (len(points), 1))


def _interval_grid(life: Life, costs: Costs, ratio: float | None) -> Array:
    """Logarithms of the intervals to try. Shorter intervals cost more in inspections than they can save in life."""
    typical = life.quantile(0.5)
    share = costs.inspection_cost / (costs.replacement_cost + costs.failure_loss)
    lowest = typical * min(max(math.sqrt(share) / 8, 1e-3 if not ratio else 1e-4), 0.02)
    highest = life.quantile(0.999)
    density = min(max(2 / life.spread, 8), 150) if ratio else 4
    ladder = np.linspace(math.log(lowest), math.log(highest), math.ceil(density * math.log(highest / lowest)))
    # If lives vary little, the cost has narrow minima just below the life, half the life, and so on.
    early = life.quantile(np.array([1e-6, 1e-4, 1e-2, 0.1]))[:, None] / np.arange(1, 4 if life.spread < 0.1 else 2)
    return np.unique(np.append(ladder, np.log(early[early > lowest])))


def _kink_grid(highest: float, per_kink: int, every_kink_to: int) -> Array:
    """The values of u to try. They start at 2, because a limit below r = ½ prevents no more failures."""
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
    """Pattern search from several starting points at once. It needs no derivative, so it works at kinks."""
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
    """Reading error smooths the kinks, so Nelder–Mead is enough. It starts from a grid around the `exact` policy."""

    def policy(point: Array) -> tuple[float, float]:
        return interval or exact.interval * math.exp(point[0]), ratio or float(point[-1])

    def cost(point: Array) -> float:
        return float(cycle(life, *policy(point), error).cost_rate(costs)) / exact.cost_rate

    safer = max(exact.ratio**life.wear_exponent - 2 * error, 0.01) ** (1 / life.wear_exponent)
    ratios = [exact.ratio, safer, 0.3, 0.45, 0.55, 0.64, 0.72, 0.78, 0.84, 0.9, 0.96]
    axes = [[0, -1.2, -0.8, -0.4, 0.4, 0.8]] * (not interval) + [ratios] * (not ratio)
    bounds = [(-5.0, 5.0)] * (not interval) + [(0.01, 1.0)] * (not ratio)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
    # The cost without error is quick to compute, and error never lowers it by much. This excludes most of the grid.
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
        "the search for the best policy did not converge at this `reading_error`: give `inspection_interval` or "
        "`control_limit`"
    )
