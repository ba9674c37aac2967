"""The warranty model's numbers."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NotRequired, TypedDict

import numpy as np

from wearbook._evidence.quotes.columns import QUOTES
from wearbook._evidence.quotes.fit import CostLaw, fit_quotes
from wearbook._evidence.returns.columns import RETURNS
from wearbook._evidence.returns.fit import Terms, fit_returns
from wearbook._studies.common.answer import Answer, Basis, Fitted, Read, Saving, saving
from wearbook._studies.common.keys import known
from wearbook._studies.warranty.keys import Warranty
from wearbook.models import warranty as model
from wearbook.models._numerics import Array

SENSITIVE = ("build_cost", "alpha", "repair_cost", "beta", "gamma", "claim_cost")


@dataclass(frozen=True)
class Product:
    build_cost: float
    alpha: float | None  # with repair
    gamma: float | None  # with replacement
    current_reliability: float | None


class OverTerms(TypedDict, total=False):
    failure_rate: float | None
    other_terms: list[dict[str, float]] | None


class Published(OverTerms):
    reliability: float
    cost: float
    kind: str
    feasible: bool


class Recommended(Saving, OverTerms):
    reliability: float
    cost: float
    at_bound: str | None
    baseline_cost: float
    current_reliability: NotRequired[float]


WarrantyAnswer = Answer[Warranty, Product, Published, Recommended]


def basis(study: Warranty, read: Read) -> Basis[Product]:
    key, quotes, returns, fitted = "alpha" if study.remedy == "repair" else "gamma", None, None, []
    if study.quotes:
        quotes = fit_quotes(read(QUOTES, study.quotes), key)
        fitted.append(Fitted(quotes, {"build_cost": quotes.law.build_cost, key: quotes.law.exponent}))
    if study.returns:
        warranty = known(study.warranty_term), study.return_ages == "exact", study.cost_per_claim
        terms = Terms(*warranty, study.seed, study.resamples, study.uncertainty_level)
        returns = fit_returns(read(RETURNS, study.returns), terms)
        fitted.append(Fitted(returns, {"current_reliability": returns.reliability(returns.law)}))
    cost = quotes.law if quotes else CostLaw(known(study.build_cost), known(study.alpha or study.gamma))

    def product(cost: CostLaw, current: float | None) -> Product:
        alpha, gamma = (cost.exponent, None) if key == "alpha" else (None, cost.exponent)
        return Product(cost.build_cost, alpha, gamma, current)

    def resample(rng: np.random.Generator, count: int) -> Iterable[Product]:
        costs = quotes.resample(rng, count) if quotes else [cost] * count
        return map(product, costs, map(returns.reliability, returns.draws) if returns else itertools.repeat(today))

    today = returns.reliability(returns.law) if returns else study.current_reliability
    return Basis(product(cost, today), fitted, resample if fitted else None)


def _repair_law(study: Warranty, product: Product) -> tuple[float, float, float, float]:
    return product.build_cost, known(product.alpha), known(study.repair_cost), known(study.beta)


def batch_cost(study: Warranty, product: Product, reliability: Array) -> Array:
    if product.gamma is None:
        return study.batch_size * model.repair_total(reliability, *_repair_law(study, product))
    return study.batch_size * model.replace_total(reliability, product.build_cost, product.gamma, study.claim_cost)


def claim_price(study: Warranty, product: Product, today: float, advised: float) -> float:
    """The saving for each avoided claim that the cost model implies, between these two reliabilities."""
    if product.gamma is not None:
        return study.claim_cost + product.build_cost * advised**product.gamma
    advised = advised if abs(advised - today) > 1e-6 else today * (1 - 1e-6)
    _, alpha, repair_cost, beta = _repair_law(study, product)
    before, after = model.repair_total(np.array([today, advised]), 0, alpha, repair_cost, beta)
    return float(before - after) / (advised - today)


def decide(study: Warranty, product: Product) -> Recommended:
    low, high, current = study.min_reliability, study.max_reliability, product.current_reliability
    if product.gamma is None:
        best = model.cheapest_with_repair(*_repair_law(study, product), low, high)
    else:
        best = model.cheapest_with_replacement(product.build_cost, product.gamma, study.claim_cost, low, high)
    cost, baseline = float(batch_cost(study, product, best)), float(batch_cost(study, product, current or low))
    bound = "max_reliability" if best == high else "min_reliability" if best == low else None
    found = Recommended(reliability=best, cost=cost, at_bound=bound, baseline_cost=baseline, **saving(cost, baseline))
    return {**found, "current_reliability": current} if current else found


def cost_of(study: Warranty, product: Product, decision: Recommended) -> float | None:
    allowed = study.min_reliability <= decision["reliability"] <= study.max_reliability
    return batch_cost(study, product, decision["reliability"]) if allowed else None


def reconsider(study: Warranty, product: Product, advice: Recommended) -> Recommended:
    return {**decide(study, product), "cost": float(batch_cost(study, product, advice["reliability"]))}


def answer(study: Warranty, basis: Basis[Product]) -> tuple[Published, Recommended]:
    product, best = basis.law, decide(study, basis.law)
    if product.gamma is None:
        reliability, kind = float(model.repair_optimum(*_repair_law(study, product))), "minimum"
        cost = model.repair_minimum(*_repair_law(study, product))
    else:
        reliability, kind = model.replace_stationary_point(product.gamma), "maximum"
        cost = model.replace_stationary_cost(product.build_cost, product.gamma)
    feasible = study.min_reliability <= reliability <= study.max_reliability
    paper = Published(reliability=reliability, cost=study.batch_size * cost, kind=kind, feasible=feasible)
    return {**paper, **_over_terms(study, reliability)}, {**best, **_over_terms(study, best["reliability"])}


def _over_terms(study: Warranty, reliability: float) -> OverTerms:
    if not (term := study.warranty_term):
        return {}
    if not 0 < reliability <= 1:  # no failure rate gives that
        return {"failure_rate": None, "other_terms": None}
    others = [{"term": to, "reliability": model.convert_term(reliability, term, to)} for to in study.other_terms or ()]
    return {"failure_rate": model.implied_failure_rate(reliability, term), "other_terms": others}
