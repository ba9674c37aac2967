"""The columns that were not read: list them, and refuse those that would change the answer."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wearbook._tables.cells import Cells, Columns
from wearbook._tables.headers import VAGUE, rank
from wearbook._tables.values.units import DAYS, plain, same_unit, time_unit_of
from wearbook._text.words import counted, listed, quoted

_OF_UNITS = re.compile(r"((time|age|life|meter|reading) )?(units?|uom)( of \w+)?|u m|ед(иница)? изм\w*")
_DISTANCE = re.compile(r"mileage|distance|odometer|пробег")


class Hint(NamedTuple):
    """A column of numbers that would change the answer if it were ours, and so must be settled."""

    pattern: str  # of its header
    name: str
    remedy: str
    fits: Callable[[Cells, int, Columns], bool] = lambda *_: True  # whether its numbers allow it, given what was read


def account_for_columns(cells: Cells, hints: Sequence[Hint], columns: Columns) -> None:
    grid = cells.grid
    used = ", ".join(f"{grid.title(place)} as {name}" for place, name in sorted(cells.used.items()) if name)
    grid.notes.insert(1, f"Used {counted(len(grid.rows), 'row')} ({grid.rows[0]} to {grid.rows[-1]}), with {used}.")
    spare = cells.spare()
    if unread := [place for place in spare if place not in cells.dividing]:
        grid.notes.insert(2, f"Columns not used: {listed(map(grid.title, unread), 20)}.")
    for place in range(len(grid.headers)):
        if _OF_UNITS.fullmatch(plain(grid.headers[place])):
            _check_units_by_row(cells, place)
    for place in spare:
        _check_not_asked_for(cells, place)
        if cells.numbers_the_rows(place):
            continue
        for chosen, name in cells.used.items():
            is_rival = name in cells.columns and (rank(grid.headers[place], cells.columns[name]) or VAGUE) < VAGUE
            if is_rival and not cells.is_given(name):
                _check_rival(cells, name, chosen, place)
        for pattern, name, remedy, fits in hints:
            is_open = name not in cells.used.values() and not cells.is_declined(name)
            is_named = re.search(pattern, plain(grid.headers[place]))
            if is_open and is_named and cells.holds_numbers(place) and fits(cells, place, columns):
                otherwise = f"set columns: {{{name}: none}}" if name in cells.columns else "delete that column"
                raise cells.error(
                    f"column {grid.title(place)} was not used, and would change the answer. "
                    f"If it is the {name}, {remedy}; if not, {otherwise}."
                )


def _check_units_by_row(cells: Cells, place: int) -> None:
    """An export may name each row's unit of measure in a column of its own."""
    written, used = set(cells.texts(place)) - {""}, set(cells.used.values())
    units = {same_unit(text): text for text in sorted(written)} if len(written) < 10 else {}
    if not units or None in units:
        return
    is_time = all(map(time_unit_of, written))
    if is_time and not any(cells.columns[name].holds == "time" for name in used & cells.columns.keys()):
        return
    if len(units) > 1 and (is_time or "reading" in used):
        raise cells.error(
            f"column {cells.grid.title(place)} gives the units {listed(map(quoted, units.values()))}. "
            "Convert all the rows to one unit, or pick one unit's rows with where."
        )
    if is_time and "reading" not in used:
        cells.check_time_unit(min(written), f"by column {cells.grid.title(place)}, the time")


def _check_not_asked_for(cells: Cells, place: int) -> None:
    """Names of units change no number. A header that is not here may be one of the study's other table."""
    for name, header in (cells.options.columns or {}).items():
        is_meant = place in cells.candidates.get(name, ()) or plain(header) == plain(cells.grid.headers[place])
        if is_meant and name != "unit" and name not in cells.used.values() and not cells.is_declined(name):
            others = listed(sorted(set(filter(None, cells.used.values()))))
            raise cells.error(
                f"the columns key gives {quoted(header)} for {name}, but a table that is read by {others} has no use "
                "for it. Name the columns that go with it, or take it out of the key."
            )


def _check_rival(cells: Cells, name: str, chosen: int, rival: int) -> None:
    """Our own name for a column wins over another word for it, unless that one is as likely to be meant."""
    ours, theirs = cells.texts(chosen), cells.texts(rival)
    if ours == theirs:
        return
    if cells.columns[name].holds == "text":
        # Machines within a plant's units: taken for one, their histories would be mixed.
        matters = len(set(ours)) < len(set(theirs)) == len(set(zip(ours, theirs, strict=True))) < len(theirs)
    else:
        is_amount = np.isfinite(cells.glance(rival)).mean() > 0.5
        matters = cells.columns[name].holds != "number" and is_amount and not _is_other_measure(cells, chosen, rival)
    problem = (
        f"column {cells.grid.title(rival)} could also be the {name}. Choose with columns: {{{name}: YOUR HEADER}}."
    )
    if matters:
        raise cells.error(problem)
    cells.warn(problem)


def _is_other_measure(cells: Cells, chosen: int, rival: int) -> bool:
    """Whether the rival is in another unit than the study, as kilometres are beside hours."""
    if plain(cells.grid.headers[rival]) == "duration":  # beside a time, that of the job
        return True
    ours, header = time_unit_of(cells.unit(chosen)) or time_unit_of(cells.time_unit or ""), cells.grid.headers[rival]
    if ours and _DISTANCE.search(plain(header)):
        return ours[1] in DAYS
    theirs = next(filter(None, map(time_unit_of, (cells.unit(rival), *plain(header).split()))), None)
    return bool(ours and theirs and ours != theirs)
