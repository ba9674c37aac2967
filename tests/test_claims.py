import numpy as np
import pytest
import sympy as sp

from wearbook import claims
from wearbook.claims import RECORD, Claim, ClaimError, Estimate, estimate, inline, same, show_formula, show_table, sign

x, y = sp.symbols("x y", positive=True)
claim = Claim("paper.claim", "A statement.")


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(claims, "display", lambda bundle, raw: outputs.append(bundle))
    return outputs


def test_an_identity_is_proved():
    assert same(sp.sin(x) ** 2, 1 - sp.cos(x) ** 2) is True
    assert same(sp.log(x * y), sp.log(x) + sp.log(y)) is True


@pytest.mark.parametrize("other", [y, x**2, x + sp.Rational(1, 10**30)])
def test_a_difference_however_small_is_a_counterexample(other):
    assert same(x, other) is False


def test_a_counterexample_respects_the_assumptions():
    negative, whole = sp.Symbol("n", negative=True), sp.Symbol("j", integer=True)
    assert same(sp.Abs(negative), negative) is False
    assert same(sp.Abs(negative), -negative) is True
    assert same(sp.sin(sp.pi * whole), 0) is True


def test_failing_to_simplify_refutes_nothing():
    machin = 4 * sp.atan(sp.Rational(1, 5)) - sp.atan(sp.Rational(1, 239))  # equal to π/4
    for left, right in [(machin, sp.pi / 4), (sp.Function("f")(x), x)]:
        with pytest.raises(ClaimError, match="neither a proof nor a counterexample"):
            same(left, right)


def test_agreeing_at_the_trial_points_proves_nothing():
    with pytest.raises(ClaimError, match="neither"):
        same(sp.Max(x, 1000), 1000)


def test_a_sign_is_proved_or_refused():
    assert [sign(form) for form in (x + y, -x * y, (x + 1) ** 2 - x**2 - 2 * x - 1)] == [1, -1, 0]
    with pytest.raises(ClaimError, match="could not be proved"):
        sign(x - y)


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        ({"as_stated": True}, "holds"),
        ({"as_stated": sp.true, "under_condition": True}, "holds"),
        ({"as_stated": False, "under_condition": np.True_}, "conditional"),
        ({"as_stated": False, "as_corrected": True}, "misprint"),
        ({"as_stated": sp.false, "under_condition": False, "as_corrected": False}, "refuted"),
    ],
)
def test_the_checks_and_not_the_text_decide_the_verdict(shown, outcomes, verdict):
    for wrong in {"holds", "conditional", "misprint", "refuted"} - {verdict}:
        with pytest.raises(
            ClaimError, match=f"paper.claim: the text expects '{wrong}', but the checks give '{verdict}'"
        ):
            claim.verdict(wrong, "Evidence.", **outcomes)
    assert not shown
    claim.verdict(verdict, "Evidence.", **outcomes)
    record = {"id": "paper.claim", "verdict": verdict, "statement": "A statement.", "evidence": "Evidence."}
    assert shown[0][RECORD] == record
    assert f"Verdict: {verdict}" in shown[0]["text/markdown"]


@pytest.mark.parametrize("undecided", [None, x > y, 0, "False", np.array([True, False])])
def test_what_is_undecided_is_neither_a_refutation_nor_a_pass(undecided):
    with pytest.raises(ClaimError, match="neither true nor false"):
        claim.verdict("refuted", "Evidence.", as_stated=undecided)
    with pytest.raises(ClaimError, match="neither true nor false"):
        claim.check(undecided, "A sentence.")


def test_a_sentence_is_shown_only_if_it_is_true(shown):
    claim.check(True, "True.")
    with pytest.raises(ClaimError, match=r"paper\.claim: this check failed: False\."):
        claim.check(False, "False.")
    assert [output["text/plain"] for output in shown] == ["✓ True."]


def test_the_library_is_called_in_the_order_and_within_the_ranges_given():
    calls = []
    for _ in range(2):
        claim.against_library("A ratio", x / y, lambda y, x: calls.append((y, x)) or x / y, {y: (5, 6), x: (1, 2)})
    assert calls[:200] == calls[200:]
    assert len(set(calls)) == 200
    assert all(5 <= y <= 6 and 1 <= x <= 2 for y, x in calls)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda x: 1e-20 * x * (1 + 1e-8),
        lambda x: 1e-20 * min(x, 1.95),
        lambda x: np.nan,
        lambda x: None,
        lambda x: [],
        lambda x: x.missing,
    ],
    ids=["slightly", "in a corner", "nan", "none", "empty", "raises"],
)
def test_a_wrong_library_names_the_claim_and_the_input(wrong):
    with pytest.raises(ClaimError, match=r"paper\.claim: A tiny value: the library .* at x = 1\."):
        claim.against_library("A tiny value", x / 10**20, wrong, {x: (1, 2)})


def test_the_standard_error_of_a_ratio_is_its_scatter():
    rng = np.random.default_rng(1)
    lives = rng.exponential(2, (2000, 500))
    estimates = np.array([estimate(3 + life, life) for life in lives])
    assert estimates[:, 0].mean() == pytest.approx(2.5, rel=0.005)
    assert estimates[:, 1].mean() == pytest.approx(estimates[:, 0].std(), rel=0.05)
    assert estimate([0, 1, 1, 0]) == pytest.approx((0.5, 1 / np.sqrt(12)))


def test_a_simulation_must_agree_and_must_be_fine_enough_to_disagree(shown):
    claim.against_simulation("A mean", Estimate(1.03, 0.01), 1)
    assert shown[0]["text/plain"] == "✓ A mean: 1.030 ± 0.010 by simulation, 1.000 by formula."
    with pytest.raises(ClaimError, match=r"paper\.claim: this check failed"):
        claim.against_simulation("A mean", Estimate(1.05, 0.01), 1)
    for rough in (Estimate(1, 0.5), Estimate(1, np.nan)):
        with pytest.raises(ClaimError, match="the error must be 2% or less: use more runs"):
            claim.against_simulation("A mean", rough, 1)


def test_a_formula_is_shown_with_its_number_and_given_back(shown):
    formula = y * (1 - sp.exp(-x))
    assert show_formula("Q", formula, 8) is formula
    assert shown == [
        {"text/plain": "Q = y (1 − e^(−x))", "text/markdown": r"$$Q = y \left(1 - e^{- x}\right) \tag{8}$$"}
    ]


@pytest.mark.parametrize(
    ("sentence", "plain"),
    [
        (inline(x, y / (1 + y / x)), "x = y/(1 + y/x)"),
        (inline(sp.sqrt(x + y) / (2 * x)), "(√(x + y))/(2 x)"),
        (inline((x / y) ** (1 / (x + 1))), "(x/y)^(1/(x + 1))"),
        (inline(2 - sp.log(x)), "2 − ln(x)"),
        (r"$\eta_{\text{кр}} \le \lambda\tau_1$ and $\Delta C$", "η_кр ≤ λτ_1 and Δ C"),
        ("from $5 to $6, or a-b", "from $5 to $6, or a-b"),
        (r"$\frac{1}{$", r"\frac{1}{"),
    ],
)
def test_mathematics_is_spelt_out_for_a_terminal(shown, sentence, plain):
    claim.check(True, sentence)
    assert shown[0]["text/plain"] == f"✓ {plain}"


def test_only_markup_is_escaped(shown):
    claim.check(True, "By (15) and (16), t_z is 2. So $a_1 > b^2$, but *not* <b>.")
    show_table([{"$x_1$": 0.51234, "Law": "a|b"}])
    assert shown[0]["text/markdown"] == r"✓ By (15) and (16), t_z is 2. So $a_1 > b^2$, but \*not\* \<b>."
    assert shown[1]["text/markdown"].splitlines()[::2] == ["| $x_1$ | Law |", r"| 0.512 | a\|b |"]
