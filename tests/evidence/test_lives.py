"""`fit_lives`, against published fits and a plain likelihood written with scipy.stats."""

import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

from wearbook import InputError, fit_lives, optimal_age, renewal_function

LAWS = {
    "weibull": (stats.weibull_min, [2.0]),
    "exponential": (stats.expon, []),
    "lognormal": (stats.lognorm, [0.6]),
    "gamma": (stats.gamma, [3.0]),
    "gompertz": (stats.gompertz, [0.1]),
}


def observed(name, size, intervals=True):
    """Exact failures, survivors, late entries and counts; with `intervals`, left and interval censoring too."""
    family, shapes = LAWS[name]
    life, rng = family(*shapes, scale=50), np.random.default_rng(1)
    entry = life.ppf(0.5 * rng.random(size)) * (rng.random(size) < 0.4)
    age, end = life.isf(life.sf(entry) * rng.random(size)), entry + rng.uniform(0, 3 * life.mean(), size)
    lower, upper = np.minimum(age, end), np.where(age <= end, age, np.inf)
    if intervals:
        seen_late = (age <= end) & (rng.random(size) < 0.5)
        lower = np.where(seen_late, np.maximum(age // 30 * 30, entry), lower)
        upper = np.where(seen_late, age // 30 * 30 + 30, upper)
    return {"time": lower, "upper": upper, "entry": entry, "count": rng.integers(1, 4, size)}


def plain_log_likelihood(family, parameters, time, upper, entry, count):
    arguments = (*parameters[:-1], 0, parameters[-1])
    chance = np.where(
        time == upper, family.pdf(time, *arguments), family.sf(time, *arguments) - family.sf(upper, *arguments)
    )
    return count @ np.log(chance / family.sf(entry, *arguments))


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(("size", "intervals"), [(60, False), (60, True), (1500, True)])
def test_each_law_reaches_the_peak_of_the_plain_likelihood(name, size, intervals):
    (family, shapes), lives = LAWS[name], observed(name, size, intervals)
    peak = minimize(
        lambda logs: -plain_log_likelihood(family, np.exp(logs), **lives),
        np.log([*shapes, 50]),
        method="Nelder-Mead",
        options={"xatol": 1e-6},
    )
    fit = fit_lives(**lives, distribution=name)
    assert [fit.shape] * len(shapes) + [fit.scale] == pytest.approx(np.exp(peak.x), rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-peak.fun, abs=1e-6)
    assert fit.aic == pytest.approx(2 * peak.x.size + 2 * peak.fun)
    assert fit.distribution.cdf(40) == pytest.approx(family.cdf(40, *np.exp(peak.x[:-1]), 0, fit.scale), rel=1e-4)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("factor", [1e-40, 1e11])
def test_a_fit_does_not_depend_on_the_unit_of_time(name, factor):
    lives = observed(name, 60)
    plain = fit_lives(**lives, distribution=name)
    scaled = fit_lives(**lives | {key: lives[key] * factor for key in ("time", "upper", "entry")}, distribution=name)
    assert (scaled.shape, scaled.scale / factor) == pytest.approx((plain.shape, plain.scale), rel=1e-6)


def test_heavy_censoring_just_after_the_last_failure():
    fit = fit_lives([1, 2, 3, 4, 5] + [6] * 100, [1] * 5 + [0] * 100)
    assert (fit.shape, fit.scale) == pytest.approx((1.21554, 71.8322), rel=5e-6)
    assert (fit.failures, fit.units) == (5, 105)


def test_intervals_that_span_decades():
    fit = fit_lives([1, 10, 100], upper=[10, 100, 1000])
    assert (fit.shape, fit.scale) == pytest.approx((0.65306, 73.393), rel=1e-5)


@pytest.mark.parametrize("factor", [1, 1e11])
def test_close_failures_at_any_scale(factor):
    ages = factor * np.array([0.0125, 0.0133, 0.0147, 0.0156, 0.0179, 0.0191])
    assert fit_lives(ages).shape == pytest.approx(7.24603, rel=1e-6)


def test_reliasofts_warranty_returns_as_exact_ages_and_as_intervals():
    ages, count = np.array([1, 2, 3, 1, 2, 1, 3, 2, 1]), [3, 3, 5, 2, 4, 4, 89, 134, 146]
    failed = np.arange(9) < 6
    exact = fit_lives(ages, failed, count=count)
    assert (exact.shape, exact.scale) == pytest.approx((2.4928, 6.6951), rel=2e-5)
    life = exact.distribution
    assert round(count[6:] @ (1 - life.sf(ages[6:] + 1) / life.sf(ages[6:]))) == 29
    intervals = fit_lives(ages - failed, upper=np.where(failed, ages, np.inf), count=count)
    assert (intervals.shape, intervals.scale) == pytest.approx((1.3937, 15.351), rel=5e-5)


@pytest.mark.parametrize("name", LAWS)
def test_counts_on_repeated_times_equal_the_expanded_rows(name):
    time, event, count = [5, 5, 9, 9, 9, 14, 20], [1, 1, 1, 0, 1, 1, 0], [2, 1, 3, 4, 1, 5, 0]
    short = fit_lives(time, event, count=count, distribution=name)
    long = fit_lives(np.repeat(time, count), np.repeat(event, count), distribution=name)
    assert (short.shape, short.scale, short.aic) == pytest.approx((long.shape, long.scale, long.aic), rel=1e-6)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "gompertz"])
def test_best_finds_the_law_behind_many_lives(name):
    fit = fit_lives(**observed(name, 5000, intervals=False) | {"count": 1}, distribution="best")
    assert fit.law == next(iter(fit.ranking)) == name
    assert list(fit.ranking.values()) == sorted(fit.ranking.values())


def test_a_law_that_cannot_be_fitted_does_not_stop_the_rest():
    ages = stats.weibull_min(0.5).rvs(200, np.random.default_rng(0))
    fit = fit_lives(ages, distribution="best")
    assert len(fit.ranking) == 4
    assert "does not rise" in fit.not_fitted["gompertz"]
    assert "No Gompertz fit" in fit._repr_markdown_()
    lone = fit_lives([10, 4, 6], [1, 0, 0], distribution="best")
    assert (lone.law, lone.shape, lone.scale) == ("exponential", 1, pytest.approx(20))


def test_a_fit_is_frozen_shows_itself_and_feeds_the_models():
    fit = fit_lives([3, 5, 6, 8, 11])
    life = stats.weibull_min(fit.shape, scale=fit.scale)
    assert optimal_age(fit.distribution, 1, 5) == optimal_age(life, 1, 5)
    assert renewal_function(fit.distribution, 20, 2)[1][1] == renewal_function(life, 20, 2)[1][1]
    assert "5 failures among 5 units" in repr(fit)
    assert pickle.loads(pickle.dumps(fit)) == fit
    with pytest.raises(FrozenInstanceError):
        fit.shape = 2


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "gompertz"])
@pytest.mark.parametrize(
    "lives",
    [
        {"time": [13760, 13467, 12011, 7798, 7928], "event": [1, 0, 0, 0, 0]},
        {"time": [7, 7, 7]},
        {"time": [0, 10], "upper": [10, np.inf], "count": [3, 7]},
        {"time": [0, 10, 0, 20], "upper": [10, np.inf, 20, np.inf], "count": [6, 4, 3, 7]},
        {"time": [1.01, 1.02, 1.05, 500], "event": [1, 1, 1, 0], "entry": 1},
    ],
    ids=["only failure is longest", "one age", "one inspection", "fewer failed by a later age", "truncated"],
)
def test_a_likelihood_without_a_peak_is_refused(name, lives):
    with pytest.raises(InputError, match=r"no finite estimate|does not rise"):
        fit_lives(**lives, distribution=name)


@pytest.mark.parametrize(
    ("lives", "message"),
    [
        ({"time": [13760, 13467], "event": [1, 0]}, "the only failure is the longest time"),
        ({"time": [10, 20, 30], "event": [0, 0, 0]}, "at least one failure"),
        ({"time": [0, 10, 20, 30]}, "`time` is 0 in row 1"),
        ({"time": [10, 20, 30], "entry": [0, 25, 0]}, "`entry` is 25 in row 2 .* both are ages"),
        ({"time": [10, np.nan]}, "`time` is nan in row 2"),
        ({"time": [10, -1]}, "`time` is -1 in row 2"),
        ({"time": [1, 2], "event": [1, 2]}, "`event` is 2 in row 2"),
        ({"time": [1, 2], "event": ["F", "S"]}, "`event` holds something"),
        ({"time": [1, 2], "event": [1]}, "`time` has 2 rows"),
        ({"time": [1, 2], "count": [1, 0.5]}, "`count` is 0.5 in row 2"),
        ({"time": [1, 2], "upper": [3, 1]}, "`upper` is 1 in row 2"),
        ({"time": [1, 2], "upper": [3, np.nan]}, "inf for a unit still running"),
        ({"time": [1, 2], "upper": [3, 4], "event": [1, 1]}, "keep one"),
        ({"time": [0, 0], "upper": [3, 4]}, "known to have run"),
        ({"time": []}, "list of ages"),
        ({"time": np.array([1, 2], "timedelta64[D]")}, "not a plain number"),
        ({"time": [1, 2], "distribution": "normal"}, "weibull, exponential"),
    ],
)
def test_bad_input_is_named(lives, message):
    with pytest.raises(InputError, match=message):
        fit_lives(**lives)
