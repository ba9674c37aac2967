import io

import numpy as np
import plants
import pytest
from matplotlib.figure import Figure
from python_calamine import CalamineWorkbook
from scipy import stats

import wearbook
from wearbook._publishing.formats.plan_book import plan_book
from wearbook._studies.planning.wording import urgent_units, work_ahead
from wearbook.figures.plan import work_over_time

REPAIR = {"model": "age", "policy": "imperfect_repair", "preventive_cost": 4, "failure_cost": 1, "resamples": 100}


def events(**plant):
    return plants.imperfect_repairs(np.random.default_rng(8), **plant)


@pytest.mark.parametrize(("shape", "kept", "planned"), [(2.5, 0.3, 4), (4, 0.02, 0.3), (1.5, 0.8, 10), (3, 0.01, 6)])
def test_the_overhaul_time_is_the_best_of_a_plain_simulation(shape, kept, planned):
    best = wearbook.solve(REPAIR, shape=shape, scale=300, age_kept=kept, preventive_cost=planned).recommended
    times = best.replace_at * np.geomspace(0.1, 3, 200)
    costs = plants.overhaul_cost(shape, 300, kept, planned, times, units=40_000 if planned < 1 else 5000)
    assert best.cost_rate == pytest.approx(costs.min(), rel=0.01) == np.interp(best.replace_at, times, costs)


@pytest.mark.parametrize("discount_rate", [0, 0.001])
@pytest.mark.parametrize(
    ("kept", "policy"), [(0, "block"), (1e-7, "block"), (1, "minimal_repair"), (0.99999, "minimal_repair")]
)
def test_the_limits_are_the_other_policies(kept, policy, discount_rate):
    study = REPAIR | {"shape": 3, "scale": 300, "preventive_cost": 0.2, "discount_rate": discount_rate}
    ours, other = wearbook.solve(study, age_kept=kept).recommended, wearbook.solve(study, policy=policy).recommended
    assert ours.cost_rate == pytest.approx(other.cost_rate, rel=1e-4)
    assert ours.replace_at == pytest.approx(other.replace_at, rel=0.01)


@pytest.mark.parametrize("kept", [0.1, 0.5])
def test_q_is_recovered(kept):
    result = wearbook.solve(REPAIR, events=events(kept=kept, units=150))
    fit, (low, high) = result.fit, result.fit.age_kept_interval
    assert [fit.age_kept, fit.shape, fit.scale] == pytest.approx([kept, 2.5, 300], rel=0.2)
    assert 0 < low < fit.age_kept < high < 1 and not result.warnings
    assert result.uncertainty.replace_at[0] < result.recommended.replace_at < result.uncertainty.replace_at[1]


@pytest.mark.parametrize(("kept", "said"), [(0, "as good as new (q = 0)"), (1, "as old as before (q = 1)")])
def test_an_end_that_the_data_allow_is_named(kept, said):
    assert said in str(wearbook.solve(REPAIR, events=events(kept=kept, units=10, until=900), resamples=0).warnings)


def test_a_given_q_of_1_gives_the_fit_of_minimal_repair():
    table = events(kept=1, until=700)
    ours, other = (
        wearbook.solve(REPAIR | keys, events=table) for keys in ({"age_kept": 1}, {"policy": "minimal_repair"})
    )
    assert (ours.fit.shape, ours.fit.scale) == pytest.approx((other.fit.shape, other.fit.scale), rel=1e-4)


def test_an_overhaul_renews_and_the_plan_uses_the_virtual_age():
    first, second = events(until=1500), plants.imperfect_repairs(np.random.default_rng(9), until=600)
    log = {key: [*first[key], *second[key]] for key in first}
    log["time"] = [*first["time"], *np.add(second["time"], 1500)]
    log["event"] = [["PM", "CM"][each] for each in first["event"]] + [
        ["running", "CM"][each] for each in second["event"]
    ]
    result = wearbook.solve(
        REPAIR, events=log, failed_value="CM", renewed_value="PM", counted_from="new", horizon=30_000, resamples=0
    )
    fit, best = result.fit, result.recommended
    life = stats.weibull_min(fit.shape, scale=fit.scale)
    assert fit.age_kept == pytest.approx(0.4, abs=0.15) and result.current.replace_at == 1500
    for unit in result.plan.units:
        own = [age for name, age in zip(second["unit"], second["time"], strict=True) if str(name) == unit.unit]
        virtual = 600 - (1 - fit.age_kept) * [0, *own][-2]
        assert unit.remaining_life == pytest.approx(life.isf(life.sf(virtual) / 2) - virtual, rel=0.01)
        assert (unit.age, unit.due_in) == pytest.approx((600, best.replace_at - 600))
    assert result.plan.forecast.cost == pytest.approx(30 * 30_000 * best.cost_rate, rel=0.02)


def test_the_report_calls_the_planned_job_an_overhaul_and_the_result_keeps_its_code(root):
    costs = {"preventive_cost": 600, "failure_cost": 1100}  # with these, some units are overdue
    result = wearbook.solve(root / "data/studies/valve-overhauls.yaml", horizon=300, resamples=0, **costs)
    study, plan, ax = result._answer.study, result._plan, Figure().add_subplot()
    sentence, table = urgent_units(study, plan)
    assert "Overhaul 2 units now. The next overhaul after that" in sentence
    assert {row["Next job"] for row in table.rows} == {"overhaul"}
    work_over_time(ax, result)
    said = [work_ahead(study, plan.forecast), *ax.get_legend_handles_labels()[1]]
    assert "planned overhauls" in said[0] and "replac" not in str([sentence, table, said]).lower()
    assert {unit.action for unit in result.plan.units} == {"replace"}
    book = CalamineWorkbook.from_filelike(io.BytesIO(plan_book(result.to_dict(), result.plan)))
    assert {row[3] for row in book.get_sheet_by_name("Units").to_python()[1:]} == {"overhaul"}


def test_a_unit_that_does_not_age_gets_no_overhaul():
    result = wearbook.solve(REPAIR, events=events(shape=0.8))
    assert result.recommended.replace_at is None and result.summary.startswith(
        "Keep repairing, with no planned overhaul"
    )
    assert result.recommended.cost_rate == pytest.approx(result.fit.failures / 30 / 1500, rel=0.05)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"shape": 2, "scale": 9}, "`age_kept` is missing"),
        ({"shape": 2, "scale": 9, "age_kept": 1.5}, "at most 1"),
        ({"shape": 2, "scale": 9, "age_kept": 0.5, "policy": "age"}, "belongs to"),
        ({"events": events(until=200)}, "too few failures follow an earlier one"),
    ],
)
def test_bad_input_is_refused(keys, said):
    with pytest.raises(wearbook.InputError, match=said):
        wearbook.solve(REPAIR | keys)
