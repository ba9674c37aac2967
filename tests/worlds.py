"""Simulated parts whose true law is known, and what a policy truly costs on them. Nothing here uses the library."""

import numpy as np

# Wear fails at 1. A path is simulated on a fine grid of times; a table reads it every 0.08 until 1.3.
WEAR_COSTS = {"replacement_cost": 1, "failure_loss": 10, "inspection_cost": 0.02}
STEP = 0.005
TIMES = STEP * np.arange(801)


def speeds(rng, parts, spread):
    return rng.lognormal(0, spread, (parts, 1))


def gamma_process(rng, mean, shape):
    return np.cumsum(rng.gamma(shape * np.diff(mean, prepend=0), 1 / shape), axis=1)


def brownian(rng, parts):
    return np.cumsum(rng.standard_normal((parts, TIMES.size)) * np.sqrt(np.diff(TIMES, prepend=0)), axis=1)


def crack(u):
    return 0.25 * (1 / np.maximum(1 - 0.8 * u, 0.05) - 1)


def tool(u):
    return 0.25 * (1 - np.exp(-12 * u)) + 0.35 * u + 0.4 * u**6


def knee(rng, n):
    at = rng.normal(0.7, 0.1, (n, 1))
    return speeds(rng, n, 0.15) * (0.5 * TIMES + 1.7 * np.maximum(TIMES - at, 0))


def shocks(rng, n):
    hits = (rng.random((n, TIMES.size)) < 6 * STEP * (TIMES > 0)) * rng.exponential(0.07, (n, TIMES.size))
    return 0.6 * TIMES + np.cumsum(hits, axis=1)


def inverse_gaussian(rng, n):
    mean = np.diff(TIMES**1.5)
    return np.column_stack([np.zeros(n), np.cumsum(rng.wald(mean, 30 * mean**2, (n, mean.size)), axis=1)])


# A name -> paths for that many parts, and the gauge's error.
WEAR = {
    "power": (lambda rng, n: speeds(rng, n, 0.3) * TIMES**1.3, 0.002),
    "rough gauge": (lambda rng, n: speeds(rng, n, 0.3) * TIMES**1.3, 0.04),
    "gamma": (lambda rng, n: gamma_process(rng, np.tile(TIMES, (n, 1)), 16), 0.002),
    "gamma with speeds": (lambda rng, n: gamma_process(rng, speeds(rng, n, 0.25) * TIMES, 60), 0.005),
    "crack": (lambda rng, n: crack(speeds(rng, n, 0.2) * TIMES), 0.005),
    "tool": (lambda rng, n: tool(speeds(rng, n, 0.2) * TIMES), 0.01),
    "Wiener": (lambda rng, n: TIMES + 0.15 * brownian(rng, n), 0.002),
}
# These are outside the family of laws that is fitted, or at its edge.
OTHER_WEAR = {
    "Weibull speeds": (lambda rng, n: rng.weibull(4, (n, 1)) * 1.1 * TIMES**1.5, 0.01),
    "square root": (lambda rng, n: np.sqrt(speeds(rng, n, 0.3) * TIMES), 0.01),
    "exponential": (lambda rng, n: speeds(rng, n, 0.3) * np.expm1(3 * TIMES) / np.expm1(3), 0.01),
    "knee at a random age": (knee, 0.01),
    "a few soft parts": (lambda rng, n: speeds(rng, n, 0.12) * 2.5 ** (rng.random((n, 1)) < 0.12) * TIMES, 0.01),
    "shocks": (shocks, 0.005),
    "inverse Gaussian": (inverse_gaussian, 0.005),
    "rough crack": (lambda rng, n: crack(gamma_process(rng, speeds(rng, n, 0.1) * TIMES, 200)), 0.005),
}


def write_readings(path, world, rng, units=20, every=16, until=1.3):
    paths, error = world
    rows = ["unit,time,reading"]
    for unit, wear in enumerate(paths(rng, units)):
        for index in range(every, int(until / STEP) + 1, every):
            reading = wear[index] + rng.normal(0, error)
            rows.append(f"u{unit},{TIMES[index]:.4f},{reading:.6f}")
            if reading >= 1:
                break
    path.write_text("\n".join(rows))
    return str(path)


class Fleet:
    """Wear paths on a grid of times, on which policies are replayed."""

    def __init__(self, times, wear, error, rng, costs=WEAR_COSTS):
        self.times, self.wear, self.costs = times, wear.astype(np.float32), costs
        self.errors = (error * rng.standard_normal(wear.shape)).astype(np.float32)
        after = np.where((wear >= 1).any(axis=1), np.argmax(wear >= 1, axis=1), times.size - 1)
        low, high = (wear[np.arange(len(wear)), column] for column in (after - 1, after))
        self.lives = times[after] - np.clip((high - 1) / np.maximum(high - low, 1e-12), 0, 1) * (times[1] - times[0])

    @classmethod
    def of(cls, world, parts=20_000, **options):
        rng = np.random.default_rng(12345)
        return cls(TIMES, world[0](rng, parts), world[1], rng, **options)

    def cost_rates(self, interval, limits):
        replacement, loss, inspection = self.costs.values()
        if interval is None:
            return np.array([(replacement + loss) / self.lives.mean()])
        ages = np.arange(interval, self.times[-1], interval)[: self.times.size]
        column, share = np.divmod(ages / self.times[1], 1)
        column = column.astype(int)
        readings = self.wear[:, column] * (1 - share) + self.wear[:, column + 1] * share + self.errors[:, : ages.size]
        highest, rates = np.maximum.accumulate(readings, axis=1), []
        for limit in limits:
            due = (highest < limit).sum(axis=1) + 1
            failed = (self.lives <= due * interval) | (due > ages.size)
            ends = np.minimum(self.lives, due * interval)
            visits = np.where(failed, np.ceil(ends / interval) - 1, due)
            rates.append((replacement + loss * failed + inspection * visits).sum() / ends.sum())
        return np.array(rates)

    def best(self, intervals=None):
        limits = np.linspace(0.2, 0.99, 80)
        intervals = np.geomspace(0.04, 0.6, 40) if intervals is None else intervals
        return min(self.cost_rates(interval, limits).min() for interval in intervals)


def weibull(shape, scale):
    return lambda rng, n: scale * rng.weibull(shape, n)


# A name -> the lives of that many parts. A planned replacement costs 1, and a failure 8.
LIVES = {
    "Weibull": weibull(2.5, 1000),
    "lognormal": lambda rng, n: rng.lognormal(np.log(1000), 0.4, n),
    "a weak share": lambda rng, n: np.where(rng.random(n) < 0.15, weibull(0.8, 80)(rng, n), weibull(4, 1000)(rng, n)),
    "a failure-free time": lambda rng, n: 600 + weibull(1.3, 400)(rng, n),
    "random failures and wear-out": lambda rng, n: np.minimum(weibull(1, 2500)(rng, n), weibull(6, 1000)(rng, n)),
}
OTHER_LIVES = {
    "bathtub": lambda rng, n: np.minimum(weibull(0.5, 20_000)(rng, n), weibull(5, 1100)(rng, n)),
    "two makes": lambda rng, n: np.where(rng.random(n) < 0.35, weibull(5, 500)(rng, n), weibull(5, 1400)(rng, n)),
    "log-logistic": lambda rng, n: 1000 * np.exp(rng.logistic(0, 0.2, n)),
    "inverse Gaussian": lambda rng, n: rng.wald(1000, 5000, n),
    "uniform": lambda rng, n: rng.uniform(400, 1600, n),
}
LIFE_COSTS = {"preventive_cost": 1, "failure_cost": 8}


def write_lives(path, world, rng, units=150):
    lives, ends = world(rng, units), rng.uniform(300, 3000, units)
    rows = [f"{min(life, end):.4f},{int(life <= end)}" for life, end in zip(lives, ends, strict=True)]
    path.write_text("\n".join(["time,event", *rows]))
    return str(path)


class Stock:
    """A million lives, on which ages of replacement are tried."""

    def __init__(self, world):
        self.lives = np.sort(world(np.random.default_rng(12345), 1_000_000))
        self.served = np.append(0, np.cumsum(self.lives))

    def cost_rate(self, age):
        age = self.lives[-1] if age is None else age
        failed = np.searchsorted(self.lives, age, side="right")
        planned = self.lives.size - failed
        return (planned + LIFE_COSTS["failure_cost"] * failed) / (self.served[failed] + age * planned)

    def best(self):
        return self.cost_rate(self.lives[::50]).min()


# A name -> the failures of one repaired unit by each age, up to 2. A replacement costs 1, and a repair 0.5.
REPAIRS = {
    "flat, then rising": lambda t: t + 6 * np.maximum(t - 0.8, 0) ** 2,
    "power law": lambda t: 2 * t**2.5,
    "a late, steep rise": lambda t: t + (t / 1.3) ** 8,
    "exponential rise": lambda t: 0.25 * np.expm1(2 * t),
    "bathtub": lambda t: 2 * t**0.4 + (t / 1.2) ** 5,
}


def write_events(path, failures_by, rng, units=30):
    ages, rows = np.linspace(0, 1, 20_001) ** 3 * 2, ["unit,time,event"]
    for unit, end in enumerate(rng.uniform(1, 2, units)):
        expected = failures_by(end)
        times = np.interp(np.sort(rng.uniform(0, expected, rng.poisson(expected))), failures_by(ages), ages)
        rows += [*(f"u{unit},{time:.8g},1" for time in times), f"u{unit},{end:.8g},0"]
    path.write_text("\n".join(rows))
    return str(path)


def crack_regret(file, table, rng, solve):
    """Virkler's specimens grow from 9 mm and fail at 30. Fit to 20, and replay on the other 48.

    Gives the regret of the advice, and of the paper's method.
    """
    rows, times = np.loadtxt(file, delimiter=",", skiprows=1), np.arange(0, 320.0, 0.5)
    units = rng.permutation(np.unique(rows[:, 0]))
    np.savetxt(table, rows[np.isin(rows[:, 0], units[:20])], "%g", ",", header="unit,time,reading", comments="")
    study = {"model": "wear", "readings": str(table), "initial_value": 9, "failure_limit": 30, "resamples": 0}
    result, paths = solve(study | WEAR_COSTS), []
    for unit in units[20:]:
        ages, logs = np.append(0, rows[rows[:, 0] == unit, 1]), np.log(np.append(9, rows[rows[:, 0] == unit, 2]))
        onward = (logs[-1] - logs[-2]) / (ages[-1] - ages[-2]) * np.maximum(times - ages[-1], 0)
        paths.append((np.exp(np.interp(times, ages, logs) + onward) - 9) / 21)
    fleet, sides = Fleet(times, np.array(paths), 0, rng), (result.recommended, result.paper)
    best = fleet.best(np.geomspace(8, 220, 120))
    ours, paper = (fleet.cost_rates(side.inspection_interval, [(side.control_limit - 9) / 21])[0] for side in sides)
    return ours / best - 1, paper / best - 1


def lives_in_service(path, world, rng, units=150):
    """Writes a table, and gives the life that each survivor truly has left."""
    lives, ends = world(rng, units), rng.uniform(300, 3000, units)
    rows = [
        f"u{unit},{min(life, end):.4f},{int(life <= end)}"
        for unit, (life, end) in enumerate(zip(lives, ends, strict=True))
    ]
    path.write_text("\n".join(["unit,time,event", *rows]))
    return {f"u{unit}": left for unit, left in enumerate(lives - ends) if left > 0}


def wear_in_service(path, world, rng, units=20, young=10):
    """The same for readings: besides the units that are read until 1.3, some are only part of the way."""
    paths, error = world
    fleet, rows, left = Fleet(TIMES, paths(rng, units + young), error, rng), ["unit,time,reading"], {}
    for unit, last in enumerate([*[256] * units, *16 * rng.integers(2, 12, young)]):
        for index in range(16, last + 1, 16):
            reading = fleet.wear[unit, index] + fleet.errors[unit, index]
            rows.append(f"u{unit},{TIMES[index]:.4f},{reading:.6f}")
            if reading >= 1:
                break
        if TIMES[index] < fleet.lives[unit] and reading < 1:
            left[f"u{unit}"] = fleet.lives[unit] - TIMES[index]
    path.write_text("\n".join(rows))
    return left


def judged(result, left):
    """For each unit: whether its interval holds its life; its risk; and whether it did fail within the horizon."""
    units = [unit for unit in result.plan.units if unit.unit in left] if result.plan else []
    spans = [(*unit.remaining_life_interval, left[unit.unit], unit.risk) for unit in units]
    return [(low <= life <= (high or np.inf), risk, life <= result.inputs.horizon) for low, high, life, risk in spans]
