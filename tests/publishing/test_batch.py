import csv
import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from urllib.parse import unquote

import psutil
import pytest

import wearbook

KETTLE = {"model": "warranty", "remedy": "replace", "build_cost": 100, "gamma": 0.5, "min_reliability": 0.6}
BELT = {"model": "age", "shape": 2.5, "scale": 1000, "preventive_cost": 1, "failure_cost": 5, "time_unit": "h"}
CRACK = {"model": "wear", "readings": "tables/cracks.csv", "failure_limit": 1.6, "resamples": 0}
CRACK |= {"replacement_cost": 400, "failure_loss": 6000, "inspection_cost": 25}


@pytest.fixture
def register(root, tmp_path):
    (tmp_path / "tables").mkdir()
    shutil.copy(root / "data" / "samples" / "alloy-a-fatigue.csv", tmp_path / "tables" / "cracks.csv")

    def write(rows):
        with (tmp_path / "parts.csv").open("w", newline="", encoding="utf-8") as file:
            table = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
            table.writeheader()
            table.writerows(rows)
        return tmp_path / "parts.csv"

    return write


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def start(*arguments, **options):
    return subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options)


def wait_for(condition, process):
    deadline = time.monotonic() + 200
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.05)


def test_a_summary_of_mixed_good_and_bad_rows(wearbook_command, register, tmp_path):
    rows = [
        BELT | {"name": "=1+1", "currency": "EUR", "# note": "any text"},
        BELT | {"name": "bad", "shape": -1},
        BELT | {"name": "<b>dear</b>", "currency": "EUR", "failure_cost": 50},
        BELT | {"name": "roubles", "currency": "RUB", "failure_cost": 5000},
        KETTLE,
        CRACK | {"readings": "absent.csv"},
    ]
    out = tmp_path / "out"
    done = wearbook_command("batch", register(rows), "--out", out, "--no-reports", expect=1)
    lines = summary(out)
    assert "parts.csv, row 3: `shape` is -1" in done.stderr
    assert [line["status"] for line in lines] == ["ok", "failed", "ok", "ok", "ok", "failed"]
    assert "`shape`" in lines[1]["reason"] and "absent.csv" in lines[5]["reason"]
    assert float(lines[0]["recommended.replace_at"]) == pytest.approx(493.047, rel=1e-6)
    assert lines[0]["name"] == "'=1+1"
    with zipfile.ZipFile(out / "summary.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert "<t>=1+1</t>" in sheet and "<f>" not in sheet
    index = (out / "index.html").read_text("utf-8")
    order = ["in EUR per h", "&lt;b&gt;dear", "=1+1", "in RUB per h", "roubles", "in cost units per batch"]
    assert sorted(order, key=index.index) == order
    assert "Columns taken as remarks: &#x27;# note" in index
    assert not [path for path in out.iterdir() if path.is_dir()]


def test_a_replacement_is_ranked_by_what_it_saves_over_the_papers_rule(wearbook_command, register, root, tmp_path):
    tube = wearbook.solve(root / "data" / "studies" / "scanner-tube.yaml")
    path = register([tube.inputs, BELT | {"name": "belt", "currency": "EUR", "scale": 10}])
    wearbook_command("batch", path, "--out", tmp_path / "out", "--no-reports")
    saving = float(summary(tmp_path / "out")[0]["saving"])
    assert saving == pytest.approx(tube.paper.cost_rate - tube.recommended.cost_rate)
    index = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert index.index("belt") < index.index("X-ray")


def test_a_wear_row_is_ranked_by_the_policy_that_it_advises(wearbook_command, register, tmp_path):
    wearbook_command("batch", register([CRACK]), "--out", tmp_path / "out", "--no-reports")
    (line,) = summary(tmp_path / "out")
    assert line["saving"] == line["recommended.saving"]
    assert f"reads {float(line['recommended.control_limit']):.3g} or more" in line["summary"]


def test_a_rerun_does_only_what_has_changed(wearbook_command, register, tmp_path):
    def rerun(rows, *options):
        return wearbook_command("batch", register(rows), "--no-reports", *options, cwd=tmp_path).stdout

    assert "3 done, 0 unchanged" in rerun([BELT, KETTLE, CRACK])
    with (tmp_path / "reports" / "parts" / ".journal.jsonl").open("a") as journal:
        journal.write('{"format": 1, "fold')  # as a killed run leaves it
    with (tmp_path / "tables" / "cracks.csv").open("a") as table:
        table.write("\n")
    assert "1 done, 2 unchanged" in rerun([BELT, KETTLE, CRACK])
    assert "1 done, 2 unchanged" in rerun([BELT, KETTLE, CRACK], "--set", "gamma=3")
    assert summary(tmp_path / "reports" / "parts")[1]["paper.reliability"] == "1.5"


def test_many_rows_in_several_processes_keep_their_order(wearbook_command, register, tmp_path):
    rows = [BELT | {"scale": scale} for scale in range(1, 211)]
    wearbook_command("batch", register(rows), "--out", tmp_path / "out", "--no-reports", "--workers", 2)
    ages = [float(line["recommended.replace_at"]) for line in summary(tmp_path / "out")]
    assert ages == pytest.approx([0.493047 * row["scale"] for row in rows], rel=1e-6)


def test_the_summary_never_overwrites_its_register(wearbook_command, register, tmp_path):
    path = register([BELT]).rename(tmp_path / "summary.csv")
    assert "overwrite the register" in wearbook_command("batch", path, "--out", tmp_path, expect=2).stderr
    assert path.read_text().startswith("model,")


def test_a_killed_batch_resumes_and_its_reports_equal_single_ones(wearbook_command, register, tmp_path):
    names = ["../up", "Насос/1", "насос 1", "CON", "same", "same"]
    rows = [KETTLE | {"name": name, "gamma": 0.3 + index / 10} for index, name in enumerate(names)]
    path, out = register([*rows, CRACK | {"name": "crack"}]), tmp_path / "out"
    running = start("wearbook", "batch", path, "--out", out, "--workers", 1)
    wait_for(lambda: len(list(out.glob("*/result.json"))) >= 2, running)
    assert "another run is writing" in wearbook_command("batch", path, "--out", out, expect=2).stderr
    kernels = psutil.Process(running.pid).children()
    running.kill()
    running.wait()
    first = (out / "up" / "report.html").stat().st_mtime_ns
    assert " 0 unchanged" not in wearbook_command("batch", path, "--out", out, "--workers", 1).stdout
    assert (out / "up" / "report.html").stat().st_mtime_ns == first
    assert not [kernel for kernel in kernels if kernel.is_running() and kernel.status() != psutil.STATUS_ZOMBIE]

    reports = [line["report"] for line in summary(out)]
    folders = ["up", "Насос-1", "насос-1-2", "CON-study", "same", "same-2", "crack"]
    assert reports == [f"{folder}/report.html" for folder in folders]
    assert all(f'href="{report}"' in unquote((out / "index.html").read_text("utf-8")) for report in reports)
    (tmp_path / "crack.yaml").write_text(json.dumps(CRACK | {"name": "crack"}))
    wearbook.report(tmp_path / "crack.yaml", tmp_path / "one" / "crack")
    for name in ("report.html", "report.ipynb", "result.json"):
        assert (out / "crack" / name).read_bytes() == (tmp_path / "one" / "crack" / name).read_bytes(), name


def test_a_dead_hung_or_untidy_kernel_costs_only_its_row(wearbook_command, register, brief_workbook, tmp_path):
    folder, add_cell = brief_workbook
    mischief = """import os, time, matplotlib
assert "left" not in globals() and "LEFT" not in os.environ and matplotlib.rcParams["lines.markersize"] != 30
left, os.environ["LEFT"], matplotlib.rcParams["lines.markersize"] = 1, "1", 30
if name == "dies": os._exit(1)
if name == "hangs": time.sleep(300)"""
    add_cell("warranty", mischief)
    path = register([KETTLE | {"name": name} for name in ("a", "b", "dies", "hangs", "c")])
    wearbook_command("batch", path, "--workers", 1, "--timeout", 15, cwd=folder, expect=1)
    reasons = [line["reason"].removeprefix("warranty.ipynb: the kernel ") for line in summary(folder / "reports/parts")]
    assert reasons == ["", "", "died", "gave no answer in 15 seconds", ""]

    add_cell("warranty", "page.say('A new paragraph.')")
    done = wearbook_command("batch", register([KETTLE | {"name": "a"}]), "--format", "pdf", cwd=folder)
    assert "1 done" in done.stdout
    assert "A new paragraph." in (folder / "reports/parts/a/report.html").read_text("utf-8")
    assert (folder / "reports/parts/a/report.pdf").read_bytes().startswith(b"%PDF")


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and two workers on loopback, in a folder from which no table can be reached."""
    folder = tmp_path_factory.mktemp("cluster")
    options = {"cwd": folder, "stderr": subprocess.DEVNULL, "env": os.environ | {"TMPDIR": str(folder)}}
    shared = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "s.json"
    processes = [start("distributed.cli.dask_scheduler", "--port", 0, *shared, **options)]
    try:
        wait_for(lambda: (folder / "s.json").exists() and (folder / "s.json").read_text().endswith("}"), processes[0])
        processes += [
            start("distributed.cli.dask_worker", "--nthreads", 1, "--no-nanny", *shared, **options) for _ in range(2)
        ]
        yield json.loads((folder / "s.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_finishes_although_a_worker_is_killed(wearbook_command, register, cluster, tmp_path):
    address, workers = cluster
    register([CRACK | {"name": "crack"}, *(KETTLE | {"gamma": tenths / 10} for tenths in range(1, 9))])
    running = start("wearbook", "batch", "parts.csv", "--out", "out", "--scheduler", address, cwd=tmp_path)

    def busy():
        return [worker for worker in workers if psutil.Process(worker.pid).children()]

    wait_for(lambda: list(tmp_path.glob("out/*/result.json")) and busy(), running)
    busy()[0].kill()
    assert len(list(tmp_path.glob("out/*/result.json"))) < 9
    assert running.wait(300) == 0
    wearbook_command("batch", "parts.csv", "--out", "here", "--no-reports", cwd=tmp_path)
    remote, local = ([line | {"report": ""} for line in summary(tmp_path / out)] for out in ("out", "here"))
    assert remote == local
    assert len(list(tmp_path.glob("out/*/report.html"))) == 9

    (tmp_path / "log.csv").write_text("part,time\n" + "".join(f"{'ab'[age % 2]},{age}\n" for age in range(10, 30)))
    (tmp_path / "log.yaml").write_text("model: age\nlives: log.csv\npreventive_cost: 1\nfailure_cost: 9\nresamples: 0")
    sweep = "batch", "log.yaml", "--by", "part", "--vary", "failure_cost=3,30", "--no-reports"
    wearbook_command(*sweep, "--out", "far", "--scheduler", address, cwd=tmp_path)
    wearbook_command(*sweep, "--out", "near", cwd=tmp_path)
    assert summary(tmp_path / "far") == summary(tmp_path / "near")
    assert [bool(line["today.cost"]) for line in summary(tmp_path / "far")] == [True] * 4
