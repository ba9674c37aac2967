"""docs/tables.md says what the readers do."""

import re
from datetime import datetime
from math import inf

import pytest

from wearbook._drafting.headers import UNKNOWN, rank
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._studies.age.keys import Age
from wearbook._studies.inputs.checking import check_study
from wearbook._studies.inputs.register import read_register
from wearbook._tables.files.grid import MOST_CELLS, MOST_MB, MOST_ROWS
from wearbook._tables.files.spreadsheets import MOST_UNPACKED_MB
from wearbook._tables.values.dates import read_date
from wearbook._tables.values.structures import read_structure


@pytest.fixture(scope="module")
def sections(root):
    page = (root / "docs" / "tables.md").read_text("utf-8")
    return dict(re.findall(r"(?ms)^## `?(.+?)`?\n(.*?)(?=^## |\Z)", page))


def examples(section):
    return re.findall(r"(?s)```csv\n(.*?)```", section)


def table_rows(section):
    return [line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| ")][1:]


def spans(text):
    return re.findall(r"`([^`]+)`", text)


@pytest.mark.parametrize("kind", LAYOUTS)
def test_every_example_table_is_read_without_a_warning(sections, read, values, kind):
    texts = examples(sections[kind])
    assert texts
    for text in texts:
        table = read(kind, text, observed_until="2024-06-30")
        assert set(table.rows) == set(range(2, text.count("\n") + 1))
        assert not table.warnings
    if "tables are the same" in sections[kind]:
        assert len({tuple(values(kind, text)) for text in texts}) == 1


def test_example_register(sections, saved):
    [text] = examples(sections["Registers"])
    [(_, study)] = read_register(saved(text), TableKeys(), Age.model_fields).studies
    assert check_study(study).failure_cost == 500


def test_listed_numbers_and_gaps(sections, read):
    rows = dict(table_rows(sections["Files"]))
    for text in spans(rows["Numbers"]):
        assert read("lives", f"time;event / {text};1").columns["lower"].tolist() == [1250.5]
    for text in spans(rows["No value"]):
        assert read("lives", f"lower;upper / 5;{text}").columns["upper"].tolist() == [inf]


def test_listed_headers(sections):
    rows = {name.strip("`"): words.split(", ") for name, words in table_rows(sections["Headers"])}
    assert rows.keys() <= set(TableKeys.COLUMN_NAMES)
    assert [word for name, words in rows.items() for word in words if rank(word, name) == UNKNOWN] == []


def test_listed_event_codes(sections, read):
    for (_, words, flags), upper in zip(table_rows(sections["Event codes"]), (5, inf), strict=True):
        for header, codes in (("status", words), ("event", flags)):
            text = f"time,{header} / " + " / ".join(f"5,{code}" for code in codes.split(", "))
            assert set(read("lives", text).columns["upper"]) == {upper}


def test_listed_dates(sections):
    assert {read_date(text) for text in spans(sections["Dates"]) if text != "date_order"} == {datetime(2024, 3, 25)}


def test_listed_keys_are_valid(sections):
    keys = [read_structure(text) for text in spans(sections["What is ambiguous"]) if ": " in text]
    named = {key for each in keys for key in TableKeys(**each).model_fields_set}
    assert named == TableKeys.model_fields.keys() - {"observed_until", "where"}


def test_listed_limits(sections):
    assert f"{MOST_MB} MB, {MOST_ROWS:,} rows, {MOST_CELLS:,} cells" in sections["Limits"]
    assert f"{MOST_UNPACKED_MB:,} MB" in sections["Limits"]
