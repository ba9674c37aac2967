"""Whether the intervals on B10, reliability, effects and q hold their level; and the overhaul time's regret."""

import sys
from pathlib import Path

import numpy as np
from scipy import stats

import wearbook

sys.path.insert(0, str(Path(__file__).parents[1]))
import plants
from regret import missed, row

TABLES = int(sys.argv[1]) if len(sys.argv) > 1 else 400
AGE = {"model": "age", "preventive_cost": 1, "failure_cost": 8, "reliability_at": [600], "resamples": 400}


def holds(interval, true):
    return interval[0] <= true <= interval[1]


def lives():
    row("40 lives, about a third censored", "B10", "Reliability", "Effect of load", "Effect of supplier")
    for name, life in {
        "Weibull": stats.weibull_min(2.5, scale=1000),
        "Lognormal": stats.lognorm(0.5, scale=1000),
    }.items():
        for has_factors in (False, True):
            found = []
            for rng in (np.random.default_rng([20, seed]) for seed in range(TABLES)):
                study = AGE | ({"distribution": "lognormal"} if name == "Lognormal" else {})
                if has_factors:
                    study |= {"factors": ["load", "supplier"], "conditions": {"load": 50, "supplier": "A"}}
                    table = plants.lives_under_conditions(rng, 40, name == "Lognormal")
                else:
                    table = {"time": np.minimum(ages := life.rvs(40, rng), 1100), "event": 1 * (ages < 1100)}
                fit = wearbook.solve(study, lives=table).fit
                effects = map(holds, fit.get("effect_intervals", {}).values(), (-0.02, np.log(1.38)))
                found.append(
                    [holds(fit.b10_interval, life.ppf(0.1)), holds(fit.reliability[0].interval, life.sf(600)), *effects]
                )
            shares = np.mean(found, axis=0)
            row(name + ", with two factors" * has_factors, *shares, ok=bool(np.all(np.abs(shares - 0.9) <= 0.05)))


def repairs():
    row("True q", "Median estimate", "Its interval holds", "Median regret", "Worst", "Regret with the true values")
    study = {"model": "age", "policy": "imperfect_repair", "preventive_cost": 4, "failure_cost": 1, "resamples": 0}
    times = np.linspace(20, 9000, 900)
    for kept in (0.05, 0.3, 0.6, 0.9):
        costs, found = plants.overhaul_cost(2.5, 300, kept, 4, times := times[times < 1500 / kept**0.6]), []
        for rng in (np.random.default_rng([21, seed]) for seed in range(TABLES // 2)):
            result = wearbook.solve(study, events=plants.imperfect_repairs(rng, kept=kept))
            cost = np.interp(result.recommended.replace_at or np.inf, times, costs)
            found.append((result.fit.age_kept, holds(result.fit.age_kept_interval, kept), cost / costs.min() - 1))
        estimates, held, regrets = np.transpose(found)
        known = wearbook.solve(study, shape=2.5, scale=300, age_kept=kept).recommended.replace_at
        exact = np.interp(known, times, costs) / costs.min() - 1
        row(
            str(kept),
            f"{np.median(estimates):.2f}",
            held.mean(),
            np.median(regrets),
            regrets.max(),
            exact,
            ok=exact < 0.01,
        )


if __name__ == "__main__":
    repairs()
    lives()
    sys.exit(bool(missed))
