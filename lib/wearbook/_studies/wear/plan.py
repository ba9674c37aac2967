"""What to do with each part in service, based on its own readings."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._studies.common.plan import Fleet, Plan, shares_of
from wearbook._studies.planning.by_wear import MOST_READINGS, Known, Seen, Wearing
from wearbook._studies.planning.forecast import Jobs, forecast
from wearbook._studies.wear.answer import AnyWear, WearAnswer, paper_law
from wearbook._studies.wear.keys import Wear
from wearbook.models._numerics import Array
from wearbook.models._wear_life import Life
from wearbook.models._wear_process import Process
from wearbook.models._wear_survey import DENSEST

_LAWS = 25


def plan(answer: WearAnswer, resamples: Sequence[AnyWear]) -> Plan | None:
    if not (fit := answer.fit(ReadingsFit)):
        return None
    study, best, start = answer.study, answer.recommended, fit.paths.initial_value
    names, seen = _in_service(fit, study.failure_limit)
    if not names.size:
        return None
    laws, rng = _laws(study, fit, resamples), np.random.default_rng([study.seed, 10])
    # With many parts the fit is nearly certain, so a few draws are enough.
    stride = int(np.clip(names.size / 200, 1, max(len(laws) // 5, 1)))
    laws = laws[stride // 2 :: stride]
    known, draws = [Known(law, seen) for law in laws], math.ceil(np.clip(2e5 / names.size, 200, 1000) / len(laws))
    units, ranks = np.arange(names.size).repeat(draws), np.tile(np.arange(draws), names.size)
    lives = np.hstack(
        [
            law.remaining(own.draw(units, rng), (ranks + rng.random(ranks.size)) / draws).reshape(-1, draws)
            for law, own in zip(laws, known, strict=True)
        ]
    )
    reading = best["control_limit"]
    limit = math.inf if reading is None else (reading - start) / (study.failure_limit - start)
    interval, worn_out = best["inspection_interval"] or 0, seen.wear[:, -1] >= limit
    due_in = np.where(worn_out, 0, np.maximum(interval - (seen.now - seen.time[:, -1]), 0))
    step = interval or best["mean_life"] * (DENSEST if limit < math.inf else 0.05)

    def simulate(index: int, units: Array, rng: np.random.Generator) -> Iterator[Jobs]:
        law, owner, now, wait = laws[index], np.arange(units.size), np.zeros(units.size), due_in[units]
        state, removed = known[index].draw(units, rng), worn_out[units]
        yield Jobs(owner, now, study.replacement_cost * removed, replacements=removed)
        state, wait = law.new(units.size, rng).where(removed, state), np.where(removed, step, wait)
        while now.min() <= (study.horizon or 0):
            state, failure = law.worn(state, wait, rng)
            gauge = np.hypot(law.process.reading_error, law.process.growing_error * state.level)
            error = study.reading_error / fit.whole or gauge * bool(fit.doubt and interval)
            failed, now = failure < np.inf, now + np.minimum(failure, wait)
            removed = ~failed & (state.level + error * rng.standard_normal(units.size) >= limit)
            visited = ~failed & bool(interval)
            cost = study.replacement_cost * (failed | removed) + study.failure_loss * failed
            yield Jobs(owner, now, cost + study.inspection_cost * visited, failed, removed, visited)
            state, wait = law.new(units.size, rng).where(failed | removed, state), np.full(units.size, step)

    rounds = (study.horizon or 0) / min(step, best["mean_life"])
    fleet = Fleet(
        unit=names,
        number=np.ones(names.size),
        age=seen.now,
        action=np.where(worn_out, "replace", "inspect" if limit < math.inf else "leave"),
        due_in=due_in if limit < math.inf else np.full(names.size, np.inf),
        risk=(lives <= study.horizon).mean(axis=1) if study.horizon else np.full(names.size, np.inf),
        remaining_life=np.quantile(lives, shares_of(study.uncertainty_level), axis=1).T,
        reading=start + seen.wear[:, -1] * (study.failure_limit - start),
    )
    return Plan.of(fleet, forecast(study, simulate, len(laws), fleet.number, rounds) if study.horizon else None)


def _in_service(fit: ReadingsFit, failure_limit: float) -> tuple[Array, Seen]:
    """The parts whose last reading is short of failure."""
    unit, time, reading, now = fit.in_place
    wear = (reading - fit.paths.initial_value) / (failure_limit - fit.paths.initial_value)
    last = np.flatnonzero(np.append(unit[1:] != unit[:-1], True))
    counts, serving = np.diff(last, prepend=-1), wear[last] < 1 - 1e-6
    last, counts = last[serving, None], counts[serving, None]
    back = np.arange(min(counts.max(initial=1), MOST_READINGS))[::-1]
    steps = np.where(counts > back.size, np.round(back * (counts - 1) / back.size), back).astype(int)
    places = last - np.minimum(steps, counts - 1)
    return unit[last[:, 0]], Seen(time[places], np.where(steps < counts, wear[places], np.nan), now[last[:, 0]])


def _laws(study: Wear, fit: ReadingsFit, resamples: Sequence[AnyWear]) -> list[Wearing]:
    if fit.doubt:
        belief = fit.doubt.belief
        return [Wearing(process, list(scales)) for process, scales in zip(belief.processes, belief.scales, strict=True)]
    laws, error = [], max(fit.paper.goodness.residual_share, study.reading_error / fit.whole)
    for law in map(paper_law, resamples[:_LAWS]):
        scale = (fit.whole / law.speed_mean) ** (1 / law.wear_exponent)
        life = Life(law.wear_exponent, law.speed_cv, law.speed_law, scale)
        laws.append(Wearing(Process.power(law.wear_exponent, 0, "gamma", error), [life]))
    return laws
