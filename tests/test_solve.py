"""Studies in, results out. reference_cases.json was computed by a separate, plain implementation of the models."""

import dataclasses
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import shipped

import wearbook
from wearbook._studies.questions import QUESTIONS
from wearbook.solve import MODELS

CASES = json.loads(Path(__file__).with_name("reference_cases.json").read_text())
OPTIMA = {"recommended.control_limit", "recommended.interval", "recommended.reliability"}
TIMES = [
    "check_interval",
    "wearout_start",
    "diagnosis_time",
    "service_time",
    "inspection_interval",
    "replace_at",
    "payback_time",
    "interval",
    "exact_interval",
    "mean_life",
]
MONEY = [
    "new_cost",
    "salvage_value",
    "labour_cost",
    "repair_cost",
    "damage",
    "machine_cost",
    "build_cost",
    "claim_cost",
    "overhaul_cost",
    "diagnosis_cost",
    "service_cost",
    "replacement_cost",
    "failure_loss",
    "inspection_cost",
    "delta_c",
    "cost",
]


def close_to(expected, tolerance):
    return pytest.approx(expected, rel=tolerance, abs=0) if isinstance(expected, int | float) else expected


def by_name(case):
    return case["case"]


@pytest.mark.parametrize("case", CASES, ids=by_name)
def test_reference_case(case):
    result = wearbook.solve(case["study"])
    for path, expected in case["expected"].items():
        side, key = path.split(".")
        assert result[side][key] == close_to(expected, 1e-4 if path in OPTIMA else 1e-5), path


def factor(key, study, time, money):
    powers = dict.fromkeys(TIMES, 1) | dict.fromkeys(["base_rate", "failure_rate", "downtime_cost", "cost_rate"], -1)
    powers |= {"rate_growth": -1 - study.get("rate_exponent", 1), "speed_mean": -study.get("wear_exponent", 1)}
    return time ** powers.get(key, 0) * (money if key in [*MONEY, "downtime_cost", "cost_rate"] else 1)


@pytest.mark.parametrize(("time", "money"), [(3600, 1e-6), (1e-7, 1e9)])
@pytest.mark.parametrize("case", CASES, ids=by_name)
def test_answers_do_not_depend_on_units(case, time, money):
    study = case["study"] | ({"speed_mean": 1, "runs": 2000} if case["study"]["model"] == "wear" else {})
    scaled = {k: v if isinstance(v, str) else v * factor(k, study, time, money) for k, v in study.items()}
    before, after = wearbook.solve(study), wearbook.solve(scaled)
    for side in ("paper", "recommended"):
        for key in before[side].keys() & {*TIMES, *MONEY, "cost_rate", "reliability", "control_limit"}:
            expected = before[side][key] and before[side][key] * factor(key, study, time, money)
            assert after[side][key] == close_to(expected, 1e-6), (side, key)


@shipped.together
@pytest.mark.parametrize("name", shipped.NAMES)
def test_shipped_study_gives_strict_json_and_is_labelled(name):
    result = shipped.result(name)
    stored = json.loads(result.to_json(), parse_constant=pytest.fail)
    assert stored.keys() >= {"format", "model", "name", "inputs", "paper", "recommended", "warnings"}
    assert stored["format"] == 1
    assert "example" in result.name.lower()


@pytest.mark.parametrize("case", CASES, ids=by_name)
def test_a_results_inputs_are_a_study_that_gives_it_again(case):
    result = wearbook.solve(case["study"])
    assert wearbook.solve(result.inputs).to_dict() == result.to_dict()


@shipped.together
@pytest.mark.parametrize("name", ["generator-fans", "work-orders"])
def test_inputs_give_the_intervals_again_when_the_table_chose_the_distribution(name, root, monkeypatch):
    monkeypatch.chdir(root / "data/studies")
    result = shipped.result(name)
    assert wearbook.solve(result.inputs).to_dict() == result.to_dict()
    assert wearbook.solve(result.inputs, compare_distributions=False).uncertainty != result.uncertainty
    assert wearbook.solve(result.inputs, distribution="gamma", resamples=0).fit.distribution == "gamma"


def test_every_model_has_a_schema_a_template_and_a_study(root):
    templates = {path.stem for path in (root / "notebooks" / "reports").glob("*.ipynb")}
    studies = "".join(path.read_text("utf-8") for path in shipped.STUDIES.glob("*.yaml"))
    assert set(MODELS) == set(QUESTIONS) == templates == {model for model in MODELS if f"model: {model}" in studies}


def test_a_result_is_frozen_and_survives_pickling():
    result = wearbook.solve(CASES[0]["study"])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.name = "other"
    with pytest.raises(TypeError):
        result.recommended["cost_rate"] = 0
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_result_shows_its_name_as_text():
    shown = wearbook.solve(CASES[0]["study"], name="<b>$x$ *y*")._repr_markdown_()
    assert "14\xa0400" in shown
    assert not any(part in shown for part in ("<b>", "$x$", "*y*"))


def test_no_rise_in_the_rate_is_an_answer_with_a_reason():
    result = wearbook.solve(CASES[0]["study"], rate_growth=0)
    assert result.recommended.replace_at is result.paper.replace_at is result.paper.delta_c is None
    assert "never rises" in result.summary


@pytest.mark.parametrize(
    ("changes", "policy", "cost"),
    [
        *(({"inspection_cost": c}, "monitor_continuously", 1) for c in (0, 1e-12)),
        ({"inspection_cost": 50}, "run_to_failure", 5),
    ],
)
def test_wear_without_a_best_interval_says_why(changes, policy, cost):
    study = {"model": "wear", "wear_exponent": 1, "speed_cv": 0.3, "speed_law": "lognormal"}
    best = wearbook.solve(study, replacement_cost=1, failure_loss=4, **changes).recommended
    assert (best.policy, best.inspection_interval) == (policy, None)
    assert best.cost_rate == pytest.approx(cost / (1 + 0.3**2))  # E[1/V] = 1 + cv² for a lognormal speed


def test_solving_loads_nothing_heavy(root):
    code = "import sys, wearbook.cli; wearbook.solve(sys.argv[1]); print(*sys.modules)"
    study = root / "data" / "studies" / "fatigue.yaml"
    loaded = subprocess.run([sys.executable, "-c", code, study], capture_output=True, text=True, check=True).stdout
    assert not {"matplotlib", "sympy", "papermill", "scipy.stats", "jupyter_client"} & set(loaded.split())
