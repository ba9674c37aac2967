"""Columns under headers that we do not know, whose numbers would change the answer."""

import re

import numpy as np

from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.headers import VAGUE, rank
from wearbook._tables.unused import Hint
from wearbook._tables.values.units import plain

_COUNTS = (
    r"counts?|qty|qnty?|quantity|freq(uency)?|number|num|n|units|pcs|pieces|population|items|parts|failures|weights?|wt|w"
    r"|breakdowns|faults"
    r"|multiplicity|кол|во|количество|число|шт|штук|anzahl|menge|stück(zahl)?|häufigkeit|nombre|quantité|cantidad"
    r"|quantidade|quantità|aantal|antal|liczba|ilość|počet|adet|数量|個数|台数|수량"
)
_BESIDE_A_COUNT = (
    r"of|no|total|how|many|affected|failed|in|group|sample|size|case|unit|item|part|изделий|отказов|единиц"
)
_NAMES_A_THING = re.compile(r"\b(\w+ number|id|code|код)$")
_OF_ONE_UNIT = re.compile(r"repair|start|stop|cycle|hour|day|week|month|year|insp|overhaul|service|shift|prev|prior")
_TIMES = r"(age|time|hours|hrs|h|days|months|years|km|miles|mileage|cycles|наработка|возраст|пробег)"
_AT_FIRST = r"(start\w*|initial|begin\w*|prior|previous|first (seen|observed)|install\w*|purchase|начал\w*)"
_ENTRY = (
    r"\b(entry|\w*trunc\w*)\b|^(start|begin|enter(ed)?|t0|tl|начало)$|observed from"
    rf"|\b{_AT_FIRST} .*\b{_TIMES}\b|\b{_TIMES} .*\b{_AT_FIRST}\b"
)
_SURVIVORS = (
    r"^((n|no|number|units|qty|число) (of )?)?"
    r"(susp\w*|cens\w*|surviv(ors|ed|ing)|(still )?running|приостан\w+|ценз\w+)( (count|qty|units))?$"
)


def confirm_counts(cells: Cells, counts: Array) -> None:
    """Frequency (Hz) counts no units, nor does an N that numbers them."""
    place = cells.place("count")
    has_unit = not re.fullmatch(r"|pcs|units|n|шт|ед|ea|each|pieces|count", plain(cells.unit(place)))
    is_vague = rank(cells.grid.headers[place], cells.columns["count"]) == VAGUE
    if not cells.is_given("count") and (has_unit or (is_vague and _are_serial_numbers(counts))):
        raise cells.error(
            f"column {cells.grid.title(place)} may not be the number of units. If it is, set "
            "columns: {count: YOUR HEADER}; if not, set columns: {count: none}."
        )


def _are_serial_numbers(values: Array) -> bool:
    """Whether whole numbers are all different, and nearly consecutive or all of one great length."""
    if values.size < 4 or np.unique(values).size < values.size:
        return False
    return bool(np.median(np.diff(np.sort(values))) == 1 or values.min() >= max(1000, values.max() / 10))


def _could_count(cells: Cells, place: int, columns: Columns) -> bool:
    values, header = cells.glance(place), plain(cells.grid.headers[place].replace("#", " number "))
    given = values[~np.isnan(values)]
    if not given.size or (given < 0).any() or (given == 1).all() or (given % 1).any() or _are_serial_numbers(given):
        return False
    if header in ("group size", "batch size") or (header == "no" and (given == 1).sum() > 1):
        return True
    if re.search(rf"\b({_COUNTS}|no of)\b", header):
        if re.fullmatch(r"parts|items|weights?|wt|w", header):  # as likely a cost or a mass
            return bool(given.min() <= 2)
        if re.fullmatch(rf"(({_COUNTS}|{_BESIDE_A_COUNT})( |$))+", header) and not _NAMES_A_THING.search(header):
            return True
        if re.match(r"(n|no|num|number|count|qty)( of | (?=obs))", header) and not _OF_ONE_UNIT.search(header):
            return True
        if given.min() == 1 and re.search(r"\b(count|qty|quantity|units|failures|количество)\b", header):
            return True
    # Under any header: failures come singly, and survivors in batches.
    survived = _survived(cells, columns)[: values.size]
    if given.size < values.size or survived.all() or not survived.any() or given.min() < 1:
        return False
    return bool(np.median(values[~survived]) == 1 and np.median(values[survived]) >= 10)


def _could_be_earlier_age(cells: Cells, place: int, _: Columns) -> bool:
    values = cells.glance(place)
    ages = [at for at, name in cells.used.items() if name in ("time", "lower", "meter")]
    if not ages:  # beside dates, a date that has lost its format is no age
        return bool((values > 0).any() and np.nanmin(values) < 20_000)
    ages_now = cells.glance(ages[0])
    return bool(((values > 0) & (values < ages_now)).any() and (values > ages_now).mean() < 0.1)


def _could_count_survivors(cells: Cells, place: int, columns: Columns) -> bool:
    """A flag that only repeats the event column does not."""
    values = np.nan_to_num(cells.glance(place))
    survived = _survived(cells, columns)[: values.size]
    return bool(values.any()) and not ((values == survived).all() or (values == ~survived).all())


def _survived(cells: Cells, columns: Columns) -> Array:
    return np.isin(cells.rows, columns["row"][np.isinf(columns["upper"])] if "upper" in columns else [])


COUNT_HINT = Hint("", "count", "set columns: {count: YOUR HEADER}", _could_count)
ENTRY_HINT = Hint(_ENTRY, "entry", "set columns: {entry: YOUR HEADER}", _could_be_earlier_age)
LOWER_HINT = Hint(
    r"^(lower|left|from|нижн\w+)\b|^last (good|ok|insp|check)|^previous (insp|check)",
    "lower",
    "set columns: {lower: YOUR HEADER, upper: YOUR HEADER}",
    lambda cells, place, columns: "time" in cells.used.values() and _could_be_earlier_age(cells, place, columns),
)
SURVIVORS_HINT = Hint(
    _SURVIVORS, "number of survivors", "give them rows of their own, with event 0 and a count", _could_count_survivors
)
