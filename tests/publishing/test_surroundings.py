"""A report or a batch in awkward surroundings."""

import codecs
import socket
import tempfile

import pytest
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from wearbook import InputError, solve
from wearbook._publishing.batch.cluster import run_on_cluster
from wearbook._publishing.formats.plan_book import plan_book
from wearbook._publishing.homework.feedback import write_marks
from wearbook._publishing.homework.key import Key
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
    with socket.create_server(("127.0.0.1", 0)) as own, pytest.raises(InputError, match="TLS settings"):
        next(run_on_cluster([], f"tls://127.0.0.1:{own.getsockname()[1]}"))


def test_a_full_disk_under_a_spreadsheet_is_a_plain_error(monkeypatch, root, tmp_path):
    def fail(_):
        raise FileCreateError(OSError(28, "No space left on device"))

    monkeypatch.setattr(xlsxwriter.Workbook, "close", fail)
    result = solve(root / "data" / "studies" / "generator-fans.yaml", resamples=0)
    with pytest.raises(InputError, match=r"plan\.xlsx could not be made"):
        plan_book(result.to_dict(), result.plan)
    with pytest.raises(InputError, match="marks could not be made"):
        write_marks(tmp_path / "marks.xlsx", Key(lesson="1", secret="", nudges={}, students={}), {}, [])
