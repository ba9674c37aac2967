import tracemalloc

import numpy as np
import pytest
from scipy import optimize, stats

import wearbook
from wearbook.models import wear as model

LAWS = ("weibull", "gamma", "lognormal")
STUDY = {"model": "wear", "wear_exponent": 1.5, "speed_cv": 0.3, "replacement_cost": 1, "failure_loss": 8}


def follow_parts(lives, exponent, interval, limit, error, rng):
    """Inspection by inspection, with none of the library's algebra: each part's end, failure and inspections."""
    end, inspections, running = lives.copy(), np.zeros(lives.size), np.arange(lives.size)
    age = interval
    while (running := running[lives[running] > age]).size:
        inspections[running] += 1
        worn = (age / lives[running]) ** exponent + rng.normal(0, error, running.size) >= limit
        end[running[worn]] = age
        running, age = running[~worn], age + interval
    return end, end == lives, inspections


def random_case(seed):
    rng = np.random.default_rng(seed)
    life = model.Life(rng.uniform(1, 2), rng.uniform(0.15, 0.35), LAWS[seed % 3])
    return rng, life, model.Costs(1, 10 ** rng.uniform(0, 1.5), 10 ** rng.uniform(-2.5, -1))


@pytest.mark.parametrize("law", LAWS)
def test_speeds_have_the_stated_mean_and_variation(law):
    life = model.Life(1.5, 0.3, law)
    lives = life.draw(np.random.default_rng(0), 200_000)
    assert (np.mean(lives**-1.5), np.std(lives**-1.5)) == pytest.approx((1, 0.3), abs=0.003)
    assert stats.kstest(lives, life.cdf).pvalue > 0.001


@pytest.mark.parametrize("error", [0, 0.04])
@pytest.mark.parametrize("seed", range(6))
def test_both_simulations_agree_with_the_exact_cost(seed, error):
    rng, life, costs = random_case(seed)
    interval, ratio = rng.uniform(0.1, 0.5), rng.uniform(0.5, 0.95)
    exact = model.cycle(life, interval, ratio, error).cost_rate(costs)
    ours = model.simulate(life, costs, interval, [ratio], 100_000, seed, error)
    lives = life.draw(rng, 100_000)
    end, failed, inspections = follow_parts(lives, life.wear_exponent, interval, ratio**life.wear_exponent, error, rng)
    plain = (1 + costs.failure_loss * failed + costs.inspection_cost * inspections).sum() / end.sum()
    assert (ours.cost_rate[0], plain) == pytest.approx((exact, exact), abs=4 * ours.standard_error[0])
    assert ours.standard_error[0] < 0.01 * exact


def test_the_standard_error_is_the_scatter_between_seeds():
    runs = [model.simulate(model.Life(2, 0.2), model.Costs(1, 4), 0.3, [0.8], 2000, seed) for seed in range(300)]
    assert np.std([run.cost_rate for run in runs]) == pytest.approx(np.mean([r.standard_error for r in runs]), rel=0.15)


def test_memory_does_not_grow_with_runs():
    peaks = []
    for runs in (600_000, 3_000_000):
        tracemalloc.start()
        model.simulate(model.Life(1.5, 0.3), model.Costs(1, 4), 0.3, [0.8], runs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize("seed", range(9))
def test_no_policy_on_a_fine_grid_is_cheaper(seed):
    _, life, costs = random_case(seed)
    intervals = np.geomspace(0.02, 1.5, 120)
    ratios = np.append(np.linspace(0.3, 0.99, 70), 1 - 1 / np.arange(2, 30))
    grid = model.cycle(life, intervals[:, None], ratios).cost_rate(costs) * (1 + 1e-9)
    assert model.best_policy(life, costs).cost_rate <= grid.min()
    assert model.best_policy(life, costs, interval=intervals[60]).cost_rate <= grid[60].min()
    assert model.best_policy(life, costs, ratio=ratios[40]).cost_rate <= grid[:, 40].min()


@pytest.mark.parametrize("seed", range(3))
def test_with_reading_error_no_policy_on_a_grid_is_much_cheaper(seed):
    _, life, costs = random_case(seed)
    grid = model.cycle(life, np.geomspace(0.08, 0.8, 20)[:, None], np.linspace(0.4, 0.95, 20), 0.03).cost_rate(costs)
    assert model.best_policy(life, costs, reading_error=0.03).cost_rate <= grid.min() * 1.001


@pytest.mark.parametrize("error", [0, 0.05])
def test_counts_over_a_horizon_agree_with_simulated_machines(error):
    rng, life = np.random.default_rng(1), model.Life(1.5, 0.3)
    end, failed, _ = follow_parts(life.draw(rng, 40_000 * 10), 1.5, 0.3, 0.8**1.5, error, rng)
    within, failed = np.cumsum(end.reshape(-1, 10), axis=1) <= 2.5, failed.reshape(-1, 10)
    counts = np.array([(within & ~failed).sum(axis=1), (within & failed).sum(axis=1)])
    found = model.expected_counts(life, 0.3, 0.8, 2.5, error)
    assert (abs(found - counts.mean(axis=1)) < 4 * counts.std(axis=1) / 200).all()


@pytest.mark.parametrize(("up", "required", "confidence"), [(0.9, 10, 0.95), (0.99, 1, 0.9), (0.5, 200, 0.999)])
def test_the_fleet_is_the_smallest_that_will_do(up, required, confidence):
    fleet = model.fleet_size(up, required, confidence)
    assert stats.binom.sf(required - 1, fleet, up) >= confidence > stats.binom.sf(required - 1, fleet - 1, up)


def test_a_falling_reading_mirrors_a_rising_one():
    rising = wearbook.solve(STUDY, inspection_cost=0.02).recommended
    falling = wearbook.solve(STUDY, inspection_cost=0.02, initial_value=12, failure_limit=2, speed_mean=10)
    assert falling.recommended.control_limit == pytest.approx(12 - 10 * rising.control_limit)
    assert falling.recommended.cost_rate == pytest.approx(rising.cost_rate)
    assert "or less" in falling.summary


def test_the_papers_method_is_seeded():
    first, again, other = (wearbook.solve(STUDY, inspection_interval=0.2, seed=seed).paper for seed in (1, 1, 2))
    assert first == again != other


def test_the_papers_grid_gets_more_cautious_as_failure_gets_dearer():
    rows = model.paper_grid([0.3], [1.5], [1, 4, 16], [3])
    limits = [row["control_limit"] for row in rows]
    assert limits == sorted(limits, reverse=True)
    assert (limits[-1], rows[-1]["cost_rate"]) == pytest.approx((0.5443311, 1.187157), rel=1e-5)


def test_a_limit_at_failure_costs_what_running_to_failure_does_in_any_unit():
    life = model.Life(1.5, 0.3, scale=1e12)
    assert model.cycle(life, 1e11, 1.0).cost_rate(model.Costs(1, 4)) * life.mean == pytest.approx(5, rel=1e-6)


def test_a_search_that_does_not_settle_is_refused(monkeypatch):
    def hasty(*given, options, search=optimize.minimize, **named):
        return search(*given, options=options | {"maxiter": 1}, **named)

    monkeypatch.setattr(optimize, "minimize", hasty)
    with pytest.raises(ValueError, match="did not converge"):
        model.best_policy(model.Life(1.5, 0.3), model.Costs(1, 4, 0.02), None, None, 0.03)
