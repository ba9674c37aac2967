"""A report or a batch in awkward surroundings."""

import codecs
import io
import tempfile

import pytest
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from wearbook import InputError
from wearbook._publishing.batch.cluster import run_on_cluster
from wearbook._publishing.formats.xlsx import workbook
from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.report import template_path


def test_a_template_with_a_byte_order_mark_runs_under_a_long_cyrillic_temporary_folder(tmp_path, monkeypatch):
    (template := tmp_path / "age.ipynb").write_bytes(codecs.BOM_UTF8 + template_path("age").read_bytes())
    # It has under 90 characters, but more bytes than a socket's path may have.
    with tempfile.TemporaryDirectory(prefix="ж" * 45, dir="/tmp") as folder:
        monkeypatch.setattr(tempfile, "tempdir", folder)
        with Kernel() as kernel:
            assert "this is the example" in str(kernel.run(template))


def test_a_damaged_template_is_a_plain_error(tmp_path):
    (template := tmp_path / "age.ipynb").write_bytes(template_path("age").read_bytes()[:500])
    with Kernel() as kernel, pytest.raises(InputError, match=r"age\.ipynb cannot be read as a notebook"):
        kernel.run(template)


def test_a_scheduler_that_needs_tls_settings_is_refused():
    with pytest.raises(InputError, match="TLS settings"):
        next(run_on_cluster([], "tls://127.0.0.1:1"))


def test_a_full_disk_under_a_spreadsheet_is_a_plain_error(monkeypatch):
    def fail(_):
        raise FileCreateError(OSError(28, "No space left on device"))

    monkeypatch.setattr(xlsxwriter.Workbook, "close", fail)
    with pytest.raises(InputError, match=r"plan\.xlsx could not be made"), workbook(io.BytesIO(), "plan.xlsx"):
        pass
