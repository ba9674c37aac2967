"""How the decision and its cost move when one input is wrong."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from wearbook._studies.common.answer import AnyAnswer
from wearbook._studies.common.question import AnyQuestion, Quantity
from wearbook.errors import InputError

CHANGE = 0.2


class Case(NamedTuple):
    """What is recommended when one input is lower, and higher; None if the model has no answer."""

    input: str
    lower: Mapping[str, Any] | None
    higher: Mapping[str, Any] | None

    @property
    def outcomes(self) -> list[Mapping[str, Any]]:
        return [outcome for outcome in (self.lower, self.higher) if outcome]

    def swing(self, key: str, base: float) -> float:
        return max((abs(outcome[key] - base) for outcome in self.outcomes), default=0.0)


def sensitivity(question: AnyQuestion, answer: AnyAnswer) -> tuple[list[Quantity], list[Case]]:
    """The quantities to chart, with the cost last; and the cases, sorted by how much they change the cost."""

    def decided(key: str, factor: float) -> Mapping[str, Any] | None:
        study, law, change = answer.study, answer.law, {key: answer.value(key) * factor}
        try:
            if hasattr(law, key):
                return question.decide(study, replace(law, **change))
            return question.decide(study.model_copy(update=change), law)
        except InputError:
            return None

    idle = {key for each in answer.fitted for key in each.paper_only}
    inputs = [key for key in question.sensitive if answer.value(key) and key not in idle]
    cases = [Case(key, decided(key, 1 - CHANGE), decided(key, 1 + CHANGE)) for key in inputs]
    outcomes = [answer.recommended, *(outcome for case in cases for outcome in case.outcomes)]
    free = [
        each
        for each in question.quantities(answer.study)
        if answer.value(each.key) is None and any(outcome.get(each.key) is not None for outcome in outcomes)
    ]
    return free, sorted(cases, key=lambda case: -case.swing(free[-1].key, answer.recommended[free[-1].key]))
