"""Other laws that the same lives could have come from."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from wearbook.fitting._likelihood import Estimate, Lives, climb, law_at
from wearbook.models._laws import Law

_FEWEST_FAILURES = 3  # fewer have too few different resamples
_AT_ONCE = 50  # small enough to stay in the processor's cache
_ROUGH = 0.03  # a last Newton step of this size leaves an error of about its square


@np.errstate(all="ignore")
def resampled_laws(lives: Lives, ranked: Sequence[Estimate], rng: np.random.Generator, count: int) -> list[Law]:
    """Rival laws share the resamples by their Akaike weights. A resample that has no fit is left out."""
    if lives.failures < _FEWEST_FAILURES:
        return []
    shares = rng.multinomial(count, softmax([-fit.aic / 2 for fit in ranked]))
    return [law for fit, share in zip(ranked, shares, strict=True) if share for law in _laws(lives, fit, rng, share)]


def _laws(lives: Lives, fit: Estimate, rng: np.random.Generator, count: int) -> list[Law]:
    """Draw whole units with replacement, refit, and reflect each estimate about the original.

    A small sample overstates the ageing, and its resamples overstate it again: reflection undoes that where plain
    percentiles would double it. The steps get Bessel's correction for the number of failures. A long table is thinned
    to a few hundred rows that stand for all its units.
    """
    name, few, centre = fit.law.name, lives.thinned, fit.point
    if few is not lives:
        centre = climb(name, lives, few, few.count[None], centre)[0][0]
    units, failures = few.count.sum(), lives.failures
    stretch = np.sqrt(failures / (failures - 1))
    laws = []
    for done in range(0, count, _AT_ONCE):
        counts = rng.multinomial(int(units), few.count / units, min(count - done, _AT_ONCE)).astype(float)
        points, heights = climb(name, lives, few, counts, centre, _ROUGH)
        for level, steepness in fit.point - stretch * (points[np.isfinite(heights)] - centre):
            flat = name == "gompertz" and steepness <= 0  # the least that a Gompertz law can age
            laws.append(law_at("exponential" if flat else name, lives, level, steepness))
    return laws
