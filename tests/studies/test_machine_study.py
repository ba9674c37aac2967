"""The machine model, from its tables to its plan."""

import io
import pickle
import zipfile
from datetime import date
from pathlib import Path

import machines
import numpy as np
import plants
import pytest
import yaml
from python_calamine import CalamineWorkbook

import wearbook
from wearbook._publishing.formats.plan_book import plan_book
from wearbook._studies.solving import cost_if_kept
from wearbook._text.words import number
from wearbook.models import machine

pytestmark = pytest.mark.xdist_group("machine")

ROWS = [(3, 400, 80, 2000), (2.2, 700, 200, 3000), (1, 900, 100, 500)]
KNOWN = {"part": ["seal", "bearing"], "shape": [3, 2.5], "scale": [400, 900]}
KNOWN |= {"preventive_cost": [100, 150], "failure_cost": [1500, 2000]}
STUDY = {"model": "machine", "stop_cost": 500, "parts": KNOWN, "time_unit": "days"}
DATED = STUDY | {"failed_value": "CM", "renewed_value": "PM", "observed_until": "2021-01-01", "ignore": []}
LOG = """unit,installed,date,component,event
A,2020-01-01,2020-06-01,Seal,CM
A,2020-01-01,2020-06-01,Bearing,PM
A,2020-01-01,2020-12-22,Seal,PM
B,2019-01-01,2020-10-03,Seal,CM
"""


@pytest.fixture(scope="module", autouse=True)
def _each_search_runs_once():
    """Many of these studies have the same machine. test_shared_stops.py checks that a search can be repeated."""
    search, plans = machine.optimal_plan, {}

    def remembered(*arguments, **options):
        if (key := pickle.dumps((arguments, options))) not in plans:
            plans[key] = search(*arguments, **options)
        return plans[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(machine, "optimal_plan", remembered)
        yield


@pytest.fixture
def table(tmp_path):
    def written(text, name="log.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return str(tmp_path / name)

    return written


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    study = machines.write_study(tmp_path_factory.mktemp("log"), 500, ROWS, np.random.default_rng(3), today=0.8)
    return study, wearbook.solve(study, resamples=100, horizon=365)


def ages(result):
    return {each.unit: round(each.age) for each in result.plan.units}


def test_a_log_gives_a_plan_near_the_best_and_an_interval_that_holds_its_cost(fitted):
    parts, result = machines.with_lives(ROWS), fitted[1]
    true = machines.simulated_cost(parts, 500, *machines.ages_in(result))
    assert true < 1.02 * machines.best_of_any_rule(parts, 500, cells=60)
    assert result.uncertainty.cost_rate[0] < true < result.uncertainty.cost_rate[1] < 1.2 * true
    assert result.backtest.passed and result.paper.cost_rate == result.recommended.separate_cost_rate


def test_each_part_is_fitted_as_the_age_model_fits_it(fitted):
    study, result = fitted
    keys = {key: value for key, value in study.items() if key not in ("parts", "stop_cost")}
    alone = wearbook.solve(keys, model="age", where={"component": "part 1"}, preventive_cost=700, failure_cost=3500)
    assert (result.fit.parts[1].shape, result.fit.parts[1].scale) == pytest.approx((alone.fit.shape, alone.fit.scale))
    assert result.paper.parts[1].replace_at == pytest.approx(alone.recommended.replace_at)


def test_todays_cost_pays_once_for_the_jobs_of_one_day(fitted, table):
    result = wearbook.solve(DATED, lives=table(LOG))
    assert result.current.cost_rate == pytest.approx((2 * 1500 + 150 + 100 + 3 * 500) / (366 + 731))
    separate = sum(plants.age_cost(k, s, round(0.8 * s), (f + 500) / (p + 500)) * (p + 500) for k, s, p, f in ROWS)
    assert fitted[1].current.fitted_cost_rate == pytest.approx(separate, rel=0.07)
    assert (fitted[1].current.verdict, fitted[1].current.units) == ("change", 40)


def test_the_headline_gives_the_rule_and_the_saving_in_few_words(fitted):
    result = fitted[1]
    longest_run = min(part.replace_at for part in result.recommended.parts if part.replace_at)
    assert result.summary.startswith(f"Stop the machine at each part's age limit (shortest: {longest_run:.0f} days")
    assert "a year for the 40 units" in result.summary and len(result.summary.split()) <= 60


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({}, "At each stop, replace 'seal' and 'bearing' if old enough. That costs"),
        (
            {"stop_interval": 100},
            "At every scheduled stop and every failure, replace 'seal' if older than {} days and 'bearing'",
        ),
        ({"stop_cost": 0}, "Plan each part separately: replace 'seal' at an age of"),
        ({"parts": KNOWN | {"shape": [1, 1]}}, "Run every part to failure"),
        ({"parts": {key: values * 3 for key, values in KNOWN.items()} | {"part": [*"abcdef"]}}, "replace each part if"),
    ],
)
def test_every_kind_of_plan_has_a_short_headline(keys, said):
    result = wearbook.solve(STUDY | keys)
    ages = (number(each.join_from or 0) for each in result.recommended.parts)
    assert said.format(*ages) in result.summary and len(result.summary.split()) <= 35


def test_given_distributions_are_no_reason_to_doubt(table):
    stated = wearbook.solve(STUDY, parts=KNOWN | {"current_replace_at": [350, None]})
    assert stated.current.verdict == wearbook.solve(DATED, lives=table(LOG)).current.verdict == "change"


@pytest.mark.parametrize(("stop_interval", "paid"), [(100, 2), (87, 2), (70, 4)])
def test_todays_planned_stops_are_free_only_if_they_keep_to_the_schedule(table, stop_interval, paid):
    lives = table(f"{LOG}A,2020-01-01,2020-09-13,Seal,PM\n")  # 100 days before A's other planned stop
    result = wearbook.solve(DATED, lives=lives, stop_interval=stop_interval)
    assert result.current.cost_rate == pytest.approx((2 * 1500 + 150 + 2 * 100 + paid * 500) / (366 + 731))
    unscheduled = result.current.get("unscheduled_stop_cost_rate", 0)
    assert unscheduled == pytest.approx((paid - 2) * 500 / (366 + 731))
    assert ("do not follow this schedule" in result.summary) == (paid > 2)


def test_shutdowns_in_a_log_are_named_and_show_swapped_codes(tmp_path):
    rng, rows = np.random.default_rng(3), []
    for unit in range(30):
        day = 0
        while day < 2000:
            due, failure = (day // 120 + rng.integers(2, 4)) * 120, day + int(400 * rng.weibull(3)) + 1
            day = min(due, failure)
            rows.append((f"P-{unit}", plants.on(0), plants.on(day), "seal", "CM" if failure < due else "PM"))
    log = plants.written(tmp_path / "log.csv", "unit,installed,date,component,event", rows)
    parts = {"part": ["seal"], "preventive_cost": [100], "failure_cost": [600]}
    study = DATED | {"lives": log, "parts": parts, "observed_until": None, "resamples": 0, "stop_cost": 2000}
    unstated, stated = wearbook.solve(study), wearbook.solve(study, stop_interval=120)
    # At this plant the plan with paid stops would cost more than today, though it seems to save.
    assert unstated.current.saving > 0 and unstated.recommended.cost_rate > stated.current.fitted_cost_rate
    assert (unstated.current.verdict, unstated.current.doubt) == ("unsure", "shutdowns")
    assert unstated.summary.startswith("Do not decide yet: today's planned stops look like plant shutdowns")
    assert "about 120 days apart" in unstated.summary and "save" not in unstated.summary
    assert wearbook.solve(study, stop_interval=110).current.cost_rate == stated.current.cost_rate
    assert [wearbook.solve(study, stop_interval=wrong).current.doubt for wrong in (7, 90)] == ["shutdowns"] * 2
    assert "Check the stop interval" in wearbook.solve(study, stop_interval=60).summary
    assert "Check" not in stated.summary
    for result in (unstated, stated):
        packed = io.BytesIO(plan_book(result.to_dict(), result.plan))
        assert CalamineWorkbook.from_filelike(packed).get_sheet_by_name("Decision").to_python()[1] == [result.summary]
        assert (b'activeTab="4"' in zipfile.ZipFile(packed).read("xl/workbook.xml")) == (result is unstated)
    assert "unscheduled_stop_cost_rate" not in stated.current and stated.current.verdict == "change"
    assert wearbook.solve(study, parts=parts | {"current_replace_at": [300]}).current.doubt == "shutdowns"
    paid = wearbook.solve(study, shutdowns_paid=True).current
    assert (paid.verdict, paid.cost_rate) == ("change", unstated.current.cost_rate)
    with pytest.raises(wearbook.InputError, match="are free, but shutdowns_paid says"):
        wearbook.solve(study, shutdowns_paid=True, stop_interval=120)
    with pytest.raises(wearbook.InputError, match="on a few shared dates"):
        wearbook.solve(study, failed_value="PM", renewed_value="CM")
    named = wearbook.solve(study, failed_value="PM", renewed_value="CM", parts=parts | {"distribution": ["weibull"]})
    assert named.fit.parts[0].failures == sum(row[-1] == "PM" for row in rows)


@pytest.mark.parametrize(
    ("end", "days_long", "odd_jobs", "first"),
    [(1950, 1, 0, 90), (1920, 1, 0, 120), (1951, 3, 0, 90), (1990, 1, 2, 50), (2045, 1, 0, 0), (2100, 1, 0, 60)],
)
def test_the_next_scheduled_stop_follows_the_last_shutdown_in_the_log(tmp_path, end, days_long, odd_jobs, first):
    rng, rows = np.random.default_rng(5), []
    for unit in range(30):
        jobs = [(day + unit % days_long, "PM") for day in range(120, 1921, 120) if rng.random() < 0.5]
        jobs += [(int(day), "CM") for day in rng.choice(np.arange(10, 1900, 3), 2) if day % 120 > 3]
        jobs += [(1970, "PM")] * (unit < odd_jobs)
        rows += [(f"P-{unit}", plants.on(0), plants.on(day), "seal", code) for day, code in sorted(set(jobs))]
    log = plants.written(tmp_path / "log.csv", "unit,installed,date,component,event", rows)
    parts = {key: values[:1] for key, values in KNOWN.items()}
    study = DATED | {"lives": log, "parts": parts, "observed_until": plants.on(end), "stop_interval": 120}
    result = wearbook.solve(study, resamples=0)
    assert result.plan.next_stop_in == first and result.plan.stops[0].due_in == pytest.approx(first)
    assert f"next scheduled stop in {first} days" in str(result.warnings)
    assert wearbook.solve(study, resamples=0, next_stop_in=7).plan.next_stop_in == 7


@pytest.mark.parametrize("practice", ["ten-day shutdowns", "Saturdays", "two-day stops"])
def test_long_shutdowns_are_told_from_other_patterns_of_work(tmp_path, practice):
    rng, rows = np.random.default_rng(6), []
    for unit in range({"ten-day shutdowns": 30, "Saturdays": 150}.get(practice, 12)):
        day = start = int(rng.integers(200))
        while day < 2000:
            due, failure = day + 300, day + int(400 * rng.weibull(3)) + 1
            due += {"ten-day shutdowns": -due % 182 + int(rng.integers(10)), "Saturdays": -due % 7}.get(practice, 0)
            day = min(due, failure)
            jobs = [(day, "seal", "CM" if failure < due else "PM")]
            jobs += [(day + (practice == "two-day stops"), "bearing", "PM")] * (due <= failure)
            rows += [(f"P-{unit}", plants.on(start), plants.on(at), *job) for at, *job in jobs if at < 2000]
    log = plants.written(tmp_path / "log.csv", "unit,installed,date,component,event", rows)
    current = wearbook.solve(DATED, lives=log, observed_until=plants.on(2000), resamples=0).current
    assert current.get("shutdown_interval") == (pytest.approx(182, abs=5) if "shutdowns" in practice else None)


@pytest.mark.parametrize("late_age", [270, 90])
def test_todays_cost_says_if_it_leaves_out_an_old_schedule(tmp_path, late_age):
    """The machines start between two shutdowns, so their first planned age is short. That is no schedule."""
    rng, rows = np.random.default_rng(3), []
    for unit, part in ((unit, part) for unit in range(40) for part in KNOWN["part"]):
        day = 0
        while True:
            due = next(at for at in range(98, 3000, 182) if at - day >= (270 if at < 1100 else late_age))
            failure = day + 1 + int(600 * rng.weibull(3))
            if (day := min(due, failure)) > 2185:
                break
            rows.append((f"P-{unit}", plants.on(0), plants.on(day), part, "CM" if failure < due else "PM"))
    log = plants.written(tmp_path / "log.csv", "unit,installed,date,component,event", rows)
    result = wearbook.solve(DATED, lives=log, observed_until=plants.on(2185), stop_interval=182, resamples=0)
    if late_age == 270:
        costs = {("seal", "PM"): 100, ("bearing", "PM"): 150, ("seal", "CM"): 1500, ("bearing", "CM"): 2000}
        spent = sum(costs[row[3:]] for row in rows) + 500 * len({row[:3] for row in rows if row[-1] == "CM"})
        assert result.current.since is None and result.current.cost_rate == pytest.approx(spent / 40 / 2185)
    else:
        assert str(plants.on(900)) < result.current.since < str(plants.on(1300))
        assert result.current.since in result.summary and result.current.changed_parts == ("seal", "bearing")


def test_parts_that_share_a_paid_shutdown_pay_for_one_stop(tmp_path):
    rows = [(f"P-{unit}", day + 17 * unit, "seal", "CM") for unit in range(20) for day in (100, 610)]
    rows += [(f"P-{unit}", day, part, "PM") for unit in range(20) for day in (500, 1000) for part in KNOWN["part"]]
    rows = [(unit, plants.on(0), plants.on(day), *job) for unit, day, *job in rows]
    log = plants.written(tmp_path / "log.csv", "unit,installed,date,component,event", rows)
    study = DATED | {"lives": log, "observed_until": plants.on(1000), "shutdowns_paid": True, "resamples": 0}
    for schedule in (None, 100):
        logged = wearbook.solve(study, stop_interval=schedule).current.cost_rate
        assert logged == pytest.approx((100 + 150 + 500 + 1500 + 500) / 500)
    stated = wearbook.solve(study, parts=KNOWN | {"current_replace_at": [500, 500]}).current
    half_a_stop_each = 350 * plants.age_cost(3, 400, 500, 2000 / 350) + 400 * plants.age_cost(2.5, 900, 500, 2500 / 400)
    assert (stated.source, stated.cost_rate) == ("stated", pytest.approx(half_a_stop_each, rel=1e-3))


def test_stated_ages_are_todays_practice():
    result = wearbook.solve(STUDY, parts=KNOWN | {"current_replace_at": [350, None]})
    costs = 600 * plants.age_cost(3, 400, 350, 2000 / 600) + 650 * plants.age_cost(2.5, 900, None, 2500 / 650)
    assert (result.current.source, result.current.cost_rate) == ("stated", pytest.approx(costs, rel=1e-4))


def test_the_forecast_adds_up_and_tends_to_the_long_run(fitted):
    study, result = fitted
    work = result.plan.forecast
    assert sum(each.expected for each in work.parts) == pytest.approx(work.failures + work.planned)
    assert all(each.expected < each.spares < 2 * each.expected for each in work.parts)
    for schedule in (None, 120):
        long = wearbook.solve(study, resamples=0, horizon=20_000, stop_interval=schedule)
        assert long.plan.forecast.cost == pytest.approx(40 * 20_000 * long.recommended.cost_rate, rel=0.02)


def test_each_machines_next_stop_follows_the_rule(table):
    result = wearbook.solve(DATED, lives=table(LOG), horizon=500)
    assert ages(result) == {"A, seal": 10, "A, bearing": 214, "B, seal": 90, "B, bearing": 731}
    (seal, bearing), (first, second) = result.recommended.parts, result.plan.stops
    assert 10 < seal.join_from < 90 and bearing.join_from < 214 < bearing.replace_at < 731
    assert (first.unit, first.due_in, first.due_on, first.parts) == ("B", 0, "2021-01-01", ("seal", "bearing"))
    assert second.due_in == pytest.approx(min(seal.replace_at - 10, bearing.replace_at - 214))
    assert (first.if_stopped_now, second.if_stopped_now) == (("seal", "bearing"), ("bearing",))
    assert first.later[0].due_in == pytest.approx(seal.replace_at) and result.plan.in_service == 2
    book = CalamineWorkbook.from_filelike(io.BytesIO(plan_book(result.to_dict(), result.plan)))
    assert book.get_sheet_by_name("Work list").to_python()[1][:3] == ["B", date(2021, 1, 1), "seal, bearing"]
    assert [row[0] for row in book.get_sheet_by_name("Spares").to_python()[1:]] == ["seal", "bearing"]


@pytest.mark.parametrize(("next_stop_in", "first"), [(None, 100), (30, 30), (0, 0), (100, 100)])
def test_with_scheduled_stops_work_waits_for_one(table, next_stop_in, first):
    result = wearbook.solve(DATED, lives=table(LOG), stop_interval=100, next_stop_in=next_stop_in)
    due = np.array([stop.due_in for each in result.plan.stops for stop in (each, *each.later)])
    book = CalamineWorkbook.from_filelike(io.BytesIO(plan_book(result.to_dict(), result.plan)))
    heading = book.get_sheet_by_name("Work list").to_python()[0][1]
    assert [row[:2] for row in book.get_sheet_by_name("Rules").to_python()[1:]] == [["seal", 1], ["bearing", 3]]
    assert heading == "Due on" + ", if the next scheduled stop is in 100 days" * (next_stop_in is None)
    assert ("next scheduled stop in 100 days" in str(result.warnings)) == (next_stop_in is None)
    assert due[0] == pytest.approx(first) and np.round(due - first, 6) % 100 == pytest.approx(0)
    assert [(each.replace_at, each.every) for each in result.recommended.parts] == [(None, 1), (None, 3)]
    paid = machines.simulated_cost(
        machines.with_lives([(3, 400, 100, 1500), (2.5, 900, 150, 2000)]), 500, *machines.ages_in(result), 100
    )
    assert result.recommended.cost_rate == pytest.approx(paid, rel=0.015)


def test_scheduled_stops_that_are_too_rare_are_warned_of():
    result = wearbook.solve(STUDY, stop_interval=3000)
    assert "too far apart" in result.warnings[0] and "more than" in result.summary
    assert cost_if_kept(result, (free := wearbook.solve(STUDY)).recommended) is None
    assert result.recommended.unscheduled_cost_rate == free.recommended.cost_rate


def test_a_row_with_no_part_holds_for_the_whole_machine(table):
    metered = "unit,meter,component,event\nA,300,seal,CM\nA,450,,running\nB,200,bearing,CM\nB,260,seal,running\n"
    result = wearbook.solve(STUDY, lives=table(metered), failed_value="CM", counted_from="new")
    assert ages(result) == {"A, seal": 150, "A, bearing": 450, "B, seal": 260, "B, bearing": 60}
    for part in ("", "Seal"):
        result = wearbook.solve(DATED, lives=table(f"{LOG}B,2019-01-01,2020-11-01,{part},retired\n"))
        assert [each.unit for each in result.plan.stops] == ["A"]


def test_a_part_of_unknown_age_is_named(table):
    lines = [",".join(cells[:1] + cells[2:]) for cells in (line.split(",") for line in LOG.splitlines())]
    result = wearbook.solve(DATED, lives=table("\n".join(lines)))
    assert ages(result)["B, bearing"] == 214 and "present age of 1 part ('B, bearing')" in str(result.warnings)


def test_a_table_with_a_row_for_each_life():
    rng = np.random.default_rng(0)
    lives = {"time": [*400 * rng.weibull(3, 200), *900 * rng.weibull(2.5, 200)], "event": [1] * 400}
    lives["component"] = ["seal"] * 200 + ["bearing"] * 200
    result = wearbook.solve(
        STUDY, parts=KNOWN | {"shape": [None, 2.5], "scale": [None, None]}, lives=lives, resamples=0
    )
    assert [each.scale for each in result.fit.parts] == pytest.approx([400, 900], rel=0.06)
    assert result.fit.parts[1].shape == 2.5 and result.plan is None


def test_a_thin_part_is_named_and_can_be_given_a_distribution(fitted, table):
    study, parts = fitted[0], Path(fitted[0]["parts"]).read_text()
    lives = table(Path(study["lives"]).read_text() + "\nP-0,2019-01-01,2022-01-01,shaft,CM")
    with pytest.raises(wearbook.InputError, match=r"too few failures to fit 'shaft' \(1 failure\)"):
        wearbook.solve(study, lives=lives, parts=table(parts + "\nshaft,,,900,9000", "parts.csv"))
    result = wearbook.solve(
        study, lives=lives, parts=table(parts + "\nshaft,4,6000,900,9000", "parts.csv"), resamples=0
    )
    assert len(result.fit.parts) == 3 and result.recommended.parts[3].join_from > 1500


def test_machines_that_may_lack_a_part_are_refused(fitted, table):
    lines = Path(fitted[0]["lives"]).read_text().splitlines()
    lives = table("\n".join(line for line in lines if not (line.startswith("P-1") and "part 0" in line)))
    with pytest.raises(wearbook.InputError, match=r"11 machines .* never had a job on 'part 0'"):
        wearbook.solve(fitted[0], lives=lives)


@pytest.mark.parametrize(
    ("parts", "log", "said"),
    [
        (
            {"part": ["seal", "shaft"]},
            LOG,
            "row 3: .* names 'Bearing', but the table of parts has only 'seal', 'shaft'",
        ),
        ({"shape": [3, None], "scale": [400, None]}, LOG.replace("Bearing", "Seal"), "lists 'bearing', but"),
        ({}, LOG.replace("Bearing", ""), "row 3: column 'component' is empty"),
        ({}, "time,event\n5,CM\n7,PM", "no column names the part"),
        ({"shape": [3, None], "scale": [400, None]}, None, "no `shape` and `scale` for 'bearing'"),
        ({"shape": [3, None]}, None, "row 3: there is a scale but no shape"),
        ({"part": ["Drive belt", "drive-belt"]}, None, "listed twice"),
        ({"preventive_cost": [0, 1]}, None, "row 2: the preventive_cost cannot be used"),
        ({"distribution": ["", "normal"]}, None, "the distribution is 'normal'"),
        ({"distribution": ["mixture", ""]}, None, "needs a second_shape"),
        ({"threshold": [50, None]}, None, "no use for a threshold"),
        ({"quantity": [1, 4]}, None, "each row is one part"),
        ({"shape": [3, 1e-4]}, None, "for 'bearing', `shape` is 0.0001"),
        ({key: [*map(str, range(1, 202))] for key in KNOWN}, None, "may have 200"),
    ],
)
def test_tables_that_cannot_be_right_are_refused(table, parts, log, said):
    with pytest.raises(wearbook.InputError, match=said):
        wearbook.solve(DATED | {"lives": table(log)} if log else STUDY, parts=KNOWN | parts)


def test_every_named_distribution_gives_the_age_models_answer_for_one_part():
    law = {
        "distribution": "mixture",
        "shape": 4,
        "scale": 900,
        "second_shape": 1,
        "second_scale": 90,
        "second_share": 0.1,
    }
    for keys in (
        law,
        {"distribution": "lognormal", "shape": 0.3, "scale": 900},
        {"distribution": "exponential", "scale": 9},
    ):
        parts = {
            key: [value] for key, value in (keys | {"part": "x", "preventive_cost": 10, "failure_cost": 5000}).items()
        }
        alone = wearbook.solve(keys | {"model": "age", "preventive_cost": 510, "failure_cost": 5500}).recommended
        best = wearbook.solve(STUDY, parts=parts).recommended
        assert (best.parts[0].replace_at, best.cost_rate) == (alone.replace_at, alone.cost_rate)


def test_a_draft_lists_the_parts_before_the_codes_are_known(table):
    draft = wearbook.draft(table(LOG.replace("CM", "ZA").replace("PM", "ZB")), model="machine")
    assert draft.keys["failed_value"] is None and draft.parts_table.endswith("\nSeal,,\nBearing,,\n")


def test_a_draft_and_the_keys_of_a_result_give_the_same_plan(fitted, tmp_path, table):
    study, result = fitted
    draft = wearbook.draft(study["lives"], model="machine", observed_until=study["observed_until"])
    assert (
        list(draft.to_fill) == ["stop_cost", "parts", "stop_interval", "next_stop_in", "shutdowns_paid"]
        and "\npart 2,,\n" in draft.parts_table
    )
    assert yaml.safe_load(draft.save(tmp_path / "study.yaml"))["stop_cost"] is None
    drafted = wearbook.solve(tmp_path / "study.yaml", stop_cost=500, parts=study["parts"], resamples=0)
    renamed = table(Path(study["parts"]).read_text().replace("part,", "component,", 1), "parts.csv")
    keys = wearbook.solve(study, parts=renamed, resamples=0).read_as.keys
    described = wearbook.solve(study | dict(keys), parts=renamed, resamples=0)
    assert drafted.recommended == described.recommended == result.recommended and not described.read_as.assumed
    assert wearbook.draft(study["parts"]).keys["model"] == "machine"


def test_a_sweep_costs_the_first_plan_in_the_other_study():
    first, dearer = (wearbook.solve(STUDY, failure_cost_factor=factor) for factor in (1, 5))
    parts = machines.with_lives([(3, 400, 100, 7500), (2.5, 900, 150, 10_000)])
    kept = machines.simulated_cost(parts, 500, *machines.ages_in(first))
    assert (
        cost_if_kept(dearer, first.recommended) == pytest.approx(kept, rel=0.01)
        and kept > 1.1 * dearer.recommended.cost_rate
    )
