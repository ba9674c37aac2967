"""Operating conditions, and the life figures."""

from pathlib import Path

import numpy as np
import plants
import pytest
from scipy import optimize, stats

import wearbook

STUDIES = Path(__file__).parents[2] / "data" / "studies"
AGE = {"model": "age", "preventive_cost": 1, "failure_cost": 8, "resamples": 100}
BOTH = AGE | {"factors": ["load", "supplier"], "conditions": {"load": 50, "supplier": "a"}}


def table(count=300, **settings):
    return plants.lives_under_conditions(np.random.default_rng(2), count, **settings)


def test_the_capacitors_give_the_published_output_of_survreg():
    fit = wearbook.solve(STUDIES / "capacitors.yaml", conditions={"temperature": 0, "voltage": 0}, resamples=0).fit
    found = [np.log(fit.scale), fit.effects.temperature, fit.effects.voltage, 1 / fit.shape]
    assert found == pytest.approx([13.40701688, -0.02890466, -0.00591082, 0.3638092], rel=1e-6)
    assert round(fit.log_likelihood, 1) == -244.2


@pytest.mark.parametrize(("name", "family"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm)])
def test_intervals_late_entry_and_counts_against_a_plain_likelihood(name, family):
    lives, rows = table(150, lognormal=name == "lognormal"), np.arange(150)
    failed, time, count = lives.pop("event") == 1, lives.pop("time"), 1 + rows % 3
    lower = np.where(failed & (rows % 4 == 0), time // 400 * 400, time)
    upper, entry = np.where(failed, np.where(lower < time, lower + 400, time), np.inf), (rows % 5 == 0) * lower / 2

    def loss(point):
        life = family(point[0], scale=np.exp(point[1] + point[2] * (lives["load"] - 50) / 50 + point[3] * (rows % 2)))
        chances = np.where(lower == upper, life.pdf(lower), life.sf(lower) - life.sf(upper))
        return -count @ np.log(chances / life.sf(entry))

    best = optimize.minimize(loss, [2.5 if name == "weibull" else 0.5, 7, -1, 0.3], method="Nelder-Mead", tol=1e-7)
    columns = {"lower": lower, "upper": upper, "entry": entry, "count": count}
    fit = wearbook.solve(BOTH, lives=lives | columns, distribution=name).fit
    found = [fit.shape, np.log(fit.scale), 50 * fit.effects.load, fit.effects["supplier=B"], fit.log_likelihood]
    assert found == pytest.approx([*best.x, -best.fun], rel=1e-4)


def test_the_advice_for_each_level_and_for_all():
    result = wearbook.solve(AGE, lives=(lives := table(end=np.inf)), factors="supplier", distribution="weibull")
    fit, (first, second) = result.fit, result.recommended.by_condition
    assert (first.value, second.value, fit.conditions.supplier) == ("A", "B", "A") and not result.warnings[1:]
    assert second.replace_at == pytest.approx(first.replace_at * np.exp(fit.effects["supplier=B"]))

    def mean_cost(age):
        return np.mean([plants.age_cost(fit.shape, each.scale, age) for each in (first, second)])

    one = optimize.minimize_scalar(mean_cost, bounds=(100, 1000))
    extra = 2 * one.fun / (first.cost_rate + second.cost_rate) - 1
    assert list(result.recommended.one_age_for_all.values()) == pytest.approx([one.x, extra], rel=0.01)
    assert wearbook.solve(dict(result.inputs), lives=lives).fit == fit


def test_each_units_plan_uses_its_own_conditions():
    lives = table(end=500) | {"unit": [f"U-{at}" for at in range(300)]}
    result = wearbook.solve(BOTH, lives=lives, failure_cost=2, horizon=4000, resamples=0)
    fit, expected = result.fit, 0
    for unit in result.plan.units:
        at = int(unit.unit[2:])
        stretch = np.exp(fit.effects.load * (lives["load"][at] - 50) + fit.effects["supplier=B"] * (at % 2))
        life = stats.weibull_min(fit.shape, scale=fit.scale * stretch)
        assert unit.due_in == pytest.approx(max(result.recommended.replace_at * stretch - 500, 0))
        assert unit.remaining_life == pytest.approx(life.isf(life.sf(500) / 2) - 500, rel=0.01)
        expected += 4000 * result.recommended.cost_rate / stretch
    assert result.plan.forecast.cost == pytest.approx(expected, rel=0.1)
    with_doubt = wearbook.solve(BOTH, lives=lives, failure_cost=2).plan.units[0].remaining_life
    assert with_doubt == pytest.approx(result.plan.units[0].remaining_life, rel=0.1)


def test_a_log_gives_each_life_its_units_value(tmp_path):
    rng, rows = np.random.default_rng(0), []
    for site, scale in (("North", 300), ("South", 600)):
        rows += [(site + unit, *rest, "Seal", site) for unit, *rest in plants.replacements(rng, scale=scale)]
    rows += [("SouthP-99", "2024-06-01", "2024-07-01", "CM", "Belt", "South")]  # its seal has no row
    header = "unit,installed,date,event,component,site"
    study = AGE | plants.LOG | {"factors": ["site"], "where": {"component": "Seal"}, "without_part": "none"}
    result = wearbook.solve(study, lives=plants.written(tmp_path / "log.csv", header, rows), failure_cost=3)
    assert result.fit.effects["site=South"] == pytest.approx(np.log(2), abs=0.08)
    [unlisted] = [each for each in result.plan.units if each.unit == "SouthP-99"]
    assert unlisted.age + unlisted.due_in == pytest.approx(result.recommended.by_condition[1].replace_at)
    rows[0] = (*rows[0][:-1], "South")
    with pytest.raises(wearbook.InputError, match="changes between the jobs on one unit"):
        wearbook.solve(study, lives=plants.written(tmp_path / "log.csv", header, rows))


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("speed", lambda lives: [5] * 300, "is '5.0' for every life"),
        ("double", lambda lives: 2 * lives["load"] + 1, "'load', 'double' are collinear"),
        ("site", lambda lives: np.where(lives["event"] | (lives["load"] < 45), "N", "S"), "no failure at 'S'"),
        ("what", lambda lives: np.where(lives["event"], "leak", ""), "records the outcome"),
        ("paid", lambda lives: lives["event"] * lives["load"] ** 2, "records the outcome"),
        ("Repair cost", lambda lives: lives["load"] ** 2, "records the outcome"),
        ("site", lambda lives: ["N", "S", ""] * 100, "row 4: the factor 'site' has no value"),
        ("speed", lambda lives: [*range(299), "fast"], "'fast' in column 'speed' is not a number"),
    ],
)
def test_a_column_that_is_no_factor_is_refused(name, values, said):
    lives = table()
    with pytest.raises(wearbook.InputError, match=said):
        wearbook.solve(AGE, lives=lives | {name: values(lives)}, factors=["load", name])


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"conditions": {"supplier": "C"}}, "one of 'A', 'B'"),
        ({"conditions": {"load": "high"}}, "write a number"),
        ({"conditions": {"speed": 3}}, "not in `factors`"),
        ({"factors": ["lode"], "conditions": None}, "'lode'"),
        ({"distribution": "gamma"}, "weibull or lognormal"),
    ],
)
def test_keys_that_do_not_fit_the_table_are_refused(keys, said):
    with pytest.raises(wearbook.InputError, match=said):
        wearbook.solve(BOTH | keys, lives=table())


def test_warnings_come_only_where_they_are_due():
    lives = table(end=np.inf)
    unlike = np.where(lives["supplier"] == "B", 1000 * np.random.default_rng(1).weibull(6, 300), lives["time"])
    cases = {
        "lies outside the data": {"lives": lives, "conditions": {"load": 90}},
        "shape differs with 'supplier'": {"lives": lives | {"time": unlike}, "distribution": "weibull"},
        "not a straight line in 'load'": {
            "lives": lives | {"time": lives["time"] * (1 + (abs(lives["load"] - 50) > 10))}
        },
    }
    assert [said for said, keys in cases.items() if said not in str(wearbook.solve(BOTH | keys).warnings)] == []
    assert wearbook.solve(BOTH, lives=lives).warnings == ()


@pytest.mark.parametrize("is_numeric", [False, True])
def test_the_column_that_separates_two_kinds_of_part_is_named(is_numeric):
    rng, is_weak = np.random.default_rng(4), np.arange(300) % 3 == 0
    lives = {"time": np.where(is_weak, 200, 1500) * rng.weibull(3, 300), "event": [1] * 300, "weight": rng.random(300)}
    lives["duty"] = 40 * is_weak + rng.uniform(20, 30, 300) if is_numeric else np.where(is_weak, "hard", "light")
    result = wearbook.solve(AGE, lives=lives, resamples=0)
    assert result.fit.distribution == "mixture" and "by column 'duty'" in str(result.warnings)


def test_b10_and_reliability_have_the_exact_bounds_of_a_constant_rate():
    times = np.random.default_rng(3).exponential(1000, 30)
    keys = {"distribution": "exponential", "reliability_at": "100, 2000", "resamples": 2000}
    fit = wearbook.solve(AGE | keys, lives={"time": times, "event": [1] * 30}).fit
    rates = stats.chi2.ppf([0.95, 0.05], 60) / (2 * times.sum())
    assert fit.b10 == pytest.approx(-np.log(0.9) * times.mean())
    assert fit.b10_interval == pytest.approx(-np.log(0.9) / rates, rel=0.02)
    assert [(each.age, each.value) for each in fit.reliability] == [
        (at, pytest.approx(np.exp(-at / times.mean()))) for at in (100, 2000)
    ]
    assert fit.reliability[0].interval == pytest.approx(np.exp(-100 * rates), rel=0.003)


def test_no_failure_gives_the_classical_lower_bound():
    fit = wearbook.solve(AGE, lives={"time": [1000] * 20, "event": [0] * 20}, shape=2, reliability_at=1000).fit
    assert fit.reliability[0].interval == pytest.approx((0.05 ** (1 / 20), 1))
    assert fit.b10_interval == (pytest.approx(839, abs=1), None)


def test_every_fit_of_lives_has_a_b10():
    lives = str(STUDIES.parent / "samples" / "generator-fans.csv")
    inspected = wearbook.solve(STUDIES / "compressor.yaml", failure_rate=None, lives=lives, reliability_at=[500])
    parts = wearbook.solve(STUDIES / "pumps.yaml", resamples=100, horizon=None).fit.parts
    assert all(fit.b10_interval[0] < fit.b10 < fit.b10_interval[1] for fit in (inspected.fit, *parts))
