"""At what reading to replace a wearing part."""

from wearbook._studies.common.question import Question
from wearbook._studies.wear import answer, plan, wording
from wearbook._studies.wear.keys import Wear

QUESTION = Question(Wear, answer, wording, answer.SENSITIVE, plan.plan, answer.today)
