"""Runs inside a warm kernel, to undo what the last notebook did."""

import gc
import os
import pickle
import sys
import warnings
from pathlib import Path

_environment = dict(os.environ)
_filters = list(warnings.filters)
_path = list(sys.path)


def start_afresh(folder: str, variables: str) -> None:
    """`variables` is a pickle file."""
    from IPython.core.getipython import get_ipython  # only the kernel needs it

    shell = get_ipython()
    assert shell is not None
    gc.set_threshold(20_000)  # with the default of 700, a tenth of the time goes on garbage collection
    os.chdir(folder)
    shell.reset(new_session=True)
    shell.execution_count = 1
    shell.user_ns.update(pickle.loads(Path(variables).read_bytes()))
    os.environ.clear()
    os.environ.update(_environment)
    sys.path[:] = _path
    warnings.filters[:] = _filters  # type: ignore[index]
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.rc_file_defaults()
    if numpy := sys.modules.get("numpy"):
        numpy.seterr(all="warn", under="ignore")
