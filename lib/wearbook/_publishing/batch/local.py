"""Run a batch's jobs on this machine."""

import multiprocessing
import os
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from queue import Queue
from threading import Thread

from wearbook._publishing.batch.jobs import Job, Outcome, close_kernel, run_job
from wearbook.errors import NotebookError

_MOST_WORKERS_BY_DEFAULT = 4
_ROWS_WORTH_A_PROCESS = 100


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
        close_kernel()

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
