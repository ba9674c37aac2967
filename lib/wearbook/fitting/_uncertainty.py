"""Carry a fit's uncertainty through to the decision, by deciding again for every resample."""

import math
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

from wearbook._words import Units, number, percent
from wearbook.errors import InputError
from wearbook.fitting._fit import Fit

# A decision this many times the greatest age in the data rests on the fitted law alone.
_FAR_BEYOND = 1.5
_AGE_KEYS = ("replace_at", "interval")


def decision_intervals(
    values: Mapping[str, Any], fits: Mapping[str, Fit], recommended: Mapping[str, Any], model: ModuleType
) -> tuple[dict[str, Any] | None, list[str]]:
    """The result's `uncertainty`, and warnings on how far the data bear the decision out."""
    warnings = _beyond_the_data(values, fits, recommended)
    samplers = [fit.resample for fit in fits.values() if fit.resample is not None]
    if not samplers or not values["resamples"]:
        return None, warnings
    rng = np.random.default_rng([values["seed"], 1])
    outcomes = []
    for draws in zip(*(resample(rng, values["resamples"]) for resample in samplers), strict=False):
        try:
            outcomes.append(model.recommend({**values, **{k: v for d in draws for k, v in d.items()}}, quick=True))
        except InputError:
            continue  # counted below, with the resamples that could not be fitted
    lost = 1 - len(outcomes) / values["resamples"]
    if lost > 0.5:
        return None, [*warnings, "The data are too few to say how sure the decision is: treat it as a first guess."]
    if lost > 0.02:
        warnings.append(f"{percent(lost)} of the resamples gave no answer, so the intervals are probably too narrow.")

    level = values["uncertainty_level"]
    uncertainty: dict[str, Any] = {"level": level, "resamples": len(outcomes)}
    for key in model.DECISIONS:
        if key in recommended:
            sample = [math.inf if outcome[key] is None else outcome[key] for outcome in outcomes]
            uncertainty[key] = _interval(sample, level)
    if values["model"] != "warranty":
        never = np.mean([outcome[model.DECISIONS[0]] is None for outcome in outcomes])
        uncertainty["probability_never"] = never
    return uncertainty, warnings


def _interval(sample: list[float], level: float) -> list[float]:
    # Order statistics, not interpolation, because "never" is infinite.
    ordered = sorted(sample)
    outside = max(math.floor((len(ordered) + 1) * (1 - level) / 2 + 1e-9), 1)
    return [ordered[outside - 1], ordered[-outside]]


def _beyond_the_data(values: Mapping[str, Any], fits: Mapping[str, Fit], recommended: Mapping[str, Any]) -> list[str]:
    ages = [recommended[key] for key in _AGE_KEYS if recommended.get(key) is not None]
    seen = [fit.observed_up_to for fit in fits.values() if fit.observed_up_to]
    if not ages or not seen or ages[0] <= _FAR_BEYOND * max(seen):
        return []
    units = Units.of(values)
    return [
        f"The decision, {units.time(ages[0])}, lies far beyond the data: {number(ages[0] / max(seen), 2)} times "
        f"the greatest age observed ({units.time(max(seen))}). It rests on the fitted law alone."
    ]
