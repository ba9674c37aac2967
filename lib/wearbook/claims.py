"""The few helpers with which a derivation checks a claim. Each raises `ClaimError` rather than guess.

Any sentence given to them may hold TeX between dollar signs.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from IPython.display import display
from sympy.printing.latex import LatexPrinter

from wearbook._text.markdown import table
from wearbook._text.tex import as_markdown, as_plain
from wearbook._text.words import shown

__all__ = ["Claim", "ClaimError", "Estimate", "estimate", "inline", "same", "show_formula", "show_table", "sign"]

RECORD = "application/vnd.wearbook.claim+json"  # the type under which a notebook's outputs keep a verdict


class ClaimError(AssertionError):
    """A check did not come out as the text says, or could not be decided."""


def same(left: Any, right: Any) -> bool:
    """True if SymPy proves the two equal, and False if they differ at an exact point.

    A difference that merely fails to simplify is neither, and is an error.
    """
    difference = sp.sympify(left - right)
    if any(_differs(difference, attempt) for attempt in (0, 1)):
        return False
    if sp.expand(difference) == 0 or sp.simplify(difference) == 0:
        return True
    raise ClaimError(f"neither a proof nor a counterexample was found for {left} = {right}")


def _differs(difference: Any, attempt: int) -> bool:
    point = {}
    for index, symbol in enumerate(sorted(difference.free_symbols, key=str), 2):
        size = sp.Integer(index + attempt) if symbol.is_integer else sp.Rational(index + 9 * attempt, 2 * index + 3)
        point[symbol] = -size if symbol.is_nonpositive else size
        if not sp.check_assumptions(point[symbol], symbol):
            return False
    try:
        value = difference.subs(point).evalf(15, strict=True)
    except sp.PrecisionExhausted:  # no digit of it can be told from zero
        return False
    return bool(value.is_Float and value.is_comparable and value.is_nonzero)


def sign(expression: Any) -> int:
    """1, 0 or −1, if SymPy proves that sign for every value that the symbols' assumptions allow."""
    for rewrite in (sp.sympify, sp.factor, sp.simplify):
        form = rewrite(expression)
        if form.is_positive or form.is_negative or form.is_zero:
            return 1 if form.is_positive else -1 if form.is_negative else 0
    raise ClaimError(f"the sign of {expression} could not be proved")


class Estimate(NamedTuple):
    """What a simulation gave, with its standard error."""

    value: float
    error: float

    def agrees_with(self, exact: Any) -> bool:
        """Within four standard errors. A simulation so rough that it would agree with anything is an error."""
        if not self.error <= 0.02 * abs(self.value):
            raise ClaimError(f"the simulation gave {self}, which is too rough to test anything: use more runs")
        return bool(abs(self.value - float(exact)) <= 4 * self.error)

    def __str__(self) -> str:
        return f"{self._rounded(self.value)} ± {self._rounded(self.error)}"

    def _rounded(self, number: float) -> str:
        """To the second digit of the standard error."""
        decimals = 1 - int(np.floor(np.log10(self.error))) if 0 < self.error < np.inf else 6
        return f"{number:.{max(decimals, 0)}f}"


def estimate(outcomes: Any, durations: Any = 1.0) -> Estimate:
    """The mean of independent outcomes or, given their durations, their total over the total time."""
    outcomes, durations = np.broadcast_arrays(np.asarray(outcomes, float), durations)
    value = outcomes.sum() / durations.sum()
    error = np.std(outcomes - value * durations, ddof=1) / durations.mean() / np.sqrt(outcomes.size)
    return Estimate(float(value), float(error))


class Claim:
    """A statement under test. A check that fails stops the notebook and names it. Our own ids begin with `ours.`."""

    def __init__(self, id: str, statement: str) -> None:
        self.id, self.statement = id, statement

    def check(self, fact: Any, sentence: str) -> None:
        """Show the sentence if the fact behind it is true."""
        if not self._decided(fact):
            raise ClaimError(f"{self.id}: this check failed: {as_plain(sentence)}")
        display({"text/plain": f"✓ {as_plain(sentence)}", "text/markdown": f"✓ {as_markdown(sentence)}"}, raw=True)

    def against_library(
        self,
        what: str,
        formula: Any,
        function: Callable[..., Any],
        ranges: Mapping[Any, tuple[float, float]],
        points: int = 200,
        tolerance: float = 1e-9,
    ) -> None:
        """Compare a SymPy formula, or a function, with the library's `function` at seeded random inputs.

        Both take one argument for each symbol in `ranges`, in that order. The tolerance is relative.
        """
        if not callable(formula):
            formula = sp.lambdify(list(ranges), formula, ["scipy", "numpy"], docstring_limit=0)
        lows, highs = np.transpose(list(ranges.values()))
        failure, names = f"{self.id}: {as_plain(what)}: the library", [as_plain(f"${symbol}$") for symbol in ranges]
        for inputs in np.random.default_rng(0).uniform(lows, highs, (points, len(ranges))).tolist():
            where = ", ".join(f"{name} = {value:.4g}" for name, value in zip(names, inputs, strict=True))
            expected = np.asarray(formula(*inputs))
            try:
                found = np.asarray(function(*inputs), float)
            except Exception as error:
                raise ClaimError(f"{failure} raised {error!r} at {where}") from error
            if found.shape != expected.shape or not np.allclose(found, expected, rtol=tolerance, atol=0):
                raise ClaimError(f"{failure} gives {found}, not {expected}, at {where}")
        power = sp.latex(sp.Float(tolerance, 2), min=0, max=0).replace(".0 ", " ").removeprefix(r"1 \cdot ")
        within = f"{100 * tolerance:g}%" if tolerance >= 1e-4 else f"${power}$"
        self.check(points > 0, f"{what}: the library agrees at {points} random inputs, within {within}.")

    def against_simulation(self, what: str, simulated: Estimate, exact: Any) -> None:
        """Require a simulation of the events to agree with the formula."""
        sentence = f"{what}: {simulated} by simulation, {simulated._rounded(float(exact))} by formula."
        self.check(simulated.agrees_with(exact), sentence)

    def verdict(
        self, expected: str, evidence: str, *, as_stated: Any, under_condition: Any = False, as_corrected: Any = False
    ) -> None:
        """Compute the verdict, require that it is the one that the text `expected`, and record it.

        `as_stated` is true for a proof of the claim, and false for a counterexample or a proof of the opposite.
        A false claim is conditional if it is true `under_condition`, a misprint if the paper's other lines
        agree with it `as_corrected`, and otherwise refuted.
        """
        outcomes = {"holds": as_stated, "conditional": under_condition, "misprint": as_corrected, "refuted": True}
        verdict = next(name for name, outcome in outcomes.items() if self._decided(outcome))
        if verdict != expected:
            raise ClaimError(f"{self.id}: the text expects '{expected}', but the checks give '{verdict}'")
        line = (
            f"> **Claim** `{self.id}`. {as_markdown(self.statement)}\n>\n"
            f"> **Verdict: {verdict}.** {as_markdown(evidence)}"
        )
        record = {"id": self.id, "verdict": verdict, "statement": self.statement, "evidence": evidence}
        plain = f"{self.id}: {verdict}. {as_plain(evidence)}"
        display({"text/plain": plain, "text/markdown": line, RECORD: record}, raw=True)

    def _decided(self, fact: Any) -> bool:
        # SymPy answers None for "I cannot tell", which must never pass for False.
        if not (isinstance(fact, bool | np.bool_) or fact is sp.true or fact is sp.false):
            raise ClaimError(f"{self.id}: a check gave {fact!r}, which is neither true nor false")
        return bool(fact)


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        """1 − x, as people write it, and not −x + 1."""
        return sorted(super()._as_ordered_terms(expr, order), key=lambda term: term.could_extract_minus_sign())


def inline(*sides: Any) -> str:
    """A SymPy formula, or the sides of an equation, for use within a sentence. Text is taken as TeX."""
    printer = _Printer({"ln_notation": True})
    return f"${' = '.join(side if isinstance(side, str) else printer.doprint(side) for side in sides)}$"


def show_formula(name: Any, formula: Any, number: int | None = None) -> Any:
    """Display `name = formula` with the paper's number, and give the formula back, so that what is seen is checked."""
    equation, tag = inline(name, formula), rf" \tag{{{number}}}" if number else ""
    display({"text/plain": as_plain(equation), "text/markdown": f"$${equation[1:-1]}{tag}$$"}, raw=True)
    return formula


def show_table(rows: Sequence[Mapping[str, Any]]) -> None:
    """Display rows of results, to three significant figures."""
    lines = [list(rows[0]), *([shown(row[header]) for header in rows[0]] for row in rows)]
    heading, *body = (f"| {' | '.join(map(as_markdown, line))} |" for line in lines)
    display({"text/markdown": "\n".join([heading, table(rows).splitlines()[1], *body])}, raw=True)
