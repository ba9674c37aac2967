"""Find the study in a running template, whether a command, papermill or a person set its parameters."""

import ast
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import yaml

from wearbook._evidence.kinds import LAYOUTS
from wearbook._installation import workbook_root
from wearbook._studies.common.result import Result
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source, load_study_file
from wearbook._studies.questions import QUESTIONS
from wearbook._studies.solving import Handover, solved
from wearbook.errors import InputError


def result_in(namespace: Mapping[str, Any], model: str, example: str) -> tuple[Result, bool]:
    """The result, and whether it is the example's. The example never fills a gap in a user's study."""
    names = dict.fromkeys([*QUESTIONS[model].keys.model_fields, "study_file", "study_folder", *_injected(namespace)])
    keys = {name: namespace[name] for name in names if namespace.get(name) is not None}
    given: Handover | None = namespace.get("_handover")
    if given and given.checked.study.model == model and _same(keys, given.checked.parameters):
        return given.result or solved(given.checked), False
    study_file, study_folder = keys.pop("study_file", None), keys.pop("study_folder", None)
    is_example = not keys and study_file is None
    if is_example:
        study_file = workbook_root() / "data" / "studies" / example
    if study_file is not None:
        source = Source.of(study_file, keys)
    elif files := _papermill_files():
        source = _as_written(keys, files)
    else:
        source = Source(keys)
    if str(source.keys.get("model", model)).strip().lower() != model:
        raise InputError(f"`model` is {source.keys['model']}, but this template is for {model}: use the one that fits")
    folder = Path(study_folder or source.folder)
    tables = given.checked.source.table_files if given else {} if study_folder else source.table_files
    return solved(Checked.of(Source({**source.keys, "model": model}, folder, source.origin, tables))), is_example


def _same(keys: Mapping[str, Any], parameters: Mapping[str, Any]) -> bool:
    """False if the template has set or changed a key, perhaps to an array."""
    given = {key: repr(value) for key, value in parameters.items() if value is not None}
    return given == {key: repr(value) for key, value in keys.items()}


def _injected(namespace: Mapping[str, Any]) -> list[str]:
    """The names in the last parameters cell that ran: papermill passes misspelt ones on without a word."""
    for cell in reversed(namespace.get("In", [])):
        if cell.startswith("# Parameters"):
            targets = [node.targets[0] for node in ast.parse(cell).body if isinstance(node, ast.Assign)]
            return [target.id for target in targets if isinstance(target, ast.Name)]
    return []


def _papermill_files() -> list[Path]:
    """Each FILE of `papermill -f FILE`, which only its command line shows."""
    command: list[str] = []
    with suppress(psutil.Error):
        # On Windows a launcher, with the kernel's own command line, stands between the two.
        commands = (parent.cmdline() for parent in psutil.Process().parents())
        command = next((words for words in commands if "ipykernel_launcher" not in " ".join(words)), [])
    if not any(Path(word).stem == "papermill" for word in command[:3]):
        return []
    words = [part for word in command for part in (word.split("=", 1) if word.startswith("--") else [word])]
    files = [words[i + 1] for i, word in enumerate(words[:-1]) if word in ("-f", "--parameters_file")]
    # With --cwd the kernel has left the folder in which the command was typed.
    folders = [Path(), Path(os.environ.get("PWD", ""))]
    found = (next((folder / file for folder in folders if (folder / file).is_file()), None) for file in files)
    return list(filter(None, found))


def _as_written(keys: Mapping[str, Any], files: Sequence[Path]) -> Source:
    """Undo papermill's YAML, which reads `010` as 8 and `no` as false, wherever `-p` has not changed the key.

    A table lies beside the last file that names it.
    """
    meant, tables = dict(keys), {}
    for file in files:
        written, misread = load_study_file(file), yaml.safe_load(file.read_text(errors="replace"))
        for key in (key for key in keys if key in written and misread.get(key) == keys[key]):
            meant[key] = written[key]
            if key in LAYOUTS and isinstance(written[key], str):
                tables[written[key]] = Source({}, file.parent).table_path(written[key])
    return Source(meant, files[-1].parent, files[-1].name, tables)
