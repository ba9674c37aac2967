"""Other laws that the same lives could have given."""

from collections.abc import Sequence

import numpy as np

from wearbook.fitting._likelihood import Estimate, Lives, climb, law_at
from wearbook.models._laws import Law

_RIVAL_AIC = 10
_AT_ONCE = 400


@np.errstate(all="ignore")
def resampled_laws(lives: Lives, ranked: Sequence[Estimate], rng: np.random.Generator, count: int) -> list[Law]:
    few = lives.thinned
    counts = rng.multinomial(int(few.count.sum()), few.count / few.count.sum(), count).astype(float)
    fit = ranked[0]
    points, heights = climb(fit.law.name, lives, few, counts, fit.point, 1e-2)
    return [law_at(fit.law.name, lives, *point) for point in points[np.isfinite(heights)]]
