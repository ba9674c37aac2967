"""How often a plan's 90% intervals hold the life that is truly left, and whether its risks come true."""

import runpy
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import wearbook

worlds = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "worlds.py")))
TABLE = Path(tempfile.mkdtemp()) / "table.csv"
LIVES = {"model": "age", "lives": TABLE, "horizon": 200, **worlds.LIFE_COSTS}
WEAR = {"model": "wear", "readings": TABLE, "failure_limit": 1, "initial_value": 0, "horizon": 0.4, "runs": 100}
KINDS = {
    "lives": (LIVES, worlds.LIVES | worlds.OTHER_LIVES, worlds.lives_in_service),
    "wear": (WEAR | worlds.WEAR_COSTS, worlds.WEAR | worlds.OTHER_WEAR, worlds.wear_in_service),
}


def main(tables="30", *kinds):
    print("| World | Units | Interval holds | Mean risk | Did fail |")
    for study, group, write in (KINDS[kind] for kind in kinds or KINDS):
        for place, (name, world) in enumerate(group.items()):
            found = []
            for seed in range(int(tables)):
                left = write(TABLE, world, np.random.default_rng([5, place, seed]))
                found += worlds.judged(wearbook.solve(study), left)
            print(f"| {name} | {len(found)} |", *(f"{share:.1%} |" for share in np.mean(found, axis=0)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
