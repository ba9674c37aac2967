"""A rise in the failure rate, judged within each unit. A fleet whose units differ is not an ageing fleet.

If the worst units are also watched longest, the fleet's rate rises with age although no unit's does.
"""

from typing import NamedTuple

import numpy as np
import scipy

from wearbook._evidence.events.histories import Histories, Rated
from wearbook._evidence.events.power_law import PowerLaw, with_shape

_CLEAR_GAIN = 2.0  # in log-likelihood: about a test at the 5% level


class Within(NamedTuple):
    """The power law that fits best when each unit has a level of its own."""

    law: PowerLaw  # with a shape of 1 unless another is clearly better
    log_shape: float
    error: float  # of that logarithm

    def draws(self, histories: Histories, spread: float, rng: np.random.Generator, count: int) -> list[PowerLaw]:
        shapes = np.clip(rng.lognormal(self.log_shape, self.error, count), 0.05, 50)
        factors = rng.lognormal(0, np.sqrt(1 / histories.ages.size + spread**2 / histories.ends.size), count)
        return [with_shape(histories, *each) for each in zip(shapes.tolist(), factors.tolist(), strict=True)]


@np.errstate(all="ignore")
def overruling(histories: Histories, pooled: Rated) -> Within | None:
    """None if the units, each by itself, bear out the rate that was fitted to them all."""

    def gain(log_shape: float) -> float:
        return histories.gain_within(PowerLaw(np.exp(log_shape), 1, 1))

    best = scipy.optimize.minimize_scalar(lambda at: -gain(at), bounds=(-3, 3), options={"xatol": 1e-4}).x
    own, theirs = gain(best), histories.gain_within(pooled)
    if theirs > max(_CLEAR_GAIN, own - _CLEAR_GAIN):
        return None
    bend = (2 * own - gain(best - 0.01) - gain(best + 0.01)) / 1e-4
    law = with_shape(histories, float(np.exp(best)) if own > _CLEAR_GAIN else 1.0)
    return Within(law, best, 1 / np.sqrt(max(bend, 0.25)))
