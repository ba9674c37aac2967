"""Headers, numbers, event codes and dates: what is read, and what is too doubtful to read."""

from math import inf

import pytest
from pydantic import ValidationError

from wearbook._evidence.kinds import TableKeys


@pytest.mark.parametrize(
    "header",
    [
        "TIME;Event",
        "Time (h);Failed?",
        "time_h;is_failed",
        "time （h）;event",
        "TimeToFailure;Failure",
        "Operating hours;F/S",
        "Hours;Event (1 = failed)",
        "Mileage [km];Event",
        "Наработка;Отказ",
        "НАРАБОТКА ДО ОТКАЗА, тыс. ч;Признак отказа",
    ],
)
def test_headers(values, header):
    assert values("lives", f"{header} / 10;1 / 20;0") == [(10, 10, 0, 1), (20, inf, 0, 1)]


@pytest.mark.parametrize("columns", [{"time": "Laufzeit, h", "event": "defekt"}, "time: Laufzeit, h, event: Defekt"])
def test_columns_key_names_any_header(values, columns):
    assert values("lives", "time;Laufzeit, h;Defekt / 3;10;1", columns=columns) == [(10, 10, 0, 1)]


def test_columns_key_that_fits_no_header(refusal):
    assert "for event, names the column 'State', but the headers are 'time', 'event'" in refusal(
        "lives", "time,event / 1,1", columns={"event": "State"}
    )
    assert "for two roles" in refusal("lives", "a,b / 1,1", columns={"time": "a", "event": "a"})


def test_two_headers_for_one_column(read, refusal):
    text = "Age,Mileage,event / 3,500,1"
    assert "could each be the time column" in refusal("lives", text)
    assert read("lives", text, columns={"time": "Mileage"}).columns["lower"] == [500]


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("lives", "Time,Operating hours,event / 200,500,1", "'Time' and 'Operating hours' could each be the time"),
        ("events", "Unit,Machine,time / X,A,5 / Y,A,7 / X,B,6 / Y,B,8", "could each be the unit"),
        ("lives", "time,event,Units affected / 5,1,3", "If it is the count"),
        ("lives", "time,number,event / 150,1,1 / 410,2,1 / 300,40,0", "If it is the count"),
        ("lives", "time,event,# of parts / 150,1,3 / 300,0,4", "If it is the count"),
        ("lives", "time,event,Anzahl / 150,1,3 / 300,0,4", "If it is the count"),
        ("lives", "time,event,kpl / 150,1,1 / 200,1,1 / 300,0,40", "If it is the count"),
        ("lives", "time,event,Number of bearings / 150,1,2 / 300,0,7", "If it is the count"),
        ("lives", "time,event,Age when first observed / 150,1,20", "If it is the entry"),
        ("lives", "start,time,event / 2,5,1", "If it is the entry"),
        ("lives", "Hours at purchase,time,event / 200,500,1 / 0,700,1", "If it is the entry"),
        ("lives", "Last inspected,State F or S,State end time / 5,F,10", "If it is the lower"),
        ("lives", "time,failed,suspended / 5,1,20 / 9,0,14", "If it is the number of survivors"),
        ("lives", "time,event,Frequency (Hz) / 5,1,50", "may not be the number of units"),
        ("lives", "N,time / 3,10 / 1,20 / 4,35 / 2,45", "may not be the number of units"),
        ("events", "unit,time,event,Number of failures / A,5,1,2", "If it is the count"),
    ],
)
def test_column_that_would_change_the_answer_is_refused(refusal, kind, text, words):
    assert words in refusal(kind, text)


def test_columns_key_settles_a_doubtful_column(values):
    text = "time,number,event / 150,2,1 / 300,40,0"
    assert values("lives", text, columns={"count": "number"}) == [(150, 150, 0, 2), (300, inf, 0, 40)]
    assert values("lives", text, columns={"count": "none"}) == [(150, 150, 0, 1), (300, inf, 0, 1)]
    assert values("lives", "time,Frequency (Hz),event / 5,50,1", columns={"count": "None"}) == [(5, 5, 0, 1)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Number", "101 102 103 105"),
        ("Part number", "4711 4711 20 20"),
        ("Cycle count", "5000 7100 9000 8000"),
        ("Weight (kg)", "12 14 12 14"),
        ("Number of repairs", "1 3 2 2"),
        ("Parts", "20 35 20 80"),
        ("Entered by", "7 7 12 12"),
        ("Duration", "2 3 1 4"),
        ("Timing", "Before After Before After"),
        ("Starts", "3 7 2 9"),
        ("Start date", "2020-01-05 2020-02-05 2020-03-05 2020-04-05"),
        ("Line", "1 1 2 3"),
        ("Censored", "0 0 1 1"),
        ("Mileage", "7100 8300 9900 12000"),
        ("Side", "Left Right Left Left"),
    ],
)
def test_column_that_changes_nothing_is_passed_over(values, header, cells):
    rows = (f"{time},{event},{cell}" for time, event, cell in zip((15, 22, 31, 47), "1100", cells.split(), strict=True))
    lives = values("lives", " / ".join([f"time,event,{header}", *rows]), time_unit="h")
    assert lives == [(15, 15, 0, 1), (22, 22, 0, 1), (31, inf, 0, 1), (47, inf, 0, 1)]


@pytest.mark.parametrize(
    ("kind", "text", "columns"),
    [
        ("readings", "unit,time,reading,k / A,0,1,3 / A,5,2,3", {"count": "k"}),
        ("rates", "time,rate,since / 5,1,2", {"entry": "since"}),
        ("lives", "time,event,seen / 5,1,2", {"lower": "seen"}),
    ],
)
def test_named_column_that_cannot_be_used_is_refused(refusal, kind, text, columns):
    assert "has no use for it" in refusal(kind, text, columns=columns)


@pytest.mark.parametrize("header", ["N", "Entry"])
def test_row_numbers_are_neither_counts_nor_entry_ages(values, header):
    assert values("lives", f"{header},time,event / 1,10,1 / 2,20,1") == [(10, 10, 0, 1), (20, 20, 0, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "Cycles to failure,event / 12,1",
        "Operating days,event / 12,1",
        "Time ('000 h),event / 12,1",
        "Time (thousands),event / 12,1",
        "time,event,UoM / 12,1,days",
    ],
)
def test_unit_that_is_not_the_studys_is_refused(read, refusal, text):
    assert "but time_unit is 'h'" in refusal("lives", text, "h")
    assert read("lives", text).columns["lower"].tolist() == [12]


@pytest.mark.parametrize("text", ["# event: 1 = censored / time,event / 5,1", "time,event / 5,1 / Note: 0 = failed"])
def test_key_in_a_remark_may_reverse_the_codes(refusal, text):
    assert "Set failed_value" in refusal("lives", text)


def test_time_units_must_agree(read, refusal):
    assert "time_unit is 'days'" in refusal("lives", "Time (h) / 5", time_unit="days")
    assert not read("lives", "Наработка, тыс. ч / 5", time_unit="1000 h").warnings
    assert "Use one unit" in refusal("lives", "Time (h),Entry (years) / 500,2")
    assert "row 3: '2 days'" in refusal("lives", "time / 5 h / 2 days")


@pytest.mark.parametrize(
    ("text", "options", "time"),
    [
        ('time,event / "1,234",1', {"decimal": ","}, 1.234),
        ('time,event / "1,234",1', {"decimal": "."}, 1234),
        ("time;event / 1,234;1 / 2,5;1", {}, 1.234),
        ("time;event / 1,234;1 / 2.5;1", {}, 1234),
        ("time;event / 1,234;1 / 1,234,567;1", {}, 1234),
        ("time;entry / 1.234;0,5", {}, 1234),
        ("time,event / 1.234,1", {}, 1.234),
        ("time;event / 1,234E+02;1 / 1 000;1", {}, 123.4),
        ("time;event / 0,123;1", {}, 0.123),
        ("time;event / 1'234.5;1", {}, 1234.5),
        ("Наработка, ч / 12,5", {}, 12.5),
    ],
)
def test_decimal_mark_is_settled(read, text, options, time):
    assert read("lives", text, **options).columns["lower"][0] == time


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        (
            "lives",
            'time,event / 850,1 / "1,234",1',
            "row 3: '1,234' in column 'time' could be 1234 or 1.234. Set decimal",
        ),
        ("lives", "time;event / 1.234;1", "could be 1.234 or 1234. Set decimal"),
        ("lives", "time;event / 1,5;1 / 2.5;1 / 1,234;1", "Both decimal marks are in use"),
        ("events", "unit;time / 1.1;1,234", "Set decimal"),
        ("readings", "unit;500;1.000 / A;1;2", "row 1: '1.000' in the header could be 1 or 1000"),
        ("lives", "time / 12:30", "a date or a clock time"),
        ("lives", "time / 10 / 20+", "row 3: '20+'"),
        ("lives", "time / 10 / 20 S", "row 3: '20 S'"),
        ("lives", "time / 1e999", "too large"),
    ],
)
def test_doubtful_numbers_are_refused(refusal, kind, text, words):
    assert words in refusal(kind, text)


@pytest.mark.parametrize(
    "text",
    [
        "time\tevent / 450\t1 / 1.150\t1",
        "time\tevent / 6.700\t1 / 12.215\t1",
        "time,event / 450,1 / 1.155,1",
        "time,event / 85,1 / 1.150,1",
        "time / 1.150 / 2.030",
    ],
)
def test_point_that_may_group_thousands_is_refused(read, refusal, text):
    assert "Set decimal" in refusal("lives", text)
    grouped, decimal = (read("lives", text, decimal=mark).columns["lower"][1] for mark in ",.")
    assert grouped == pytest.approx(1000 * decimal)


def test_three_decimals_that_plainly_are_decimals(values):
    assert values("lives", "Age (years)\tevent / 1.382\t1") == [(1.382, 1.382, 0, 1)]
    assert values("readings", "time\twear / 100\t1.250 / 200\t1.375") == [("1", 100, 1.25), ("1", 200, 1.375)]


def test_spellings_of_one_unit(read):
    assert read("lives", "time / 450 h / 460h / 1150 hrs / 1200 Hours / 1560").columns["lower"][-3] == 1150
    assert read("readings", "time,wear / 0,5 um / 9,7 µm").columns["reading"].tolist() == [5, 7]


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("lives", "time / 450 / 460 / 2 days", "has '2 days' with a unit and '450' without one"),
        ("rates", "time,rate / 0,2% / 5,0.03", "has '2%' with a unit and '0.03' without one"),
        ("readings", "time,Wear (mm) / 0,0.5 / 9,800 µm", "row 3: '800 µm'"),
        ("readings", "time,A (mm),B (µm) / 0,0.5,400", "are in different units"),
        ("readings", "time,wear / 0,0.5 / 5,-999 / 9,0.7", "row 3: -999 seems to mean no value"),
        ("returns", "cohort,Shipped (thousands),1,2 / A,9,1,1", "has a multiplier"),
        ("lives", "time,UoM,event / 1150,h,1 / 48,days,0", "gives the units 'days', 'h'"),
        ("readings", "unit,time,wear,Units / A,0,0.1,mm / A,5,200,um", "gives the units"),
        ("returns", "cohort,shipped,Cumulative returns, / ,,1,2 / A,90,3,8", "are labelled cumulative"),
        ("quotes", "reliability,Cost (k€) / 0.9,1.2", "has a multiplier"),
    ],
)
def test_numbers_on_another_scale_are_refused(refusal, kind, text, words):
    assert words in refusal(kind, text)


@pytest.mark.parametrize(
    ("text", "time_unit", "times"),
    [
        ("time / 450:30 / 12:15", None, [450.5, 12.25]),
        ("time / 36:00:00 / 12:00:00", "days", [1.5, 0.5]),
        ("Time (min) / 45:30 / 12:15", None, [45.5, 12.25]),
        ("time / 18 days 18:00:00", "h", [450]),
    ],
)
def test_durations_as_text(read, text, time_unit, times):
    assert read("lives", text, time_unit).columns["lower"].tolist() == times


@pytest.mark.parametrize(
    ("header", "failed", "running"),
    [
        ("event", "1", "0"),
        ("event", "1E+00", "0,0"),
        ("event", "yes", "No"),
        ("event", "TRUE", "FALSE"),
        ("event", "T", "F"),
        ("Отказ", "Да", "нет"),
        ("status", "F", "S"),
        ("status", "Failed.", "still running"),
        ("Состояние", "отказ", "работает"),
        ("censored", "no", "yes"),
        ("censored", "F", "T"),
        ("Исправен", "нет", "да"),
    ],
)
def test_event_codes(read, header, failed, running):
    assert read("lives", f"time;{header} / 10;{failed} / 20;{running}").columns["upper"].tolist() == [10, inf]


@pytest.mark.parametrize(
    ("header", "failed", "running"),
    [
        ("censored", "0", "1"),
        ("censored", "1", "0"),
        ("status", "1", "0"),
        ("status", "2", "1"),
        ("status", "yes", "no"),
        ("event", "2", "1"),
        ("event", "x", ""),
        ("event", "seal", "overhaul"),
        ("Event (0 = failed)", "0", "1"),
    ],
)
def test_unclear_event_codes_need_failed_value(read, refusal, header, failed, running):
    text = f"time;{header} / 10;{failed} / 20;{running}"
    assert "failed_value" in refusal("lives", text)
    assert read("lives", text, failed_value=failed).columns["upper"].tolist() == [10, inf]


def test_header_that_means_the_opposite_is_not_read_as_failed(read, refusal):
    assert read("lives", "time,OK / 10,no / 20,yes", columns={"event": "OK"}).columns["upper"].tolist() == [10, inf]
    assert "failed_value" in refusal("lives", "time,OK / 10,0 / 20,1", columns={"event": "OK"})


def test_failed_value_that_misses(read, refusal):
    text = "time,status / 10,leak / 20,leaks / 30,fine"
    assert "holds only 'leak', 'leaks', 'fine'" in refusal("lives", text, failed_value="worn")
    assert "'leaks' in column 'status', which seems" in refusal("lives", text, failed_value="leak")
    assert read("lives", text, failed_value="leak, leaks").columns["upper"].tolist() == [10, 20, inf]


def test_reasons_for_removal_are_not_all_taken_for_failures(refusal):
    assert "column 'Reason' could be the event column" in refusal(
        "lives", "time,Reason / 12,worn / 20,upgrade / 30,leak"
    )


def test_unknown_column_that_could_hold_events(read, refusal):
    text = "time,code / 10,1 / 20,0 / 30,1"
    assert "column 'code' could be the event column" in refusal("lives", text)
    assert read("lives", text, all_failed=True).columns["upper"].tolist() == [10, 20, 30]
    assert read("lives", text, columns={"event": "code"}, failed_value=1).columns["upper"].tolist() == [10, inf, 30]


@pytest.mark.parametrize("header", ["c", "Status", "flag", "No defect"])
def test_naming_the_event_column_does_not_say_what_1_means(read, refusal, header):
    text, columns = f"x,{header} / 310,1 / 420,0", {"time": "x", "event": header}
    assert "Set failed_value" in refusal("lives", text, columns=columns)
    assert read("lives", text, columns=columns, failed_value=0).columns["upper"].tolist() == [inf, 420]


@pytest.mark.parametrize(("failed", "other"), [("mode 1", "mode 2"), ("unplanned", "planned"), ("Seal A", "Seal B")])
def test_failed_value_may_leave_out_a_like_code(read, failed, other):
    assert read("lives", f"time,status / 5,{failed} / 9,{other}", failed_value=failed).columns["upper"][1] == inf


@pytest.mark.parametrize("failed_value", [None, ["Left", "Interval"]])
@pytest.mark.parametrize("left", ["1,1", ",1", "1,", "0,1"])
def test_kinds_of_censoring_as_codes(values, left, failed_value):
    text = f"lower,upper,event,count / {left},Left,6 / 1,2,Interval,7 / 3,3,Right,179"
    assert values("lives", text, failed_value=failed_value) == [(0, 1, 0, 6), (1, 2, 0, 7), (3, inf, 0, 179)]


@pytest.mark.parametrize("codes", ["Exact,Left,Right", "F,left-censored,S", "E,L,R"])
def test_failure_before_a_time(values, codes):
    text = "time,status / 5,{} / 7,{} / 9,{}".format(*codes.split(","))
    assert values("lives", text) == [(5, 5, 0, 1), (0, 7, 0, 1), (9, inf, 0, 1)]


def test_left_and_right_may_be_sides(values):
    text = "time,event / 5,Left / 7,Right / 9,neither"
    assert values("lives", text, failed_value=["Left", "Right"]) == [(5, 5, 0, 1), (7, 7, 0, 1), (9, inf, 0, 1)]


@pytest.mark.parametrize(
    ("kind", "text", "options", "words"),
    [
        ("lives", "time,event / 5,Interval", {"failed_value": "Interval"}, "needs both its ends"),
        ("lives", "time,event / 5,F / 7,Left", {"failed_value": "F"}, "does not list 'Left'"),
        ("lives", "time,event / 5,F / 7,Failed / 9,S", {"failed_value": "F"}, "does not list 'Failed'"),
        (
            "lives",
            "time,event / 5,0 / 7,-1 / 9,1",
            {"failed_value": [0, -1]},
            "codes: {1: failed, 0: censored, -1: left}",
        ),
        ("lives", "time,failed / 5,0 / 7,2 / 9,5", {}, "if they are numbers of units"),
        ("lives", "lower,upper,Kind / 1,1,Left / 1,2,Interval / 3,3,Right", {}, "column 'Kind' says"),
        ("lives", "lower,upper,Kind / 1,1,F / 3,3,S", {}, "row 3: column 'Kind' says"),
        ("events", "unit,time,event / A,5,Left", {"failed_value": "Left"}, "the time of failure is not known"),
    ],
)
def test_censored_rows_never_pass_for_exact_failures(refusal, kind, text, options, words):
    assert words in refusal(kind, text, **options)


@pytest.mark.parametrize("none", ["-1", "-999", "99999"])
def test_placeholder_for_no_upper_bound(values, none):
    text = f"left,right,qty / 120,120,1 / -1,400,2 / 500,{none},4"
    assert values("lives", text) == [(120, 120, 0, 1), (0, 400, 0, 2), (500, inf, 0, 4)]


@pytest.mark.parametrize(
    "day",
    [
        "2024-03-25",
        "2024/3/25",
        "20240325",
        "25.03.2024",
        "25.03.24",
        "25/03/2024",
        "3/25/24",
        "25-Mar-24",
        "March 25th, 2024",
        "Mon, 25 Mar 2024",
        "25 марта 2024 г.",
        "3/25/2024 12:00 AM",
        "2024-03-25T00:00:00+03:00",
        "45376",
    ],
)
def test_date_spellings(read, day):
    assert read("lives", f"installed;removed / 2024-03-01;{day}").columns["lower"].tolist() == [24]


@pytest.mark.parametrize(
    ("rows", "options", "age"),
    [
        ("01/01/2024,03/04/2024", {"date_order": "dmy"}, 93),
        ("01/01/2024,03/04/2024", {"date_order": "MM/DD/YYYY"}, 63),
        ("01/01/2024,03/04/2024 / 01/01/2024,13/04/2024", {}, 93),
        ("01/01/2024,03/04/2024 / 01/13/2024,04/04/2024", {}, 63),
        ("01.01.2024,03.04.2024", {}, 93),
        ("24-01-01,24-03-04", {"date_order": "ymd"}, 63),
    ],
)
def test_order_of_day_and_month_is_settled(read, rows, options, age):
    assert read("lives", f"installed,removed / {rows}", **options).columns["lower"][0] == age


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2024-01-01,03/04/2024", "row 2: '03/04/2024' could be 04 March 2024 or 03 April 2024"),
        ("24-01-01,24-03-04", "Set date_order"),
        ("13/01/2024,02/14/2024", "in another order"),
        ("2024-01-01,2024-02-30", "row 2: '2024-02-30' is not a date"),
        ("2024-01-01,31.12.9999", "not a date from 1901 to 2099"),
        ("1900-01-01,2024-01-01", "not a date from 1901 to 2099"),
    ],
)
def test_doubtful_dates_are_refused(refusal, rows, words):
    assert words in refusal("lives", f"installed,removed / {rows}")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"Hours": "time"}}, "one of these before the colon"),
        ({"columns": "Hours"}, "not a mapping"),
        ({"encoding": "russian"}, "not an encoding"),
        ({"decimal": ";"}, "not a decimal mark"),
        ({"date_order": "european"}, "Write dmy, mdy or ymd"),
        ({"observed_until": "03/04/2024"}, "Set date_order"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(ValidationError, match=words):
        TableKeys(**options)
