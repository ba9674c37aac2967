"""How often to look for a hidden failure."""

from wearbook._studies.common.question import Question
from wearbook._studies.inspection import answer, wording
from wearbook._studies.inspection.keys import Inspection

QUESTION = Question(Inspection, answer, wording, answer.SENSITIVE, answer.plan, answer.today, wording.rank)
