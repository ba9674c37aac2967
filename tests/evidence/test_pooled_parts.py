"""Several parts fitted as one kind. Those that never had a job have no row, and still count."""

from datetime import date, timedelta

import numpy as np
import pytest

import wearbook

DAYS = 1500
HEADER = "Asset,Site,Installed,Date,Component,Work type"
ROLES = {"unit": "Asset", "installed": "Installed", "date": "Date", "position": "Component", "event": "Work type"}


def on(day):
    return str(date(2019, 1, 1) + timedelta(int(day)))


KEYS = {"failed_value": "CM", "observed_until": on(DAYS)}
STUDY = {"model": "age", "preventive_cost": 1, "failure_cost": 5, "resamples": 0, "time_unit": "days"} | KEYS


def plant(scale, parts=lambda unit: ("DE", "NDE"), units=40):
    """The log as a plant exports it; the log with a row for every part; and the true lives."""
    rng, export, complete, lives = np.random.default_rng(1), [HEADER], [HEADER], []
    for unit in range(units):
        start, jobs, quiet = int(rng.integers(300)), [], []
        for part in parts(unit):
            day, row = start, f"P-{unit},{'NS'[unit % 2]},{on(start)},{{}},{part},{{}}"
            while day + (life := 1 + int(scale(part) * rng.weibull(3))) < DAYS:
                day += life
                jobs.append(row.format(on(day), "CM"))
                lives.append(life)
            lives.append(DAYS - day)
            quiet += [row.format("", "")] * (day == start)
        export += jobs or quiet[:1]
        complete += jobs + quiet
    return "\n".join(export), "\n".join(complete), sorted(lives)


def lives_in(table):
    return sorted(table.columns["lower"].round().tolist())


def test_a_few_parts_with_no_row_are_counted_and_listed(read):
    export, complete, lives = plant(lambda _: 900)
    table = read("lives", export, **KEYS)
    assert export != complete and lives_in(table) == lives
    assert "taken to exist" in str(table.read_as["assumed"])
    again = read("lives", export, **KEYS | table.read_as["keys"])
    assert lives_in(again) == lives and again.read_as["assumed"] == []


@pytest.mark.parametrize("described", [{}, {"columns": ROLES, "ignore": ["Site"], "codes": {"": "running"}}])
def test_many_parts_with_no_row_are_asked_about(read, refusal, described):
    export, _, lives = plant(lambda _: 1300)
    assert "rows for only some of the parts in column 'Component'" in refusal("lives", export, **KEYS | described)
    assert lives_in(read("lives", export, without_part="none", **KEYS | described)) == lives


def test_parts_that_would_have_failed_are_not_added(read):
    export, _, lives = plant(lambda _: 300, lambda unit: ("DE", "NDE", "Middle")[: 2 + (unit % 4 == 0)])
    assert lives_in(read("lives", export, **KEYS)) == lives


def test_a_log_that_lists_every_part_gets_no_more(read):
    _, complete, lives = plant(lambda _: 1500, lambda unit: ("DE", "NDE", "Middle")[: 3 - (unit % 4 == 0)])
    assert lives_in(read("lives", complete, **KEYS)) == lives


def test_a_unit_or_one_part_of_it_can_be_left_out(read, refusal):
    rows = [("A", "x", 100), ("A", "y", 200), ("A", "z", 300), ("B", "x", 400), ("C", "y", 500)]
    log = "\n".join([HEADER, *(f"{unit},N,{on(0)},{on(day)},{part},CM" for unit, part, day in rows)])
    named = {f"{unit}, {part}" for unit, part, _ in rows}
    for without, added in (("all", set()), (["B", "C, z"], {"C, x"})):
        assert set(read("lives", log, without_part=without, **KEYS).columns["name"]) == named | added
    assert "'C, w'" in refusal("lives", log, without_part=["C, w"], **KEYS)


@pytest.mark.parametrize("where", [None, {"Component": ["x", ""]}])
def test_a_row_with_no_part_retires_the_whole_unit(read, where):
    rows = [("A", "x", 100, "CM"), ("A", "y", 200, "CM"), ("B", "x", 300, "CM"), ("B", "y", 350, "CM")]
    rows += [("C", "x", 50, "CM"), ("A", "", 90, "LUB"), *((unit, "", 400, "SCRAP") for unit in "BCD")]
    log = "\n".join([HEADER, *(f"{unit},N,{on(0)},{on(day)},{part},{code}" for unit, part, day, code in rows)])
    keys = KEYS | {"codes": {"SCRAP": "retired"}, "ignored_value": "LUB", "without_part": "none", "where": where}
    table = read("lives", log, **keys)
    of_x, of_y = [100, 1400, 300, 100, 50, 350, 400], [200, 1300, 350, 50, 400, 400]
    assert lives_in(table) == sorted(of_x if where else of_x + of_y)
    assert {name[0] for name in table.columns["name"][table.columns["serving"]]} == {"A"}


def test_a_part_with_no_row_runs_on_if_only_another_part_is_retired(read):
    log = "Asset,Meter,Component,Event\nA,50,z,failed\nA,70,y,failed\nB,30,x,failed\nB,40,y,failed\nB,90,x,retired"
    columns = read("lives", log, without_part="none", counted_from="new").columns
    assert columns["serving"][columns["name"] == "B, z"].tolist() == [True]


def test_a_draft_does_not_guess_at_missing_parts_before_it_knows_the_codes(saved):
    greased = "".join(f"\nP-{unit},N,,{on(600)},,ZL" for unit in range(40))
    draft = wearbook.draft(saved(plant(lambda _: 1300)[0] + greased))
    assert draft.questions and "without_part" not in draft.keys


def test_a_part_with_no_row_ends_with_its_retired_unit_and_its_last_meter_reading(read):
    log = "Asset,Meter,Component,Event\nA,50,x,failed\nA,70,y,failed\nB,30,x,failed\nB,90,x,retired"
    columns = read("lives", log, without_part="none", counted_from="new").columns
    own = columns["name"] == "B, y"
    assert columns["lower"][own].tolist() == [90] and not columns["serving"][own].any()


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ({}, True),
        ({"factors": ["Component"], "conditions": {"Component": "DE"}, "columns": {"position": "Component"}}, False),
        ({"factors": ["Site"], "conditions": {"Site": "N"}}, True),
        ({"policy": "minimal_repair", "columns": {"position": "Component"}}, True),
    ],
)
def test_the_answer_is_that_of_the_complete_log(saved, keys, warns):
    export, complete, _ = plant(lambda part: 1000 if part == "DE" else 1700, units=60)
    kind = "events" if "policy" in keys else "lives"
    found, true = (
        wearbook.solve(STUDY | keys, without_part="none", **{kind: saved(log)}) for log in (export, complete)
    )
    assert found.recommended.cost_rate == pytest.approx(true.recommended.cost_rate, rel=1e-4)
    pools = [[each.split("pools")[1] for each in result.warnings if "pools" in each] for result in (found, true)]
    assert pools[0] == pools[1] and bool(pools[0]) == warns


def test_a_factor_can_be_the_column_of_parts(saved):
    export, _, lives = plant(lambda part: 250 if part == "DE" else 400)
    result = wearbook.solve(STUDY, lives=saved(export), factors=["Component"], conditions={"Component": "DE"})
    assert result.fit.units == len(lives) and result.fit.scale == pytest.approx(250, rel=0.05)


def test_a_part_that_was_retired_before_its_unit_keeps_its_own_end(read):
    rows = [("x", 100, "CM"), ("y", 150, "CM"), ("x", 200, "SCRAP"), ("", 400, "SCRAP")]
    log = "\n".join([HEADER, *(f"A,N,{on(0)},{on(day)},{part},{code}" for part, day, code in rows)])
    assert lives_in(read("lives", log, codes={"SCRAP": "retired"}, **KEYS)) == [100, 100, 150, 250]
