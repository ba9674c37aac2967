"""The `wearbook` command. Each command imports what it needs when it runs, so that `solve` starts fast."""

import gc
import io
import json
import os
import signal
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from wearbook._installation import VERSION, current_workbook
from wearbook._publishing.kernel import CELL_TIMEOUT
from wearbook._publishing.report import FORMATS, checked_formats, folder_name, write_report
from wearbook._publishing.terminal import ledger_text, result_text
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source, read_setting
from wearbook._studies.solving import solved
from wearbook._text.words import counted
from wearbook.errors import InputError, NotebookError
from wearbook.solve import draft

__all__ = ["main"]

_app = typer.Typer(
    help="The economics of maintenance: when to replace, how reliable to build, how often to inspect.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _out(default: str) -> Any:
    return typer.Option("--out", metavar="DIR", help=f"Where to write; by default {default}.")


def _repeated(flag: str, form: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=form, help=meaning)


_Texts = list[str] | None
_Study = Annotated[Path, typer.Argument(metavar="STUDY", help="A YAML study file.")]
_Settings = Annotated[_Texts, _repeated("--set", "KEY=VALUE", "Change a key; KEY= removes it. Repeatable.")]
_Reading = Annotated[_Texts, _repeated("--read", "KEY=VALUE", "The table's sheet, encoding, decimal or columns.")]
_Formats = Annotated[str, typer.Option("--format", metavar="LIST", help="Any of html,pdf,docx; HTML is always made.")]
_Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _settings(settings: _Texts) -> dict[str, Any]:
    return dict(map(read_setting, settings or ()))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"wearbook {VERSION}")
        raise typer.Exit


@_app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    pass


@_app.command("draft")
def _draft(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV file or a spreadsheet.")],
    model: Annotated[str | None, typer.Option(help="By default, the usual one for the kind of table.")] = None,
    kind: Annotated[str | None, typer.Option(help="lives, events, readings, rates, returns or quotes.")] = None,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="Never overwritten.")] = Path("study.yaml"),
    settings: _Settings = None,
) -> None:
    """Write a commented study for a table. Keys that only you know are left empty."""
    print(draft(table, **({"model": model, "kind": kind} | _settings(settings))).save(out), end="")
    _say(f"\nWrote {out}. Fill in its empty keys, then run: wearbook report {out}")


@_app.command("report")
def _report(
    study: _Study,
    out: Annotated[Path | None, _out("reports/<study>/")] = None,
    formats: _Formats = "html",
    settings: _Settings = None,
) -> None:
    """Write a study's report.html, report.ipynb and result.json."""
    result, written = write_report(Source.of(study, _settings(settings)), out, formats)
    print(result_text(result, figures=False), *written, sep="\n")
    for older in (written[0].with_suffix(f".{kind}") for kind in FORMATS):
        if older.exists() and older not in written:
            _say(f"{older} is from an earlier run. Add --format {older.suffix[1:]} to make it again.")
    if (older := written[0].with_name("plan.xlsx")).exists() and older not in written:
        _say(f"{older} is from an earlier run: this study has no units in service.")


@_app.command("solve")
def _solve_study(study: _Study, as_json: _Json = False, settings: _Settings = None) -> None:
    """Print a study's answer, without starting a kernel."""
    result = solved(Checked.of(Source.of(study, _settings(settings))))
    print(result.to_json() if as_json else result_text(result))


@_app.command("verify")
def _verify(as_json: _Json = False) -> None:
    """Run the derivations again, and print the verdict on every claim."""
    from wearbook._publishing.verify import verify

    _say("Running the derivations…")
    ledger = verify(current_workbook())
    print(json.dumps(ledger.claims, indent=2, ensure_ascii=False) if as_json else ledger_text(ledger))
    for failure in ledger.failures:
        _say(f"FAILED: {failure}")
    raise typer.Exit(1 if ledger.failures else 0)


@_app.command("batch")
def _batch(
    register: Annotated[
        Path,
        typer.Argument(metavar="REGISTER", help="A table with a study in each row; or a study, with --by or --vary."),
    ],
    by: Annotated[_Texts, _repeated("--by", "COLUMN", "A row for each value in this column of the table.")] = None,
    vary: Annotated[_Texts, _repeated("--vary", "KEY=A,B,C", "A row for each value, or each combination.")] = None,
    out: Annotated[Path | None, _out("reports/<register>/")] = None,
    no_reports: Annotated[bool, typer.Option("--no-reports", help="Write only the summary and its index.")] = False,
    formats: _Formats = "html",
    workers: Annotated[int | None, typer.Option(min=1, max=256, help="By default one for each core, up to 4.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    timeout: Annotated[int, typer.Option(min=1, help="Seconds for one step of a report.")] = CELL_TIMEOUT,
    settings: _Settings = None,
    reading: _Reading = None,
) -> None:
    """Answer a register, or the groups or what-ifs of a study: a report each, a summary and index.html."""
    from wearbook._publishing.batch.run import Plan, run_batch
    from wearbook._publishing.batch.variants import read_varied

    if no_reports and checked_formats(formats) != ("html",):
        raise InputError("--format asks for reports and --no-reports for none: leave one of them out")
    if scheduler is not None and workers is not None:
        raise InputError("--workers has no effect with --scheduler, where the cluster sets it: leave it out")
    by, varied, changes = by or [], read_varied(vary or []), _settings(settings)
    if reading and (by or varied):
        raise InputError("--read is for a register: give a study's `sheet`, `encoding` or `decimal` with --set")
    if not (by or varied) and register.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{register} is one study: add --by COLUMN or --vary KEY=A,B,C, or use `wearbook report`")
    words = [register.stem, *["by"] * bool(by), *by, *["vary"] * bool(varied), *varied]
    out = out or Path("reports", folder_name(" ".join(words)))
    wanted = () if no_reports else checked_formats(formats)
    tally = run_batch(Plan(register, out, wanted, workers, scheduler, timeout, changes, _settings(reading), by, varied))
    print(
        f"{counted(tally.total(), 'row')}: {tally['done']} done, {tally['kept']} unchanged, {tally['failed']} failed."
    )
    print(out / "index.html")
    raise typer.Exit(1 if tally["failed"] else 0)


@_app.command("init")
def _init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    student: Annotated[bool, typer.Option("--student", help="Make a folder to hand out to students.")] = False,
    derivations: Annotated[bool, typer.Option("--derivations", help="With --student, keep the derivations.")] = False,
) -> None:
    """Copy the notebooks and data to DIR. No existing file is overwritten."""
    from wearbook._publishing.copies import copy_workbook

    written, kept = copy_workbook(folder, student, derivations)
    for path in kept:
        _say(f"Kept {folder / path}, which differs from the workbook's.")
    step = "Hand out the whole folder: README.txt has the steps." if student else "Go there and run `wearbook lab`."
    print(f"Wrote {counted(written, 'file')} to {folder.resolve()}. {step}")


@_app.command("lab", context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def _lab(context: typer.Context) -> None:
    """Open the workbook in JupyterLab. Further options, such as --port=8899, go to JupyterLab."""
    from wearbook._publishing.copies import first_notebook

    root = current_workbook()
    if root.name == "_workbook":
        raise InputError("this folder holds no workbook: run `wearbook init DIR`, go to DIR and try again")
    from jupyterlab.labapp import LabApp

    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # otherwise Jupyter may pick a python3 kernel without wearbook
    options = [f"--ServerApp.root_dir={root}", f"--LabApp.default_url=/lab/tree/{first_notebook(root)}"]
    LabApp.launch_instance([*options, "--ServerApp.allow_root=True", *context.args])


@_app.command("homework")
def _homework(
    class_list: Annotated[Path, typer.Argument(metavar="CLASS", help="A table with an id column.")],
    lesson: Annotated[str, typer.Option("--lesson", metavar="N", help="The lesson whose homework to set.")],
    out: Annotated[Path | None, _out("reports/homework-<N>/")] = None,
    reading: _Reading = None,
) -> None:
    """Write a notebook with their own numbers for each student, and the teacher's key."""
    from wearbook._publishing.homework.setting import set_homework

    out = out or Path("reports", f"homework-{folder_name(lesson)}")
    key = set_homework(class_list, lesson.strip(), out, _settings(reading))
    students = counted(len(key.students), "student")
    print(f"Hand out {out / 'students'}, for {students}. Keep {out / 'key.json'}, and do not share it.")


@_app.command("grade")
def _grade(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The returned notebooks.")],
    place: Annotated[Path, typer.Option("--key", metavar="DIR", help="The folder that `homework` wrote.")],
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The spreadsheet of marks.")] = Path("marks.xlsx"),
) -> None:
    """Mark the answers that are stored in the returned notebooks. None of their code is run."""
    from wearbook._publishing.homework.feedback import write_marks
    from wearbook._publishing.homework.key import Key
    from wearbook._publishing.homework.marking import mark_all

    key = Key.read(place)
    scripts, strays = mark_all(folder, key)
    remarks = [f"{id}: {text}" for id, each in scripts.items() for text in (*each.remarks, *each.flags)]
    for remark in (*remarks, *strays):
        _say(remark)
    other_key = not all(each.is_marked for each in scripts.values()) or any("another key" in each for each in strays)
    if other_key and out.exists():  # it may hold the marks from the right key
        _say(f"{out} was not changed. To write marks anyway, give a new file name with --out.")
    else:
        print(*write_marks(out, key, scripts, strays), sep="\n")
        marked = sum(each.has_answers for each in scripts.values())
        _say(f"Marked the answers of {marked} of {counted(len(scripts), 'student')}.")
    if other_key:
        _say("Some notebooks do not belong to this key. Mark them with the key.json that was written with them.")
        raise typer.Exit(1)


@_app.command("slides")
def _slides(
    notebook: Annotated[Path, typer.Argument(metavar="NOTEBOOK", help="A lesson, saved with its outputs.")],
    out: Annotated[Path | None, _out("reports/slides/")] = None,
) -> None:
    """Write a notebook as slides, in one HTML file that needs no network."""
    from wearbook._publishing.formats.slides import write_slides

    print(write_slides(notebook, out or Path("reports", "slides")))


@_app.command("book")
def _book(
    out: Annotated[Path | None, _out("reports/book/")] = None,
    student: Annotated[bool, typer.Option("--student", help="Leave the lessons' solutions out.")] = False,
) -> None:
    """Build the manual, derivations, lessons and example reports as a site that needs no network."""
    from wearbook._publishing.book.building import write_book

    print(write_book(current_workbook(), out or Path("reports", "book"), student))


def main() -> None:
    gc.freeze()  # imported objects live until the end, so the garbage collector can skip them
    gc.set_threshold(20_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    if "lab" not in sys.argv[1:2]:
        # nbformat's jsonschema spends a second or two loading this optional check of IRIs, which notebooks never use.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it searches every installed package for one
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that kernels and temporary files are cleaned up
    warnings.showwarning = lambda message, *_, **__: _say(f"Warning: {message}")
    try:
        _app()
    except (InputError, NotebookError) as error:
        _say(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:  # such as a full temporary folder
        _say(f"Error: {error}. Check that the disk has space, and that you have permission to write there.")
        sys.exit(2)
    finally:
        gc.freeze()  # otherwise Python spends 0.1 s at exit on collecting SciPy's objects
