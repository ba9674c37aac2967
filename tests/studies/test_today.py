"""The advice against today's practice, and the backtest."""

import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import plants
import pytest
import worlds
from scipy import integrate

import wearbook

AGE = {"model": "age", "resamples": 100, **worlds.LIFE_COSTS}
REPAIR = {"model": "age", "policy": "minimal_repair", "preventive_cost": 10, "failure_cost": 1, "resamples": 100}
INSPECTION = {"model": "inspection", "failure_rate": 0.001, "overhaul_cost": 500, "downtime_cost": 50}
INSPECTION |= {"diagnosis_cost": 40, "service_cost": 0, "diagnosis_time": 0, "service_time": 0}
WEAR = {"model": "wear", "failure_limit": 1, "runs": 100, **worlds.WEAR_COSTS}


@pytest.fixture
def log(tmp_path):
    return lambda write=plants.write_replacements, **plant: write(
        tmp_path / "log.csv", np.random.default_rng(1), **plant
    )


def test_a_stated_age_is_costed_by_the_textbook_formula():
    result = wearbook.solve(AGE, shape=3, scale=400, current_replace_at=350, time_unit="days")
    today, best = plants.age_cost(3, 400, 350), result.recommended
    assert result.current.source == "stated" and result.current.cost_rate == pytest.approx(today)
    assert result.current.saving_fraction == pytest.approx(1 - best.cost_rate / today)
    assert result.current.fleet_saving_per_year == pytest.approx(365.25 * (today - best.cost_rate))
    assert result.summary.startswith("Change the replacement age from 350 days to 166 days.")
    assert best == wearbook.solve(AGE, shape=3, scale=400, time_unit="days").recommended


def test_a_slight_gain_keeps_what_is_done():
    result = wearbook.solve(AGE, shape=3, scale=400, current_replace_at=175)
    assert 0 < result.current.saving_fraction < 0.01 and result.summary.startswith("Keep what you do")


def test_a_log_gives_the_cost_of_its_jobs_and_the_fleets_saving(log):
    rows = plants.replacements(np.random.default_rng(1), today=350)
    spent = sum(8 if code == "CM" else 1 for *_, code in rows)
    days = sum((plants.on(plants.DAYS) - first).days for _, first in {row[:2] for row in rows})
    result = wearbook.solve(AGE | log(today=350))
    current = result.current
    assert (current.source, current.replace_at, current.units) == ("log", 350, 20)
    assert current.cost_rate == pytest.approx(spent / days)
    assert current.fleet_saving_per_year == pytest.approx(20 * 365.25 * (spent / days - result.recommended.cost_rate))
    assert current.fitted_cost_rate == pytest.approx(plants.age_cost(result.fit.shape, result.fit.scale, 350), rel=1e-3)
    assert current.probability_better > 0.95 and "a year for the 20 units in the table" in result.summary
    assert json.loads(result.to_json())["current"]["verdict"] == "change"


def test_planned_jobs_at_scattered_ages_are_not_called_a_replacement_age(log, tmp_path):
    rng = np.random.default_rng(2)
    lives, jobs = 400 * rng.weibull(3, 300), rng.exponential(900, 300)
    rows = [(np.ceil(min(life, job)), "CM" if life < job else "PM") for life, job in zip(lives, jobs, strict=True)]
    table = {"lives": plants.written(tmp_path / "lives.csv", "time,event", rows)}
    result = wearbook.solve(AGE | table, failed_value="CM", renewed_value="PM")
    assert result.summary.startswith("Change from planned replacements at no fixed age to a replacement age of")
    assert not result.current.regular and wearbook.solve(AGE | log(today=350)).current.regular


def test_a_log_with_no_planned_job_has_no_other_practice_than_the_baseline(log):
    assert "current" not in wearbook.solve(AGE | log(), resamples=0).to_dict()


def test_lives_that_were_all_cut_short_do_not_justify_a_longer_age(tmp_path):
    table = plants.write_cut_short(tmp_path / "t.csv", [70, 180, 300, 385, *[1000] * 36], 400)
    result = wearbook.solve(AGE, lives=table, current_replace_at=400)
    assert result.recommended.replace_at > 450 and result.current.probability_better < 0.9
    assert result.summary.startswith("Keep what you do") and "let some of the parts run" in result.summary


@pytest.mark.parametrize(
    "study", [REPAIR, {"model": "replacement", "check_interval": 1, "new_cost": 10, "repair_cost": 1, "damage": 0}]
)
def test_overhauls_in_a_log_of_repairs_are_todays_practice(log, study):
    keys = log(plants.write_repairs, overhaul=365, units=30)
    text = Path(keys["events"]).read_text()
    current = wearbook.solve(study | keys, resamples=100).current
    assert current.cost_rate == pytest.approx((10 * text.count(",PM") + text.count(",CM")) / (30 * plants.DAYS))
    assert current.fitted_cost_rate == pytest.approx((10 + (365 / 300) ** 2) / 365, rel=0.02)


def test_an_interval_of_inspection_is_costed_and_must_keep_to_the_cap():
    survives, idle = np.exp(-0.3), integrate.quad(lambda t: 1 - np.exp(-t / 1000), 0, 300)[0]
    result = wearbook.solve(INSPECTION, current_interval=300)
    assert result.current.cost_rate == pytest.approx((500 * (1 - survives) + 40 * survives + 50 * idle) / 300)
    capped = wearbook.solve(INSPECTION, current_interval=40, max_failure_probability=0.01)
    assert capped.current.saving < 0 and capped.summary.startswith("Change the inspection interval from 40")
    assert "more than today" in capped.summary


def test_a_wear_policy_costs_what_it_does_on_fresh_parts(tmp_path):
    world = worlds.WEAR["gamma"]
    table = worlds.write_readings(tmp_path / "t.csv", world, np.random.default_rng(1), 60)
    result = wearbook.solve(WEAR, readings=table, current_interval=0.4, current_limit=0.3)
    assert result.current.cost_rate == pytest.approx(worlds.Fleet.of(world, 4000).cost_rates(0.4, [0.3])[0], rel=0.1)
    assert result.current.probability_better > 0.9
    assert all(0 < unit.reading < 1 for unit in result.plan.units)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"current_interval": 0.1}, "`current_limit` is missing"),
        ({"current_interval": 1, "current_limit": 2}, "between"),
    ],
)
def test_todays_wear_policy_must_be_whole_and_possible(keys, said):
    with pytest.raises(wearbook.InputError, match=said):
        wearbook.solve(WEAR | keys, wear_exponent=1, speed_cv=0.3)


def test_the_backtest_counts_the_late_failures_and_predicts_them_from_the_early_ones(log):
    result = wearbook.solve(AGE | log(shape=1, units=60), distribution="exponential", resamples=0)
    rows, since = plants.replacements(np.random.default_rng(1), shape=1, units=60), result.backtest.since
    late = sum(str(day) > since for _, _, day, _ in rows)
    days_before = sum((date.fromisoformat(since) - first).days for _, first in {row[:2] for row in rows})
    days_after = 60 * (plants.on(plants.DAYS) - date.fromisoformat(since)).days
    assert result.backtest.observed == late and result.backtest.passed
    assert result.backtest.expected == pytest.approx((len(rows) - late) / days_before * days_after, rel=1e-3)


@pytest.mark.parametrize(
    ("study", "plant", "said"),
    [
        (AGE, {"today": 350, "late": 0.5}, "fail sooner"),
        (AGE, {"late": 2}, "last longer"),
        (REPAIR, {"write": plants.write_repairs, "overhaul": 500, "late": 0.5}, "fail sooner"),
    ],
)
def test_a_plant_that_changed_is_warned_of_first(log, study, plant, said):
    result = wearbook.solve(study | log(**plant), resamples=0)
    assert not result.backtest.passed and result.warnings[0].startswith("Backtest") and said in result.warnings[0]


def test_a_log_that_stops_recording_failures_does_not_end_planned_work(log):
    keys = log(today=350, shape=1.3, units=40)
    lines = Path(keys["lives"]).read_text().splitlines()
    Path(keys["lives"]).write_text("\n".join(line for line in lines if not (",CM" in line and line[-13:] > "2023")))
    result = wearbook.solve(AGE | keys, failure_cost=2)
    assert (result.current.verdict, result.current.doubt) == ("unsure", "backtest")
    assert "fails its backtest" in result.summary and "unlikely to be chance" in result.warnings[0]


def test_a_failed_backtest_is_never_a_reason_to_keep_todays_age(log):
    result = wearbook.solve(AGE | log(today=200, late=0.5), failure_cost=4)
    assert (result.current.verdict, result.current.doubt) == ("unsure", "backtest")
    assert result.summary.startswith("Do not decide") and "`observed_from`" in result.warnings[0]


@pytest.mark.parametrize("later", [180, np.inf])
def test_today_is_the_schedule_after_it_changed(log, later):
    result = wearbook.solve(AGE | log(today=450 if later < 450 else 180, later=later))
    if later == np.inf:  # the plant now runs to failure, which is the baseline
        assert result.current is None
    else:
        assert (result.current.replace_at, result.current.verdict) == (180, "keep")
        assert "2021-06" < result.current.since < "2023-02" and result.current.since in result.summary
        assert result.current.cost_rate == pytest.approx(plants.age_cost(3, 400, 180), rel=0.25)


@pytest.mark.parametrize(("end", "first_gap"), [(1130, 365), (1250, 365), (1440, 365), (2450, 730)])
def test_a_part_of_one_shutdown_cycle_is_not_a_new_schedule(tmp_path, end, first_gap):
    rng, rows = np.random.default_rng(2), []
    for unit in range(150):
        day = 0
        while True:
            gap = first_gap if day < 1200 else 365
            due, failure = (day + 150) // gap * gap + gap, day + 1 + int(470 * rng.weibull(3))
            if (day := min(due, failure)) > end:
                break
            rows.append((f"P-{unit}", plants.on(0), plants.on(day), "CM" if failure < due else "PM"))
    log = plants.written(tmp_path / "log.csv", "unit,installed,date,event", rows)
    keys = {"lives": log, "failed_value": "CM", "renewed_value": "PM", "observed_until": plants.on(end)}
    current = wearbook.solve(AGE | keys, preventive_cost=3, failure_cost=10, resamples=0).current
    assert (current.since is None) == (first_gap == 365)
    if current.since is None:
        assert current.cost_rate == pytest.approx(sum(10 if row[-1] == "CM" else 3 for row in rows) / 150 / end)


def test_a_change_to_a_much_later_age_is_found_from_a_few_planned_jobs(tmp_path):
    rng, rows = np.random.default_rng(0), []
    for unit in range(40):
        day = 0
        while True:
            due = next(at for at in range(182, 5000, 182) if at - day >= (350 if at < 1100 else 1080))
            if (day := min(due, failure := day + 1 + int(900 * rng.weibull(3)))) > 2190:
                break
            rows.append((f"P-{unit}", plants.on(0), plants.on(day), "CM" if failure < due else "PM"))
    log = plants.written(tmp_path / "log.csv", "unit,installed,date,event", rows)
    keys = {"lives": log, "failed_value": "CM", "renewed_value": "PM", "observed_until": plants.on(2190)}
    current = wearbook.solve(AGE | keys, resamples=0).current
    assert current.since and current.replace_at == pytest.approx(1100, rel=0.1)


def test_a_stated_age_that_the_log_contradicts_is_warned_of(log):
    warned = [str(wearbook.solve(AGE | log(today=350), current_replace_at=age).warnings) for age in (12, 365)]
    assert ["Check the number and its unit" in each for each in warned] == [True, False]


def test_lives_that_halved_still_justify_an_earlier_age(log):
    result = wearbook.solve(AGE | log(today=350, late=0.5))
    assert not result.backtest.passed and result.current.verdict == "change"


@pytest.mark.parametrize(
    ("failures", "doubt"), [([5, 20, 60, 150], "few_failures"), (np.linspace(1, 19, 30) ** 2, "beyond_data")]
)
def test_a_likely_gain_is_not_advised_on_thin_or_young_data(tmp_path, failures, doubt):
    table = plants.write_cut_short(tmp_path / "t.csv", [*failures, *[1000] * 200], 400)
    current = wearbook.solve(AGE, lives=table, current_replace_at=400).current
    assert current.probability_better > 0.9 and (current.verdict, current.doubt) == ("unsure", doubt)


def test_a_falling_rate_is_compared_over_at_least_todays_age():
    result = wearbook.solve(REPAIR, shape=0.5, scale=1, current_replace_at=10_000)
    assert result.current.saving == pytest.approx(10 / 10_000) and result.current.verdict == "change"


def test_a_short_log_has_no_backtest(log):
    assert wearbook.solve(AGE | log(units=2), resamples=0).backtest is None


def test_swapped_codes_are_refused_unless_a_distribution_is_named(log):
    swapped = AGE | log(today=450) | {"failed_value": "PM", "renewed_value": "CM"}
    with pytest.raises(wearbook.InputError, match=r"age of about 450.*codes seem to be swapped"):
        wearbook.solve(swapped)
    assert wearbook.solve(AGE | log(shape=60, today=390), resamples=0).fit.shape == pytest.approx(60, rel=0.2)
    study = AGE | log(shape=60, today=400)
    assert wearbook.solve(study, distribution="weibull", resamples=0).fit.scale == pytest.approx(400, rel=0.01)


def test_an_end_long_after_the_last_job_is_warned_of(log):
    study = AGE | log(today=350) | {"resamples": 0}
    assert not any("has no job from" in text for text in wearbook.solve(study).warnings)
    assert any(
        "has no job from 2024-11-06 to 2025-12-31" in text
        for text in wearbook.solve(study, observed_until="2025-12-31").warnings
    )


def test_a_log_that_has_not_yet_paid_for_its_last_overhauls_gives_the_long_run_saving(log):
    result = wearbook.solve(REPAIR | log(plants.write_repairs, overhaul=1100, units=40), preventive_cost=6)
    true = 40 * 365.25 * ((6 + (1100 / 300) ** 2) / 1100 - 2 * 6**0.5 / 300)
    current = result.current
    assert current.verdict == "change" and current.fleet_saving_per_year < 0
    assert current.fitted_fleet_saving_per_year == pytest.approx(true, rel=0.3)
    assert f"saves {result.units.money(current.fitted_fleet_saving_per_year)} a year" in result.summary


def test_dates_in_whole_months_are_not_taken_for_shutdowns(tmp_path):
    rows = plants.replacements(np.random.default_rng(2), units=200)
    early = {row[0]: row for row in reversed(rows) if int(row[0][2:]) < 8}  # the first jobs of eight units
    rows = [row for row in rows if row[0] not in early]
    rows += [
        (unit, start, start + timedelta(60 + 31 * at), "PM") for at, (unit, start, *_) in enumerate(early.values())
    ]
    rows = [(unit, start.replace(day=1), day.replace(day=28), code) for unit, start, day, code in rows]
    lives = plants.written(tmp_path / "log.csv", "unit,installed,date,event", rows)
    assert wearbook.solve(AGE | plants.LOG, lives=lives, renewed_value="PM", resamples=0).fit.failures > 900
