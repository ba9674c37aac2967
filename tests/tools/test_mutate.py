import os
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

MODULE = """
def area(side, border=0):
    return side**3 + border

def sloppy(x):
    return x * x

def unused(x):
    return -x
"""
pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def mutate(root, folder, *cells):
    (folder / "toy.py").write_text(MODULE)
    nbformat.write(new_notebook(cells=[new_code_cell(cell) for cell in cells]), folder / "toy.ipynb")
    command = [sys.executable, root / "tools" / "mutate.py", "--models", folder, "--derivations", folder]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": str(folder)}, capture_output=True, text=True)


def test_each_mutant_is_tried_alone_and_survivors_are_named(root, tmp_path):
    first = "import toy\nvolume, unchecked = toy.area(2), 7 - toy.sloppy(1)"
    done = mutate(root, tmp_path, first, "assert volume == 8 and toy.area(2, 1) == 3 * 3")
    assert done.stdout.splitlines() == [
        "survived: toy.ipynb, cell 1, line 2: 7 - toy.sloppy(1)  ->  7 + toy.sloppy(1)",
        "survived: toy.ipynb, cell 1, line 2: 7 - toy.sloppy(1)  ->  8 - toy.sloppy(1)",
        "survived: toy.py, line 6: x * x  ->  x / x",
        "unreached: toy.py, line 9: -x  ->  +x",
        "models: 4 of 6 caught",
        "derivations: 3 of 5 caught",
        "7 of 11 caught, 63.6%; drawn from 11 with seed 3",
    ]
    assert done.returncode == 1


def test_a_notebook_that_fails_by_itself_catches_nothing(root, tmp_path):
    done = mutate(root, tmp_path, "import toy\nassert toy.area(2) == 9")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith("toy.ipynb fails with nothing changed.\n")


def test_a_mutant_leaves_the_notebooks_temporary_files_alone(root, tmp_path):
    cell = "with tempfile.TemporaryDirectory() as folder:\n    assert 1 + 1 == 2 and os.path.isdir(folder)"
    assert "derivations: 3 of 3 caught" in mutate(root, tmp_path, "import os, tempfile", cell).stdout
