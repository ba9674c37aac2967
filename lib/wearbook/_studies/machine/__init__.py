"""Which parts of a machine to replace together, and at which stop."""

from functools import partial

from wearbook._studies.common.question import Question, rank_against
from wearbook._studies.machine import answer, plan, today, wording
from wearbook._studies.machine.keys import Machine

QUESTION = Question(
    keys=Machine,
    basis=answer.basis,
    decide=answer.decide,
    answer=answer.answer,
    plan=plan.plan,
    quantities=wording.quantities,
    summary=wording.summary,
    warnings=wording.warnings,
    passages=wording.PASSAGES,
    reconsider=answer.reconsider,
    cost_of=answer.cost_of,
    today=today.today,
    may_be_never=False,
    sensitive=("stop_cost", "failure_cost_factor", "stop_interval"),
    rank=partial(rank_against, "running to failure"),
)
