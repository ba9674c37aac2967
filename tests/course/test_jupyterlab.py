"""Notebooks in real JupyterLab, as their users meet them."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from datetime import date, timedelta
from urllib.parse import urlsplit

import nbformat
import pytest
from playwright.sync_api import expect

import wearbook

PATIENCE = 120  # seconds; a busy machine is slow, and nothing here waits longer than it must


@pytest.fixture
def lab(own_workbook, tmp_path):
    """The address and token of a JupyterLab on loopback that reads none of the user's settings and fetches nothing."""
    places = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    places += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("JUPYTER", "MPLBACKEND"))}
    environment |= {name: str(tmp_path / name) for name in places} | {"JUPYTER_TOKEN": secrets.token_hex()}
    settings = tmp_path / "JUPYTERLAB_SETTINGS_DIR/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps({"fetchNews": "false", "checkForUpdates": False}))
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        f"--ServerApp.root_dir={own_workbook[0]}",
        "--ServerApp.jpserver_extensions=jupyter_lsp=False",
        "--ServerApp.terminals_enabled=False",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    log = tmp_path / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        [record] = (tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        yield f"http://127.0.0.1:{json.loads(record.read_text())['port']}", environment["JUPYTER_TOKEN"]
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


def shows(locator):
    expect(locator).to_be_visible(timeout=PATIENCE * 1000)


def opened(browser, lab, notebook):
    address, token = lab
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.set_default_timeout(PATIENCE * 1000)
    page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda route: route.abort())
    page.goto(f"{address}/lab/tree/notebooks/{notebook}?token={token}")
    shows(page.get_by_text("Python 3 (ipykernel) | Idle"))
    return page


def test_an_upload_becomes_a_report_with_no_yaml_or_python(browser, lab, own_workbook, tmp_path):
    rows = [(unit, day, failed) for unit in "ABCDEF" for day, failed in zip((9, 200, 410, 700), "1101", strict=True)]
    lines = [
        f"{unit}-7,2020-01-01,{date(2020, 1, 1) + timedelta(day + ord(unit))},Z{failed},<b>"
        for unit, day, failed in rows
    ]
    (table := tmp_path / "jobs.csv").write_text("\n".join(["Pump,Installed,Date,Type,<i>Note</i>", *lines]))
    page = opened(browser, lab, "my_data.ipynb")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload (0)").click()
    chooser.value.set_files(table)
    shows(page.get_by_text("Fill in failed_value"))
    expect(page.get_by_label("Column <i>Note</i>")).to_have_value("not used")

    page.get_by_label("Code Z1, 18 rows").select_option("a failure")
    shows(page.get_by_text("18 failures, 6 removed without a failure and 6 still running"))
    picture = page.locator("img.widget-image")
    before = picture.get_attribute("src")
    page.get_by_label("Code Z0, 6 rows").select_option("no change")
    shows(page.get_by_text("18 failures and 6 still running"))
    expect(picture).not_to_have_attribute("src", before)
    page.get_by_label("Column Installed").select_option("not used")
    shows(page.get_by_text("12 failures and 6 still running"))

    page.get_by_role("button", name="Make the report").click()
    shows(page.get_by_text("`preventive_cost` is missing"))
    for label, text in (("Cost of one planned replacement", "400"), ("Total cost of one failure", "3000")):
        page.get_by_label(label).fill(text)
    page.get_by_role("button", name="Make the report").click()
    shows(page.get_by_text("Saved my-data/jobs.yaml"))
    saved = wearbook.solve(own_workbook[0] / "my-data" / "jobs.yaml", resamples=0)
    assert (saved.fit.failures, saved.inputs.failure_cost, saved.read_as.assumed) == (12, 3000, ())
    shows(page.frame_locator("iframe[title=Report]").get_by_text("This report uses 12 failures"))


def test_the_form_plans_a_whole_machine(brief_workbook, monkeypatch):
    monkeypatch.chdir(folder := brief_workbook[0])
    exec(nbformat.read("notebooks/my_data.ipynb", as_version=4).cells[1].source, names := {})
    form = names["Form"]()
    form.kind.value, form.file.value = "machine", folder / "data" / "samples" / "work-orders.csv"
    form.redraft(stop_cost="1200", resamples=0)
    form.parts.value = form.parts.value.replace(",,", ",400,3000")
    form.make_report(None)
    saved = json.loads((folder / "my-data" / "work-orders-report" / "result.json").read_text())
    assert [each["part"] for each in saved["recommended"]["parts"]] == ["Bearing", "Coupling", "Seal"]


def test_a_slider_redraws_the_figure_and_solutions_stay_folded(browser, lab):
    page = opened(browser, lab, "lessons/2_replacement.ipynb")
    solution = page.locator("details").filter(has_text="Solution 2.1")
    words = solution.get_by_text("which no probability can be")
    page.locator(".jp-MarkdownCell").first.click()
    for _ in range(8):
        page.keyboard.press("Shift+Enter")
    shows(page.locator(".jp-Cell.jp-mod-active").filter(has_text="def failure_cost"))
    solution.scroll_into_view_if_needed()
    shows(solution)
    expect(words).to_be_hidden()

    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    explorer = page.locator(".jp-CodeCell").filter(has=page.locator(".widget-slider"))
    expect(explorer).to_have_count(1, timeout=PATIENCE * 1000)
    expect(page.locator(".jp-InputPrompt").filter(has_text="*")).to_have_count(0, timeout=PATIENCE * 1000)
    explorer.scroll_into_view_if_needed()
    picture = explorer.locator(".jp-OutputArea img")
    shows(picture)
    before = picture.get_attribute("src")

    handle = explorer.locator(".noUi-handle").first
    handle.press("ArrowLeft")
    shows(explorer.locator(".widget-readout").filter(has_text=re.compile(r"17\s000")))
    expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE * 1000)
    expect(picture).to_have_count(1)
    handle.press("ArrowRight")
    expect(picture).to_have_attribute("src", before, timeout=PATIENCE * 1000)

    expect(words).to_be_hidden()
    page.locator(".jp-MarkdownCell").filter(has_text="Solution 2.1").scroll_into_view_if_needed()
    solution.locator("summary").click()
    shows(words)
