"""Fit a lifetime distribution to a table of lives, and test the fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from wearbook._evidence.common.service import check_codes
from wearbook._evidence.common.statistics import SIGNIFICANT, central_interval, likelihood_ratio_test
from wearbook._evidence.common.table import Fit, Table
from wearbook._evidence.lives.choice import Ranking, ranked_laws, resampled_laws
from wearbook._evidence.lives.known_shape import estimate_scale, scale_draws
from wearbook._evidence.lives.likelihood import Estimate, Lives, estimate
from wearbook._evidence.lives.misfit import Misfit, misfit
from wearbook._evidence.lives.survival import Steps, survival_steps
from wearbook.errors import InputError
from wearbook.models._laws import NamedLaw
from wearbook.models._numerics import Array

TENTH = -math.log(0.9)  # the cumulative hazard at which a tenth have failed


class Ageing(NamedTuple):
    """The Weibull shape, and the likelihood-ratio test that it is 1."""

    shape: float
    p_value: float
    log_likelihood: float

    @property
    def is_clear(self) -> bool:
        return self.p_value < SIGNIFICANT

    @property
    def matters(self) -> bool:
        return self.is_clear and abs(math.log(self.shape)) > 0.1


@dataclass(frozen=True)
class LivesFit(Fit):
    lives: Lives
    asked: str  # the study's distribution; or auto; or "constant", for a constant rate unless the lives reject it
    known_shape: float | None
    ranked: Sequence[Estimate]  # the best first
    not_fitted: Mapping[str, str]  # this and the next two are as in `Ranking`
    rejected: Estimate | None
    others: Sequence[Estimate]
    ageing: Ageing | None  # None if there is no Weibull fit
    misfit: Misfit | None

    @property
    def law(self) -> NamedLaw:
        return self.ranked[0].law

    @cached_property
    def steps(self) -> Steps:
        """Computed on demand, because only figures need them."""
        return survival_steps(self.lives, self.law)

    @property
    def observed_up_to(self) -> float:
        return self.lives.oldest

    @property
    def statistics(self) -> dict[str, object]:
        ranking = [{"distribution": fit.law.name, "aic": fit.aic} for fit in self.ranked]
        return {
            "distribution": self.law.name,
            "units": int(self.lives.count.sum()),
            "failures": int(self.lives.failures),
            "b10": float(self.law.age_at(TENTH)),
            "log_likelihood": self.ranked[0].log_likelihood,
            "aic": self.ranked[0].aic,
            "weibull_shape": self.ageing and self.ageing.shape,
            "ageing_p_value": self.ageing and self.ageing.p_value,
            "fit_p_value": self.misfit and self.misfit.p_value,
            **({"ranking": ranking} if self.asked == "best" else {}),
            **({"rejected": self.rejected.law.name} if self.rejected else {}),
        }

    def resample(self, rng: np.random.Generator, count: int) -> Sequence[NamedLaw]:
        if self.known_shape:
            return scale_draws(self.ranked[0], rng, count)
        return resampled_laws([*self.ranked, *self.others], rng, count)

    @np.errstate(all="ignore")
    def bounds(self, ages: Array, level: float, count: int, seed: int) -> list[list[float]] | None:
        """Intervals for B10, and then for the reliability at each age. None without draws."""
        if not self.lives.failures:
            # The fit expects one failure so far. The zero-failure bound allows up to `most` expected failures.
            most = -math.log((1 - level) / 2)
            lows = np.exp(-most * self.law.cumulative_hazard(np.asarray(ages, float)))
            bounds = [[float(self.law.age_at(TENTH / most)), math.inf], *([low, 1.0] for low in lows)]
            return bounds if self.law.name in ("weibull", "exponential") else None
        laws = self.resample(np.random.default_rng([seed, 1]), count) if count else []
        distinct = {id(law): law for law in laws}
        rows = {key: [law.age_at(TENTH), *(1 - law.cdf(np.asarray(ages, float)))] for key, law in distinct.items()}
        columns = np.transpose([rows[id(law)] for law in laws])
        return [central_interval(each[~np.isnan(each)].tolist(), level) for each in columns] or None

    def quoted(self, ages: Sequence[float], level: float, count: int, seed: int) -> dict[str, object]:
        """The interval for B10, and the reliability at each age with its interval."""
        b10, *bounds = self.bounds(ages, level, count, seed) or cast(Any, [None] * (1 + len(ages)))
        values = zip(ages, 1 - self.law.cdf(np.array(ages, float)), bounds, strict=True)
        rows = [{"age": age, "value": value, "interval": interval} for age, value, interval in values]
        return {"b10_interval": b10} | ({"reliability": rows} if rows else {})


@np.errstate(all="ignore")
def fit_life_table(table: Table, asked: str, known_shape: float | None = None) -> LivesFit:
    if asked in ("auto", "constant"):
        check_codes(table)
    lives = Lives.of(table.columns)
    lives = lives.only(lives.informative).merged().unrounded()
    try:
        if known_shape:
            ranking = Ranking([estimate_scale("weibull" if asked == "auto" else asked, known_shape, lives)], {})
        else:
            ranking = ranked_laws("exponential" if asked == "constant" else asked, lives)
    except InputError as error:
        needs_shape = asked == "auto" and not known_shape and lives.failures < 2
        raise table.error(str(error) + ", or give `shape` if you know it from similar parts" * needs_shape) from None
    ageing = ageing_of(lives, [] if known_shape else ranking.fits) if lives.failures else None
    if asked == "constant" and ageing:
        other = ranked_laws("auto", lives)
        if ageing.matters or other.rejected:
            ranking = other._replace(rejected=ranking.fits[0])
    check = misfit(ranking.fits[0].law, lives) if lives.failures else None
    return LivesFit(table, lives, asked, known_shape, *ranking, ageing, check)


def ageing_of(lives: Lives, ranked: Sequence[Estimate]) -> Ageing | None:
    known = {fit.law.name: fit for fit in ranked}
    try:
        weibull, constant = (known.get(name) or estimate(name, lives) for name in ("weibull", "exponential"))
    except InputError:
        return None
    gain = weibull.log_likelihood - constant.log_likelihood
    return Ageing(weibull.law.shape, likelihood_ratio_test(gain), weibull.log_likelihood)
