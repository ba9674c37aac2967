"""Confidence intervals for the decision, found by making the decision again for every resample."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from wearbook._evidence.common.statistics import central_interval
from wearbook._studies.common.answer import AnyAnswer, Basis
from wearbook._studies.common.question import AnyQuestion
from wearbook.errors import InputError


class Spread(NamedTuple):
    intervals: dict[str, object] | None  # the result's `uncertainty`
    lost: float = 0.0  # the share of the resamples that gave no answer
    laws: Sequence[Any] = ()  # the resamples that gave an answer


def decision_intervals(question: AnyQuestion, answer: AnyAnswer, basis: Basis[Any]) -> Spread:
    study, advice = answer.study, answer.recommended
    if not study.resamples or not (basis.resample or basis.outcomes):
        return Spread(None)
    outcomes = list(basis.outcomes()) if basis.outcomes else []
    laws: list[Any] = []
    for law in basis.resample(np.random.default_rng([study.seed, 1]), study.resamples) if basis.resample else ():
        with suppress(InputError):  # counted as lost, like a resample that could not be fitted
            outcomes.append(outcomes[-1] if laws and law is laws[-1] else question.reconsider(study, law, advice))
            laws.append(law)
    lost = 1 - len(outcomes) / study.resamples if basis.resample else 0.0
    if lost > 0.5:
        return Spread(None, lost)
    intervals: dict[str, object] = {"level": study.uncertainty_level, "resamples": len(outcomes)}
    keys = [quantity.key for quantity in question.quantities(study) if quantity.key in answer.recommended]
    for key in keys:
        advised, *sample = (math.inf if each[key] is None else each[key] for each in (advice, *outcomes))
        if key == keys[-1]:
            errors = ndtri((np.random.default_rng([study.seed, 12]).permutation(len(sample)) + 0.5) / len(sample))
            sample = (sample * np.exp(basis.model_error * errors)).tolist()
        low, high = central_interval(sample, study.uncertainty_level)
        # Advice that allows for uncertainty can be more cautious than nearly every resample's best policy.
        intervals[key] = [min(low, advised), max(high, advised)]
    if question.may_be_never:
        intervals["probability_never"] = np.mean([outcome[keys[0]] is None for outcome in outcomes])
    return Spread(intervals, lost, laws)
