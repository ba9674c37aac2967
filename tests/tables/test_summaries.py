"""Totals, averages and deviations are told from data by their numbers, and data are not taken for them."""

import numpy as np
import pytest

from wearbook import InputError

HOURS = [640, 720, 790, 850, 900, 940, 990, 1040, 1090, 1160, 1240, 1380]
NAMED = "Serial,Hours / " + " / ".join(f"P{row},{hours}" for row, hours in enumerate(HOURS))
BARE = "Hours / " + " / ".join(map(str, HOURS))
WEAR = np.round(np.outer([1, 2, 3, 4, 5], [0.31, 0.22, 0.47, 0.38, 0.26, 0.55]) ** 1.2, 2)  # time by unit


def text_of(*rows):
    return " / ".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        f"{NAMED} / , / Avg,978 / Std dev,217 / Count,12",
        f"{NAMED} / Keskiarvo,978.3 / Hajonta,{np.std(HOURS, ddof=1):.1f}",
        f"{NAMED} / Min,640 / Max,1380 / Median,965",
        f"{NAMED} / ,11740",
        f"{NAMED} / ,978",
        f"{NAMED} / Mean life (h),978",
        f"{NAMED} /  / MTBF,1010",
        f"{NAMED} / Average,1010",
        f"{BARE} / 11740",
        f"{BARE} / 978.33",
        f"{BARE} / 978 / 217",
        f"{BARE} /  / 978",
        NAMED.replace("Hours", "Hours / Fleet,11740"),
        NAMED.replace("Hours", "Hours / Avg,978 / SD,217"),
        NAMED.replace("P4,", "Line 1 total,3000 / P4,") + " / Line 2 total,8740 / Grand total,11740",
        NAMED.replace("P4,", ",3000 /  / P4,") + " / ,8740",
    ],
)
def test_summary_rows_are_left_out(read, text):
    table = read("lives", text)
    assert table.columns["lower"].tolist() == HOURS
    assert any(note.startswith("Left out as totals") for note in table.notes)


@pytest.mark.parametrize(
    ("kind", "text", "summary"),
    [
        ("lives", "time,event,count / 150,1,2 / 320,1,1 / 700,0,40", ",,43"),
        ("lives", "time,event / 153,1 / 321,1 / 707,0 / 912,1", "2093,3"),
        ("events", "unit,time,event / A,153,1 / A,321,1 / B,707,1 / B,912,0", "All,523.25,"),
        ("rates", "time,rate / 0,0.011 / 100,0.017 / 250,0.032", "116.67,0.02"),
        ("quotes", "Vendor,reliability,cost / V1,0.9,120 / V2,0.95,171 / V3,0.99,245", "Avg,0.947,178.7"),
        ("returns", "cohort,shipped,1,2 / A,110,3,5 / B,147,2,4 / C,153,4,", "Yhteensä,410,9,9"),
        ("readings", "unit,100,200 / S1,0.31,0.66 / S2,0.22,0.47 / S3,0.47,0.91", "x̄,0.333,0.68"),
        ("readings", "unit,time,wear / S1,1,0.31 / S1,2,0.66 / S2,1,0.2 / S2,2,0.4", "Avg,1,0.255 / Avg,2,0.53"),
    ],
)
def test_summary_in_every_kind_of_table(values, kind, text, summary):
    assert values(kind, f"{text} / {summary}") == values(kind, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{BARE} / 978", "row 14: it equals the mean of the others"),
        ("time / 100 / 200 / 300 / 400 / 1000", "row 6: it equals the sum of the others"),
        (f"{NAMED} /  / Avg,978 / Beta,5.1", "row 16: 'Beta' could be a summary or data"),
        ("load,time,event / Low,10,1 / High,35,1 / Average,20,1", "row 4: 'Average' could be a summary or data"),
    ],
)
def test_row_that_could_be_either_is_refused(refusal, text, words):
    assert words in refusal("lives", text)


@pytest.mark.parametrize(
    "text",
    [
        f"{NAMED} / P12,978",
        f"{NAMED} / Spare,1125",
        "time / 410 / 520 / 630 / 740 / 575",
        "time / 50 / 100 / 150 / 300",
        "time,event / " + " / ".join(f"{hours},{hours % 20 // 10}" for hours in HOURS) + " / 978,1",
        "Load,time,event / Min,900,1 / Max,300,1 / Min,1000,0 / Max,450,1 / Max,1000,0",
        "Load,time,event / Low,900,1 / Average,500,1 / High,100,1 / Low,700,1 / Average,550,1",
        "Remark,lower,upper / ,100,200 / ,200,300 / ,300,450 / ,320,500 / ,380,520 / max load,700,",
        "time,event,Remark / 300,1, / 500,0, / 400,1,total failure",
        "time,event / 300,1 / 450,1 / 1000,1 /  / 1000,0 / 1000,0",
    ],
)
def test_data_that_resemble_a_summary_are_kept(read, text):
    assert len(read("lives", text).rows) == len([line for line in text.split(" / ") if line]) - 1


@pytest.mark.parametrize(
    "summaries",
    [
        {"Avg": np.mean, "StDev": lambda wear, axis: np.std(wear, axis, ddof=1)},
        {"Keskiarvo": np.mean},
        {"": np.mean},
        {"lo": np.min, "hi": np.max, "mid": np.mean},
        {"S": np.sum},
    ],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_summary_columns_are_no_units(read, summaries, is_first):
    units = {f"U{unit}": wear for unit, wear in enumerate(WEAR.T)}
    extra = {name: np.round(statistic(WEAR, axis=1), 3) for name, statistic in summaries.items()}
    columns = {"time": range(1, 6)} | (extra | units if is_first else units | extra)
    assert set(read("readings", text_of(columns, *zip(*columns.values(), strict=True))).columns["unit"]) == set(units)


def test_unit_that_wears_as_the_mean_of_the_others_is_kept(read):
    assert set(read("readings", "time,A,B,C / 5,0.08,0.12,0.1 / 10,0.16,0.24,0.2").columns["unit"]) == {*"ABC"}


def test_total_column_of_a_chart_is_no_period(values):
    rows = ["A,900,13,31,58", "B,940,,12,41", "C,950,,,14"]
    with_totals = [f"{row},{total}" for row, total in zip(rows, (102, 53, 14), strict=True)]
    plain = values("returns", " / ".join(["cohort,shipped,P1,P2,P3", *rows]))
    assert values("returns", " / ".join(["cohort,shipped,P1,P2,P3,Kaikki", *with_totals])) == plain


def test_total_under_a_long_table(read):
    hours = np.random.default_rng(0).integers(100, 9000, 6000)
    assert len(read("lives", text_of(["time"], *zip(hours), [hours.sum()])).rows) == 6000


def test_random_lives_are_never_dropped_and_seldom_refused(read):
    rng, refused = np.random.default_rng(1), 0
    for _ in range(300):
        step = rng.choice([1, 10, 100])
        hours = np.ceil(1000 * rng.weibull(2.5, rng.integers(3, 30)) / step).astype(int) * step
        try:
            assert len(read("lives", text_of(["time"], *zip(hours))).rows) == len(hours)
        except InputError:
            refused += 1
    assert refused <= 3
