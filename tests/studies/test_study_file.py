import pytest

from wearbook import InputError
from wearbook._studies.inputs.source import load_study_file, read_setting
from wearbook._tables.values.numbers import read_number

STUDY = "model: age\nname: Насос\ncolumns:\n  time: Hours\n"


@pytest.mark.parametrize(
    "content",
    [
        *(STUDY.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1251")),
        STUDY.replace("\n", "\r\n"),
        STUDY.replace("  ", "\t"),
        STUDY.replace(" ", "\xa0"),
        f"---\n# A note\n{STUDY}---\n",
        '{"model": "age", "name": "Насос", "columns": {"time": "Hours"}}',
    ],
)
def test_study_as_people_save_it(saved, content):
    assert load_study_file(saved(content)) == {"model": "age", "name": "Насос", "columns": {"time": "Hours"}}


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("name: Pump #3", "Pump #3"),
        ("name: Pump #A, north  # as on its plate", "Pump #A, north"),
        ("name: Pump # 3", "Pump # 3"),
        ("name: #3 pump", "#3 pump"),
        ("name: Pump # the old one", "Pump"),
        ("name: 'Pump' #3", "Pump"),
        ("sheet: Line #2", "Line #2"),
        ("lives: log #2.csv", "log #2.csv"),
        ("lives: log.csv #2024 only", "log.csv"),
        ("where: /   Pump: P #3", {"Pump": "P #3"}),
        ("shape: 2.5 #3 at first", "2.5"),
        ("time_unit: h #24 a day", "h"),
    ],
)
def test_hash_in_a_name_is_no_comment(saved, line, value):
    assert list(load_study_file(saved(line)).values()) == [value]


def test_study_in_an_east_asian_encoding(saved):
    assert load_study_file(saved("name: 圧縮機の表\n".encode("cp932"))) == {"name": "圧縮機の表"}


def test_yaml_guesses_no_types(saved):
    study = load_study_file(saved("a: no / b: 010 / c: 1:30 / d: 2024-03-04 / e: / f: 'null' / g: [12, 24]"))
    assert study == {"a": "no", "b": "010", "c": "1:30", "d": "2024-03-04", "e": None, "f": "null", "g": ["12", "24"]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("model:age", "a space after the colon"),
        ("- model: age", "is not a study"),
        (b"PK\x03\x04", "is not a YAML study"),
        ("model: age / name: Pump: north", "line 2: this is not valid YAML"),
        ('name: "Pump / model: age / shape: 2', "line 1: this is not valid YAML"),
        ('lives: "C:\\data\\log.csv"', "Write paths with /"),
        ("shape: 2 / scale: 3 / shape: 4", "line 3: 'shape' is given twice"),
        ("model: age / --- / model: wear", "line 3: a second study"),
        ("name: !!python/name:os.getcwd", "is not allowed"),
        ("model: age / name: \x07", "line 2: there is an invisible control character"),
        ("other_terms: [0,5, 1,5]", "commas both between and inside its numbers"),
        ("a: &a [*a]", "refer to themselves"),
        ("a: &a [" + "x, " * 200 + "] / b: [" + "*a, " * 200 + "]", "counting aliases"),
        (b"#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_broken_study_names_the_file_and_the_cause(saved, content, words):
    with pytest.raises(InputError, match=r"^pump\.yaml") as caught:
        load_study_file(saved(content, "pump.yaml"))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e-3", 0.001), ("010", 10), ("2,5", 2.5), ("1 200,5", 1200.5), ("1,200.5", 1200.5), ("1.200", 1.2), ("−3", -3)],
)
def test_numbers(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,234", "Write 1234 or 1.234"),
        ("5%", "as a fraction: 0.05"),
        ("1e999", "too large"),
        *((text, "not a number") for text in ("nan", ".inf", "12 h", "1:30", "1 2", "")),
    ],
)
def test_doubtful_numbers(text, words):
    with pytest.raises(ValueError, match=words):
        read_number(text)


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("shape = 2.5", ("shape", "2.5")),
        ("name=[a]: b=c #1", ("name", "[a]: b=c #1")),
        ("lives=", ("lives", None)),
        ("other_terms=[12, 24]", ("other_terms", ["12", "24"])),
        ("columns={time: Hours}", ("columns", {"time": "Hours"})),
    ],
)
def test_settings(text, setting):
    assert read_setting(text) == setting


@pytest.mark.parametrize("text", ["shape", "=2", "other_terms=[12"])
def test_broken_settings(text):
    with pytest.raises(InputError, match=r"^--set"):
        read_setting(text)
