"""What is installed: the version, and where the notebooks and data are."""

from pathlib import Path

VERSION = "0.1.0"
EXERCISES = Path("notebooks", "lessons", "exercises")  # within a workbook


def workbook_root() -> Path:
    """Inside an installed wheel, or the checkout of an editable install."""
    package = Path(__file__).resolve().parent
    return package / "_workbook" if (package / "_workbook").is_dir() else package.parents[1]


def is_workbook(folder: Path) -> bool:
    return (folder / "notebooks" / "reports").is_dir() and (
        (folder / "notebooks" / "start_here.ipynb").is_file()
        or (folder / "notebooks" / "lessons" / "1_lifetimes.ipynb").is_file()
    )


def current_workbook() -> Path:
    """The user's own copy if that is the working folder, so that their edits count; or else ours."""
    return Path.cwd() if is_workbook(Path.cwd()) else workbook_root()
