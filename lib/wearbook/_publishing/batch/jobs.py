"""The work for one row. It writes no permanent file, so it can run on any machine, and can run twice."""

import json
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from wearbook._publishing.batch.lines import Today
from wearbook._publishing.report import report_files
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.solving import Handover, cost_if_kept, solved
from wearbook.errors import InputError, NotebookError

if TYPE_CHECKING:
    from wearbook._publishing.kernel.warm import Kernel

_this_thread = threading.local()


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


def close_kernel() -> None:
    """Close this thread's kernel, if it has one."""
    if (kernel := vars(_this_thread).pop("kernel", None)) is not None:
        kernel.close()
