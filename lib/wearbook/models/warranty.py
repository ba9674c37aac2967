"""How reliable to build a product under warranty (Ter-Saakova, Podalyakina and Khodakovsky, 2018).

The reliability p is the probability of surviving the warranty term. Failed units are either repaired or replaced.
All costs are for one unit sold. The build cost a is the cost of building a unit that never fails.
"""

import numpy as np

from wearbook.models._numerics import Array, root


def implied_failure_rate(reliability: Array, term: Array) -> Array:
    """Return the constant failure rate that gives a reliability: λ = −ln(p)/t, from (2).

    Parameters
    ----------
    reliability, term : array_like
        The probability p of surviving the term, and the length t of the term, in units of time.

    Returns
    -------
    array_like
        λ, per unit of time.
    """
    return np.abs(np.log(reliability)) / term


def convert_term(reliability: Array, term: Array, other_term: Array) -> Array:
    """Return the reliability over another term, p(t₂) = p(t₁)^(t₂/t₁). This follows from (3), and corrects (4).

    Parameters
    ----------
    reliability, term, other_term : array_like
        The probability p(t₁) of surviving the first term, and the two terms t₁ and t₂, in units of time.

    Returns
    -------
    array_like
        The probability p(t₂).
    """
    return np.power(reliability, np.divide(other_term, term))


def repair_total(reliability: Array, build_cost: Array, alpha: Array, repair_cost: Array, beta: Array) -> Array:
    """Return the cost of building and repairing one unit, a·p^α + b/p^β (9).

    Parameters
    ----------
    reliability : array_like
        The probability p of surviving the warranty term.
    build_cost, alpha, repair_cost, beta : array_like
        The factor a and exponent α of the build cost, and b and β of the repair cost. The factors are in money.

    Returns
    -------
    array_like
        Money per unit sold.
    """
    with np.errstate(over="ignore"):
        return build_cost * np.power(reliability, alpha) + repair_cost * np.power(reliability, -1.0 * beta)


def repair_optimum(build_cost: Array, alpha: Array, repair_cost: Array, beta: Array) -> Array:
    """Return the reliability that minimises ``repair_total``: p_opt = (bβ/(aα))^(1/(α+β)) (10).

    Parameters
    ----------
    build_cost, alpha, repair_cost, beta : array_like
        The factor a and exponent α of the build cost, and b and β of the repair cost. The factors are in money.

    Returns
    -------
    array_like
        p_opt. It is above 1, and so is not a probability, if bβ > aα.
    """
    with np.errstate(over="ignore"):
        return np.power(repair_cost * beta / (build_cost * alpha), 1 / (alpha + beta))


def repair_minimum(build_cost: Array, alpha: Array, repair_cost: Array, beta: Array) -> Array:
    """Return the lowest cost with repairs, C_min = a·p_opt^α + b/p_opt^β (11).

    Parameters
    ----------
    build_cost, alpha, repair_cost, beta : array_like
        The factor a and exponent α of the build cost, and b and β of the repair cost. The factors are in money.

    Returns
    -------
    array_like
        Money per unit sold, at ``repair_optimum``, even if that is above 1.
    """
    ratio = repair_cost * beta / (build_cost * alpha)
    return build_cost * ratio ** (alpha / (alpha + beta)) + repair_cost * ratio ** (-beta / (alpha + beta))


def output_per_sale(reliability: Array) -> Array:
    """Return the number of units built for each unit sold, 2 − p (12).

    Parameters
    ----------
    reliability : array_like
        The probability p of surviving the warranty term.

    Returns
    -------
    array_like
        The number of units, if replacement units never fail.
    """
    return 2 - np.asarray(reliability)


def replace_total(reliability: Array, build_cost: Array, gamma: Array, claim_cost: Array = 0.0) -> Array:
    """Return the cost of building and replacing one unit: a(2 − p)p^γ (15), plus our own term s(1 − p) for claims.

    Parameters
    ----------
    reliability, gamma : array_like
        The probability p of surviving the warranty term, and the exponent γ of the build cost a·p^γ.
    build_cost, claim_cost : array_like
        The factor a of the build cost, and the cost s of handling one claim, in money.

    Returns
    -------
    array_like
        Money per unit sold.
    """
    built = build_cost * output_per_sale(reliability) * np.power(reliability, gamma)
    return built + claim_cost * np.subtract(1, reliability)


def replace_stationary_point(gamma: Array) -> Array:
    """Return the paper's optimum with replacement, p_opt = 2γ/(γ + 1) (16). It is the maximum of the cost (15).

    Parameters
    ----------
    gamma : array_like
        The exponent γ of the build cost a·p^γ.

    Returns
    -------
    array_like
        p_opt. It is above 1, and so is not a probability, if γ > 1.
    """
    return 2 * gamma / (gamma + 1)


def replace_stationary_cost(build_cost: Array, gamma: Array) -> Array:
    """Return the cost at ``replace_stationary_point``: a·γ^γ(2/(γ + 1))^(γ+1) (17).

    Parameters
    ----------
    build_cost, gamma : array_like
        The factor a, in money, and the exponent γ of the build cost a·p^γ.

    Returns
    -------
    array_like
        Money per unit sold.
    """
    return build_cost * (2 * gamma / (gamma + 1)) ** gamma * 2 / (gamma + 1)  # in this form, a large γ cannot overflow


def cheapest_with_repair(
    build_cost: float, alpha: float, repair_cost: float, beta: float, low: float, high: float
) -> float:
    """Return the reliability in an allowed range that minimises ``repair_total`` (9).

    Parameters
    ----------
    build_cost, alpha, repair_cost, beta : float
        The factor a and exponent α of the build cost, and b and β of the repair cost. The factors are in money.
    low, high : float
        The lowest and highest allowed reliability.

    Returns
    -------
    float
        The probability of surviving the warranty term.

    Examples
    --------
    >>> from wearbook.models import warranty
    >>> round(warranty.cheapest_with_repair(build_cost=100, alpha=2, repair_cost=120, beta=1, low=0.5, high=1), 3)
    0.843
    """
    return float(np.clip(repair_optimum(build_cost, alpha, repair_cost, beta), low, high)) if alpha > 0 else high


def cheapest_with_replacement(build_cost: float, gamma: float, claim_cost: float, low: float, high: float) -> float:
    """Return the reliability in an allowed range that minimises ``replace_total``.

    Parameters
    ----------
    build_cost, gamma, claim_cost : float
        The factor a and exponent γ of the build cost, and the cost s of handling one claim. Both costs are in money.
    low, high : float
        The lowest and highest allowed reliability.

    Returns
    -------
    float
        The probability of surviving the warranty term. If both ends of the range are cheapest, it is ``high``.
    """

    def slope(p: float) -> float:
        return build_cost * p ** (gamma - 1) * (2 * gamma - (gamma + 1) * p) - claim_cost

    candidates = [high, low]
    if gamma > 1:
        # The cost is convex only below its inflection point, so a local minimum must lie there.
        convex_until = min(2 * (gamma - 1) / (gamma + 1), high)
        if low < convex_until and slope(low) < 0 < slope(convex_until):
            candidates.append(root(slope, low, convex_until))
    return min(candidates, key=lambda p: float(replace_total(p, build_cost, gamma, claim_cost)))
