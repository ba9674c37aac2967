import numpy as np
import pytest
from scipy import special, stats

from wearbook import InputError, renewal_function
from wearbook.models.renewal import solve_renewal


def gamma_renewals(shape, times, delay=0.0):
    """The sum over n of the chance that n lives end by t, which for gamma lives is gamma too."""
    n = np.arange(1, 3000)[:, None]
    return special.gammainc(n * shape, np.maximum(times - n * delay, 0)).sum(axis=0)


@pytest.mark.parametrize("points", [2, 11, 1000, 10_000])
@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_ten_weibull_lives_match_the_power_series_in_160_digits(points, scale):
    life = stats.weibull_min(2.5, scale=scale)
    times, renewals = renewal_function(life, 10 * life.mean(), points)
    assert np.array_equal(times, np.linspace(0, 10 * life.mean(), points))
    assert renewals.shape == times.shape
    assert renewals[0] == 0
    assert renewals[-1] == pytest.approx(9.5915522737, abs=1e-9)


@pytest.mark.parametrize("shape", [0.05, 0.3, 0.5, 1, 1.3, 2, 30, 2000])
@pytest.mark.parametrize(("lives", "points"), [(0.01, 5), (10, 3), (10, 200), (300, 4)])
def test_gamma_lives_match_their_closed_form_at_every_point(shape, lives, points):
    times, renewals = renewal_function(stats.gamma(shape), lives * shape, points)
    assert renewals == pytest.approx(gamma_renewals(shape, times), rel=2e-6, abs=1e-9)
    assert (np.diff(renewals) >= 0).all()


def test_laws_with_jumps_in_their_density():
    times, renewals = renewal_function(stats.uniform(), 1.7, 18)
    assert renewals == pytest.approx(np.expm1(times) - np.maximum(times - 1, 0) * np.exp(times - 1), abs=1e-6)
    times, renewals = renewal_function(stats.expon(loc=0.77), 5, 11)
    assert renewals == pytest.approx(gamma_renewals(1, times, delay=0.77), abs=1e-5)


@pytest.mark.parametrize("life", [stats.weibull_min(0.5), stats.lognorm(0.7), stats.weibull_min(8)])
def test_a_long_horizon_meets_the_asymptote_with_its_offset(life):
    offset = (life.var() / life.mean() ** 2 - 1) / 2
    assert renewal_function(life, 1e5 * life.mean(), 2)[1][-1] == pytest.approx(1e5 + offset, abs=1e-3)


def test_nearly_equal_lives_give_a_staircase():
    assert renewal_function(stats.norm(1, 0.001), 10.5, 8)[1][1::2] == pytest.approx([1, 4, 7, 10], abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((stats.expon(), 0), "`horizon` is 0"),
        ((stats.expon(), np.nan), "`horizon` is nan"),
        ((stats.expon(), [1, 2]), "one finite time"),
        ((stats.expon(), "soon"), "`horizon` holds something"),
        ((stats.expon(), 1e20), "time unit"),
        ((stats.expon(), 1, 1), "`points` is 1"),
        ((stats.expon(), 1, 2.5), "`points` is 2.5"),
        ((stats.expon(), 1, 10**9), "`points` is 1000000000"),
        ((stats.weibull_min([1, 2]), 1), "one distribution at a time"),
        ((stats.weibull_min(-1), 1), "does not allow"),
        ((stats.poisson(3), 1), "frozen continuous"),
        ((stats.norm(1, 1), 1), "15.9% of parts a life below 0"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        renewal_function(*arguments)


@pytest.mark.parametrize("size", [1, 2, 3, 7, 300, 1025])
def test_the_series_solver_agrees_with_the_recurrence(size):
    rng = np.random.default_rng(size)
    first, kernel, expected = rng.random(size), 0.95 * rng.dirichlet(np.ones(size)), np.zeros(size)
    for n in range(size):
        expected[n] = (first[n] + kernel[1 : n + 1] @ expected[:n][::-1]) / (1 - kernel[0])
    assert solve_renewal(first, kernel) == pytest.approx(expected, rel=1e-11)
