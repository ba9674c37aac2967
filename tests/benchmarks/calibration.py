"""Whether the stated chances are true, and whether awkward tables get sound advice."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

import wearbook

sys.path.insert(0, str(Path(__file__).parents[1]))
import plants
import worlds
from regret import held, missed, row

TABLE = Path(tempfile.mkdtemp()) / "table.csv"
AGE = {"model": "age", **worlds.LIFE_COSTS}
REPAIR = {"model": "age", "policy": "minimal_repair", "preventive_cost": 10, "failure_cost": 1}


def rngs(part, tables):
    return (np.random.default_rng([part, seed]) for seed in range(tables))


def today(tables):
    """Shapes run from 0.9 to 4.5, and today's age from a quarter of the scale to all of it. Half state that age."""
    found = []
    for rng in rngs(5, tables):
        shape, age, units = 0.9 * 5 ** rng.random(), int(100 * 4 ** rng.random()), rng.integers(4, 30)
        stated = {"current_replace_at": age} if rng.random() < 0.5 else {}
        log = plants.write_replacements(TABLE, rng, shape=shape, today=age, units=units)
        try:
            result = wearbook.solve(AGE | log | stated, resamples=200)
        except wearbook.InputError:  # too few failures to fit
            continue
        if result.current.probability_better is not None:
            gain = 1 - plants.age_cost(shape, 400, result.recommended.replace_at) / plants.age_cost(shape, 400, age)
            found.append((result.current.probability_better, gain, result.current.verdict == "change"))
    chance, gain, changes = np.transpose(found)
    row("Stated chance", "Plants", "Mean stated", "The advice was better")
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 0.95), (0.95, 1.01)):
        these = (low <= chance) & (chance < high)
        stated, true = chance[these].mean(), (gain[these] > 0).mean()
        ok = abs(stated - true) < 0.03 + 2 * np.sqrt(stated * (1 - stated) / these.sum())
        row(f"{low:.0%} to {min(high, 1):.0%}", these.sum(), stated, true, ok=ok)
    row("Told to change", int(changes.sum()), chance[changes > 0].mean(), (gain[changes > 0] > 0).mean())


def backtest(tables):
    row("Plant", "Logs", "Passes")
    cases = {
        "Steady, run to failure": (AGE, plants.write_replacements, {}),
        "Steady, with planned jobs": (AGE, plants.write_replacements, {"today": 350}),
        "Steady, no ageing": (AGE, plants.write_replacements, {"shape": 1}),
        "Steady, repaired": (REPAIR, plants.write_repairs, {"overhaul": 500}),
        "Lives halved, run to failure": (AGE, plants.write_replacements, {"late": 0.5}),
        "Lives halved, with planned jobs": (AGE, plants.write_replacements, {"today": 350, "late": 0.5}),
        "Lives halved, no ageing": (AGE, plants.write_replacements, {"shape": 1, "late": 0.5}),
        "Lives halved, no ageing, 60 units": (AGE, plants.write_replacements, {"shape": 1, "late": 0.5, "units": 60}),
        "Rate doubled, repaired": (REPAIR, plants.write_repairs, {"overhaul": 500, "late": 0.5}),
    }
    for name, (study, write, plant) in cases.items():
        results = [wearbook.solve(study | write(TABLE, rng, **plant), resamples=0) for rng in rngs(6, tables)]
        passes = np.mean([result.backtest.passed for result in results])
        row(name, len(results), passes, ok=passes <= 0.1 if "late" in plant else 0.84 <= passes <= 0.97)


def awkward(tables):
    row("Table", "Measure", "Result")
    errors = []
    for rng in rngs(7, tables):
        lives = np.ceil(rng.exponential(6, 120))
        result = wearbook.solve(AGE, lives=plants.write_cut_short(TABLE, lives, np.inf), resamples=0)
        errors.append(abs(result.recommended.mean_life / 6 - 1))
    row("Constant rate, in whole months", "Median error of the mean life", np.median(errors), ok=max(errors) < 0.35)
    studies = (AGE | {"lives": plants.write_cut_short(TABLE, plants.weak_share(rng), 500)} for rng in rngs(8, tables))
    named = np.mean([bool(wearbook.solve(each, resamples=0).recommended.replace_at) for each in studies])
    row("A fifth are weak, and the rest never fail", "An age is named", named, ok=named <= 0.1)
    for name, shape in (("Units differ, and none ages", 1), ("Units differ, and all age", 2)):
        fleet = {"shape": shape, "scale": 1000, "units": 60, "spread": 1.2, "installed": False}
        results = (wearbook.solve(REPAIR | plants.write_repairs(TABLE, rng, **fleet)) for rng in rngs(9, tables))
        named = np.mean([bool(each.recommended.replace_at) for each in results])
        row(f"{name}; no dates of installation", "An age is named", named, ok=abs(named - (shape > 1)) <= 0.2)


def more_wear(tables):
    """Straight wear with a size for each unit, read to 60% of the limit."""
    row("Units", "Median regret", "Worst", "A bend is found", "Two kinds are found", "Interval holds")
    world = plants.sized_gamma, 0.002
    fleet, study = worlds.Fleet.of(world), {"model": "wear", "failure_limit": 1, "runs": 100, **worlds.WEAR_COSTS}
    for units in (25, 100, 400):
        found = []
        for rng in rngs(10, tables):
            result = wearbook.solve(study, readings=worlds.write_readings(TABLE, world, rng, units, 10, 0.6))
            true = fleet.cost_rates(result.recommended.inspection_interval, [result.recommended.control_limit])[0]
            found.append((true, result.fit.bends, "two kinds" in str(result.warnings), held(result, true)))
        costs, *shares = np.transpose(found)
        regrets = costs / fleet.best() - 1
        row(units, np.median(regrets), regrets.max(), *np.mean(shares, axis=1), ok=np.median(regrets) < 0.03)


if __name__ == "__main__":
    parts = {each.__name__: each for each in (today, backtest, awkward, more_wear)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--tables", type=int, default=100)
    asked = parser.parse_args()
    parts[asked.part](asked.tables)
    sys.exit(bool(missed))
