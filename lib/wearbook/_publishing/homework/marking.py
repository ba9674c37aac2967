"""Returned notebooks -> marks. Only stored outputs are read, and nothing is run."""

import json
import math
import os
import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from wearbook._publishing.homework.key import KEY_FILE, Key, Variant
from wearbook._text.words import counted, listed, quoted
from wearbook.course._check import ANSWER_TYPE, THREE_FIGURES, TIMES_100
from wearbook.errors import InputError

_MOST_BYTES = 100e6


class Mark(NamedTuple):
    given: float | None
    right: bool = False
    hint: str = ""
    usual: bool = False  # whether the hint is for a usual mistake


class Script(NamedTuple):
    """What one student handed in."""

    marks: Mapping[str, Mark]
    remarks: list[str]  # on the file
    flags: list[str]  # on answers that may be copied
    is_marked: bool = True  # false if the notebook was made with another key

    @property
    def has_answers(self) -> bool:
        return any(mark.given is not None for mark in self.marks.values())


class _Returned(NamedTuple):
    name: str
    student: str = ""  # for whom it was made
    answers: Mapping[str, float | None] = {}
    fault: str = ""
    has_other_key: bool = False


def mark_all(folder: Path, key: Key) -> tuple[dict[str, Script], list[str]]:
    """A script for each student of the key, and remarks on files that belong to no student."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: give the one that holds the returned notebooks")
    by_file, handed, strays = {each.file.casefold(): id for id, each in key.students.items()}, defaultdict(list), []
    for path in sorted(folder.rglob("*")):
        name = Path(*map(_decoded, path.relative_to(folder).parts))
        if any(part.startswith((".", "__MACOSX", KEY_FILE)) for part in name.parts) or not path.is_file():
            continue
        if ".ipynb" not in path.name.casefold() and path.suffix.casefold() not in (".json", ".txt", ""):
            strays.append(f"{name} is not a notebook, and was skipped.")
            continue
        found = _read(path, name.as_posix(), key)
        named = {by_file[word] for word in re.split(r"[\s_()/.,-]+", name.as_posix().casefold()) if word in by_file}
        # A file under one student's name is that student's, whoever it was made for.
        owner = by_file.get(name.stem.casefold()) or found.student or (min(named) if len(named) == 1 else "")
        if owner:
            handed[owner].append(found)
        else:
            strays.append(f"{name} belongs to no student in the key{found.fault and ', and ' + found.fault}.")
    answers = {
        label: sorted((each.variants[label].answer, id) for id, each in key.students.items()) for label in key.nudges
    }
    return {id: _script(key, id, handed[id], answers) for id in key.students}, strays


def _decoded(name: str) -> str:
    """An archive from a Russian Windows leaves names in its own code page."""
    try:
        return name.encode().decode()
    except UnicodeEncodeError:
        return os.fsencode(name).decode("cp1251", "replace")


def _read(path: Path, name: str, key: Key) -> _Returned:
    try:
        if path.stat().st_size > _MOST_BYTES:
            return _Returned(name, fault="is too large to read")
        notebook = json.loads(path.read_bytes())
        made_for = notebook.get("metadata", {}).get("wearbook", {})
        cells = sorted(notebook["cells"], key=lambda cell: cell.get("execution_count") or 0)  # the last run counts
        outputs = [out for cell in cells for out in cell.get("outputs", ())]
        shown = [out["data"] for out in outputs if out.get("data", {}).get(ANSWER_TYPE)]
        stored = [each[ANSWER_TYPE] for each in shown]
        tried = {str(each[ANSWER_TYPE]["exercise"]) for each in shown if "Not answered" not in str(each)}
        given = [
            (str(each["exercise"]), float(each["value"])) for each in stored if type(each["value"]) in (int, float)
        ]
        student = made_for.get("student") if made_for.get("student") in key.students else ""
        if made_for.get("lesson", key.lesson) != key.lesson:
            fault = f"is the homework of lesson {quoted(made_for['lesson'])}, so it needs another key"
            return _Returned(name, student, fault=fault, has_other_key=True)
        has_other_numbers = "key" not in made_for and student and _has_other_numbers(cells, key, student)
        if has_other_numbers or made_for.get("key", key.fingerprint) != key.fingerprint:
            return _Returned(name, student, fault="was made with another key, and was not marked", has_other_key=True)
        has_error = any(out.get("output_type") == "error" for out in outputs)
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        return _Returned(name, fault="is damaged, or is not a notebook")
    given = [(label, value) for label, value in given if label in key.nudges and math.isfinite(value)]
    answers, fault = dict(given), "" if stored else "was not run, or was saved without its outputs"
    if has_error and len(answers) < len(key.nudges):
        fault = "ended in an error before all its answers were handed in"
    elif twice := sorted({label for label, value in given if value != answers[label]}):
        fault = f"has several answers to {listed(twice)}, and the last one that was run was marked"
    elif unreadable := sorted(tried & key.nudges.keys() - answers.keys()):
        fault = f"has an answer to {listed(unreadable)} that is not one number, such as text or a decimal comma"
    return _Returned(name, student, answers, fault)


def _has_other_numbers(cells: list[Any], key: Key, student: str) -> bool:
    """For a notebook that names no key. A student may change the numbers of one exercise, but hardly of all."""
    differs = []
    for label, variant in key.students[student].variants.items():
        sources = (text for cell in cells if f'hand_in("{label}"' in (text := "".join(cell.get("source", ""))))
        shown = [dict(reversed(re.findall(r"(?m)^(\w+) = (-?\d[\d.]*(?:e[-+]\d+)?)$", text))) for text in sources]
        pairs = [
            [float(each[name]) != value for name, value in variant.numbers.items() if name in each] for each in shown
        ]
        differs += [all(map(any, found))] if (found := list(filter(None, pairs))) else []
    return bool(differs) and all(differs)


def _script(key: Key, id: str, files: list[_Returned], answers: Mapping[str, list[tuple[float, str]]]) -> Script:
    student = key.students[id]
    if not files:
        return Script(dict.fromkeys(key.nudges, Mark(None)), [f"{student.file}.ipynb is missing."], [])
    proper = f"{student.file}.ipynb"
    taken, *others = sorted(
        files,
        key=lambda each: (
            not (each.answers or each.has_other_key),
            each.has_other_key,
            Path(each.name).name != proper,
            -len(each.answers),
        ),
    )
    remarks = [f"{taken.name} {taken.fault}."] if taken.fault else []
    remarks += [f"{proper} came back as {taken.name}."] * (Path(taken.name).name != proper)
    remarks += [
        f"{each.name} is a second file, and was not marked. To mark it, remove {taken.name}." for each in others
    ]
    marks = {label: _mark(taken.answers.get(label), student.variants[label], key.nudges[label]) for label in key.nudges}
    flags = [f"The notebook was made for {taken.student}."] * (taken.student not in ("", id))
    return Script(marks, remarks, [*flags, *_borrowed(marks, answers)], not taken.has_other_key)


def _mark(given: float | None, variant: Variant, nudge: str) -> Mark:
    if given is None:
        return Mark(None)
    for hint, value in {"": variant.answer, **variant.mistakes, TIMES_100: 100 * variant.answer}.items():
        if abs(given - value) <= THREE_FIGURES * abs(value):
            return Mark(given, not hint, hint, bool(hint))
    return Mark(given, hint=nudge)


def _borrowed(marks: Mapping[str, Mark], answers: Mapping[str, list[tuple[float, str]]]) -> Iterator[str]:
    """Flag wrong answers that equal another student's right answer in all given digits, and in at least three."""
    sources = {}
    for label, (given, right, _, usual) in marks.items():
        if given and not right and not usual:
            figures = next(count for count in range(3, 8) if float(f"{given:.{count}g}") == given or count == 7)
            reach = 0.5001 * 10.0 ** (math.floor(math.log10(abs(given))) - figures + 1)
            first = bisect_left(answers[label], given - reach, key=lambda pair: pair[0])
            last = bisect_right(answers[label], given + reach, key=lambda pair: pair[0])
            sources[label] = [id for _, id in answers[label][first:last]]
    tally = Counter(id for ids in sources.values() for id in ids)
    for label, ids in sources.items():
        if ids:
            most = max(tally[id] for id in ids)
            likeliest = [id for id in ids if tally[id] == most]
            weight = f"{counted(most, 'answer')} match theirs" if most > 1 else "it may be chance"
            yield f"The answer to {label} is right for the numbers of {listed(likeliest, 3)} ({weight})."
