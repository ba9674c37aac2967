"""How near the best the machine model's plans are, and whether their costs and intervals are true."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

import wearbook
from wearbook.models.machine import optimal_plan, plan_cost

sys.path.insert(0, str(Path(__file__).parents[1]))
import machines
from regret import missed, row

FOLDER = Path(tempfile.mkdtemp())


def slow_search(parts, stop_cost, stop_interval, rng):
    """Cross-entropy from random starts, over ages as shares of each part's mean life. It shares only the costing."""
    means, best = np.array([life.mean() for life, *_ in parts]), (np.inf,)

    def ages(point):
        replace_at = np.full(means.size, np.inf) if stop_interval else means * np.exp(point[0])
        return replace_at, np.minimum(means * np.exp(point[1]), replace_at)

    def cost(point, **size):
        return plan_cost(parts, stop_cost, *ages(point), stop_interval, seed=rng.integers(10**6), **size).cost_rate

    for _ in range(2):
        centre, spread = rng.normal([[0], [-1]], 0.3, (2, means.size)), np.ones((2, means.size))
        for _ in range(30):
            points = centre + spread * rng.standard_normal((60, *centre.shape))
            elite = points[np.argsort([cost(point, machines=200, stops=40) for point in points])[:15]]
            centre, spread = elite.mean(axis=0), 0.6 * spread + 0.4 * np.sqrt(((elite - centre) ** 2).mean(axis=0))
        best = min(best, (cost(centre), ages(centre)), key=lambda pair: pair[0])
    return best[1]


def plans(count):
    """Both plans are judged by the plain simulation. One random machine in four has scheduled stops."""
    row("Machines", "Worst cost above the reference", "Worst error of the promised cost")
    found = []
    for stop_cost, rows, (_, reference, _) in machines.REFERENCE.values():
        plan = optimal_plan(parts := machines.with_lives(rows), stop_cost)
        true = machines.simulated_cost(parts, stop_cost, *plan[:2], machines=2000)
        found.append((true / reference - 1, abs(plan.cost_rate / true - 1)))
    row("The four reference machines", *(f"{each:.2%}" for each in np.max(found, axis=0)), ok=np.max(found) < 0.01)
    found = []
    for seed in range(count):
        rng = np.random.default_rng([19, seed])
        stop_cost, rows = machines.random_machine(rng, [2, 3, 4, 6, 9][seed % 5])
        parts, interval = machines.with_lives(rows), rng.uniform(100, 500) if seed % 4 == 3 else None
        plan = optimal_plan(parts, stop_cost, interval)
        true, slow = (
            machines.simulated_cost(parts, stop_cost, *ages, interval, machines=2000)
            for ages in (plan[:2], slow_search(parts, stop_cost, interval, rng))
        )
        found.append((true / slow - 1, abs(plan.cost_rate / true - 1)))
    row(f"{count} random machines", *(f"{each:.2%}" for each in np.max(found, axis=0)), ok=np.max(found) < 0.01)
    found = []
    for seed in range(count):
        stop_cost, rows = machines.random_machine(np.random.default_rng([20, seed]), 2 + seed % 2)
        plan = optimal_plan(parts := machines.with_lives(rows), stop_cost)
        found.append(plan.cost_rate / machines.best_of_any_rule(parts, stop_cost) - 1)
    row(f"{count} of two or three parts, against dynamic programming", f"{max(found):.2%}", "", ok=max(found) < 0.02)


def logs(count):
    """Each log has 40 machines and six years. Half run to failure, and half replace parts at 0.8 of their scale."""
    row("Machine", "Median regret", "Worst", "The 90% interval holds")
    for name, (stop_cost, rows, _) in machines.REFERENCE.items():
        rows = [(shape, scale / 2, *costs) for shape, scale, *costs in rows]
        best, found = optimal_plan(parts := machines.with_lives(rows), stop_cost).cost_rate, []
        for seed in range(count):
            study = machines.write_study(
                FOLDER, stop_cost, rows, np.random.default_rng([21, seed]), today=0.8 * (seed % 2)
            )
            result = wearbook.solve(study, resamples=100)
            true = plan_cost(parts, stop_cost, *machines.ages_in(result)).cost_rate
            found.append((true / best - 1, result.uncertainty.cost_rate[0] < true < result.uncertainty.cost_rate[1]))
        regrets, holds = np.transpose(found)
        row(
            name, np.median(regrets), regrets.max(), holds.mean(), ok=np.median(regrets) < 0.03 and holds.mean() >= 0.75
        )


if __name__ == "__main__":
    parts = {each.__name__: each for each in (plans, logs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, default=20)
    asked = parser.parse_args()
    parts[asked.part](asked.count)
    sys.exit(bool(missed))
