"""A class list -> a notebook for each student, and the key."""

import hmac
import inspect
import math
import random
import re
import secrets
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from wearbook._drafting.headers import match
from wearbook._publishing.homework.key import KEY_FILE, Key, Student, Variant
from wearbook._publishing.storage import check_writable, replace_files
from wearbook._tables.cells import Cells
from wearbook._tables.files.opening import read_grid
from wearbook._tables.options import TableOptions
from wearbook._tables.summaries.rows import leave_out_summaries
from wearbook._tables.where import Whole
from wearbook._text.markdown import escape
from wearbook._text.words import listed, number, quoted
from wearbook.course._check import THREE_FIGURES
from wearbook.course._exercise import Exercise, Formula, exercises
from wearbook.errors import InputError

_TRIES = 200
_PLACEHOLDER = re.compile(r"\{\{([A-Za-z_]\w*)\}\}")
_OPENING = Path(__file__).with_name("opening.md").read_text("utf-8").rstrip()
_IMPORTS = """import numpy as np

import wearbook
from wearbook.course import hand_in
from wearbook.models import age, inspection, machine, replacement, warranty, wear"""


class _ClassOptions(TableOptions):
    COLUMN_NAMES = ("id", "name")


def _read_class(path: Path, options: _ClassOptions) -> dict[str, str]:
    given = options.stated_headers()

    def score(headers: Sequence[str]) -> int:
        return len(found) if "id" in (found := match(options.COLUMN_NAMES, headers, given)) else 0

    expected = "Add a header row with id, or name yours with --read 'columns={id: YOUR HEADER}'."
    grid = read_grid(path, options, "students", [score], expected)
    leave_out_summaries(grid, options.decimal)
    grid = Whole(grid).picked(options.where) if options.where else grid
    cells = Cells(grid, {}, match(options.COLUMN_NAMES, grid.headers, given), options)
    cells.refuse(np.isin(cells.rows, list(grid.overlong)), lambda at: grid.overlong[grid.rows[at]])
    ids = np.array(cells.texts(cells.place("id")))
    cells.refuse((ids == "") | (np.char.str_len(ids) > 100), "a student needs a short id. Give one, or delete the row.")
    files = np.array([file_name(each) for each in ids])
    repeated = ~np.isin(np.arange(ids.size), np.unique([each.casefold() for each in files], return_index=True)[1])
    cells.refuse(
        repeated, lambda at: f"the id {quoted(ids[at])} repeats an earlier id, or is too similar to one. Correct it."
    )
    named = [cells.texts(place) for place in cells.places.get("name", ())]
    names = [" ".join(filter(None, parts)) for parts in zip(*named, strict=True)] if named else [""] * ids.size
    return dict(zip(ids.tolist(), names, strict=True))


def file_name(student: str) -> str:
    """The id itself, with any character that a file system may refuse replaced."""
    safe = re.sub(r'[\x00-\x1f<>:"/\\|?*]|^[.~ ]|[. ]$', "-", student).encode()[:200].decode(errors="ignore")
    return f"{safe}-" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", safe) else safe


def set_homework(class_list: Path, lesson: str, out: Path, reading: Mapping[str, Any]) -> Key:
    """A second run into the same folder keeps the secret, so a late student changes no one else's numbers."""
    known = exercises("HOMEWORK", lesson)
    chosen = {label: each for label, each in known.items() if label.partition(".")[0] == lesson}
    if not chosen:
        lessons = listed(dict.fromkeys(label.partition(".")[0] for label in known), 30)
        raise InputError(f"lesson {quoted(lesson)} has no homework. Lessons with homework: {lessons or 'none'}")
    try:
        names = _read_class(class_list, _ClassOptions.from_flags(reading))
    except InputError as error:
        needs_flag = "--read" not in str(error) and re.search(r"\b(encoding|sheet|columns|where|decimal)\b", str(error))
        raise InputError(f"{error}{' Give such a key with --read KEY=VALUE.' * bool(needs_flag)}") from None
    check_writable(out / "students")
    nudges = {label: each.nudge for label, each in chosen.items()}
    earlier = Key.read(out) if (out / KEY_FILE).exists() else None
    if not earlier and any((out / "students").glob("*.ipynb")):
        raise InputError(
            f"{out} holds students' notebooks but no {KEY_FILE}, and a new key would not mark them: put the key back, "
            "or choose another folder with --out"
        )
    taken = {each.file.casefold(): id for id, each in (earlier.students if earlier else {}).items()}
    for student in (each for each in names if taken.get(file_name(each).casefold(), each) != each):
        other = quoted(taken[file_name(student).casefold()])
        raise InputError(f"the id {quoted(student)} is too similar to {other}, who has homework in {out}: correct it")
    key = Key(lesson=lesson, secret=earlier.secret if earlier else secrets.token_hex(), nudges=nudges, students={})
    for student, name in names.items():
        variants = {label: _variant(label, each, key.secret, student) for label, each in chosen.items()}
        key.students[student] = Student(name=name, file=file_name(student), variants=variants)
    if earlier:
        kept = [each for each in key.students if each in earlier.students]
        if earlier.nudges.keys() != nudges.keys() or any(_posed(key, each) != _posed(earlier, each) for each in kept):
            raise InputError(f"{out} holds the key to other homework, which would be lost: choose another folder")
        key.students = earlier.students | key.students
    notebooks = {f"{key.students[each].file}.ipynb": _notebook(key, each, chosen) for each in names}
    replace_files(out, {KEY_FILE: key.model_dump_json(indent=1).encode()})
    # An existing notebook is kept, because a student may have worked in it.
    missing = {name: text for name, text in notebooks.items() if not (out / "students" / name).exists()}
    replace_files(out / "students", missing, drafts_in=out)
    return key


def _posed(key: Key, student: str) -> list[dict[str, float]]:
    return [variant.numbers for variant in key.students[student].variants.values()]


def _variant(label: str, exercise: Exercise, secret: str, student: str) -> Variant:
    """Numbers are drawn until the answer is a plain number, and no usual mistake comes near it."""
    if not exercise.text or not all(len(values) for values in exercise.numbers.values()):
        raise InputError(f"homework {label} needs a `text`, and values for each of its `numbers`: add them")
    if unknown := set(_PLACEHOLDER.findall(exercise.text)) - exercise.numbers.keys():
        raise InputError(f"the text of homework {label} shows {min(unknown)}, which is not among its `numbers`: add it")
    rng = random.Random(hmac.digest(secret.encode(), f"{label}\n{student}".encode(), "sha256"))
    for _ in range(_TRIES):
        numbers = {name: _tidy(values[int(rng.random() * len(values))]) for name, values in exercise.numbers.items()}
        answer = _worked_out(label, exercise.answer, numbers)
        if not 0 < abs(answer) < math.inf:
            continue
        mistakes = {hint: _worked_out(label, each, numbers) for hint, each in exercise.mistakes.items()}
        mistakes = {hint: value for hint, value in mistakes.items() if math.isfinite(value)}
        if all(abs(value / answer - 1) > 3 * THREE_FIGURES for value in (*mistakes.values(), *numbers.values())):
            return Variant(numbers=numbers, answer=answer, mistakes=mistakes)
    raise InputError(f"homework {label} gives no answer that differs from its mistakes and its numbers: change them")


def _tidy(value: Any) -> float:
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value


def _worked_out(label: str, formula: Formula, numbers: Mapping[str, float]) -> float:
    """NaN if the formula has no value for these numbers."""
    names = inspect.signature(formula).parameters
    try:
        with np.errstate(all="ignore"):
            return float(formula(**{name: value for name, value in numbers.items() if name in names}))
    except (ArithmeticError, ValueError):
        return math.nan
    except Exception as error:
        raise InputError(
            f"a formula of homework {label} fails ({type(error).__name__}: {error}): correct it"
        ) from error


def _notebook(key: Key, student: str, chosen: Mapping[str, Exercise]) -> bytes:
    own = key.students[student]
    opening = _OPENING.format(lesson=key.lesson, who=escape(f"{own.name} ({student})" if own.name else student))
    cells = [new_markdown_cell(opening), new_code_cell(_IMPORTS)]
    cells += [cell for label, each in chosen.items() for cell in _cells(label, each, own.variants[label].numbers)]
    for place, cell in enumerate(cells):
        cell.id = f"cell-{place}"
    kernel = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
    metadata = {"kernelspec": kernel, "wearbook": {"student": student, "lesson": key.lesson, "key": key.fingerprint}}
    return f"{nbformat.writes(new_notebook(cells=cells, metadata=metadata))}\n".encode()


def _cells(label: str, exercise: Exercise, numbers: Mapping[str, float]) -> Iterator[Any]:
    text = _PLACEHOLDER.sub(lambda found: number(numbers[found[1]], 12), inspect.cleandoc(exercise.text))
    yield new_markdown_cell(f"## Exercise {label}\n\n{text}")
    given = "".join(f"{name} = {value!r}\n" for name, value in numbers.items())
    yield new_code_cell(f'{given}\nanswer = ...\nhand_in("{label}", answer)')
