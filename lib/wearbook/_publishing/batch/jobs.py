"""The work for one row. It writes nothing that lasts, so it can be done anywhere, and done twice."""

import json
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from wearbook._publishing.report import report_files
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.solving import Handover, solved
from wearbook.errors import InputError, NotebookError

if TYPE_CHECKING:
    from wearbook._publishing.kernel.warm import Kernel

_this_thread = threading.local()


@dataclass(frozen=True)
class Job:
    row: int
    checked: Checked
    formats: tuple[str, ...]  # none for an answer without a report
    template: bytes
    study_folder: str
    timeout: int
    tables: Mapping[str, tuple[str, bytes]] = field(default_factory=dict)  # names and contents, if they travel


@dataclass(frozen=True)
class Outcome:
    row: int
    result: str = ""  # JSON
    files: Mapping[str, bytes] = field(default_factory=dict)
    fault: str = ""


def run_job(job: Job) -> Outcome:
    try:
        if not job.formats and not job.tables:
            return _answer(job, job.checked, Path())
        with tempfile.TemporaryDirectory(prefix="wearbook-") as scratch:
            return _answer(job, _unpacked(job, Path(scratch)), Path(scratch))
    except (InputError, NotebookError) as error:
        return Outcome(job.row, fault=str(error))
    except Exception as error:  # whatever goes wrong, it costs one row
        return Outcome(job.row, fault=f"unexpected {type(error).__name__}: {error}")


def _unpacked(job: Job, scratch: Path) -> Checked:
    places = {}
    for index, (file, (name, content)) in enumerate(job.tables.items()):
        place = scratch / str(index) / name
        place.parent.mkdir()
        place.write_bytes(content)
        places[file] = str(place)
    return Checked(job.checked.study, replace(job.checked.source, table_files=places))


def _answer(job: Job, checked: Checked, scratch: Path) -> Outcome:
    if not job.formats:
        return Outcome(job.row, _compact(solved(checked).to_json()))
    template = scratch / f"{checked.study.model}.ipynb"
    template.write_bytes(job.template)
    # The kernel solves it: a batch's workers are only threads.
    files = report_files(_warm_kernel(), template, Handover(checked), job.study_folder, job.formats, job.timeout)
    return Outcome(job.row, _compact(files["result.json"]), files)


def _compact(result: str | bytes) -> str:
    return json.dumps(json.loads(result), separators=(",", ":"))


def _warm_kernel() -> "Kernel":
    if not hasattr(_this_thread, "kernel"):
        from wearbook._publishing.kernel.warm import Kernel

        _this_thread.kernel = Kernel()
    return _this_thread.kernel


def close_kernel() -> None:
    """This thread's, if it has one."""
    if (kernel := vars(_this_thread).pop("kernel", None)) is not None:
        kernel.close()
