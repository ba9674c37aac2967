import math

import numpy as np
import pytest
from scipy import stats

from wearbook.models import inspection as model

USUAL = model.Machine(0.001, 5000, 100, 150, 600, 2, 8)


@pytest.mark.parametrize("seed", range(40))
def test_no_allowed_interval_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    machine = model.Machine(1, *10 ** rng.uniform(-2, 1, 4), *rng.uniform(0, 0.02, 2))
    cap = rng.uniform(0.05, 0.9) if seed % 2 else None
    best = model.best_interval(machine, cap)
    costs = model.cost_rate(machine, np.geomspace(1e-4, -math.log(1 - cap) if cap else 1e7, 20_000))
    assert best.cost_rate <= costs.min() * (1 + 1e-12)
    assert best.cost_rate == pytest.approx(costs.min(), rel=1e-4)


def test_the_cost_agrees_with_a_simulation_of_the_events():
    first, second = np.random.default_rng(0).exponential(1000, (2, 400_000))
    failed = first < 300
    costs = np.where(failed, 5000 + 100 * (300 - first), 150 + 100 * 2 + (second < 300) * (600 + 100 * 8)) / 300
    assert model.cost_rate(USUAL, 300) == pytest.approx(costs.mean(), abs=4 * costs.std() / costs.size**0.5)


def test_the_exact_root_is_a_minimum_of_the_papers_cost_and_the_series_closes_on_it():
    exact = model.exact_interval(USUAL)
    assert np.argmin(model.paper_cost_rate(USUAL, exact * np.array([0.999, 1, 1.001]))) == 1
    errors = [abs(model.series_interval(USUAL, order) - exact) for order in range(2, 8)]
    assert errors == sorted(errors, reverse=True)
    assert errors[0] == pytest.approx(exact - model.maclaurin_interval(USUAL))
    assert errors[-1] < 1e-5


def test_linear_wear_from_zero_has_half_the_critical_value_as_tolerance():
    np.testing.assert_allclose(model.anticipatory_tolerance(np.array([4, 10])), [2, 5])


def test_the_best_interval_for_narrow_lives_comes_just_after_the_failure():
    machine, life = model.Machine(1 / 1000, 500, 10, 50, 0, 0, 0), stats.lognorm(0.01, scale=1000)
    best = model.best_interval_under(machine, life)
    assert best[:2] == pytest.approx((1028, 0.785), rel=1e-3)
    assert best.cost_rate <= model.cost_rate_under(machine, life, np.arange(20, 1200.0)).min()
