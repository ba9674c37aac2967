"""Decide which rows need work, have it done, and store each outcome as it comes."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from wearbook._publishing.batch.cluster import run_on_cluster
from wearbook._publishing.batch.index import index_page
from wearbook._publishing.batch.jobs import Job, Outcome, run_locally
from wearbook._publishing.batch.journal import Entry, Journal
from wearbook._publishing.batch.lines import Line
from wearbook._publishing.batch.rows import digest, read_rows
from wearbook._publishing.batch.summary import MOST_LINES, summary_files
from wearbook._publishing.batch.variants import Varied, variant_rows
from wearbook._publishing.report import template_path, way_back
from wearbook._publishing.storage import check_writable, replace_files, sole_writer
from wearbook._studies.common.keys import known
from wearbook._studies.questions import QUESTIONS
from wearbook.errors import InputError

_WRITTEN = ("summary.csv", "summary.xlsx", "index.html")
_MOST_FAULTS_PRINTED = 10
_template_of = cache(template_path)
_contents = cache(Path.read_bytes)


class Plan(NamedTuple):
    source: Path  # a register; or a study, with `by` or `varied`
    out: Path
    formats: tuple[str, ...]  # none for the summary alone
    workers: int | None
    scheduler: str | None
    timeout: int
    settings: Mapping[str, Any]
    reading: Mapping[str, Any]
    by: Sequence[str]
    varied: Varied


def run_batch(plan: Plan) -> Counter[str]:
    """How many rows were `done`, `kept` from an earlier run, and `failed`."""
    check_writable(plan.out)
    is_register = not (plan.by or plan.varied)
    title, lines, notes = (
        read_rows(plan.source, plan.settings, plan.reading)
        if is_register
        else variant_rows(plan.source, plan.settings, plan.by, plan.varied)
    )
    if len(lines) > MOST_LINES:
        raise InputError(f"{plan.source} has more rows than summary.xlsx can hold ({MOST_LINES:,}): split it")
    _protect_inputs(plan, lines)
    faults = {line.row: line.fault for line in lines if line.fault}
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    console.print(" ".join(notes))
    with sole_writer(plan.out):
        journal = Journal(plan.out)
        due = {line.row: line for line in lines if not line.fault and not _is_current(line, journal, plan)}
        with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console) as progress:
            bar = progress.add_task("Rows", total=len(lines), completed=len(lines) - len(due))
            for outcome in _outcomes([_job(line, plan) for line in due.values()], plan) if due else ():
                if fault := outcome.fault or _store(outcome, due[outcome.row], journal, plan):
                    faults[outcome.row] = fault
                progress.advance(bar)
        lines = [_finished(line, faults.get(line.row, ""), journal, plan) for line in lines]
        replace_files(plan.out, summary_files(lines) | {"index.html": index_page(title, lines, notes).encode()})
    for line in [line for line in lines if line.fault][:_MOST_FAULTS_PRINTED]:
        console.print(f"{f'{plan.source.name}, row {line.row}' if is_register else line.name}: {line.fault}")
    if len(faults) > _MOST_FAULTS_PRINTED:
        console.print(f"The summary gives the reasons for {len(faults) - _MOST_FAULTS_PRINTED} more.")
    return Counter("failed" if line.fault else "done" if line.row in due else "kept" for line in lines)


def _protect_inputs(plan: Plan, lines: Sequence[Line]) -> None:
    studies = [line.checked for line in lines if line.checked]
    tables = {each.source.table_path(file) for each in studies for file in each.study.tables.values()}
    written = {os.path.realpath(plan.out / name) for name in _WRITTEN}
    for path in (plan.source, *tables):
        if isinstance(path, Path) and os.path.realpath(path) in written:
            what = "register" if path == plan.source else "table"
            raise InputError(f"the summary would overwrite the {what} {path}: choose another --out")


def _template(line: Line) -> Path:
    return _template_of(known(line.checked).study.model)


def _is_current(line: Line, journal: Journal, plan: Plan) -> bool:
    entry = journal.entries.get(line.folder)
    if entry is None or entry.fingerprint != line.fingerprint:
        return False
    wanted = ["report.ipynb", "result.json", *(f"report.{kind}" for kind in plan.formats)]
    return not plan.formats or (
        entry.template == digest(_template(line))
        and all(name in entry.files and (plan.out / line.folder / name).is_file() for name in wanted)
    )


def _job(line: Line, plan: Plan) -> Job:
    checked = known(line.checked)
    study_folder = way_back(plan.out / line.folder, checked.source) if plan.formats else ""
    template = _contents(_template(line)) if plan.formats else b""
    return Job(line.row, checked, line.today, plan.formats, template, study_folder, plan.timeout)


def _outcomes(jobs: Sequence[Job], plan: Plan) -> Iterator[Outcome]:
    return run_locally(jobs, plan.workers) if plan.scheduler is None else run_on_cluster(jobs, plan.scheduler)


def _store(outcome: Outcome, line: Line, journal: Journal, plan: Plan) -> str:
    """Why the outcome could not be stored, if it could not."""
    template = ""
    if outcome.files:
        template = digest(_template(line))
        journal.record(Entry(line.folder))
        try:
            replace_files(plan.out / line.folder, outcome.files)
        except (InputError, OSError) as error:
            return str(error)
    entry = Entry(line.folder, line.fingerprint, template, tuple(outcome.files), outcome.result, outcome.kept_cost)
    journal.record(entry)
    return ""


def _finished(line: Line, fault: str, journal: Journal, plan: Plan) -> Line:
    if fault:
        return line._replace(fault=fault)
    entry, study = journal.entries[line.folder], known(line.checked).study
    reports = tuple(f"{line.folder}/report.{kind}" for kind in plan.formats)
    quantities = QUESTIONS[study.model].quantities(study)
    return line._replace(result=entry.result, reports=reports, quantities=quantities, kept_cost=entry.kept_cost)
