"""Numbers that stand for dates, and must not pass for ages."""

import re

import numpy as np

from wearbook._tables.cells import Array, Cells
from wearbook._tables.values.units import plain, split_unit, time_unit_of

_SAYS_DATE = re.compile(r"\b(date|datum|datetime|timestamp|when|дата)\b|^(reported|opened|closed|completed|created)\b")
_SAYS_AGE = re.compile(r"\b(age|life|lives|lifetime|to failure|ttf|mileage|odometer|meter|наработка|пробег|возраст)\b")
# From 1980 to 2040, as a spreadsheet, a database and a Unix clock count them.
_DAY_NUMBERS, _COMPACT = (29_221, 51_501), (19_800_101, 20_401_231)
_STAMPS = ((198_001, 204_012), (3.2e8, 2.3e9), (3.2e11, 2.3e12))
_YEARS = (1950, 2041)


def says_date(header: str) -> bool:
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    return bool(_SAYS_DATE.search(words)) and not re.search(r"\b(to|at|since|by|на)\b", words)


def could_be_dates(values: Array) -> bool:
    """Whether every value lies among the day numbers, or the dates written as 20240325, of recent decades."""
    return any(_within(values, span) for span in (_DAY_NUMBERS, _COMPACT))


def refuse_dates(cells: Cells, place: int, values: Array) -> None:
    """For a column of ages. A unit such as h or km in its header or cells vouches for it."""
    header, values = cells.grid.headers[place], values[np.isfinite(values)]
    written = time_unit_of(cells.unit(place)) or time_unit_of(split_unit(header)[0])
    ours = written or time_unit_of(cells.time_unit or "")
    long = bool(ours and ours[1] in ("days", "weeks", "months", "quarters", "years"))
    stamps = could_be_dates(values) or any(_within(values, span) for span in _STAMPS)
    if says_date(header):
        doubtful = stamps or _within(values, _YEARS)
    elif long:  # no part lasts so many days or years
        doubtful = stamps or (_within(values, _YEARS) and bool(ours and ours[1] == "years"))
    else:
        of_use = bool(ours and ours[1] in ("km", "miles", "cycles"))
        close = values.size > 2 and np.ptp(values) < 0.3 * values.min()
        doubtful = stamps and close and not (written or of_use or _SAYS_AGE.search(plain(header)))
    if doubtful:
        as_dates = "set columns: {date: YOUR HEADER}, and " * ("date" in cells.holds)
        raise cells.error(
            f"the numbers in column {cells.grid.title(place)}, such as {values[0]:.15g}, look like dates, not ages. "
            f"If they are dates, {as_dates}write them as 2024-03-31. If they are ages, head the column Age, with "
            "their unit, as in 'Age (h)'."
        )


def _within(values: Array, span: tuple[float, float]) -> bool:
    return bool(values.size and span[0] <= values.min() and values.max() <= span[1])
