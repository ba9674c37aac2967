"""The warning that a table pools unlike groups, on simulated fleets."""

import numpy as np
import pytest

from wearbook._drafting.pooling import pooling_warnings
from wearbook._evidence.events.fit import fit_events
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._evidence.lives.fit import fit_life_table
from wearbook._evidence.readings.fit import Asked, fit_readings
from wearbook._studies.inputs.reading import read_table
from wearbook._tables.in_memory import as_file
from wearbook.solve import solve

FITS = {
    "lives": lambda table: fit_life_table(table, "weibull"),
    "events": lambda table: fit_events(table, None, False, False),
    "readings": lambda table: fit_readings(table, Asked(100, 0, "power", "lognormal", 0, 0)),
}


def warning(kind, columns, **keys):
    table = read_table(LAYOUTS[kind], as_file(columns, kind), TableKeys(**keys))
    return " ".join(pooling_warnings(FITS[kind](table)))


def lives(rng, ratio, size=90):
    """The groups are watched over different ages, and no Weibull law fits."""
    hall = rng.choice(list("ABC"), size)
    life = 1000 * rng.lognormal(0, 0.5, size) / np.where(hall == "C", ratio, 1)
    end = np.where(hall == "A", 800, 2500) * rng.uniform(0.5, 1.5, size)
    return "lives", {"hall": hall, "time": np.minimum(life, end), "event": (life < end) * 1}


def inspected(rng, ratio):
    hall = rng.choice(list("ABC"), 90)
    life = 1000 * rng.weibull(2.5, 90) / np.where(hall == "C", ratio, 1)
    lower = np.minimum(life // 300 * 300, 1200)
    return "lives", {"hall": hall, "lower": lower, "upper": np.where(life < 1200, lower + 300, np.nan)}


def logged(rng, ratio):
    """Machines differ by themselves, so the lives of one are not independent."""
    rows = []
    for unit, hall in enumerate("ABC" * 8):
        days = np.cumsum(400 * rng.lognormal(0, 0.2) / (ratio if hall == "C" else 1) * rng.weibull(2.5, 60))
        rows += [(f"M{unit}", hall, np.datetime64("2015-01-01") + int(day) + 1, "failure") for day in days[days < 3000]]
    return "lives", dict(zip(("unit", "hall", "date", "event"), zip(*rows, strict=True), strict=True))


def events(rng, ratio):
    rows = []
    for unit, hall in enumerate("ABC" * 10):
        end = 3 if hall == "A" else 5
        due = 0.8 * end**2 * rng.gamma(12, 1 / 12) * (ratio if hall == "C" else 1)
        rows += [(f"M{unit}", hall, age, 1) for age in np.sort(end * rng.random(rng.poisson(due)) ** 0.5)]
        rows.append((f"M{unit}", hall, end, 0))
    return "events", dict(zip(("unit", "hall", "time", "event"), zip(*rows, strict=True), strict=True))


def readings(rng, ratio):
    hall, time = np.array(list("ABC" * 6)).repeat(4), np.tile([1.0, 2, 3, 4], 18)
    speed = rng.lognormal(0, 0.2, 18).repeat(4) * np.where(hall == "C", ratio, 1)
    wear = speed * time**1.3 * rng.lognormal(0, 0.02, 72)
    return "readings", {"unit": [f"M{row // 4}" for row in range(72)], "hall": hall, "time": time, "reading": wear}


@pytest.mark.parametrize("world", [lives, inspected, logged, events, readings])
def test_like_groups_pass_and_unlike_ones_are_named(world):
    rng = np.random.default_rng(0)
    assert sum(bool(warning(*world(rng, 1))) for _ in range(8)) == 0
    found = [warning(*world(rng, 3)) for _ in range(2)]
    assert all("by column 'hall', units marked 'C'" in text for text in found)


def test_a_difference_that_is_sure_but_slight_passes():
    assert not warning(*lives(np.random.default_rng(0), 1.05, size=20_000))


@pytest.mark.parametrize("survivors", ["", "none"])
@pytest.mark.parametrize("header", ["Failure mode", "Befund"])
def test_a_column_that_tells_how_a_life_ended_passes(header, survivors):
    rng = np.random.default_rng(0)
    early, late = 3000 * rng.weibull(0.7, 300), 1000 * rng.weibull(5, 300)
    life = np.minimum(early, late)
    mode = np.where(life > 1000, survivors, np.where(early < late, "leak", "wear"))
    assert not warning("lives", {"time": np.minimum(life, 1000), "event": (life <= 1000) * 1, header: mode})


def test_bands_of_age_and_remarks_pass_although_every_unit_failed():
    life = 1000 * np.random.default_rng(0).weibull(2, 200)
    remark = np.where(life * np.tile([1, 2], 100) < 900, "too soon", "worn")
    assert not warning("lives", {"time": life, "event": [1] * 200, "class": life // 600, "Remark": remark})


def test_counts_weigh_as_many_units():
    table = {"time": [100, 200, 300] * 2, "event": [1, 1, 0] * 2, "count": [30, 30, 40, 4, 6, 90]}
    assert "'high' fail about" in warning("lives", table | {"load": ["high"] * 3 + ["low"] * 3})


def test_the_result_says_what_to_do_and_where_silences_it():
    study = {"model": "age", "preventive_cost": 1, "failure_cost": 9, "resamples": 0}
    study["lives"] = lives(np.random.default_rng(0), 3)[1]
    assert any("`where`" in text and "--by 'hall'" in text for text in solve(study).warnings)
    assert not any("pools" in text for text in solve(study, where={"hall": ["B", "C"]}).warnings)


def test_of_the_shipped_studies_only_the_log_of_several_components_is_warned_of(root):
    names = "work-orders", "generator-fans", "valve-seats", "gearbox"
    results = [solve(root / "data" / "studies" / f"{name}.yaml", resamples=0) for name in names]
    assert ["by column 'Component'" in " ".join(each.warnings) for each in results] == [True, False, False, False]
