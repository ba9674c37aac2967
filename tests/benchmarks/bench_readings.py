"""A study with readings: as its table grows, and against the first release, which fitted the paper's law alone."""

import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

ROOT, RELEASE = Path(__file__).parents[2], "bd46693"
worlds = runpy.run_path(str(ROOT / "tests" / "worlds.py"))


def used(study, library=ROOT / "lib"):
    """Seconds of processor time and the peak of memory in MB, for `wearbook solve`."""
    settings = os.environ | {"PYTHONPATH": str(library), "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(
        [sys.executable, "-m", "wearbook", "solve", study], env=settings, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def growing(folder, name, units, every):
    worlds["write_readings"](folder / "wear.csv", worlds["WEAR"][name], np.random.default_rng(0), units, every)
    study = {"model": "wear", "readings": "wear.csv", "failure_limit": 1, "initial_value": 0, "horizon": 1}
    (folder / "wear.yaml").write_text(yaml.safe_dump(study | worlds["WEAR_COSTS"]))
    return min(used(folder / "wear.yaml") for _ in range(2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder, fatigue = Path(scratch), ROOT / "data" / "studies" / "fatigue.yaml"
        packed = subprocess.run(["git", "archive", RELEASE, "lib"], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x"], input=packed, cwd=folder, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "lib"], check=True)
        then, now = np.median([[used(fatigue, folder / "lib")[0], used(fatigue)[0]] for _ in range(5)], axis=0)
        print(f"fatigue.yaml: {now:.2f} s, against {then:.2f} s at {RELEASE}: {now / then:.1f}×")
        for name in ("gamma with speeds", "crack"):
            for units, every in ((20, 20), (200, 20), (2000, 20), (20_000, 20), (200, 2)):
                seconds, memory = growing(folder, name, units, every)
                print(f"{name}, {units} units read {260 // every} times: {seconds:.1f} s, {memory:.0f} MB", flush=True)
