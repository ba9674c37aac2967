"""Find the study in a running template, whether papermill or a person set its parameters."""

import ast
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil

from wearbook._workbook_files import workbook_root
from wearbook.errors import InputError
from wearbook.inputs._schemas import SCHEMAS
from wearbook.inputs._study import Source
from wearbook.inputs._study_file import load_study_file


def source_in(namespace: Mapping[str, Any], model: str, example: str) -> tuple[Source, bool]:
    """The study, and whether it is the example. The example never fills a gap in a user's study."""
    names = dict.fromkeys([*SCHEMAS[model].model_fields, "study_file", "study_folder", *_injected(namespace)])
    keys = {name: namespace[name] for name in names if namespace.get(name) is not None}
    study_file, study_folder = keys.pop("study_file", None), keys.pop("study_folder", None)
    table_files = keys.pop("table_files", {})
    is_example = not keys and study_file is None
    if is_example:
        study_file = workbook_root() / "data" / "studies" / example
    if study_file is not None:
        source = Source.of(study_file, keys)
    elif (given_file := _papermill_parameters_file()) is not None:
        source = Source(_as_written(keys, given_file), given_file.parent, given_file.name)
    else:
        source = Source(keys)
    if str(source.keys.get("model", model)).strip().lower() != model:
        raise InputError(f"`model` is {source.keys['model']}, but this template is for {model}: use the one that fits")
    folder = Path(study_folder or source.folder)
    return Source({**source.keys, "model": model}, folder, source.origin, table_files), is_example


def _injected(namespace: Mapping[str, Any]) -> list[str]:
    """The names in the last parameters cell that ran: papermill passes misspelt ones on without a word."""
    for cell in reversed(namespace.get("In", [])):
        if cell.startswith("# Parameters"):
            targets = [node.targets[0] for node in ast.parse(cell).body if isinstance(node, ast.Assign)]
            return [target.id for target in targets if isinstance(target, ast.Name)]
    return []


def _papermill_parameters_file() -> Path | None:
    """The FILE of `papermill -f FILE`, which only its command line shows. Table paths are relative to it."""
    try:
        command = psutil.Process(os.getppid()).cmdline()
    except psutil.Error:
        return None
    if not any(Path(word).stem == "papermill" for word in command[:3]):
        return None
    words = [part for word in command for part in (word.split("=", 1) if word.startswith("--") else [word])]
    files = [words[i + 1] for i, word in enumerate(words[:-1]) if word in ("-f", "--parameters_file")]
    # With --cwd the kernel has left the folder in which the command was typed.
    folders = [Path(), Path(os.environ.get("PWD", ""))]
    return next((folder / file for file in files[-1:] for folder in folders if (folder / file).is_file()), None)


def _as_written(keys: Mapping[str, Any], file: Path) -> dict[str, Any]:
    """Undo papermill's YAML, which reads `010` as 8 and `no` as false, wherever `-p` has not changed the key."""
    import yaml

    written = load_study_file(file)
    misread = yaml.safe_load(file.read_text(errors="replace"))
    return {key: written[key] if key in written and misread.get(key) == value else value for key, value in keys.items()}
