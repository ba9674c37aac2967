"""The plan for units in service, against closed forms and against fleets that are simulated one job at a time."""

import json
import math
import random
from datetime import date, timedelta

import numpy as np
import pytest
import worlds
from python_calamine import CalamineWorkbook
from scipy import stats

import wearbook

AGE = {"model": "age", "resamples": 0, **worlds.LIFE_COSTS}
WEAR = {"model": "wear", "failure_limit": 1, "initial_value": 0, "runs": 100, **worlds.WEAR_COSTS}


@pytest.fixture
def lives(tmp_path):
    worlds.lives_in_service(tmp_path / "lives.csv", worlds.LIVES["Weibull"], np.random.default_rng(0), 100)
    return tmp_path / "lives.csv"


@pytest.fixture
def events(tmp_path):
    return worlds.write_events(tmp_path / "events.csv", worlds.REPAIRS["power law"], np.random.default_rng(0))


def next_failure(fit, age):
    shape, scale = fit["shape"], fit["scale"]
    return scale * ((age / scale) ** shape + random.expovariate(1)) ** (1 / shape)


def agrees(result, one_unit, runs=1500):
    """`one_unit` gives the failures, planned jobs, spares and cost of one unit of the plan."""
    random.seed(0)
    totals = np.array([[one_unit(unit) for unit in result.plan.units] for _ in range(runs)]).sum(axis=1)
    work, (failures, planned, spares, cost) = result.plan.forecast, totals.T
    assert (work.failures, work.planned, work.cost) == pytest.approx(
        [failures.mean(), planned.mean(), cost.mean()], rel=0.03
    )
    assert work.spares == pytest.approx(np.quantile(spares, result.inputs.confidence), abs=1, rel=0.01)
    assert work.budget == pytest.approx(np.quantile(cost, result.inputs.confidence), rel=0.05)
    assert sum(period.cost for period in work.periods) == pytest.approx(work.cost)


def test_risk_and_life_left_are_those_of_the_law(lives):
    result = wearbook.solve(AGE, lives=lives, horizon=300, uncertainty_level=0.8)
    law, best = stats.weibull_min(result.fit.shape, scale=result.fit.scale), result.recommended.replace_at
    assert len(result.plan.units) == result.plan.in_service == result.fit.units - result.fit.failures
    for unit in result.plan.units:
        low, median, high = law.isf(law.sf(unit.age) * np.array([0.9, 0.5, 0.1])) - unit.age
        assert (unit.remaining_life, *unit.remaining_life_interval) == pytest.approx((median, low, high), rel=0.002)
        assert unit.risk == pytest.approx(1 - law.sf(unit.age + 300) / law.sf(unit.age), rel=0.001)
        assert (unit.action, unit.due_in) == ("replace", max(best - unit.age, 0))
    assert [unit.age for unit in result.plan.units] == sorted((unit.age for unit in result.plan.units), reverse=True)


@pytest.mark.parametrize(
    "keys",
    [{"policy": "age"}, {"policy": "block", "confidence": 0.8}, {"policy": "minimal_repair"}, {"failure_cost": 1}],
)
def test_a_fleet_that_is_replaced_by_age_or_calendar(lives, keys):
    result = wearbook.solve(AGE | keys, lives=lives, horizon=1500)
    policy, best = result.inputs.policy, result.recommended.replace_at or math.inf
    oldest = max(unit.age for unit in result.plan.units)

    def one_unit(unit):
        now, age, due, jobs = 0, unit.age, max(best - (oldest if policy == "block" else unit.age), 0), [0, 0]
        while True:
            failure = now + next_failure(result.fit, age) - age
            if min(failure, due) > 1500:
                return *jobs, sum(jobs), jobs[0] * result.inputs.failure_cost + jobs[1]
            jobs[failure >= due] += 1
            if failure >= due:
                now, age, due = due, 0, due + best
            elif policy == "minimal_repair":
                now, age = failure, age + failure - now
            else:
                now, age, due = failure, 0, due if policy == "block" else failure + best

    agrees(result, one_unit)
    assert {unit.action for unit in result.plan.units} == {"leave" if best == math.inf else "replace"}


def test_a_fleet_whose_failures_wait_for_a_check(events):
    study = {"model": "replacement", "check_interval": 0.1, "new_cost": 1, "repair_cost": 0.3, "damage": 1}
    result = wearbook.solve(study, events=events, process="power_law", horizon=3, resamples=0)
    fit, checks = result.fit, result.recommended.checks

    def by(age):
        return fit.rate_growth * age ** (fit.rate_exponent + 1) / (fit.rate_exponent + 1)

    assert {unit.due_in for unit in result.plan.units} == {0}
    chances = -np.expm1(-np.diff(by(0.1 * np.arange(checks + 1))))[np.arange(30) % checks]
    planned, work = 1 + 30 // checks, result.plan.forecast
    expected = [chances.sum(), planned, planned + chances @ (0.3 + chances)]
    assert (work.failures, work.planned, work.cost) == pytest.approx(30 * np.array(expected), rel=0.01)
    assert result.plan.units[0].remaining_life == pytest.approx(
        ((by(age := result.plan.units[0].age) + math.log(2)) / by(1)) ** (1 / (fit.rate_exponent + 1)) - age, rel=0.002
    )


def test_a_fleet_that_is_inspected(lives):
    study = {"model": "inspection", "overhaul_cost": 500, "downtime_cost": 50, "diagnosis_cost": 40}
    study |= {"service_cost": 30, "diagnosis_time": 0.1, "service_time": 0.5, "resamples": 0}
    result = wearbook.solve(study, lives=lives, horizon=1000)
    step = result.recommended.interval

    def one_unit(unit):
        assert unit.action == "inspect" and unit.due_in == pytest.approx(step - unit.age % step)
        now, age, life, failures, visits, cost = (
            unit.due_in,
            unit.age + unit.due_in,
            next_failure(result.fit, unit.age),
            0,
            0,
            0,
        )
        while True:
            if life <= age and now - (age - life) <= 1000:
                failures, cost = failures + 1, cost + 500 + 50 * (age - life - max(now - 1000, 0))
            if now > 1000:
                return failures, visits, failures, cost
            visits, cost = visits + 1, cost + (life > age) * (45 + 55 * (age < 1.5 * step))
            now, age, life = (
                (now + step, age + step, life) if life > age else (now + step, step, next_failure(result.fit, 0))
            )

    agrees(result, one_unit, 600)


def test_a_vast_fleet_needs_the_spares_of_a_poisson_count(tmp_path):
    (tmp_path / "lives.csv").write_text("time,event,count\n100,1,100000\n100,0,900000")
    plan = wearbook.solve(AGE, lives=tmp_path / "lives.csv", distribution="exponential", horizon=500).plan
    assert (plan.in_service, plan.units[0].count, plan.units[0].unit) == (900_000, 900_000, "row 3")
    assert plan.forecast.failures == pytest.approx(450_000, rel=0.005)
    assert plan.forecast.spares - plan.forecast.failures == pytest.approx(1.645 * 450_000**0.5, rel=0.15)


def test_doubt_about_the_fit_widens_the_plan(lives):
    study = AGE | {"lives": lives, "horizon": 3000, "distribution": "weibull"}
    sure, unsure = (wearbook.solve(study, resamples=count).plan for count in (0, 400))
    assert unsure.forecast.budget - unsure.forecast.cost > 1.1 * (sure.forecast.budget - sure.forecast.cost)
    assert unsure.units[0].remaining_life_interval[1] > sure.units[0].remaining_life_interval[1]


@pytest.mark.parametrize(
    "name",
    ["gamma with speeds", *(pytest.param(name, marks=pytest.mark.simulation) for name in ("power", "crack", "Wiener"))],
)
def test_each_part_is_judged_by_its_own_readings(tmp_path, name):
    """A small guard; tests/benchmarks/coverage_plan.py measures it."""
    left = worlds.wear_in_service(tmp_path / "wear.csv", worlds.WEAR[name], np.random.default_rng(0), 40, 200)
    result = wearbook.solve(WEAR, readings=tmp_path / "wear.csv", horizon=0.4)
    holds, risks, failed = np.transpose(worlds.judged(result, left))
    assert 0.83 < holds.mean() < 0.97
    assert risks.mean() == pytest.approx(failed.mean(), abs=0.05)
    assert np.mean((risks - failed) ** 2) < 0.5 * failed.var()


@pytest.mark.parametrize("law", ["auto", "power"])
def test_a_wearing_fleet_does_what_the_plan_expects(tmp_path, law):
    """The paths are smooth and exact, so those in service have one future each."""
    rng, limit, step, horizon = np.random.default_rng(0), 0.7, 0.3, 2.0
    speeds, ages = rng.lognormal(0, 0.3, 200), rng.uniform(0.2, 0.9, 200)
    rows = [f"u{unit},{t},{speeds[unit] * t**1.3}" for unit, age in enumerate(ages) for t in np.linspace(0, age, 5)]
    (tmp_path / "wear.csv").write_text("\n".join(["unit,time,reading", *rows]))
    policy = {"control_limit": limit, "inspection_interval": step, "horizon": horizon, "wear_law": law}
    result = wearbook.solve(WEAR | policy, readings=tmp_path / "wear.csv", speed_law="lognormal")
    centre, spread = np.log(speeds).mean(), np.log(speeds).std()

    def one_unit(unit):
        now, age, speed, jobs, visits = 0, unit.age, speeds[int(unit.unit[1:])], [0, 0], 0
        worn = speed * age**1.3 >= limit
        assert (unit.action, unit.due_in) == (("replace", 0) if worn else ("inspect", step))
        while True:
            if worn:
                jobs[int(age < speed ** (-1 / 1.3))] += 1
                age, speed = 0, random.lognormvariate(centre, spread)
            later = min(age + step, speed ** (-1 / 1.3))
            if (now := now + later - age) > horizon:
                return *jobs, sum(jobs), 11 * jobs[0] + jobs[1] + 0.02 * visits
            age, worn, visits = later, speed * later**1.3 >= limit, visits + (later == age + step)

    random.seed(0)
    failures, planned, _, cost = np.mean([[one_unit(unit) for unit in result.plan.units] for _ in range(200)], 0).sum(0)
    work = result.plan.forecast
    assert (work.failures, work.planned, work.cost) == pytest.approx((failures, planned, cost), rel=0.05)
    assert result.plan.in_service == np.sum(speeds * ages**1.3 < 1)
    for unit in result.plan.units:
        assert unit.age + unit.remaining_life == pytest.approx(speeds[int(unit.unit[1:])] ** (-1 / 1.3), rel=0.02)


def test_parts_that_were_taken_out_are_not_in_the_plan(saved):
    table = "unit,time,event / a,500,failed / b,700,failed / c,900,failed / d,300,running / e,400,PM / f,0,running"
    assert [unit.unit for unit in wearbook.solve(AGE, lives=saved(table)).plan.units] == ["d", "f"]
    table = "installed,removed,event / 2020-01-01,2021-01-01,1 / 2020-01-01,2021-06-01,1 / 2020-01-01,2020-09-01,0"
    table += " / 2021-01-01,,0"
    assert [unit.age for unit in wearbook.solve(AGE, lives=saved(table), observed_until="2021-07-01").plan.units] == [
        181
    ]


def test_no_unit_in_service_gives_no_plan(saved):
    result = wearbook.solve(AGE, lives=saved("time / 5 / 7 / 9"), horizon=3)
    assert result.plan is None and "plan" not in result.to_dict()
    assert any("`horizon` has no effect" in warning for warning in result.warnings)


def test_an_endless_horizon_gives_risks_and_no_forecast(lives):
    result = wearbook.solve(AGE, lives=lives, horizon=1e12)
    assert result.plan.units[0].risk == 1 and "forecast" not in result.plan
    assert any("no forecast" in warning for warning in result.warnings)


def test_the_spreadsheet_has_every_unit_and_keeps_names_as_text(tmp_path):
    names = ["=1+1", "007", "<b>x</b>", *(f"u{unit}" for unit in range(1100))]
    rows = [f"{name},{2000 - age},0" for age, name in enumerate(names)] + [
        f"f{age},{age},1" for age in (900, 1500, 1900)
    ]
    (tmp_path / "lives.csv").write_text("\n".join(["unit,time,event", *rows]))
    result = wearbook.report(AGE, tmp_path / "out", lives=tmp_path / "lives.csv", horizon=500)
    assert (len(result.plan.units), result.plan.unlisted) == (1000, 103)
    assert json.loads((tmp_path / "out" / "result.json").read_text())["plan"] == result.to_dict()["plan"]
    book = CalamineWorkbook.from_path(tmp_path / "out" / "plan.xlsx")
    units, work = (book.get_sheet_by_name(name).to_python() for name in ("Units", "Forecast"))
    assert [row[0] for row in units[1:]] == names
    assert units[1][-1] == pytest.approx(result.plan.units[0].risk)
    assert ["Spares", result.plan.forecast.spares] in [row[:2] for row in work]
    page = (tmp_path / "out" / "report.html").read_text()
    assert "What to do next" in page and "<b>x</b>" not in page


def test_a_dated_log_gives_each_job_its_date(root, tmp_path):
    result = wearbook.report(root / "data/studies/work-orders.yaml", tmp_path, where={"Component": "Seal"}, resamples=0)
    last = result.plan.units[-1]
    due = date(2024, 12, 31) + timedelta(int(result.recommended.replace_at - last.age))
    assert (result.plan.as_of, last.due_on) == ("2024-12-31", str(due))
    assert CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Units").to_python()[-1][-2] == due
