"""Where the notebooks and data are: inside an installed wheel, or in the checkout of an editable install."""

from pathlib import Path


def workbook_root() -> Path:
    package = Path(__file__).resolve().parent
    return package / "_workbook" if (package / "_workbook").is_dir() else package.parents[1]
