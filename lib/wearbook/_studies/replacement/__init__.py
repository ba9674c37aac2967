"""When replacing a repairable element pays."""

from wearbook._studies.common.question import Question
from wearbook._studies.replacement import answer, wording
from wearbook._studies.replacement.keys import Replacement

QUESTION = Question(
    keys=Replacement,
    basis=answer.basis,
    decide=answer.decide,
    reconsider=answer.reconsider,
    cost_of=answer.cost_of,
    today=answer.today,
    answer=answer.answer,
    plan=answer.plan,
    quantities=wording.quantities,
    summary=wording.summary,
    warnings=wording.warnings,
    passages=wording.PASSAGES,
    sensitive=answer.SENSITIVE,
    rank=wording.rank,
)
