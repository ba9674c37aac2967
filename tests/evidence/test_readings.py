from dataclasses import replace

import numpy as np
import pytest

import wearbook
from wearbook._evidence.kinds import account_of
from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._studies.common.question import fit_in
from wearbook._studies.wear import QUESTION

COSTS = {"model": "wear", "replacement_cost": 500, "failure_loss": 5000, "inspection_cost": 20, "runs": 1000}
TIMES = np.arange(0, 11.0)


@pytest.fixture
def solve_paths(tmp_path):
    def solve(readings, times=TIMES, **keys):
        rows = [f"u{i},{t},{y}" for i, path in enumerate(readings) for t, y in zip(times, path, strict=True)]
        (tmp_path / "paths.csv").write_text("\n".join(["unit,time,reading", *rows]))
        return wearbook.solve(COSTS | {"readings": str(tmp_path / "paths.csv"), "resamples": 0} | keys)

    return solve


def speeds(units=30):
    return np.random.default_rng(0).gamma(16, 0.3 / 16, (units, 1))


def test_exact_power_laws_give_their_parameters_back(solve_paths):
    fit = solve_paths(2 + speeds() * TIMES**1.4, failure_limit=10).fit
    expected = 1.4, speeds().mean(), speeds().std(ddof=1) / speeds().mean(), 2
    assert (fit.wear_exponent, fit.speed_mean, fit.speed_cv, fit.initial_value) == pytest.approx(expected)
    assert fit.power_law_fits


def test_falling_readings_in_other_units_give_the_same_decision_and_interval(solve_paths):
    wear = speeds() * TIMES**1.4
    rising = solve_paths(wear, failure_limit=8, resamples=100)
    falling = solve_paths(100 - 10 * wear, 60 * TIMES, failure_limit=20, resamples=100)
    assert falling.recommended.control_limit == pytest.approx(100 - 10 * rising.recommended.control_limit)
    assert falling.recommended.cost_rate == pytest.approx(rising.recommended.cost_rate / 60)
    expected = 60 * np.array(rising.uncertainty.inspection_interval)
    assert falling.uncertainty.inspection_interval == pytest.approx(expected, rel=1e-5)


def test_paths_that_run_away_are_not_taken_for_a_power_law(solve_paths):
    result = solve_paths(np.expm1(speeds() * TIMES), failure_limit=12)
    assert result.fit.power_law_fits is False
    assert "grows faster than the power law" in account_of(fit_in(result, ReadingsFit), result.units).description
    assert not any("paper" in warning for warning in result.warnings)


def test_the_replay_follows_each_path(solve_paths):
    # At ages 4 and 8 these read 1, 2; 4, 8; 7; and 4.8, 9.6, against a limit of 5 and failure at 9 (age 7.5).
    paths = np.array([[0.25], [1], [1.75], [1.2]]) * TIMES
    policy = {"failure_limit": 9, "control_limit": 5, "inspection_interval": 4}
    seen = solve_paths(paths, **policy).recommended.replay
    assert (seen.still_running, seen.replaced, seen.failed, seen.cost_rate) == (1, 2, 1, None)
    assert seen.safe_limit == 4.7
    falling = solve_paths(20 - paths, failure_limit=11, control_limit=15, inspection_interval=4)
    assert falling.recommended.replay.safe_limit == 15.3
    finished = solve_paths(paths[1:], **policy).recommended.replay
    assert finished.cost_rate == pytest.approx((3 * 500 + 5000 + 4 * 20) / (8 + 4 + 7.5))


@pytest.mark.parametrize(
    ("readings", "keys", "words"),
    [
        (speeds(2) * TIMES, {}, "at least 3"),
        (-speeds() * TIMES, {}, "move away from `failure_limit`"),
        (np.array([[1], [0], [2]]) * TIMES, {}, "row 13: unit u1 shows no wear"),
        (4 + speeds() * TIMES, {"initial_value": 0}, "readings at time 0 average 4"),
    ],
)
def test_paths_that_cannot_be_fitted_are_refused(solve_paths, readings, keys, words):
    with pytest.raises(wearbook.InputError, match=words):
        solve_paths(readings, failure_limit=10, **keys)


def test_the_papers_law_keeps_its_numbers_and_says_that_the_fatigue_paths_contradict_it(root):
    study, keys = root / "data" / "studies" / "fatigue.yaml", {"wear_law": "power", "resamples": 0}
    result = wearbook.solve(study, **keys)
    seen, best = result.recommended.replay, result.recommended
    assert (best.control_limit, best.inspection_interval, seen.failed) == pytest.approx((1.29, 39.6, 4), rel=0.005)
    assert "reads 1.29 in or more" in result.summary
    assert any(f"A limit of {seen.safe_limit:g} in would have caught" in warning for warning in result.warnings)
    policy = {"control_limit": seen.safe_limit, "inspection_interval": best.inspection_interval}
    assert wearbook.solve(study, **keys, **policy).recommended.replay.failed == 0


def test_lasers_of_meeker_and_escobar(shared_data):
    result = wearbook.solve(COSTS, readings=str(shared_data / "laser-readings.csv"), failure_limit=10)
    assert result.fit.wear_exponent == pytest.approx(1.039, abs=5e-4)
    assert result.fit.power_law_fits
    for key in ("control_limit", "inspection_interval", "cost_rate"):
        assert result.uncertainty[key][0] <= result.recommended[key] <= result.uncertainty[key][1]


def test_cracks_of_virkler(shared_data):
    study = COSTS | {"readings": str(shared_data / "crack-readings.csv"), "failure_limit": 30}
    with pytest.raises(wearbook.InputError, match="add `initial_value`"):
        wearbook.solve(study)
    result = wearbook.solve(study, initial_value=9)
    assert result.fit.wear_exponent == pytest.approx(1.504, abs=5e-4)
    assert "grows faster than the power law" in account_of(fit_in(result, ReadingsFit), result.units).description
    assert not any("paper" in warning for warning in result.warnings)


@pytest.mark.parametrize("speed_law", ["weibull", "gamma", "lognormal"])
def test_a_resamples_quick_answer_costs_what_the_full_search_finds(root, speed_law):
    study = wearbook.solve(root / "data" / "studies" / "ploughshare.yaml", runs=1000)
    answer = QUESTION.answer_in(study)
    study = answer.study.model_copy(update={"reading_error": 0.03 * answer.study.failure_limit})
    for speed_cv in (0.17, 0.26, 0.33):
        law = replace(answer.law, speed_law=speed_law, speed_cv=speed_cv)
        rough, full = QUESTION.reconsider(study, law, answer.recommended), QUESTION.decide(study, law)
        assert rough["cost_rate"] == pytest.approx(full["cost_rate"], rel=0.01)
