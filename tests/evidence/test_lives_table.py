"""Studies with a `lives` table: the fit, its warnings, its intervals and its figures."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure
from scipy import stats

from wearbook import InputError, report, solve
from wearbook._evidence.lives.fit import LivesFit
from wearbook._studies.common.question import fit_in
from wearbook.reporting.page import _plots_of

AGE = {"model": "age", "preventive_cost": 1, "failure_cost": 10}
INSPECTION = yaml.safe_load((Path(__file__).parents[2] / "data/studies/compressor.yaml").read_text("utf-8"))
del INSPECTION["failure_rate"]


@pytest.fixture
def study(tmp_path):
    def solved(lower, upper=None, entry=0, count=1, keys=AGE, **changes):
        rows = np.broadcast(lower, lower if upper is None else upper, entry, count)
        lines = [f"{a},{b if b < np.inf else ''},{c},{n}" for a, b, c, n in rows]
        (tmp_path / "lives.csv").write_text("\n".join(["lower,upper,entry,count", *lines]))
        return solve(keys, lives=str(tmp_path / "lives.csv"), **changes)

    return solved


def weibull(shape, size, seed=0):
    return np.random.default_rng(seed).weibull(shape, size)


def censored(ages, ends):
    return np.minimum(ages, ends), np.where(ages <= ends, ages, np.inf)


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def steps_of(result):
    return fit_in(result, LivesFit).steps


@pytest.mark.parametrize(
    ("name", "shape", "scale", "warnings"),
    [
        ("shock-absorber", 3.160470, 27718.72, []),  # as R's weibulltools
        (
            "bearing-cage",
            2.035319,
            11792.18,
            ["only 6 failures", "no clear ageing", "mean life", "far beyond"],
        ),  # survreg
        ("turbine-crack", 1.484768, 2182.004, ["fits poorly"]),  # as the tests of R's survival
        ("transformer", 1.472616, 156.6233, ["pools groups", "mean life"]),  # as SciPy and lifelines
    ],
)
def test_public_field_data(shared_data, name, shape, scale, warnings):
    result = solve(AGE, lives=str(shared_data / f"{name}-lives.csv"), distribution="weibull")
    unnamed = solve(AGE, lives=str(shared_data / f"{name}-lives.csv"), resamples=0)
    assert (unnamed.recommended == result.recommended) == ("fits poorly" not in warnings)
    assert (result.fit.shape, result.fit.scale) == pytest.approx((shape, scale), rel=1e-6)
    assert all(words in warning for words, warning in zip(warnings, result.warnings, strict=True))
    for key in ("replace_at", "cost_rate"):
        assert result.uncertainty[key][0] < result.recommended[key] < (result.uncertainty[key][1] or np.inf)
    for draw, _ in _plots_of(result._answer.fitted[0].fit):
        ax = Figure().add_subplot()
        draw(ax, result)
        observed, fitted = (line.get_xydata() for line in ax.lines[:2])
        assert np.isfinite(observed).all()
        assert np.isfinite(fitted).all()


def test_a_report_with_every_optional_part(shared_data, tmp_path):
    keys = {"distribution": "best", "policy": "block", "discount_rate": 0.01, "resamples": 100, "failure_cost": 90}
    report(AGE | keys, tmp_path, lives=str(shared_data / "transformer-lives.csv"))
    page = (tmp_path / "report.html").read_text("utf-8")
    words = " ".join(re.sub(r"(?s)<style.*?</style>|<math.*?</math>|<[^>]*>", " ", page).split())
    for expected in ("Replace every", "What discounting changes", "best of 5 distributions", "441 units already in"):
        assert expected in words
    assert not re.search(r"\bnan\b|\bNone\b|\binf\b", words)
    assert page.count('<img src="data:image/png') == 4
    assert json.loads((tmp_path / "result.json").read_text("utf-8"))["fit"]["distribution"] == "lognormal"


def test_the_generator_fans_do_not_clearly_age(root):
    file = root / "data" / "samples" / "generator-fans.csv"
    time, event = np.loadtxt(file, delimiter=",", skiprows=1).T
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(time, event == 0), floc=0)
    result = solve(root / "data" / "studies" / "generator-fans.yaml", distribution="weibull")
    assert (result.fit.shape, result.fit.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert result.recommended.replace_at is result.uncertainty.replace_at[1] is None
    assert 0.3 < result.uncertainty.probability_never < 0.8
    assert warns(result, "no clear ageing")


def test_the_inspection_model_gets_failures_over_time_at_risk(study):
    result = study([3, 5, 10, 12], [3, 5, np.inf, 12], entry=[0, 1, 4, 0], count=[1, 2, 3, 1], keys=INSPECTION)
    assert result.fit.failure_rate == pytest.approx(4 / (3 + 2 * 4 + 3 * 6 + 12))
    assert result.uncertainty.interval[0] < result.recommended.interval < result.uncertainty.interval[1]


@pytest.mark.parametrize(
    ("shape", "keys", "words"),
    [
        (1, INSPECTION, None),
        (2.5, INSPECTION, "try `model: age`"),
        (0.6, INSPECTION, "Young parts fail more often"),
        (2.5, AGE, None),
        (1, AGE, "no clear ageing"),
        (1, AGE | {"distribution": "best"}, "no clear ageing"),
        (0.6, AGE, "no ageing"),
        (2.5, AGE | {"distribution": "exponential"}, "`distribution: weibull`"),
    ],
)
def test_a_broken_assumption_gets_one_warning(study, shape, keys, words):
    result = study(weibull(shape, 80), keys=keys, resamples=0)
    about_the_lives = [warning for warning in result.warnings if "Weibull" in warning]
    assert [words in warning for warning in about_the_lives] == ([True] if words else [])


def test_two_kinds_of_failure_fit_poorly(study):
    ages = np.append(0.1 * weibull(3, 30), weibull(5, 70))
    assert warns(study(ages, resamples=0, distribution="weibull"), "fits poorly")
    assert warns(study(ages, resamples=0), "two kinds of part")


@pytest.mark.parametrize("gap", [0, 0.2])
@pytest.mark.simulation
def test_the_right_law_is_seldom_called_a_poor_fit(study, gap):
    p_values = []
    for seed in range(60):
        lower, upper = censored(weibull(2, 80, seed), 1.4)
        if gap:
            lower, upper = np.floor(lower / gap + 1e-9) * gap, np.ceil(np.minimum(upper, 9) / gap) * gap
            upper[upper > 8] = np.inf
        p_values.append(study(lower, upper, resamples=0, distribution="weibull").fit.fit_p_value)
    assert np.mean(np.array(p_values) < 0.05) < 0.1


def test_two_failures_get_no_interval(study):
    result = study([4, 7, 9], [4, 7, np.inf])
    assert result.uncertainty is None
    assert warns(result, "only 2 failures")
    assert warns(result, "first guess")


def test_a_refusal_names_the_file(study):
    with pytest.raises(InputError, match=r"lives\.csv: no unit has failed"):
        study([10, 20, 30], np.inf)


def test_intervals_depend_on_the_seed_but_not_on_layout_or_units(study):
    ages, count = 1 + weibull(3, 12), np.arange(12) % 3 + 1
    plain = study(ages, count=count).uncertainty
    assert study(np.repeat(ages, count)[::-1]).uncertainty == plain
    assert study(ages, count=count, seed=1).uncertainty != plain
    assert np.divide(study(1e9 * ages, count=count).uncertainty.replace_at, 1e9) == pytest.approx(plain.replace_at)


@pytest.mark.parametrize("factors", [None, ["load", "speed"]])
def test_lognormal_intervals_do_not_depend_on_the_unit_of_time(factors):
    """With complete lives and a balanced design, the parameters are uncorrelated but for rounding error."""
    lives = {"load": [1, 2] * 12, "speed": [1, 1, 2, 2] * 6} if factors else {}
    keys, ages = AGE | {"distribution": "lognormal", "factors": factors, "resamples": 100}, 1 + weibull(3, 24)
    costs = [
        np.multiply(solve(keys, lives=lives | {"time": unit * ages}).uncertainty.cost_rate, unit)
        for unit in (1, 7, 24, 60, 365, 3600, 1e6, 1e9)
    ]
    assert np.ptp(costs, axis=0) == pytest.approx([0, 0], abs=1e-6)


@pytest.mark.parametrize("size", [300, 20_000], ids=["whole", "thinned"])
def test_resamples_scatter_as_theory_says(study, size):
    """The Weibull shape of n complete lives has a relative standard error of √6/(π√n)."""
    result = study(weibull(2, size), resamples=0, distribution="weibull")
    logs = np.log([draw.shape for draw in fit_in(result, LivesFit).resample(np.random.default_rng(0), 1000)])
    error = np.sqrt(6 / size) / np.pi
    assert logs.size == 1000
    assert logs.std() == pytest.approx(error, rel=0.15)
    assert logs.mean() == pytest.approx(np.log(result.fit.shape), abs=0.2 * error)


@pytest.mark.simulation
def test_intervals_cover_the_truth_with_thirty_failures(study):
    """With one family. tests/benchmarks/coverage_lives.py measures the default, with all of them."""
    truth, held, keys = solve(AGE, shape=2.5, scale=1).recommended, [], AGE | {"distribution": "weibull"}
    for seed in range(120):
        found = study(*censored(*weibull(2.5, (2, 60), seed)), keys=keys, resamples=100, seed=seed).uncertainty
        held.append([found[key][0] <= truth[key] <= (found[key][1] or np.inf) for key in ("replace_at", "cost_rate")])
    assert np.mean(held, axis=0) == pytest.approx([0.9, 0.9], abs=0.08)


def test_rival_laws_share_the_resamples(study):
    result = study(weibull(1.3, 25), distribution="best")
    draws = fit_in(result, LivesFit).resample(np.random.default_rng(0), 400)
    assert result.fit.distribution == result.fit.ranking[0].distribution
    assert {draw.name for draw in draws} >= {"weibull", "gamma", "gompertz"}
    assert min(draw.scale for draw in draws) > 0
    assert result.uncertainty.resamples > 390


def test_kaplan_meier_agrees_with_scipy(study):
    lower, upper = censored(*np.ceil(10 * weibull(2, (2, 60))))  # with ties between failures and survivors
    steps = steps_of(study(lower, upper, resamples=0))
    expected = stats.ecdf(stats.CensoredData.right_censored(lower, np.isinf(upper))).sf
    assert steps.after == pytest.approx(expected.evaluate(steps.end))
    assert np.array_equal(steps.end, np.unique(upper)[:-1])


def test_late_entries_are_at_risk_only_once_they_have_entered(study):
    steps = steps_of(study([2, 4, 6, 8], [2, 4, 6, np.inf], entry=[0, 0, 2, 5], resamples=0))
    assert steps.after == pytest.approx([1 / 2, 1 / 4, 1 / 8])


def test_the_law_bridges_ages_at_which_no_unit_was_watched(study):
    result = study([2, 3, 6, 7, 8], entry=[1, 1, 5, 5, 5], resamples=0)
    first, second = stats.weibull_min.sf([1, 5], result.fit.shape, scale=result.fit.scale)
    assert steps_of(result).before == pytest.approx([first, first / 2, second, second * 2 / 3, second / 3])


def test_turnbull_of_single_inspections_is_the_isotonic_regression(study):
    """Of 10 units each, 2, 6, 4 and 8 had failed by ages 1, 2, 3 and 4, so the middle two are pooled."""
    ages, failed = np.arange(1, 5), np.array([2, 6, 4, 8])
    lower, upper = np.append(0 * ages, ages), np.append(ages, np.inf * ages)
    steps = steps_of(study(lower, upper, count=np.append(failed, 10 - failed), resamples=0))
    assert np.interp(ages, steps.end, steps.after) == pytest.approx([0.8, 0.5, 0.5, 0.2], abs=1e-5)
