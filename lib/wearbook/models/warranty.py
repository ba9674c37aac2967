"""How reliable to build a product under warranty (Ter-Saakova, Podalyakina and Khodakovsky, 2018).

Reliability p is the chance of surviving the warranty term. Costs are for one unit sold; a batch costs N₁ times as much.
"""

import numpy as np

from wearbook.models._numerics import Array, root


def implied_failure_rate(reliability: Array, term: Array) -> Array:
    """λ of P(t) = exp(−λt) (2)."""
    return np.abs(np.log(reliability)) / term


def convert_term(reliability: Array, term: Array, other_term: Array) -> Array:
    """p(t₂) = p(t₁)^(t₂/t₁): what (3) implies, and (4) should say."""
    return np.power(reliability, np.divide(other_term, term))


def repair_total(reliability: Array, build_cost: Array, alpha: Array, repair_cost: Array, beta: Array) -> Array:
    """a·p^α + b/p^β (9)."""
    with np.errstate(over="ignore"):
        return build_cost * np.power(reliability, alpha) + repair_cost * np.power(reliability, -1.0 * beta)


def repair_optimum(build_cost: Array, alpha: Array, repair_cost: Array, beta: Array) -> Array:
    """p_opt = (bβ/(aα))^(1/(α+β)) (10): a true minimum, but a probability only if bβ ≤ aα."""
    with np.errstate(over="ignore"):
        return np.power(repair_cost * beta / (build_cost * alpha), 1 / (alpha + beta))


def repair_minimum(build_cost: Array, alpha: Array, repair_cost: Array, beta: Array) -> Array:
    """C_min (11)."""
    ratio = repair_cost * beta / (build_cost * alpha)
    return build_cost * ratio ** (alpha / (alpha + beta)) + repair_cost * ratio ** (-beta / (alpha + beta))


def output_per_sale(reliability: Array) -> Array:
    """Units built for each one sold, if replacements never fail: 2 − p (12)."""
    return 2 - np.asarray(reliability)


def replace_total(reliability: Array, build_cost: Array, gamma: Array, claim_cost: Array = 0.0) -> Array:
    """a(2 − p)p^γ (15), plus our cost of handling claims, s(1 − p)."""
    built = build_cost * output_per_sale(reliability) * np.power(reliability, gamma)
    return built + claim_cost * np.subtract(1, reliability)


def replace_stationary_point(gamma: Array) -> Array:
    """The paper's p_opt = 2γ/(γ + 1) (16). It is where (15) is highest, not lowest."""
    return 2 * gamma / (gamma + 1)


def replace_stationary_cost(build_cost: Array, gamma: Array) -> Array:
    """a·γ^γ(2/(γ + 1))^(γ+1) (17), arranged so that a large γ does not overflow."""
    return build_cost * (2 * gamma / (gamma + 1)) ** gamma * 2 / (gamma + 1)


def cheapest_with_repair(
    build_cost: float, alpha: float, repair_cost: float, beta: float, low: float, high: float
) -> float:
    """The reliability in [low, high] at which (9) is lowest."""
    return float(np.clip(repair_optimum(build_cost, alpha, repair_cost, beta), low, high)) if alpha > 0 else high


def cheapest_with_replacement(build_cost: float, gamma: float, claim_cost: float, low: float, high: float) -> float:
    """The reliability in [low, high] at which the cost is lowest; of equals, the more reliable."""

    def slope(p: float) -> float:
        return build_cost * p ** (gamma - 1) * (2 * gamma - (gamma + 1) * p) - claim_cost

    candidates = [high, low]
    if gamma > 1:
        # Only below its inflection is the cost convex, so only there can it have a valley.
        convex_until = min(2 * (gamma - 1) / (gamma + 1), high)
        if low < convex_until and slope(low) < 0 < slope(convex_until):
            candidates.append(root(slope, low, convex_until))
    return min(candidates, key=lambda p: float(replace_total(p, build_cost, gamma, claim_cost)))
