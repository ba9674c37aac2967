"""The stops ahead for each machine in the log, and the fleet's spares and budget."""

from collections.abc import Iterator, Sequence

import numpy as np

from wearbook._evidence.parts.fit import MachineFit
from wearbook._studies.common.plan import Fleet, Plan, Stop, Stops
from wearbook._studies.machine.answer import Assembly, MachineAnswer, ages_of
from wearbook._studies.machine.logged_stops import logged_stops
from wearbook._studies.planning.by_age import Hazards, Serving, fleet_of
from wearbook._studies.planning.forecast import Jobs, forecast
from wearbook.models._machine_simulation import Rule
from wearbook.models._numerics import Array

_MOST_DRAWS = 50
_STOPS_AHEAD, _MOST_STOPS_AHEAD = 3, 50  # stops listed for a machine: without a horizon, and with one


def present_ages(log: MachineFit) -> tuple[Array, Array, Array]:
    """The machines in service; a row of their ages for each part; and which of those the table does not show."""
    columns, history = log.table.columns, log.table.history
    machines = np.unique(columns["unit"][columns["serving"] & (columns["unit"] != "")])
    ages = np.full((len(log.tables), machines.size), np.nan)
    for row, own in zip(ages, (table.columns for table in log.tables.values()), strict=True):
        serving = own["serving"] & (own["unit"] != "")
        np.fmax.at(row, np.searchsorted(machines, own["unit"][serving]), own["lower"][serving])
    if not history or not history.clock.day:  # with meters, a part with no reading since its last job has age 0
        return machines, np.nan_to_num(ages), np.isnan(ages) & (history is None)
    return machines, np.nan_to_num(ages, nan=history.clock.now - history.clock.time.min()), np.isnan(ages)


def plan(answer: MachineAnswer, draws: Sequence[Assembly]) -> Plan | None:
    study, log, names = answer.study, answer.fit(MachineFit), np.array(answer.law.listing.names)
    if not log:
        return None
    machines, ages, unknown = present_ages(log)
    if not log.table.history:  # in a table of lives, a part that is not listed has no known age
        machines, ages = machines[~unknown.any(axis=0)], ages[:, ~unknown.any(axis=0)]
    if not machines.size:
        return None
    replace_at, join_from = ages_of(answer.recommended)[..., None]
    rule, interval = Rule(replace_at, join_from, study.stop_interval), study.stop_interval or 0
    # Of machines that are due together, the one furthest past its ages comes first.
    order = np.argsort(-(ages / (join_from + 1e-300 if interval else replace_at)).max(axis=0), kind="stable")
    machines, ages = machines[order], ages[:, order]
    first = study.next_stop_in
    if first is None and interval and log.table.history:
        first = logged_stops(log.table.history, interval).next_in
    first = interval if first is None else first
    # A scheduled stop that is due today comes a moment from now.
    since = np.full(machines.size, (interval - first) * (1 - 1e-12))
    draws = draws[:: -(-len(draws) // _MOST_DRAWS)]
    oldest = np.maximum(ages.max(axis=1), [float(law.age_at(1.0)) for law in answer.law.laws])
    hazards = [Hazards.of([each.laws[at].cumulative_hazard for each in draws], oldest[at]) for at in range(names.size)]
    planned, failure = np.transpose([part[1:] for part in answer.law.parts(study)])

    def simulate(law: int, units: Array, rng: np.random.Generator) -> Iterator[Jobs]:
        owner, now, age, phase = np.arange(units.size), np.zeros(units.size), ages[:, units], since[units]
        while owner.size:
            lives = np.array([each.next_failure(law, own, rng) for each, own in zip(hazards, age, strict=True)])
            wait, is_failure, replaced = rule.next_stop(age, lives, phase)
            failed = (lives - age <= wait) & is_failure
            cost = failure @ failed + planned @ (replaced & ~failed) + study.stop_cost * (is_failure | (not interval))
            now, counts = now + wait, failed.sum(axis=0)
            yield Jobs(owner, now, cost, counts, replaced.sum(axis=0) - counts, used=replaced)
            going = now <= (study.horizon or 0)
            owner, now, age = owner[going], now[going], np.where(replaced, 0, age + wait)[:, going]
            phase = rule.since_schedule(phase[going], wait[going], is_failure[going])

    rounds, work = (study.horizon or 0) * answer.recommended["stop_rate"], None
    if study.horizon:
        work = forecast(study, simulate, len(draws), np.ones(machines.size), rounds, names.tolist())
    stops, due_in = _stops_ahead(rule, ages, since, study.horizon, names)
    fleets = [
        fleet_of(study, Serving(np.char.add(machines, f", {name}"), np.ones(machines.size), own), each, "replace", due)
        for name, own, each, due in zip(names, ages, hazards, due_in, strict=True)
    ]
    now = (names[is_old].tolist() for is_old in (ages >= rule.join_from).T)
    listed = list(map(Stops, machines.tolist(), stops, now))
    listed.sort(key=lambda each: each.ahead[0].due_in if each.ahead else np.inf)
    fleet = Fleet(*map(np.concatenate, zip(*fleets, strict=True)))
    return Plan.of(fleet, work)._replace(stops=listed, next_stop_in=first if interval else None)


@np.errstate(invalid="ignore")
def _stops_ahead(
    rule: Rule, ages: Array, since: Array, horizon: float | None, names: Array
) -> tuple[list[list[Stop]], Array]:
    """Each machine's planned stops if nothing fails, and the time until each part is first due (inf for never)."""
    stops: list[list[Stop]] = [[] for _ in since]
    now, due_in = np.zeros(since.size), np.full(ages.shape, np.inf)
    for count in range(1000):
        wait, _, replaced = rule.next_stop(ages, np.inf, since)
        now, ages, since = now + wait, np.where(replaced, 0, ages + wait), 0 * since
        due_in = np.where(replaced, np.minimum(due_in, now), due_in)
        is_listed = (now <= horizon) & (count < _MOST_STOPS_AHEAD) | (count == 0) if horizon else count < _STOPS_AHEAD
        for machine in np.flatnonzero(listed := is_listed & np.isfinite(now)):
            due = now[machine] * (now[machine] > 1e-9 * (rule.stop_interval or 0))
            stops[machine].append(Stop(due, names[replaced[:, machine]].tolist()))
        if not listed.any() and (np.isfinite(due_in) | np.isinf(rule.join_from) | np.isinf(now)).all():
            break
    return stops, due_in
