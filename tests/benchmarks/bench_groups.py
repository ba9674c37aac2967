"""A dated log of 20 components goes to 20 answers at little more than the cost of reading it once.

Each figure is the least CPU time of a few runs, each in a process of its own; memory is its growth at its peak.
"""

import contextlib
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import wearbook
from wearbook._evidence.kinds import LAYOUTS
from wearbook._publishing.batch.run import Plan, run_batch
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source

SIZES, RUNS = (100_000, 1_000_000), 3
COMPONENTS, ROWS_OF_A_PART = [f"component {number}" for number in range(20)], 10
MOST_OVERHEAD, MOST_GROWTH = 3, 12
STUDY = "model: age\nlives: log.csv\ntime_unit: days\npreventive_cost: 1\nfailure_cost: 9\nobserved_until: 2060-01-01"


def write(folder: Path, rows: int) -> None:
    """The log, in order of date; and each component's rows alone."""
    rng, machines = np.random.default_rng(0), rows // len(COMPONENTS) // ROWS_OF_A_PART
    lives = rng.uniform(200, 600, (len(COMPONENTS), 1, 1)) * rng.weibull(
        2.5, (len(COMPONENTS), machines, ROWS_OF_A_PART)
    )
    limits = 1.2 * lives.mean(axis=(1, 2), keepdims=True)
    days = np.cumsum(np.ceil(np.minimum(lives, limits)), axis=2).astype(int)
    installed = np.datetime64("2060-01-01") - days[..., -1:] - (limits * rng.random((1, machines, 1)) / 2).astype(int)
    component, machine, _ = np.indices(lives.shape)
    columns = installed + days, machine, component, lives < limits, np.broadcast_to(installed, lives.shape)
    order = np.argsort(columns[0], axis=None, kind="stable")
    lines: dict[str, list[str]] = {name: ["date,unit,component,event,installed"] for name in ("log", *COMPONENTS)}
    for date, unit, part, failed, start in zip(*(each.ravel()[order].tolist() for each in columns), strict=True):
        line = f"{date},M-{unit},{COMPONENTS[part]},{'failure' if failed else 'planned'},{start}"
        lines["log"].append(line)
        lines[COMPONENTS[part]].append(line)
    for name, text in lines.items():
        (folder / f"{name}.csv").write_text("\n".join(text))
    (folder / "log.yaml").write_text(STUDY)


def read_once(study: Path) -> None:
    Checked.of(Source.of(study, {})).read(LAYOUTS["lives"], "log.csv")


def separate_files(study: Path) -> list[float]:
    return [wearbook.solve(study, lives=f"{name}.csv").recommended.cost_rate for name in COMPONENTS]


def loop(study: Path) -> list[float]:
    return [wearbook.solve(study, where={"component": name}).recommended.cost_rate for name in COMPONENTS]


def batch(study: Path) -> None:
    with tempfile.TemporaryDirectory() as out, contextlib.redirect_stderr(io.StringIO()):
        assert run_batch(Plan(study, Path(out), (), 1, None, 600, {}, {}, ["component"], {}))["done"] == len(COMPONENTS)


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(work: Callable[[Path], object], study: Path) -> tuple[float, float, object]:
    wearbook.solve(study, lives={"time": [1, 2, 4]})  # loads what is imported on first use
    memory, start = peak_mb(), time.process_time()
    outcome = work(study)
    return time.process_time() - start, peak_mb() - memory, outcome


def main(folder: Path) -> None:
    costs = {}
    # A process started from this one would inherit its peak.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        for size in SIZES:
            pool.submit(write, folder, size).result()
            answers = {}
            for work in (read_once, separate_files, loop, batch) if size == SIZES[0] else (loop, batch):
                runs = [pool.submit(measure, work, folder / "log.yaml").result() for _ in range(RUNS)]
                seconds, mb, answers[work] = min(runs, key=lambda run: run[0])
                costs[size, work] = np.array([seconds, mb])
                print(f"{size:>10,} rows  {work.__name__:<16}{seconds:>7.2f} s{mb:>6.0f} MB", flush=True)
            assert answers[loop] == answers.get(separate_files, answers[loop])
    small, large = SIZES
    for work in (loop, batch):
        overhead = costs[small, work][0] / (costs[small, read_once][0] + costs[small, separate_files][0])
        growth = costs[large, work] / costs[small, work]
        print(
            f"{work.__name__}: {overhead:.2f}× one reading and 20 solves; ten times the rows take "
            f"{growth[0]:.1f}× the time and {growth[1]:.1f}× the memory"
        )
        assert overhead <= MOST_OVERHEAD and growth.max() <= MOST_GROWTH


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
