"""When replacing a repairable element pays."""

from wearbook._studies.common.question import Question
from wearbook._studies.replacement import answer, wording
from wearbook._studies.replacement.keys import Replacement

QUESTION = Question(Replacement, answer, wording, answer.SENSITIVE, answer.plan, answer.today, wording.rank)
