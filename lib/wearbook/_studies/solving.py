"""Solve a checked study: fit its tables, make the decision, and put the result into words."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wearbook._drafting.pooling import pooling_warnings
from wearbook._evidence.backtest import backtest
from wearbook._evidence.kinds import account_of
from wearbook._evidence.lives.fit import LivesFit
from wearbook._evidence.parts.fit import MachineFit
from wearbook._installation import VERSION
from wearbook._studies.common.answer import Answer, AnyAnswer
from wearbook._studies.common.keys import use_in_a_year
from wearbook._studies.common.result import FORMAT, Result
from wearbook._studies.common.today import compared, headline
from wearbook._studies.common.uncertainty import decision_intervals
from wearbook._studies.common.wording import doubts
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.reading import read_as
from wearbook._studies.planning.wording import plan_warnings
from wearbook._studies.questions import QUESTIONS
from wearbook._tables.values.units import days_in
from wearbook._text.records import frozen
from wearbook.errors import InputError


def solved(checked: Checked) -> Result:
    study, question = checked.study, QUESTIONS[checked.study.model]
    with checked.source.named_in_errors():
        basis = question.basis(study, checked.read)
        answer = Answer(study, basis.law, basis.fitted, *question.answer(study, basis))
        spread = decision_intervals(question, answer, basis)
        answer = replace(answer, intervals=spread.intervals)
        plan = question.plan(answer, spread.laws or [basis.law])
        days, practice = days_in(study.time_unit or "") or 1, question.today(answer)
        if plan:
            plan = plan._replace(today=basis.fitted[0].fit.table.ends_on, days=days)
        tested = backtest(basis.fitted[0].fit, days, study.uncertainty_level, study.seed) if basis.fitted else None
        current = practice and compared(answer, practice, spread.laws, plan, tested)
        fits, fitted = [each.fit for each in basis.fitted], {key for each in basis.fitted for key in each.keys}
        stated = study.model_dump(mode="json", exclude_none=True) | study.implied
        inputs = {key: value for key, value in stated.items() if study.gives(key) or key not in fitted}
        # If the data chose another distribution than the default, name it, so that `inputs` give the same result.
        inputs |= {key: answer.value(key) for key in stated.keys() - inputs.keys() if key in study.CHOSEN_BY_DATA}
        tables = [fit.table for fit in fits]
        data = {table.kind: {"file": table.file, "sha256": table.sha256, "notes": table.notes} for table in tables}
        found = {key: value for fit, keys, _ in basis.fitted for key, value in (*keys.items(), *fit.statistics.items())}
        found |= _life_figures(answer)
        return Result(
            format=FORMAT,
            model=study.model,
            name=study.name or f"{study.model.capitalize()} study",
            inputs=frozen(inputs),
            paper=frozen(answer.paper),
            recommended=frozen({**answer.recommended, **_yearly(answer.recommended, use_in_a_year(stated))}),
            fit=frozen(found or None),
            uncertainty=frozen(spread.intervals),
            provenance=frozen({"wearbook": VERSION, "seed": study.seed, "data": data}),
            summary=headline(question, answer, current, tested) if current else question.summary(answer),
            warnings=(
                *([tested.sentence()] if tested and not tested.passed else []),
                *(text for fit in fits for text in (*fit.table.warnings, *account_of(fit, study.units).warnings)),
                *(text for fit in fits for text in pooling_warnings(fit)),
                *question.warnings(answer),
                *doubts(question, answer, spread),
                *plan_warnings(study, plan),
            ),
            _answer=answer,
            plan=frozen(plan and plan.stored()),
            _plan=plan,
            read_as=frozen(read_as(tables)),
            current=frozen(current),
            backtest=frozen(tested and tested.stored()),
            _backtest=tested,
        )


def _life_figures(answer: AnyAnswer) -> dict[str, object]:
    study = answer.study
    asked = answer.value("reliability_at") or [], study.uncertainty_level, study.resamples, study.seed
    if (log := answer.fit(MachineFit)) and log.fits:
        return {"parts": [row | fit.quoted(*asked) for row, fit in zip(log.parts, log.fits.values(), strict=True)]}
    return lives.quoted(*asked) if (lives := answer.fit(LivesFit)) else {}


def _yearly(advice: Mapping[str, Any], use: float | None) -> dict[str, float | None]:
    if use is None or "cost_rate" not in advice:  # a warranty's cost is for a batch, not for a period
        return {}
    return {"cost_per_year": use * advice["cost_rate"], "saving_per_year": advice["saving"] and use * advice["saving"]}


@np.errstate(all="ignore")
def cost_if_kept(result: Result, today: Mapping[str, Any]) -> float | None:
    """The cost of another study's `recommended` in this study. None if it is not allowed, or its cost is infinite."""
    try:
        cost = QUESTIONS[result.model].cost_of(result._answer.study, result._answer.law, today)
    except InputError:
        return None
    return float(cost) if cost is not None and np.isfinite(cost) else None


class Handover(NamedTuple):
    """Work that `wearbook report` or a batch has already done. The template receives it as `_handover`."""

    checked: Checked
    result: Result | None = None
