"""A study is read as it says, and what it leaves out is inferred in the open or asked."""

import json
import pickle
import random
from datetime import date, timedelta
from math import inf

import exports
import numpy as np
import pytest
import yaml
from scipy import stats

import wearbook
from wearbook._studies.inputs import reading

START, END = date(2020, 1, 1), "2023-12-31"
AGE = {"model": "age", "preventive_cost": 400, "failure_cost": 3000, "resamples": 0}


def jobs(seed=0, units=10):
    """Rows of unit, day and code; and the lives, as age and whether it failed."""
    rng, rows, lives = random.Random(seed), [], []
    for unit in range(101, 101 + units):
        day = 0
        while day + (life := min(450, 5 + int(rng.weibullvariate(400, 3.5)))) < 1460:
            day += life
            rows.append((f"P-{unit}", day, "PM" if life == 450 else "CM"))
            lives.append((life, life < 450))
        lives.append((1460 - day, False))
    return rows, sorted(lives)


ROWS, LIVES = jobs()


def log(header="", extra=lambda at, row: "", rows=ROWS):
    lines = [f"{row[0]},{START},{START + timedelta(row[1])},{row[2]},{extra(at, row)}" for at, row in enumerate(rows)]
    return "\n".join([f"Asset,Installed,Date,Work type,{header}", *lines])


def lives_in(table):
    ages, failed = table.columns["lower"].round(6).tolist(), np.isfinite(table.columns["upper"]).tolist()
    return sorted(zip(ages, failed, strict=True))


def pasted(message):
    """The keys that a refusal offers."""
    return yaml.safe_load("\n".join(message.partition("in place of any old ones:\n")[2].splitlines()[:-1]))


def picks(*values):
    return lambda at, _: random.Random(at).choice(values)


@pytest.mark.parametrize("seed", [*range(21), 5023, 5121, 6037])
def test_invented_exports(tmp_path, seed):
    made = exports.export(seed)
    for way, study in exports.studies(made, tmp_path).items():
        verdict, found = exports.outcome(made, study)
        assert verdict == "right" or (way != "described" and verdict == "refused"), (way, found)
        if verdict == "right":
            again = exports.outcome(made, made.study | {made.kind: study[made.kind]} | found.read_as["keys"])
            assert again[0] == "right" and again[1].read_as == found.read_as | {"assumed": []}
        elif way == "codes alone":
            assert exports.outcome(made, study | pasted(found))[0] == "right"


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        *(
            (header, picks(1.5, 3, 6.5, 8))
            for header in ("Duration (hours)", "Service time", "Elapsed time", "Distance")
        ),
        *((header, lambda _, row: 110 if row[2] == "CM" else 200) for header in ("Job", "Job no")),
        ("Cost", picks(250, 400, 1200)),
        ("Total cost", lambda _, row: 3 * row[1]),
        ("Qty", picks(1, 2, 4)),
        ("Failure class", lambda at, row: picks("Leak", "Wear")(at, row) * (row[2] == "CM")),
    ],
)
def test_a_column_that_changes_nothing_is_named_and_passed_over(read, header, extra):
    table = read("lives", log(header, extra), "hours", observed_until=END)
    assert lives_in(table) == [(24 * age, failed) for age, failed in LIVES]
    assert table.read_as["keys"]["ignore"] == [header] and repr(header) in table.read_as["assumed"][-1]


def test_a_described_study_is_read_as_it_says_and_never_drafted(read, monkeypatch):
    monkeypatch.setattr(reading, "propose", None)
    text = log("time,count,Status", lambda *_: "7,3,Cancelled").replace("Asset,Installed,Date", "event,Date,Installed")
    columns = {"unit": "event", "installed": "Date", "date": "Installed", "event": "Work type"}
    keys = {"failed_value": "CM", "renewed_value": "PM", "observed_until": END}
    table = read("lives", text, columns=columns, ignore=["time", "count", "Status"], **keys)
    assert lives_in(table) == LIVES and table.read_as["assumed"] == []


OPEN = [*ROWS, *((f"P-{unit}", 1455, "PM") for unit in range(101, 105))]
WATCHED = [(unit, day, code.replace("CM", "BD")) for unit, day, code in ROWS] + [("P-101", 3, "CM"), ("P-102", 9, "CM")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (log("Status", lambda at, _: "Closed" if at < len(ROWS) else "Open", OPEN), "'Open' in 4 rows"),
        (log("ST", lambda at, _: "Выполнен" if at < len(ROWS) else "Не выполнен", OPEN), "not done"),
        (log("Part", picks("Kit A", "Kit B")), "columns: {position: Part}"),
        (log(rows=WATCHED), "condition monitoring"),
        (log().replace(",CM", ",EM", 9).replace(",CM", ",C"), "corrective or censored"),
        (log("Life (days)", picks(30, 400, 2000)), "disagree with the time between the dates"),
        (log("Text", lambda at, _: "Left" if at < len(ROWS) else "Right", [*ROWS, ROWS[0]]), "replaced twice at once"),
    ],
)
def test_a_refusal_gives_keys_to_paste_and_their_effect(read, refusal, text, words):
    message = refusal("lives", text, observed_until=END)
    assert words in message and f"These keys give {sum(failed for _, failed in LIVES)} failures" in message
    table = read("lives", text, **pasted(message))
    assert lives_in(table) == LIVES and table.read_as["assumed"] == []


@pytest.mark.parametrize("number", ["WO-{}", "{}"])
@pytest.mark.parametrize("header", ["Work order", "Beleg"])
def test_lines_of_one_order_are_one_job(read, number, header):
    lines = [(unit, day + late, code, 41000 + at) for at, (unit, day, code) in enumerate(ROWS) for late in (1, 0)]
    text = log(header, lambda _, row: number.format(row[3]), lines)
    assert lives_in(read("lives", text, observed_until=END)) == LIVES


def test_ignored_codes_change_nothing(read):
    keys = {"failed_value": "CM", "renewed_value": "PM", "ignored_value": "LUB", "observed_until": END}
    text = log("Component", lambda _, row: "Seal" * (row[2] != "LUB"), [*ROWS, ("P-101", 700, "LUB")])
    assert lives_in(read("lives", text, **keys)) == LIVES
    assert read("lives", "time,event / 5,CM / ,LUB / 9,PM", **keys).columns["upper"].tolist() == [5, inf]


@pytest.mark.parametrize(
    ("header", "failed"),
    [("Failed in service", "yes"), ("Failed while running", "yes"), ("In service", "no"), ("Not failed", "no")],
)
def test_yes_and_no_follow_the_header(read, header, failed):
    table = read("lives", f"Age,{header} / 5,yes / 9,no", columns={"event": header})
    assert table.read_as["keys"]["failed_value"] == [failed]


def test_a_count_on_a_row_with_its_own_serial_is_refused(read, refusal):
    text = "Serial,Age,Status,Qty / S1,409,Failed,1 / S2,270,Failed,4 / S3,286,Running,2"
    assert read("lives", text, **pasted(refusal("lives", text))).columns["count"].tolist() == [1, 1, 1]
    assert read("lives", text, columns={"count": "Qty"}).columns["count"].tolist() == [1, 4, 2]
    assert "several units" in refusal("events", "unit,days,event,count / A,20,failure,1 / A,90,end,1 / B,90,end,500")


@pytest.mark.parametrize("each", [2, 3, 6])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_separate_lives_are_never_a_meter_though_some_are_censored(read, each, is_sorted):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        lives, ends = 400 * rng.weibull(rng.uniform(0.8, 4), 60), rng.uniform(50, 900, 60)
        rows = [
            (at // each, round(min(pair), 1) + 1, int(pair[0] < pair[1]))
            for at, pair in enumerate(zip(lives, ends, strict=True))
        ]
        rows = sorted(rows) if is_sorted else rows
        try:
            table = read("lives", " / ".join(["machine,time,event", *(f"M{a},{b},{c}" for a, b, c in rows)]))
        except wearbook.InputError as error:
            assert "columns: {lasted: time}" in str(error)
        else:
            assert table.columns["lower"].tolist() == [row[1] for row in rows]


MODES = "hours,event,count,{} / 310,F,1,Wear / 420,F,2,Wear / 500,F,1,Crack / 640,F,1,Wear / 700,S,40,Censored"


def test_picking_a_mode_censors_the_others_and_keeps_the_survivors(saved):
    data = stats.CensoredData(uncensored=[310, 420, 420, 640], right=[500, *[700] * 40])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    result = wearbook.solve(AGE, lives=saved(MODES.format("mode")), where={"mode": "Wear"})
    assert (result.fit.shape, result.fit.scale, result.plan.in_service) == pytest.approx((shape, scale, 40), rel=1e-4)
    with pytest.raises(wearbook.InputError, match=r"columns: \{mode: Bild\}"):
        wearbook.solve(AGE, lives=saved(MODES.format("Bild")), where={"Bild": "Wear"})


def test_a_mode_in_a_log_ends_the_life_without_that_failure(read):
    text = log("Cause", lambda at, row: ("Leak", "Wear")[at % 2] * (row[2] == "CM"))
    table = read("lives", text, where={"Cause": "Leak"}, observed_until=END)
    assert sorted(table.columns["lower"]) == [age for age, _ in LIVES]
    assert np.isfinite(table.columns["upper"]).sum() == text.count("Leak")


def test_a_bare_year_is_1_july_unless_a_job_came_before(read):
    text = "unit,installed,date,event / A,2019,2019-07-11,1 / B,2019,2019-01-21,1"
    table = read("lives", text, observed_until="2019-07-21")
    assert lives_in(table) == [(10, False), (10, True), (10, True), (181, False)] and "1 July" in table.warnings[0]


def test_a_time_with_a_zone_stays_on_its_day(read):
    text = "unit,installed,date,event / A,2024-12-01,2024-12-31T21:00-05:00,1"
    assert read("lives", text, observed_until="2024-12-31").columns["lower"][0] == 30.875


def test_a_row_of_data_is_no_header_and_three_rows_are_too_many(refusal):
    message = refusal("events", "REF,INCIDENT_DATE,CAUSE,PIPE / 1,2017-12-01,AGE,501 / 2,2018-03-26,AGE,501")
    assert "row 1" in message and "date: INCIDENT_DATE" in message and "column 'AGE'" not in message
    wide = "Cycle,Flank,,, / ,Edge 1,,Edge 2, / ,VB,Area,VB,Area / 10,0.06,0.01,0.05,0.02 / 20,0.1,0.02,0.09,0.03"
    assert "three rows, and only two can be read. Use one row, such as Cycle, Edge 1, Edge 2" in refusal(
        "readings", wide
    )


def test_a_column_with_no_header_of_its_own_is_named_by_its_place(read):
    keys = read("lives", "time,Note,Note,,event / 5,a,b,c,1").read_as["keys"]
    assert keys["ignore"] == ["no. 2", "no. 3", "no. 4"]
    assert read("lives", "x,x / 5,7", columns={"time": "no. 2"}, ignore=["no. 1"]).columns["lower"] == [7]


def test_keys_that_cannot_be_true_are_refused(refusal):
    assert "`ignore` names the column 'Cots'" in refusal("lives", "time,Cost / 5,1", ignore=["Cots"])
    assert "both list 'a'" in refusal("lives", "time,event / 5,a", failed_value="a", ignored_value="a")
    keys = {"columns": {"time": "time", "event": "A"}, "ignore": ["B"], "failed_value": "z"}
    assert "event to column 'B'" in refusal("lives", "time,A,B / 5,x,z", **keys)


@pytest.mark.parametrize("name", ["work-orders", "heater-warranty", "valve-seats", "fatigue"])
def test_the_keys_of_a_result_repeat_it_with_nothing_assumed(root, name):
    study, quick = root / "data" / "studies" / f"{name}.yaml", {"resamples": 0}
    first = wearbook.solve(study, **quick)
    again = wearbook.solve(study, **quick, **first.read_as.keys)
    assert first.read_as.assumed and not again.read_as.assumed
    assert (again.recommended, again.warnings) == (first.recommended, first.warnings)
    for copy in (pickle.loads(pickle.dumps(first.read_as)), dict(first.read_as), {**first.read_as}):
        assert json.loads(json.dumps(copy)) == first.to_dict()["read_as"]
    assert list(first.read_as.keys()) == ["keys", "assumed", "codes", "holds"]


def test_a_drafted_study_keeps_its_survivors_when_a_mode_is_picked_later(tmp_path):
    text = log("Problem", lambda at, row: ("Leak", "Wear")[at % 2] if row[2] == "CM" else "-")
    (table := tmp_path / "log.csv").write_text(text)
    study = wearbook.draft(table).keys | AGE | {"observed_until": END}
    result = wearbook.solve(study, where={"Problem": "Leak"})
    leaks = sum(row[2] == "CM" for row in ROWS[::2])
    assert (result.fit.units, result.fit.failures) == (len(LIVES), leaks)
    declined = wearbook.solve(study, where={"Problem": "Leak"}, columns=study["columns"] | {"mode": "none"})
    assert wearbook.solve(study | declined.to_dict()["read_as"]["keys"]).fit == declined.fit != result.fit


@pytest.mark.parametrize(("header", "done", "open_"), [("Status", "Closed", "Open"), ("Completed", "Yes", "No")])
def test_another_where_does_not_bring_open_orders_back(tmp_path, header, done, open_):
    (table := tmp_path / "log.csv").write_text(log(header, lambda at, _: done if at % 9 else open_))
    study = wearbook.draft(table).keys | AGE | {"observed_until": END}
    assert study["where"] == {header: [done]}
    with pytest.raises(wearbook.InputError, match="was not done"):
        wearbook.solve(study, where={"Asset": ["P-101", "P-102"]})


def test_a_few_hours_are_not_taken_for_lives_beside_an_unknown_column_of_great_numbers(refusal):
    rows = [f"{unit},{10 * day},{code},{at % 7 + 1}" for at, (unit, day, code) in enumerate(ROWS)]
    text = "\n".join(["Asset,Licznik,Work type,Hours idle", *rows])
    assert "'Licznik' and 'Hours idle' could each be" in refusal("lives", text, failed_value="CM", renewed_value="PM")


def test_both_dates_may_be_bare_years(read):
    table = read("lives", "installed,removed / 1990,2010 / 2000,2005 / 2015,", "years", observed_until="2025-07-01")
    assert table.columns["lower"] == pytest.approx([20, 5, 10], abs=0.01)
