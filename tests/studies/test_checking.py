import math

import pytest

import wearbook

WEAR = {"model": "wear", "wear_exponent": 1.5, "speed_cv": 0.3, "replacement_cost": 1, "failure_loss": 4}
WARRANTY = {"model": "warranty", "remedy": "replace", "build_cost": 100, "gamma": 0.5, "min_reliability": 0.6}


@pytest.mark.parametrize(
    ("study", "changes", "words"),
    [
        (WEAR, {"failure_los": 4}, ["`failure_los`", "did you mean `failure_loss`"]),
        (WEAR, {"gamma": 4}, ["`gamma`", "belongs to warranty"]),
        (WEAR, {"failure_loss": None}, ["`failure_loss` is missing"]),
        (WEAR, {"speed_cv": None}, ["`speed_cv` is missing", "`readings`"]),
        (WEAR, {"model": "wearr"}, ["`model`", "replacement, warranty"]),
        (WEAR, {"failure_loss": -1}, ["`failure_loss` is -1", "at least 0"]),
        (WEAR, {"failure_loss": math.nan}, ["`failure_loss` is missing"]),
        (WEAR, {"failure_loss": math.inf}, ["`failure_loss`", "finite"]),
        (WEAR, {"failure_loss": True}, ["`failure_loss`", "one number"]),
        (WEAR, {"failure_loss": "much"}, ["`failure_loss`", "much"]),
        (WEAR, {"horizon": "1 year"}, ["`horizon` is 1 year", "in the study's `time_unit`"]),
        (WEAR, {"runs": 1e12}, ["`runs`", "at most 100000000"]),
        (WEAR, {"runs": 1000.5}, ["`runs`", "whole"]),
        (WEAR, {"control_limit": 1.2}, ["`control_limit`", "between"]),
        (WEAR, {"initial_value": 1}, ["`failure_limit` equals `initial_value`"]),
        (WEAR, {"speed_cv": 2}, ["`speed_cv`", "infinite", "lognormal"]),
        (WEAR, {"readings": "a.csv"}, ["`readings` and `wear_exponent`", "keep one"]),
        (WEAR, {"readings": "a.csv", "failure_limit": 1, "wear_exponent": None, "speed_cv": None}, ["a.csv"]),
        (WEAR, {"machines_required": 3}, ["`failure_downtime`"]),
        (WARRANTY, {"min_reliability": 1.2}, ["`min_reliability` is 1.2", "at most 1"]),
        (WARRANTY, {"max_reliability": 0.5}, ["`min_reliability` is above `max_reliability`"]),
        (WARRANTY, {"alpha": 2}, ["`alpha`", "`remedy: repair`"]),
        (WARRANTY, {"other_terms": [3]}, ["`warranty_term` is missing"]),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(study, changes, words):
    with pytest.raises(wearbook.InputError) as refusal:
        wearbook.solve(study, **changes)
    assert [word for word in words if word not in str(refusal.value)] == []


def test_yaml_is_read_as_people_mean_it(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text("model: Warranty\nname: no\nremedy: replace\nbuild_cost: 010\ngamma: 5e-1\nmin_reliability: 1e-3")
    result = wearbook.solve(path)
    assert (result.name, result.inputs.build_cost, result.inputs.min_reliability) == ("no", 10, 0.001)


@pytest.mark.parametrize("path", [r"D:\U20240101", r"D:\UFFFFFFFF"])
def test_a_windows_path_that_reads_as_no_character_is_refused(tmp_path, path):
    (tmp_path / "study.yaml").write_text(f'model: age\nname: "{path}"')
    with pytest.raises(wearbook.InputError, match=r"line 2: .* single quotes"):
        wearbook.solve(tmp_path / "study.yaml")
