"""The exact wear cost against plain simulation, and `wearbook solve` against importing what it needs."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from wearbook.models import wear

LIFE, COSTS, PARTS = wear.Life(1.5, 0.3), wear.Costs(1, 4, 0.02), 100_000
INTERVALS, RATIOS = np.linspace(0.05, 1, 20), np.linspace(0.3, 0.99, 50) ** (1 / 1.5)


def timed(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def simulated():
    """The same parts serve every point, which favours the simulation."""
    lives, rates = LIFE.draw(np.random.default_rng(0), PARTS), np.empty((INTERVALS.size, RATIOS.size))
    for i, j in np.ndindex(rates.shape):
        due = np.ceil(lives * (RATIOS[j] / INTERVALS[i]))
        failures = np.count_nonzero(lives <= due * INTERVALS[i])
        cost = PARTS + COSTS.failure_loss * failures + COSTS.inspection_cost * (due.sum() - failures)
        rates[i, j] = cost / np.minimum(lives, due * INTERVALS[i]).sum()
    return rates


def command_times(*commands):
    """The median seconds of each, taken in turns so that all meet the same load."""

    def once(arguments):
        return timed(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), 1)[0]

    return np.median([[once(arguments) for arguments in commands] for _ in range(5)], axis=0)


if __name__ == "__main__":
    ours, exact = timed(lambda: wear.cycle(LIFE, INTERVALS[:, None], RATIOS).cost_rate(COSTS), 5)
    theirs, rough = timed(simulated, 2)
    np.testing.assert_allclose(rough, exact, rtol=0.02)
    print(f"Wear cost, 50 limits × 20 intervals: {ours * 1e3:.1f} ms, simulation {theirs:.2f} s: {theirs / ours:.0f}×")

    print("wearbook solve, against twice the import of NumPy and scipy.optimize plus a second:")
    for study in sorted((Path(__file__).parents[2] / "data" / "studies").glob("*.yaml")):
        if "readings:" in study.read_text("utf-8"):
            continue  # bench_readings.py has those
        imports, ours = command_times(["-c", "import numpy, scipy.optimize"], ["-m", "wearbook", "solve", study])
        print(f"  {study.name}: {ours:.2f} s of {2 * imports + 1:.2f} s{', MISSED' * int(ours > 2 * imports + 1)}")
