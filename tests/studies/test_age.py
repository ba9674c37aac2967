import math
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

from wearbook import InputError, solve
from wearbook.figures.age import cost_curve

STUDY = {"model": "age", "shape": 2.5, "scale": 1000, "preventive_cost": 1, "failure_cost": 5}


@pytest.mark.parametrize(
    ("changes", "replace_at", "cost_rate", "words"),
    [
        ({}, 493.047, 0.003462043, "at an age of 493"),
        ({"scale": 0.5}, 0.2465235, 6.924085, "38.6% less"),
        ({"scale": 1e6}, 493047.0, 3.462043e-06, "38.6% less"),
        ({"shape": 1}, None, 0.005, "does not age"),
        ({"failure_cost": 1}, None, 0.00112706, "no more than a planned replacement"),
        ({"policy": "minimal_repair"}, 446.6584, 0.003731412, "repair failures until then"),
        ({"distribution": "exponential", "shape": None}, None, 0.005, "does not age"),
        ({"shape": 1.05}, None, 0.005 / math.gamma(1 + 1 / 1.05), "ages too little"),
        ({"shape": 0.5, "policy": "minimal_repair"}, None, 5 * 10 / (1000 * 10**2), "over the first 100\xa0000 time"),
    ],
)
def test_reference_answers_and_their_reasons(changes, replace_at, cost_rate, words):
    """The first six come from a separate, plain implementation."""
    result = solve(STUDY, **changes)
    assert result.recommended.replace_at == (replace_at and pytest.approx(replace_at, rel=1e-5))
    assert result.recommended.cost_rate == pytest.approx(cost_rate, rel=1e-5)
    assert (result.recommended.saving == 0) == (replace_at is None)
    assert words in result.summary
    assert dict(result.paper) == {key: result.recommended[key] for key in ("replace_at", "cost_rate")}


def test_the_policies_are_compared_with_running_to_failure():
    best = solve(STUDY, policy="block").recommended
    age, block, repair, failure = best.policies
    assert failure.cost_rate == best.baseline_cost_rate == pytest.approx(5 / (1000 * math.gamma(1.4)))
    assert age.cost_rate < block.cost_rate < repair.cost_rate < failure.cost_rate
    assert (block.replace_at, block.saving) == (best.replace_at, failure.cost_rate - best.cost_rate)


def test_a_cheap_repair_does_not_buy_a_new_part():
    result = solve(STUDY, policy="minimal_repair", preventive_cost=10, failure_cost=0.1)
    assert result.recommended.baseline_cost_rate == pytest.approx(10 / (1000 * math.gamma(1.4)))
    assert result.recommended.saving > 0
    assert not result.warnings


def test_discounting_delays_replacement_and_paper_leaves_it_out():
    result = solve(STUDY, discount_rate=1e-3)
    assert result.paper.replace_at == pytest.approx(493.047, rel=1e-5)
    assert result.recommended.replace_at > 500
    assert result.recommended.present_value == pytest.approx(result.recommended.cost_rate / 1e-3)
    assert "discounted" in result.summary


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"shape": 1.3, "failure_cost": 3}, "The saving is only"),
        ({"failure_cost": 0.5}, "includes the new part"),
        ({"discount_rate": 0.05}, "convert a yearly rate"),
        ({"policy": "minimal_repair"}, "`policy: age` would cost"),
        (
            {"policy": "minimal_repair", "distribution": "lognormal", "shape": 0.3},
            "very old units need almost no repairs",
        ),
    ],
)
def test_doubtful_studies_are_warned_of(changes, words):
    assert any(words in warning for warning in solve(STUDY, **changes).warnings)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "gamma", "gompertz"])
def test_random_studies_keep_the_order_of_the_policies_and_no_time_is_cheaper(distribution):
    rng, ax = np.random.default_rng(0), Figure().add_subplot()
    for _ in range(12):
        shape, failure, rate = 10 ** rng.uniform([-1.5, -0.5, -6], [1, 4, -2])
        result = solve(STUDY, distribution=distribution, shape=shape, failure_cost=failure, discount_rate=rate)
        age, block, _, never = result.recommended.policies
        assert 0 <= age.cost_rate <= block.cost_rate <= never.cost_rate
        ax.clear()
        cost_curve(ax, result)
        for line, row in zip([line for line in ax.lines if len(line.get_xdata()) > 2], (age, block), strict=False):
            assert line.get_ydata().min() >= row.cost_rate * (1 - 1e-4)


@pytest.mark.parametrize("changes", [{"shape": 1e-3}, {"shape": 1e50}, {"distribution": "lognormal", "shape": 300}])
def test_a_shape_beyond_floating_point_is_refused(changes):
    with pytest.raises(InputError, match=r"`shape` is .* too extreme"):
        solve(STUDY, **changes)


def test_a_study_does_not_wait_for_scipy_stats(root):
    code = "import sys, wearbook; wearbook.solve(sys.argv[1]); sys.exit('scipy.stats' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, root / "data" / "studies" / "generator-fans.yaml"], check=True)
