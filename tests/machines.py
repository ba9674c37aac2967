"""Machines whose parts share a stop, and plain ways to cost a plan. Nothing here uses the library."""

import numpy as np
import plants
from scipy import stats

# A stop's cost; each part's Weibull shape and scale, preventive cost and failure cost; and three costs: each part by
# itself, the best two ages a part (from a cross-entropy search, good to about 0.3%), and the best of any rule.
REFERENCE = {
    "Two parts": (300, [(3, 1000, 100, 1500), (2.5, 1500, 150, 2000)], (2.211, 1.715, 1.714)),
    "Three parts": (500, [(3, 800, 80, 2000), (2.2, 1400, 200, 3000), (4, 2200, 400, 2500)], (4.869, 3.553, 3.54)),
    "One never ages": (400, [(1, 900, 100, 500), (3.5, 1200, 120, 2500), (2.5, 2000, 150, 1500)], (3.016, 2.401, 2.40)),
    "Eight parts": (
        800,
        [
            *[(3, 900, 60, 2500), (2.5, 1300, 120, 3000), (4, 1700, 300, 4000), (2, 2500, 90, 1500)],
            *[(3.5, 3200, 700, 6000), (1, 4000, 200, 900), (2.8, 5000, 1200, 9000), (1.6, 7000, 250, 2000)],
        ],
        (10.67, 6.571, None),
    ),
}


def random_machine(rng, parts):
    """Stops from far cheaper to far dearer than a part; lives up to 15 times apart; one part in 7 never ages."""
    shapes = np.where(rng.random(parts) < 1 / 7, rng.choice([0.8, 1], parts), 1.4 * 5 ** rng.random(parts))
    shapes[0] = max(shapes[0], 1.4)
    planned = 50 * 10 ** rng.random(parts)
    rows = zip(shapes, 500 * 15 ** rng.random(parts), planned, planned * 1.5 * 20 ** rng.random(parts), strict=True)
    return 20 * 300 ** rng.random(), [tuple(map(float, row)) for row in rows]


def with_lives(rows):
    return [(stats.weibull_min(shape, scale=scale), *costs) for shape, scale, *costs in rows]


def simulated_cost(parts, stop_cost, replace_at, join_from, stop_interval=None, machines=400, stops=1500):
    """Every job is paid for as it happens, from new. The first third of the stops is not counted."""
    rng, (lives, planned, failure) = np.random.default_rng(99), zip(*parts, strict=True)
    pools = np.array([life.ppf((np.arange(50_000) + 0.5) / 50_000) for life in lives])

    def new_lives():
        return pools[np.arange(len(parts)), rng.integers(50_000, size=(machines, len(parts)))]

    fitted, fails, now, spent = np.zeros((machines, len(parts))), new_lives(), np.zeros(machines), 0
    for stop in range(stops):
        if stop == stops // 3:
            spent, start = 0, now.sum()
        due = (
            (np.floor(now / stop_interval + 1e-9) + 1) * stop_interval
            if stop_interval
            else (fitted + replace_at).min(1)
        )
        now = np.minimum(due, fails.min(axis=1))
        failed = fails == now[:, None]
        early = ~failed & (now[:, None] - fitted >= np.minimum(join_from, replace_at) * (1 - 1e-9))
        paid = failed.any(axis=1).sum() if stop_interval else machines
        spent += stop_cost * paid + failed.sum(axis=0) @ failure + early.sum(axis=0) @ planned
        fitted = np.where(failed | early, now[:, None], fitted)
        fails = np.where(failed | early, now[:, None] + new_lives(), fails)
    return spent / (now.sum() - start)


def best_of_any_rule(parts, stop_cost, cells=None):
    """Relative value iteration on two grids of ages, extrapolated to a step of 0. Its stops fall between steps."""
    spans = [_oldest(life, planned + stop_cost, failure + stop_cost) for life, planned, failure in parts]
    # A part with a constant failure rate needs no grid of ages.
    aged = [span for span in spans if span]
    step = min(np.prod(aged) ** (1 / len(aged)) / (cells or {1: 600, 2: 200, 3: 60}[len(aged)]), min(aged) / 30)
    coarse, fine = (_value_iteration(parts, stop_cost, spans, each) for each in (2 * step, step))
    return 2 * fine - coarse


def _oldest(life, planned, failure):
    """Well beyond the best age of the part by itself. Older parts keep the failure rate of that age."""
    ages = np.linspace(0, life.ppf(0.999), 2000)[1:]
    best = ages[np.argmin((planned * life.sf(ages) + failure * life.cdf(ages)) / np.cumsum(life.sf(ages)))]
    return 0 if np.isclose(life.logsf(ages[-1]), 1999 * life.logsf(ages[0])) else min(1.4 * best, ages[-1])


def _value_iteration(parts, stop_cost, spans, step):
    chances = [
        -np.expm1(np.diff(life.logsf(step * np.arange(span // step + 3))))
        for (life, *_), span in zip(parts, spans, strict=True)
    ]
    value = np.zeros([each.size for each in chances])
    for _ in range(100_000):
        stopped = value
        for axis, (_, planned, _) in enumerate(parts):
            stopped = np.minimum(stopped, planned + stopped.take([0], axis))
        # `any_case` supposes a stop after the step; `unfailed` corrects that where no part fails.
        any_case, unfailed = stop_cost + stopped, np.minimum(value - stop_cost - stopped, 0)
        for axis, ((_, _, failure), chance) in enumerate(zip(parts, chances, strict=True)):
            older, chance = (
                np.minimum(np.arange(chance.size) + 1, chance.size - 1),
                chance.reshape(-1, *[1] * (value.ndim - 1 - axis)),
            )
            any_case = (1 - chance) * any_case.take(older, axis) + chance * (failure + any_case.take([0], axis))
            unfailed = (1 - chance) * unfailed.take(older, axis)
        gain = any_case + unfailed - value
        if np.ptp(gain) < 1e-3 * gain.mean():
            return (gain.max() + gain.min()) / 2 / step
        value = value + 0.8 * (gain - gain.flat[0])
    raise AssertionError("no convergence")


def write_parts(path, rows, names=None):
    names = names or [f"part {at}" for at in range(len(rows))]
    lines = [(name, *row) for name, row in zip(names, rows, strict=True)]
    return plants.written(path, "part,shape,scale,preventive_cost,failure_cost", lines)


def write_study(folder, stop_cost, rows, rng, today=0, units=40):
    """A log of parts that are replaced one by one: at failure, or at the share `today` of their scale."""
    jobs = []
    for at, (shape, scale, *_) in enumerate(rows):
        own = plants.replacements(rng, shape, scale, round(today * scale) or np.inf, units, latest_start=1)
        jobs += [(unit, installed, day, f"part {at}", code) for unit, installed, day, code in own]
    lives = plants.written(
        folder / "log.csv", "unit,installed,date,component,event", sorted(jobs, key=lambda job: job[2])
    )
    parts = write_parts(folder / "parts.csv", [("", "", *row[2:]) for row in rows])
    keys = {"model": "machine", "stop_cost": stop_cost, "parts": parts, "lives": lives}
    return plants.LOG | keys | ({"renewed_value": "PM"} if today else {})


def ages_in(result):
    parts = result.recommended.parts
    return [
        np.array([np.inf if each[key] is None else each[key] for each in parts]) for key in ("replace_at", "join_from")
    ]
