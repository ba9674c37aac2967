"""A study -> an executed template -> the files of its report."""

import json
import os
import re
import sys
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wearbook._installation import current_workbook, workbook_root
from wearbook._publishing.kernel import CELL_TIMEOUT
from wearbook._publishing.storage import check_writable, replace_files
from wearbook._studies.common.keys import known
from wearbook._studies.common.result import RESULT_TYPE, Result, as_json
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source
from wearbook._studies.solving import Handover, solved
from wearbook._tables.files.opening import HeldFile
from wearbook._text.records import frozen
from wearbook.errors import InputError, NotebookError

if TYPE_CHECKING:
    from wearbook._publishing.kernel.warm import Kernel

FORMATS = ("html", "pdf", "docx")


def report(
    study: Mapping[str, Any] | str | PathLike[str],
    /,
    out: str | PathLike[str] | None = None,
    formats: str | Iterable[str] = "html",
    **changes: Any,
) -> Result:
    """Answer a study, and write its report: ``report.html``, ``report.ipynb`` and ``result.json``.

    Parameters
    ----------
    study : path or mapping
        A YAML study file, or its keys.
    out : path, optional
        The folder to write to. The default is ``reports/<study>/``.
    formats : str or list of str
        Any of "html", "pdf" and "docx". HTML is always written.
    **changes
        Study keys to add or change, as for `solve`.

    Returns
    -------
    Result
        The answer that the report shows.
    """
    return write_report(Source.of(study, changes), None if out is None else Path(out), formats)[0]


def write_report(source: Source, out: Path | None, formats: str | Iterable[str]) -> tuple[Result, list[Path]]:
    formats = checked_formats(formats)
    checked = Checked.of(source)
    held = {file.name: file.data for file in checked.source.table_files.values() if isinstance(file, HeldFile)}
    result = solved(checked)  # so that bad input is refused before a kernel starts
    folder = out or Path("reports", folder_name(Path(source.origin).stem if source.origin else result.name))
    check_writable(folder)
    template, handover = template_path(result.model), Handover(checked, result)

    from wearbook._publishing.kernel.warm import Kernel

    with Kernel() as kernel:
        files = report_files(kernel, template, handover, way_back(folder, source), formats, beside=held)
    stored = json.loads(files["result.json"])
    if stored["inputs"] != result.to_dict()["inputs"]:  # the template changed a key
        result = solved(Checked.of(replace(checked.source, keys=stored["inputs"])))
    files |= held
    replace_files(folder, files)
    return result, [folder / name for name in files]


def report_files(
    kernel: "Kernel",
    template: Path,
    handover: Handover,
    study_folder: str,
    formats: Iterable[str],
    timeout: int = CELL_TIMEOUT,
    beside: Collection[str] = (),
) -> dict[str, bytes]:
    """File names and contents. Run again, the notebook finds its tables `beside` it, or from `study_folder`."""
    import nbformat

    from wearbook._publishing.formats.docx import docx
    from wearbook._publishing.formats.html import notebook_body, whole_page
    from wearbook._publishing.formats.pdf import pdf
    from wearbook._publishing.formats.plan_book import plan_book

    (study, source), parameters = handover.checked, handover.checked.parameters
    # The kernel works in another folder.
    places = {file: source.table_path(file) for file in study.tables.values()}
    tables = {file: place.absolute() if isinstance(place, Path) else place for file, place in places.items()}
    handover = handover._replace(checked=Checked(study, Source({}, table_files=tables)))
    try:
        notebook = kernel.run(template, parameters, timeout, {"_handover": handover})
    except NotebookError as error:
        if refusal := re.search(r": InputError: (.*)", str(error), re.DOTALL):
            raise InputError(refusal[1]) from None
        raise
    injected = next(cell for cell in notebook.cells if cell.id == "injected-parameters")
    # repr keeps a name in Cyrillic readable, where papermill writes escapes.
    stored = parameters | ({"study_folder": study_folder} if study.tables else {})
    if beside:
        stored |= {key: Path(study_folder, file).as_posix() for key, file in study.tables.items() if file not in beside}
        stored["study_folder"] = "."
    injected.source = "\n".join(["# Parameters", *(f"{key} = {value!r}" for key, value in stored.items())])
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    result = next((data[RESULT_TYPE] for data in outputs if RESULT_TYPE in data), None)
    if result is None:
        raise NotebookError(f"{template.name} gave no result: a template must call page.decision()")
    files = {
        "report.html": whole_page(result["name"], notebook_body(notebook)).encode(),
        "report.ipynb": f"{nbformat.writes(notebook)}\n".encode(),
        "result.json": f"{as_json(result)}\n".encode(),
    }
    if "plan" in result:
        files["plan.xlsx"] = plan_book(result, _whole_plan(result, handover))
    writers = {"pdf": pdf, "docx": docx}
    return files | {f"report.{kind}": writers[kind](notebook, result["name"]) for kind in formats if kind in writers}


def _whole_plan(stored: Mapping[str, Any], handover: Handover) -> Mapping[str, Any]:
    """The plan for every unit. A stored result lists only the most urgent units."""
    if not stored["plan"]["unlisted"]:
        return stored["plan"]
    result = handover.result
    if result is None or result.to_dict()["inputs"] != stored["inputs"]:
        result = solved(Checked.of(Source(stored["inputs"], table_files=handover.checked.source.table_files)))
    return frozen(known(result._plan).stored(most=None))


def template_path(model: str) -> Path:
    """A folder that was made before a model existed has no template for it, so the installed one serves."""
    paths = [root / "notebooks" / "reports" / f"{model}.ipynb" for root in (current_workbook(), workbook_root())]
    if not (path := next(filter(Path.is_file, paths), None)):
        raise InputError(f"{paths[0]} is missing: run `wearbook init .` to put it back")
    return path


def checked_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    asked = {name.strip(" .").lower() for name in (re.split("[, ]", formats) if isinstance(formats, str) else formats)}
    if unknown := sorted(asked - {*FORMATS, ""}):
        raise InputError(f"there is no format {unknown[0]!r}: write one or more of {', '.join(FORMATS)}")
    return tuple(name for name in FORMATS if name in asked or name == "html")


def folder_name(name: str) -> str:
    """Letters, digits and hyphens, short enough and legal on any file system."""
    encoding = sys.getfilesystemencoding()  # an old locale may not hold every letter
    name = name.encode(encoding, "replace").decode(encoding)
    # In Hindi or Thai a vowel is a mark on its letter.
    words = "".join(char if char == "_" or unicodedata.category(char)[0] in "LMN" else " " for char in name).split()
    safe = "-".join(words)[:48].rstrip("-") or "study"
    return f"{safe}-study" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", safe) else safe


def way_back(folder: Path, source: Source) -> str:
    """The relative path from a report's folder to its study's folder."""
    try:
        return Path(os.path.relpath(source.folder.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive, on Windows
        return source.folder.resolve().as_posix()
