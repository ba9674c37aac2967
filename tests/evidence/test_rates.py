import numpy as np
import pytest
from matplotlib.figure import Figure

import wearbook
from wearbook.figures import rates as figures

STUDY = {"model": "replacement", "check_interval": 5, "new_cost": 100, "repair_cost": 100, "damage": 100}
LAW = {"base_rate": 0.002, "wearout_start": 400, "rate_growth": 2e-5}
AGES = np.linspace(0, 1000, 41)


def rising(ages):
    return 0.002 + 2e-5 * np.maximum(ages - 400, 0)


def scattered(rates, seed, share=0.15):
    return rates * np.random.default_rng(seed).gamma(share**-2, share**2, len(rates))


@pytest.fixture
def solve(tmp_path):
    def run(ages, rates, **keys):
        lines = [f"{age},{rate}" for age, rate in zip(ages, rates, strict=True)]
        (tmp_path / "rates.csv").write_text("\n".join(["time,rate", *lines]))
        return wearbook.solve(STUDY | {"rates": tmp_path / "rates.csv", "resamples": 0, "decimal": "."}, **keys)

    return run


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(("last", "extrapolated"), [(1000, False), (450, True)])
def test_a_table_of_the_papers_rate_gives_the_papers_answers(solve, last, extrapolated):
    ages = AGES[last >= AGES]
    table, law = solve(ages, rising(ages)), wearbook.solve(STUDY | LAW)
    assert table.paper == pytest.approx(law.paper)
    assert table.recommended == pytest.approx(law.recommended)
    assert warned(table, "the decision depends on extrapolation") == extrapolated


def test_extrapolation_is_flagged_when_only_the_paper_needs_it(solve):
    result = solve([0, 400, 600], rising(np.array([0, 400, 600])))
    assert result.recommended.replace_at < 600 < result.paper.replace_at
    assert warned(result, "the paper's break-even age (but not the recommendation) depends on extrapolation")


def test_a_bathtub_wears_out_from_its_floor_and_pays_for_its_early_failures(solve):
    result, law = solve(AGES, rising(AGES) + 1e-4 * np.maximum(100 - AGES, 0)), wearbook.solve(STUDY | LAW)
    assert result.paper.replace_at == pytest.approx(law.paper.replace_at)
    # Half a failure more for each new element is like a price that is higher by half a repair.
    dearer = wearbook.solve(STUDY | LAW, new_cost=150).recommended
    assert result.recommended.cost_rate == pytest.approx(dearer.cost_rate, rel=0.01)
    assert warned(result, "new element fails more often")


@pytest.mark.parametrize("early", [0, 1e-4])
def test_scatter_hardly_moves_either_answer(solve, early):
    rates = rising(AGES) + early * np.maximum(100 - AGES, 0)
    clean = solve(AGES, rates)
    for seed in range(20):
        result = solve(AGES, scattered(rates, seed))
        assert result.fit.smoothed
        assert result.fit.base_rate == pytest.approx(0.002, rel=0.2)
        assert result.paper.replace_at == pytest.approx(clean.paper.replace_at, rel=0.12)
        assert result.recommended.cost_rate == pytest.approx(clean.recommended.cost_rate, rel=0.08)


@pytest.mark.simulation
def test_scatter_alone_seldom_passes_for_wear_out(solve):
    results = [solve(AGES, scattered(np.full(AGES.size, 0.002), seed)) for seed in range(40)]
    level = [result for result in results if not result.fit.rate_rises]
    assert len(level) >= 36
    assert all(result.recommended.replace_at is result.paper.replace_at is None for result in level)


@pytest.mark.parametrize("rates", [[0.002], [0.002, 0.002], [0.005, 0.003, 0.002], [0, 0, 0]])
def test_a_rate_that_never_rises_means_never_replace(solve, rates):
    result = solve(100 * np.arange(1, len(rates) + 1), rates)
    assert result.recommended.replace_at is result.paper.replace_at is None
    assert warned(result, "no rise")


def test_real_waves_are_not_smoothed_away(solve):
    rates = 0.004 + 0.003 * np.sin(AGES / 60)
    result = solve(AGES, rates)
    assert result.fit.rate_table.rates == pytest.approx(rates)
    assert warned(result, "falls again")


def test_a_long_table_is_averaged(solve):
    ages = np.linspace(0, 1000, 5001)
    result = solve(ages, rising(ages))
    assert len(result.fit.rate_table.times) == 500
    assert result.paper.replace_at == pytest.approx(wearbook.solve(STUDY | LAW).paper.replace_at, rel=1e-4)


def test_answers_and_intervals_do_not_depend_on_the_unit_of_time(solve):
    rates, found = scattered(rising(AGES), 1).round(3), []
    for factor in (1, 3.6e6):
        result = solve(AGES * factor, rates / factor, check_interval=5 * factor, resamples=100)
        found.append(np.divide([result.paper.replace_at, *result.uncertainty.replace_at], factor))
    assert found[1] == pytest.approx(found[0])
    assert found[0][1] <= wearbook.solve(STUDY | LAW).recommended.replace_at <= found[0][2]


def test_the_figure_shows_the_table_as_given_beside_the_smoothed_curve(root):
    result, ax = wearbook.solve(root / "data/studies/gearbox.yaml", resamples=0), Figure().add_subplot()
    figures.rate_table(ax, result)
    table = np.loadtxt(root / "data/samples/gearbox-rates.csv", delimiter=",", skiprows=1)
    assert ax.lines[0].get_xydata() == pytest.approx(table)
    assert ax.lines[1].get_ydata()[1:] == pytest.approx(result.fit.rate_table.rates)


def test_a_plain_rise_is_not_doubted_for_scatter_in_the_last_row(root):
    assert wearbook.solve(root / "data/studies/gearbox.yaml").uncertainty.probability_never < 0.02


def test_the_inputs_of_a_study_with_rates_can_be_solved_again(root, monkeypatch):
    monkeypatch.chdir(root / "data" / "studies")
    result = wearbook.solve("gearbox.yaml", resamples=0)
    assert wearbook.solve(result.inputs) == result
