"""Tables that follow each unit through time: wear readings and repairs."""

import re

import numpy as np

from wearbook._words import counted
from wearbook.inputs._cells import Array, Cells, Columns, grouped
from wearbook.inputs._event_codes import confirm_no_event_column, read_failures
from wearbook.inputs._grid import SUMMARY, listed
from wearbook.inputs._numbers import number_readings, quoted, read_number
from wearbook.inputs._units import is_unit, split_unit, time_unit_of

_NOT_A_UNIT = re.compile(
    r"№( п п)?|n|no|row|index|unnamed 0|min|max|std|sd|limit|date|notes?|comments?|remarks?|temp(erature)?"
    r"|предел|дата|примечани[ея]|температура|"
)


def read_readings(cells: Cells) -> Columns:
    hint = ""
    if ("reading" in cells and len(cells.candidates["reading"]) == 1) or ("unit" in cells and "time" in cells):
        time, reading = cells.numbers("time"), cells.numbers("reading", blank=True, signed=True)
        unit, rows = _units(cells), cells.rows
    elif "time" in cells:
        time = cells.numbers("time")
        names = {place: split_unit(cells.grid.headers[place])[0] for place in cells.spare()}
        places = [
            place
            for place, name in names.items()
            if not (_NOT_A_UNIT.fullmatch(name) or SUMMARY.fullmatch(name)) and holds_numbers(cells, place)
        ]
        reading = _wide(cells, places, "unit").T.ravel()
        unit = np.repeat([cells.grid.headers[place][:100] for place in places], len(time))
        time, rows = np.tile(time, len(places)), np.tile(cells.rows, len(places))
        hint = " If the table has a row for each reading, set columns: {unit: YOUR HEADER, reading: YOUR HEADER}."
    else:
        labels = cells.labels(cells.place("unit"))
        times = header_numbers(cells)
        if min(times.values(), default=0) < 0:
            raise cells.error("a time in the header is negative. Correct it.")
        reading = _wide(cells, list(times), "time").ravel()
        time = np.tile(list(times.values()), len(labels))
        unit, rows = np.repeat(labels, len(times)), np.repeat(cells.rows, len(times))
    taken = ~np.isnan(reading)
    cells.note_rows("Empty readings were left out", np.isin(cells.rows, rows[~taken]))
    if not taken.any():
        raise cells.error("there is no reading below this header. Add the readings.")
    columns = {"unit": unit[taken], "time": time[taken], "reading": reading[taken], "row": rows[taken]}
    order, begins = grouped(columns["unit"], columns["time"])
    columns = {name: values[order] for name, values in columns.items()}
    unit, time, rows = columns["unit"], columns["time"], columns["row"]
    cells.refuse(
        ~begins & (time == np.roll(time, 1)),
        lambda at: (
            f"unit {quoted(unit[at])} already has a reading at time {time[at]:g}, in row {rows[at - 1]}. "
            f"Keep one, or their mean.{hint}"
        ),
        rows,
    )
    cells.note(f"The table holds {counted(len(time), 'reading')} of {counted(begins.sum(), 'unit')}.")
    return columns


def read_events(cells: Cells) -> Columns:
    time = cells.numbers("time")
    failed = read_failures(cells) if "event" in cells else np.ones(len(time), bool)
    unit = _units(cells)
    if "event" not in cells:
        confirm_no_event_column(cells, "every row is a failure")
    cells.refuse(failed & (time == 0), "a failure at age 0 fits no failure rate. Give its true age, or delete the row.")
    order, begins = grouped(unit, time, ~failed)
    unit, time, failed, rows = unit[order], time[order], failed[order], cells.rows[order]
    cells.refuse(
        ~begins & ~np.roll(failed, 1),
        lambda at: (
            f"unit {quoted(unit[at])} has {'a failure' if failed[at] else 'a second end'} at {time[at]:g}, but its "
            f"observation ended at {time[at - 1]:g} in row {rows[at - 1]}. Give each unit one end (event 0), and "
            "count its times from new, not from the last repair."
        ),
        rows,
    )
    if unended := unit[np.roll(begins, -1) & failed].tolist():
        cells.note(f"With no row to end it, observation stops at the last failure of {listed(map(quoted, unended))}.")
    cells.note(f"The table holds {counted(failed.sum(), 'failure')} of {counted(begins.sum(), 'unit')}.")
    return {"unit": unit, "time": time, "event": failed.astype(int), "row": rows}


def header_number(header: str) -> tuple[str, str] | None:
    """The number and unit of a header such as '250', '250 h', 'Month 3' or 't = 250'."""
    found = re.fullmatch(r"([^\d-]*?)[ =_]*(-?\d(?:[\d .,]*\d)?) ?[(\[]?(\D*?)[)\]]?", header[:100])
    if not found or not number_readings(found[2]):
        return None
    before, after = found[1].casefold(), found[3]
    known = before in ("", "t", "time", "age", "period", "период") or time_unit_of(before)
    return (found[2], after or before) if known and (not after or is_unit(after)) else None


def header_numbers(cells: Cells) -> dict[int, float]:
    """The time that heads each column of a wide table."""
    found = {place: parts for place in cells.spare() if (parts := header_number(cells.grid.headers[place]))}
    if len({time_unit_of(unit) for _, unit in found.values()} - {None}) > 1:
        raise cells.error("the times in the header are in different units. Write them all in one.")
    for unit in {unit for _, unit in found.values()}:
        cells.check_time_unit(unit, "the header")
    marks = {mark for text, _ in found.values() if len(each := number_readings(text)) == 1 for mark in each}
    mark: str | None = cells.options.decimal if cells.grid.separator else None
    try:
        mark = mark or (marks.pop() if len(marks) == 1 else None)
        return {place: read_number(text, mark) for place, (text, _) in found.items()}
    except ValueError as error:
        raise cells.error(str(error)) from None


def holds_numbers(cells: Cells, place: int) -> bool:
    return any(re.match(r"[-−+]?[.,]?\d", text) for text in cells.texts(place))


def _wide(cells: Cells, places: list[int], each: str) -> Array:
    if not places:
        cells.place("reading")
    cells.used |= dict.fromkeys(places, "")
    cells.note(f"Each of these columns holds the readings of one {each}: {listed(map(cells.grid.title, places), 20)}.")
    return cells.block(places)


def _units(cells: Cells) -> Array:
    """The unit column; with none, all rows are one unit's, unless another column could be naming several."""
    if "unit" not in cells and not any(len(set(cells.texts(place))) > 1 for place in cells.spare()):
        cells.note("There is no unit column, so all rows belong to one unit.")
        return np.full(len(cells.grid.rows), "1")
    return cells.labels(cells.place("unit"))
