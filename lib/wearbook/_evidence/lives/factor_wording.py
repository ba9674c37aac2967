"""What a report says about operating conditions."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._text.words import listed, number, p_value, percent, quoted, shown

_FALSE_ALARMS, _UNLIKE_SHAPES = 0.01, 1.25  # the false-alarm rate per table; the least ratio of shapes that matters


def conditions_in_words(fit: FactorLivesFit) -> str:
    return " and ".join(f"{name} {shown(value, 6)}" for name, value in fit.conditions.items())


def effects_in_words(fit: FactorLivesFit, intervals: Mapping[str, Sequence[float]]) -> Iterator[str]:
    effects = fit.effects(fit.model.peak[0])
    for factor in fit.factors:
        # A round step within the range reads better than one unit, whose effect may be tiny.
        step = 1 if factor.levels else 10.0 ** math.floor(math.log10((factor.values.max() - factor.values.min()) / 2))
        for key, level in zip(factor.keys, factor.levels[1:] or [""], strict=True):
            sign = 1 if effects[key] > 0 else -1
            best, *ends = (sign * math.expm1(min(step * each, 600)) for each in (effects[key], *intervals[key]))
            low, high = (percent(each, 2) for each in sorted(ends))
            change = f"{percent(best, 2)} {'longer' if sign > 0 else 'shorter'}"
            doubt = f"({low} to {high}){', which may be chance' * (min(ends) < 0)}"
            if level:
                other = quoted(factor.levels[0])
                yield f"With {factor.name} {quoted(level)}, life is {change} than with {other} {doubt}."
            else:
                yield f"For each rise of {number(step)} in {factor.name}, life is {change} {doubt}."


def factor_warnings(fit: FactorLivesFit) -> Iterator[str]:
    for factor in fit.factors:
        name, value = quoted(factor.name), fit.conditions[factor.name]
        if not factor.levels and not (low := factor.values.min()) <= value <= factor.values.max():
            yield (
                f"The condition {name} = {number(value, 6)} lies outside the data, which run from {number(low, 6)} to "
                f"{number(factor.values.max(), 6)}. The advice assumes that the same trend continues."
            )
        bent, unequal, shapes = fit.departures(factor)
        if unequal < _FALSE_ALARMS / len(fit.factors) and max(shapes.values()) > _UNLIKE_SHAPES * min(shapes.values()):
            found = listed(f"{number(shape, 2)} at {quoted(shown(value))}" for value, shape in shapes.items())
            yield (
                f"The shape differs with {name}: it is {found} ({p_value(unequal)}). The advice assumes one shape for "
                "all groups, so it may suit none. Fit each group separately, with `where` or wearbook batch --by."
            )
        if bent < _FALSE_ALARMS / len(fit.factors) and not factor.levels:
            yield (
                f"The logarithm of life is not a straight line in {name} ({p_value(bent)}). Replace that column "
                "with its logarithm or its inverse, and try again."
            )
    at, design = fit.design({})[0], fit.model.factors
    inverse = np.linalg.inv(design.T @ design)
    is_inside = ((design.min(axis=0) <= at) & (at <= design.max(axis=0))).all()
    if is_inside and at @ inverse @ at > 2 * ((design @ inverse) * design).sum(axis=1).max():
        yield "No unit in the table had a similar combination of conditions, so the advice lies outside the data."
