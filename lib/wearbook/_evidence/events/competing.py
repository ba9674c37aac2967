"""A rate that is the sum of two power laws, which can be a bathtub. It is the hazard of two competing risks.

After a minimal repair, the time to the next failure is a left-truncated life. So this is fitted like a table of lives.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from wearbook._evidence.events import power_law
from wearbook._evidence.events.change_point import ChangePoint
from wearbook._evidence.events.histories import Histories
from wearbook._evidence.events.power_law import PowerLaw
from wearbook._evidence.lives.choice import displaces, draws
from wearbook._evidence.lives.compound import estimate_compound
from wearbook._evidence.lives.likelihood import Estimate, Lives
from wearbook.errors import InputError
from wearbook.models._compound import Compound
from wearbook.models._laws import NamedLaw
from wearbook.models._numerics import Array
from wearbook.models.replacement import TabulatedRate

_POINTS = np.union1d(np.geomspace(1e-4, 0.1, 40), np.linspace(0, 3, 241))  # of its table, in spans


class Competing(NamedTuple):
    """Ages are shares of the span, as for the other rates."""

    law: NamedLaw

    def cumulative(self, ages: Array) -> Array:
        return self.law.cumulative_hazard(ages)

    def rate(self, ages: Array) -> Array:
        return np.exp(self.law.log_hazard(ages))

    def tabulated(self, span: float) -> TabulatedRate:
        """Mean rates between the points, so that a rate that is infinite at age 0 keeps its integral."""
        times = span * (_POINTS[1:] + _POINTS[:-1]) / 2
        rates = np.diff(self.cumulative(_POINTS)) / np.diff(_POINTS) / span
        lowest, slope = int(np.argmin(rates)), (rates[-1] - rates[-2]) / (times[-1] - times[-2])
        return TabulatedRate(float(rates[lowest]), float(times[lowest]), times, rates, max(float(slope), 0.0))


def gaps_of(histories: Histories) -> Lives:
    order = np.lexsort((histories.ages, histories.unit))
    unit, ages = histories.unit[order], histories.ages[order]
    last = histories.starts.copy()
    last[unit] = ages
    entry = np.append(np.where(np.diff(unit, prepend=-1) == 0, np.roll(ages, 1), histories.starts[unit]), last)
    upper = np.append(ages, np.full(last.size, np.inf))
    return Lives(np.append(ages, histories.ends), upper, entry, np.ones(entry.size)).merged()


@np.errstate(divide="ignore")
def _height(histories: Histories, law: ChangePoint | PowerLaw) -> tuple[float, int]:
    """The log-likelihood, and the number of parameters."""
    height = np.log(law.rate(histories.ages)).sum() - histories.over(law.cumulative).sum()
    return float(height), 3 if isinstance(law, ChangePoint) else 2


def displacing(histories: Histories, usual: ChangePoint | PowerLaw) -> tuple[ChangePoint | PowerLaw, Estimate | None]:
    """The best simple rate, and the competing-risks fit if it is significantly better than both simple rates."""
    single = power_law.fit(histories) or usual
    with suppress(InputError):
        rival = estimate_compound("competing", gaps_of(histories))
        if all(displaces(rival.log_likelihood, rival.parameters, *_height(histories, law)) for law in (usual, single)):
            return usual, rival
    rises = isinstance(single, PowerLaw) and single.shape > 1
    return single if rises and displaces(*_height(histories, single), *_height(histories, usual)) else usual, None


def competing_draws(fit: Estimate, error: float, rng: np.random.Generator, count: int) -> list[Competing]:
    """The likelihood assumes identical units. `error` is the relative error of the mean rate if the units differ."""
    factors = rng.lognormal(0, error, count)
    found = cast(list[Compound], draws(fit, rng, count))
    return [Competing(_more_often(law, factor)) for law, factor in zip(found, factors, strict=True)]


def _more_often(law: Compound, factor: float) -> Compound:
    first, second = (factor ** (-1 / shape) for shape in (law.shape, law.second_shape))
    return replace(law, scale=law.scale * first, second_scale=law.second_scale * second)
