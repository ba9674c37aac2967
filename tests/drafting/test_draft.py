"""`wearbook draft`, and what `solve` prints of the reading."""

import pytest
import shipped
import yaml

import wearbook

COSTS = {"preventive_cost": 400, "failure_cost": 3000, "resamples": 0}


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("work-orders", "lives"),
        ("generator-fans", "lives"),
        ("valve-seats", "events"),
        ("fatigue", "readings"),
        ("gearbox", "rates"),
        ("heater-warranty", "returns"),
        ("heater-warranty", "quotes"),
    ],
)
@shipped.together
def test_each_kind_of_table_is_drafted_as_its_example_reads_it(tmp_path, name, kind):
    [path] = shipped.STUDIES.glob(f"{name}*.yaml")
    example = shipped.result(path.stem)
    draft = wearbook.draft(path.parent / example.inputs[kind])
    study = yaml.safe_load(draft.save(tmp_path / "study.yaml"))
    assert draft.kind == kind and (tmp_path / study[kind]).is_file() and None not in draft.columns.values()
    assert study["columns"].items() <= example.to_dict()["read_as"]["keys"]["columns"].items()
    assert draft.to_fill and {study[key] for key in draft.to_fill} == {None}
    if study["model"] == example.model:
        filled = {key: (example.fit | example.inputs).get(key) for key, value in study.items() if value is None}
        assert not wearbook.solve(tmp_path / "study.yaml", **filled, resamples=0).read_as.assumed


def test_the_command_writes_once_and_solve_shows_the_reading(wearbook_command, root, tmp_path):
    table = root / "data" / "samples" / "work-orders.csv"
    text = wearbook_command("draft", table, cwd=tmp_path).stdout
    assert "'CM', 193 rows: a failure" in text and "ignore: [Description]" in text
    assert (
        "overwrites nothing" in wearbook_command("draft", table, "--model", "inspection", cwd=tmp_path, expect=2).stderr
    )
    assert (tmp_path / "study.yaml").read_text("utf-8") == text
    said = " ".join(
        wearbook_command("solve", root / "data/studies/work-orders.yaml", "--set", "resamples=0").stdout.split()
    )
    for words in (
        "unit: Asset",
        "not used Description",
        "'PM' (32 rows): a planned replacement",
        "assumed Column 'Asset'",
    ):
        assert words in said


def test_a_question_stays_open_until_the_user_answers_it(saved, tmp_path):
    table = saved("Serial,Age,Status,Qty / S1,409,Failed,1 / S2,270,Failed,4 / S3,286,Failed,2")
    text = wearbook.draft(table).save(study := tmp_path / "a.yaml")
    assert "CHECK: Column 'Qty'" in text
    with pytest.raises(wearbook.InputError, match="column 'Qty'"):
        wearbook.solve(study, **COSTS)
    assert wearbook.solve(study, ignore=["Qty"], **COSTS).fit.failures == 3


def test_a_column_of_time_units_is_checked_in_a_table_of_parts(read, refusal):
    text = "part,preventive_cost,failure_cost,shape,scale,UoM / Belt,120,1800,3,400,days / Seal,90,900,2,700,days"
    assert read("parts", text, "days").columns["scale"].tolist() == [400, 700]
    assert "the time is in 'days', but time_unit is 'hours'" in refusal("parts", text, "hours")


def test_headers_and_codes_stay_text_in_a_draft(saved, tmp_path):
    headers, codes = ["a: b #1", "[x], {y}", "null", "*z \x07"], ["yes", "010", "~", "a, b"]
    rows = [f'{10 * at + 5},"{code}",1,1,1,1' for at, code in enumerate(codes * 2)]
    table = saved("\n".join([",".join(["time", "event", *(f'"{header}"' for header in headers)]), *rows]))
    wearbook.draft(table, failed_value=codes[:3], name="x\nlives: y").save(study := tmp_path / "a.yaml")
    result = wearbook.solve(study, **COSTS)
    assert result.fit.failures == 6 and list(result.read_as.keys.ignore) == headers


@pytest.mark.parametrize("choice", [{"model": "oracle"}, {"model": "wear", "kind": "lives"}, {"date_order": "x"}])
def test_a_bad_choice_is_refused(saved, choice):
    with pytest.raises(wearbook.InputError, match=r"(?i)write"):
        wearbook.draft(saved("time / 5"), **choice)
