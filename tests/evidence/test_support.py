"""A fit claims only what the data show."""

import numpy as np
import plants
import pytest
import worlds
from scipy import stats

import wearbook

AGE = {"model": "age", "resamples": 0, **worlds.LIFE_COSTS}
REPAIR = {"model": "age", "policy": "minimal_repair", "preventive_cost": 10, "failure_cost": 1, "resamples": 100}


def test_lives_in_whole_months_are_intervals(tmp_path):
    months = np.ceil(stats.expon(scale=6).ppf((np.arange(120) + 0.5) / 120))
    result = wearbook.solve(AGE, lives=plants.write_cut_short(tmp_path / "t.csv", months, np.inf))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.interval_censored(months - 1, months), floc=0)
    assert (result.fit.shape, result.fit.scale) == pytest.approx((shape, scale), rel=1e-3)
    assert result.fit.distribution == "weibull" and "no clear ageing" in result.warnings[0]
    assert "treated as rounded up" in result.warnings[1]


def test_a_threshold_needs_a_shape_above_one():
    lives = 100 + stats.weibull_min(0.5, scale=50).ppf((np.arange(60) + 0.5) / 60)
    with pytest.raises(wearbook.InputError, match="no maximum when the shape is below 1"):
        wearbook.fit_lives(lives, distribution="weibull3")


@pytest.mark.parametrize("seed", range(2))
def test_parts_that_never_failed_are_given_no_wear_out(tmp_path, seed):
    lives = plants.weak_share(np.random.default_rng(seed))
    result = wearbook.solve(AGE, lives=plants.write_cut_short(tmp_path / "t.csv", lives, 500))
    assert result.recommended.replace_at is None and "there is no best replacement age" in result.summary
    fit = result.fit
    weak, rest = stats.weibull_min(fit.second_shape, scale=fit.second_scale), stats.expon(scale=fit.scale)
    failed = fit.second_share * weak.cdf(500) + (1 - fit.second_share) * rest.cdf(500)
    assert failed == pytest.approx(np.isfinite(lives).mean(), abs=0.005)


def test_nor_are_claims_forecast_for_them():
    failed = 2000 * 0.1 * stats.weibull_min(3, scale=4).cdf(np.arange(13))
    returns = {"cohort": ["A"] * 12, "shipped": [2000] * 12, "age": range(1, 13), "returns": np.diff(failed.round())}
    study = {
        "model": "warranty",
        "remedy": "replace",
        "min_reliability": 0.5,
        "build_cost": 10,
        "gamma": 0.5,
        "warranty_term": 60,
    }
    result = wearbook.solve(study, returns=returns, resamples=0)
    assert result.fit.claims < 10 and "no wear-out" in str(result.warnings)


@pytest.mark.parametrize("since", [{}, {"observed_from": str(plants.START)}])
@pytest.mark.parametrize("shape", [1, 2])
def test_units_that_differ_age_only_if_each_does(tmp_path, shape, since):
    fleet = {"shape": shape, "scale": 1000, "units": 80, "spread": 1.2, "installed": False}
    result = wearbook.solve(
        REPAIR | since | plants.write_repairs(tmp_path / "t.csv", np.random.default_rng(3), **fleet)
    )
    assert result.fit.units_differ and bool(result.recommended.replace_at) == (shape > 1)
    if since:
        assert result.fit.shape == pytest.approx(shape, rel=0.1)


def test_a_trend_runs_across_the_windows_of_a_unit(tmp_path):
    rows = []
    for unit, (window, failures) in ((unit, each) for unit in "AB" for each in enumerate([0, 1, 3, 6, 10])):
        ages = 1000 * window + 500 * (np.arange(failures) + 0.5) / max(failures, 1)
        rows += [(unit, 1000 * window, "start"), *((unit, age, "fail") for age in ages)]
        rows += [(unit, 1000 * window + 500, "end")]
    result = wearbook.solve(REPAIR, events=plants.written(tmp_path / "t.csv", "unit,time,event", rows))
    assert result.fit.units == 2 and result.fit.trend_p_value < 1e-6 and not result.warnings


def test_repairs_that_grow_rarer_still_cost_something(tmp_path):
    log = plants.write_repairs(tmp_path / "t.csv", np.random.default_rng(0), shape=0.9)
    result = wearbook.solve(REPAIR | log)
    assert result.fit.shape < 1 and result.uncertainty.cost_rate[0] > 0
    assert result.recommended.cost_rate == pytest.approx(result.fit.failures / (20 * plants.DAYS))
    stated = wearbook.solve(REPAIR, shape=0.98, scale=1000)
    assert stated.recommended.cost_rate == pytest.approx(10 / (1000 * 10 ** (1 / 0.98)))


def test_straight_wear_of_many_units_is_straight_and_of_one_kind(tmp_path):
    table = worlds.write_readings(
        tmp_path / "t.csv", (plants.sized_gamma, 0.002), np.random.default_rng(2), 200, 10, 0.6
    )
    study = {"model": "wear", "failure_limit": 1, "runs": 100, "resamples": 0, **worlds.WEAR_COSTS}
    result = wearbook.solve(study, readings=table)
    assert not result.fit.bends and result.fit.median_life == pytest.approx(1, rel=0.04)
    assert not any("two kinds" in each or "curve" in each for each in result.warnings)


@pytest.mark.parametrize("typos", [1, 3])
def test_a_mistyped_unit_name_does_not_invent_parts_that_never_fail(tmp_path, typos):
    rows = plants.replacements(np.random.default_rng(0), today=400)
    for place in range(3, 30 * typos, 30):
        rows[place] = (f"{rows[place][0]}x", *rows[place][1:])
    log = plants.LOG | {"renewed_value": "PM"}
    lives = plants.written(tmp_path / "log.csv", "unit,installed,date,event", rows)
    result = wearbook.solve(log, model="age", preventive_cost=1, failure_cost=8, lives=lives, resamples=0)
    best = min(plants.age_cost(3, 400, age) for age in range(100, 400, 5))
    assert plants.age_cost(3, 400, result.recommended.replace_at) < 1.1 * best
    assert result.fit.distribution != "mixture"
    assert "far longer without a job" in str(result.warnings)
