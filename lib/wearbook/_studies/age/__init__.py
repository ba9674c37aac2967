"""At what age to replace a part: the textbook policies."""

from functools import partial

from wearbook._studies.age import answer, today, wording
from wearbook._studies.age.keys import Age
from wearbook._studies.common.question import Question, rank_against

QUESTION = Question(
    keys=Age,
    basis=answer.basis,
    decide=answer.decide,
    answer=answer.answer,
    plan=answer.plan,
    quantities=wording.quantities,
    summary=wording.summary,
    warnings=wording.warnings,
    passages=wording.PASSAGES,
    reconsider=answer.reconsider,
    cost_of=answer.cost_of,
    today=today.today,
    sensitive=("shape", "scale", "preventive_cost", "failure_cost", "discount_rate"),
    rank=partial(rank_against, "running to failure"),
)
