"""Where the notebooks and data are, and how to copy them out."""

from pathlib import Path

from wearbook._storage import replace_files
from wearbook.errors import InputError


def workbook_root() -> Path:
    """Inside an installed wheel, or the checkout of an editable install."""
    package = Path(__file__).resolve().parent
    return package / "_workbook" if (package / "_workbook").is_dir() else package.parents[1]


def is_workbook(folder: Path) -> bool:
    return (folder / "notebooks" / "start_here.ipynb").is_file() and (folder / "notebooks" / "reports").is_dir()


def current_workbook() -> Path:
    """The user's own copy if that is the working folder, so that their edits count; or else ours."""
    return Path.cwd() if is_workbook(Path.cwd()) else workbook_root()


def first_notebook(root: Path) -> str:
    """A student's copy opens on its first lesson, because the start page gives a later one away."""
    lesson = min((root / "notebooks" / "lessons").glob("1_*.ipynb"), default=None)
    student = lesson is not None and b'"solution"' not in lesson.read_bytes()
    return lesson.relative_to(root).as_posix() if lesson and student else "notebooks/start_here.ipynb"


def copy_workbook(target: Path, student: bool) -> tuple[int, list[Path]]:
    """The number of files written, and the files that were left alone because they differ from ours."""
    root, written, kept = workbook_root(), 0, []
    if any(target.resolve().is_relative_to(root / part) for part in ("notebooks", "data")):
        raise InputError(f"{target} is inside the workbook that it would copy: choose another folder")
    for path in sorted([*(root / "notebooks").rglob("*.ipynb"), *(root / "data").rglob("*.*")]):
        relative = path.relative_to(root)
        if not path.is_file() or any(part.startswith((".", "~")) for part in relative.parts):
            continue
        content = _without_solutions(path) if student and path.parent.name == "lessons" else path.read_bytes()
        copy = target / relative
        if not copy.exists() and not copy.is_symlink():
            replace_files(copy.parent, {copy.name: content})
            written += 1
        elif not copy.is_file() or copy.read_bytes() != content:
            kept.append(relative)
    (target / "reports").mkdir(exist_ok=True)
    return written, kept


def _without_solutions(lesson: Path) -> bytes:
    import nbformat

    from wearbook.course._student import student_copy

    return f"{nbformat.writes(student_copy(nbformat.read(lesson, as_version=4)))}\n".encode()
