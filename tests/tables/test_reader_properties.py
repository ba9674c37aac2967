"""Seeded properties: how a table is saved changes nothing, and no file gives anything but a table or an InputError."""

import csv
import io
from contextlib import suppress
from datetime import date, timedelta
from math import inf

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from wearbook import InputError
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._studies.inputs.register import read_register
from wearbook._studies.inputs.source import load_study_file


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


def one_of(*items):
    return st.sampled_from(items)


AMOUNTS = st.integers(1, 10**9).map(lambda hundredths: hundredths / 100)
DAYS = st.dates(date(1990, 1, 1), date(2030, 1, 1))
HEADERS = {
    "time": ("time", "TIME", "Time (h)", "Operating hours", "Наработка", "Наработка, ч"),
    "event": ("event", "Failed?", "Отказ"),
    "count": ("count", "Qty", "Кол-во"),
    "unit": ("unit", "Serial No.", "Изделие"),
    "reading": ("reading", "Wear [mm]", "Износ"),
    "installed": ("installed", "Install date", "Дата установки"),
    "removed": ("removed", "Removal date", "Дата снятия"),
}
FORMS = (
    ("lives", "time,event,count,entry"),
    ("lives", "time,status"),
    ("lives", "lower,upper,event"),
    ("lives", "installed,removed,event"),
    ("readings", "unit,time,reading"),
    ("readings", "time,A,B"),
    ("readings", "unit,0,5,10"),
    ("events", "unit,time,event"),
    ("rates", "time,rate"),
    ("quotes", "reliability,cost"),
    ("returns", "cohort,shipped,age,returns"),
    ("returns", "cohort,shipped,1,2"),
    ("returns", "shipped,2024-02,2024-03"),
    ("returns", "cohort,shipped,Feb,Mar"),
)
USUAL_CELLS = one_of("0", "1", "1", "2", "3", "100", "")
ODD_CELLS = one_of(
    *'-1 0.5 1,234 1.234 1,234e2 1e999 -1e999 1e-320 inf nan 5% $5 5h F S да A Jan Total #N/A (h) " - ² ٣'.split(),  # noqa: SIM905
    *("2024-01", "2024-01-05", "03/04/2024", "1.2.24", "45000", "12:30", "Q1 2024", "Note: x", "9" * 400),
)


def saved_somehow(draw, workbook, names, rows):
    """The bytes of the table in a drawn format and style, and the row number of each data row."""
    yes, no = draw(one_of((1, 0), ("F", "S"), ("yes", "no"), ("да", "нет"), (True, False)))
    header = [draw(one_of(*HEADERS.get(name, [name]))) for name in names]
    rows = [[(yes if cell else no) if isinstance(cell, bool) else cell for cell in row] for row in rows]
    if draw(st.booleans()):
        header, rows = [*header, "Remarks"], [[*row, draw(one_of(None, 'seal; "worn", left'))] for row in rows]
    order = draw(st.permutations(range(len(header)))) if set(names) <= set(HEADERS) else range(len(header))
    lines = [*draw(one_of([], [["Журнал, site 2"], []])), [header[place] for place in order]]
    numbers = []
    for row in rows:
        lines += [[]] * draw(one_of(0, 0, 1)) + [[row[place] for place in order]]
        numbers.append(len(lines))
    form = draw(one_of(",", ";", "\t", "xlsx", "xls", "ods"))
    if len(form) > 1:
        return workbook(form, Log=lines), numbers
    group, mark = draw(one_of(("", "."), ("", ","), (" ", ","), ("\xa0", ","), (",", "."), (".", ",")))
    date_form = draw(one_of("%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d %H:%M"))

    def spelt(cell):
        if isinstance(cell, float):
            return f"{cell:,.2f}".translate({ord(","): group, ord("."): mark})
        return cell.strftime(date_form) if isinstance(cell, date) else cell

    stream = io.StringIO()
    style = {"lineterminator": draw(one_of("\n", "\r\n")), "quoting": draw(one_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL))}
    csv.writer(stream, delimiter=form, **style).writerows(map(spelt, line) for line in lines)
    return stream.getvalue().encode(draw(one_of("utf-8", "utf-8-sig", "utf-16", "cp1251"))), numbers


@seeded(150)
@given(st.data(), st.lists(st.tuples(AMOUNTS, st.booleans(), st.integers(1, 5000)), min_size=1, max_size=6))
def test_lives_saved_in_any_way_read_the_same(read, values, workbook, data, rows):
    content, numbers = saved_somehow(data.draw, workbook, ("time", "event", "count"), rows)
    assert values("lives", content) == [(time, time if failed else inf, 0, count) for time, failed, count in rows]
    assert read("lives", content).rows.tolist() == numbers


@seeded(80)
@given(st.data(), st.lists(st.tuples(DAYS, st.integers(1, 5000), st.booleans()), min_size=1, max_size=5))
def test_dates_saved_in_any_way_give_the_same_ages(values, workbook, data, lives):
    rows = [(start, start + timedelta(days), failed) for start, days, failed in lives]
    content, _ = saved_somehow(data.draw, workbook, ("installed", "removed", "event"), rows)
    assert values("lives", content) == [(days, days if failed else inf, 0, 1) for _, days, failed in lives]


@seeded(80)
@given(st.data(), st.lists(AMOUNTS, min_size=2, max_size=4, unique=True), one_of("long", "by time", "by unit"))
def test_readings_read_the_same_long_or_wide(values, workbook, data, times, layout):
    paths = {unit: [data.draw(AMOUNTS) * data.draw(one_of(1, -1)) for _ in times] for unit in ("P-1", "Насос 2")}
    clean = [(unit, *point) for unit, path in paths.items() for point in zip(times, path, strict=True)]
    names, rows = {
        "long": (("unit", "time", "reading"), clean),
        "by time": (("time", *paths), zip(times, *paths.values(), strict=True)),
        "by unit": (("unit", *times), [(unit, *path) for unit, path in paths.items()]),
    }[layout]
    assert values("readings", saved_somehow(data.draw, workbook, names, rows)[0]) == sorted(clean)


@seeded(600)
@given(st.data(), one_of(*FORMS))
def test_odd_cells_give_a_sound_table_or_an_input_error(read, data, layout):
    kind, header = layout
    names = [data.draw(one_of(*[name] * 7, None)) or data.draw(ODD_CELLS) for name in header.split(",")]
    cell = st.one_of(USUAL_CELLS, USUAL_CELLS.map(str), ODD_CELLS)
    rows = data.draw(st.lists(st.lists(cell, min_size=len(names), max_size=len(names)), min_size=1, max_size=3))
    try:
        table = read(kind, "\n".join(map(";".join, [names, *rows])))
    except InputError as error:
        assert str(error).startswith("log.csv")
        return
    assert set(table.rows) <= set(range(2, len(rows) + 2))
    for name, column in table.columns.items():
        assert len(column) == len(table.rows) > 0
        if name not in ("unit", "cohort"):
            assert name == "upper" or np.isfinite(column).all()
            assert name == "reading" or (column >= 0).all()


@seeded(250)
@given(
    one_of(b"", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"time,event\n", b"model;name\n", b"model: "),
    st.binary(max_size=60) | st.text(max_size=30).map(str.encode) | st.text('1,.;"\n :[]{}&*!-a').map(str.encode),
    one_of(*LAYOUTS),
)
def test_any_bytes_raise_nothing_but_an_input_error(read, saved, start, rest, kind):
    with suppress(InputError):
        assert len(read(kind, start + rest).rows)
    with suppress(InputError):
        assert read_register(saved(start + rest), TableKeys(), ["name"]).studies
    with suppress(InputError):
        assert isinstance(load_study_file(saved(start + rest)), dict)


@seeded(60)
@given(one_of("xlsx", "xls", "ods"), st.floats(0, 1, exclude_max=True), st.integers(1, 255))
def test_damaged_spreadsheet_raises_nothing_but_an_input_error(read, workbook, form, where, change):
    content = bytearray(workbook(form, Log=[["time", "event"], [10, 1], [20, 0]]))
    content[int(where * len(content))] ^= change
    with suppress(InputError):
        assert len(read("lives", bytes(content)).rows)
