"""A goodness-of-fit test: multiply the hazard by a free factor in each age band, and see if the fit improves."""

from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.statistics import likelihood_ratio_test
from wearbook._evidence.lives.likelihood import Lives
from wearbook._tables.cells import Array
from wearbook.models._laws import NamedLaw

_FEWEST_BANDS, _MOST_BANDS, _FAILURES_IN_BAND = 3, 8, 4


class Misfit(NamedTuple):
    p_value: float
    start: float  # of the band that fits worst
    end: float
    factor: float  # the observed failure rate in that band, divided by the fitted rate

    @property
    def matters(self) -> bool:
        """A large table rejects any distribution, so the error must also be large enough to matter."""
        return self.p_value < 0.01 and not 0.85 < self.factor < 1.15


def misfit(law: NamedLaw, lives: Lives) -> Misfit | None:
    """A likelihood-ratio test, which holds under censoring and truncation. None if the failures are too few."""
    edges = _edges(lives)
    bands = edges.size - 1
    if bands < _FEWEST_BANDS:
        return None
    at_edges = law.cumulative_hazard(edges)

    def shares(start: Array, end: Array) -> list[Array]:
        low, high = law.cumulative_hazard(start), law.cumulative_hazard(end)
        return [np.clip(high, *at_edges[j : j + 2]) - np.clip(low, *at_edges[j : j + 2]) for j in range(bands)]

    survived = np.array([share @ lives.count for share in shares(lives.entry, lives.lower)])
    seen = np.bincount(np.searchsorted(edges, lives.lower[lives.exact]) - 1, lives.count[lives.exact], bands)
    within = np.array(shares(lives.lower[lives.bracketed], lives.upper[lives.bracketed]))
    count = lives.count[lives.bracketed]

    def log_likelihood(factors: Array) -> float:
        exact = np.sum(seen * np.log(factors), where=seen > 0)
        return exact - survived @ factors + count @ np.log(-np.expm1(-factors @ within))

    # EM, as if a part went on failing throughout its interval. One round is enough for exact ages.
    factors, exposure = np.ones(bands), np.maximum(survived + within @ count, 1e-300)
    start = height = log_likelihood(factors)
    for _ in range(200):
        factors = (seen + factors * (within @ (count / -np.expm1(-factors @ within)))) / exposure
        previous, height = height, log_likelihood(factors)
        if not height - previous > 1e-3 + 1e-3 * (height - start):
            break
    if not np.isfinite(height):
        return None
    worst = int(np.argmax(exposure * (np.sqrt(factors) - 1) ** 2))
    # The fitted scale uses one degree of freedom. The shape uses part of another; ignoring that favours the fit.
    p_value = likelihood_ratio_test(height - start, bands - 1)
    return Misfit(p_value, float(max(edges[worst], lives.entry.min())), float(edges[worst + 1]), factors[worst])


def _edges(lives: Lives) -> Array:
    """Bands with about equal numbers of failures. Edges lie between exact ages, so ties stay in one band."""
    bands = int(min(lives.failures // _FAILURES_IN_BAND, _MOST_BANDS))
    ages, place = np.unique(lives.upper[lives.failed], return_inverse=True)
    so_far = np.cumsum(np.bincount(place, lives.count[lives.failed]))
    last = np.searchsorted(so_far, np.arange(1, bands) / max(bands, 1) * lives.failures)
    last = np.unique(last[last < ages.size - 1])
    inner = ages[last] if lives.bracketed.any() else (ages[last] + ages[last + 1]) / 2
    return np.concatenate([[0], inner, [lives.oldest]])
