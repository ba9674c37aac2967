import math
from functools import partial

import numpy as np
import pytest
from scipy import special, stats
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

from wearbook import InputError, optimal_age
from wearbook.models.age import cost_curve, optimal_block, optimal_minimal_repair, run_to_failure_cost_rate

WEIBULL = stats.weibull_min(2.5, scale=1000)
LIVES = {
    "weibull": stats.weibull_min(3, scale=2),
    "lognormal": stats.lognorm(0.4, scale=2),
    "gamma": stats.gamma(4, scale=0.5),
    "gompertz": stats.gompertz(0.05, scale=0.7),
    "shifted": stats.weibull_min(2, loc=1),
    "log-logistic": stats.fisk(5, scale=2),
}


def integral(function, end):
    return quad(function, 0, end, epsabs=0, epsrel=1e-11, limit=200)[0]


def age_cost(life, age, planned, failure, rate):
    failures = integral(lambda t: np.exp(-rate * t) * life.pdf(t), age)
    service = integral(lambda t: np.exp(-rate * t) * life.sf(t), age)
    return (planned * np.exp(-rate * age) * life.sf(age) + failure * failures) / service


def lowest(cost, near):
    found = minimize_scalar(cost, bounds=(near / 1.5, near * 1.5), method="bounded", options={"xatol": 1e-7 * near})
    return found.x, found.fun


def test_the_reliability_packages_example():
    best = optimal_age(WEIBULL, 1, 5)
    assert best == pytest.approx((493.047, 0.00346204), rel=1e-6)
    assert type(best.replace_at) is type(best.cost_rate) is float


def test_the_discounted_example_of_relifes_readme():
    life = stats.gompertz(0.00390781, scale=1 / 0.07579546)
    assert optimal_age(life, 10, [900, 500, 100], 0.04).replace_at == pytest.approx(
        [20.9186, 25.5494, 41.6086], abs=5e-5
    )


def test_jardine_and_tsangs_uniform_life():
    life = stats.uniform(0, 40_000)
    assert optimal_age(life, 100, 200).replace_at == pytest.approx(29282.03, abs=0.005)
    costs = np.interp([1e4, 2e4, 3e4, 4e4], *cost_curve("age", life, 100, 200, 0, 40_000))
    assert costs == pytest.approx([0.0143, 0.01, 0.0093, 0.01], abs=5e-5)


@pytest.mark.parametrize("rate", [0, 1e-12])
def test_an_asset_without_an_optimum_does_not_spoil_the_others(rate):
    life = stats.weibull_min(2.5, scale=50)
    best = optimal_age(life, 1, [5, 1, 0.5, 0], rate)
    assert best.replace_at == pytest.approx([24.652, math.inf, math.inf, math.inf], abs=5e-4)
    assert best.cost_rate[1:] == pytest.approx(np.array([1, 0.5, 0]) / life.mean())


@pytest.mark.parametrize("rate", [0, 1e-15], ids=["closed form", "general search"])
def test_every_one_of_ten_thousand_assets_is_right(rate):
    rng = np.random.default_rng(0)
    shape, scale, failure = rng.uniform(1.4, 6, 10_000), rng.uniform(1, 100, 10_000), rng.uniform(2, 20, 10_000)
    ages = optimal_age(stats.weibull_min(shape, scale=scale), 1, failure, rate).replace_at

    def slope(age):
        z = (age / scale) ** shape
        service = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, z)
        return shape * z / age * service + np.expm1(-z) - 1 / (failure - 1)

    assert (slope(ages * (1 - 1e-8)) < 0).all()
    assert (slope(ages * (1 + 1e-8)) > 0).all()


@pytest.mark.parametrize("name", LIVES)
@pytest.mark.parametrize("rate", [0, 0.3])
def test_any_law_agrees_with_minimising_the_integrals(name, rate):
    best = optimal_age(LIVES[name], 1, 6, rate)
    age, cost = lowest(lambda age: age_cost(LIVES[name], age, 1, 6, rate), best.replace_at)
    assert best.replace_at == pytest.approx(age, rel=1e-5)
    assert best.cost_rate == pytest.approx(cost, rel=1e-9)


@pytest.mark.parametrize("law", [stats.weibull_min, stats.gamma, stats.fisk])
def test_costs_rates_and_parameters_broadcast(law):
    shape, failure, rate = np.array([0.8, 3, 5])[:, None, None], np.array([[0.5], [4], [30]]), [0, 0.2]
    together = optimal_age(law(shape, scale=3), 1, failure, rate)
    assert together.replace_at.shape == (3, 3, 2)
    for i, j, k in np.ndindex(3, 3, 2):
        alone = optimal_age(law(shape[i].item(), scale=3), 1, failure[j].item(), rate[k])
        assert (together.replace_at[i, j, k], together.cost_rate[i, j, k]) == pytest.approx(alone, rel=1e-9)
    assert optimal_age(law(2), 1, []).replace_at.shape == (0,)


def test_a_dip_that_is_dearer_than_running_to_failure_is_not_the_answer():
    life = stats.lognorm(1.0)
    ages, costs = cost_curve("age", life, 1, 14, 0, 1.5)
    assert 0.1 < ages[np.argmin(costs[:200])] < 0.45  # a stationary point, at which Newton's method would stop
    assert optimal_age(life, 1, 14) == pytest.approx((math.inf, 14 / life.mean()))


@pytest.mark.parametrize(("failure", "age", "cost"), [(3, 5, (0.8 + 0.2 * 3) / 4.3), (30, 1, 1)])
def test_the_lower_of_two_dips_wins(failure, age, cost):
    """A fifth of parts fail between ages 1 and 2, and the rest between 5 and 6."""
    life = stats.rv_histogram(([0.2, 0, 0.8], [1, 2, 5, 6]), density=False)()
    assert optimal_age(life, 1, failure) == pytest.approx((age, cost), rel=1e-5)


def test_a_failure_free_period_is_used_to_its_end():
    assert optimal_age(stats.expon(loc=3), 1, 10) == pytest.approx((3, 1 / 3))


def test_a_normal_life_is_cut_off_at_zero():
    assert optimal_age(stats.norm(5, 2), 1, 5) == pytest.approx(optimal_age(stats.truncnorm(-2.5, 50, 5, 2), 1, 5))


@pytest.mark.parametrize("life", [stats.expon(scale=4), stats.weibull_min(0.3), stats.gamma(0.5), stats.lomax(1.05)])
def test_parts_that_do_not_age_run_to_failure(life):
    assert optimal_age(life, 1, 1000) == pytest.approx((math.inf, 1000 / life.mean()))
    assert optimal_block(life, 1, 1000) == pytest.approx((math.inf, 1000 / life.mean()))


@pytest.mark.parametrize("rate", [1e-9, 0.1, 500])
@pytest.mark.parametrize("shape", [0.3, 1, 7])
def test_discounted_running_to_failure_matches_the_gammas_laplace_transform(shape, rate):
    expected = 5 * rate / math.expm1(shape * math.log1p(rate))
    assert run_to_failure_cost_rate(stats.gamma(shape), 5, rate) == pytest.approx(expected, rel=1e-8, abs=0)


def test_the_discounted_cost_is_the_rate_times_a_simulated_present_value():
    best, rate = optimal_age(WEIBULL, 1, 5, 5e-4), 5e-4
    lives = WEIBULL.rvs((20_000, 70), np.random.default_rng(0))
    dates = np.cumsum(np.minimum(lives, best.replace_at), axis=1)
    values = (np.where(lives < best.replace_at, 5, 1) * np.exp(-rate * dates)).sum(axis=1)
    assert best.cost_rate / rate == pytest.approx(values.mean(), abs=4 * stats.sem(values))


@pytest.mark.parametrize("policy", [optimal_age, optimal_block, optimal_minimal_repair])
@pytest.mark.parametrize("law", [stats.weibull_min, stats.gamma, stats.gompertz])
@pytest.mark.parametrize("rate", [0, 0.1])
def test_answers_do_not_depend_on_the_units(policy, law, rate):
    shape = 0.03 if law is stats.gompertz else 3
    plain = policy(law(shape), 1, 8, rate)
    assert math.isfinite(plain.replace_at)
    for time, money in [(1e-30, 1e20), (1e30, 1e-7)]:
        scaled = policy(law(shape, scale=time), money, 8 * money, rate / time)
        assert (scaled.replace_at / time, scaled.cost_rate * time / money) == pytest.approx(plain, rel=1e-7)


@pytest.mark.parametrize("failure", [4.2, 10, 1e3, 1e8])
def test_block_replacement_of_erlang_lives_matches_the_closed_form(failure):
    """H(t) = t/2 − (1 − e^(−2t))/4, so the optimum solves 1 − (1 + 2T)e^(−2T) = 4c_p/c_f."""
    time = special.gammaincinv(2, 4 / failure) / 2
    expected = time, failure * -math.expm1(-2 * time) / 2
    assert optimal_block(stats.gamma(2), 1, failure) == pytest.approx(expected, rel=1e-6)


def test_block_replacement_can_fail_to_pay_where_age_replacement_does():
    assert optimal_block(stats.gamma(2), 1, 3.9) == pytest.approx((math.inf, 3.9 / 2))
    assert math.isfinite(optimal_age(stats.gamma(2), 1, 3.9).replace_at)


def test_discounted_block_replacement_matches_the_erlang_renewal_density():
    def cost(time):
        failures = integral(lambda t: np.exp(-0.2 * t) * (1 - np.exp(-2 * t)) / 2, time)
        return 0.2 * (np.exp(-0.2 * time) + 10 * failures) / (1 - np.exp(-0.2 * time))

    best = optimal_block(stats.gamma(2), 1, 10, 0.2)
    assert best == pytest.approx(lowest(cost, best.replace_at), rel=1e-5)


@pytest.mark.parametrize("shape", [20, 300, 1e5])
def test_nearly_equal_lives_fail_at_most_once_in_a_block(shape):
    life, times = stats.weibull_min(shape), np.linspace(0.5, 1, 200_000)
    assert optimal_block(life, 1, 5).cost_rate == pytest.approx(np.min((1 + 5 * life.cdf(times)) / times), rel=5e-4)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "gompertz"])
@pytest.mark.parametrize("rate", [0, 0.3])
def test_minimal_repair_agrees_with_minimising_the_integral(name, rate):
    life = LIVES[name]

    def cost(age):
        repairs = integral(lambda t: np.exp(life.logpdf(t) - life.logsf(t) - rate * t), age)
        return (np.exp(-rate * age) + 6 * repairs) / integral(lambda t: np.exp(-rate * t), age)

    best = optimal_minimal_repair(life, 1, 6, rate)
    assert best == pytest.approx(lowest(cost, best.replace_at), rel=1e-5)


def test_cheap_repairs_put_the_optimum_where_survival_underflows():
    """For an Erlang life, Λ(t) = t − ln(1 + t)."""
    age = brentq(lambda t: math.log1p(t) - t / (1 + t) - 8, 1, 1e5)
    assert optimal_minimal_repair(stats.gamma(2), 8, 1) == pytest.approx((age, age / (1 + age)), rel=1e-6)
    assert optimal_minimal_repair(stats.weibull_min(2), 1e6, 1, 1e-15) == pytest.approx((1000, 2000))


@pytest.mark.parametrize(
    ("life", "rate", "cost"),
    [
        (stats.expon(scale=4), 0, 0.5),
        (stats.expon(scale=4), 0.1, 0.5),
        (stats.weibull_min(0.5), 0, 0),
        (stats.weibull_min(0.5), 1e-4, 2 * math.gamma(1.5) * 1e-2),
        (stats.weibull_min(0.9), 1e-10, 2 * math.gamma(1.9) * 0.1),
        (stats.gamma(0.5, scale=4), 0, 0.5),
    ],
)
def test_minimal_repair_without_ageing_goes_on_for_ever(life, rate, cost):
    assert optimal_minimal_repair(life, 1, 2, rate) == pytest.approx((math.inf, cost))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((WEIBULL, 0, 5), "`preventive_cost` is 0"),
        ((WEIBULL, 1, [5, np.nan]), "`failure_cost` is nan at index 1"),
        ((WEIBULL, 1, 5, -0.1), "`discount_rate` is -0.1"),
        ((WEIBULL, 1, None), "`failure_cost` holds something"),
        ((WEIBULL, [1, 2], [5, 6, 7]), r"shapes \(2,\) and \(3,\)"),
        ((stats.weibull_min, 1, 5), "frozen continuous"),
        ((stats.weibull_min([2, -2]), 1, 5), "does not allow"),
        ((stats.weibull_min(2, scale=np.inf), 1, 5), "does not allow"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        optimal_age(*arguments)


def test_a_root_that_the_quick_search_misses_is_sought_again(monkeypatch):
    from scipy.optimize import elementwise

    life, costs = stats.lognorm(0.3), np.linspace(3, 9, 12)
    expected = optimal_age(life, 1, costs).replace_at
    monkeypatch.setattr(elementwise, "find_root", partial(elementwise.find_root, maxiter=1))
    assert optimal_age(life, 1, costs).replace_at == pytest.approx(expected, rel=1e-9)


def test_a_law_whose_quantiles_scipy_cannot_find():
    folded = optimal_age(stats.foldnorm(4.5, scale=200), 1, 8)
    assert folded == pytest.approx(optimal_age(stats.truncnorm(-4.5, 40, 900, 200), 1, 8), rel=1e-3)
