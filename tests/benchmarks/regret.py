"""What the advice truly costs, over the best policy's cost, on data whose law is known."""

import argparse
import runpy
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import wearbook

worlds = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "worlds.py")))
TABLE = Path(tempfile.mkdtemp()) / "table.csv"
missed = []


def row(*cells, ok=True):
    missed.extend(cells[:1] * (not ok))
    print(
        "|",
        " | ".join(f"{cell:.1%}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        "MISSED" * (not ok),
        flush=True,
    )


def held(result, true):
    low, high = result.uncertainty.cost_rate
    return low * (1 - 1e-9) <= true <= high * (1 + 1e-9)


def wear(tables):
    row("World", "Paper's law", "Median regret", "Worst of first 8", "Worst", "True over promised", "Interval holds")
    for group in (worlds.WEAR, worlds.OTHER_WEAR):
        covered = []
        for place, (name, world) in enumerate(group.items()):
            fleet, found = worlds.Fleet.of(world), []
            best = fleet.best()
            for seed in range(tables):
                study = {"model": "wear", "failure_limit": 1, "initial_value": 0, "runs": 20_000, **worlds.WEAR_COSTS}
                result = wearbook.solve(
                    study, readings=worlds.write_readings(TABLE, world, np.random.default_rng([1, place, seed]))
                )
                true, paper = (
                    fleet.cost_rates(side.inspection_interval, [side.control_limit])[0]
                    for side in (result.recommended, result.paper)
                )
                found.append(
                    (paper / best - 1, true / best - 1, true / result.recommended.cost_rate - 1, held(result, true))
                )
            papers, regrets, gaps, holds = np.transpose(found)
            covered += list(holds)
            ok = np.median(regrets) <= 0.05 and regrets[:8].max() <= 0.25 and abs(np.median(gaps)) <= 0.15
            ok &= holds.mean() >= 0.75
            row(
                name,
                np.median(papers),
                np.median(regrets),
                regrets[:8].max(),
                regrets.max(),
                np.median(gaps),
                holds.mean(),
                ok=ok,
            )
        row(
            "all of these",
            *[""] * 5,
            np.mean(covered),
            ok=np.mean(covered) >= 0.85,
        )


def lives(tables):
    row("World", "One Weibull", "Median regret", "Worst", "Weibull kept", "Interval holds")
    covered = []
    for place, (name, world) in enumerate((worlds.LIVES | worlds.OTHER_LIVES).items()):
        stock, found = worlds.Stock(world), []
        best = stock.best()
        for seed in range(tables):
            study = {
                "model": "age",
                "lives": worlds.write_lives(TABLE, world, np.random.default_rng([2, place, seed])),
                **worlds.LIFE_COSTS,
            }
            result, plain = (
                wearbook.solve(study),
                wearbook.solve(study, distribution="weibull", resamples=0),
            )
            true, naive = (stock.cost_rate(each.recommended.replace_at) for each in (result, plain))
            found.append((naive / best - 1, true / best - 1, result.fit.distribution == "weibull", held(result, true)))
        naives, regrets, kept, holds = np.transpose(found)
        ok = np.median(regrets) <= (0.01 if name == "Weibull" else 0.03) and regrets.max() <= 0.2
        row(name, np.median(naives), np.median(regrets), regrets.max(), kept.mean(), holds.mean(), ok=ok)
        covered.append(holds.mean())
    row("all of these", *[""] * 4, np.mean(covered), ok=np.mean(covered) >= 0.85 and min(covered) >= 0.75)


def events(tables):
    row("World", "Model", "Simple rate", "Median regret", "Worst", "Simple rate kept")
    ages = 0.01 * np.arange(1, 301)
    repairing = {"model": "age", "policy": "minimal_repair", "preventive_cost": 1, "failure_cost": 0.5}
    checking = {"model": "replacement", "check_interval": 0.01, "new_cost": 1, "repair_cost": 0.5, "damage": 0}
    for place, (name, failures_by) in enumerate(worlds.REPAIRS.items()):
        steps = np.diff(failures_by(ages), prepend=0)
        for study, simple, failures in (
            (repairing, {"distribution": "weibull"}, steps),
            (checking, {"process": "change_point"}, -np.expm1(-steps)),
        ):
            costs, found = (1 + 0.5 * np.cumsum(failures)) / ages, []
            for seed in range(tables):
                table = worlds.write_events(TABLE, failures_by, np.random.default_rng([4, place, seed]))
                results = [wearbook.solve(study, events=table, resamples=0, **keys) for keys in (simple, {})]
                true = [np.interp(each.recommended.replace_at or 3, ages, costs) for each in results]
                found.append((*(np.array(true) / costs.min() - 1), results[1].fit.process != "competing"))
            naives, regrets, kept = np.transpose(found)
            row(name, study["model"], np.median(naives), np.median(regrets), regrets.max(), kept.mean())


def cracks(file, splits):
    rngs = [np.random.default_rng([3, seed]) for seed in range(splits)]
    ours, papers = np.transpose([worlds.crack_regret(file, TABLE, rng, wearbook.solve) for rng in rngs])
    row("Cracks", "Paper's law", "Mean regret", "Worst")
    row(f"{splits} splits", papers.mean(), ours.mean(), ours.max(), ok=ours.mean() <= 0.1)


if __name__ == "__main__":
    parts = {"wear": wear, "lives": lives, "events": events, "cracks": lambda tables: cracks(asked.file, tables)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("file", nargs="?", help="for cracks: Virkler's data as a CSV with unit, time and reading")
    parser.add_argument("--tables", type=int, default=24)
    asked = parser.parse_args()
    parts[asked.part](asked.tables)
    sys.exit(bool(missed))
