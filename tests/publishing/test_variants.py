"""Batches made from one study, and the index as a browser shows it."""

import csv
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from scipy import integrate, stats

import wearbook
from wearbook._publishing.batch.lines import Line
from wearbook._publishing.batch.run import Plan, run_batch
from wearbook._publishing.batch.summary import summary_files
from wearbook._publishing.batch.variants import read_varied
from wearbook._studies.solving import cost_if_kept
from wearbook._text.words import number

STUDIES = Path(__file__).parents[2] / "data" / "studies"
HOSTILE = "../<img src=x onerror=alert(1)>"
SCALES = {"seal": 400, HOSTILE: 900, "belt": 200}
BELT = {"model": "age", "shape": 2.5, "scale": 1000, "preventive_cost": 100, "failure_cost": 900, "currency": "EUR"}


def batch(source, out, by=(), vary=(), **settings):
    run_batch(Plan(source, out, (), None, None, 60, settings, {}, by, read_varied(vary)))
    with (out / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def plant(tmp_path):
    rng = np.random.default_rng(0)
    rows = [
        [part.upper() if row == 7 else part, "NS"[row % 2], round(scale * rng.weibull(3), 1), 1]
        for row in range(30)
        for part, scale in SCALES.items()
    ]
    with (tmp_path / "log.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["Component", "Site", "days", "event"], *rows, ["valve", "N", 50, 0]])
    study = {key: BELT[key] for key in ("model", "preventive_cost", "failure_cost", "currency")}
    (tmp_path / "plant.yaml").write_text(json.dumps(study | {"lives": "log.csv", "time_unit": "days", "resamples": 0}))
    return tmp_path / "plant.yaml"


def test_each_group_gets_its_own_report_and_one_fails_alone(wearbook_command, plant, tmp_path):
    arguments = "batch", "plant.yaml", "--by", "component", "--workers", 1
    done, out = wearbook_command(*arguments, cwd=tmp_path, expect=1), tmp_path / "reports" / "plant-by-component"
    assert "3 done, 0 unchanged, 1 failed" in done.stdout and "valve: log.csv: no unit has failed" in done.stderr
    assert sorted(path.name for path in out.iterdir() if path.is_dir()) == ["belt", "img-src-x-onerror-alert-1", "seal"]
    alone = wearbook.solve(plant, where={"component": "seal"}, name="plant: seal")
    assert json.loads((out / "seal" / "result.json").read_bytes()) == alone.to_dict()
    assert alone.fit.units == 30
    assert "0 done, 3 unchanged" in wearbook_command(*arguments, cwd=tmp_path, expect=1).stdout


def test_groups_combine_and_keep_to_the_studys_own_where(plant, tmp_path):
    lines = batch(plant, tmp_path / "out", by=["component", "site"], where="Component: [belt, seal]")
    assert [(line["by.component"], line["by.site"], line["fit.units"]) for line in lines] == [
        (part, site, "15") for site in "NS" for part in ("seal", "belt")
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": ["machine"]}, "--by names the column 'machine'"),
        ({"by": ["site", "Site"]}, "one column twice"),
        ({"by": ["site"], "lives": None, "shape": 2, "scale": 1}, "the study gives none"),
        ({"by": ["site"], "failure_cost": -1}, "`failure_cost` is -1"),
        ({"vary": ["failure_cots=1,2"]}, "did you mean `failure_cost`"),
        ({"vary": ["failure_cost"]}, "is not KEY=A,B,C"),
        ({"vary": ["failure_cost=1,000,2,500"]}, "no comma in it"),
        ({"vary": ["failure_cost=-1,-2"]}, "`failure_cost` is -1"),
        ({"vary": [f"{key}={','.join(map(str, range(1, 200)))}" for key in ("seed", "shape")]}, "the limit is 10,000"),
    ],
)
def test_a_bad_request_is_refused_whole(plant, tmp_path, options, words):
    with pytest.raises(wearbook.InputError, match=words):
        batch(plant, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_summary_never_overwrites_a_table(plant, tmp_path):
    (tmp_path / "log.csv").rename(tmp_path / "summary.csv")
    with pytest.raises(wearbook.InputError, match="overwrite the table"):
        batch(plant, tmp_path, by=["site"], lives="summary.csv")


def test_a_sweep_costs_todays_decision_in_every_row_and_again_when_it_moves(tmp_path):
    study, life = tmp_path / "belt.yaml", stats.weibull_min(2.5, scale=1000)
    for failure_cost in (900, 300):
        study.write_text(json.dumps(BELT | {"failure_cost": failure_cost}))
        age = wearbook.solve(study).recommended.replace_at
        for line in batch(study, tmp_path / "out", vary=["failure_cost=50,600,4000"]):
            spent = 100 * life.sf(age) + float(line["vary.failure_cost"]) * life.cdf(age)
            assert float(line["today.cost"]) == pytest.approx(spent / integrate.quad(life.sf, 0, age)[0], rel=1e-8)


@pytest.mark.parametrize(
    ("name", "key", "changes"),
    [
        ("drive-belt", "failure_cost", {"policy": "block"}),
        ("drive-belt", "failure_cost", {"policy": "minimal_repair"}),
        ("scanner-tube", "new_cost", {}),
        ("compressor", "downtime_cost", {"max_failure_probability": None}),
        ("pump-warranty", "repair_cost", {}),
        ("ploughshare", "inspection_cost", {"runs": 100}),
    ],
)
def test_a_kept_decision_is_best_today_and_its_cost_is_linear_in_a_price(name, key, changes):
    today = wearbook.solve(STUDIES / f"{name}.yaml", **changes)
    cases = [wearbook.solve(today.inputs, **{key: today.inputs[key] * factor}) for factor in (1, 2, 3)]
    kept = [cost_if_kept(case, today.recommended) for case in cases]
    best = [case.recommended.get("cost_rate") or case.recommended.cost for case in cases]
    assert kept[0] == pytest.approx(best[0], rel=1e-5)
    assert kept[1] == pytest.approx((kept[0] + kept[2]) / 2, rel=1e-5)
    assert kept[2] > best[2] * 1.001


@pytest.mark.parametrize(
    ("name", "changes"),
    [("compressor", {"max_failure_probability": 0.001}), ("pump-warranty", {"max_reliability": 0.81})],
)
def test_a_decision_that_is_not_allowed_has_no_cost(name, changes):
    study = STUDIES / f"{name}.yaml"
    assert cost_if_kept(wearbook.solve(study, **changes), wearbook.solve(study).recommended) is None


@pytest.mark.parametrize(
    ("keys", "use"),
    [
        ({"time_unit": "days"}, 365.25),
        ({"time_unit": "мес"}, 12),
        ({"time_unit": "days", "use_per_year": 250}, 250),
        ({"time_unit": "h"}, None),
        ({"time_unit": "operating days"}, None),
        ({"time_unit": "km"}, None),
    ],
)
def test_a_year_is_known_only_from_the_calendar_or_the_study(keys, use):
    best = wearbook.solve(BELT | keys).recommended
    assert best.get("cost_per_year") == (use and pytest.approx(use * best.cost_rate))
    assert best.get("saving_per_year") == (use and pytest.approx(use * best.saving))


def test_the_workbook_opens_on_a_short_sheet_and_says_what_it_cut(tmp_path):
    result = wearbook.solve(BELT, time_unit="days")
    files = summary_files([Line(2, "=belt", result.to_json()), Line(3, "bad", fault="x" * 40_000)])
    (tmp_path / "summary.xlsx").write_bytes(files["summary.xlsx"])
    book = CalamineWorkbook.from_path(tmp_path / "summary.xlsx")
    assert book.sheet_names == ["Summary", "Decisions"]
    header, belt, bad = book.get_sheet_by_name("Decisions").to_python()
    cells = dict(zip(header, belt, strict=True))
    assert (cells["Name"], cells["Decision"]) == ("=belt", result.summary)
    assert cells["Saving a year"] == pytest.approx(result.recommended.saving_per_year)
    assert bad[1].endswith("(shortened: see summary.csv)") and b"x" * 40_000 in files["summary.csv"]
    assert b'activeTab="1"' in zipfile.ZipFile(tmp_path / "summary.xlsx").read("xl/workbook.xml")


def opened(browser, path, width):
    page, noise = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: noise.append(request.url))
    page.on("console", lambda message: noise.append(message.text))
    page.goto(path.as_uri())
    assert noise == [path.as_uri()]
    edges = page.eval_on_selector_all("td, img", "all => all.map(each => each.getBoundingClientRect().right)")
    assert max(edges) <= width and page.evaluate("document.documentElement.scrollWidth") <= width
    return page


def test_the_index_totals_sorts_and_filters_at_any_width(browser, tmp_path):
    rows = [
        BELT | {"name": HOSTILE, "time_unit": "h", "use_per_year": 4000},
        BELT | {"name": "b 10", "time_unit": "h", "use_per_year": 1000, "failure_cost": 9000},
        BELT | {"name": "b 9", "time_unit": "h", "failure_cost": 50},
        BELT | {"name": "daily", "time_unit": "days"},
        BELT | {"name": "dollars", "time_unit": "days", "currency": "USD"},
    ]
    with (tmp_path / "parts.csv").open("w", newline="") as file:
        table = csv.DictWriter(file, rows[0])
        table.writeheader()
        table.writerows(rows)
    batch(tmp_path / "parts.csv", tmp_path / "out")
    plain, dear = (wearbook.solve(row).recommended.saving for row in rows[:2])
    for width in (1280, 390):
        page = opened(browser, tmp_path / "out" / "index.html", width)
        headline = page.inner_text("p.decision")
        assert f"{number(plain * (4000 + 365.25) + dear * 1000)} EUR a year, over 3 rows" in headline
        assert f"{number(plain * 365.25)} USD a year" in headline
        assert page.get_by_text("is below").is_visible() and page.locator("img").count() == 0

        def names(page=page):
            return [
                text.split("\n")[0] for text in page.locator("table").first.locator("td.name:visible").all_inner_texts()
            ]

        assert names() == ["b 10", HOSTILE, "b 9"]
        for header, order in [("Name", [HOSTILE, "b 9", "b 10"]), ("Cost", ["b 9", HOSTILE, "b 10"])]:
            page.get_by_role("button", name=header).first.click()
            assert names() == order
        for _ in range(2):
            page.get_by_role("button", name="Saving a year").first.click()
            assert names()[-1] == "b 9"
        page.fill("input", "WARNING below")
        assert names() == ["b 9"] and page.inner_text("output") == "1 of 5 rows"


def test_a_sweeps_index_draws_it_and_names_the_range(browser, tmp_path):
    (tmp_path / "belt.yaml").write_text(json.dumps(BELT | {"time_unit": "days"}))
    lines = batch(tmp_path / "belt.yaml", tmp_path / "out", vary=["failure_cost=4000,50,600,1200,300"])
    assert [line["vary.failure_cost"] for line in lines if float(line["today.extra_fraction"]) <= 0.05] == [
        "600",
        "1200",
    ]
    for width in (1280, 390):
        page = opened(browser, tmp_path / "out" / "index.html", width)
        assert "for failure_cost from 600 to 1200, but not at 300 or 4000" in page.inner_text("p.decision")
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 2
        assert "Total saving" not in page.inner_text("body")


def test_a_sweep_of_a_study_that_lacks_the_key_has_no_today(plant, tmp_path):
    options = {"by": ["site"], "vary": ["failure_cost=500,900", "policy=age,block"], "failure_cost": None}
    assert [line["status"] for line in batch(plant, tmp_path / "out", **options)] == ["ok"] * 8
    assert (tmp_path / "out" / "index.html").read_text("utf-8").count("no decision of its own") == 2
