"""A wear study under any degradation model other than the paper's. Its cost is simulated."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._evidence.readings.power import PowerWear
from wearbook._studies.common.keys import known
from wearbook._studies.wear.exact import costs_in, problem
from wearbook._studies.wear.keys import Wear
from wearbook.errors import InputError
from wearbook.models import wear as model
from wearbook.models._numerics import Array
from wearbook.models._wear_process import AGES
from wearbook.models._wear_search import NEXT_TO_NOTHING
from wearbook.models._wear_survey import DENSEST, NOISE

_MOST_ROUGHNESS = 0.5
# Model error, measured on simulated wear of other kinds: standard deviations of the log risk and the log cost.
_TAIL_ERROR, COST_ERROR = 0.3, 0.015
_UNSEEN_FAILURES = 0.04  # expected failures of a kind that no model predicts, among as many parts as the table has


@dataclass(frozen=True)
class GivenWear:
    """A gamma or Wiener process whose mean is V·t^a, under the study's keys."""

    increments: str
    wear_variance: float
    wear_exponent: float
    speed_mean: float
    speed_cv: float  # 0 if all parts have one speed
    reading_error: float
    study: Wear

    @property
    def roughness(self) -> float:
        return self.wear_variance / abs(self.study.failure_limit - self.study.initial_value or math.nan)

    @property
    def paper(self) -> PowerWear:
        """The paper's model with the same mean and variance of wear, at the age when the mean reaches failure."""
        cv = math.sqrt(self.speed_cv**2 + self.roughness)
        return PowerWear(self.wear_exponent, self.speed_mean, cv, "lognormal", self.study.initial_value)

    @cached_property
    def belief(self) -> model.Belief:
        study = self.study.model_copy(update={"reading_error": self.reading_error})
        speeds = replace(self.paper, speed_cv=self.speed_cv or 1e-3, speed_law=study.speed_law)
        case, roughness = problem(study, speeds), self.roughness
        if roughness > _MOST_ROUGHNESS or (1 + 4 * math.sqrt(roughness)) > AGES[-1] ** self.wear_exponent:
            raise InputError(
                f"`wear_variance` is {self.wear_variance:g}, so large that wear says almost nothing about life: "
                "write it in the unit of the readings, as the variance of the wear divided by its mean"
            )
        process = model.Process.power(self.wear_exponent, roughness, self.increments, case.reading_error)
        return model.Belief.certain(process, case.life, study.seed)


@dataclass(frozen=True)
class FittedWear:
    """The degradation models that fit a table of readings. The sensitivity chart varies the last two fields."""

    fit: ReadingsFit
    speed_mean: float
    reading_error: float

    @property
    def paper(self) -> PowerWear:
        return self.fit.paper.law

    @cached_property
    def belief(self) -> model.Belief:
        belief = known(self.fit.doubt).belief
        if self.speed_mean != self.paper.speed_mean:
            belief = belief.lasting((self.paper.speed_mean / self.speed_mean) ** (1 / self.paper.wear_exponent))
        return belief.read_with(self.reading_error / self.fit.whole) if self.reading_error else belief

    @cached_property
    def averaged(self) -> model.Belief:
        """The models without reading error, which continuous monitoring averages out."""
        return self.belief.read_with(0.0)


OtherWear = GivenWear | FittedWear


def share_of(study: Wear, law: OtherWear, reading: Array) -> Array:
    return (reading - law.paper.initial_value) / (study.failure_limit - law.paper.initial_value)


def reading_at(study: Wear, law: OtherWear, share: Array) -> Array:
    return law.paper.initial_value + share * (study.failure_limit - law.paper.initial_value)


def is_watched(study: Wear) -> bool:
    """Whether inspections are free and exact, so that more are always better."""
    fixed = study.inspection_interval is not None or study.control_limit is not None
    return not (fixed or study.reading_error or study.inspection_cost >= NEXT_TO_NOTHING * study.replacement_cost)


def choose(study: Wear, law: OtherWear) -> tuple[model.Belief, model.Choice]:
    belief, costs = law.belief, problem(study, replace(law.paper, speed_law="lognormal")).costs  # which checks the keys
    if is_watched(study):
        belief = law.averaged if isinstance(law, FittedWear) else belief
        return belief, model.best_choice(belief, costs, DENSEST * float(np.median(belief.medians)))
    limit = None if study.control_limit is None else share_of(study, law, study.control_limit)
    return belief, model.best_choice(belief, costs, study.inspection_interval, limit)


def _with_model_error(study: Wear, law: FittedWear, choice: model.Choice) -> Array:
    """Add model error to the costs. Real wear follows no model exactly, least of all in the tails."""
    if choice.interval == math.inf:
        return choice.cost_rates
    errors = np.random.default_rng([study.seed, 13]).standard_normal((2, choice.cost_rates.size))
    place = choice.survey.intervals == choice.interval, choice.survey.limits == choice.limit
    chance, length = (each[:, *place].ravel() for each in choice.survey.cycles[:2])
    doubted = chance * np.exp(_TAIL_ERROR * errors[0]) + _UNSEEN_FAILURES * errors[1] ** 2 / law.fit.paths.units
    extra = study.failure_loss * (np.minimum(doubted, 1) - chance) / length
    return choice.cost_rates + extra


def outcomes(study: Wear, law: FittedWear) -> list[dict[str, float | None]]:
    """For each draw from the fit: its best policy, and the cost of the advised policy."""
    choice, costs = choose(study, law)[1], costs_in(study)
    rates = choice.survey.cycles.cost_rate(costs).reshape(choice.cost_rates.size, -1)
    rows, columns = np.divmod(rates.argmin(axis=1), choice.survey.limits.size)
    pays = rates.min(axis=1) < (1 - NOISE) * (costs.replacement_cost + costs.failure_loss) / choice.survey.lives
    limits = reading_at(study, law, choice.survey.limits[columns]).tolist()
    intervals, pays = choice.survey.intervals[rows].tolist(), pays | (rates.shape[1] == 1)
    advised = _with_model_error(study, law, choice).tolist()
    return [
        {
            "control_limit": (limit if study.control_limit is None else study.control_limit) if worth else None,
            "inspection_interval": interval if worth and not is_watched(study) else None,
            "cost_rate": cost,
        }
        for limit, interval, cost, worth in zip(limits, intervals, advised, pays, strict=True)
    ]
