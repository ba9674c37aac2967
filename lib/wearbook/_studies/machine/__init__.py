"""Which parts of a machine to replace together, and at which stop."""

from wearbook._studies.common.question import Question
from wearbook._studies.machine import answer, plan, wording
from wearbook._studies.machine.keys import Machine

QUESTION = Question(Machine, answer, wording, answer.SENSITIVE, plan.plan, answer.today, may_be_never=False)
