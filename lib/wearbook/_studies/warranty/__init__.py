"""How reliable to build a product under warranty."""

from wearbook._studies.common.question import Question
from wearbook._studies.warranty import answer, wording
from wearbook._studies.warranty.keys import Warranty

QUESTION = Question(
    keys=Warranty,
    basis=answer.basis,
    decide=answer.decide,
    reconsider=answer.reconsider,
    cost_of=answer.cost_of,
    answer=answer.answer,
    quantities=wording.quantities,
    summary=wording.summary,
    warnings=wording.warnings,
    passages=wording.PASSAGES,
    sensitive=("build_cost", "alpha", "repair_cost", "beta", "gamma", "claim_cost"),
    may_be_never=False,
    rank=wording.rank,
)
