import machines
import numpy as np
import pytest
from scipy import stats

from wearbook import InputError, optimal_age
from wearbook.models.machine import Part, optimal_plan, plan_cost, separate_optima

BELT, BEARING = machines.with_lives(machines.REFERENCE["Two parts"][1])


@pytest.mark.parametrize("name", machines.REFERENCE)
def test_the_reference_machines(name):
    stop_cost, rows, (separate, two_ages, _) = machines.REFERENCE[name]
    plan = optimal_plan(parts := machines.with_lives(rows), stop_cost)
    assert separate_optima(parts, stop_cost).cost_rate.sum() == pytest.approx(separate, rel=1e-3)
    assert plan.cost_rate == pytest.approx(two_ages, rel=0.005)
    assert machines.simulated_cost(parts, stop_cost, *plan[:2]) == pytest.approx(plan.cost_rate, rel=0.007)
    assert [age == np.inf for age in plan.join_from] == [shape == 1 for shape, *_ in rows]
    planned, failure = np.transpose(rows)[2:]
    spent = stop_cost * plan.stop_rate + plan.failure_rates @ failure + plan.replacement_rates @ planned
    assert spent == pytest.approx(plan.cost_rate, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_two_parts_come_near_the_best_of_any_rule(seed):
    stop_cost, rows = machines.random_machine(np.random.default_rng([1, seed]), 2)
    best = machines.best_of_any_rule(parts := machines.with_lives(rows), stop_cost, cells=100)
    assert optimal_plan(parts, stop_cost).cost_rate == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("stop_interval", [None, 7, 350])
def test_any_plan_costs_what_a_plain_simulation_pays(stop_interval):
    lives = stats.lognorm(0.4, scale=900), stats.gamma(0.7, scale=3000), stats.uniform(200, 1000), stats.norm(4000, 600)
    parts = [Part(life, 100 * at + 50, 1200) for at, life in enumerate(lives)]
    ages = np.array([[600, np.inf, 1500, 3000], [250, 2000, 500, 2400]])
    ages[0] = np.inf if stop_interval else ages[0]
    paid = machines.simulated_cost(parts, 400, *ages, stop_interval, 200, 12_000 if stop_interval == 7 else 3000)
    assert plan_cost(parts, 400, *ages, stop_interval).cost_rate == pytest.approx(paid, rel=0.01)


@pytest.mark.parametrize(("parts", "stop_cost"), [([BELT], 300), ([BELT, BEARING], 0)])
def test_one_part_or_a_free_stop_is_the_age_policy(parts, stop_cost):
    alone = [optimal_age(life, planned + stop_cost, failure + stop_cost) for life, planned, failure in parts]
    plan = optimal_plan(parts, stop_cost)
    assert plan.replace_at.tolist() == plan.join_from.tolist() == [each.replace_at for each in alone]
    assert plan.cost_rate == pytest.approx(sum(each.cost_rate for each in alone), rel=1e-12)


@pytest.mark.parametrize("stop_cost", [1e-3, 5, 1e6])
def test_a_plan_lies_between_the_bound_and_separate_plans(stop_cost):
    bound, separate = (separate_optima([BELT, BEARING], stop_cost, share).cost_rate.sum() for share in (0, 1))
    assert bound * (1 - 1e-4) <= optimal_plan([BELT, BEARING], stop_cost).cost_rate <= separate


def test_lives_with_no_scatter_are_replaced_together_just_in_time():
    parts = [Part(stats.weibull_min(200, scale=scale), 10, 1000) for scale in (100, 210)]
    assert optimal_plan(parts, 100).cost_rate == pytest.approx((100 + 10 + 10 / 2) / 96, rel=0.02)


def test_the_plan_does_not_depend_on_the_run_or_the_units():
    scaled = [
        Part(stats.weibull_min(life.args[0], scale=1e-6 * life.kwds["scale"]), 1e9 * planned, 1e9 * failure)
        for life, planned, failure in (BELT, BEARING)
    ]
    first, again, other = (
        optimal_plan([BELT, BEARING], 300),
        optimal_plan([BELT, BEARING], 300),
        optimal_plan(scaled, 3e11),
    )
    assert str(first) == str(again)
    assert other.cost_rate == pytest.approx(1e15 * first.cost_rate, rel=0.003)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: optimal_plan([BELT] * 201, 1), "1 to 200"),
        (lambda: optimal_plan([BELT], -1), "stop_cost"),
        (lambda: optimal_plan([BELT], 1, 0), "stop_interval"),
        (lambda: optimal_plan([(BELT[0], 0, 1)], 1), "preventive_cost"),
        (lambda: plan_cost([BELT, BEARING], 1, [500], [100]), "each part"),
        (lambda: plan_cost([BELT], 1, [np.nan], [100]), "each part"),
    ],
)
def test_bad_input_is_refused(call, said):
    with pytest.raises(InputError, match=said):
        call()
