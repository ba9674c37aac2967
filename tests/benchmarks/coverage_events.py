"""How often the 90% intervals from events, rates, returns and quotes hold the truth.

Run `python tests/benchmarks/coverage_events.py [TRIALS] [KIND ...]`. Every trial writes a table and solves a study.
"""

import math
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import wearbook
from wearbook._studies.questions import QUESTIONS

FAILURES = 30
AGES = np.linspace(0, 1000, 4001)
REPLACEMENT = {"model": "replacement", "check_interval": 5, "repair_cost": 100, "damage": 100}
WARRANTY = {"model": "warranty", "remedy": "repair", "repair_cost": 16, "beta": 11, "min_reliability": 0.5}
COST_LAW = {"build_cost": 210, "alpha": 1.8}


def truth_of(study, keys=("replace_at", "cost_rate")):
    """For a result: the best decision, and what the advised one truly costs."""
    question = QUESTIONS[study["model"]]
    true = question.answer_in(wearbook.solve(study))
    return lambda result: {key: question.reconsider(true.study, true.law, result.recommended)[key] for key in keys}


def events(rng, ends, cumulative, frailty):
    rows = [("unit", "time", "event")]
    for unit, end in enumerate(ends):
        mean = np.interp(end, AGES, cumulative)
        count = rng.poisson(mean * (rng.gamma(frailty**-2, frailty**2) if frailty else 1))
        rows += [(unit, age, 1) for age in np.interp(rng.uniform(0, mean, count), cumulative, AGES)]
        rows.append((unit, end, 0))
    return rows, {}


def events_case(units, best, start=None, rise=None, shape=None, model="replacement", frailty=0):
    """Units watched to ages from 700 to 1000, with a price that puts the best age near `best`."""
    ends = np.linspace(1000, 700, units)
    if shape:
        base, start, growth, exponent = 0, 0, 1, shape - 1
    else:
        base, growth, exponent = 1, (rise - 1) / (1000 - start), 1
    cumulative = base * AGES + growth * np.maximum(AGES - start, 0) ** (exponent + 1) / (exponent + 1)
    level = FAILURES / np.interp(ends, AGES, cumulative).sum()
    price = 100 * level * growth * (best - start) ** exponent * (best - (best - start) / (exponent + 1))
    if model == "age":
        study = {"model": "age", "policy": "minimal_repair", "preventive_cost": price, "failure_cost": 100}
        law = {"shape": shape, "scale": (shape / level) ** (1 / shape)}
    else:
        study = REPLACEMENT | {"new_cost": price}
        law = {"base_rate": level * base, "wearout_start": start, "rate_growth": level * growth}
        law["rate_exponent"] = exponent
    process = {"process": "power_law"} if shape and model != "age" else {}
    draw = partial(events, ends=ends, cumulative=level * cumulative, frailty=frailty)
    return study | process, truth_of(study | law), draw


def rates_case(points, scatter):
    study, ages = REPLACEMENT | {"new_cost": 200}, np.linspace(0, 1000, points)
    rates = 0.002 + 1e-5 * np.maximum(ages - 400, 0)

    def draw(rng):
        return [("time", "rate"), *zip(ages, rates * rng.gamma(scatter**-2, scatter**2, points), strict=True)], {}

    return study, truth_of(study | {"base_rate": 0.002, "wearout_start": 400, "rate_growth": 1e-5}), draw


def returns_case(shape, term, return_ages):
    """Twelve monthly cohorts of 100. The truth of `claims` is what the same units go on to do."""
    study = WARRANTY | COST_LAW | {"warranty_term": term, "return_ages": return_ages}
    watched = np.arange(1, 13)
    scale = (100 * np.sum(watched**shape) / FAILURES) ** (1 / shape)

    def draw(rng):
        rows, claims = [("cohort", "shipped", "age", "returns")], 0
        for oldest in watched:
            lives = scale * rng.weibull(shape, 100)
            seen = lives[lives <= oldest]
            if return_ages == "exact":
                rows += [*((oldest, 100, age, 1) for age in seen), (oldest, 100, oldest, 0)]
            else:
                rows += [(oldest, 100, age, np.sum(np.ceil(seen) == age)) for age in range(1, oldest + 1)]
            claims += np.sum((lives > oldest) & (lives <= term))
        return rows, {"claims": claims}

    return study, lambda _: {"current_reliability": math.exp(-((term / scale) ** shape))}, draw


def quotes_case(count, scatter):
    reliabilities = np.linspace(0.85, 0.99, count)
    costs = COST_LAW["build_cost"] * reliabilities ** COST_LAW["alpha"]

    def draw(rng):
        return [("reliability", "cost"), *zip(reliabilities, costs * rng.lognormal(0, scatter, count), strict=True)], {}

    return WARRANTY, truth_of(WARRANTY | COST_LAW, ("reliability", "cost")), draw


CASES = {
    "events": {
        "change point, 1 unit": partial(events_case, 1, 750, start=400, rise=7),
        "change point, 10 units": partial(events_case, 10, 750, start=400, rise=7),
        "change point, 40 units": partial(events_case, 40, 750, start=400, rise=7),
        "change point, 20 units that differ by 50%": partial(events_case, 20, 750, start=400, rise=7, frailty=0.5),
        "change point, steep rise": partial(events_case, 15, 500, start=300, rise=15),
        "change point, slight rise": partial(events_case, 15, 900, start=500, rise=3.5),
        "change point, decision beyond the data": partial(events_case, 15, 1300, start=400, rise=7),
        "power law, 1 unit": partial(events_case, 1, 700, shape=2.2),
        "power law, 15 units": partial(events_case, 15, 700, shape=2.2),
        "minimal repair, 3 units": partial(events_case, 3, 700, shape=2.2, model="age"),
        "minimal repair, 40 units": partial(events_case, 40, 700, shape=2.2, model="age"),
    },
    "rates": {
        "20 rates, 20% scatter": partial(rates_case, 20, 0.2),
        "60 rates, 30% scatter": partial(rates_case, 60, 0.3),
    },
    "returns": {
        "intervals, term 12": partial(returns_case, 1.5, 12, "interval"),
        "intervals, term 24, falling rate": partial(returns_case, 0.8, 24, "interval"),
        "exact ages, term 18": partial(returns_case, 2.0, 18, "exact"),
    },
    "quotes": {
        "8 quotes, 3% scatter": partial(quotes_case, 8, 0.03),
        "4 quotes, 2% scatter": partial(quotes_case, 4, 0.02),
    },
}


def trial(kind, study, truth, draw, seed, file):
    """For each key: whether the truth is below its interval, and above. None if the result has no intervals."""
    rows, future = draw(np.random.default_rng([seed, 99]))
    file.write_text("\n".join(",".join(map(str, row)) for row in rows))
    result = wearbook.solve(study, seed=seed, **{kind: file})
    if result.uncertainty is None:
        return None
    found = {}
    for key, value in (truth(result) | future).items():
        bounds = result.fit.claims_interval if key in future else result.uncertainty[key]
        low, high = (math.inf if each is None else each for each in bounds)
        found[key] = (value < low, value > high)
    return found


def main(trials="200", *kinds):
    with tempfile.TemporaryDirectory() as folder:
        for kind in kinds or CASES:
            for name, case in CASES[kind].items():
                run = partial(trial, kind, *case(), file=Path(folder, "table.csv"))
                outcomes = list(filter(None, map(run, range(int(trials)))))
                print(f"{kind}: {name} ({len(outcomes)} trials with intervals)")
                for key in outcomes[0]:
                    below, above = np.mean([each[key] for each in outcomes], axis=0)
                    print(f"  {key}: {1 - below - above:.1%} (truth below {below:.1%}, above {above:.1%})", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
