"""Simulated plants and awkward tables, with their true costs. Nothing here uses the library."""

from datetime import date, timedelta

import numpy as np
import worlds
from scipy import integrate

START, DAYS = date(2019, 1, 1), 2190
LOG = {"time_unit": "days", "failed_value": "CM", "observed_until": str(START + timedelta(DAYS))}


def written(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return str(path)


def on(day):
    return START + timedelta(int(day))


def age_cost(shape, scale, age, failure_cost=8):
    """For a Weibull, when a planned replacement costs 1. No age is never."""
    age = min(age or np.inf, scale * 40 ** (1 / shape))
    served = integrate.quad(lambda t: np.exp(-((t / scale) ** shape)), 0, age)[0]
    return (failure_cost - (failure_cost - 1) * np.exp(-((age / scale) ** shape))) / served


def replacements(rng, shape=3, scale=400, today=np.inf, units=20, late=1, later=None, latest_start=200):
    """Rows of unit, installation, date and code. Parts fitted in the last third last `late` times as long.

    For parts fitted in the second half, the planned age is `later`.
    """
    rows = []
    for unit in range(units):
        day = first = rng.integers(latest_start)
        while True:
            life = np.ceil(scale * rng.weibull(shape) * (late if day > 2 * DAYS / 3 else 1))
            age = later if later and day > DAYS / 2 else today
            if (day := day + min(life, age)) > DAYS:
                break
            rows.append((f"P-{unit}", on(first), on(day), "CM" if life < age else "PM"))
    return rows


def write_replacements(path, rng, **plant):
    rows = replacements(rng, **plant)
    planned = {"renewed_value": "PM"} if any(row[-1] == "PM" for row in rows) else {}
    return LOG | planned | {"lives": written(path, "unit,installed,date,event", rows)}


def write_repairs(path, rng, shape=2, scale=300, overhaul=np.inf, units=20, spread=0, installed=True, late=1):
    """A unit has size·(age / scale)^shape failures by each age, and the sizes have a mean of 1."""
    rows, span = [], min(overhaul, DAYS)
    for unit, size in enumerate(rng.lognormal(-(spread**2) / 2, spread, units)):
        for start in np.arange(0, DAYS, span):
            days = start + span * rng.random(rng.poisson(size / late * (span / scale) ** shape)) ** (1 / shape)
            days = np.ceil(days[(days > 2 * DAYS / 3) | (rng.random(days.size) < late)])
            jobs = [*((day, "CM") for day in np.sort(days)), *[(start + span, "PM")] * (overhaul < DAYS)]
            rows += [(f"P-{unit}", *[START] * installed, on(day), code) for day, code in jobs if day <= DAYS]
    planned = {"renewed_value": "PM"} if overhaul < DAYS else {}
    return LOG | planned | {"events": written(path, f"unit,{'installed,' * installed}date,event", rows)}


def write_cut_short(path, lives, end):
    return written(path, "time,event", [(f"{min(life, end):.6g}", int(life <= end)) for life in lives])


def weak_share(rng, parts=600):
    """A fifth are weak, and the rest never fail."""
    return np.where(rng.random(parts) < 0.2, 200 * rng.weibull(3, parts), np.inf)


def sized_gamma(rng, parts):
    """Straight, rough wear, times a size for each unit. It is a world for `worlds.Fleet`."""
    return worlds.speeds(rng, parts, 0.15) * worlds.gamma_process(rng, np.tile(worlds.TIMES, (parts, 1)), 64)


def repaired_ages(rng, shape, scale, kept, until, units):
    """Each unit's ages at failure under Kijima's type I model, with NaN after `until`."""
    ages, now = [], np.zeros(units)
    while (now < until).any():
        virtual = kept * now
        now = now - virtual + scale * ((virtual / scale) ** shape + rng.exponential(size=units)) ** (1 / shape)
        ages.append(now)
    return np.where(np.transpose(ages) < until, np.transpose(ages), np.nan)


def imperfect_repairs(rng, shape=2.5, scale=300, kept=0.4, until=1500, units=30):
    """As a table of events."""
    ages = repaired_ages(rng, shape, scale, kept, until, units)
    rows = [(unit, age, int(age < until)) for unit, own in enumerate(ages) for age in (*own[own > 0], until)]
    return dict(zip(("unit", "time", "event"), zip(*rows, strict=True), strict=True))


def overhaul_cost(shape, scale, kept, planned, times, units=20_000):
    """By simulation, at each of these times between overhauls, when a repair costs 1."""
    ages = np.sort(repaired_ages(np.random.default_rng(5), shape, scale, kept, np.max(times), units), axis=None)
    return (planned + np.searchsorted(ages, times) / units) / times


def lives_under_conditions(rng, count, lognormal=False, end=1300):
    """The scale is 1000 for supplier A at a load of 50. B lasts 38% longer, and a unit of load takes 2% off."""
    load, is_b = rng.uniform(30, 70, count).round(1), np.arange(count) % 2
    scatter = rng.lognormal(0, 0.5, count) if lognormal else rng.weibull(2.5, count)
    lives = 1000 * 1.38**is_b * np.exp(-0.02 * (load - 50)) * scatter
    return {
        "time": np.minimum(lives, end),
        "event": 1 * (lives < end),
        "load": load,
        "supplier": np.array(["A", "B"])[is_b],
    }
