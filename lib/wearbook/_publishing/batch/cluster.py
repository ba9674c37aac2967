"""Run a batch's jobs on a Dask cluster. Tables and templates travel with each job, and reports travel back."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from queue import Empty, Queue
from typing import Any

from wearbook._installation import VERSION
from wearbook._publishing.batch.jobs import Job, Outcome, run_job
from wearbook._publishing.batch.rows import library_digest
from wearbook._studies.inputs.checking import Checked
from wearbook._tables.files.opening import HeldFile, table_bytes
from wearbook.errors import InputError, NotebookError

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_JOBS_IN_FLIGHT_PER_THREAD = 3


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Outcome]:
    with _connect(address) as client:
        waiting = list(reversed(jobs))
        finished: Queue[Any] = Queue()
        rows: dict[Any, int] = {}  # of each future
        while waiting or rows:
            if not (threads := _threads(client, address)):
                raise NotebookError(f"the cluster at {address} has no workers left: start some and run the batch again")
            while waiting and len(rows) < _JOBS_IN_FLIGHT_PER_THREAD * threads:
                job = waiting.pop()
                try:
                    future = client.submit(_run_if_same_library, _packed(job), library_digest(), pure=False)
                except InputError as error:
                    yield Outcome(job.row, fault=str(error))
                    continue
                rows[future] = job.row
                future.add_done_callback(finished.put)
            if not rows:
                break
            try:
                future = finished.get(timeout=2)
            except Empty:  # look again, so that a cluster that has lost its workers is noticed
                continue
            row = rows.pop(future)
            try:
                outcome = future.result()
            except Exception as error:  # such as a row that has killed every worker that tried it
                outcome = Outcome(row, fault=f"the cluster could not run this row: {type(error).__name__}: {error}")
            future.release()
            yield outcome


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: in the checkout, run `pip install '.[cluster]'`") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except TypeError:  # Dask's way to say that it has no certificates
        raise InputError(f"--scheduler: {address} needs Dask's TLS settings (distributed.comm.tls): add them") from None
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}: start one, and write its address as tcp://HOST:PORT"
        ) from None


def _threads(client: Any, address: str) -> int:
    """How many jobs the cluster can run at once. An empty one gets time to start, or to restart, a worker."""
    try:
        if not (threads := sum(client.nthreads().values())):
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        return threads or 1
    except TimeoutError:
        return 0
    except Exception:
        raise NotebookError(f"the scheduler at {address} has gone: start it and run the batch again") from None


def _packed(job: Job) -> Job:
    study, source = job.checked
    paths = {file: source.table_path(file) for file in study.tables.values()}
    held = {file: HeldFile(path.name, table_bytes(path)) for file, path in paths.items()}
    return replace(job, checked=Checked(study, replace(source, table_files=held)))


def _run_if_same_library(job: Job, expected: str) -> Outcome:
    if library_digest() != expected:
        return Outcome(job.row, fault=f"a worker runs another build of wearbook ({VERSION}): install the same on all")
    return run_job(job)
