"""The one list of the models."""

from wearbook._studies import age, inspection, machine, replacement, warranty, wear
from wearbook._studies.common.question import AnyQuestion

_ALL: list[AnyQuestion] = [
    replacement.QUESTION,
    warranty.QUESTION,
    inspection.QUESTION,
    wear.QUESTION,
    age.QUESTION,
    machine.QUESTION,
]
QUESTIONS = {question.keys.__name__.lower(): question for question in _ALL}
