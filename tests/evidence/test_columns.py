"""What each kind of table must hold, in each of its layouts."""

import csv
from datetime import date
from math import inf

import pytest
from table_fixtures import FOR_THE_PLAN

from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._studies.inputs.reading import read_table

READINGS = [("A", 0, 0.5), ("A", 1000, 1.25), ("N", 0, -0.1), ("N", 1000, 1.5), ("N", 2000, 3)]
# ReliaSoft's teaching example, as shipped, age and returns.
RETURNS = [(100, 1, 3), (100, 2, 3), (100, 3, 5), (140, 1, 2), (140, 2, 4), (150, 1, 4)]


def chart(cohorts, periods, gap=""):
    first, second, third = cohorts.split(";")
    return f"cohort;shipped;{periods} / {first};100;3;3;5 / {second};140;{gap};2;4 / {third};150;{gap};{gap};4"


def test_lives_with_counts_and_entry(values):
    text = "time,event,count,entry / 10,1,2, / 10,1,3,4 / 20,0,5,20"
    assert values("lives", text) == [(10, 10, 0, 2), (10, 10, 4, 3), (20, inf, 20, 5)]


def test_lives_as_intervals(values):
    text = "lower,upper / ,5 / 5,9 / 7,7 / 9, / 9,inf"
    assert [entry[:2] for entry in values("lives", text)] == [(0, 5), (5, 9), (7, 7), (9, inf), (9, inf)]


def test_lives_as_dates_take_the_time_unit(values, refusal):
    text = "installed,removed,event / 2024-01-01,2024-01-15,1 / 2024-01-01,2024-01-08,0 / 2024-01-08,,"
    assert "row 4: there is no date of removal. If the unit still runs, set observed_until" in refusal("lives", text)
    assert "row 2: a date is after observed_until" in refusal("lives", text, observed_until="2024-01-10")
    assert "cannot give ages in 'km'" in refusal("lives", text, time_unit="km", observed_until="2024-01-29")
    weeks = values("lives", text, time_unit="weeks", observed_until=date(2024, 1, 29))
    assert weeks == [(2, 2, 0, 1), (1, inf, 0, 1), (3, inf, 0, 1)]


def test_lives_that_say_nothing_are_left_out_by_name(read):
    table = read("lives", "time,event,count / 0,0,1 / 5,1,0 / 9,1,1")
    assert table.rows.tolist() == [2, 4]
    assert "Left out for a count of 0: row 3." in table.notes
    assert "Left out of the fit as still running at age 0, which gives no information: row 2." in table.notes


@pytest.mark.parametrize(
    "text",
    [
        "unit,time,reading / A,1000,1.25 / N,2000,3 / A,0,0.5 / A,2000,n/a / N,0,-0.1 / N,1000,1.5",
        "Образец;Наработка, ч;Износ, мм / A;0;0,5 / ;1000;1,25 / N;0;−0,1 / ;1000;1,5 / ;2000;3",
        "No,Hours,A,N,Mean,Notes / 1,0,0.5,-0.1,0.2,new / 2,1000,1.25,1.5,1.375, / 3,2000,,3,3,",
        "time;A;N / 0;0,5;-0,1 / 1.000;1,25;1,5 / 2.000;;3",
        "unit,0,1000,2000 / A,0.5,1.25, / N,-0.1,1.5,3",
        "unit;0;1.000;2.000 / A;0,5;1,25; / N;-0,1;1,5;3",
        "Specimen,0 h,1E+03 h,2 000 h,Limit / A,0.5,1.25,,9 / N,-0.1,1.5,3,9",
    ],
)
def test_readings_long_and_wide(read, values, text):
    assert values("readings", text) == READINGS
    assert not read("readings", text).warnings


def test_readings_of_one_unit(values):
    assert values("readings", "time,wear / 0,1 / 5,2") == [("1", 0, 1), ("1", 5, 2)]


@pytest.mark.parametrize(
    "rows",
    [
        "1,5,0.1 / 1,10,0.2 / 2,5,0.12 / 2,10,0.24",
        "1,5,0.1 / 1,10,0.2 / 2,6,0.12 / 2,11,0.24",
        "1,5,0.1 / 2,6,0.08 / 1,10,0.2 / 2,11,0.16",
        "left,5,0.1 / right,6,0.12 / left,10,0.2 / right,11,0.24",
    ],
)
def test_long_table_is_not_read_as_a_wide_one(read, refusal, rows):
    text = f"tool,time,VB / {rows}"
    assert "columns: {unit: tool, time: time, reading: VB}" in refusal("readings", text)
    assert len(set(read("readings", text, columns={"unit": "tool", "reading": "VB"}).columns["unit"])) == 2


def test_one_name_spelt_in_several_ways_is_one_unit(read):
    assert set(read("events", "unit,time / P-1,5 / p 1,7 / P1,9 / P-11,3").columns["unit"]) == {"P-1", "P-11"}
    assert len(set(read("events", "unit,time / 1-11,5 / 11-1,7 / a,8 / A,9").columns["unit"])) == 4


def test_row_numbers_do_not_name_units(values):
    assert values("events", "№;Наработка / 1;5 / 2;9") == [("1", 5, 1), ("1", 9, 1)]
    assert values("events", "No,Pump,time,event / 1,A,5,1 / 2,B,9,1") == [("A", 5, 1), ("B", 9, 1)]


def test_events_are_sorted_within_each_unit(read, values):
    text = "unit,time,event / B,9,0 / A,7,0 / B,9,1 / A,7,1 / B,2,1"
    assert values("events", text) == [("B", 2, 1), ("B", 9, 1), ("B", 9, 0), ("A", 7, 1), ("A", 7, 0)]
    assert read("events", text).rows.tolist() == [6, 4, 2, 5, 3]


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("time,rate / 9,0.3 / 0,0.02", 0.02),
        ("Age (years),Hazard (%/year) / 0,2", 0.02),
        ("time,rate / 0,2%", 0.02),
        ("Time (1000 h),Rate (per 1000 h) / 0,2", 2),
        ("Наработка, ч;Интенсивность отказов, 1/ч / 0;2E-06", 2e-6),
    ],
)
def test_rates(values, text, rate):
    assert values("rates", text)[0] == (0, rate)


@pytest.mark.parametrize(
    "text",
    [
        "reliability,cost / 0.9,100 / 0.995,1250",
        "Reliability (%),Price / 90,100 / 99.5,1250",
        'R,Unit cost / 90%,$100.00 / 99.5%,"$1,250.00"',
    ],
)
def test_quotes(values, text):
    assert values("quotes", text) == [(0.9, 100), (0.995, 1250)]


@pytest.mark.parametrize(
    "text",
    [
        "cohort,shipped,age,returns / A,100,1,3 / A,100,2,3 / A,100,3,5 / B,140,2,4 / B,140,1,2 / C,150,1,4",
        "Партия,Отгружено,Возраст,Возвраты / A,100,1,3 / ,,2,3 / ,,3,5 / B,140,1,2 / ,,2,4 / C,150,1,4",
        "cohort,shipped,1,2,3 / A,100,3,3,5 / B,140,2,4, / C,150,4,,",
        "Lot,Sold,Month 1,Month 2,Month 3,Total / A,100,3,3,5,11 / B,140,2,4,,6 / C,150,4,,,4 / Total,390,9,7,5,21",
        chart("2024-06;2024-07;2024-08", "2024-07;2024-08;2024-09"),
        chart("2024-06;2024-07;2024-08", "2024-07;2024-08;2024-09;2024-10", gap="0"),
        chart("2024-06;2024-07;2024-08", "2024-06;2024-07;2024-08"),
        chart("Nov-23;Dec-23;Jan-24", "Dec-23;Jan-24;Feb-24"),
        chart("ноябрь;декабрь;январь", "декабрь;январь;февраль"),
        chart("06.2024;07.2024;08.2024", "07.2024;08.2024;09.2024"),
        chart("45444;45474;45505", "45474;45505;45536"),
        chart("2021;2022;2023", "2022;2023;2024"),
        chart("1;2;3", "2;3;4"),
        chart("A;B;C", "1;2;3"),
        chart("A;B;C", "Jul;Aug;Sep", gap="0"),
        chart("A;B;C", "P1;P2;P3"),
    ],
)
def test_returns_long_and_as_nevada_charts(read, values, text):
    assert [entry[1:] for entry in values("returns", text)] == RETURNS
    assert not read("returns", text).warnings


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_nevada_chart_with_date_cells(values, workbook, form):
    june, july, august, september = (date(2024, month, 1) for month in range(6, 10))
    rows = [[None, "Shipped", july, august, september], [june, 100, 3, 3, 5], [july, 140, None, 2, 4]]
    rows.append([august, 150, None, None, 4])
    assert [entry[1:] for entry in values("returns", workbook(form, Claims=rows))] == RETURNS


@pytest.mark.parametrize(
    ("text", "time_unit", "ages"),
    [
        (chart("Q1 2024;Q2 2024;Q3 2024", "Q2 2024;Q3 2024;Q4 2024"), None, [3, 6, 9, 3, 6, 3]),
        (chart("A;B;C", "Q2 2024;Q3 2024;Q4 2024"), "years", [0.25, 0.5, 0.75, 0.25, 0.5, 0.25]),
        (chart("2024-03-04;2024-03-11;2024-03-18", "2024-03-11;2024-03-18;2024-03-25"), "weeks", [1, 2, 3, 1, 2, 1]),
        ("cohort,shipped,Feb,Mar,Apr / Jan,9,1,1,1 / Mar,9,0,0,1", None, [1, 2, 3, 1]),
        ("cohort,shipped,Jan,Feb / Jan,9,0,1 / Feb,9,,0", None, [1, 2, 1]),
        ("cohort,shipped,2024-02 / 2024-01,9,1 / 2024-02,9,", None, [1, 0]),
    ],
)
def test_nevada_ages(read, text, time_unit, ages):
    assert read("returns", text, time_unit).columns["age"] == pytest.approx(ages)


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("lives", "time / 0 / 10 / 20 / 30", "row 2: a failure at age 0"),
        ("lives", "time,event,entry / 10,1,2 / 10,1,12", "row 3: entry (12) is later than the unit's time (10). Both"),
        ("lives", "time,count / 10,2.5", "row 2: the count is 2.5"),
        ("lives", "time,event / 0,0", "no row below has both a count and an age"),
        ("lives", "lower,upper / 9,5", "row 2: the lower bound (9) is above the upper (5)"),
        ("lives", "lower,upper,count / 1,2,1 / ,,3", "row 3: both bounds are empty"),
        ("lives", "lower,upper,event / 5,,1", "row 2: the event and the bounds disagree"),
        ("lives", "time,lower,upper / 5,4,6", "both a time column and lower and upper bounds"),
        ("lives", "start,end,event / 20000,35000,1", "no time column is among"),
        ("lives", "installed,removed / 2024-02-01,2024-01-01", "row 2: the removal is before the installation"),
        ("lives", "installed,removed,event / 2024-02-01,,1", "row 2: a failure has no date of removal"),
        ("readings", "unit,time,reading / A,5,1 / A,5,2", "row 3: unit 'A' already has a reading at time 5, in row 2"),
        ("readings", "unit,time,reading / A,1,1 / A,2,2 / ,3,3", "row 4: column 'unit' is empty"),
        ("readings", "rig,time,gap / 1,0,1 / 2,0,2", "columns: {unit: rig, time: time, reading: gap}"),
        ("readings", "rig,time,wear / A,0,1 / B,5,2", "no unit column"),
        ("readings", "unit,0,5OO,1000 / A,1,2,3", "column '5OO' holds numbers, but its header is unlike"),
        ("readings", "unit,250,500,1.000 / A,1,2,3", "could be 1 or 1000"),
        ("readings", "time,A,B, / 0,1,2,7 / 5,2,3,8", "column no. 4 holds numbers"),
        ("returns", "cohort,shipped,2024-02,2O24-03 / 2024-01,9,1,1", "'2O24-03' holds numbers"),
        ("returns", "cohort,shipped,1,2,3 / A,90,1,2,4 / B,80,1,3,0 / C,70,2,0,0", "or future periods"),
        ("readings", "unit,wear / A,1", "no time column"),
        ("readings", "unit,5 h,2 days / A,1,2", "Use one unit"),
        ("readings", "Hours,S,T / 0,1,1", "could each be the time"),
        ("events", "unit,time,event / A,5,0 / A,8,1", "row 3: unit 'A' has a failure at 8, but its observation ended"),
        ("events", "Машина;Наработка на отказ / A;120 / A;400", "suggests time between failures"),
        ("events", "unit,time,event / A,0,1", "row 2: a failure at age 0"),
        ("rates", "time,rate / 5,1 / 5,2", "row 3: time 5 already has a rate, in row 2"),
        ("rates", "Time (h),Rate (1/year) / 5,1", "Use one unit"),
        ("rates", "Time (h),Rate (per 1000 h) / 5,1", "has a multiplier"),
        ("rates", "t;λ, 10^-6 1/ч / 5;1", "has a multiplier"),
        ("quotes", "reliability,cost / 0.9,5 / 95,9", "row 3: reliability is 95"),
        ("quotes", "reliability,cost / 0.9,0", "row 2: the cost is 0"),
        ("returns", "cohort,shipped,age,returns / A,10,1,6 / A,10,2,7", "row 3: cohort 'A' has 13 returns of 10"),
        ("returns", "cohort,shipped,age,returns / A,10,1,1 / A,9,2,1", "row 3: cohort 'A' has 9 shipped here"),
        ("returns", "cohort,shipped,age,returns / A,10,0,1", "row 2: there are returns at age 0"),
        ("returns", "cohort,shipped,age,back / A,10,1,1 / A,10,2,1", "no returns column"),
        ("returns", chart("A;B;C", "1;2;3", gap="0"), "could be ages or calendar periods"),
        ("returns", chart("A;B;C", "x;y;z", gap="1"), "row 3: the ages are unclear"),
        ("returns", "cohort,shipped,12,18,24 / A,100,1,2,3", "the ages are unclear"),
        (
            "returns",
            chart("2024-01;2024-07;2024-08", "2024-07;2024-08;2024-09"),
            "row 2: the chart lacks this",
        ),
        ("returns", chart("2024-06;2024-07;2024-08", "2024-09;2024-08;2024-07"), "left to right"),
        ("returns", chart("2024-06;2024-07;2024-12", "2024-07;2024-08;2024-09"), "row 4: there are returns before"),
        (
            "returns",
            chart("2024-06;2024-07;2024-08", "2024-07;2024-08;2024-09", gap="-1"),
            "row 3: a number of returns",
        ),
    ],
)
def test_impossible_rows_are_named(refusal, kind, text, words):
    assert words in refusal(kind, text)


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("readings", "Line,unit,0,1000 / 7,A,1,3", "column 'Line' holds numbers, but was not read"),
        ("readings", "unit,250,1000,500 / A,1,3,2", "not in order"),
        ("readings", "unit,time,reading / A-1,0,1 / a 1,5,2", "differ only in capitals or punctuation"),
        ("events", "id,time / 7,5 / 8,6 / 9,8", "names machines, not records"),
        ("events", "unit,time / A,120 / A,45 / A,300", "If these are times between failures"),
        ("returns", "cohort,shipped,1,2 / A,9,1,1 / B,9,1,0", "count as observed periods"),
    ],
)
def test_likely_slips_give_a_warning(read, kind, text, words):
    assert words in " ".join(read(kind, text).warnings)


@pytest.mark.parametrize(
    "name",
    [
        "laser-readings",
        "crack-readings",
        "shock-absorber-lives",
        "bearing-cage-lives",
        "turbine-crack-lives",
        "transformer-lives",
        "diesel-engine-events",
    ],
)
def test_public_field_data_is_read_as_it_stands(shared_data, name):
    path, kind = shared_data / f"{name}.csv", name.rpartition("-")[2]
    table = read_table(LAYOUTS[kind], path, TableKeys())
    with path.open() as stream:
        records = dict(enumerate(csv.DictReader(stream), 2))
    assert sorted(table.rows) == list(records)
    assert not table.warnings
    for index, row in enumerate(table.rows):
        record = {"entry": "0", "count": "1"} | records[row]
        if kind == "lives" and "time" in record:
            record |= {"lower": record["time"], "upper": record["time"] if record["event"] == "1" else inf}
        for column in table.columns.keys() - FOR_THE_PLAN:
            assert table.columns[column][index] == (
                record[column] if column == "unit" else float(record[column] or inf)
            )


def test_an_empty_position_is_refused_beside_several_columns_of_readings(refusal):
    columns = {"unit": "Truck", "position": "Axle", "time": "Time", "reading": ["Left", "Right"]}
    rows = "Truck,Axle,Time,Left,Right / A,front,10,1,2 / A,rear,10,1,2 / A,,20,2,3"
    assert "row 4: column 'Axle' is empty" in refusal("readings", rows, columns=columns, ignore=[])
