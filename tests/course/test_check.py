from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from wearbook import InputError
from wearbook.course import check
from wearbook.course._exercise import exercises

a, beta, c_z, c_p, c_f, k, t_0, t, eta = sp.symbols("a beta c_z c_p c_f k t_0 t eta")
M, N, Q, T, L, c_2, c_3, x_0, f, j = sp.symbols("M N Q T L c_2 c_3 x_0 f j")

# The commonest wrong answer to each exercise, as a student would write it, and words from its hint.
COMMON = {
    "1.1": (3048, "unlucky"),
    "1.2": (0.5, "leave the count"),
    "1.3": (-sp.exp(-((t / eta) ** beta)).diff(t), "density"),
    "1.4": (np.exp(-((8000 / 26297) ** 1.0584)) - np.exp(-((12_000 / 26297) ** 1.0584)), "known to have reached"),
    "1.5": (58 * (1 - np.exp(-((2000 / 26297) ** 1.0584))), "as new"),
    "2.1": (0.4, "expected number"),
    "2.2": (5690, "whole outlay"),
    "2.3": (sp.sqrt(c_z / (c_p * k)), "mean over the span"),
    "2.4": (t_0 + sp.sqrt(2 * c_z / (c_p * k)), "break-even"),
    "2.5": (618, "one scanner"),
    "3.1": (0.5, "straight line"),
    "3.2": (a, "slopes"),
    "3.3": (16_265, "order asked"),
    "3.4": (0, "first derivative"),
    "3.5": (4.44 / 0.2, "claims too"),
    "4.1": (1000, "first term"),
    "4.2": (2 * M - 2 * N - 6 * Q, "factorial"),
    "4.3": (-c_3 * x_0 / c_2, "1 + 2δ"),
    "4.4": (f, "shrinks"),
    "4.5": (42.23 / 8760, "one hour"),
    "5.1": (80 * 12 / 4.5, "straight line"),
    "5.2": (np.mean([110 / 200, 106 / 160, 698 / 115, 118 / 280, 114 / 240]), "totals"),
    "5.3": (40_000, "halve"),
    "5.4": (j / (j + 1), "fraction of the life"),
    "5.5": (0.576, "perfect gauge"),
    "6.1": (310, "3 February"),
    "6.2": (304, "censored"),
    "6.3": ((c_p * (1 - T / L) + c_f * T / L) / T, "less than T"),
    "6.4": (3.34 * 365, "one pump"),
    "6.5": (2865 + 10_599, "whole cost"),
    "7.1": (1800 / 357.2 + 3500 / 621.1, "pays for a stop"),
    "7.2": (sp.sympify("(s + P) / B"), "root"),
    "7.3": (sp.sympify("A - tau / 2"), "quadratic"),
    "7.4": (9.58, "does not join"),
    "7.5": (3.55, "still pays"),
}


@pytest.mark.parametrize("label", exercises())
def test_the_common_wrong_answer_gets_its_hint(label):
    wrong, words = COMMON[label]
    verdict = check(label, wrong)
    assert verdict.status == "wrong" and not verdict
    assert words in verdict.hint


@pytest.mark.parametrize("label", exercises())
def test_any_other_wrong_answer_gets_a_nudge(label):
    assert check(label, -12.345).hint == exercises()[label].nudge


@pytest.mark.parametrize("label", exercises())
def test_no_listed_mistake_can_pass_for_the_answer_or_for_another_mistake(label):
    key = exercises()[label]
    point = [low + 0.37 * (high - low) for low, high in key.symbols.values()]
    values = np.sort([formula(*point) for formula in (key.answer, *key.mistakes.values())])
    assert (np.diff(values) > 0.01 * np.abs(values[1:])).all()


@pytest.mark.parametrize("placeholder", [..., None, [...]])
def test_a_placeholder_is_not_an_answer(placeholder):
    verdict = check("3.4", placeholder)
    assert verdict.status == "unanswered" and not verdict
    assert "Not answered yet" in repr(verdict)


@pytest.mark.parametrize(
    "answer",
    [0.3125, 0.313, Fraction(5, 16), Decimal("0.3125"), np.float32(0.3125), np.array([0.3125]), sp.Rational(10, 32)],
)
def test_any_kind_of_number_will_do(answer):
    assert check("1.2", answer)


def test_two_figures_are_not_enough():
    assert not check("1.2", 0.31)


@pytest.mark.parametrize(
    "answer",
    [
        (f**2 + 1) / (2 * f),
        0.5 * f + 0.5 / f,
        sp.cosh(sp.log(f)),
        1 + sp.Integral((1 - t**-2) / 2, (t, 1, f)),
        (sp.Symbol("f", positive=True) + 1 / f) / 2,
        sp.Eq(t, (f + 1 / f) / 2),
        sp.solve(2 * f * t - f**2 - 1, t),
        sp.solve(2 * f * t - f**2 - 1, t, dict=True),
    ],
    ids=str,
)
def test_any_equivalent_expression_will_do(answer):
    assert check("4.4", answer)


@pytest.mark.parametrize(
    ("label", "answer", "words"),
    [
        ("1.2", "0.3125", "without quotes"),
        ("1.2", (0, 3125), "decimal mark"),
        ("1.2", 31.25, "percentage"),
        ("1.2", True, "one number"),
        ("1.2", np.mean, "one number"),
        ("1.2", np.ones((2, 2)), "one number"),
        ("1.2", t / 16, "still contains `t`"),
        ("1.2", float("nan"), "count the pumps"),
        ("1.2", 10**400, "count the pumps"),
        ("1.2", 0.3125 + 1j, "count the pumps"),
        ("4.4", (t + 1 / t) / 2, "expression in `f`"),
        ("4.4", 1 + (f - 1) ** 2 / 2, "best τ"),
        ("4.4", sp.Function("g")(f), "best τ"),
        ("4.4", f / 0, "best τ"),
        ("4.4", sp.ImmutableMatrix([f]), "expression in `f`"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_odd_answer_gets_a_hint_and_no_exception(label, answer, words):
    verdict = check(label, answer)
    assert verdict.status == "wrong"
    assert words in verdict.hint


def test_an_unknown_exercise_is_refused():
    with pytest.raises(InputError, match=r"exercise 2\.6 has no check"):
        check("2.6", 1)


@pytest.fixture
def own_exercises(own_workbook, monkeypatch):
    """Writes a file of exercises in a teacher's copy, and works beside its lessons."""
    lessons = own_workbook[0] / "notebooks" / "lessons"
    monkeypatch.chdir(lessons)

    def write(name, exercises):
        (lessons / "exercises" / name).write_text(f"from wearbook.course import Exercise\nEXERCISES = {exercises}")

    return write


def test_a_teacher_adds_and_changes_exercises_in_their_own_copy(own_exercises):
    own_exercises("7_spares.py", '{"7.1": Exercise(lambda: 42, "Multiply.", {"You added.": lambda: 13})}')
    assert check("7.1", 42) and check("7.1", 13).hint == "You added."
    own_exercises("7_spares.py", '{"7.1": Exercise(lambda: 43, "Multiply.")}')
    own_exercises("1_lifetimes.py", '{"1.2": Exercise(lambda: 0.5, "Halve.")}')
    assert check("7.1", 43) and check("1.2", 0.5) and not check("1.2", 5 / 16)
    assert [label for kind in ("EXERCISES", "HOMEWORK") for label in exercises(kind) if label[0] == "7"] == ["7.1"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "7_spares.py could not be run"),
        ('{"7.1": Exercise(42, "No formula.")}', "must define EXERCISES"),
        ('{"1.2": Exercise(lambda: 1, "Taken.")}', "in both 1_lifetimes.py and 7_spares.py"),
    ],
)
def test_a_faulty_file_of_exercises_is_named(own_exercises, text, words):
    own_exercises("7_spares.py", text)
    with pytest.raises(InputError, match=words):
        check("7.1", 42)


def test_a_broken_file_does_not_block_other_lessons(own_exercises):
    own_exercises("7_spares.py", "{")
    assert check("2.1", 0.33)
