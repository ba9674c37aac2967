import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import wearbook
from wearbook._evidence.kinds import account_of
from wearbook._evidence.returns.fit import ReturnsFit
from wearbook._studies.common.question import fit_in
from wearbook.figures import returns as figures

STUDY = {"model": "warranty", "remedy": "replace", "build_cost": 20, "gamma": 2, "min_reliability": 0.5}
# ReliaSoft's teaching example: units shipped, and their returns at ages 1, 2 and 3.
RELIASOFT = [(100, [3, 3, 5]), (140, [2, 4]), (150, [4])]


@pytest.fixture
def solve(tmp_path):
    def run(cohorts, term=12, factor=1, **keys):
        lines = [
            f"{cohort},{shipped},{age * factor},{count}"
            for cohort, (shipped, returns) in enumerate(cohorts)
            for age, count in (enumerate(returns, 1) if returns else [(0, 0)])
            if count is not None
        ]
        (tmp_path / "returns.csv").write_text("\n".join(["cohort,shipped,age,returns", *lines]))
        return wearbook.solve(STUDY | {"returns": tmp_path / "returns.csv", "warranty_term": term * factor}, **keys)

    return run


def simulated(seed, scales=(60,) * 12, shipped=100):
    """Cohorts aged 1, 2, … and the claims that they go on to make within a term of 12."""
    rng, cohorts, claims = np.random.default_rng(seed), [], 0
    for age, scale in enumerate(scales, 1):
        ages = np.ceil(scale * rng.weibull(1.5, shipped))
        cohorts.append((shipped, [np.sum(ages == each) for each in range(1, age + 1)]))
        claims += np.sum((ages > age) & (ages <= 12))
    return cohorts, claims


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_reliasoft_example_with_exact_ages(solve):
    result = solve(RELIASOFT, return_ages="exact")
    assert (result.fit.shape, result.fit.scale) == pytest.approx((2.4928, 6.6951), rel=2e-5)
    assert round(result.fit.forecast[0].claims) == 29
    assert "taken as exact" in account_of(fit_in(result, ReturnsFit), result.units).description


def test_the_reliasoft_example_with_intervals(solve):
    result = solve(RELIASOFT)
    assert (result.fit.shape, result.fit.scale) == pytest.approx((1.3937, 15.351), rel=5e-5)
    assert result.recommended.current_reliability == pytest.approx(stats.weibull_min.sf(12, 1.3937, 0, 15.351), 1e-4)
    assert "taken as intervals" in account_of(fit_in(result, ReturnsFit), result.units).description
    assert warned(result, "far beyond the data")


def test_only_units_under_warranty_make_claims(solve):
    result = solve([*RELIASOFT, (50, [])], term=3, cost_per_claim=40)
    fit, survival = result.fit, stats.weibull_min(result.fit.shape, scale=result.fit.scale).sf

    def claims(units, age, period):
        return units * (survival(age + period - 1) - survival(age + period)) / survival(age)

    expected = [
        claims(134, 2, 1) + claims(146, 1, 1) + claims(50, 0, 1),
        claims(146, 1, 2) + claims(50, 0, 2),
        claims(50, 0, 3),
    ]
    assert [period.claims for period in fit.forecast] == pytest.approx(expected)
    assert [period.under_warranty for period in fit.forecast] == [330, 196, 50]
    assert fit.reserve == pytest.approx(40 * sum(expected))
    assert fit.reserve_interval == pytest.approx(np.multiply(40, fit.claims_interval))
    assert "reserve" in result.summary


def test_a_term_may_end_within_a_period(solve):
    fit = solve(RELIASOFT, term=3.5).fit
    survival = stats.weibull_min(fit.shape, scale=fit.scale).sf
    assert fit.claims == pytest.approx([89, 134, 146] @ (1 - survival(3.5) / survival([3, 2, 1])))
    assert fit.reserve is None


def test_zeros_after_the_warranty_do_not_count_as_survival(solve):
    within, beyond = (solve([(100, [3, 3, 5, *zeros]), (100, [2, 4, 4])], term=3) for zeros in ([], [0] * 9))
    assert beyond.fit == within.fit
    assert (beyond.fit.claims, beyond.fit.forecast) == (0, ())
    assert "no reserve is needed" in beyond.summary


@pytest.mark.simulation
def test_intervals_usually_hold_the_truth_and_the_future(solve):
    held = np.zeros(2)
    for seed in range(40):
        cohorts, claims = simulated(seed)
        result = solve(cohorts, resamples=100)
        (low, high), (fewest, most) = result.uncertainty.current_reliability, result.fit.claims_interval
        held += [0.75 < low <= np.exp(-(0.2**1.5)) <= high, fewest <= claims <= most < 250]
    assert held.min() >= 32


def test_the_forecast_allows_for_chance_even_when_the_law_is_sure(solve):
    fit = solve([*simulated(0, (20,) * 12, 100_000)[0][-1:], (400, [])]).fit
    chance = stats.weibull_min.cdf(12, fit.shape, scale=fit.scale)
    assert fit.claims_interval == pytest.approx(stats.binom.interval(0.9, 400, chance), abs=3)


def test_answers_do_not_depend_on_the_unit_of_time(solve):
    months, years = (solve(simulated(0)[0], factor=factor) for factor in (1, 1 / 12))
    assert years.uncertainty.current_reliability == pytest.approx(months.uncertainty.current_reliability)
    assert [each.claims for each in years.fit.forecast] == pytest.approx([each.claims for each in months.fit.forecast])
    assert years.fit.claims_interval == months.fit.claims_interval


def test_returns_at_one_age_give_a_constant_rate(solve):
    result = solve([(100, [4]), (100, [6])], term=2)
    assert result.fit.current_reliability == pytest.approx(0.95**2)
    assert warned(result, "taken as constant")


def test_doubts_are_named(solve):
    assert not any("cohorts" in text or "return" in text for text in solve(simulated(0, shipped=1000)[0]).warnings)
    assert warned(solve(simulated(0, (60,) * 8 + (25,) * 4, 1000)[0]), "cohorts differ")
    assert warned(solve([(10_000, [300, 60, 20, 10, 10, 20, 60, 150, 300])]), "two kinds of failure")
    assert warned(solve([(10_000, [300, 20, 300, 20, 300, 20, 300, 20, 300])]), "fits poorly")
    assert warned(solve([(100, [3, None, 5]), (140, [2, 4])]), "skip ages")
    assert warned(solve([(100, [1, 0, 2])]), "only 3 returns")
    assert warned(solve(RELIASOFT, term=2), "5 returns from after the end")


def test_no_returns_are_refused(solve):
    with pytest.raises(wearbook.InputError, match="at least one return"):
        solve([(100, [0, 0]), (100, [0])])


def test_the_figure_shows_the_life_table(solve):
    ax = Figure().add_subplot()
    figures.share_returned(ax, solve(RELIASOFT, resamples=0))
    assert ax.lines[0].get_ydata() == pytest.approx(100 * (1 - np.cumprod([1 - 9 / 390, 1 - 7 / 235, 1 - 5 / 94])))


def test_the_example_forecasts_until_its_last_warranty_ends(root):
    result, ax = wearbook.solve(root / "data/studies/heater-warranty.yaml"), Figure().add_subplot()
    figures.claims_forecast(ax, result)
    assert len(ax.patches) == 23
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(result.fit.claims)


def test_early_faults_and_wear_out_are_forecast_apart(solve):
    def failed(age):
        return 1 - np.exp(-((age / 4000) ** 0.5) - (age / 30) ** 4)

    cohorts = [
        (20_000, np.round(20_000 * np.diff(failed(np.arange(age + 1)))).astype(int).tolist()) for age in range(1, 19)
    ]
    fit = solve(cohorts, term=24, resamples=0).fit
    assert fit.current_reliability == pytest.approx(1 - failed(24), rel=0.01)
    assert fit.claims == pytest.approx(20_000 * (failed(24) - failed(np.arange(1, 19))).sum(), rel=0.02)
