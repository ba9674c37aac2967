"""What a machine study's plant does today: by the ages in the table of parts, or by the jobs in its log."""

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import History
from wearbook._evidence.common.service import Service
from wearbook._evidence.parts.fit import MachineFit
from wearbook._studies.age.today import cost_at_ages
from wearbook._studies.common.answer import Practice
from wearbook._studies.machine.answer import Assembly, MachineAnswer, ages_of


def today(answer: MachineAnswer) -> Practice | None:
    study, advised, log = answer.study, ages_of(answer.recommended), answer.fit(MachineFit)
    stated = np.nan_to_num(answer.law.listing.table.columns["current_replace_at"], nan=np.inf)
    if np.isfinite(stated).any():
        ages = np.array([stated, stated])
        return Practice({}, lambda assembly: [assembly.cost(study, each) for each in (ages, advised)])
    if not log or not log.table.history:
        return None
    services = [Service.of(table).under_latest_schedule() for table in log.tables.values()]
    since = max((each.since for each in services if each.since), default=None)
    planned_stop, failure_stop = study.stop_cost * _stops_for_each_job(log.table.history, since)
    planned_stop *= not study.stop_interval
    habits = [each.planned_ages() for each in services]

    def fitted(assembly: Assembly) -> list[float]:
        parts = zip(assembly.parts(study), habits, strict=True)
        return [
            cost_at_ages(life, planned + planned_stop, failure + study.stop_cost, ages)
            for (life, planned, failure), ages in parts
        ]

    logged = sum(
        service.cost_rate(planned + planned_stop, failure + failure_stop) if service.end.any() else otherwise
        for service, (_, planned, failure), otherwise in zip(
            services, answer.law.parts(study), fitted(answer.law), strict=True
        )
    )
    return Practice({}, lambda assembly: (sum(fitted(assembly)), assembly.cost(study, advised)), logged)


def _stops_for_each_job(log: History, since: float | None) -> np.ndarray:
    """For a planned job, and for a failure. A machine's jobs on one day, or at one meter reading, share a stop."""
    moments = np.floor(log.clock.time / log.clock.day + 1e-6) if log.clock.day else log.clock.time
    is_recent = log.clock.time > (since or -np.inf)
    planned, failed = (is_recent & (log.what == meaning) for meaning in (Meaning.RENEWED, Meaning.FAILED))
    visits, breakdowns = (set(zip(log.unit[rows], moments[rows], strict=True)) for rows in (planned, failed))
    return np.array([len(visits - breakdowns) / max(planned.sum(), 1), len(breakdowns) / max(failed.sum(), 1)])
