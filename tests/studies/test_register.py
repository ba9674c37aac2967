from datetime import date

import pytest

from wearbook import InputError
from wearbook._evidence.kinds import TableKeys
from wearbook._studies.inputs.checking import check_study
from wearbook._studies.inputs.register import read_register
from wearbook._studies.questions import QUESTIONS

KEYS = {key for question in QUESTIONS.values() for key in question.keys.model_fields}
PUMP = {"name": "Насос", "model": "age", "shape": 2.5, "scale": 1200, "preventive_cost": 1, "failure_cost": 5}


@pytest.fixture
def register(saved):
    return lambda content, **options: read_register(saved(content), TableKeys(**options), KEYS).studies


@pytest.mark.parametrize(
    "content",
    [
        "name,model,shape,scale,preventive_cost,failure_cost,lives / Насос,age,2.5,1200,1,5,",
        "Name;MODEL;Shape;Scale (h);Preventive cost;FailureCost\nНасос;Age;2,5;1 200;1;5".encode("cp1251"),
        "Plant A /  / name;model;shape;scale;preventive_cost;failure_cost / Насос;age;2,5;1.200;1;5 / Total;;;;1;5",
        "No,name,model,shape,scale,preventive_cost,failure_cost,Remarks,# seed / 1,Насос,age,2.5,1200,1,5,old,7",
        "name,model,shape,scale,preventive_cost,failure_cost,failure_rate,lives / Насос,age,2.5,1200,1,5,n/a,-",
    ],
)
def test_register_as_people_save_it(register, content):
    [(_, study)] = register(content)
    assert check_study(study) == check_study(PUMP)


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_spreadsheet_with_mixed_models(register, workbook, form):
    rows = [
        ["Register"],
        [*PUMP, "observed_until"],
        list(PUMP.values()),
        [],
        [17, "wear", *[None] * 4, date(2024, 3, 4)],
    ]
    second = {"name": 17, "model": "wear", "observed_until": "2024-03-04"}
    assert register(workbook(form, Parts=rows)) == [(3, PUMP), (5, second)]


def test_names_stay_as_typed(register):
    names = ["007", "=1+1", "../a", "Total", "# spare", "1.200", "#N/A"]
    text = "name;model;shape / " + " / ".join(f"{name};age;2,5" for name in names)
    assert [study["name"] for _, study in register(text)] == names


def test_misspelt_header_reaches_the_study_check(register):
    assert register("model,shap / age,2") == [(2, {"model": "age", "shap": "2"})]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,model,scale / Bad,age,1,5 / Good,age,2", "4 cells under a header of 3"),
        ("name,model,scale / Bad,age,#REF! / Good,age,2", "scale is the spreadsheet error #REF!"),
        ("name;model;scale / Bad;age;1.200 / Good;age;2", "could be 1.2 or 1200"),
        ("name,model,scale,Discount rate (%) / Bad,age,1,5 / Good,age,2,", "Give it as a fraction"),
    ],
)
def test_bad_row_carries_its_reason_and_spares_the_rest(register, text, words):
    (row, bad), good = register(text)
    assert (row, bad["name"], type(bad["model"])) == (2, "Bad", InputError)
    assert words in str(bad["model"])
    assert good == (3, {"name": "Good", "model": "age", "scale": "2"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model\tscale / age\t1.200", "could be 1.2 or 1200"),
        ("model,scale / age,1.200 / age,850", "could be 1.2 or 1200"),
        ("model,time_unit,Scale (days) / age,h,50", "but time_unit is 'h'"),
        ("model,Failure cost (k€) / age,5", "remove the multiplier"),
        ("model,Failure rate (10^-6/h) / inspection,5", "remove the multiplier"),
    ],
)
def test_number_on_another_scale_is_refused(register, text, words):
    assert words in str(register(text)[0][1]["model"])


def test_decimal_mark_from_an_option_or_a_column(register):
    assert register("model;scale / age;1,200", decimal=",")[0][1]["scale"] == "1.2"
    assert [study["scale"] for _, study in register("model;scale;decimal / age;1,200;. / age;1,200;,")] == [
        "1200",
        "1.2",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [("name,shape / A,2", "one of them model"), ("model,shape,Shape / age,1,2", "row 1: 2 columns give shape")],
)
def test_unusable_register(register, text, words):
    with pytest.raises(InputError, match=words):
        register(text)
