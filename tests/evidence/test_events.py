import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.optimize import minimize

import wearbook
from wearbook._evidence.events.fit import EventsFit
from wearbook._evidence.kinds import account_of
from wearbook._studies.common.question import fit_in
from wearbook.figures import events as figures

REPLACEMENT = {"model": "replacement", "check_interval": 5, "new_cost": 300, "repair_cost": 100, "damage": 100}
POWER_LAW = REPLACEMENT | {"process": "power_law"}
REPAIR = {"model": "age", "policy": "minimal_repair", "preventive_cost": 300, "failure_cost": 100}
AGES = np.linspace(0, 1000, 4001)
RISING = 0.002 * AGES + 1e-5 * np.maximum(AGES - 400, 0) ** 2  # ω₀ = 0.002, t₀ = 400, k = 2e-5


def simulated(cumulative, units, seed=0, frailty=0):
    """(Ages at failure, end of observation) for each unit."""
    rng, histories = np.random.default_rng(seed), []
    for end in np.linspace(1000, 700, units):
        mean = np.interp(end, AGES, cumulative)
        count = rng.poisson(mean * (rng.gamma(frailty**-2, frailty**2) if frailty else 1))
        histories.append((np.sort(np.interp(rng.uniform(0, mean, count), cumulative, AGES)), end))
    return histories


@pytest.fixture
def solve(tmp_path):
    def run(histories, study=REPLACEMENT, factor=1, **keys):
        lines = ["unit,time,event"]
        for unit, (ages, end) in enumerate(histories):
            lines += [f"{unit},{age * factor},1" for age in ages]
            lines += [] if end is None else [f"{unit},{end * factor},0"]
        (tmp_path / "events.csv").write_text("\n".join(lines))
        return wearbook.solve(study | {"events": tmp_path / "events.csv", "resamples": 0, "decimal": "."}, **keys)

    return run


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_diesel_engine_gives_the_known_power_law_and_says_that_it_fits_poorly(shared_data):
    result = wearbook.solve(REPAIR, events=shared_data / "diesel-engine-events.csv")
    assert (result.fit.shape, result.fit.scale) == pytest.approx((2.76031, 5.44726), rel=1e-5)
    assert result.recommended.replace_at == pytest.approx(5.44726 * (3 / 1.76031) ** (1 / 2.76031), rel=1e-4)
    assert result.fit.resampled == "parametric"
    assert "parametric" in account_of(fit_in(result, EventsFit), result.units).resampling
    assert warned(result, "follows the data poorly")


def test_one_unit_has_the_closed_forms_of_the_power_law_and_the_laplace_test(solve):
    ages, end = np.array([120, 410, 560, 700, 790, 880, 930]), 1000
    fit = solve([(ages, end)], REPAIR).fit
    shape = ages.size / np.log(end / ages).sum()
    assert (fit.shape, fit.scale) == pytest.approx((shape, end / ages.size ** (1 / shape)))
    assert fit.trend_statistic == pytest.approx((ages.mean() - end / 2) / (end * np.sqrt(1 / (12 * ages.size))))


def test_a_failure_that_ends_the_observation_is_no_evidence_of_a_trend(solve):
    assert solve([([250, 500, 750, 1000], None)]).fit.trend_statistic == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("exponent", [0.5, 1, 2])
def test_no_general_optimiser_finds_a_likelier_change_point(solve, exponent):
    histories = simulated(RISING, 12, seed=3)
    ages, ends = np.concatenate([ages for ages, _ in histories]), np.array([end for _, end in histories])

    def log_likelihood(base, start, growth):
        expected = base * ends + growth * np.maximum(ends - start, 0) ** (exponent + 1) / (exponent + 1)
        return np.log(base + growth * np.maximum(ages - start, 0) ** exponent).sum() - expected.sum()

    def loss(point):
        return -log_likelihood(np.exp(point[0]), point[1], np.exp(point[2]))

    bounds = [(-12, 0), (0, 900), (-30, 0)]
    starts = [[-6, start, np.log(0.01 / 400**exponent)] for start in range(50, 900, 100)]
    best = -min(minimize(loss, start, method="Nelder-Mead", bounds=bounds).fun for start in starts)
    fit = solve(histories, rate_exponent=exponent).fit
    assert best - 1e-6 < log_likelihood(fit.base_rate, fit.wearout_start, fit.rate_growth) < best + 0.5


def test_a_large_fleet_gives_back_its_rate_with_a_narrow_interval(solve):
    result = solve(simulated(RISING, 2000), resamples=100)
    truth = wearbook.solve(REPLACEMENT, base_rate=0.002, wearout_start=400, rate_growth=2e-5).recommended
    fit, (low, high) = result.fit, result.uncertainty.cost_rate
    assert (fit.base_rate, fit.wearout_start, fit.rate_growth) == pytest.approx((0.002, 400, 2e-5), rel=0.06)
    assert result.recommended.cost_rate == pytest.approx(truth.cost_rate, rel=0.015)
    assert low < result.recommended.cost_rate < high < 1.03 * low
    assert not result.warnings


def test_the_power_law_is_the_same_rate_in_both_models(solve):
    histories = simulated((AGES / 500) ** 2.5, 10)
    law, rate = solve(histories, REPAIR).fit, solve(histories, POWER_LAW).fit
    assert (rate.base_rate, rate.wearout_start) == (0, 0)
    assert rate.rate_growth * 600**rate.rate_exponent == pytest.approx(law.shape / 600 * (600 / law.scale) ** law.shape)


@pytest.mark.parametrize("study", [REPLACEMENT, POWER_LAW, REPAIR])
@pytest.mark.parametrize("units", [2, 12])
def test_answers_do_not_depend_on_the_unit_of_time(solve, study, units):
    histories, found = simulated(RISING * 12 / units, units), []
    for factor in (1, 3.6e6, 1e-5):
        interval = {"check_interval": 5 * factor} if "check_interval" in study else {}
        result = solve(histories, study | interval, factor, resamples=100)
        ages = [result.recommended.replace_at, *result.uncertainty.replace_at]
        found.append([*np.divide(ages, factor), *np.multiply(result.uncertainty.cost_rate, factor)])
    assert found[1] == pytest.approx(found[0], rel=1e-5)
    assert found[2] == pytest.approx(found[0], rel=1e-5)


@pytest.mark.simulation
def test_a_constant_rate_seldom_passes_for_wear_out_or_for_anything_else(solve):
    results = [solve(simulated(0.003 * AGES, 15, seed)) for seed in range(60)]
    assert sum(result.recommended.replace_at is not None for result in results) <= 10
    assert sum(result.fit.trend_p_value < 0.05 for result in results) <= 7
    assert sum(result.fit.units_differ or not result.fit.rate_fits for result in results) <= 3


def test_evenly_spaced_failures_mean_never_replace(solve):
    result = solve([(np.arange(50, 1000, 100) + unit, 1000) for unit in range(-2, 3)], resamples=100)
    assert (result.fit.base_rate, result.fit.rate_growth) == pytest.approx((0.01, 0))
    assert result.recommended.replace_at is result.paper.replace_at is None
    assert result.uncertainty.probability_never > 0.7
    assert warned(result, "no clear rise")


@pytest.mark.parametrize("study", [REPLACEMENT, POWER_LAW, REPAIR])
def test_a_falling_rate_means_never_replace(solve, study):
    result = solve(simulated((AGES / 40) ** 0.5, 40), study)
    assert result.recommended.replace_at is None
    assert warned(result, "falls with age")


@pytest.mark.parametrize(("keys", "resampled"), [({"distribution": "weibull"}, "units"), ({}, "parametric")])
def test_units_that_differ_are_named_and_widen_the_interval(solve, keys, resampled):
    alike, unlike = (solve(simulated(4 * RISING, 30, frailty=cv), REPAIR, resamples=200, **keys) for cv in (0, 0.7))
    assert unlike.fit.unit_spread == pytest.approx(0.7, abs=0.2)
    assert warned(unlike, "units differ")
    assert not warned(alike, "units differ")
    assert unlike.fit.resampled == resampled
    assert np.ptp(np.log(unlike.uncertainty.cost_rate)) > 1.8 * np.ptp(np.log(alike.uncertainty.cost_rate))


@pytest.mark.parametrize(("study", "units"), [(REPLACEMENT, 1), (REPLACEMENT, 15), (POWER_LAW, 15)])
@pytest.mark.simulation
def test_intervals_usually_hold_the_truth(solve, study, units):
    cumulative = 30 / units * (AGES / 880) ** 2
    truth = wearbook.solve(REPLACEMENT, base_rate=0, wearout_start=0, rate_growth=60 / units / 880**2).recommended
    held = 0
    for seed in range(40):
        low, high = solve(simulated(cumulative, units, seed), study, resamples=100).uncertainty.cost_rate
        held += low <= truth.cost_rate <= high < 3 * truth.cost_rate
    assert held >= 31


def test_a_few_failures_give_a_warning_and_no_interval(solve):
    result = solve([([300, 800], 1000), ([900], 950)], REPAIR, resamples=100)
    assert result.uncertainty is None
    assert warned(result, "only 3 failures")


def test_failures_at_the_very_end_do_not_make_an_endless_rise(solve):
    fit = solve([([*np.arange(40, 1000, 60), 999.999, 1000], None)]).fit
    assert fit.rate_growth * (1000 - fit.wearout_start) < 10 * fit.base_rate


def test_a_unit_that_was_never_watched_changes_nothing(solve):
    histories = simulated(RISING, 10)
    assert solve([([], 0), *histories]).fit == solve(histories).fit


def test_tables_with_no_estimate_are_refused(solve):
    with pytest.raises(wearbook.InputError, match="at least one"):
        solve([([], 100), ([], 200)])
    with pytest.raises(wearbook.InputError, match="no finite estimate"):
        solve([([200], None), ([], 100)], REPAIR)


def test_the_valve_seat_figures_show_the_counts_of_the_table(root):
    result = wearbook.solve(root / "data/studies/valve-seats.yaml", resamples=0)
    assert (result.fit.units, result.fit.failures) == (41, 48)
    table = np.loadtxt(root / "data/samples/valve-seats.csv", delimiter=",", skiprows=1)
    failures, ends = table[table[:, 2] == 1, 1], table[table[:, 2] == 0, 1]
    cumulative, rate = Figure().subplots(2)
    figures.cumulative_failures(cumulative, result)
    assert cumulative.lines[1].get_ydata()[-1] == pytest.approx(sum(1 / np.sum(ends >= age) for age in failures))
    figures.rate_by_age(rate, result)
    band = ends.max() / len(rate.lines[0].get_ydata())
    assert rate.lines[0].get_ydata()[0] == pytest.approx(np.sum(failures <= band) / (41 * band))
