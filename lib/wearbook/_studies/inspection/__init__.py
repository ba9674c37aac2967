"""How often to look for a hidden failure."""

from dataclasses import fields
from functools import partial

from wearbook._studies.common.question import Question, rank_against
from wearbook._studies.inspection import answer, plan, wording
from wearbook._studies.inspection.keys import Inspection
from wearbook.models.inspection import Machine

QUESTION = Question(
    keys=Inspection,
    basis=answer.basis,
    decide=answer.decide,
    reconsider=answer.reconsider,
    cost_of=answer.cost_of,
    today=answer.today,
    answer=answer.answer,
    plan=plan.plan,
    quantities=wording.quantities,
    summary=wording.summary,
    warnings=wording.warnings,
    passages=wording.PASSAGES,
    sensitive=[field.name for field in fields(Machine) if field.name != "downtime_fraction"],
    rank=partial(rank_against, "never inspecting"),
)
