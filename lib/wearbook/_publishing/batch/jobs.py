"""The work for one row, and how this machine runs many.

A job writes no permanent file, so it can run on any machine, and can run twice.
"""

import json
import multiprocessing
import os
import signal
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from pathlib import Path
from queue import Queue
from threading import Thread, local
from typing import TYPE_CHECKING

from wearbook._publishing.batch.lines import Today
from wearbook._publishing.report import report_files
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.solving import Handover, cost_if_kept, solved
from wearbook.errors import InputError, NotebookError

if TYPE_CHECKING:
    from wearbook._publishing.kernel.warm import Kernel

_this_thread = local()
_MOST_WORKERS_BY_DEFAULT = 4
_ROWS_WORTH_A_PROCESS = 100


@dataclass(frozen=True)
class Job:
    row: int
    checked: Checked
    today: Today | None  # in a sweep, its decision is costed beside this row's own
    formats: tuple[str, ...]  # none for an answer without a report
    template: bytes
    study_folder: str
    timeout: int


@dataclass(frozen=True)
class Outcome:
    row: int
    result: str = ""  # JSON
    files: Mapping[str, bytes] = field(default_factory=dict)
    fault: str = ""
    kept_cost: float | None = None


def run_job(job: Job) -> Outcome:
    try:
        return _answer(job)
    except (InputError, NotebookError) as error:
        return Outcome(job.row, fault=str(error))
    except Exception as error:  # any error fails this row only
        return Outcome(job.row, fault=f"unexpected {type(error).__name__}: {error}")


def _answer(job: Job) -> Outcome:
    # The workers are threads, so the kernel's process solves the study unless the result is needed here.
    result = solved(job.checked) if job.today or not job.formats else None
    kept_cost = cost_if_kept(result, job.today.recommended) if result and job.today else None
    if result and not job.formats:
        return Outcome(job.row, _compact(result.to_json()), kept_cost=kept_cost)
    with tempfile.TemporaryDirectory(prefix="wearbook-") as scratch:
        template, handover = Path(scratch, f"{job.checked.study.model}.ipynb"), Handover(job.checked, result)
        template.write_bytes(job.template)
        files = report_files(_warm_kernel(), template, handover, job.study_folder, job.formats, job.timeout)
    stored = _compact(files["result.json"])
    if result and json.loads(stored)["inputs"] != result.to_dict()["inputs"]:
        raise InputError(
            "the template changes a study key, so --vary cannot compare decisions: move the key to the study"
        )
    return Outcome(job.row, stored, files, kept_cost=kept_cost)


def _compact(result: str | bytes) -> str:
    return json.dumps(json.loads(result), separators=(",", ":"))


def _warm_kernel() -> "Kernel":
    if not hasattr(_this_thread, "kernel"):
        from wearbook._publishing.kernel.warm import Kernel

        _this_thread.kernel = Kernel()
    return _this_thread.kernel


def run_locally(jobs: Sequence[Job], workers: int | None) -> Iterator[Outcome]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = workers or min(cores, _MOST_WORKERS_BY_DEFAULT)
    if jobs[0].formats:
        return _on_kernels(jobs, min(workers, len(jobs)))
    workers = min(workers, len(jobs) // _ROWS_WORTH_A_PROCESS)
    return _in_processes(jobs, workers) if workers > 1 else map(run_job, jobs)


def _on_kernels(jobs: Sequence[Job], workers: int) -> Iterator[Outcome]:
    """Threads are enough, because the kernels and pandoc are separate processes. Kernels end with this process."""
    waiting: Queue[Job | None] = Queue()
    finished: Queue[Outcome] = Queue(maxsize=workers)
    for job in (*jobs, *[None] * workers):
        waiting.put(job)

    def work() -> None:
        for job in iter(waiting.get, None):
            finished.put(run_job(job))
        if hasattr(_this_thread, "kernel"):
            _this_thread.kernel.close()

    threads = [Thread(target=work, daemon=True) for _ in range(workers)]
    for thread in threads:
        thread.start()
    for _ in jobs:
        yield finished.get()
    for thread in threads:
        thread.join()


def _in_processes(jobs: Sequence[Job], workers: int) -> Iterator[Outcome]:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield from pool.map(run_job, jobs, chunksize=10)
    except BrokenProcessPool:
        raise NotebookError("a worker was killed, perhaps for lack of memory: run the batch again to go on") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
