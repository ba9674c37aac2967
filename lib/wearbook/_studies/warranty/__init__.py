"""How reliable to build a product under warranty."""

from wearbook._studies.common.question import Question
from wearbook._studies.warranty import answer, wording
from wearbook._studies.warranty.keys import Warranty

QUESTION = Question(Warranty, answer, wording, answer.SENSITIVE, rank=wording.rank, may_be_never=False)
