import numpy as np
import pytest

import wearbook
from wearbook.models import warranty as model


@pytest.mark.parametrize("seed", range(40))
def test_no_allowed_reliability_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    low, high = np.sort(rng.uniform(0.05, 1, 2))
    p = np.linspace(low, high, 5001)
    a, b, alpha, beta, gamma, claim = rng.uniform(0.2, 4, 6)
    repair = model.cheapest_with_repair(a, alpha, b, beta, low, high)
    replace = model.cheapest_with_replacement(a, gamma, claim, low, high)
    assert repair == pytest.approx(p[np.argmin(a * p**alpha + b / p**beta)], abs=2e-4)
    assert replace == pytest.approx(p[np.argmin(a * (2 - p) * p**gamma + claim * (1 - p))], abs=2e-4)


def test_the_published_optimum_is_the_dearest_reliability():
    gamma, p = np.array([0.2, 0.5, 0.9]), np.linspace(0.001, 1, 10_000)[:, None]
    costs = model.replace_total(p, 1, gamma)
    np.testing.assert_allclose(p[costs.argmax(axis=0), 0], model.replace_stationary_point(gamma), atol=1e-4)
    np.testing.assert_allclose(costs.max(axis=0), model.replace_stationary_cost(1, gamma), rtol=1e-7)


def test_the_papers_own_term_conversion():
    study = {"model": "warranty", "remedy": "replace", "build_cost": 1, "gamma": 2, "min_reliability": 0.9}
    best = wearbook.solve(study, warranty_term=2, other_terms=[3]).recommended
    assert (best.reliability, best.at_bound) == (0.9, "min_reliability")
    assert best.other_terms[0].reliability == pytest.approx(0.8538, abs=5e-5)
    assert best.failure_rate == pytest.approx(0.05268, abs=5e-6)
