"""Which of our columns a user's header names."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from wearbook.inputs._options import COLUMNS
from wearbook.inputs._units import plain, split_unit, time_unit_of

# After the bar come the vaguer words, which give way to any header before it.
_WORDS = {
    "time": "age, life, lifetime, life time, duration, time to failure, ttf, failure time, time to event, "
    "operating time, running time, run time, runtime, service time, time in service, service life, survival time, "
    "operating hours, running hours, run hours, hours run, hours in service, hours to failure, cycles to failure, "
    "age at failure, event time, inspection time, elapsed time, state end time, mileage, distance, odometer, "
    "наработка, наработка до отказа, наработка на отказ, время работы, время до отказа, возраст, пробег, срок службы "
    "| t, times, lives, время, ресурс, срок",
    "event": "failed, failure, fail, is failed, is failure, has failed, failure flag, event flag, event indicator, "
    "event observed, f s, f or s, state f or s, отказ, отказал, событие, признак отказа, был отказ "
    "| status, state, outcome, result, condition, event type, censored, censor, censoring, cens, is censored, "
    "right censored, suspended, suspension, running, still running, survived, working, in service, "
    "статус, состояние, исход, результат, цензура, цензурирование, цензурировано, приостановка, работает, исправен",
    "count": "quantity, qty, frequency, freq, counts, number of units, no of units, number in state, количество, "
    "кол во, число изделий, количество изделий, частота | n, число",
    "entry": "entry age, entry time, age at entry, truncation, left truncation, truncation time, truncation age, "
    "start age, начальная наработка, начальный возраст, возраст на начало наблюдения",
    "lower": "lower bound, lower limit, lower time, interval start, last good, last inspected, нижняя граница, "
    "начало интервала | left, from, от",
    "upper": "upper bound, upper limit, upper time, interval end, found failed, верхняя граница, конец интервала "
    "| right, to, до",
    "installed": "install date, installation date, date installed, installed on, installation, start date, "
    "in service date, commissioned, fitted, дата установки, дата ввода, дата ввода в эксплуатацию, дата монтажа, "
    "установлен, установлено, дата начала | start, установка, начало",
    "removed": "removal date, remove date, date removed, removed on, removal, end date, failure date, date failed, "
    "replaced, replacement date, дата снятия, дата отказа, дата замены, дата демонтажа, дата окончания, снят, снято "
    "| end, снятие, конец",
    "unit": "unit id, unit no, unit number, serial, serial no, serial number, s n, specimen, sample, system, "
    "system id, machine, machine id, asset, asset id, equipment, engine, vehicle, device, item, изделие, образец, "
    "объект, машина, агрегат, оборудование, номер изделия, № изделия, номер образца, № образца, заводской номер, "
    "серийный номер, инвентарный номер | id, part, component, name, tag, no, №, номер, деталь, узел, единица",
    "reading": "readings, wear, measurement, degradation, crack length, wear depth, износ, показание, показания, "
    "измерение, замер, величина износа | value, length, depth, значение, параметр",
    "rate": "rates, failure rate, hazard, hazard rate, intensity, failure intensity, rocof, omega, ω, λ, "
    "интенсивность, интенсивность отказов, параметр потока отказов, поток отказов",
    "cohort": "batch, lot, ship month, shipment month, month shipped, ship date, shipping date, sale month, "
    "sales month, production month, партия, когорта, месяц отгрузки, месяц продажи, месяц выпуска, дата отгрузки "
    "| month, period, date, месяц, период, дата",
    "shipped": "sold, sales, shipments, units shipped, units sold, quantity shipped, qty shipped, number shipped, "
    "quantity in service, отгружено, продано, выпущено, отгрузка, продажи, объем партии "
    "| quantity, qty, size, количество, кол во",
    "age": "months in service, time in service, mis, возраст, срок службы, наработка | time, срок, время",
    "returns": "returned, claims, failures, failed, units returned, quantity returned, number returned, возвраты, "
    "возврат, возвращено, рекламации, отказы, число отказов",
    "reliability": "r, p, survival probability, надежность, вероятность безотказной работы, вбр, безотказность",
    "cost": "price, unit cost, unit price, build cost, costs, стоимость, цена, себестоимость, затраты | quote",
}
EXACT, CLEAR, VAGUE = 1, 2, 3
_RANKS = {
    name: {name: EXACT}
    | {
        word.strip(): rank
        for rank, group in zip((CLEAR, VAGUE), words.split("|"), strict=False)
        for word in group.split(",")
    }
    for name, words in _WORDS.items()
}


def rank(header: str, name: str) -> int | None:
    """How surely a header names the column: EXACT, CLEAR, VAGUE or None."""
    return _ranks(header[:200]).get(name)


@lru_cache(maxsize=4096)
def _ranks(header: str) -> dict[str, int]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    word = split_unit(header)[0]
    # A bare unit, such as Hours, heads a column of times.
    found = dict.fromkeys(("time", "age"), VAGUE) if len(word) > 1 and time_unit_of(word) else {}
    for spelling in (split_unit(spaced)[0], plain(spaced), word, plain(header)):
        found |= {name: ranks[spelling] for name, ranks in _RANKS.items() if spelling in ranks}
    return found


def match(kind: str, headers: Sequence[str], given: Mapping[str, str]) -> dict[str, list[int]]:
    """Our name -> the columns that name it best; more than one is a tie. The user's own mapping comes first."""
    found = {}
    for name in COLUMNS[kind]:
        if name in given:
            for form in (str.casefold, plain, lambda text: split_unit(text)[0]):
                wanted = form(given[name])
                if places := [place for place, header in enumerate(headers) if wanted and form(header) == wanted]:
                    found[name] = places
                    break
    ranks = {place: _ranks(header[:200]) for place, header in enumerate(headers) if header and not header[0].isdigit()}
    for level in (EXACT, CLEAR, VAGUE):
        for name in COLUMNS[kind]:
            if name not in found and name not in given:
                taken = {place for places in found.values() for place in places}
                if places := [place for place in ranks if ranks[place].get(name) == level and place not in taken]:
                    found[name] = places
    return found
