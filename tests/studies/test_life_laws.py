"""Lives and events that one Weibull does not fit, a known shape, and inspection of parts that age."""

import numpy as np
import pytest
import worlds
from scipy import integrate, stats

import wearbook

AGE = {"model": "age", **worlds.LIFE_COSTS}
INSPECTION = {"model": "inspection", "overhaul_cost": 500, "downtime_cost": 50, "diagnosis_cost": 40}
INSPECTION |= {"service_cost": 30, "diagnosis_time": 0.1, "service_time": 0.5}
KEYS = {
    "a weak share": {"distribution": "mixture", "shape": 4, "scale": 1000}
    | {"second_shape": 0.8, "second_scale": 80, "second_share": 0.15},
    "a failure-free time": {"distribution": "weibull3", "shape": 1.3, "scale": 400, "threshold": 600},
    "random failures and wear-out": {"distribution": "competing", "shape": 6, "scale": 1000}
    | {"second_shape": 1, "second_scale": 2500},
}


@pytest.fixture
def lives(tmp_path):
    return lambda world, seed=0, units=150: worlds.write_lives(
        tmp_path / "lives.csv", world, np.random.default_rng(seed), units
    )


@pytest.mark.parametrize("name", KEYS)
def test_a_law_given_by_its_parameters_has_the_best_age_of_its_lives(name):
    best, stock = wearbook.solve(AGE | KEYS[name]).recommended, worlds.Stock(worlds.LIVES[name])
    assert best.mean_life == pytest.approx(stock.lives.mean(), rel=0.002)
    assert (best.cost_rate, stock.cost_rate(best.replace_at)) == pytest.approx([stock.best()] * 2, rel=0.005)


@pytest.mark.parametrize("name", KEYS)
def test_many_lives_give_the_parameters_back(name):
    fit = wearbook.fit_lives(
        worlds.LIVES[name](np.random.default_rng(0), 20_000), distribution=KEYS[name]["distribution"]
    )
    true = {key: value for key, value in KEYS[name].items() if key != "distribution"}
    found = {"shape": fit.shape, "scale": fit.scale, **fit.others}
    assert found == pytest.approx(true, rel=0.08)
    age = wearbook.optimal_age(fit.distribution, 1, 8).replace_at
    assert age == pytest.approx(wearbook.solve(AGE | KEYS[name] | found).recommended.replace_at, rel=1e-4)


@pytest.mark.parametrize("name", worlds.LIVES)
def test_the_advice_is_near_the_best_age(lives, name):
    """A small guard; tests/benchmarks/regret.py measures it."""
    stock = worlds.Stock(worlds.LIVES[name])
    results = [wearbook.solve(AGE, lives=lives(worlds.LIVES[name], seed), resamples=0) for seed in range(3)]
    assert np.median([stock.cost_rate(each.recommended.replace_at) for each in results]) < 1.03 * stock.best()
    if name in KEYS:
        assert results[-1].fit.distribution == KEYS[name]["distribution"]
        assert wearbook.solve(results[-1].inputs).recommended == results[-1].recommended


def test_lives_that_fit_a_weibull_keep_it(lives):
    file = lives(worlds.LIVES["Weibull"])
    chosen, named = wearbook.solve(AGE, lives=file), wearbook.solve(AGE, lives=file, distribution="weibull")
    rivals = {"b10_interval": None}  # only the intervals allow for other distributions
    assert (chosen.fit | rivals, chosen.recommended) == (named.fit | rivals, named.recommended)
    assert np.ptp(chosen.uncertainty.cost_rate) > np.ptp(named.uncertainty.cost_rate)


def test_the_cost_interval_is_for_the_advised_age(tmp_path):
    """With the shape known, the hazard's level has a gamma law, so the interval's ends have a closed form."""
    (tmp_path / "lives.csv").write_text("time,event\n900,1\n1200,0\n1500,0")
    result = wearbook.solve(AGE, lives=str(tmp_path / "lives.csv"), shape=2, resamples=2000)
    assert (result.fit.shape, result.fit.scale) == pytest.approx((2, 2121.32))
    age, ends = result.recommended.replace_at, []
    for level in stats.gamma.ppf([0.05, 0.95], 1.5) / (900**2 + 1200**2 + 1500**2):
        served = integrate.quad(lambda t, level=level: np.exp(-level * t**2), 0, age)[0]
        ends.append((8 - 7 * np.exp(-level * age**2)) / served)
    assert result.uncertainty.cost_rate == pytest.approx(ends, rel=0.02)


def test_no_failure_and_a_known_shape_give_a_bound(tmp_path):
    (tmp_path / "lives.csv").write_text("time,event\n900,0\n1200,0\n1500,0")
    result = wearbook.report(AGE, tmp_path / "out", lives=str(tmp_path / "lives.csv"), shape=3)
    assert result.fit.scale == pytest.approx((900**3 + 1200**3 + 1500**3) ** (1 / 3))
    assert any("only a lower bound" in warning for warning in result.warnings)
    with pytest.raises(wearbook.InputError, match="give `shape`"):
        wearbook.solve(AGE, lives=str(tmp_path / "lives.csv"))


def test_a_shape_that_the_lives_contradict_is_named(lives):
    warnings = wearbook.solve(AGE, lives=lives(worlds.LIVES["Weibull"]), shape=5, resamples=0).warnings
    assert any("contradict the `shape`" in warning for warning in warnings)


def inspected(lives, ages):
    """The cost rate, and the share of the intervals that end in a failure."""
    passed = np.searchsorted(ages, lives)
    paid = 500 + (30 + 50 * 0.5) * (passed > 0) + (40 + 50 * 0.1) * passed + 50 * (ages[passed] - lives)
    return paid.sum() / ages[passed].sum(), 1 / (passed + 1).mean()


@pytest.mark.parametrize("cap", [None, 0.02])
def test_inspection_of_parts_that_age_costs_what_a_simulation_does(lives, cap):
    result = wearbook.solve(INSPECTION, lives=lives(worlds.weibull(3, 1000)), max_failure_probability=cap)
    best, simulated = (
        result.recommended,
        worlds.weibull(result.fit.shape, result.fit.scale)(np.random.default_rng(1), 400_000),
    )
    steps = np.arange(1, 2000)
    assert inspected(simulated, best.interval * steps) == pytest.approx(
        (best.cost_rate, best.failure_probability), rel=0.003
    )
    assert inspected(simulated, 1.2 * best.interval * steps)[1] > cap if cap else not best.capped
    assert inspected(simulated, 0.8 * best.interval * steps)[0] > best.cost_rate
    gaps = np.diff(ages := np.array(best.schedule.ages), prepend=0)
    assert (np.diff(gaps) < 0).all()
    cost, chance = inspected(simulated, np.append(ages, ages[-1] + gaps[-1] * steps))
    assert cost == pytest.approx(best.schedule.cost_rate, rel=0.003) and cost < best.cost_rate
    assert best.schedule.saving_fraction == pytest.approx(1 - cost / best.cost_rate, abs=0.003)
    assert chance < 1.003 * (cap or 1)


def test_inspection_keeps_a_constant_rate_that_fits_or_is_named(lives):
    file = lives(worlds.weibull(1, 1000))
    result = wearbook.solve(INSPECTION, lives=file, resamples=0)
    assert result.recommended == wearbook.solve(INSPECTION, failure_rate=result.fit.failure_rate).recommended
    named = wearbook.solve(INSPECTION, lives=lives(worlds.weibull(3, 1000)), distribution="exponential", resamples=0)
    assert "schedule" not in named.recommended


@pytest.mark.parametrize(
    "study",
    [
        {"model": "age", "policy": "minimal_repair", "preventive_cost": 1, "failure_cost": 0.5},
        {"model": "replacement", "check_interval": 0.002, "new_cost": 1, "repair_cost": 0.5, "damage": 0},
    ],
)
def test_events_from_a_bathtub_get_its_best_age(tmp_path, study):
    failures_by, ages = worlds.REPAIRS["bathtub"], np.linspace(0.1, 2, 500)
    file = worlds.write_events(tmp_path / "events.csv", failures_by, np.random.default_rng(0))
    result = wearbook.solve(study, events=file, resamples=100)
    age, (low, high) = result.recommended.replace_at, result.uncertainty.cost_rate
    assert low < (1 + 0.5 * failures_by(age)) / age < min(high, 1.01 * ((1 + 0.5 * failures_by(ages)) / ages).min())
    assert wearbook.solve(result.inputs).recommended == result.recommended
