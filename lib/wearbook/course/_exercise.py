"""What a check knows about one exercise, and where it finds them all."""

import json
import random
import re
import runpy
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from wearbook._installation import EXERCISES, is_workbook, workbook_root
from wearbook.errors import InputError

Formula = Callable[..., float]
# A teacher's own lesson may already use one of these numbers. It then replaces ours.
_GIVE_WAY = {"7_machine.py": "7."}
_TRIALS = 8


@dataclass(frozen=True)
class Exercise:
    """One exercise. Each file in ``notebooks/lessons/exercises/`` defines `EXERCISES` or `HOMEWORK`, a dict of these.

    Parameters
    ----------
    answer : callable
        The right answer. It takes the `symbols` in order or, for homework, the `numbers` that it names.
    nudge : str
        The hint for a wrong answer that is not among the `mistakes`.
    mistakes : dict
        Maps a hint to the formula of the wrong answer that gets this hint.
    symbols : dict
        For an answer that is an expression: each symbol's name, and the range in which to test it.
    text, numbers : str, dict
        For homework: the question in Markdown, and the values to choose from for each ``{{name}}`` in it.
    """

    answer: Formula
    nudge: str
    mistakes: Mapping[str, Formula] = field(default_factory=dict)
    symbols: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    text: str = ""
    numbers: Mapping[str, Sequence[float]] = field(default_factory=dict)


def exercises(kind: str = "EXERCISES", lesson: str | None = None) -> dict[str, Exercise]:
    """The installed exercises, updated with those of the workbook that contains the working folder.

    If only one lesson is wanted, a broken file of another lesson is skipped.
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
        raise InputError(f"{path} could not be run ({type(error).__name__}: {error}): correct it") from error
    kinds = {kind: names.get(kind, {}) for kind in ("EXERCISES", "HOMEWORK")}
    if not kinds.keys() & names.keys() or not all(map(_are_exercises, kinds.values())):
        raise InputError(f'{path} must define EXERCISES, as in {{"8.1": Exercise(lambda: 6 * 7, "A hint.")}}')
    return {kind: {str(label): each for label, each in defined.items()} for kind, defined in kinds.items()}


def _are_exercises(defined: object) -> bool:
    return isinstance(defined, dict) and all(
        isinstance(each, Exercise) and all(map(callable, (each.answer, *each.mistakes.values())))
        for each in defined.values()
    )


def trial_points(symbols: Mapping[str, Sequence[float]]) -> list[tuple[float, ...]]:
    """The values at which an answer is compared with the formula. They are the same on every machine."""
    rng = random.Random(0)
    return [tuple(rng.uniform(*span) for span in symbols.values()) for _ in range(_TRIALS if symbols else 1)]


def without_formulas(path: Path) -> str:
    """A file of exercises for students. It has no homework, and of each formula only the values that `check` needs."""
    stored = {}
    for label, each in _defined_in(path, path.read_bytes())["EXERCISES"].items():
        formulas, points = [each.answer, *each.mistakes.values()], trial_points(each.symbols)
        values = [[float(formula(*point)) for point in points] for formula in formulas]
        stored[label] = each.nudge, list(each.mistakes), dict(each.symbols), values
    packed = b64encode(zlib.compress(json.dumps(stored).encode()))
    return f"from {__name__} import from_values\n\nEXERCISES = from_values({packed!r})\n"


def from_values(packed: bytes) -> dict[str, Exercise]:
    """The exercises that `without_formulas` stored."""
    found = {}
    for label, (nudge, hints, symbols, values) in json.loads(zlib.decompress(b64decode(packed))).items():
        tables = [dict(zip(trial_points(symbols), each, strict=True)) for each in values]
        answer, *mistakes = [lambda *point, table=table: table[point] for table in tables]
        found[label] = Exercise(answer, nudge, dict(zip(hints, mistakes, strict=True)), symbols)
    return found
