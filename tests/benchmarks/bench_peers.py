"""`optimal_age`, `fit_lives` and `renewal_function` beside relife and surpyval. Wrong answers stop the run."""

import time
import warnings

import numpy as np
import surpyval
from relife.lifetime_models import Weibull
from relife.policies import AgeReplacementPolicy
from relife.stochastic_processes import RenewalProcess
from scipy import special, stats

import wearbook

SHAPE, SCALE = 2.5, 1000.0
LIFE, PEER_LIFE = stats.weibull_min(SHAPE, scale=SCALE), Weibull(shape=SHAPE, rate=1 / SCALE)
RENEWALS_IN_TEN_LIVES = 9.5915522737  # from the power series in 160 digits


def side_by_side(work, peer, target, ours, theirs):
    """The least processor time of each, taken in turns so that both meet the same load. Gives both answers."""
    answers, least = [None, None], [np.inf, np.inf]
    for _ in range(5):
        for side, call in [(0, ours)] * 5 + [(1, theirs)]:
            start = time.process_time()
            with warnings.catch_warnings(action="ignore" if side else "error"):
                answers[side] = call()
            least[side] = min(least[side], time.process_time() - start)
    ratio = least[1] / least[0]
    verdict = f"{ratio:.1f}× (target {target}×{'' if ratio >= target else ', MISSED'})"
    print(f"{work}: {1000 * least[0]:.1f} ms, {peer} {1000 * least[1]:.0f} ms: {verdict}")
    return answers


def ages_by_bisection(failure_costs):
    low, high = np.zeros(failure_costs.size), np.full(failure_costs.size, 3 * SCALE)
    for _ in range(60):
        age = (low + high) / 2
        service = LIFE.mean() * special.gammainc(1 / SHAPE, (age / SCALE) ** SHAPE)
        late = LIFE.pdf(age) / LIFE.sf(age) * service - LIFE.cdf(age) > 1 / (failure_costs - 1)
        low, high = np.where(late, low, age), np.where(late, age, high)
    return age


def optimal_age():
    costs = np.random.default_rng(0).uniform(2, 20, 10_000)
    ours, theirs = side_by_side(
        "optimal_age, 10 000 assets",
        "relife",
        30,
        lambda: wearbook.optimal_age(LIFE, 1, costs).replace_at,
        lambda: AgeReplacementPolicy(PEER_LIFE).compute_optimal_ar(cf=costs, cp=np.ones(costs.size)),
    )
    our_error, their_error = (np.abs(np.ravel(ages) / ages_by_bisection(costs) - 1) for ages in (ours, theirs))
    print(f"  worst relative error {our_error.max():.0e}; relife is over 1e-4 out for {np.sum(~(their_error < 1e-4))}")
    assert our_error.max() < 1e-8
    assert np.nanmedian(their_error) < 1e-4


def fit_lives():
    rng = np.random.default_rng(0)
    lives, ends = SCALE * rng.weibull(SHAPE, 100_000), rng.uniform(0, 2 * SCALE, 100_000)
    ages, failed = np.minimum(lives, ends), (lives <= ends).astype(int)
    ours, theirs = side_by_side(
        "fit_lives, 100 000 right-censored rows",
        "surpyval",
        8,
        lambda: wearbook.fit_lives(ages, failed),
        lambda: surpyval.Weibull.fit(ages, 1 - failed),
    )
    gap = np.abs(np.array([ours.scale, ours.shape]) / theirs.params - 1).max()
    print(f"  the fits differ by {gap:.0e}")
    assert gap < 1e-4


def renewal_function():
    horizon = 10 * LIFE.mean()
    ours, theirs = side_by_side(
        "renewal_function, 10 000 points",
        "relife",
        15,
        lambda: wearbook.renewal_function(LIFE, horizon, 10_000)[1],
        lambda: np.ravel(RenewalProcess(PEER_LIFE).renewal_function(horizon, 10_000)[1]),
    )
    our_error, their_error = (abs(values[-1] - RENEWALS_IN_TEN_LIVES) for values in (ours, theirs))
    print(f"  error at ten mean lives {our_error:.0e}; relife's {their_error:.0e}")
    assert our_error <= their_error
    assert np.abs(ours - theirs).max() < 1e-4


if __name__ == "__main__":
    optimal_age()
    fit_lives()
    renewal_function()
