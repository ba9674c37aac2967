"""Batches: against a loop of papermill and nbconvert, and as they grow. `--long` adds a run of 500 reports."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import yaml

from wearbook._studies.common.result import RESULT_TYPE

ROOT, BIN = Path(__file__).parents[2], Path(sys.executable).parent
COST_KEYS = {
    "scanner-tube": "new_cost",
    "kettle-warranty": "build_cost",
    "compressor": "overhaul_cost",
    "ploughshare": "failure_loss",
    "drive-belt": "failure_cost",
}
SHIPPED = {name: yaml.safe_load((ROOT / "data" / "studies" / f"{name}.yaml").read_text("utf-8")) for name in COST_KEYS}


def studies(count):
    """The five models in turn, no two rows alike."""
    for index in range(count):
        name, key = list(COST_KEYS.items())[index % len(COST_KEYS)]
        yield SHIPPED[name] | {"name": f"part {index}", key: float(SHIPPED[name][key]) * (1 + index / count)}


def batch(folder, count, *options):
    """Seconds, and samples of (MB, open files) over the command and all its processes."""
    rows = list(studies(count))
    with (folder / "parts.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
        table.writeheader()
        table.writerows(rows)
    command = [BIN / "wearbook", "batch", "parts.csv", "--out", f"out-{count}", "--workers", "2", *options]
    start, samples = time.perf_counter(), []
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [each for each in (process, *process.children(recursive=True)) if each.name() != "pandoc"]
            samples.append((sum(p.memory_info().rss for p in family) / 1e6, sum(p.num_fds() for p in family)))
        time.sleep(0.2)
    assert process.returncode == 0
    return time.perf_counter() - start, samples


def shell_loop(folder, count):
    """Seconds. Each answer must equal the batch's."""
    start = time.perf_counter()
    for index, study in enumerate(studies(count)):
        (folder / "study.yaml").write_text(yaml.safe_dump(study))
        template = ROOT / "notebooks" / "reports" / f"{study['model']}.ipynb"
        for command in (
            [BIN / "papermill", template, "loop.ipynb", "-f", "study.yaml"],
            [BIN / "jupyter", "nbconvert", "--to", "html", "--no-input", "loop.ipynb"],
        ):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        cells = json.loads((folder / "loop.ipynb").read_bytes())["cells"]
        data = next(out["data"] for cell in cells for out in cell.get("outputs", ()))
        assert data[RESULT_TYPE] == json.loads((folder / f"out-{count}" / f"part-{index}" / "result.json").read_bytes())
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours, theirs = batch(folder, 40)[0], shell_loop(folder, 40)
        print(f"40 reports: {ours:.1f} s, a loop of papermill and nbconvert {theirs:.0f} s: {theirs / ours:.1f}×")
        (small, _), (large, samples) = (batch(folder, rows, "--no-reports") for rows in (1000, 10_000))
        print(
            f"No reports: 1000 rows {small:.1f} s, 10 000 rows {large:.1f} s: {large / small:.1f}× the time, ", end=""
        )
        print(f"at most {max(samples)[0]:.0f} MB in all processes", flush=True)
        if "--long" in sys.argv:
            seconds, samples = batch(folder, 500)
            fifths = [samples[i * len(samples) // 5 : (i + 1) * len(samples) // 5] for i in range(5)]
            print(f"500 reports: {seconds:.0f} s. MB and open files in each fifth of the run:")
            for part in fifths:
                print(f"  median {np.median(part, axis=0).round()}, peak {np.max(part, axis=0).round()}")
