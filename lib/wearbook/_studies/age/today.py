"""What an age study's plant does today: by the study's own word, or by the planned jobs in its log."""

import math
from functools import partial

import numpy as np
import scipy

from wearbook._evidence.events.fit import EventsFit
from wearbook._evidence.lives.fit import LivesFit
from wearbook._studies.age.answer import AgeAnswer, Decision, Recommended, age_kept, computable, cost_of, repairs_alone
from wearbook._studies.age.keys import Age
from wearbook._studies.common.answer import Practice, logged_service
from wearbook.models._laws import NamedLaw
from wearbook.models._numerics import Array
from wearbook.models.imperfect_repair import expected_failures

_USUAL_SHAPE, _SHAPE_SPREAD = 2.3, 0.5  # nine in ten are then between 1 and 5
_CHOSEN_FAMILY = 10  # its weight against each rival family; with equal weights, low chances were stated too low


def today(answer: AgeAnswer) -> Practice | None:
    study, advice, repairs = answer.study, answer.recommended, answer.study.repairs
    if age := study.current_replace_at:
        stated: Recommended = {**advice, "replace_at": age}
        return Practice(
            {"replace_at": age},
            lambda law: [_cost(study, law, each) for each in (stated, advice)],
            prior=partial(_prior, answer.law.name, age),
        )
    if study.factors:  # the log's cost is for all conditions, and the advice for one
        return None
    # Lives were all renewed at failure, so they do not show what repairs cost today.
    if not (service := logged_service(answer.fit(EventsFit) if repairs else answer.fit(LivesFit))):
        return None
    study = study.model_copy(update={"discount_rate": 0.0})  # as the log's own cost is
    ages = np.minimum(service.planned_ages(), study._watched or np.inf)
    return Practice(
        {"replace_at": service.planned_age},
        lambda law: (_cost_at_ages(study, computable(law), ages), _cost(study, law, advice)),
        service.cost_rate(study.preventive_cost, study.failure_cost),
        service=service,
        prior=partial(_prior, answer.law.name, service.planned_age),
    )


def _prior(chosen: str, age: float, law: NamedLaw) -> float:
    """A few failures allow shapes that few real parts have. This weight is lognormal in the shape near today's age."""
    shape = np.nan_to_num(np.log2(np.divide(*law.cumulative_hazard(np.array([age, age / 2])))), nan=np.inf)
    family = _CHOSEN_FAMILY if law.name == chosen else 1
    return family * math.exp(-((math.log(np.clip(shape, 0.6, 8) / _USUAL_SHAPE) / _SHAPE_SPREAD) ** 2) / 2)


def _cost(study: Age, law: NamedLaw, decision: Decision) -> float:
    return cost_of(study, law, decision, 100) or repairs_alone(study, law)


def _cost_at_ages(study: Age, law: NamedLaw, ages: Array) -> float:
    planned, failure = study.preventive_cost, study.failure_cost
    if study.policy == "imperfect_repair":
        repairs = np.interp(ages, *expected_failures(law, age_kept(study, law), ages.max(), 60))
        return float(np.sum(planned + failure * repairs) / ages.sum())
    if study.repairs:
        return float(np.sum(planned + failure * law.cumulative_hazard(ages)) / ages.sum())
    return cost_at_ages(law, planned, failure, ages)


def cost_at_ages(law: NamedLaw, planned: float, failure: float, ages: Array) -> float:
    """When each part's planned replacement is at one of these ages, by chance."""
    finite, never = ages[np.isfinite(ages)], np.isinf(ages).sum()
    grid = np.linspace(0, finite.max(initial=0), 200)
    served = np.interp(finite, grid, scipy.integrate.cumulative_trapezoid(1 - law.cdf(grid), grid, initial=0)).sum()
    spent = np.sum(planned + (failure - planned) * law.cdf(finite)) + never * failure
    return float(spent / (served + (never and never * law.mean())))
