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
    assert "gives 'State' for event, but the headers are 'time', 'event'" in refusal(
        "lives", "time,event / 1,1", columns={"event": "State"}
    )
    assert "for two columns" in refusal("lives", "a,b / 1,1", columns={"time": "a", "event": "a"})


def test_two_headers_for_one_column(read, refusal):
    text = "Age,Mileage,event / 3,500,1"
    assert "could each be the time column" in refusal("lives", text)
    assert read("lives", text, columns={"time": "Mileage"}).columns["lower"] == [500]


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("lives", "Time,Operating hours,event / 2,500,1", "'Operating hours' could also be the time"),
        ("events", "Unit,Machine,time,event / h,A,5,1 / h,B,6,1", "'Machine' could also be the unit"),
        ("lives", "time,event,Units affected / 5,1,3", "If it is the count"),
        ("lives", "start,time,event / 2,5,1", "If it is the entry"),
        ("lives", "Last inspected,State F or S,State end time / 5,F,10", "If it is the lower"),
        ("lives", "time,failed,suspended / 5,1,20 / 9,0,14", "If it is the number of survivors"),
        ("lives", "time,event,Frequency (Hz) / 5,1,50", "read as the number of units"),
    ],
)
def test_column_that_would_change_the_answer_gives_a_warning(read, kind, text, words):
    assert words in " ".join(read(kind, text).warnings)


@pytest.mark.parametrize("header", ["N", "Entry"])
def test_row_numbers_are_neither_counts_nor_entry_ages(values, header):
    assert values("lives", f"{header},time,event / 1,10,1 / 2,20,1") == [(10, 10, 0, 1), (20, 20, 0, 1)]


def test_time_units_must_agree(read, refusal):
    assert "time_unit is 'days'" in read("lives", "Time (h) / 5", time_unit="days").warnings[0]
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


def test_point_that_may_group_thousands_gives_a_warning(read):
    assert 'set decimal: ","' in read("lives", "time\tevent / 850\t1 / 1.200\t1").warnings[0]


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
    assert "'leaks' in column 'status' was read as not failed" in read("lives", text, failed_value="leak").warnings[0]
    assert read("lives", text, failed_value="leak, leaks").columns["upper"].tolist() == [10, 20, inf]


def test_reasons_for_removal_are_not_all_taken_for_failures(refusal):
    assert "column 'Reason' could be one" in refusal("lives", "time,Reason / 12,worn / 20,upgrade / 30,leak")


def test_unknown_column_that_could_hold_events(read, refusal):
    text = "time,code / 10,1 / 20,0 / 30,1"
    assert "column 'code' could be one" in refusal("lives", text)
    assert read("lives", text, all_failed=True).columns["upper"].tolist() == [10, 20, 30]
    assert read("lives", text, columns={"event": "code"}).columns["upper"].tolist() == [10, inf, 30]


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
        "2024-03-25T03:00:00+03:00",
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
        ({"columns": {"Hours": "time"}}, "our name first"),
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
