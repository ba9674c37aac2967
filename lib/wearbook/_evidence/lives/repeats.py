"""Whether a table of lives has a row for each part, or is a log in which a unit's rows follow one another."""

import re

import numpy as np

from wearbook._evidence.common.log import falls_with_date, is_dated
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import places_on
from wearbook._evidence.common.work_orders import check_start_is_an_installation
from wearbook._tables.cells import Array, Cells, grouped
from wearbook._tables.number_columns import read_block
from wearbook._tables.values.units import plain
from wearbook._text.words import quoted
from wearbook.errors import InputError

_METER = re.compile(r"meter|odo\b|\bsmu\b|counter|cumulative|(total|machine|engine) hours|счетчик|одометр")
_LIFE = re.compile(r"\b(life|lives|lifetime|lasted|ttf|tbf|between|since|to failure|at failure|до отказа|на отказ)\b")
_KIND = re.compile(r"part|component|name|item|деталь|узел")  # where such names repeat, they are those of kinds
_OF_THE_JOB = re.compile(r"(duration|hours|hrs|h|days|minutes|min|time)( h| hrs| min)?")
# In log-likelihood for a meter: enough to be sure of one, enough to rule it out, and what rows in order add.
_METER_SURE, _LIVES_SURE, _IN_ORDER = 4.0, -2.0, 2.0
_SHAPES = np.geomspace(0.3, 30, 40)[:, None]


def names_of(cells: Cells) -> Array | None:
    """Of the columns that could name the units, the one that tells most of them apart."""
    places = [place for place in cells.candidates.get("unit", ()) if not cells.numbers_the_rows(place)]
    if not places:
        return None
    place = max(places, key=lambda place: len(set(cells.texts(place))))
    names = np.array(cells.texts(place))
    if (
        _KIND.fullmatch(plain(cells.grid.headers[place]))
        and np.unique(names).size < names.size
        and not cells.is_given("unit")
    ):
        return None
    return [names, *places_on(cells, names).values()][-1]


def is_log(cells: Cells[EventOptions]) -> bool:
    """If it is, its moments are left under `date` or `meter`; if not, any `lasted` column becomes the `time`."""
    if "time" not in cells or is_dated(cells):
        check_start_is_an_installation(cells, names_of(cells))
    if cells.is_given("meter") or cells.is_given("date"):
        return True
    if "lasted" in cells:
        cells.candidates["time"] = cells.candidates.pop("lasted")
        cells.used |= dict.fromkeys(cells.candidates.get("unit", ()), "name")
        return False
    if "lower" in cells and "upper" in cells:
        return False
    if "time" not in cells and "meter" in cells:
        return True
    if is_dated(cells):
        if "installed" in cells and "removed" not in cells and not cells.has("unit"):
            raise _log_or_parts(cells, "date", "no column names the units")
        return "removed" not in cells or "installed" not in cells
    names = names_of(cells)
    if "time" not in cells and "removed" in cells:
        return _removals_are_a_log(cells, names)
    if names is None or "time" not in cells or np.unique(names[names != ""]).size == (names != "").sum():
        return False
    if meter := _is_meter(cells, names):
        cells.candidates["meter"] = cells.candidates.pop("time")
    return meter


def _removals_are_a_log(cells: Cells, names: Array | None) -> bool:
    """Failure date and Replaced head the dates of a log, as well as the ends of lives that each have a start."""
    if "installed" not in cells:
        cells.candidates["date"] = cells.candidates.pop("removed")
        return True
    if names is not None and not cells.is_given("removed"):
        starts, ends = (cells.texts(cells.candidates[name][0]) for name in ("installed", "removed"))
        if len(set(zip(names, starts, ends, strict=True))) > len(set(zip(names, starts, strict=True))) and all(names):
            raise _log_or_parts(cells, "removed", "rows share a unit and its date of installation")
    return False


def _log_or_parts(cells: Cells, name: str, doubt: str) -> InputError:
    header = quoted(cells.grid.headers[cells.candidates[name][0]])
    return cells.error(
        f"{doubt}. If each row replaces the part before it, set columns: {{date: {header}}}. If each is a part of "
        f"its own, set columns: {{removed: {header}}}."
    )


def _is_meter(cells: Cells[EventOptions], names: Array) -> bool:
    header = cells.grid.headers[cells.place("time")]
    if _LIFE.search(plain(header)) or cells.has("count") or cells.has("entry"):
        return False
    if _METER.search(plain(header)):
        return True
    choices = "If each row gives a whole life, set columns: {lasted: YOUR HEADER}"
    time = np.abs(np.nan_to_num(read_block(cells, [cells.place("time")])[:, 0]))  # it is checked when it is read
    if (falls := falls_with_date(cells, names, time)) is not None and falls.any():
        if _OF_THE_JOB.fullmatch(plain(header)) and not cells.is_given("time"):
            raise cells.error(
                f"column {quoted(header)} could be the length of a life, or of a job. {choices}. "
                "To take lives from the dates, set columns: {date: YOUR HEADER}."
            )
        if falls.sum() > 0.1 * (names.size - np.unique(names).size):
            return False
    evidence = _evidence_for_a_meter(names, time, dated=falls is not None and not falls.any())
    if _LIVES_SURE < evidence < _METER_SURE:
        raise cells.error(
            f"units have several rows, and column {quoted(header)} reads two ways. {choices}. If it runs on from one "
            "row to the next, set columns: {meter: YOUR HEADER}."
        )
    if evidence > 0:
        cells.note(f"Column {quoted(header)} runs on from row to row, as a meter does. {choices}.")
    return evidence > 0


def _evidence_for_a_meter(names: Array, time: Array, dated: bool) -> float:
    """How much better one Weibull law fits each unit's gaps than its values."""
    order, begins = grouped(names, time)
    values, sizes = time[order], np.diff(np.flatnonzero(np.append(begins, True)))
    gaps, turns = np.where(begins, values, np.diff(values, prepend=0)), np.diff(order)[~begins[1:]]
    kept = gaps > 0
    if kept.sum() < 2:
        return -np.inf
    ranks = np.arange(values.size) - np.repeat(np.flatnonzero(begins), sizes)
    sortings = float(np.log(ranks + 1)[kept].sum())  # the values could have come in any order
    evidence = _height(gaps[kept]) - _height(values[kept]) - sortings - _IN_ORDER * (~kept & ~begins).sum()
    in_order = (turns > 0).all() or (turns < 0).all()
    return evidence + (sortings if dated else min(sortings, _IN_ORDER) if in_order else -_IN_ORDER)


def _height(values: Array) -> float:
    """The greatest Weibull log-likelihood, judged from at most a few thousand of the values."""
    logs = np.log(np.sort(values)[:: 1 + values.size // 2000] / values.max())
    means = np.log(_SHAPES[:, 0] / np.exp(_SHAPES * logs).mean(axis=1)) + (_SHAPES[:, 0] - 1) * logs.mean() - 1
    return float(values.size * (means.max() - np.log(values.max())))
