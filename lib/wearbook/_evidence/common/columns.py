"""The columns that several kinds of table have."""

import numpy as np

from wearbook._tables.cells import Array, Cells
from wearbook._tables.headers import Column

TIME = Column(
    "time",
    "age, life, lifetime, life time, duration, time to failure, ttf, failure time, time to event, operating time,"
    " running time, run time, runtime, service time, time in service, service life, survival time, operating "
    "hours, running hours, run hours, hours run, hours in service, hours to failure, cycles to failure, age at "
    "failure, event time, inspection time, elapsed time, state end time, mileage, distance, odometer, наработка, "
    "наработка до отказа, наработка на отказ, время работы, время до отказа, возраст, пробег, срок службы | t, "
    "times, lives, время, ресурс, срок, hour meter, hours meter, meter reading, meter hours, smu, cumulative hours, "
    "machine hours, engine hours, счетчик",
    holds="time",
    named_by_unit=True,
)
EVENT = Column(
    "event",
    "failed, failure, fail, is failed, is failure, has failed, failure flag, event flag, event indicator, event "
    "observed, f s, f or s, state f or s, отказ, отказал, событие, признак отказа, был отказ, work type, "
    "worktype, wo type, order type, work order type, job type, maintenance type, вид работ | "
    "status, state, outcome, result, condition, event type, censored, censor, censoring, cens, is censored, "
    "right censored, "
    "suspended, suspension, running, still running, survived, working, in service, статус, состояние, исход, "
    "результат, цензура, цензурирование, цензурировано, приостановка, работает, исправен",
)
UNIT = Column(
    "unit",
    "unit id, unit no, unit number, serial, serial no, serial number, s n, specimen, sample, system, system id, "
    "machine, machine id, asset, asset id, equipment, engine, vehicle, device, item, изделие, образец, объект, "
    "машина, агрегат, оборудование, номер изделия, № изделия, номер образца, № образца, заводской номер, серийный"
    " номер, инвентарный номер, asset no, asset number, asset name, asset tag, equipment id, "
    "assetnum, equipment no, equipment number, machine no, vehicle id, fleet no, functional location | "
    "id, part, component, name, tag, no, №, номер, деталь, узел, единица",
    holds="text",
)
DATE = Column(
    "date",
    "event date, work date, work order date, wo date, repair date, inspection date, reading date, date of event, "
    "measurement date, date time, datetime, timestamp, дата, дата события, дата ремонта, дата замера, дата осмотра | "
    "failure date, date failed, date of failure, replacement date, completion date, date completed, completed, "
    "completed date, date closed, closed date, actual finish, actfinish, finish date, finished, reported date, "
    "reported, report date, date reported, datum, дата отказа, дата замены",
    holds="text",
)
COUNT = Column(
    "count",
    "quantity, qty, frequency, freq, counts, number of units, no of units, number in state, количество, кол во, "
    "число изделий, количество изделий, частота | n, число",
    holds="count",
)
ENTRY = Column(
    "entry",
    "entry age, entry time, age at entry, truncation, left truncation, truncation time, truncation age, start "
    "age, начальная наработка, начальный возраст, возраст на начало наблюдения",
    holds="time",
)
INSTALLED = Column(
    "installed",
    "install date, installation date, date installed, installed on, installation, start date, in service date, "
    "commissioned, fitted, дата установки, дата ввода, дата ввода в эксплуатацию, дата монтажа, установлен, "
    "установлено, дата начала | start, установка, начало",
    holds="text",
)
POSITION = Column("position", "", holds="text")


def unit_names(cells: Cells) -> Array:
    """The unit column; with none, all rows are one unit's, unless another column could be naming several."""
    if not cells.has("unit"):
        cells.candidates.pop("unit", None)
        unread = [*cells.spare(), *(place for place in cells.grid.picked_by if not cells.used[place])]
        if all(cells.numbers_the_rows(place) or len(set(cells.texts(place))) == 1 for place in unread):
            cells.note("There is no unit column, so all rows belong to one unit.")
            return np.full(len(cells.rows), "1")
    return cells.labels(cells.place("unit"))
