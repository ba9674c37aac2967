import math

import numpy as np
import pytest
from scipy.integrate import quad

from wearbook.models import replacement as model


def random_problem(seed):
    rng = np.random.default_rng(seed)
    rate = model.RisingRate(rng.uniform(0, 0.02), rng.uniform(0, 20), 10 ** rng.uniform(-4, -2), rng.uniform(0.7, 2.5))
    return rate, rng.uniform(0.5, 2), rng.uniform(1, 20), rng.uniform(5, 30), rng.uniform(0, 200)


@pytest.mark.parametrize("seed", range(15))
def test_no_number_of_checks_is_cheaper(seed):
    rate, interval, cost, repair, damage = problem = random_problem(seed)
    failures = [quad(rate, j * interval, (j + 1) * interval, points=[rate.wearout_start])[0] for j in range(300)]
    q = 1 - np.exp(-np.array(failures))
    costs = (cost + np.cumsum(q * (repair + damage * q))) / (interval * np.arange(1, 301))
    best = model.cheapest_replacement(*problem)
    assert best.cost_rate == pytest.approx(costs.min(), rel=1e-7)
    assert best.replace_at == pytest.approx((costs.argmin() + 1) * interval)


@pytest.mark.parametrize("seed", range(15))
def test_break_even_solves_the_papers_equations_as_printed(seed):
    rate, interval, cost, repair, damage = problem = random_problem(seed)
    found = model.break_even(*problem, fleet_size=3)
    rates = rate.base_rate, rate(rate.wearout_start + found.payback_time / 2)
    new, worn = (1 - math.exp(-3 * each * interval) for each in rates)
    assert found.delta_c == pytest.approx(worn * (repair + damage * worn) - new * (repair + damage * new), rel=1e-9)
    assert found.payback_time == pytest.approx(interval * cost / found.delta_c, rel=1e-9)


def test_rare_failures_give_the_square_root_rules():
    problem = model.RisingRate(0, 3000, 1e-9), 1, 8, 1000, 0
    spread = math.sqrt(2 * 8 / (1000 * 1e-9))
    assert model.break_even(*problem).payback_time == pytest.approx(spread, rel=1e-5)
    assert model.cheapest_replacement(*problem).replace_at == pytest.approx(math.hypot(3000, spread), abs=1)


def test_a_table_of_a_linear_rate_gives_the_same_answers():
    law = model.RisingRate(0.01, 10, 0.002)
    table = model.TabulatedRate(0.01, 10, np.array([0.0, 10, 15]), np.array([0.01, 0.01, 0.02]), 0.002)
    for answer in (model.break_even, model.cheapest_replacement):
        assert answer(table, 1, 20, 30, 100) == pytest.approx(answer(law, 1, 20, 30, 100))


def test_a_replacement_dearer_than_all_it_avoids_is_never_made():
    best = model.cheapest_replacement(model.RisingRate(0.1, 1, 10), 1, 1000, 1, 2)
    assert best == (math.inf, 3)


def test_delta_c_broadcasts():
    saved = model.delta_c(0.0, np.log([[2], [4]]), 1, np.array([1, 2]), 0)
    np.testing.assert_allclose(saved, [[0.5, 1], [0.75, 1.5]])


def test_coarse_blocks_give_nearly_the_same_age():
    case = model.RisingRate(0.0015, 520, 3.6e-5), 1e-4, 900, 1100, 6000
    assert model.cheapest_replacement(*case, terms=1024) == pytest.approx(model.cheapest_replacement(*case), rel=0.002)
