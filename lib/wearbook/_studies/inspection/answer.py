"""The inspection model's numbers."""

import math
from dataclasses import fields, replace
from typing import TypedDict

from wearbook._evidence.lives.columns import LIVES
from wearbook._evidence.lives.fit import fit_life_table
from wearbook._studies.common.answer import Answer, Basis, Fitted, Read, Saving, saving
from wearbook._studies.inspection.keys import Inspection
from wearbook.models import inspection as model
from wearbook.models._laws import Law

_HIGHER_ORDERS = (3, 4, 5, 6)


class Published(TypedDict):
    interval: float  # inf where there is none, as in the next two
    exact_interval: float
    higher_orders: list[dict[str, float]]
    cost_rate: float | None
    tolerance: float | None
    limit: float | None


class Recommended(Saving):
    interval: float | None
    cost_rate: float
    failure_probability: float | None
    capped: bool
    baseline_cost_rate: float


InspectionAnswer = Answer[Inspection, model.Machine, Published, Recommended]


def basis(study: Inspection, read: Read) -> Basis[model.Machine]:
    machine = model.Machine(**{field.name: getattr(study, field.name) for field in fields(model.Machine)})
    if not study.lives:
        return Basis(machine)
    fit = fit_life_table(read(LIVES, study.lives), distribution=None)

    def under(law: Law) -> model.Machine:
        return replace(machine, failure_rate=1 / law.scale)

    fitted = Fitted(fit, {"failure_rate": under(fit.law).failure_rate})
    return Basis(under(fit.law), [fitted], lambda *draws: map(under, fit.resample(*draws)))


def decide(study: Inspection, machine: model.Machine) -> Recommended:
    best = model.best_interval(machine, study.max_failure_probability)
    never = math.isinf(best.interval)
    return {
        "interval": None if never else best.interval,
        "cost_rate": best.cost_rate,
        "failure_probability": None if never else -math.expm1(-machine.failure_rate * best.interval),
        "capped": best.capped,
        "baseline_cost_rate": machine.downtime_cost,
        **saving(best.cost_rate, machine.downtime_cost),
    }


def answer(study: Inspection, basis: Basis[model.Machine]) -> tuple[Published, Recommended]:
    machine, critical = basis.law, study.critical_value
    interval = float(model.maclaurin_interval(machine))
    tolerance = None if critical is None else model.anticipatory_tolerance(critical, study.wear_exponent, study.run_in)
    paper = Published(
        interval=interval,
        exact_interval=model.exact_interval(machine),
        higher_orders=[{"order": n, "interval": model.series_interval(machine, n)} for n in _HIGHER_ORDERS],
        cost_rate=model.cost_rate(machine, interval) if math.isfinite(interval) else None,
        tolerance=tolerance,
        limit=None if critical is None or tolerance is None else critical - tolerance,
    )
    return paper, decide(study, machine)
