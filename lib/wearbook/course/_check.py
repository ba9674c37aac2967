"""Compare a student's answer with the right one, and with the usual wrong ones."""

from dataclasses import dataclass
from numbers import Number
from typing import Any, Literal

import numpy as np
import sympy as sp

from wearbook._text.words import number
from wearbook.course._exercise import Exercise, Formula, exercises, trial_points
from wearbook.errors import InputError

THREE_FIGURES = 5e-3
ANSWER_TYPE = "application/vnd.wearbook.answer+json"  # under which a notebook's outputs keep an answer
TIMES_100 = "That is 100 times too large. If it is a percentage, give it as a fraction."
_OPENINGS = {"right": "✓ Correct.", "wrong": "✗ Not yet.", "unanswered": "Not answered yet."}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` returns. It is true if the answer is right. A hint never gives that answer away."""

    exercise: str
    status: Literal["right", "wrong", "unanswered"]
    hint: str = ""

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {_OPENINGS[self.status]} {self.hint}".rstrip()

    def _repr_markdown_(self) -> str:
        return f"Exercise {self.exercise}: **{_OPENINGS[self.status]}** {self.hint}".rstrip()


def check(exercise: str, answer: Any) -> Verdict:
    """Check the answer to an exercise, such as "2.1": a number within 0.5%, or an equivalent SymPy expression."""
    label = str(exercise)
    known = exercises(lesson=label.partition(".")[0])
    if label not in known:
        raise InputError(f"exercise {label} has no check: write one of {', '.join(known)}")
    key = known[label]
    answer = _unwrapped(answer)
    if answer is ... or answer is None:
        return Verdict(label, "unanswered", "Replace the three dots, and run the cell.")
    if fault := _fault_of_form(answer, key):
        return Verdict(label, "wrong", fault)

    # Values at random points, because SymPy cannot always simplify the difference of equal expressions to zero.
    points = trial_points(key.symbols)
    given = np.array([_value(answer, dict(zip(key.symbols, point, strict=True))) for point in points])

    def agrees(formula: Formula, factor: float = 1) -> bool:
        return np.allclose(given, [factor * formula(*point) for point in points], rtol=THREE_FIGURES, atol=1e-12)

    if agrees(key.answer):
        return Verdict(label, "right", "" if key.symbols else f"You gave {number(given[0].real, 4)}.")
    hints = [hint for hint, mistake in key.mistakes.items() if agrees(mistake)]
    if agrees(key.answer, 100):
        hints.append(TIMES_100)
    return Verdict(label, "wrong", hints[0] if hints else key.nudge)


def hand_in(exercise: str, answer: Any) -> None:
    """Keep a number in the notebook's outputs, where `wearbook grade` reads it. It does not check the answer."""
    from IPython.display import display

    answer, value = _unwrapped(answer), None
    if answer is ... or answer is None:
        said = "Not answered yet. Replace the three dots, and run the cell."
    elif not (said := _fault_of_form(answer, Exercise(float, ""))):
        found = _value(answer, {})
        value = found.real if np.isfinite(found) and not found.imag else None
        said = "That is not a real number." if value is None else f"Your answer is {value:.6g}. Save the notebook."
    stored = {"exercise": str(exercise), "value": value}
    display({"text/plain": f"Exercise {exercise}: {said}", ANSWER_TYPE: stored}, raw=True)


def _unwrapped(answer: Any) -> Any:
    """The value inside what `sympy.solve` or NumPy returns, if there is just one."""
    if isinstance(answer, np.ndarray):
        return _unwrapped(answer.tolist())
    if isinstance(answer, dict):
        return _unwrapped(list(answer.values()))
    if isinstance(answer, list | tuple | set | sp.FiniteSet) and len(answer) == 1:
        return _unwrapped(next(iter(answer)))
    return answer.rhs if isinstance(answer, sp.Equality) and answer.lhs.is_Symbol else answer


def _fault_of_form(answer: Any, key: Exercise) -> str:
    wanted = f"one SymPy expression in {_listed(key.symbols)}" if key.symbols else "one number"
    if isinstance(answer, str):
        return f"That is text. Give {wanted}, without quotes."
    if isinstance(answer, list | tuple | set | sp.FiniteSet):
        return f"That is {len(answer)} values. Give {wanted}, with a point as the decimal mark."
    if isinstance(answer, bool) or not isinstance(answer, Number | sp.Expr) or getattr(answer, "is_Matrix", False):
        return f"Give {wanted}."
    if strangers := {str(symbol) for symbol in getattr(answer, "free_symbols", ())} - key.symbols.keys():
        return f"Your answer still contains {_listed(sorted(strangers))}. Give {wanted}."
    return ""


def _listed(names: Any) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _value(answer: Any, point: dict[str, float]) -> complex:
    """Symbols are matched by name, so that a student's own `Symbol("p")` is as good as the lesson's."""
    if isinstance(answer, sp.Expr):
        answer = answer.doit()
        answer = answer.subs({symbol: point[str(symbol)] for symbol in answer.free_symbols}).evalf()
    try:
        return complex(answer)
    except (TypeError, OverflowError):
        return complex("nan")
