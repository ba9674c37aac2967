"""SciPy's newer distribution objects as laws of life."""

import numpy as np
import pytest
from scipy import integrate, stats

import wearbook

WEIBULL = stats.make_distribution(stats.weibull_min)


@pytest.mark.parametrize(
    ("new", "old"),
    [
        (1000 * WEIBULL(c=2.5) + 200, stats.weibull_min(2.5, 200, 1000)),
        (10 * WEIBULL(c=0.7), stats.weibull_min(0.7, scale=10)),
        (stats.Normal(mu=1000, sigma=200), stats.norm(1000, 200)),
        (stats.truncate(stats.Normal(mu=500, sigma=400), lb=0), stats.truncnorm(-1.25, np.inf, 500, 400)),
        (stats.exp(stats.Normal(mu=6, sigma=0.5)), stats.lognorm(0.5, scale=np.exp(6))),
    ],
)
def test_a_law_gives_what_its_frozen_twin_gives(new, old):
    assert wearbook.optimal_age(new, 1, 9) == pytest.approx(wearbook.optimal_age(old, 1, 9), rel=1e-7)
    renewals = [wearbook.renewal_function(life, 4 * old.mean(), 5)[1] for life in (new, old)]
    assert renewals[0] == pytest.approx(renewals[1], rel=1e-6)


def test_arrays_of_parameters_broadcast():
    shapes = np.array([[2.0], [0.9], [3.0]])
    new, old = (wearbook.optimal_age(life, 1, [5, 9], 0.1) for life in (WEIBULL(c=shapes), stats.weibull_min(shapes)))
    assert np.array(new) == pytest.approx(np.array(old), rel=1e-8)


@pytest.mark.parametrize("failure_cost", [9, 200])  # which dip is the lower depends on it
def test_a_mixture_against_a_grid_and_a_simulation(failure_cost):
    life = stats.Mixture([200 * WEIBULL(c=5), 1000 * WEIBULL(c=6)], weights=[0.3, 0.7])
    ages = np.linspace(0, 2000, 200_001)
    costs = (1 + (failure_cost - 1) * life.cdf(ages))[1:] / integrate.cumulative_trapezoid(life.ccdf(ages), ages)
    best = wearbook.optimal_age(life, 1, failure_cost)
    assert best.replace_at == pytest.approx(ages[1:][costs.argmin()], abs=0.01)
    assert best.cost_rate == pytest.approx(costs.min(), rel=1e-7)
    counts = (life.sample((20_000, 25), rng=np.random.default_rng(0)).cumsum(axis=1) < 2000).sum(axis=1)
    assert wearbook.renewal_function(life, 2000)[1][-1] == pytest.approx(counts.mean(), abs=4 * stats.sem(counts))


@pytest.mark.parametrize(
    ("life", "words"),
    [(WEIBULL, "frozen continuous"), (WEIBULL(c=-1), "does not allow"), (stats.Normal(), "a life below 0")],
)
def test_what_is_no_law_of_life_is_refused(life, words):
    with pytest.raises(wearbook.InputError, match=words):
        wearbook.optimal_age(life, 1, 9)
