"""What a spreadsheet knows of its cells besides their values: merges, formats, formulas, its calendar."""

import io
import re
import zipfile
from datetime import date, timedelta
from math import inf

import pytest
import xlsxwriter
import xlwt

from wearbook._evidence.kinds import TableKeys
from wearbook._studies.inputs.register import read_register
from wearbook._tables.files import spreadsheets

FORMS = ("xlsx", "xls", "ods")
PERCENT, DURATION, DAY = "0.00%", "[h]:mm", "yyyy-mm-dd"


def book(form, rows, merged=(), from_1904=False):
    """One sheet. A cell is a value, None, or a value and its format; a merge is top, left, bottom, right."""
    cells = {
        (r, c): cell if isinstance(cell, tuple) else (cell, DAY if isinstance(cell, date) else "General")
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
        if cell is not None
    }
    stream = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[form](stream, cells, merged, from_1904)
    return stream.getvalue()


def _xlsx(stream, cells, merged, from_1904):
    with xlsxwriter.Workbook(stream, {"date_1904": from_1904}) as workbook:
        sheet = workbook.add_worksheet("Log")
        for span in merged:
            sheet.merge_range(*span, "", workbook.add_format())
        for at, (value, shown) in cells.items():
            sheet.write(*at, value, workbook.add_format({"num_format": shown}))


def _xls(stream, cells, merged, from_1904):
    workbook = xlwt.Workbook()
    workbook.dates_1904 = from_1904
    sheet = workbook.add_sheet("Log")
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for at, (value, shown) in cells.items():
        formula = str(value).startswith("=")
        sheet.write(*at, xlwt.Formula(value[1:]) if formula else value, xlwt.easyxf(num_format_str=shown))
    workbook.save(stream)


def _ods(stream, cells, merged, from_1904):
    def cell(at):
        value, shown = cells.get(at, (None, ""))
        spans = [span for span in merged if span[:2] == at]
        tag = "".join(
            f' table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
            for top, left, bottom, right in spans
        )
        if str(value).startswith("="):
            tag += f' table:formula="of:{value}"'
        elif isinstance(value, str):
            return f'<table:table-cell{tag} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        elif shown == DAY:
            tag += f' office:value-type="date" office:date-value="{value}"'
        elif shown == DURATION:
            hours, minutes = divmod(round(value * 1440), 60)
            tag += f' office:value-type="time" office:time-value="PT{hours:02}H{minutes:02}M00S"'
        elif value is not None:
            tag += f' office:value-type="{"percentage" if shown == PERCENT else "float"}" office:value="{value}"'
        return f"<table:table-cell{tag}/>"

    rows, last = "", -1
    for row in sorted({r for r, _ in cells}):
        gap = f'<table:table-row table:number-rows-repeated="{row - last - 1}"><table:table-cell/></table:table-row>'
        filled = "".join(cell((row, c)) for c in range(max(c for r, c in cells if r == row) + 1))
        rows, last = f"{rows}{gap * (row > last + 1)}<table:table-row>{filled}</table:table-row>", row
    null_date = '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    content = (
        f"<office:document-content><office:body><office:spreadsheet>{null_date}"
        f'<table:table table:name="Log">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile(stream, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        package.writestr("content.xml", content)


@pytest.mark.parametrize("form", FORMS)
def test_merged_cell_holds_for_all_its_rows(values, form):
    start, end = date(2022, 1, 1), date(2022, 10, 28)
    rows = [["installed", "removed"], [start, end], [start], [start + timedelta(100)], [start]]
    lives = values("lives", book(form, rows, [(1, 1, 3, 1)]), observed_until="2023-01-01", all_failed=True)
    assert [life[:2] for life in lives] == [(300, 300), (300, 300), (200, 200), (365, inf)]


@pytest.mark.parametrize("form", FORMS)
def test_merges_that_add_no_row(values, form):
    rows = [["Pump log"], ["lower", "upper", "count"], [5, 9, 1], [], [7, None, 2]]
    merged = [(0, 0, 0, 2), *((2, column, 3, column) for column in range(3)), (4, 0, 4, 1)]
    assert values("lives", book(form, rows, merged)) == [(5, 9, 0, 1), (7, 7, 0, 2)]


@pytest.mark.parametrize("form", FORMS)
def test_merged_counts_are_refused(refusal, form):
    lives = book(form, [["time", "count"], [5, 4], [7]], [(1, 1, 2, 1)])
    chart = book(form, [["cohort", "shipped", 1, 2], ["A", 90, 4], ["B", 80, 1]], [(1, 2, 1, 3)])
    assert "row 3: a merged cell in column 'count'" in refusal("lives", lives)
    assert "row 2: a merged cell in column '2'" in refusal("returns", chart)


@pytest.mark.parametrize("form", FORMS)
def test_merged_header_of_two_rows(values, form):
    rows = [["Hours", "Result"], [None, "Failed", "Comment"], [450, 1], [460, 0]]
    assert values("lives", book(form, rows, [(0, 0, 1, 0), (0, 1, 0, 2)])) == [(450, 450, 0, 1), (460, inf, 0, 1)]


@pytest.mark.parametrize("form", FORMS)
def test_merged_cell_in_a_register(saved, form):
    data = book(form, [["name", "model", "failure_cost"], ["A", "age", 500], ["B", "age"]], [(1, 2, 2, 2)])
    studies = read_register(saved(data), TableKeys(), ["name", "failure_cost"]).studies
    assert [study["failure_cost"] for _, study in studies] == [500, 500]


@pytest.mark.parametrize("form", FORMS)
def test_formulas_that_were_never_calculated_are_refused(refusal, form):
    lives = book(form, [["time", "entry", "event"], [300, "=A2-150", 1], [420, "=A3-150", 1]])
    wide = book(form, [["time", "A", "B", "C"], [0, 1, "=B2*2", 3], [5, 2, "=B3*2", 5]])
    for message in (refusal("lives", lives), refusal("readings", wide)):
        assert re.search("row 2: .* never calculated. Open the file .* and save it", message)


def test_formulas_with_their_results_are_read(values):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as workbook:
        sheet = workbook.add_worksheet()
        for row, cells in enumerate([["time", "entry"], [150], [420]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("B2", "=A2-150", None, 0)
        sheet.write_formula("B3", "=A3-150", None, 270)
    assert values("lives", stream.getvalue()) == [(150, 150, 0, 1), (420, 420, 270, 1)]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("header", "cell"),
    [("Rate, %", (0.02, PERCENT)), ("Rate", (0.02, PERCENT)), ("Rate, %", 2), ("Rate, %", (2, '0"%"'))],
)
def test_percentage_is_divided_once(read, form, header, cell):
    table = read("rates", book(form, [["time", header], [0, cell]]))
    assert (table.columns["rate"].tolist(), table.warnings) == ([0.02], ())


def test_percentages_in_some_cells_only_are_refused(refusal):
    assert "row 3" in refusal("rates", book("xlsx", [["time", "Rate, %"], [0, (0.02, PERCENT)], [5, 3]]))


def test_percentage_in_a_register(saved):
    data = book("xlsx", [["model", "Discount rate (%)"], ["age", (0.05, PERCENT)]])
    assert read_register(saved(data), TableKeys(), ["discount_rate"]).studies[0][1]["discount_rate"] == 0.05


@pytest.mark.parametrize("form", FORMS)
def test_durations_are_read_in_the_unit_of_time(read, refusal, form):
    data = book(form, [["time"], [(18.75, DURATION)], [(0.5, DURATION)]])
    assert read("lives", data).columns["lower"].tolist() == [450, 12]
    assert read("lives", data, "days").columns["lower"].tolist() == [18.75, 0.5]
    assert "cannot be in 'km'" in refusal("lives", data, "km")
    assert "row 3: '460'" in refusal("lives", book(form, [["time"], [(18.75, DURATION)], [460]]))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("from_1904", [False, True])
def test_day_numbers_count_from_the_books_own_day_zero(values, form, from_1904):
    number = (date(2024, 3, 25) - (date(1904, 1, 1) if from_1904 else date(1899, 12, 30))).days
    rows = [["installed", "removed"], [date(2024, 3, 1), number], [number, "2024-03-30"]]
    assert [life[0] for life in values("lives", book(form, rows, from_1904=from_1904))] == [24, 5]


def half_converted(day):
    """As a spreadsheet that expects the month first takes a date that has the day first."""
    return date(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}"


def lives_by_date(count):
    starts = [date(2019, 7, 8) + timedelta(7 * week) for week in range(count)]
    return [(start, start + timedelta(345 + 11 * week)) for week, start in enumerate(starts)]


def test_half_converted_dates_are_swapped_back(read):
    lives = lives_by_date(20)
    table = read("lives", book("xlsx", [["installed", "removed"], *(map(half_converted, life) for life in lives)]))
    assert table.columns["lower"].tolist() == [(end - start).days for start, end in lives]
    assert "were swapped back" in table.warnings[0]


def test_half_converted_column_beside_a_sound_one(read):
    lives = lives_by_date(20)
    table = read(
        "lives", book("xlsx", [["installed", "removed"], *([start, half_converted(end)] for start, end in lives)])
    )
    assert table.columns["lower"].tolist() == [(end - start).days for start, end in lives]


def test_few_half_converted_dates_are_refused(refusal):
    rows = [["installed", "removed"], *(map(half_converted, life) for life in lives_by_date(3))]
    assert "row 2: every date cell has a day of 12 or less" in refusal("lives", book("xlsx", rows))


def test_sound_dates_beside_typed_ones_stay(read):
    lives = lives_by_date(20)
    rows = [[start, f"{end:%d/%m/%Y}" if week % 5 else end] for week, (start, end) in enumerate(lives)]
    table = read("lives", book("xlsx", [["installed", "removed"], *rows]))
    assert (table.columns["lower"].tolist(), table.warnings) == ([(end - start).days for start, end in lives], ())


@pytest.mark.parametrize("form", ["xlsx", "ods"])
@pytest.mark.parametrize("stray", [" ", "x"])
def test_far_off_cell_costs_nothing_and_moves_no_row(read, form, stray):
    rows = [["time", "event"], [], [10, 1], [20], *[[]] * 500, [30, 0], *[[]] * 1_048_000, [*[None] * 25, stray]]
    data = book(form, rows, [(2, 1, 3, 1)])
    table = read("lives", data)
    assert (table.columns["upper"].tolist(), table.rows.tolist()) == ([10, 20, inf], [3, 4, 505])
    [sheet] = spreadsheets.sheets(data, "log", None)
    assert sum(map(len, sheet.rows)) < 300


def test_far_off_cell_on_another_sheet(values):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as workbook:
        workbook.add_worksheet().write_column(0, 0, ["time", 10, 25])
        scratch = workbook.add_worksheet("Scratch")
        scratch.write("A1", "a")
        scratch.write("ALM100001", "x")
    assert values("lives", stream.getvalue()) == [(10, 10, 0, 1), (25, 25, 0, 1)]
