"""The machine model's speed: costing a plan beside repyability, and solving for 12 and 100 parts."""

import resource
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import surpyval
from repyability import RepairableRBD

import wearbook
from wearbook.models.machine import optimal_plan, plan_cost

sys.path.insert(0, str(Path(__file__).parents[1]))
import machines

WINDOW = 40_000  # long against the lives, so that the start from new hardly matters


def timed(call):
    start = time.process_time()
    return call(), time.process_time() - start


def against(ratio, target, is_met):
    return f"{ratio:.1f}× (target {target}×{'' if is_met else ', MISSED'})"


def costing(name):
    """A simulation's time grows as 1/error², so equal precision compares time × error²."""
    stop_cost, rows, _ = machines.REFERENCE[name]
    plan = optimal_plan(parts := machines.with_lives(rows), stop_cost)
    components = {}
    for at, ((shape, scale, planned, failure), stops, joins) in enumerate(zip(rows, *plan[:2], strict=True)):
        components[at] = {"reliability": surpyval.Weibull.from_params([scale, shape]), "repairability": "instant"}
        components[at] |= {"replace_cost": failure, "group": "machine"}
        if joins < np.inf:
            components[at]["preventive"] = {"interval": min(stops, 1e9), "cost": planned, "opportunity": joins}
    chain = ["in", *components, "out"]
    peer = RepairableRBD(list(pairwise(chain)), components, maintenance_groups={"machine": {"setup_cost": stop_cost}})
    ours, our_time = timed(lambda: plan_cost(parts, stop_cost, *plan[:2], seed=1))
    theirs, their_time = timed(lambda: np.array(peer.cost(WINDOW, mc_samples=500, seed=1).samples) / WINDOW)
    error = theirs.std() / theirs.size**0.5
    assert abs(theirs.mean() / ours.cost_rate - 1) < 0.03
    ratio = their_time * error**2 / (our_time * ours.standard_error**2)
    print(
        f"{name}: {ours.cost_rate:.4f} ± {ours.standard_error:.4f} in {our_time:.3f} s; repyability "
        f"{theirs.mean():.4f} ± {error:.4f} in {their_time:.1f} s: {against(ratio, 20, ratio >= 20)}"
    )


def solving(count):
    stop_cost, rows = machines.random_machine(np.random.default_rng(count), count)
    parts = machines.write_parts(Path(tempfile.mkdtemp()) / "parts.csv", rows)
    return timed(lambda: wearbook.solve({"model": "machine", "stop_cost": stop_cost, "parts": parts}))[1]


if __name__ == "__main__":
    log = Path(__file__).parents[2] / "data" / "studies" / "work-orders.yaml"
    base, twelve, hundred = min(timed(lambda: wearbook.solve(log))[1] for _ in range(2)), solving(12), solving(100)
    print(f"12 parts: {twelve:.2f} s, against work-orders.yaml: {against(twelve / base, 5, twelve <= 5 * base)}")
    print(f"100 parts: {hundred:.2f} s, against 12: {against(hundred / twelve, 20, hundred <= 20 * twelve)}")
    print(f"200 parts: {solving(200):.2f} s; peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    costing("Two parts")
    costing("Eight parts")
