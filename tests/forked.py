"""Run `wearbook` in a process that is forked from one with the slow imports done. That saves a second or two a run."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_PRELOADED = ["wearbook.cli", "scipy.optimize", "scipy.integrate", "scipy.stats", "nbformat", "papermill", "sympy"]
_PRELOADED += ["fontTools.subset", "xlsxwriter", "matplotlib.figure", "wearbook._publishing.kernel.engine"]


def run_wearbook(arguments, cwd=None, **options):
    """As `subprocess.run`. With further options, such as `env`, it starts a new interpreter."""
    arguments = list(map(str, arguments))
    if options or "forkserver" not in multiprocessing.get_all_start_methods():
        command = [sys.executable, "-P", "-m", "wearbook", *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=400, cwd=cwd, **options)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    with tempfile.TemporaryDirectory() as scratch:
        outputs = Path(scratch, "stdout"), Path(scratch, "stderr")
        process = context.Process(target=_command, args=(arguments, cwd or Path.cwd(), dict(os.environ), outputs))
        process.start()
        process.join(400)
        process.kill()
        return subprocess.CompletedProcess(arguments, process.exitcode, *(path.read_text("utf-8") for path in outputs))


def _command(arguments, folder, environment, outputs):
    from wearbook.cli import main

    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["wearbook", *arguments]
    main()
