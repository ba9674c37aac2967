"""Wide tables, in which each column is headed by a time."""

import re

import numpy as np

from wearbook._tables.cells import Cells
from wearbook._tables.number_columns import settle_mark
from wearbook._tables.summaries.labels import is_statistic, is_total
from wearbook._tables.summaries.series import summary_series
from wearbook._tables.summaries.statistics import Block
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.values.units import is_unit, split_unit, time_unit_of
from wearbook._text.words import listed, quoted

_ASIDES = re.compile(
    r"№( п п)?|row|index|unnamed 0|date|operator|inspector|shift|notes?|comments?|remarks?|дата|примечани[ея]"
    r"|temp(erature)?|ambient|humidity|load|speed|температура|нагрузка"
    r"|(\w+ )?(limit|threshold|tolerance)|fit|trend|nominal|target|[ul][cs]l|предел|допуск"
    r"|min|max|std|sd|(total|sum|average|mean|итого|всего) (по|за|for|of|returns)\b.*"
)
_IN_A_SERIES = re.compile(r"(?i)^\d|^(new|initial|start|final|end)$")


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
            usual = [each.get(".", np.nan) for each in readings]
            is_padded = text.endswith("0") and any(each.isdigit() and int(each) for each in texts)
            is_suspect = is_padded or usual not in (sorted(usual), sorted(usual, reverse=True))
            mark = settle_mark(cells, marks, found, f"{quoted(text)} in the header", cells.grid.header_row, is_suspect)
            break
    times = [found.get(mark or ".", max(found.values())) for found in readings]
    if not 0 <= min(times) <= max(times) < 1e100:
        raise cells.error("a time in the header is negative or too large. Correct it.")
    if times not in (sorted(times), sorted(times, reverse=True)):
        cells.warn("the times in the header are not in order. Check them.")
    return times


def is_aside(cells: Cells, place: int) -> bool:
    """Whether a column of a wide table is plainly no unit or period: words, totals, limits, row numbers."""
    return is_aside_by_name(cells, place) or cells.numbers_the_rows(place) or not cells.holds_numbers(place)


def is_aside_by_name(cells: Cells, place: int) -> bool:
    name = split_unit(cells.grid.headers[place])[0]
    return bool(_ASIDES.fullmatch(name) or is_total(name))


def without_summaries(cells: Cells, places: list[int]) -> list[int]:
    """These columns, less those that sum up the others. Any such column counts as settled."""
    if len(places) < 3:
        return places
    values = np.array([cells.glance(place) for place in places])
    found = [places[at] for at in sorted(summary_series(cells, [cells.grid.headers[at] for at in places], values))]
    if found:
        cells.note(f"Left out as totals: column{'s' * (len(found) > 1)} {listed(map(cells.grid.title, found))}.")
    cells.used |= dict.fromkeys(found, "")
    return [place for place in places if place not in found]


def settle_unread(cells: Cells, block: list[int]) -> None:
    """One mistyped header must not take its column out of the table."""
    unread = [place for place in cells.spare() if not is_aside(cells, place)]
    for place in unread:
        header, title = cells.grid.headers[place], cells.grid.title(place)
        is_beside = place - 1 in block or place + 1 in block
        is_alike = not header or _IN_A_SERIES.search(header) or (place > max(block) and re.search(r"\d$", header))
        if is_statistic(header) or (is_beside and _sums_up(cells, place, block)):
            continue
        if min(block) < place < max(block) or (is_beside and is_alike):
            raise cells.error(
                f"column {title} holds numbers, but its header is unlike those beside it. "
                "Correct the header, or delete the column."
            )
        cells.warn(f"column {title} holds numbers, but was not read. Check its header.")


def _sums_up(cells: Cells, place: int, block: list[int]) -> bool:
    match = Block(np.array([cells.glance(each) for each in block])).match(cells.glance(place))
    return bool(match and match.chance < 0.3)
