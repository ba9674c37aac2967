"""A table of lives -> a law of life, and tests of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from wearbook._evidence.common.statistics import SIGNIFICANT
from wearbook._evidence.lives.likelihood import Estimate, Lives, estimate, ranked_laws
from wearbook._evidence.lives.misfit import Misfit, misfit
from wearbook._evidence.lives.resampling import resampled_laws
from wearbook._evidence.lives.survival import Steps, survival_steps
from wearbook._tables.table import Table
from wearbook.errors import InputError
from wearbook.models._laws import Law


class Ageing(NamedTuple):
    """The Weibull shape, and the likelihood-ratio test of its being 1."""

    shape: float
    p_value: float

    @property
    def is_clear(self) -> bool:
        return self.p_value < SIGNIFICANT


@dataclass(frozen=True)
class LivesFit:
    table: Table
    lives: Lives
    asked: str | None  # the study's distribution; None if its model takes the rate as constant
    ranked: Sequence[Estimate]  # the best first
    not_fitted: Mapping[str, str]  # a law -> why not
    ageing: Ageing | None  # None if there is no Weibull fit
    misfit: Misfit | None

    @property
    def law(self) -> Law:
        return self.ranked[0].law

    @cached_property
    def steps(self) -> Steps:
        """Only figures need them."""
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
            "log_likelihood": self.ranked[0].log_likelihood,
            "aic": self.ranked[0].aic,
            "weibull_shape": self.ageing and self.ageing.shape,
            "ageing_p_value": self.ageing and self.ageing.p_value,
            "fit_p_value": self.misfit and self.misfit.p_value,
            **({"ranking": ranking} if self.asked == "best" else {}),
        }

    def resample(self, rng: np.random.Generator, count: int) -> list[Law]:
        return resampled_laws(self.lives, self.ranked, rng, count)


@np.errstate(all="ignore")
def fit_life_table(table: Table, distribution: str | None) -> LivesFit:
    lives = Lives(*(np.asarray(table.columns[key], float) for key in ("lower", "upper", "entry", "count"))).merged()
    try:
        ranked, not_fitted = ranked_laws(distribution or "exponential", lives)
    except InputError as error:
        raise InputError(f"{table.file}: {error}") from None
    return LivesFit(
        table, lives, distribution, ranked, not_fitted, _ageing(lives, ranked), misfit(ranked[0].law, lives)
    )


def _ageing(lives: Lives, ranked: Sequence[Estimate]) -> Ageing | None:
    known = {fit.law.name: fit for fit in ranked}
    try:
        weibull, constant = (known.get(name) or estimate(name, lives) for name in ("weibull", "exponential"))
    except InputError:
        return None
    return Ageing(weibull.law.shape, float(chdtrc(1, max(2 * (weibull.log_likelihood - constant.log_likelihood), 0))))
