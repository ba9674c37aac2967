"""Decide which rows need work, have it done, and store each outcome as it comes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from wearbook._publishing.batch.index import index_page
from wearbook._publishing.batch.jobs import Job, Outcome
from wearbook._publishing.batch.journal import Entry, Journal, open_journal
from wearbook._publishing.batch.local import run_locally
from wearbook._publishing.batch.rows import Row, digest, read_rows
from wearbook._publishing.batch.summary import Line, summary_files
from wearbook._publishing.report import template_path, way_back
from wearbook._publishing.storage import replace_files, sole_writer
from wearbook._studies.common.keys import known
from wearbook.errors import InputError

_WRITTEN = ("summary.csv", "summary.xlsx", "index.html")
_MOST_FAULTS_PRINTED = 10


@dataclass(frozen=True)
class Plan:
    register: Path
    out: Path
    formats: tuple[str, ...]  # none for the summary alone
    workers: int | None
    scheduler: str | None
    timeout: int
    settings: Mapping[str, Any]
    reading: Mapping[str, Any]


def run_batch(plan: Plan) -> Counter[str]:
    """How many rows were `done`, `kept` from an earlier run, and `failed`."""
    rows, notes = read_rows(plan.register, plan.settings, plan.reading)
    if plan.register.resolve() in {(plan.out / name).resolve() for name in _WRITTEN}:
        raise InputError(f"the summary would overwrite the register {plan.register}: choose another --out")
    faults = {row.number: row.fault for row in rows if row.fault}
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    console.print(" ".join(notes))
    with sole_writer(plan.out), open_journal(plan.out) as journal:
        due = {row.number: row for row in rows if not row.fault and not _is_current(row, journal, plan)}
        with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console) as progress:
            bar = progress.add_task("Rows", total=len(rows), completed=len(rows) - len(due))
            for outcome in _outcomes([_job(row, plan) for row in due.values()], plan):
                if fault := outcome.fault or _store(outcome, due[outcome.row], journal, plan):
                    faults[outcome.row] = fault
                progress.advance(bar)
        lines = [_line(row, faults.get(row.number, ""), journal, plan) for row in rows]
        index = index_page(plan.register.name, lines, notes)
        replace_files(plan.out, summary_files(lines) | {"index.html": index.encode()})
    for number in sorted(faults)[:_MOST_FAULTS_PRINTED]:
        console.print(f"{plan.register.name}, row {number}: {faults[number]}")
    if len(faults) > _MOST_FAULTS_PRINTED:
        console.print(f"The summary gives the reasons for {len(faults) - _MOST_FAULTS_PRINTED} more.")
    return Counter("failed" if row.number in faults else "done" if row.number in due else "kept" for row in rows)


def _template(row: Row) -> Path:
    return _template_of(known(row.checked).study.model)


_template_of = cache(template_path)
_contents = cache(Path.read_bytes)


def _is_current(row: Row, journal: Journal, plan: Plan) -> bool:
    entry = journal.entries.get(row.folder)
    if entry is None or entry.fingerprint != row.fingerprint:
        return False
    wanted = ["report.ipynb", "result.json", *(f"report.{kind}" for kind in plan.formats)]
    return not plan.formats or (
        entry.template == digest(_template(row))
        and all(name in entry.files and (plan.out / row.folder / name).is_file() for name in wanted)
    )


def _job(row: Row, plan: Plan) -> Job:
    checked = known(row.checked)
    if not plan.formats:
        return Job(row.number, checked, (), b"", "", plan.timeout)
    study_folder = way_back(plan.out / row.folder, checked.source)
    return Job(row.number, checked, plan.formats, _contents(_template(row)), study_folder, plan.timeout)


def _outcomes(jobs: Sequence[Job], plan: Plan) -> Iterator[Outcome]:
    if not jobs:
        return iter(())
    if plan.scheduler is None:
        return run_locally(jobs, plan.workers)
    from wearbook._publishing.batch.cluster import run_on_cluster

    return run_on_cluster(jobs, plan.scheduler)


def _store(outcome: Outcome, row: Row, journal: Journal, plan: Plan) -> str:
    """Why the outcome could not be stored, if it could not."""
    template = ""
    if outcome.files:
        template = digest(_template(row))
        journal.record(Entry(row.folder))
        try:
            for draft in (plan.out / row.folder).glob(".*.part"):  # left by a run that was killed
                draft.unlink()
            replace_files(plan.out / row.folder, outcome.files)
        except (InputError, OSError) as error:
            return str(error)
    journal.record(Entry(row.folder, row.fingerprint, template, tuple(outcome.files), outcome.result))
    return ""


def _line(row: Row, fault: str, journal: Journal, plan: Plan) -> Line:
    if fault:
        return Line(row.number, row.name, fault=fault)
    entry = journal.entries[row.folder]
    reports = tuple(f"{row.folder}/report.{kind}" for kind in plan.formats)
    return Line(row.number, row.name, entry.result, reports)
