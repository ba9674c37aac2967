import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import wearbook
from wearbook.figures import quotes as figures

REPAIR = {"model": "warranty", "remedy": "repair", "repair_cost": 16, "beta": 11, "min_reliability": 0.5}
REPLACE = {"model": "warranty", "remedy": "replace", "min_reliability": 0.85, "max_reliability": 0.99}
RELIABILITIES = np.linspace(0.85, 0.99, 8)
COSTS = 210 * RELIABILITIES**1.8
SCATTERED = COSTS * np.random.default_rng(1).lognormal(0, 0.03, 8)


@pytest.fixture
def solve(tmp_path):
    def run(reliabilities, costs, study=REPAIR, **keys):
        lines = [f"{reliability},{cost}" for reliability, cost in zip(reliabilities, costs, strict=True)]
        (tmp_path / "quotes.csv").write_text("\n".join(["reliability,cost", *lines]))
        return wearbook.solve(study | {"quotes": tmp_path / "quotes.csv", "decimal": "."}, **keys)

    return run


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(("study", "key"), [(REPAIR, "alpha"), (REPLACE, "gamma")])
def test_exact_quotes_give_back_their_law(solve, study, key):
    result, law = solve(RELIABILITIES, COSTS, study), wearbook.solve(study | {"build_cost": 210, key: 1.8})
    assert (result.fit.build_cost, result.fit[key]) == pytest.approx((210, 1.8))
    assert result.uncertainty.cost == pytest.approx([law.recommended.cost] * 2)
    assert result.warnings == law.warnings


def test_the_interval_on_a_cost_is_the_textbook_one_of_a_regression(solve):
    result = solve(RELIABILITIES, SCATTERED, REPLACE, min_reliability=0.99, resamples=10_000)
    line = stats.linregress(np.log(RELIABILITIES / 0.99), np.log(SCATTERED))
    assert result.fit.gamma == pytest.approx(line.slope)
    reach = stats.t.ppf([0.05, 0.95], 6) * line.intercept_stderr
    assert np.log(np.divide(result.uncertainty.cost, 2 - 0.99)) - line.intercept == pytest.approx(reach, rel=0.05)


def test_the_decision_does_not_depend_on_the_unit_of_money(solve):
    one, other = (solve(RELIABILITIES, SCATTERED * factor, repair_cost=16 * factor) for factor in (1, 1e9))
    assert other.uncertainty.reliability == pytest.approx(one.uncertainty.reliability)


@pytest.mark.parametrize("study", [REPAIR, REPLACE])
def test_a_cost_that_falls_with_reliability_means_the_most_reliable(solve, study):
    result = solve(RELIABILITIES, COSTS[::-1], study)
    assert result.recommended.at_bound == "max_reliability"
    assert warned(result, "falls as reliability rises")


def test_a_poor_fit_is_named(solve):
    assert warned(solve(RELIABILITIES, 100 / (1 - RELIABILITIES) ** 0.3), "do not follow a power law")
    assert warned(solve(RELIABILITIES, COSTS * np.tile([0.8, 1.25], 4)), "scatter by")
    assert not solve(RELIABILITIES, SCATTERED).warnings


def test_a_reliability_outside_the_quotes_is_named(solve):
    result = solve(RELIABILITIES[:4], COSTS[:4], current_reliability=0.7)
    assert warned(result, "The recommended reliability, 94.2%, is outside the quoted range of 85% to 91%")
    assert warned(result, "Today's reliability, 70%, is outside")
    assert warned(result, "only 4 quotes")


def test_two_quotes_give_a_law_but_no_interval(solve):
    result = solve(RELIABILITIES[::7], COSTS[::7])
    assert result.fit.alpha == pytest.approx(1.8)
    assert result.uncertainty is None
    assert warned(result, "too few to say how sure")


def test_quotes_with_no_law_are_refused(solve):
    with pytest.raises(wearbook.InputError, match="add a quote for another"):
        solve([0.9, 0.9], [100, 120])
    with pytest.raises(wearbook.InputError, match="too steeply"):
        solve([0.5, 0.5001], [100, 200])


def test_the_figure_carries_the_law_out_to_the_decision(solve):
    result, ax = solve(RELIABILITIES[:4], COSTS[:4]), Figure().add_subplot()
    figures.cost_law(ax, result)
    best = result.recommended.reliability
    assert ax.lines[2].get_label() == "extrapolated"
    assert ax.lines[2].get_xydata()[0] == pytest.approx([best, 210 * best**1.8])
