"""Wide tables, in which each column is headed by a time."""

import re

from wearbook._tables.cells import Cells
from wearbook._tables.files.rows import SUMMARY
from wearbook._tables.number_columns import settle_mark
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import is_unit, split_unit, time_unit_of
from wearbook._text.words import quoted

_ASIDES = re.compile(
    r"№( п п)?|row|index|unnamed 0|min|max|std|sd|limit|date|notes?|comments?|remarks?|temp(erature)?"
    r"|предел|дата|примечани[ея]|температура"
)


def header_number(header: str) -> tuple[str, str] | None:
    """The number and unit of a header such as '250', '250 h', 'Month 3' or 't = 250'."""
    found = re.fullmatch(r"([^\d-]*?)[ =_]*(-?\d(?:[\d .,]*\d)?(?:[eE][+-]?\d+)?) ?[(\[]?(\D*?)[)\]]?", header[:100])
    if not found or not number_readings(found[2]):
        return None
    before, after = found[1].casefold(), found[3]
    known = before in ("", "t", "time", "age", "period", "период") or time_unit_of(before)
    return (found[2], after or before) if known and (not after or is_unit(after)) else None


def header_times(cells: Cells, places: list[int]) -> list[float]:
    """The time that heads each of these columns."""
    texts, units = zip(*filter(None, (header_number(cells.grid.headers[place]) for place in places)), strict=True)
    for unit in units:
        cells.check_time_unit(unit, "a header")
    readings = [number_readings(text) for text in texts]
    mark = None
    for text, found in zip(texts, readings, strict=True):
        # A spreadsheet's own numbers reach us with a decimal point.
        if len(set(found.values())) > 1 and (cells.grid.separator or "," in text):
            marks = {mark for each in readings if len(each) == 1 for mark in each}
            mark = settle_mark(cells, marks, found, f"{quoted(text)} in the header", cells.grid.header_row)
            break
    times = [found.get(mark or ".", max(found.values())) for found in readings]
    if not 0 <= min(times) <= max(times) < 1e100:
        raise cells.error("a time in the header is negative or too large. Correct it.")
    if times not in (sorted(times), sorted(times, reverse=True)):
        cells.warn("the times in the header are not in order. Check them, and write 1000 rather than 1.000.")
    return times


def is_aside(cells: Cells, place: int) -> bool:
    """Whether a column of a wide table is plainly no unit or period: words, totals, limits, row numbers."""
    name = split_unit(cells.grid.headers[place])[0]
    named_so = bool(_ASIDES.fullmatch(name) or SUMMARY.fullmatch(name))
    return named_so or cells.numbers_the_rows(place) or not cells.holds_numbers(place)


def warn_of_unread(cells: Cells) -> None:
    """One mistyped header must not take its column out of the table unnoticed."""
    for place in cells.spare():
        if not is_aside(cells, place):
            cells.warn(f"column {cells.grid.title(place)} holds numbers, but was not read. Check its header.")
