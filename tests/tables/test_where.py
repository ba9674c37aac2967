"""`where` gives what a file of those rows alone would give, and keeps the rows' own numbers."""

import csv
import io

import numpy as np
import pytest
import xlsxwriter

import wearbook
from wearbook._studies.inputs import reading
from wearbook._studies.inputs.checking import check_study
from wearbook._studies.inputs.source import read_setting

LOG = (
    "Component,Load (kN),time,event / Pump,200,10,1 / fan,200,oops,7 /  pump ,200.0,30,0 / PUMP,300,40,1 / fan,300,5,1"
)
AGE = {"model": "age", "preventive_cost": 1, "failure_cost": 9, "resamples": 0}


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ({"component": "pump"}, [2, 4, 5]),
        ({"COMPONENT": " Pump", "load": 200}, [2, 4]),
        ({"Load (kN)": "3e2"}, [5, 6]),
        ({"load": np.array([200.0, 300.0]), "component": {"pump"}}, [2, 4, 5]),
    ],
)
def test_rows_are_picked_before_their_cells_are_judged(read, where, rows):
    picked = read("lives", LOG, where=where)
    assert picked.rows.tolist() == rows
    assert f"Picked {len(rows)} of the 5 rows" in " ".join(picked.notes)
    assert not picked.warnings


def test_a_fault_is_named_by_the_row_of_the_file(refusal):
    assert "row 3: 'oops'" in refusal("lives", LOG, where={"component": "fan"})


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"component": "pumps"}, "holds 'Pump', 'fan'. Did you mean 'Pump'?"),
        ({"component": ["pump", "valve"]}, "asks for 'valve'"),
        ({"site": "A"}, "names the column 'site', but the headers are 'Component', 'Load"),
        ({"component": "fan", "time": 10}, "no row in which 'Component' is 'fan' and 'time' is '10'"),
    ],
)
def test_what_is_not_there_is_refused(refusal, where, words):
    assert words in refusal("lives", LOG, where=where)


def test_a_column_that_picks_rows_is_used(read, refusal):
    log = "bay,time / A,1 / A,2 / B,3 / C,4"
    assert "could be the event column" in refusal("lives", log)
    assert "not used" not in " ".join(read("lives", log, where={"bay": ["A", "B"]}).notes)


def test_codes_that_are_the_same_number_stay_apart(read):
    log = "position,time,event / 1.1,1,1 / 1.10,2,1 / 007,3,1 / 12345678901234567,4,1 / 12345678901234568,5,1"
    first = read("lives", log, where={"position": 1.1})
    assert first.rows.tolist() == [2] and "'1.10'" in first.warnings[0]
    assert read("lives", log, where={"position": 7}).rows.tolist() == [4]
    assert read("lives", log, where={"position": 12345678901234568}).rows.tolist() == [6]


def test_a_spreadsheets_numbers_match_text(read, workbook):
    book = workbook("xlsx", Log=[["load", "time", "event"], [200, 1, 1], ["200", 2, 1], [0.5, 3, 1]])
    assert read("lives", book, where={"load": "200"}).rows.tolist() == [2, 3]
    assert read("lives", book, where={"load": "0,5"}).rows.tolist() == [4]


def test_a_name_written_once_over_its_rows_is_carried_down(read):
    log = "site,part,time,event / A,pump,1,1 / ,,2,1 / ,fan,3,1 / B,pump,4,1 / ,fan,5,1 / ,,6,1"
    assert read("lives", log, where={"site": "B"}).rows.tolist() == [5, 6, 7]
    assert read("lives", log, where={"part": "pump"}).rows.tolist() == [2, 3, 5]


def test_other_empty_cells_are_never_guessed(read, refusal):
    log = "part,time,event / pump,1,1 / pump,2,1 / ,3,1 / fan,4,1 / #N/A,5,1"
    picked = read("lives", log, where={"part": "pump"})
    assert picked.rows.tolist() == [2, 3] and "no value in rows 4, 6" in picked.warnings[0]
    assert read("lives", log, where={"part": ["pump", ""]}).rows.tolist() == [2, 3, 4]
    unclear = "part,time,event / pump,1,1 / ,2,1 / fan,3,1 / pump,4,1"
    assert "row 3: column 'part' is empty, which may mean" in refusal("lives", unclear, where={"part": "pump"})


def test_a_unit_keeps_its_name_when_the_row_that_has_it_is_left_out(read, refusal):
    log = "unit,side,time,reading / A,left,0,1 / ,right,0,2 / ,right,5,3 / B,right,1,4 / C,left,2,5 / ,right,2,6"
    assert read("readings", log, where={"side": "right"}).columns["unit"].tolist() == ["A", "A", "B", "C"]
    unclear = "unit,side,time,reading / A,right,0,1 / B,left,0,2 / ,right,5,3 / B,left,6,4"
    assert "row 4: column 'unit' is empty" in refusal("readings", unclear, where={"side": "right"})


def test_one_component_is_not_taken_for_one_unit(read, refusal):
    rows = " / pump,1,10,1 / pump,2,20,1 / fan,1,5,1"
    picked = read("events", "component,tag,time,event" + rows, where={"component": "pump"})
    assert picked.columns["unit"].tolist() == ["1", "2"]
    assert "no unit column" in refusal("events", "component,lorry,time,event" + rows, where={"component": "pump"})


def test_several_picked_values_still_tell_parts_and_units_apart(read, refusal):
    log = "unit,component,date,event / A,pump,2024-01-01,F / A,fan,2024-01-03,F / A,PUMP,2024-01-11,F"
    for wanted, ages in [("pump", [10, 0]), (["pump", "fan"], [10, 0, 8])]:
        assert read("lives", log, where={"component": wanted}).columns["lower"].tolist() == ages
    assert "no unit column" in refusal("events", "lorry,time,event / 1,5,1 / 2,6,1", where={"lorry": [1, 2]})


def test_the_rows_left_out_still_show_how_numbers_and_dates_are_written(read):
    lives = read("lives", 'part,time / a,1.234 / b,"2.000,5"', where={"part": "a"})
    assert lives.columns["lower"].tolist() == [1234]
    dated = "part,installed,removed / a,01.02.2024,01.03.2024 / b,01.25.2024,never"
    assert read("lives", dated, where={"part": "a"}).columns["lower"].tolist() == [1]


def test_merged_cells_and_a_group_named_like_a_summary(read):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["load", "time", "event"])
        for row, load in zip((1, 3, 5, 7), ("Low", "Average", "High", "Average"), strict=True):
            sheet.merge_range(row, 0, row + 1, 0, load)
        sheet.write_column(1, 1, [910, 730, 410, 655, 120, 275, 530, 380])
        sheet.write_column(1, 2, [1, 0, 1, 1, 1, 1, 0, 1])
    assert read("lives", stream.getvalue(), where={"load": "average"}).rows.tolist() == [4, 5, 8, 9]


def test_picking_by_the_outcome_is_warned_of(read):
    assert "biased" in read("lives", "time,event / 1,1 / 2,0", where={"event": 1}).warnings[0]


def test_a_row_whose_cells_may_have_slipped_stops_only_those_it_could_belong_to(read, refusal):
    log = "time,event,part / 1,1,pump / 2,1,fan / 3,1,fan,worn"
    assert read("lives", log, where={"part": "pump"}).rows.tolist() == [2]
    assert "row 5: there are 4 cells" in refusal("lives", log + " / 4,5,1,pump", where={"part": "pump"})


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("{Component: pump, Site: [A, B]}", {"Component": ["pump"], "Site": ["A", "B"]}),
        ("Asset type: main pump", {"Asset type": ["main pump"]}),
        ("part=pump,site=[A, B]", {"part": ["pump"], "site": ["A", "B"]}),
        ("{part:pump}", {"part": ["pump"]}),
        ("part: 'seal, inner'", {"part": ["seal, inner"]}),
        ('{"code": "010", "site": "no"}', {"code": ["010"], "site": ["no"]}),
    ],
)
def test_the_forms_that_a_register_or_a_command_line_gives(text, meant):
    assert check_study(AGE | {"lives": "a.csv"} | dict([read_setting(f"where={text}")])).where == meant


@pytest.mark.parametrize("where", ["pump", "part: pump, fan", {"part": None}, {"part": []}, ["part"], "{a: 1, a: 2}"])
def test_a_form_that_says_too_little_is_refused(where):
    with pytest.raises(wearbook.InputError, match="`where` is"):
        check_study(AGE | {"lives": "a.csv", "where": where})


def test_there_must_be_a_table():
    with pytest.raises(wearbook.InputError, match="the study gives none"):
        wearbook.solve(AGE, shape=2, scale=1, where={"part": "pump"})


def test_a_column_need_be_in_only_one_of_two_tables(root, tmp_path):
    study = root / "data/studies/heater-warranty.yaml"
    with (root / "data/samples/heater-returns.csv").open() as file:
        header, *rows = csv.reader(file)
    other = [["gas", row[0], "9000", *row[2:]] for row in rows]
    with (tmp_path / "both.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["product", *header], *other, *(["electric", *row] for row in rows)])
    changes = {"returns": tmp_path / "both.csv", "resamples": 0}
    picked = wearbook.solve(study, where={"product": "electric"}, **changes)
    assert picked.recommended == wearbook.solve(study, resamples=0).recommended
    assert "heater-quotes.csv has no column 'product'" in " ".join(picked.warnings)
    with pytest.raises(wearbook.InputError, match="names the column 'produce'"):
        wearbook.solve(study, where={"produce": "electric"}, **changes)


def test_a_loop_parses_the_file_once_and_sees_it_change(tmp_path, monkeypatch):
    parsed, path = [], tmp_path / "log.csv"
    monkeypatch.setattr(reading, "read_grid", lambda *given, read=reading.read_grid: parsed.append(1) or read(*given))
    for scale in (1, 2):
        path.write_text("part,time\n" + "".join(f"{part},{scale * age}\n" for part in "abc" for age in (1, 2, 3)))
        fits = [wearbook.solve(AGE, lives=path, distribution="exponential", where={"part": part}) for part in "abc"]
        assert [each.fit.scale for each in fits] == pytest.approx([2 * scale] * 3)
        assert len({len(each.provenance.data.lives.notes) for each in fits}) == 1
        assert len(parsed) == scale
