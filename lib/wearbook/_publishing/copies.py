"""Copies of the workbook: for a user, or for a class, with a wheel that holds no solution."""

import io
import re
import zipfile
from base64 import urlsafe_b64encode
from collections.abc import Iterator, Mapping
from copy import deepcopy
from hashlib import sha256
from importlib.metadata import distribution
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from wearbook._installation import EXERCISES, VERSION, workbook_root
from wearbook._publishing.solutions import is_solution
from wearbook._publishing.storage import replace_files
from wearbook.errors import InputError

WHEEL = f"wearbook-{VERSION}-py3-none-any.whl"
_LINK_TO_AN_ANSWER = re.compile(r"\[([^\]]*)\]\(\.\./(?:derivations/|start_here)[^)]*\)")
_INSTRUCTIONS = rf"""1. You need Python 3.11 or newer. Open a terminal in this folder, and run: python -m venv .venv
2. Install the course (on Windows, begin with .venv\Scripts\python): .venv/bin/python -m pip install {WHEEL}
3. Open the lessons, now and each time that you come back: .venv/bin/python -m wearbook lab
"""
_TAGS = b"Wheel-Version: 1.0\nGenerator: wearbook\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def first_notebook(root: Path) -> str:
    """A student's copy opens on its first lesson, because the start page gives a later one away."""
    lesson = min((root / "notebooks" / "lessons").glob("1_*.ipynb"), default=None)
    student = lesson is not None and b'"solution"' not in lesson.read_bytes()
    return lesson.relative_to(root).as_posix() if lesson and student else "notebooks/start_here.ipynb"


def copy_workbook(target: Path, student: bool, derivations: bool = False) -> tuple[int, list[Path]]:
    """Returns the number of files written, and the files that were left alone because they differ from ours."""
    root, written, kept = workbook_root(), 0, []
    if any(target.resolve().is_relative_to(root / part) for part in ("notebooks", "data")):
        raise InputError(f"{target} is inside the workbook that it would copy: choose another folder")
    files = dict(_workbook_files(root, student, derivations))
    if student:
        files |= {WHEEL: _wheel_with(files | _only_in_the_wheel(root)), "README.txt": _INSTRUCTIONS.encode()}
    for name, content in files.items():
        copy = target / name
        if not copy.exists() and not copy.is_symlink():
            replace_files(copy.parent, {copy.name: content})
            written += 1
        elif not copy.is_file() or copy.read_bytes() != content:
            kept.append(Path(name))
    (target / "reports").mkdir(exist_ok=True)
    return written, kept


def _workbook_files(root: Path, student: bool, derivations: bool) -> Iterator[tuple[str, bytes]]:
    # A student's copy has no folder of exercises, so `check` uses the installed ones.
    exercises = () if student else (root / EXERCISES).glob("*.py")
    for path in sorted([*(root / "notebooks").rglob("*.ipynb"), *exercises, *(root / "data").rglob("*.*")]):
        relative = path.relative_to(root)
        if not path.is_file() or any(part.startswith((".", "~")) for part in relative.parts):
            continue
        if student and not derivations and (path.parent.name == "derivations" or path.name == "start_here.ipynb"):
            continue
        content = path.read_bytes()
        if student and path.parent.name == "lessons":
            lesson = student_copy(nbformat.read(path, as_version=4))
            for cell in () if derivations else lesson.cells:
                cell.source = _LINK_TO_AN_ANSWER.sub(r"\1", cell.source)
            content = f"{nbformat.writes(lesson)}\n".encode()
        yield relative.as_posix(), content


def _only_in_the_wheel(root: Path) -> dict[str, bytes]:
    """The manual without its pages of answers, and the checks without their formulas."""
    from wearbook.course._exercise import without_formulas  # it loads SymPy, which a plain copy does not need

    manual = (path for path in sorted((root / "docs").rglob("*.*")) if not path.name.startswith(("teach", "claims")))
    checks = {path: without_formulas(path).encode() for path in sorted((root / EXERCISES).glob("[!._]*.py"))}
    files = {path: path.read_bytes() for path in manual} | checks
    return {path.relative_to(root).as_posix(): content for path, content in files.items()}


def student_copy(notebook: NotebookNode) -> NotebookNode:
    """The lesson without its `solution` cells, and without outputs, which would spoil every prediction."""
    copy = deepcopy(notebook)
    copy.cells = [cell for cell in copy.cells if not is_solution(cell)]
    copy.metadata.pop("widgets", None)
    for cell in copy.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return copy


def _wheel_with(workbook: Mapping[str, bytes]) -> bytes:
    """The installed package with this workbook. It needs no build tool or network, and always gives the same bytes."""
    package, about = Path(__file__).parents[1], f"wearbook-{VERSION}.dist-info"
    files = {f"wearbook/_workbook/{name}": content for name, content in workbook.items()}
    for path in sorted(filter(Path.is_file, package.rglob("*"))):
        if not any(part.startswith((".", "__pycache__", "_workbook")) for part in path.relative_to(package).parts):
            files[path.relative_to(package.parent).as_posix()] = path.read_bytes()
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        # The README follows the headers of METADATA, and gives the answer to lesson 3.
        text = distribution("wearbook").read_text(name) or ""
        files[f"{about}/{name}"] = (text.partition("\n\n")[0] if name == "METADATA" else text).encode()
    files[f"{about}/WHEEL"] = _TAGS
    digests = {name: urlsafe_b64encode(sha256(content).digest()).decode()[:-1] for name, content in files.items()}
    record = [f'"{name}",sha256={digests[name]},{len(content)}\n' for name, content in files.items()]
    files[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as wheel:
        for name, content in files.items():
            wheel.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
