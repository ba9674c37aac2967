"""Formats, encodings, layout and limits: the file around the data."""

import hashlib
import io
import re
import zipfile
from datetime import date
from math import inf

import pytest

from wearbook import InputError
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._studies.inputs.reading import read_table
from wearbook._tables.files import grid, spreadsheets

FORMS = ("xlsx", "xls", "ods")
ROWS = [["time", "event"], [1250.5, 1], [2300, 0]]
LIVES = [(1250.5, 1250.5, 0, 1), (2300, inf, 0, 1)]


def repacked(data, part, old, new):
    """A spreadsheet with some of its XML changed."""
    source, stream = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    assert old in source.read(part)
    with zipfile.ZipFile(stream, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "time,event / 1250.5,1 / 2300,0",
        "time\tevent\r\n1250.5\t1\r\n2300\t0\r\n",
        "time;event\r1 250,5;1\r2\xa0300;0\r",
        "time;event / 1.250,5;1 / 2.300;0",
        '"time","event" / "1,250.5","1" / "2,300","0"',
        "time, event, / 1.2505E+03, 1.0, / 2300, 0.0,",
        "time,event / １２５０．５,１ / 2300,0",
        "time   event / 1250.5   1 / 2300   0",
        "| time | event | / |---|---| / | 1250.5 | 1 | / | 2300 | 0 |",
        "sep=; / time;event / 1250,5;1 / 2300;0",
        'Pump log, site "North /  / Exported:,2024-03-01 / time,event /  / 1250.5,1 / , / 2300,0 /  / ',
        "Serial,EVENT,Remarks,Time (h) / A,1,noisy,1250.5 / B,0,,2300",
        "time,event / h,- / 1250.5,1 / 2300,0",
        "time,event / 1250.5 h,1 / 2300 h,0",
        "time,event / 1250.5,1 / time,event / # second site / 2300,0 / Total,1 / Source: the log",
        "Наработка, ч;Отказ / 1250,5;да / 2300;нет / Итого;",
    ],
)
def test_text_as_people_save_it(values, text):
    assert values("lives", text) == LIVES


@pytest.mark.parametrize(
    ("encoding", "name"),
    [(each, "Насос") for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251")]
    + [("cp1252", name) for name in ("Müller", "Pompe à eau", "Søren", "Bomba nº 3", "Città", "Zoë Gîfîñá", "Ø12 µm")]
    + [("cp1251", "НАСОС"), ("cp1251", "ЦНС-1"), ("koi8_r", "Насос"), ("koi8_r", "подшипник насоса")]
    + [("cp1250", name) for name in ("Pompa główna", "Čerpadlo", "Těsnění", "Wał", "Csapágy hűtő")]
    + [("cp932", "コンプレッサー"), ("gbk", "轴承寿命"), ("big5", "壓縮機")],
)
def test_encodings_are_detected(values, encoding, name):
    assert values("events", f"unit;time;event\n{name};5;1\n".encode(encoding)) == [(name, 5, 1)]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("koi8_r", "насос"), ("cp1250", "pompă"), ("gbk", "水泵"), ("cp949", "펌프"), ("cp866", "Насос")],
)
def test_unclear_encoding_is_refused_with_its_readings(values, refusal, encoding, name):
    data = f"unit;time;event\n{name};5;1\n".encode(encoding)
    offered = re.search(rf"([\w-]+) if it reads '{name}'", refusal("events", data))[1]
    assert values("events", data, encoding=offered) == [(name, 5, 1)]


def test_another_encoding_needs_its_key(values, refusal):
    data = "Наработка;Отказ\n1250,5;да\n2300;нет\n".encode("cp866")
    assert "encoding key" in refusal("lives", data)
    assert values("lives", data, encoding="cp866") == LIVES


def test_accents_stored_apart_name_the_same_unit(read):
    assert set(read("events", "unit,time / \u0439,1 / \u0438\u0306,2").columns["unit"]) == {"й"}


@pytest.mark.parametrize("form", FORMS)
def test_spreadsheet_with_a_title_and_a_margin(read, values, workbook, form):
    data = workbook(form, Log=[[], ["Pump log"], [], *([None, *row] for row in ROWS)], Notes=[["Nothing here"]])
    assert values("lives", data) == LIVES
    assert read("lives", data).rows.tolist() == [5, 6]


@pytest.mark.parametrize("form", FORMS)
def test_spreadsheet_dates_booleans_and_numbers_as_text(values, workbook, form):
    rows = [["installed", "removed", "failed", "count"], [date(2024, 3, 4), date(2024, 4, 3), True, "1 200"]]
    assert values("lives", workbook(form, Log=rows)) == [(30, 30, 0, 1200)]


@pytest.mark.parametrize("form", FORMS)
def test_two_fitting_sheets_need_the_sheet_key(values, refusal, workbook, form):
    data = workbook(form, Old=[["time"], [7]], New=ROWS)
    assert "'Old', 'New'. Set sheet" in refusal("lives", data)
    assert "no sheet 'Third'" in refusal("lives", data, sheet="Third")
    for sheet in ("new", 2, {"lives": "New"}, "lives: 2"):
        assert values("lives", data, sheet=sheet) == LIVES


@pytest.mark.parametrize("form", FORMS)
def test_error_cell_is_not_taken_for_a_running_unit(refusal, workbook, form):
    data = workbook(form, Log=[["lower", "upper", "count"], [1, 2, 1], [2, "#DIV/0!", 1]])
    if form == "ods":
        mark = b'"float" office:value="0" calcext:value-type="error"><text:p>#DIV'
        data = repacked(data, "content.xml", b'"string"><text:p>#DIV', mark)
    message = refusal("lives", data)
    assert "sheet 'Log', row 3" in message
    assert "spreadsheet error" in message


def test_formula_never_calculated_is_refused(refusal, workbook):
    data = workbook("xlsx", Log=[["lower", "upper", "count"], [1, "=A2*2", 1]])
    assert "recalculate" in refusal("lives", repacked(data, "xl/worksheets/sheet1.xml", b"</f><v>0</v>", b"</f>"))


@pytest.mark.parametrize("form", FORMS)
def test_half_a_spreadsheet_is_called_damaged(refusal, workbook, form):
    data = workbook(form, Log=ROWS)
    assert "damaged" in refusal("lives", data[: len(data) // 2])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("Age,Failed / at removal,yes/no / 5,1", "If this is the second row of the header"),
        ("time,note\n1,Größe Süd\n2,".encode() + b"\xe9", "line 3: this is not UTF-8 text"),
        (";;; / Pump;Why / P-1;leak", "no time column is among 'Pump', 'Why'"),
        ("time,event", "no data under its header"),
        ("10,1 / 20,0", "columns: {time: YOUR HEADER}"),
        ("<html><table><tr><td>time", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0\0\0\1\0", "not a text file"),
        ('time,event,note / 10,1,"3 inch / 20,0,x', "row 2: a cell has an unmatched quotation mark"),
        ("time,event / 10,1 / 20,5,1", "row 3: there are 3 cells under a header of 2"),
        ("Log /  / time,event / 10,1 /  / abc,1", "row 6: 'abc' in column 'time' is not a number"),
        ('time,event,note / 10,1,"two\nlines" / -1,1,', "row 3: column 'time' is negative"),
        ("sep=; / time;event / x;1", "row 2:"),
        (
            "time,event / ,1 / 5,1 / ,0",
            "row 2: column 'time' has no value. Fill it in, or delete the row. Check also row 4",
        ),
        ("load,time,event / Low,10,1 / Average,20,1 / High,30,0", "row 3: 'Average' could be a summary or data"),
        ("5,1 / time,event / 10,1", "row 1: there are data above the header in row 2"),
        ("serial,time / A,5 / B,6 / serial,time,event / C,10,1", "row 2: there are data above the header"),
    ],
)
def test_refusal_names_the_file_and_the_cause(refusal, content, words):
    message = refusal("lives", content)
    assert message.startswith("log.csv")
    assert words in message


def test_missing_file_and_folder(tmp_path):
    for path, words in ((tmp_path / "none.csv", "does not exist"), (tmp_path, "is a folder")):
        with pytest.raises(InputError, match=words):
            read_table(LAYOUTS["lives"], path, TableKeys())


def test_notes_account_for_every_row_and_column(read):
    data = b"Pump log\nSite,Hours,Failed\nA,10,yes\n# checked\nB,20,no\nTotal,30,\n"
    table = read("lives", data)
    assert (table.file, table.sha256, table.warnings) == ("log.csv", hashlib.sha256(data).hexdigest(), ())
    assert set(table.notes) >= {
        "Read log.csv as UTF-8 text separated by commas, with the header in row 2.",
        "Used 2 rows (3 to 5), with 'Hours' as time, 'Failed' as event.",
        "Columns not used: 'Site'.",
        "Left out as titles: row 1.",
        "Left out as comments: row 4.",
        "Left out as totals: row 6.",
        "The table holds 1 failure and 1 still running.",
    }


def test_first_row_that_happens_to_count_is_data(values):
    assert values("lives", "lower,upper,count / 1,2,3 / 1,3,4 / 2,,5")[0] == (1, 2, 0, 3)


def test_numbers_in_a_title_give_a_warning(read):
    assert "which were not read: row 1" in read("lives", "2024 / time,event / 10,1").warnings[0]


@pytest.mark.parametrize(
    ("kind", "text", "key"),
    [
        ("events", "Asset,Zeit / A,long", "columns: {time: YOUR HEADER}"),
        ("returns", "Batch,Menge,1,2 / A,100,1,1", "columns: {shipped: YOUR HEADER}"),
        ("readings", "Asset,Zeit,VB / A,long,deep", "columns: {time: YOUR HEADER}"),
    ],
)
def test_message_asks_for_the_column_that_is_missing(refusal, kind, text, key):
    message = refusal(kind, text)
    assert key in message
    assert "{unit:" not in message and "{cohort:" not in message


@pytest.mark.parametrize(
    "header",
    [
        "Hours,Result, / ,Failed,Comment",
        "Operating,Failure / hours,flag",
        "Life,Outcome,Outcome / ,Event,Remark",
        "Log of pumps,, / time,event,note",
        "time,event,note / 1,2,3",
    ],
)
def test_header_of_two_rows(values, header):
    end = ",x" * (header.split(" / ")[0].count(",") - 1)
    assert values("lives", f"{header} / 1250.5,1{end} / 2300,0{end}") == LIVES


@pytest.mark.parametrize(
    ("kind", "two_rows", "one_row", "rows"),
    [
        ("returns", "Month,Shipments,Returns,, / ,,Feb,Mar,Apr", "Month,Shipments,Feb,Mar,Apr", "Jan,200,2,4,5"),
        ("returns", "Lot,Sold,Months in service / ,,1,2", "Lot,Sold,1,2", "A,200,2,4 / B,90,1,"),
        (
            "returns",
            "Lot,Sold,2023,,2024, / ,,Nov,Dec,Jan,Feb",
            "Lot,Sold,2023-11,2023-12,2024-01,2024-02",
            "2023-10,90,2,4,1,1",
        ),
        ("readings", "Hours,Wear,, / ,A,B,C", "Hours,A,B,C", "0,0,0,0 / 5,1,3,7"),
        ("readings", "Unit,Wear, / ,0,500", "Unit,0,500", "A,0,1 / B,0,3"),
    ],
)
def test_title_over_a_group_of_columns(values, kind, two_rows, one_row, rows):
    assert values(kind, f"{two_rows} / {rows}") == values(kind, f"{one_row} / {rows}")


def test_file_over_the_size_limit_is_refused(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as stream:
        stream.truncate(grid.MOST_MB * 10**6 + 1)
    with pytest.raises(InputError, match="larger than the limit of 200 MB"):
        read_table(LAYOUTS["lives"], path, TableKeys())


def test_too_many_rows_or_cells_are_refused(refusal):
    assert "limit is 5,000,000 rows" in refusal("lives", b"time\n" + b"1\n" * grid.MOST_ROWS)
    assert "50,000,000 cells" in refusal("lives", b"time" + b",x" * 99 + b"\n1" * 600_000)


def test_vast_sheet_is_refused_by_name(refusal, workbook):
    tall = b'<table:table-row table:number-rows-repeated="2000000">'
    ods = repacked(workbook("ods", Log=ROWS), "content.xml", b"<table:table-row>", tall)
    assert "sheet 'Log', spans about" in refusal("lives", ods)


def test_unpacked_size_has_a_limit(refusal, workbook, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MOST_UNPACKED_MB", 0.001)
    assert "unpacks to more than" in refusal("lives", workbook("xlsx", Log=ROWS))
