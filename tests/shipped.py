"""The example studies, solved and reported once for all the tests that only read them."""

from functools import cache
from pathlib import Path

import pytest

import wearbook
from wearbook._publishing.report import report_files, template_path
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source
from wearbook._studies.solving import Handover

STUDIES = Path(__file__).parents[1] / "data" / "studies"
NAMES = sorted(path.stem for path in STUDIES.glob("*.yaml"))
# The tests with this mark run in one process, so they share the caches.
together = pytest.mark.xdist_group("shipped")
_reports = {}


@cache
def result(name):
    return wearbook.solve(STUDIES / f"{name}.yaml")


def report(kernel, name):
    """The report's files, made from the solved study as `wearbook report` makes them."""
    if name not in _reports:
        handover = Handover(Checked.of(Source.of(STUDIES / f"{name}.yaml", {})), result(name))
        _reports[name] = report_files(kernel, template_path(result(name).model), handover, ".", ())
    return _reports[name]
