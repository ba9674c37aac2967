"""The advice under other conditions than the study's, and what the factors do to life."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook.models._laws import NamedLaw
from wearbook.models._numerics import Array

Decide = Callable[[NamedLaw], Mapping[str, Any]]
_GROUPS = 25  # of units, in which a fleet with more different conditions is costed


def by_condition(fit: FactorLivesFit, decide: Decide) -> Iterator[dict[str, Any]]:
    """One factor at a time, with the others at the study's conditions."""
    for factor in fit.factors:
        for value, stretch in zip(factor.shown, fit.stretch({factor.name: factor.shown}), strict=True):
            best = decide(law := fit.law.lasting(stretch))
            yield {"factor": factor.name, "value": value, "scale": law.scale} | {
                key: best[key] for key in ("replace_at", "cost_rate")
            }


def one_age_for_all(
    fit: FactorLivesFit, decide: Decide, curve: Callable[[NamedLaw, float], tuple[Array, Array]]
) -> dict[str, float]:
    """For the units in service; or for all in the table, if none is."""
    count, serving = fit.table.columns["count"], fit.table.columns["serving"]
    shares, weights = (np.arange(_GROUPS) + 0.5) / _GROUPS, count * (serving | ~serving.any())
    stretches, member = np.unique(fit.stretches[weights > 0], return_inverse=True)
    weights = np.bincount(member, weights[weights > 0])
    if stretches.size > _GROUPS:
        stretches, weights = np.quantile(stretches, shares, weights=weights, method="inverted_cdf"), np.ones(_GROUPS)
    laws = [fit.law.lasting(each) for each in stretches]
    best = [decide(law) for law in laws]
    if not any(each["replace_at"] for each in best):
        return {"replace_at": math.inf, "extra_fraction": 0.0}
    own = [each["replace_at"] or float(law.age_at(20.0)) for each, law in zip(best, laws, strict=True)]
    ages, total = np.geomspace(min(own), max(max(own), float(laws[-1].age_at(20.0))), 1000), np.zeros(1000)
    for law, age, weight in zip(laws, own, weights, strict=True):
        # A curve has even steps, so a finer one serves near this group's own age.
        near, far = (np.interp(ages, *curve(law, horizon), left=np.inf) for horizon in (10 * age, ages[-1]))
        total += weight * np.where(ages < 10 * age, near, far)
    lowest, at = weights @ [each["cost_rate"] for each in best], int(np.argmin(total))
    is_never = total[at] > total[-1] * (1 - 1e-4)
    return {
        "replace_at": math.inf if is_never else ages[at],
        "extra_fraction": max(np.min(total) / lowest - 1, 0) if lowest else 0,
    }


def own_ages(fit: FactorLivesFit, decide: Decide) -> Array:
    """For each entry in service. The best age is in proportion to the life, and with discounting nearly so."""
    stretches = fit.stretches[fit.table.columns["serving"]]
    knots = np.geomspace(stretches.min(initial=1), stretches.max(initial=1), 9)
    ratios = [(decide(fit.law.lasting(each))["replace_at"] or math.inf) / each for each in knots]
    return stretches * np.nan_to_num(np.interp(stretches, knots, ratios), nan=np.inf, posinf=np.inf)
