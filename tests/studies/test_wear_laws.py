"""Wear that bends or is rough: the advice against parts simulated without the library."""

import numpy as np
import pytest
import worlds
from matplotlib.figure import Figure
from scipy import integrate, stats

import wearbook
from wearbook.figures import wear as figures

STUDY = {"model": "wear", "failure_limit": 1, "initial_value": 0, "runs": 2000, **worlds.WEAR_COSTS}
QUICK = ("power", "gamma", "crack")  # `make bench` tries the other kinds of wear
LAWS = {
    "power": "power",
    "rough gauge": "power",
    "gamma": "gamma",
    "crack": "curve",
    "tool": "curve",
    "Wiener": "wiener",
}


@pytest.fixture
def solve_world(tmp_path):
    def solve(name, table=None, sample=0, **keys):
        file = worlds.write_readings(
            tmp_path / "wear.csv", worlds.WEAR[name], np.random.default_rng(sample), **table or {}
        )
        return wearbook.solve(STUDY | {"readings": file} | keys)

    return solve


def true_cost(fleet, policy):
    return fleet.cost_rates(policy.inspection_interval, [policy.control_limit])[0]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.simulation] * (name not in QUICK)) for name in worlds.WEAR]
)
def test_the_advice_is_near_the_best_policy_and_near_its_promise(solve_world, name):
    """A small guard; tests/benchmarks/regret.py measures it."""
    result, fleet = solve_world(name), worlds.Fleet.of(worlds.WEAR[name], 4000)
    best, true = result.recommended, true_cost(fleet, result.recommended)
    assert true < 1.05 * fleet.best(np.geomspace(0.07, 0.25, 10))
    assert true == pytest.approx(best.cost_rate, rel=0.15)
    assert result.fit.wear_law == LAWS.get(name, "gamma")
    assert result.fit.power_law_fits == (result.fit.wear_law != "curve")
    for key in ("control_limit", "inspection_interval", "cost_rate"):
        assert result.uncertainty[key][0] <= best[key] <= result.uncertainty[key][1]


def test_the_gauge_is_estimated_unless_it_is_given(solve_world):
    estimated, given = solve_world("rough gauge"), solve_world("rough gauge", reading_error=0.1)
    assert estimated.fit.reading_error == pytest.approx(0.04, rel=0.1)
    assert given.fit.reading_error == 0.1
    assert given.recommended.cost_rate > estimated.recommended.cost_rate


def test_the_paper_keeps_its_method_and_is_costed_under_the_better_law(solve_world):
    result, own = solve_world("crack"), solve_world("crack", wear_law="power", resamples=0).paper
    assert own.items() <= result.paper.items()
    true = true_cost(worlds.Fleet.of(worlds.WEAR["crack"], 4000), own)
    assert true > 2 * own.cost_rate
    assert result.paper.cost_rate_under_wear_law == pytest.approx(true, rel=0.3)


def test_every_part_of_the_result_describes_one_policy(root):
    study = root / "data" / "studies" / "fatigue.yaml"
    result = wearbook.solve(study, horizon=20_000)
    best = result.recommended
    assert f"reads {best.control_limit:.2f} in" in result.summary and best.replay.failed == 0
    assert best.expected_failures + best.expected_preventives == pytest.approx(20_000 / best.mean_life, rel=0.005)
    assert best.expected_failures == pytest.approx(20_000 * best.failures_per_time, rel=0.01)
    fixed = wearbook.solve(study, control_limit=best.control_limit, inspection_interval=best.inspection_interval)
    assert fixed.recommended.cost_rate == pytest.approx(best.cost_rate, rel=0.01)
    assert fixed.uncertainty.cost_rate == pytest.approx(result.uncertainty.cost_rate, rel=0.02)
    assert wearbook.solve(study, horizon=20_000, resamples=0).recommended == best
    for draw, key in ((figures.cost_by_limit, "control_limit"), (figures.cost_by_interval, "inspection_interval")):
        draw(ax := Figure().add_subplot(), result)
        assert np.interp(best[key], *ax.lines[0].get_data()) == pytest.approx(best.cost_rate, rel=0.02)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("gamma", {"wear_law": "gamma", "wear_variance": 1 / 16}),
        ("Wiener", {"wear_law": "wiener", "wear_variance": 0.15**2}),
        (
            "gamma with speeds",
            {"wear_law": "gamma", "wear_variance": 1 / 60, "speed_law": "lognormal"}
            | {"speed_mean": np.exp(0.25**2 / 2), "speed_cv": np.sqrt(np.expm1(0.25**2))},
        ),
    ],
)
def test_a_process_given_by_its_parameters_costs_what_its_parts_do(name, keys):
    result, fleet = wearbook.solve(STUDY | keys), worlds.Fleet.of(worlds.WEAR[name])
    if name == "Wiener":  # it also crosses the limit between the times of the grid: the peak of a Brownian bridge
        steps = np.diff(fleet.wear, prepend=0)
        excess = 2 * 0.15**2 * worlds.STEP * np.random.default_rng(0).exponential(size=steps.shape)
        crossed = fleet.wear + (np.sqrt(steps**2 + excess) - steps) / 2 >= 1
        fleet.lives = worlds.TIMES[crossed.argmax(axis=1)] - worlds.STEP / 2
    assert result.recommended.cost_rate == pytest.approx(true_cost(fleet, result.recommended), rel=0.02)
    assert result.recommended.baseline_cost_rate == pytest.approx(11 / fleet.lives.mean(), rel=0.01)
    assert result.paper.cost_rate_under_wear_law == pytest.approx(true_cost(fleet, result.paper), rel=0.04)


def test_a_gamma_process_agrees_with_its_integrals_in_any_units():
    """Wear falls from 30 to 10 at 2 an hour, so one interval adds a gamma of shape 2, in steps of the whole wear."""
    keys = {"wear_law": "gamma", "wear_variance": 2, "speed_mean": 2, "initial_value": 30, "failure_limit": 10}
    best = wearbook.solve(STUDY | keys, inspection_interval=2, control_limit=18).recommended
    rise = stats.gamma(2, scale=0.1)
    later = (
        integrate.quad(lambda x, j=j: stats.gamma.pdf(x, 2 * j, scale=0.1) * rise.sf(1 - x), 0, 0.6)[0]
        for j in range(1, 20)
    )
    assert best.failure_probability == pytest.approx(rise.sf(1) + sum(later), rel=0.03)


@pytest.mark.parametrize(
    ("keys", "policy"), [({"inspection_cost": 0}, "monitor_continuously"), ({"inspection_cost": 50}, "run_to_failure")]
)
def test_free_or_dear_inspections_have_no_interval(solve_world, keys, policy):
    best = solve_world("crack", horizon=100, **keys).recommended
    assert (best.policy, best.inspection_interval) == (policy, None)
    assert best.cost_rate == pytest.approx(1 if policy == "monitor_continuously" else 11, rel=0.15)
    assert best.expected_failures + best.expected_preventives == pytest.approx(100 / best.mean_life, rel=0.02)


def test_thin_readings_get_wider_intervals_and_a_sentence(solve_world):
    samples, full = [solve_world("power", {"units": 5, "every": 80}, each) for each in range(3)], solve_world("power")
    thin, widths = samples[0], [np.ptp(np.log(each.uncertainty.cost_rate)) for each in samples]
    assert thin.fit.wear_law == "power"
    assert np.median(widths) > 2 * np.ptp(np.log(full.uncertainty.cost_rate))
    assert [any("too few readings to" in text for text in each.warnings) for each in (thin, full)] == [True, False]


def solve_curves(tmp_path, times, curves, **keys):
    rows = [f"u{unit},{t},{y}" for unit, curve in enumerate(curves) for t, y in zip(times, curve, strict=True)]
    (tmp_path / "wear.csv").write_text("\n".join(["unit,time,reading", *rows]))
    return wearbook.solve(STUDY | {"readings": str(tmp_path / "wear.csv"), "resamples": 0} | keys)


@pytest.mark.parametrize("law", ["auto", "power"])
def test_a_knee_is_no_power_law_and_no_gauge(tmp_path, law):
    times = np.arange(2, 21, 2)
    curves = [0.03 * times + bend * np.maximum(times - 10, 0) ** 2 for bend in (0.002, 0.004, 0.006, 0.009)]
    result = solve_curves(tmp_path, times, curves, wear_law=law)
    assert result.fit.power_law_fits is False
    assert not any("gauge" in warning for warning in result.warnings)


@pytest.mark.parametrize("law", ["auto", "power"])
@pytest.mark.parametrize("exponent", [0.2, 1])
def test_advice_far_beyond_the_readings_says_so(tmp_path, law, exponent):
    times = np.array([10, 50, 200, 500])
    curves = [size * (times / 500) ** exponent for size in (*np.geomspace(0.1, 0.3, 11), 0.55)]
    assert any("far beyond the data" in text for text in solve_curves(tmp_path, times, curves, wear_law=law).warnings)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"wear_law": "gamma"}, "`wear_variance` is missing"),
        ({"wear_law": "gamma", "wear_variance": 5}, "so large that wear says almost nothing"),
        ({"wear_variance": 0.1, "wear_exponent": 1, "speed_cv": 0.3}, "is used only with"),
        ({"wear_law": "curve", "wear_exponent": 1, "speed_cv": 0.3}, "`readings` is missing"),
        ({"wear_law": "gamma", "wear_variance": 0.1, "initial_value": 1}, "equals `initial_value`"),
    ],
)
def test_a_law_that_lacks_its_keys_is_refused(keys, words):
    with pytest.raises(wearbook.InputError, match=words):
        wearbook.solve(STUDY | keys)


def test_real_cracks(shared_data, tmp_path):
    file, rng = shared_data / "crack-readings.csv", np.random.default_rng(0)
    ours, papers = worlds.crack_regret(file, tmp_path / "fitted.csv", rng, wearbook.solve)
    assert ours < 0.1 < papers


def test_a_few_parts_that_wear_fast_are_allowed_for(tmp_path):
    world = worlds.OTHER_WEAR["a few soft parts"]
    file, fleet = (
        worlds.write_readings(tmp_path / "wear.csv", world, np.random.default_rng(0), 30),
        worlds.Fleet.of(world, 4000),
    )
    result = wearbook.solve(STUDY, readings=file)
    assert "two kinds" in result.warnings[0]
    assert true_cost(fleet, result.recommended) < 1.1 * fleet.best()
    assert true_cost(fleet, result.recommended) == pytest.approx(result.recommended.cost_rate, rel=0.1)
