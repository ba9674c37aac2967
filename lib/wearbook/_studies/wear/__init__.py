"""At what reading to replace a wearing part."""

from functools import partial

from wearbook._studies.common.question import Question
from wearbook._studies.wear import answer, passages, wording
from wearbook._studies.wear.keys import Wear

QUESTION = Question(
    name="wear",
    keys=Wear,
    basis=answer.basis,
    decide=answer.decide,
    answer=answer.answer,
    quantities=wording.quantities,
    summary=wording.summary,
    warnings=wording.warnings,
    passages=passages.PASSAGES,
    decide_roughly=partial(answer.decide, quick=True),
    sensitive=answer.SENSITIVE,
    rank=wording.rank,
    sure_of=wording.sure_of,
)
