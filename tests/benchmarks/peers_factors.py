"""Factors beside lifelines, and imperfect repair beside surpyval. Wrong answers stop the run.

lifelines needs an older pandas than the one that is pinned, so this has its own environment: see docs/speed.md.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter
from surpyval import Weibull
from surpyval.recurrent import GeneralizedRenewal

import wearbook
from wearbook._evidence.lives.columns import LIVES
from wearbook._evidence.lives.factors import fit_factors
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source

sys.path.insert(0, str(Path(__file__).parents[1]))
import plants

AGE = {"model": "age", "preventive_cost": 4, "failure_cost": 9, "resamples": 0}


def timed(call):
    times = []
    for _ in range(7):
        start = time.process_time()
        answer = call()
        times.append(time.process_time() - start)
    return answer, min(times)


rng = np.random.default_rng(0)
table = plants.lives_under_conditions(rng, 100_000) | {"speed": rng.normal(1500, 100, 100_000).round()}
study = AGE | {"lives": table, "factors": ["load", "speed", "supplier"], "distribution": "weibull"}
checked = Checked.of(Source.of(study, {}))
read = checked.read(LIVES, checked.study.lives)
ours, our_time = timed(lambda: fit_factors(read, "weibull", {}).statistics)
frame = pd.DataFrame(table | {"supplier": 1 * (table["supplier"] == "B")})
theirs, their_time = timed(lambda: WeibullAFTFitter().fit(frame, "time", "event").params_["lambda_"])
assert np.allclose(list(ours["effects"].values()), theirs[["load", "speed", "supplier"]], rtol=1e-3, atol=1e-7)
print(f"Three factors, 100 000 rows: {our_time:.3f} s; lifelines {their_time:.2f} s")
print(f"  {their_time / our_time:.0f}× (target 10×)")
print(f"  the whole study, with the reading of its table: {timed(lambda: wearbook.solve(study))[1]:.2f} s")

for kept in (0.1, 0.4, 0.8):
    events = plants.imperfect_repairs(rng, kept=kept)
    fit = wearbook.solve(AGE, policy="imperfect_repair", events=events).fit
    columns = np.array([events["time"], events["unit"], 1 - np.array(events["event"])])
    peer = GeneralizedRenewal.fit(*columns, dist=Weibull, kijima="i")
    print(f"q = {kept}: ours {fit.age_kept:.4f}, surpyval's {peer.q:.4f}")
    assert np.allclose([fit.age_kept, fit.scale, fit.shape], [min(peer.q, 1), *peer.model.params], rtol=2e-3)
