"""How often the 90% intervals from a table of lives hold the truth, with about 30 failures."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

import wearbook
from wearbook._studies.questions import QUESTIONS

AGE = {"model": "age", "preventive_cost": 1, "failure_cost": 5}
INSPECTION = {
    "model": "inspection",
    "overhaul_cost": 10,
    "downtime_cost": 100,
    "diagnosis_cost": 0.3,
    "diagnosis_time": 0.001,
    "service_cost": 1,
    "service_time": 0.003,
}
FAILURES = 30


def complete(life, rng):
    ages = life.rvs(FAILURES, rng)
    return ages, ages, 0


def half_censored(life, rng):
    ages, ends = life.rvs((2, 2 * FAILURES), rng)
    return np.minimum(ages, ends), np.where(ages <= ends, ages, np.inf), 0


def stopped_early(life, rng):
    ages, end = life.rvs(5 * FAILURES, rng), life.ppf(0.2)
    return np.minimum(ages, end), np.where(ages <= end, ages, np.inf), 0


def entered_late(life, rng):
    entry = rng.uniform(0, life.median(), FAILURES)
    ages = life.isf(life.sf(entry) * rng.random(FAILURES))
    return ages, ages, entry


def in_intervals(life, rng):
    gap = life.mean() / 4
    lower = life.rvs(FAILURES, rng) // gap * gap
    return lower, lower + gap, 0


# What is true, how the lives were observed, and the study.
CASES = [
    ("Weibull 2.5", complete, AGE),
    ("Weibull 2.5", half_censored, AGE),
    ("Weibull 2.5", stopped_early, AGE),
    ("Weibull 2.5", entered_late, AGE),
    ("Weibull 2.5", in_intervals, AGE),
    ("Weibull 1.5", complete, AGE),
    ("exponential", complete, INSPECTION),
    ("exponential", half_censored, INSPECTION),
    ("lognormal 0.4", half_censored, AGE | {"distribution": "lognormal"}),
    ("Weibull 2.5", half_censored, AGE | {"distribution": "best"}),
]
TRUTHS = {
    "Weibull 2.5": (stats.weibull_min(2.5), {"distribution": "weibull", "shape": 2.5, "scale": 1}),
    "Weibull 1.5": (stats.weibull_min(1.5), {"distribution": "weibull", "shape": 1.5, "scale": 1}),
    "lognormal 0.4": (stats.lognorm(0.4), {"distribution": "lognormal", "shape": 0.4, "scale": 1}),
    "exponential": (stats.expon(), {"failure_rate": 1}),
}


def coverage(law, observe, study, trials, file):
    life, parameters = TRUTHS[law]
    question, rng, held = QUESTIONS[study["model"]], np.random.default_rng(0), []
    true = question.answer_in(wearbook.solve(study | parameters))
    keys = ("replace_at" if study["model"] == "age" else "interval", "cost_rate")
    for trial in range(trials):
        rows = [f"{a},{b if b < np.inf else ''},{c}" for a, b, c in np.broadcast(*observe(life, rng))]
        file.write_text("\n".join(["lower,upper,entry", *rows]))
        result = wearbook.solve(study, lives=str(file), seed=trial)
        # The best decision, and what the advised one truly costs.
        found, truth = result.uncertainty, question.reconsider(true.study, true.law, result.recommended)
        held.append([(found[key][0] or np.inf) <= truth[key] <= (found[key][1] or np.inf) for key in keys])
    return dict(zip(keys, np.mean(held, axis=0), strict=True))


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 200
    with tempfile.TemporaryDirectory() as folder:
        for law, observe, study in CASES:
            shares = coverage(law, observe, study, trials, Path(folder) / "lives.csv")
            case = f"{study['model']}, {law}, {observe.__name__}{', best law' * (study.get('distribution') == 'best')}"
            print(case + ":", ", ".join(f"{key} {share:.1%}" for key, share in shares.items()), flush=True)
