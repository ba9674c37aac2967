"""How often the 90% intervals of `wear_law: power` hold the truth, with 30 simulated units."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import wearbook

KEYS = ("control_limit", "inspection_interval", "cost_rate")
COSTS = {"model": "wear", "failure_limit": 1, "replacement_cost": 1, "failure_loss": 10, "inspection_cost": 0.04}
# The last is the hard case: its best policy is about to jump to another kink.
CASES = (("weibull", 1.5, 0.2), ("gamma", 1.2, 0.2), ("lognormal", 1.0, 0.25), ("weibull", 1.5, 0.3))
UNITS, TIMES, NOISE = 30, np.linspace(0, 1, 11), 0.03


def coverage(law, exponent, cv, trials, folder):
    study = COSTS | {"speed_law": law, "runs": 100}
    truth = wearbook.solve(study, wear_exponent=exponent, speed_cv=cv).recommended
    life, rng, held = wearbook.models.wear.Life(exponent, cv, law), np.random.default_rng(0), []
    for trial in range(trials):
        paths = (TIMES / life.draw(rng, UNITS)[:, None]) ** exponent * rng.lognormal(0, NOISE, (UNITS, TIMES.size))
        rows = [f"{unit},{t},{y}" for unit, path in enumerate(paths) for t, y in zip(TIMES, path, strict=True)]
        (folder / "paths.csv").write_text("\n".join(["unit,time,reading", *rows]))
        found = wearbook.solve(study, wear_law="power", readings=str(folder / "paths.csv"), seed=trial).uncertainty
        held.append([found[key][0] <= truth[key] <= found[key][1] for key in KEYS])
    return np.mean(held, axis=0)


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 400
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            shares = coverage(*case, trials, Path(folder))
            print(case, ", ".join(f"{key} {share:.0%}" for key, share in zip(KEYS, shares, strict=True)), flush=True)
