"""At what reading to replace a wearing part."""

from functools import partial

from wearbook._studies.common.question import Question, rank_against
from wearbook._studies.wear import answer, passages, plan, wording
from wearbook._studies.wear.keys import Wear

QUESTION = Question(
    keys=Wear,
    basis=answer.basis,
    decide=answer.decide,
    answer=answer.answer,
    plan=plan.plan,
    quantities=wording.quantities,
    summary=wording.summary,
    warnings=wording.warnings,
    passages=passages.PASSAGES,
    reconsider=answer.reconsider,
    cost_of=answer.cost_of,
    today=answer.today,
    sensitive=answer.SENSITIVE,
    rank=partial(rank_against, "running to failure"),
)
