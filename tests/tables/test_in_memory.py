"""A DataFrame or a mapping of columns gives what the same table gives from a file."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import wearbook
from wearbook._evidence.kinds import LAYOUTS
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source

AGE = {"model": "age", "preventive_cost": 1, "failure_cost": 9, "resamples": 0}


def lives(table, **keys):
    checked = Checked.of(Source(AGE | {"lives": table} | keys))
    return checked.read(LAYOUTS["lives"], checked.study.lives)


@pytest.mark.parametrize("name", ["generator-fans", "valve-seats", "fatigue", "heater-warranty"])
def test_a_shipped_table_as_a_frame_and_as_a_mapping(root, name):
    path = root / "data" / "studies" / f"{name}.yaml"
    changes = {"resamples": 0} | ({"wear_law": "power", "runs": 100} if name == "fatigue" else {})
    expected = wearbook.solve(path, **changes)
    frames = {key: pd.read_csv(path.parent / expected.inputs[key]) for key in expected.provenance.data}
    for form in (lambda frame: frame, lambda frame: {key: cells.to_numpy() for key, cells in frame.items()}):
        result = wearbook.solve(path, **changes, **{key: form(frame) for key, frame in frames.items()})
        assert (result.recommended, result.fit) == (expected.recommended, expected.fit)
        assert json.loads(result.to_json())["inputs"].keys() == expected.inputs.keys()


@pytest.mark.parametrize(
    "event",
    [
        [True, False, True],
        pd.array([1, 0, 1], "Int64"),
        pd.array([True, False, True], "boolean"),
        pd.Categorical(["failed", "running", "failed"], ["running", "failed"]),
        np.array([1.0, 0.0, 1.0], np.float32),
    ],
)
def test_numbers_are_never_read_another_way_whatever_their_type(event):
    frame = pd.DataFrame({"time": np.array([1.125, 0.1, 300], np.float32), "event": event}, index=[7, 3, 9])
    table = lives(frame, decimal=",", encoding="cp866")
    assert table.columns["upper"].tolist() == [1.125, np.inf, 300] and table.columns["lower"][1] == 0.1
    assert not table.warnings


@pytest.mark.parametrize("nothing", [None, np.nan, pd.NA, np.ma.masked])
def test_every_form_of_no_value(nothing):
    assert lives({"lower": [1, 2], "upper": [3, nothing]}).columns["upper"].tolist() == [3, np.inf]
    assert wearbook.solve(AGE, shape=2, scale=1, discount_rate=nothing, name=nothing).name == "Age study"


def test_dates_with_a_gap_a_zone_or_nanoseconds():
    start, end = pd.to_datetime(["2024-02-01", "2024-03-04"]), pd.to_datetime(["2024-03-02 12:00", None])
    forms = [
        pd.DataFrame({"installed": start, "removed": end}),
        pd.DataFrame({"installed": start.tz_localize("UTC"), "removed": end.tz_localize("UTC")}),
        {"installed": start.to_numpy("M8[D]"), "removed": end.to_numpy("M8[ns]")},
    ]
    for form in forms:
        table = lives(form, observed_until=np.datetime64("2024-03-14", "ns"))
        assert (table.columns["lower"].tolist(), table.columns["upper"].tolist()) == ([30.5, 10], [30.5, np.inf])


def test_durations_are_in_the_studys_unit():
    spans = pd.to_timedelta(["36h", "90min"])
    for form in (pd.DataFrame({"time": spans}), {"time": spans.to_numpy("m8[ns]")}):
        assert lives(form, time_unit="h").columns["lower"] == pytest.approx([36, 1.5])
        assert lives(form, time_unit="days").columns["lower"] == pytest.approx([1.5, 0.0625])
        with pytest.raises(wearbook.InputError):
            lives(form, time_unit="km")


def test_a_named_index_is_a_column():
    frame = pd.DataFrame({"site": list("AAB"), "time": [5, 6, 7], "event": [1, 0, 1]})
    for indexed in (frame.set_index(["site", "time"]), frame.set_index("time", drop=False)):
        assert lives(indexed, where={"site": np.str_("A")}).columns["lower"].tolist() == [5, 6]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"time": [1, 2], "event": [1]}, "'time' has 2, 'event' has 1"),
        ({"time": {0: 5.0, 1: 6.0}}, "column 'time' is not a list"),
        ({}, "it has none"),
        (np.ones((2, 2)), "give the name of a file, a DataFrame"),
        (pd.Series([1, 2]), "give the name of a file, a DataFrame"),
        ({"time": [1, -2]}, "row 3: .* given as `lives`, the first values are row 2"),
    ],
)
def test_what_is_no_table_is_refused(table, words):
    with pytest.raises(wearbook.InputError, match=words):
        lives(table)


def test_numpy_scalars_are_study_values():
    given = {"shape": np.float32(2.1), "scale": np.int64(10), "seed": np.uint8(3), "policy": np.str_("block")}
    assert wearbook.solve(AGE | given) == wearbook.solve(AGE, shape=2.1, scale=10, seed=3, policy="block")


def test_pandas_is_not_imported():
    code = (
        f"import sys, wearbook; wearbook.solve({AGE}, lives={{'time': [1, 2, 4]}}); assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
