"""What a machine study's plant does today: by the ages in the table of parts, or by the jobs in its log."""

from itertools import pairwise

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import History
from wearbook._evidence.common.service import Service
from wearbook._evidence.parts.fit import MachineFit
from wearbook._studies.age.today import cost_at_ages
from wearbook._studies.common.answer import Practice
from wearbook._studies.machine.answer import Assembly, MachineAnswer, ages_of

_NEAR, _MOSTLY = 0.1, 0.8  # a share of the time between scheduled stops, and of the gaps between planned jobs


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
    planned_stop, failure_stop = study.stop_cost * _stops_for_each_job(log.table.history, since, study.stop_interval)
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


def _stops_for_each_job(log: History, since: float | None, interval: float | None) -> np.ndarray:
    """For a planned job, and for a failure. A machine's jobs on one day, or at one meter reading, share a stop."""
    moments = np.floor(log.clock.time / log.clock.day + 1e-6) if log.clock.day else log.clock.time
    is_recent = log.clock.time > (since or -np.inf)
    planned, failed = (is_recent & (log.what == meaning) for meaning in (Meaning.RENEWED, Meaning.FAILED))
    visits, breakdowns = (set(zip(log.unit[rows], moments[rows], strict=True)) for rows in (planned, failed))
    paid = sorted(visits - breakdowns)
    if interval:
        gaps = np.array([late - early for (one, early), (other, late) in pairwise(paid) if one == other])
        gaps = gaps * (log.clock.day or 1) / interval
        if gaps.size and np.mean(np.abs(gaps - np.maximum(gaps.round(), 1)) < _NEAR) >= _MOSTLY:
            paid = []  # today's planned work is already done at the scheduled stops
    return np.array([len(paid) / max(planned.sum(), 1), len(breakdowns) / max(failed.sum(), 1)])
