"""Tools with which a derivation checks a claim. A check that cannot be decided raises ``ClaimError``.

Every sentence that you pass to them may contain TeX between dollar signs.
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

RECORD = "application/vnd.wearbook.claim+json"  # the MIME type of a verdict in a notebook's outputs


class ClaimError(AssertionError):
    """A check failed, or could not be decided."""


def same(left: Any, right: Any) -> bool:
    """Return whether two expressions are equal. Raise ``ClaimError`` if there is no proof and no counterexample.

    Parameters
    ----------
    left, right : SymPy expression
        The two sides of the equation.

    Returns
    -------
    bool
        True if SymPy proves that they are equal, and False if they differ at an exact point.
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
    except sp.PrecisionExhausted:  # the difference cannot be distinguished from zero
        return False
    return bool(value.is_Float and value.is_comparable and value.is_nonzero)


def sign(expression: Any) -> int:
    """Return the sign of an expression. Raise ``ClaimError`` if SymPy cannot prove it.

    Parameters
    ----------
    expression : SymPy expression
        Its sign must be the same for all values that the assumptions of its symbols allow.

    Returns
    -------
    int
        1, 0 or −1.
    """
    for rewrite in (sp.sympify, sp.factor, sp.simplify):
        form = rewrite(expression)
        if form.is_positive or form.is_negative or form.is_zero:
            return 1 if form.is_positive else -1 if form.is_negative else 0
    raise ClaimError(f"the sign of {expression} could not be proved")


class Estimate(NamedTuple):
    """The result of a simulation.

    Parameters
    ----------
    value, error : float
        The estimate and its standard error, in the same unit.
    """

    value: float
    error: float

    def agrees_with(self, exact: Any) -> bool:
        """Return whether ``exact`` is within four standard errors. Raise ``ClaimError`` if the error is above 2%."""
        if not self.error <= 0.02 * abs(self.value):
            raise ClaimError(f"the simulation gave {self}, but the error must be 2% or less: use more runs")
        return bool(abs(self.value - float(exact)) <= 4 * self.error)

    def __str__(self) -> str:
        return f"{self._rounded(self.value)} ± {self._rounded(self.error)}"

    def _rounded(self, number: float) -> str:
        """Round to the second digit of the standard error."""
        decimals = 1 - int(np.floor(np.log10(self.error))) if 0 < self.error < np.inf else 6
        return f"{number:.{max(decimals, 0)}f}"


def estimate(outcomes: Any, durations: Any = 1.0) -> Estimate:
    """Return the mean of independent outcomes, or their total divided by their total duration.

    Parameters
    ----------
    outcomes, durations : array_like
        The result of each simulated run, such as its cost, and the time that the run covers.

    Returns
    -------
    Estimate
        The value and its standard error.
    """
    outcomes, durations = np.broadcast_arrays(np.asarray(outcomes, float), durations)
    value = outcomes.sum() / durations.sum()
    error = np.std(outcomes - value * durations, ddof=1) / durations.mean() / np.sqrt(outcomes.size)
    return Estimate(float(value), float(error))


class Claim:
    """A statement to test. A failed check stops the notebook, and names the claim.

    Parameters
    ----------
    id, statement : str
        The name of the claim, and the claim in words. The names of our own claims begin with ``ours.``.
    """

    def __init__(self, id: str, statement: str) -> None:
        self.id, self.statement = id, statement

    def check(self, fact: Any, sentence: str) -> None:
        """Show ``sentence`` if ``fact`` is true. Otherwise raise ``ClaimError``."""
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
        """Check that the library agrees with a formula at seeded random inputs.

        Parameters
        ----------
        what : str
            The name of the quantity, for the message.
        formula, function : SymPy expression or callable
            The derived formula and the library's function. Each takes the symbols of ``ranges``, in that order.
        ranges : mapping
            The lowest and highest value of each symbol.
        points, tolerance : int, float
            The number of random inputs, and the largest relative difference allowed.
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
        """Check that the ``simulated`` estimate agrees with the ``exact`` value. ``what`` names the quantity."""
        sentence = f"{what}: {simulated} by simulation, {simulated._rounded(float(exact))} by formula."
        self.check(simulated.agrees_with(exact), sentence)

    def verdict(
        self, expected: str, evidence: str, *, as_stated: Any, under_condition: Any = False, as_corrected: Any = False
    ) -> None:
        """Compute the verdict from the checks, show it, and record it in the notebook.

        Parameters
        ----------
        expected, evidence : str
            The verdict in the text, and a sentence that supports it. Another verdict raises ``ClaimError``.
        as_stated : bool
            True if the claim is proved: it "holds". False if there is a counterexample or a proof of the opposite.
        under_condition, as_corrected : bool
            They make a false claim "conditional" or a "misprint". If both are False, it is "refuted".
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
        # SymPy returns None if it cannot decide, and that must not count as False.
        if not (isinstance(fact, bool | np.bool_) or fact is sp.true or fact is sp.false):
            raise ClaimError(f"{self.id}: a check gave {fact!r}, which is neither true nor false")
        return bool(fact)


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        """Put positive terms first: 1 − x, not −x + 1."""
        return sorted(super()._as_ordered_terms(expr, order), key=lambda term: term.could_extract_minus_sign())


def inline(*sides: Any) -> str:
    """Return a formula or an equation as TeX, for use within a sentence.

    Parameters
    ----------
    *sides : SymPy expression or str
        One formula, or the sides of an equation. A string is used as TeX.

    Returns
    -------
    str
        The TeX, between dollar signs.
    """
    printer = _Printer({"ln_notation": True})
    return f"${' = '.join(side if isinstance(side, str) else printer.doprint(side) for side in sides)}$"


def show_formula(name: Any, formula: Any, number: int | None = None) -> Any:
    """Display ``name = formula`` and return the formula, so that the displayed formula is the one that is checked.

    Parameters
    ----------
    name, formula : SymPy expression or str
        The left and right sides. A string is used as TeX.
    number : int, optional
        The number of the equation in the paper.

    Returns
    -------
    SymPy expression
        ``formula``, unchanged.
    """
    equation, tag = inline(name, formula), rf" \tag{{{number}}}" if number else ""
    display({"text/plain": as_plain(equation), "text/markdown": f"$${equation[1:-1]}{tag}$$"}, raw=True)
    return formula


def show_table(rows: Sequence[Mapping[str, Any]]) -> None:
    """Display rows of results as a table, to three significant figures.

    Parameters
    ----------
    rows : sequence of mappings
        One mapping for each row. The keys of the first row are the column headers.
    """
    lines = [list(rows[0]), *([shown(row[header]) for header in rows[0]] for row in rows)]
    heading, *body = (f"| {' | '.join(map(as_markdown, line))} |" for line in lines)
    display({"text/markdown": "\n".join([heading, table(rows).splitlines()[1], *body])}, raw=True)
