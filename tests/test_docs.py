"""The manual: its examples run, its links lead somewhere, and its generated pages are current."""

import doctest
import os
import re
import runpy
import shlex
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import shipped
from forked import run_wearbook

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Commands that take minutes or build an environment, and what runs them instead.
RUN_ELSEWHERE = {
    "make test": ".ci/run",
    "make bench": "by hand",
    "python tests/benchmarks/": "by hand",
    "pip install": "test_packaging.py",
    "make conda": "by hand; test_packaging.py checks the file",
    "conda ": "as make conda",
    "wearbook verify": "test_verify.py",
    "wearbook book": "test_book.py",
    "wearbook lab": "test_lab_opens_the_workbook",
    "make lab": "test_lab_opens_the_workbook",
}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def wait_for_port(port, server):
    deadline = time.monotonic() + 120
    while True:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", int(port))) == 0:
                return
        assert server.poll() is None and time.monotonic() < deadline
        time.sleep(0.1)


def recipe(target):
    """What make would run once the environment is there."""
    command = ["make", "--dry-run", "--silent", "--old-file=.venv/.base", "BIN=", target]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.strip().lstrip("/")


def program(words):
    return [str(Path(sys.executable).with_name(words[0])), *words[1:]]


@pages_with("sh")
def test_commands(page, brief_workbook):
    """The README's commands run exactly as typed. The others skip the resamples, to save time."""
    folder, port, servers, is_exact = brief_workbook[0], free_port(), [], page.name == "README.md"
    for name, text in re.findall(r"(?s)as `(\S+\.\w+)`:\n\n```\w+\n(.*?)```", page.read_text("utf-8")):
        (folder / name).write_text(text, encoding="utf-8")
    lines = [line.replace("8786", port) for block in blocks(page, "sh") for line in block.splitlines()]
    try:
        for line in (line for line in lines if not line.startswith(tuple(RUN_ELSEWHERE))):
            words = shlex.split(line, comments=True)
            command = program(shlex.split(recipe(words[1])) if words[0] == "make" else words)
            if words[0] == "dask":
                servers.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True))
                assert any(re.search("Scheduler at|Registered to", said) for said in servers[-1].stderr)
                continue
            if words[0] == "wearbook":
                is_slow = words[1] in ("solve", "report", "batch") and "resamples" not in line
                quicker = ["--set", "resamples=0"] * (is_slow and not is_exact)
                done = run_wearbook([*words[1:], *quicker], cwd=folder)
            else:
                done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=400)
            assert done.returncode == 0, (line, done.stderr)
            promise = line.partition("#")[2]
            assert all((folder / path).exists() for path in re.findall(r"reports/\S+", promise)), line
            assert all(figure in done.stdout for figure in re.findall(r"\d+ h\b", promise)), line
    finally:
        for server in reversed(servers):
            server.terminate()
            server.communicate(timeout=60)


@pages_with("python")
def test_python_examples(page, own_workbook, monkeypatch):
    monkeypatch.chdir(own_workbook[0])
    examples = "\n".join(blocks(page, "python"))
    if ">>>" in examples:
        test = doctest.DocTestParser().get_doctest(examples, {}, page.name, str(page), 0)
        assert doctest.DocTestRunner().run(test).failed == 0
    else:
        exec(examples, {})


def test_lab_opens_the_workbook(own_workbook, tmp_path):
    from urllib.request import ProxyHandler, build_opener

    port, private = free_port(), {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=t"]
    command = program([*shlex.split(recipe("lab")), *options, "--LabApp.extension_manager=readonly"])
    server = subprocess.Popen(command, cwd=own_workbook[0], env=os.environ | private)
    try:
        wait_for_port(port, server)
        fetch = build_opener(ProxyHandler({})).open
        assert "/lab/tree/notebooks/start_here.ipynb" in fetch(f"http://127.0.0.1:{port}/?token=t").url
        assert fetch(f"http://127.0.0.1:{port}/api/contents/notebooks/start_here.ipynb?token=t").status == 200
    finally:
        server.kill()
        server.communicate()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_page_of_keys_is_current():
    generated = runpy.run_path(str(ROOT / "tools" / "generate_docs.py"))["keys_page"]()
    assert (ROOT / "docs" / "keys.md").read_text("utf-8") == generated, "run `make docs`"


@shipped.together
@pytest.mark.parametrize("name", shipped.NAMES)
def test_every_result_key_is_explained(name):
    manual, result = "".join(page.read_text("utf-8") for page in PAGES), shipped.result(name)
    keys = {*result.paper, *result.recommended, *(result.fit or ())}
    assert [key for key in sorted(keys) if not re.search(rf"`(\w+\.)?{key}[`.]", manual)] == []


def test_every_sample_is_credited():
    credits = (ROOT / "data" / "README.md").read_text("utf-8")
    assert [path.name for path in (ROOT / "data" / "samples").iterdir() if path.name not in credits] == []
