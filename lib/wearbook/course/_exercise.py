"""What a check knows about one exercise, and where it finds them all."""

import re
import runpy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from wearbook._installation import EXERCISES, is_workbook, workbook_root
from wearbook.errors import InputError

Formula = Callable[..., float]
# A teacher's own lesson may be older than one of these, and have its number. Ours then gives way.
_GIVE_WAY = {"7_machine.py": "7."}


@dataclass(frozen=True)
class Exercise:
    """Each file in `notebooks/lessons/exercises/` defines `EXERCISES`, a dict of these under their labels.

    A formula takes the exercise's symbols, in their order; or nothing, if the exercise asks for a number.

    The file may also define `HOMEWORK`, a dict of those that have a `text` and `numbers`. Each student gets one value
    of each number, which the text shows at `{{name}}`. A formula takes the numbers that it names.
    """

    answer: Formula
    nudge: str  # for a wrong answer that is none of the usual ones
    mistakes: Mapping[str, Formula] = field(default_factory=dict)  # a hint -> the wrong answer that earns it
    symbols: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # a name -> the range to try it in
    text: str = ""  # Markdown
    numbers: Mapping[str, Sequence[float]] = field(default_factory=dict)  # a name -> the values to draw from


def exercises(kind: str = "EXERCISES", lesson: str | None = None) -> dict[str, Exercise]:
    """The installed ones, and over them those of the workbook that holds the working folder.

    If only one lesson is wanted, a broken file that has nothing to do with it is passed over.
    """
    own = next(filter(is_workbook, (Path.cwd(), *Path.cwd().parents)), workbook_root())
    found: dict[str, Exercise] = {}
    roots = [sorted((root / EXERCISES).glob("[!._]*.py")) for root in dict.fromkeys((workbook_root(), own))]
    defined = {}
    for path in (path for paths in roots for path in paths):
        try:
            defined[path] = _defined_in(path, text := path.read_bytes())
        except InputError:
            if lesson is None or re.search(rf"""(^|["']){re.escape(lesson)}[._]""", path.name + text.decode("latin-1")):
                raise
    taken = [
        label for path in defined if path.name not in _GIVE_WAY for each in defined[path].values() for label in each
    ]
    replaced = [name for name, lesson in _GIVE_WAY.items() if any(label.startswith(lesson) for label in taken)]
    for paths in roots:
        files: dict[str, Path] = {}
        for path in (path for path in paths if path in defined and path.name not in replaced):
            for label, exercise in defined[path][kind].items():
                if files.setdefault(label, path) != path:
                    raise InputError(f"exercise {label} is in both {files[label].name} and {path.name}: rename one")
                found[label] = exercise
    return found


@lru_cache(maxsize=64)
def _defined_in(path: Path, _contents: bytes) -> dict[str, dict[str, Exercise]]:
    """An edited file is run again, with no need to restart the kernel."""
    try:
        names = runpy.run_path(str(path))
    except Exception as error:
        raise InputError(f"{path} could not be run ({type(error).__name__}: {error}): mend it") from error
    kinds = {kind: names.get(kind, {}) for kind in ("EXERCISES", "HOMEWORK")}
    if not kinds.keys() & names.keys() or not all(map(_are_exercises, kinds.values())):
        raise InputError(f'{path} must define EXERCISES, as in {{"8.1": Exercise(lambda: 6 * 7, "A hint.")}}')
    return {kind: {str(label): each for label, each in defined.items()} for kind, defined in kinds.items()}


def _are_exercises(defined: object) -> bool:
    return isinstance(defined, dict) and all(
        isinstance(each, Exercise) and all(map(callable, (each.answer, *each.mistakes.values())))
        for each in defined.values()
    )
