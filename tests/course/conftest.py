import shutil

import pytest


@pytest.fixture(scope="module")
def workbook(root, tmp_path_factory):
    """A copy of the lessons and their data, so that nothing is written into the checkout."""
    folder = tmp_path_factory.mktemp("workbook")
    for part in ("notebooks/lessons", "data"):
        shutil.copytree(root / part, folder / part, ignore=shutil.ignore_patterns(".*"))
    return folder
