"""At what age to replace a part: the textbook policies."""

from wearbook._studies.age import answer, wording
from wearbook._studies.age.keys import Age
from wearbook._studies.common.question import Question

QUESTION = Question(Age, answer, wording, answer.SENSITIVE, answer.plan, answer.today)
