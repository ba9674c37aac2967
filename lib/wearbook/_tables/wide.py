"""Wide tables, which have a column for each time or for each unit."""

import re
from collections.abc import Sequence

import numpy as np

from wearbook._tables.cells import Array, Cells
from wearbook._tables.date_columns import could_be_dates
from wearbook._tables.number_columns import settle_mark
from wearbook._tables.summaries.labels import is_statistic, mentions_statistic, pattern, usual_pattern
from wearbook._tables.summaries.search import Looks, Search
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.numbers import decimal_marks, number_readings
from wearbook._tables.values.units import is_unit, time_unit_of
from wearbook._text.words import listed, quoted

_MOST_CELLS = 1_000_000  # in the matrix of units by times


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
    mark = "."
    for text, found in zip(texts, readings, strict=True):
        # Numeric cells of a spreadsheet always arrive with a decimal point.
        if len(set(found.values())) > 1 and (cells.grid.separator or "," in text):
            marks = decimal_marks(texts)
            usual = [each.get(".", np.nan) for each in readings]
            is_padded = text.endswith("0") and any(each.isdigit() and int(each) for each in texts)
            is_suspect = is_padded or usual not in (sorted(usual), sorted(usual, reverse=True))
            mark = settle_mark(cells, marks, found, f"{quoted(text)} in the header", cells.grid.header_row, is_suspect)
            break
    times = [found.get(mark, max(found.values())) for found in readings]
    if not 0 <= min(times) <= max(times) < 1e100:
        raise cells.error("a time in the header is negative or too large. Correct it.")
    if times not in (sorted(times), sorted(times, reverse=True)):
        cells.warn("the times in the header are not in order. Check them.")
    return times


def are_dates(headers: list[str]) -> bool:
    """Whether a wide table has a column for each date."""
    dates = [header for header in headers if header[:1].isalnum() and date_readings(header)]
    numbers = list(filter(str.isdigit, dates))
    return len(dates) > 1 and (not dates[0].isdigit() or could_be_dates(np.array(numbers, float)))


def summary_rows(cells: Cells, unit: Array, time: Array, reading: Array) -> Array:
    """A mask of the rows whose "unit" is really a summary of the other units, such as their mean at each time."""
    names, none = list(dict.fromkeys(unit.tolist())), np.zeros(unit.size, bool)
    if not 2 < len(names) <= 1000 or (set(map(pattern, names)) == {"a9"} and not any(map(mentions_statistic, names))):
        return none
    times, at = np.unique(time, return_inverse=True)
    if len(names) * len(times) > _MOST_CELLS:
        return none
    lines = {name: line for line, name in enumerate(names)}
    values = np.full((len(names), len(times)), np.nan)
    values[[lines[name] for name in unit.tolist()], at] = reading
    if not (found := [names[line] for line in sorted(summary_series(cells, names, values))]):
        return none
    cells.note(f"Left out as totals: the readings of {listed(map(quoted, found))}.")
    return np.isin(unit, found)


def summary_series(cells: Cells, names: Sequence[str], values: Array) -> set[int]:
    """The indices of the rows of `values` that summarise the others. Refuses a row that could also be data."""
    series = usual_pattern([name for name in names if name and not is_statistic(name)])

    def looks(at: int) -> Looks:
        is_alike = pattern(names[at]) == series and not mentions_statistic(names[at])
        return Looks(names[at], is_alike and series != "a", not names[at] or not (is_alike or series in ("a", None)))

    def error(at: int, problem: str) -> Exception:
        what = "" if names[at] else f"a column after {quoted(names[at - 1])} has no header, and "
        return cells.error(
            f"{what}{problem}. If it is a summary, delete it. If it is data, give it a name like the others."
        )

    leads = [at for at in range(len(names)) if at >= len(names) - 5 or looks(at).marked]
    return Search(len(names), lambda: values, looks, error).summaries(leads[-200:])
