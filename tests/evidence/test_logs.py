"""Logs as a maintenance system exports them, against the tidy tables that say the same."""

import random
from datetime import date, timedelta

import numpy as np
import pytest
import worlds
from scipy import optimize

import wearbook

REPAIR = {"model": "age", "policy": "minimal_repair", "preventive_cost": 10, "failure_cost": 1, "resamples": 0}
WEAR = {"model": "wear", "failure_limit": 10, "resamples": 0, "runs": 100, "wear_law": "power", **worlds.WEAR_COSTS}
START, DAYS = date(2019, 1, 1), 1500
UNTIL = {"observed_until": str(START + timedelta(DAYS))}
SPELLINGS = {
    "ISO": str,
    "dots": lambda day: f"{day:%d.%m.%Y}",
    "words": lambda day: f"{day:%d-%b-%y}",
    "compact": lambda day: f"{day:%Y%m%d}",
    "day numbers": lambda day: str((day - date(1899, 12, 30)).days),
}


def replacements(units=12, seed=0):
    """Rows of unit, day of installation, day and whether it failed; and the lives, as age and whether it failed."""
    rng, rows, lives = np.random.default_rng(seed), [], []
    for unit in range(units):
        day = first = int(rng.integers(200))
        while day + (life := min(planned := int(rng.uniform(150, 600)), 1 + int(300 * rng.weibull(3)))) < DAYS:
            day += life
            rows.append((f"P{unit}", first, day, life < planned))
            lives.append((life, life < planned))
        lives.append((DAYS - day, False))
    return rows, sorted(lives)


def text(header, rows, shuffled=True):
    lines = [",".join(map(str, row)) for row in rows]
    return "\n".join([header, *(random.Random(0).sample(lines, len(lines)) if shuffled else lines)])


def lives_in(table):
    return sorted(
        zip(table.columns["lower"].round(6).tolist(), np.isfinite(table.columns["upper"]).tolist(), strict=True)
    )


def on(day, spelling=str):
    return spelling(START + timedelta(day))


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    ("header", "codes", "keys"),
    [
        ("unit,installed,date,event", (0, 1), {}),
        ("Asset,Install date,Completed,Type", ("Planned", "Breakdown"), {}),
        ("Asset,Installed,Date,Code", ("ZM02", "ZM01"), {"failed_value": "ZM01"}),
        ("Asset,Installed,Date,Work type", ("PM", "CM"), {"renewed_value": "PM"}),
        ("Asset,Installed,Reported on,Event", ("S", "F"), {"columns": {"time": "Reported on"}}),
    ],
)
def test_the_gaps_of_a_dated_log_are_lives(read, spelling, header, codes, keys):
    rows, lives = replacements()
    spelt = [
        (unit, on(a, SPELLINGS[spelling]), on(b, SPELLINGS[spelling]), codes[failed]) for unit, a, b, failed in rows
    ]
    table = read("lives", text(header, spelt), **UNTIL, **keys)
    assert lives_in(table) == lives and not table.warnings
    assert sorted(table.columns["name"][table.columns["serving"]]) == sorted({row[0] for row in rows})


def test_without_installed_the_first_gap_is_left_out(read):
    table = read("lives", "unit,date,event / A,2020-01-01,1 / A,2020-01-11,1 / A,2020-01-31,0 / B,2020-02-05,1", "h")
    assert lives_in(table) == [(0, False), (120, False), (240, True), (480, False)]
    assert (
        "first row, which is not counted as a failure" in table.warnings[0]
        and "last date, 2020-02-05" in table.warnings[1]
    )


def test_rows_that_replace_nothing(read, refusal):
    log = "unit,date,event / A,2020-01-01,installed / A,2020-01-05,inspection / A,2020-01-11,failure"
    log += " / A,2020-01-13,installed / A,2020-01-20,retired / B,2020-01-01,new"
    table = read("lives", log, observed_until="2020-01-31")
    assert lives_in(table) == [(7, False), (10, True), (30, False)]
    assert table.columns["name"][table.columns["serving"]].tolist() == ["B"]
    coded = (
        "unit,installed,date,event / A,2020-01-01,2020-01-05,X1 / A,,2020-01-08,X2 / A,,2020-01-11,X3 / B,2020-01-21,,"
    )
    keys = {"failed_value": "X3", "observed_until": "2020-01-31"}
    assert "codes are 'X1', 'X2'. Set renewed_value" in refusal("lives", coded, **keys)
    assert lives_in(read("lives", coded, **keys, renewed_value="X2")) == [
        (3, True),
        (7, False),
        (10, False),
        (20, False),
    ]
    assert lives_in(read("lives", coded, **keys, renewed_value="none")) == [(10, False), (10, True), (20, False)]


def test_each_component_of_a_machine_has_its_own_lives(read):
    log = "Asset,Component,Installed,Date,Event / A,seal,2020-01-01,2020-01-11,1 / A,belt,2020-01-01,2020-01-16,1"
    table = read(
        "lives",
        f"{log} / A,SEAL.,2020-01-01,2020-01-21,1 / A,seal,2020-01-01,2020-01-21,1",
        observed_until="2020-01-31",
    )
    assert lives_in(table) == [(10, False), (10, True), (10, True), (15, False), (15, True)]
    assert "second replacement at one moment" in table.warnings[0]


@pytest.mark.parametrize("header", ["time", "Hour meter", "Odometer"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_running_meter_is_told_from_lives(read, header, shuffled):
    rows, lives = replacements()
    meter = [(unit, day - first, int(failed)) for unit, first, day, failed in rows]
    meter += list(dict.fromkeys((unit, DAYS - first, 0) for unit, first, *_ in rows))
    table = read("lives", text(f"unit,{header},event", sorted(meter), shuffled))
    assert lives_in(table) == lives and table.columns["serving"].sum() == 12


@pytest.mark.parametrize("shape", [0.7, 1.5, 4])
@pytest.mark.parametrize("each", [2, 4, 20])
def test_lives_under_the_name_of_their_machine_are_never_read_as_a_meter(read, shape, each):
    for seed in range(10):
        ages = np.random.default_rng(seed).weibull(shape, 60).round(6) + 1e-6
        try:
            table = read("lives", text("machine,time", [(f"M{at // each}", age) for at, age in enumerate(ages)], False))
        except wearbook.InputError as error:
            assert "columns: {lasted:" in str(error)
        else:
            assert table.columns["lower"] == pytest.approx(ages)


@pytest.mark.parametrize(
    ("log", "words", "keys", "lives"),
    [
        ("unit,time / A,300 / A,500 / B,410", "{meter:", {"columns": {"meter": "time"}}, [200, 300, 410]),
        ("unit,time / A,300 / A,500 / B,410", "{lasted:", {"columns": {"lasted": "time"}}, [300, 410, 500]),
        (
            "unit,odometer,event / A,100,0 / A,200,0 / A,300,0 / A,400,1",
            "renewed_value",
            {"renewed_value": "none"},
            [400],
        ),
        (
            "Asset,Installed,Failure date / A,2020-01-01,2020-01-11 / A,2020-01-01,2020-01-31",
            "{date: Failure date}",
            {"columns": {"date": "Failure date"}},
            [0, 10, 20],
        ),
        (
            "installed,date / 2020-01-01,2020-01-11 / 2020-01-02,2020-01-31",
            "{removed: date}",
            {"columns": {"removed": "date"}},
            [10, 29],
        ),
        (
            "Asset,Date,Life (h) / A,2020-01-01,4 / A,2020-01-11,2 / A,2020-01-31,3",
            "disagree with the time between the dates",
            {"columns": {"date": "Date"}, "all_failed": True},
            [0, 10, 20],
        ),
    ],
)
def test_what_reads_two_ways_is_refused_and_its_remedy_is_right(read, refusal, log, words, keys, lives):
    assert words in refusal("lives", log)
    assert sorted(read("lives", log, **keys).columns["lower"]) == lives


@pytest.mark.parametrize("kind", ["lives", "events"])
@pytest.mark.parametrize(
    ("header", "time_unit", "values"),
    [
        ("time", None, (44_600, 44_950, 45_310)),
        ("time", "h", (20220210, 20230125, 20240120)),
        ("age", "days", (44_600, 44_950, 45_310)),
        ("Year", None, (2015, 2018, 2023)),
        ("time", "h", (1_644_451_200, 1_674_604_800, 1_705_708_800)),
    ],
)
def test_dates_never_pass_for_ages(refusal, kind, header, time_unit, values):
    assert "look like dates" in refusal(kind, text(f"{header},event", [(each, 1) for each in values]), time_unit)


@pytest.mark.parametrize(("header", "time_unit"), [("Time (h)", None), ("time", "km"), ("Mileage", None)])
def test_ages_of_the_size_of_day_numbers_are_read(read, header, time_unit):
    assert read("lives", f"{header} / 44600 / 44950 / 45310", time_unit).columns["lower"].tolist() == [
        44600,
        44950,
        45310,
    ]


def power_law(histories):
    """Shape and scale, by direct search. A history is its entry, its end and its failures."""

    def depth(logs):
        shape, scale = np.exp(logs)
        rates = [np.log(shape / scale * (age / scale) ** (shape - 1)) for *_, ages in histories for age in ages]
        return sum((end / scale) ** shape - (entry / scale) ** shape for entry, end, _ in histories) - sum(rates)

    return np.exp(optimize.minimize(depth, [0.3, 6], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}).x)


OVERHAULED = [(0, 800, [400, 700]), (0, 800, [550]), (0, 750, [600]), (0, 800, [650, 750])]
LATE = [(0, 900, [150, 650]), (1000, 2000, [1190, 1690, 1900]), (500, 1500, [1400, 1400])]
EVENTS = {
    "overhauls": (
        "unit,time,event / A,400,CM / A,700,CM / A,800,PM / A,1350,CM / A,1600,PM / B,600,CM / B,750,PM / B,1400,CM"
        " / B,1500,CM / B,1550,PM",
        {"failed_value": "CM", "renewed_value": "PM"},
        OVERHAULED,
    ),
    "ages that start again": (
        "unit,time,event / A,400,1 / A,700,1 / A,800,2 / A,550,1 / A,800,0 / B,600,1 / B,750,2"
        " / B,650,1 / B,750,1 / B,800,0",
        {"renewed_value": 2},
        OVERHAULED,
    ),
    "entry and count": (
        "unit,entry,time,event,count / A,,150,1,1 / A,,650,1,1 / A,,900,0, / B,1000,1190,1,1 / B,1000,1690,1,1"
        " / B,1000,1900,1,1 / B,1000,2000,0,0 / C,500,1400,1,2 / C,500,1500,0,1",
        {},
        LATE,
    ),
    "rows that open": (
        "unit,time,event / A,0,0 / A,150,1 / A,650,1 / A,900,0 / B,1000,start / B,1190,1 / B,1690,1 / B,1900,1"
        " / B,2000,end / C,500,start / C,1400,1 / C,1400,1 / C,1500,0",
        {},
        LATE,
    ),
    "stretches": (
        "unit,entry,time,event / A,0,150,1 / A,150,650,1 / A,650,900,0 / A,1000,1190,1 / A,1190,1690,1 / A,1690,1900,1"
        " / A,1900,2000,0 / C,500,1400,1 / C,1400,1400,1 / C,1400,1500,0",
        {},
        LATE,
    ),
    "dates": (
        text(
            "Asset,Installed,Date",
            [("A", on(100), on(168)), ("A", on(100), on(900)), ("B", on(0), on(1300)), ("C", on(300), "")],
        ),
        UNTIL | {"columns": {"time": "Date"}},
        [(0, 1400, [68, 800]), (0, 1500, [1300]), (0, 1200, [])],
    ),
    "dates with overhauls, from a day on": (
        text(
            "Asset,Installed,Date,Type",
            [("A", on(0), on(day), code) for day, code in ((700, "CM"), (800, "PM"), (900, "INSP"), (1400, "CM"))]
            + [("B", on(600), on(1000), "CM"), ("B", on(600), on(1300), "PM")],
        ),
        UNTIL | {"failed_value": "CM", "renewed_value": "PM", "observed_from": on(500)},
        [(500, 800, [700]), (0, 700, [600]), (0, 700, [400]), (0, 200, [])],
    ),
    "dates alone": (
        text("Asset,Date", [("A", on(100)), ("A", on(700)), ("A", on(1400)), ("B", on(300)), ("B", on(1300))]),
        UNTIL,
        [(0, 1400, [600, 1300]), (0, 1200, [1000])],
    ),
}


@pytest.mark.parametrize("name", EVENTS)
def test_events_give_the_power_law_of_their_histories(saved, name):
    log, keys, histories = EVENTS[name]
    result = wearbook.solve(REPAIR | keys, events=saved(log))
    assert (result.fit.shape, result.fit.scale) == pytest.approx(power_law(histories), rel=1e-5)
    assert any("first row" in warning for warning in result.warnings) == (name == "dates alone")


def test_the_plan_of_a_dated_log_has_each_units_age_since_its_overhaul(saved):
    log, keys, _ = EVENTS["dates with overhauls, from a day on"]
    assert {unit.unit: unit.age for unit in wearbook.solve(REPAIR | keys, events=saved(log)).plan.units} == {
        "A": 700,
        "B": 200,
    }


def test_overhauls_are_never_taken_for_the_end_or_passed_over(refusal):
    log = EVENTS["overhauls"][0]
    assert "codes are 'PM'. Set renewed_value" in refusal("events", log, failed_value="CM")
    assert "column 'event' holds 'pm'" in refusal("events", log, renewed_value="Overhaul")
    assert "both list 'cm'" in refusal("events", log, failed_value="CM", renewed_value="CM")


def test_a_log_that_began_late_is_not_read_as_years_without_trouble(saved):
    rng = np.random.default_rng(0)
    rows = [(f"M{unit}", on(-3000), on(int(day))) for unit in range(30) for day in rng.uniform(0, DAYS, 8)]
    study = REPAIR | UNTIL | {"events": saved(text("Asset,Installed,Date", rows))}
    with pytest.raises(wearbook.InputError, match="Set observed_from"):
        wearbook.solve(study)
    assert wearbook.solve(study, observed_from=on(0)).fit.trend_p_value > 0.05


@pytest.mark.parametrize("process", ["change_point", "power_law", "competing"])
@pytest.mark.parametrize("units", [5, 200])
def test_late_entry_leaves_the_rate_and_its_intervals_right(saved, tmp_path, process, units):
    rng, rows = np.random.default_rng(1), []
    by = worlds.REPAIRS[
        {"change_point": "flat, then rising", "power_law": "power law"}.get(process, "a late, steep rise")
    ]
    ages, many = np.linspace(0, 2, 2001), 200 / units
    for unit, entry in enumerate(np.linspace(-0.4, 1.2, units).clip(0)):
        levels = rng.uniform(by(entry), by(entry + 0.8), rng.poisson(many * (by(entry + 0.8) - by(entry))))
        rows += [*((unit, entry, age, 1) for age in np.interp(levels, by(ages), ages)), (unit, entry, entry + 0.8, 0)]
    study = {"model": "replacement", "check_interval": 1e-4, "new_cost": many, "repair_cost": 0.5, "damage": 0}
    result = wearbook.solve(study, events=saved(text("unit,entry,time,event", rows)), process=process, resamples=100)
    true, (low, high) = (1 + 0.5 * by(age := result.recommended.replace_at)) / age, result.uncertainty.cost_rate
    assert true < 1.02 * ((1 + 0.5 * by(ages[1:])) / ages[1:]).min()
    assert 0.85 * true < low / many < true < high / many < 1.15 * true
    assert result.fit.rate_fits and not result.fit.units_differ


SPEEDS = {"A": 0.0019, "B": 0.0022, "C": 0.002, "D": 0.0024}


def speed_in(saved, rows, header="unit,time,wear", **keys):
    result = wearbook.solve(WEAR | keys, readings=saved(text(header, rows)))
    assert (result.fit.wear_exponent, result.fit.speed_mean) == pytest.approx((1, 0.002125), rel=1e-3)
    return result


@pytest.mark.parametrize(
    "ages",
    [
        {0: 0, 2000: 2000, 4000: 4000, 6000: 2000, 8000: 4000, 10_000: 2000, 11_000: 3000},
        {0: 0, 2000: 2000, 4000: 4000, 4100: 0, 6100: 2000, 7100: 3000},
        {0: 0, 2000: 2000, 4000: 4000, 4000.0001: 0, 6000: 2000, 7000: 3000},
    ],
)
def test_a_drop_back_to_new_is_a_new_part(saved, ages):
    rows = [(unit, round(time), speed * age) for unit, speed in SPEEDS.items() for time, age in ages.items()]
    result = speed_in(saved, rows)
    assert {unit.unit: unit.age for unit in result.plan.units} == dict.fromkeys(SPEEDS, 3000)
    assert "another part" in " ".join(result.provenance.data.readings.notes)
    speed_in(saved, [(unit, time, 30 - wear) for unit, time, wear in rows], failure_limit=20)


def test_replacements_on_different_units_are_not_taken_for_one_life(saved):
    lives = zip(SPEEDS.items(), (3500, 3750, 4000, 4250), strict=True)
    rows = [
        (unit, time, speed * (time if time <= life else time - life))
        for (unit, speed), life in lives
        for time in range(0, 6001, 250)
    ]
    result = wearbook.solve(WEAR, readings=saved(text("unit,time,wear", rows, shuffled=False)))
    assert (result.fit.wear_exponent, result.fit.speed_mean) == pytest.approx((1, 0.002125), rel=1e-3)


@pytest.mark.parametrize("end", [30_000, 27_000], ids=["two replacements", "one"])
def test_times_that_began_long_before_the_first_part_are_refused(saved, end):
    times = range(20_000, end, 500)
    rows = [(unit, time, speed * (time % 4000)) for unit, speed in SPEEDS.items() for time in times]
    with pytest.raises(wearbook.InputError, match=r"as later ones do in 3\d00: count each unit's times"):
        wearbook.solve(WEAR, readings=saved(text("unit,time,wear", rows)))


@pytest.mark.parametrize("stray", [0.35, 35])
def test_a_stray_reading_is_no_new_part(saved, stray):
    rows = [(unit, age, speed * age) for unit, speed in SPEEDS.items() for age in range(0, 4001, 250)]
    rows[8] = ("A", 2000, stray)
    with pytest.raises(wearbook.InputError, match="row 10: this reading of unit 'A' is far from its neighbours"):
        wearbook.solve(WEAR, readings=saved(text("unit,time,wear", rows, shuffled=False)))


@pytest.mark.parametrize("name", worlds.WEAR | worlds.OTHER_WEAR)
def test_rough_wear_and_a_poor_gauge_make_no_new_parts(read, tmp_path, name):
    from wearbook._evidence.readings.paths import parts_in

    for seed, every in enumerate((4, 16, 16, 16, 64)):
        file = tmp_path / "wear.csv"
        worlds.write_readings(file, (worlds.WEAR | worlds.OTHER_WEAR)[name], np.random.default_rng(seed), 40, every)
        table = read("readings", file.read_text())
        assert not any("another part" in note for note in parts_in(table, 0, 1)[0].notes)


@pytest.mark.parametrize("young", [[(0, 0)], [(0, 0), (20, 0)], [(10, 0.3)]])
def test_a_unit_that_was_just_fitted_is_planned_for_but_not_fitted(saved, young):
    rows = [(unit, age, speed * age) for unit, speed in SPEEDS.items() for age in (1000, 2000, 4000)]
    result = speed_in(saved, rows + [("E", *reading) for reading in young])
    assert "Left out of the fit as newly installed: 'E'." in result.provenance.data.readings.notes
    assert result.plan.units[-1].unit == "E"


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_dated_readings_in_each_layout(saved, spelling):
    days, spelt = (0, 1000, 2000, 3000), SPELLINGS[spelling]
    rows = [
        (unit, on(-500, spelt), on(day, spelt), speed * (day + 500)) for unit, speed in SPEEDS.items() for day in days
    ]
    result = speed_in(
        saved, rows, "Asset,Installed,Date,Wear", observed_until=on(3100), inspection_interval=300, control_limit=8
    )
    assert [(unit.age, unit.action, unit.due_in) for unit in result.plan.units[:2]] == [
        (3600, "replace", 0),
        (3600, "inspect", 200),
    ]
    assert result.plan.units[0].remaining_life == pytest.approx(10 / 0.0024 - 3600, rel=0.02)
    by_date = [(on(day, spelt), *(speed * day for speed in SPEEDS.values())) for day in days]
    assert "first row" in speed_in(saved, by_date, "Date,A,B,C,D").warnings[0]
    by_unit = [(unit, *(speed * day for day in days)) for unit, speed in SPEEDS.items()]
    speed_in(saved, by_unit, ",".join(["Asset", *(on(day, spelt) for day in days)]))


def test_parts_that_were_worn_when_first_read_need_their_dates(saved):
    rows = [
        (unit, on(day), at + speed * day) for at, (unit, speed) in enumerate(SPEEDS.items()) for day in (0, 900, 1800)
    ]
    with pytest.raises(wearbook.InputError, match="add a column `installed`"):
        wearbook.solve(WEAR, readings=saved(text("Asset,Date,Wear", rows)))


@pytest.mark.parametrize("kind", ["lives", "events"])
def test_a_machine_on_which_the_picked_part_never_failed_is_still_running(read, kind):
    rows = [("A", "N", "seal", 10), ("A", "N", "belt", 20), ("B", "N", "belt", 30), ("C", "S", "belt", 40)]
    log = text("Asset,Site,Component,Installed,Date", [(*row[:3], on(0), on(row[3])) for row in rows])
    picked, ages = {"where": {"Site": "N", "Component": "seal"}} | UNTIL, "lower" if kind == "lives" else "time"
    table = read(kind, log, **picked)
    assert table.columns[ages].tolist() == read(kind, f"{log}\nB,N,seal,{on(0)},", **picked).columns[ages].tolist()
    assert "('B') was taken to have it" in str(table.read_as["assumed"]) and table.columns[ages].size == 3
    assert read(kind, log, **picked, without_part="B").columns[ages].size == 2


@pytest.mark.parametrize(("jobs", "lacking"), [(3, 12), (1, 0)])
def test_many_machines_with_no_job_lack_the_part_unless_jobs_are_rare(read, jobs, lacking):
    rows = [(f"P-{unit}", "seal", on(0), on(90 * job + 90 + unit)) for unit in range(8) for job in range(jobs)]
    log = text("Asset,Component,Installed,Date", rows + [(f"P-{unit}", "belt", on(0), on(50)) for unit in range(8, 20)])
    assert len(set(read("lives", log, where={"Component": "seal"}, **UNTIL).columns["name"])) == 20 - lacking
    with pytest.raises(wearbook.InputError, match="'P-99', but the log has no such unit"):
        read("lives", log, where={"Component": "seal"}, without_part="P-99", **UNTIL)


@pytest.mark.parametrize(("other", "jobs"), [("F-1", 2), ("P-9", 8)])
def test_a_machine_of_another_kind_or_one_that_would_have_failed_lacks_the_part(read, other, jobs):
    rows = [*(("P-1", "seal", on(0), on(100 * job + 100)) for job in range(jobs)), (other, "belt", on(0), on(50))]
    table = read("lives", text("Asset,Component,Installed,Date", rows), where={"Component": "seal"}, **UNTIL)
    assert table.read_as["keys"]["without_part"] == [other] and set(table.columns["name"]) == {"P-1"}


def orders(more=lambda at, row: "", header="", unit="Asset", extra=()):
    """The work orders of `replacements`, with a further column and further rows."""
    rows = [
        (at, unit, on(a), on(b), "CM" if failed else "PM") for at, (unit, a, b, failed) in enumerate(replacements()[0])
    ]
    return text(
        f"WO,{unit},Installed,Date,Work type,{header}",
        [*((*row, more(at, row)) for at, row in enumerate(rows)), *extra],
    )


CODES = UNTIL | {"failed_value": "CM", "renewed_value": "PM"}
STRAY = (900, "P0", on(replacements()[0][0][1]), on(700))


@pytest.mark.parametrize(
    ("log", "words", "remedy"),
    [
        (
            orders(lambda *_: "Closed", "Status", extra=[(*STRAY, "CM", "Cancelled")]),
            "not done",
            {"where": {"Status": "Closed"}},
        ),
        (
            orders().replace("CM", "EM", 9),
            "'EM' in column 'Work type' may be a failure",
            {"failed_value": ["CM", "EM"]},
        ),
        (orders(extra=[(*STRAY, "", "")]), "an empty cell", {"where": {"Work type": ["CM", "PM"]}}),
        (
            orders(lambda _, row: "SL-1" + "B" * (row[3] > on(800)), "Part"),
            "follow one another",
            {"columns": {"position": "none"}},
        ),
    ],
)
def test_a_habit_of_exports_is_refused_and_its_remedy_is_right(read, refusal, log, words, remedy):
    assert words in refusal("lives", log, **CODES)
    assert lives_in(read("lives", log, **CODES | remedy)) == replacements()[1]


def test_the_serial_number_of_a_spare_part_is_no_unit(read):
    assert lives_in(read("lives", orders(lambda at, _: f"S{at}", "Serial", "Pump"), **CODES)) == replacements()[1]


def test_the_start_of_a_job_is_no_installation(read):
    log = text(
        "Asset,Start date,End date,Type", [(unit, on(day - 1), on(day), "CM") for unit, _, day, _ in replacements()[0]]
    )
    table = read("lives", log)
    assert table.read_as["keys"]["ignore"] == ["Start date"] and np.median(table.columns["lower"]) > 150


def test_positions_under_any_header_are_noticed_and_technicians_are_not(read, refusal):
    sides = {side: replacements(seed=seed) for seed, side in enumerate(("DE", "NDE"))}
    rows = [(unit, on(day), int(failed), side) for side, (rows, _) in sides.items() for unit, _, day, failed in rows]
    log = text("Asset,Date,Event,Location", rows)
    assert "columns: {position: Location}" in refusal("lives", log, **UNTIL)
    assert read("lives", log, columns={"position": "Location"}, **UNTIL).columns["serving"].sum() == 24
    for seed in range(20):
        names = random.Random(seed)
        assert (
            lives_in(read("lives", orders(lambda *_, names=names: names.choice("ABC"), "Fitter"), **CODES))
            == replacements()[1]
        )


def test_a_meter_is_held_to_its_dates_and_never_passed_over(read, refusal):
    rows = [
        (unit, on(day), (day - first) * (8 + int(unit[1:])), int(failed))
        for unit, first, day, failed in replacements()[0]
    ]
    assert "columns: {meter: CTR}" in refusal("lives", text("Asset,Date,CTR,Event", rows), "h")
    rows[1] = (*rows[1][:2], 10 * rows[1][2], 1)
    assert "row 4: the meter reading is lower" in refusal(
        "lives", text("Asset,Date,Odometer,Event", rows, shuffled=False)
    )


def test_a_unit_that_went_silent_is_named(read):
    table = read("lives", orders(extra=[(900, "Old", on(0), on(50), "CM", "")]), **CODES)
    assert "'Old' went far longer without a job" in table.warnings[0]
    retired = orders(extra=[(900, "Old", on(0), on(50), "CM", ""), (901, "Old", on(0), on(60), "Scrapped", "")])
    assert not read("lives", retired, **CODES).warnings


def test_lines_of_one_repair_count_once_and_an_overhaul_renews_the_whole(saved, refusal):
    log, keys, histories = EVENTS["overhauls"]
    rows = [row.split(",") for row in log.split(" / ")[1:]]
    lines = [
        (*row, at, "whole" if row[2] == "PM" else f"part {at % 2}", craft)
        for at, row in enumerate(rows)
        for craft in "ME"
    ]
    fit = wearbook.solve(REPAIR | keys, events=saved(text("unit,time,event,Work order,Component,Craft", lines))).fit
    assert (fit.shape, fit.scale) == pytest.approx(power_law(histories), rel=1e-5)
    assert "spare parts" in refusal("events", "Asset,Date,Qty / A,2020-01-01,1 / A,2020-03-01,3")


def test_tags_that_spell_a_statistic_are_units(read):
    assert lives_in(read("lives", orders().replace(",P", ",CV-0").replace("CV-0M", "PM"), **CODES)) == replacements()[1]


def test_a_code_in_full_width_letters_is_the_same_code(tmp_path):
    (file := tmp_path / "lives.csv").write_text("time,event\n5,CM\n7,\uff23\uff2d\n9,CM\n12,OK", "utf-8")
    study = {"model": "age", "preventive_cost": 1, "failure_cost": 5, "failed_value": "CM", "resamples": 0}
    assert wearbook.solve(study, lives=file).fit.failures == 3


def two_parts(more):
    """The seals of `replacements`, a motor on all units but P0, and a further column."""
    rows = [(unit, on(a), on(b), "Seal", "CM" if failed else "PM") for unit, a, b, failed in replacements()[0]]
    starts = {row[:2] for row in rows if row[0] != "P0"}
    rows += [(*start, on(700 + 9 * at), "Motor", "CM") for at, start in enumerate(sorted(starts))]
    return "Asset,Installed,Date,Component,Work type,Extra", [(*row, more(row)) for row in rows]


def test_either_answer_about_a_second_column_of_parts_keeps_the_first(refusal):
    header, rows = two_parts(lambda _: "north")
    message = refusal("lives", text(header, [*rows, (*rows[3][:-1], "south")]), **CODES)
    assert "columns: {position: [Component, Extra]}; if not, set columns: {position: Component}" in message


def test_a_header_that_ends_in_part_is_not_a_kind_of_job(saved):
    rows = [(*row[:4], {"CM": "ZB1", "PM": "ZP3"}[row[4]]) for row in two_parts(lambda _: "")[1]]
    columns = wearbook.draft(saved(text("Asset,Installed,Date,Object part,Job code", rows))).keys["columns"]
    assert (columns["event"], columns["position"]) == ("Job code", "Object part")


def test_a_text_that_repeats_an_unknown_code_is_not_taken_for_a_part(saved):
    header, rows = two_parts(lambda row: f"text of {row[-1]}")
    starts = sorted({row[:2] for row in rows})
    rows += [(*start, on(day), "Seal", "ZI", "checked") for start in starts for day in range(205, DAYS, 180)]
    draft = wearbook.draft(saved(text(header, rows)))
    assert draft.keys["columns"]["position"] == "Component" and "different parts" not in str(draft.questions)
