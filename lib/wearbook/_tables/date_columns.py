"""Read columns of dates, and recognise dates that are stored as plain numbers."""

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells, why_an_error
from wearbook._tables.files.grid import cell_text, cell_texts
from wearbook._tables.values import dates
from wearbook._tables.values.dates import ORDERS, YEARS, date_readings, day_number
from wearbook._tables.values.units import days_in, plain, split_unit, time_unit_of
from wearbook._text.words import quoted

Readings = dict[str, datetime]  # the date that a text means in each order
_BARE_YEARS = frozenset(map(str, YEARS))
_FROM_1900_TO_1904 = timedelta(days=1462)
_ENOUGH = 6  # dates of each kind; this pattern would arise by chance in 1 of 5,000 tables
_SAYS_DATE = re.compile(r"\b(date|datum|datetime|timestamp|when|дата)\b|^(reported|opened|closed|completed|created)\b")
_SAYS_AGE = re.compile(r"\b(age|life|lives|lifetime|to failure|ttf|mileage|odometer|meter|наработка|пробег|возраст)\b")
# The years 1980 to 2040 as spreadsheet day numbers, as 20240325 or 202403, and (roughly) as Unix time.
_DAY_NUMBERS, _COMPACT = (29_221, 51_501), (19_800_101, 20_401_231)
_STAMPS = ((198_001, 204_012), (3.2e8, 2.3e9), (3.2e11, 2.3e12))
_RECENT_YEARS = (1950, 2041)


def read_dates(cells: Cells, written: Sequence[Any], rows: Sequence[int]) -> Array:
    """Day numbers, with NaN for empty cells. All the cells must use one order of day, month and year."""
    texts, clocks = cell_texts(written), np.zeros(len(written))
    for at in (at for at, text in enumerate(texts) if ":" in text):  # many rows share a day: parse it once
        day, clock = dates.split_clock(texts[at])
        texts[at], clocks[at] = sys.intern(day), clock / timedelta(days=1)
    orders = {cells.options.date_order} if cells.options.date_order else set(ORDERS)
    readings: dict[str, Readings] = {}
    for text, row in zip(texts, rows, strict=True):
        if text in readings or text.casefold() in MISSING:
            continue
        found = date_readings(text)
        if not found:
            problem = f"{quoted(text)} is not a date from {YEARS[0]} to {YEARS[-1]}. Write it as 2024-03-31."
            raise cells.error(why_an_error(text, "a date") if ERROR_CELL.fullmatch(text) else problem, row)
        if cells.grid.counts_from_1904 and dates.is_day_number(text):
            found = {order: moment + _FROM_1900_TO_1904 for order, moment in found.items()}
        if len(found) < 3 or len(set(found.values())) > 1:
            orders &= found.keys() & set(ORDERS if cells.options.date_order else dates.usual_orders(text))
            if not orders:
                raise cells.error(
                    f"{quoted(text)} has its day and month in another order than date_order or the earlier dates. "
                    "Write all dates in one format, such as 2024-03-31.",
                    row,
                )
        readings[text] = found
    could_be_swapped = all(found.get("dmy", datetime.max).day <= 12 for found in readings.values())
    if readings and could_be_swapped and (settled := _among_all_rows(cells, written)) is not None:
        return settled
    doubtful = [text for text, found in readings.items() if len({found[order] for order in orders}) > 1]
    if doubtful and not ("dmy" in orders and all(map(dates.is_dotted, doubtful))):
        one, *_, other = sorted({readings[doubtful[0]][order] for order in orders})
        raise cells.error(
            f"{quoted(doubtful[0])} could be {one:%d %B %Y} or {other:%d %B %Y}, and no other date shows which. Set "
            "date_order to dmy, mdy or ymd.",
            rows[texts.index(doubtful[0])],
        )
    order = min(orders)
    if readings:
        text = next((text for text, found in readings.items() if len(set(found.values())) > 1), min(readings))
        cells.note(f"Dates such as {quoted(text)} were read as {readings[text][order]:%d %B %Y}.")
    days = {text: day_number(found[order]) for text, found in readings.items()}
    values = np.array([days.get(text, np.nan) for text in texts])
    for at in _swapped(cells, written, texts, rows, readings):
        moment = readings[texts[at]][order]
        values[at] = day_number(moment.replace(month=moment.day, day=moment.month))
    return values + clocks


def _among_all_rows(cells: Cells, written: Sequence[Any]) -> Array | None:
    """Read the dates with the help of the rows that `where` left out, which may show the order. None if they cannot."""
    grid, size = cells.grid, len(cells.grid.rows)
    picked = [list(written[at : at + size]) for at in range(0, len(written), size)]
    if grid.whole is None or any(column not in grid.columns for column in picked):
        return None
    columns = [grid.whole.columns[grid.columns.index(column)] for column in picked]
    readable = {cell for cell in set().union(*columns) if date_readings(cell_text(cell))}
    if all(cell_text(cell)[:4].isdigit() for cell in readable):
        return None
    every = [cell if cell in readable else "" for column in columns for cell in column]
    days = read_dates(replace(cells, grid=replace(grid, whole=None)), every, grid.whole.rows * len(columns))
    return days.reshape(len(columns), -1)[:, grid.kept].ravel()


def read_spans(cells: Cells, starts: list[Any], ends: list[Any], rows: Array, units: Array) -> tuple[Array, Array]:
    """Read the dates of installation, which may be years alone, and the later dates on the same rows."""
    years = {cell: int(text) for cell in set(starts) if (text := cell_text(cell)) in _BARE_YEARS}
    dated = ["" if cell in years else cell for cell in starts] if years else starts
    if years:  # a removal may then be known only by its year too
        ends = [f"{text}-07-01" if (text := cell_text(cell)) in _BARE_YEARS else cell for cell in ends]
    start, end = np.split(read_dates(cells, dated + ends, rows.tolist() * 2), 2)
    if years:
        cells.warn(
            f"dates such as {min(years.values())} give only a year, so 1 July was taken. If a unit has a row before 1 "
            "July of that year, the day halfway between 1 January and that row was taken."
        )
        january = np.array([day_number(datetime(years[cell], 1, 1)) if cell in years else np.nan for cell in starts])
        july = np.array([day_number(datetime(years[cell], 7, 1)) if cell in years else np.nan for cell in starts])
        unit = np.unique(units, return_inverse=True)[1]
        first = np.full(unit.max() + 1, cells.ends_on or np.inf)
        np.fmin.at(first, unit, end)
        early = (first[unit] <= july) & (first[unit] >= january)
        start = np.where(np.isnan(july), start, np.where(early, np.floor((january + first[unit]) / 2), july))
    return start, end


def days_per_unit(cells: Cells) -> float:
    days = days_in(cells.time_unit) if cells.time_unit else 1.0
    if days is None:
        raise cells.error(
            f"dates cannot give ages in {quoted(cells.time_unit)}. "
            "Set time_unit to hours, days, weeks, months or years, or give the ages as numbers."
        )
    return days


def _swapped(
    cells: Cells, written: Sequence[Any], texts: list[str], rows: Sequence[int], readings: dict[str, Readings]
) -> list[int]:
    """The entries in which a spreadsheet swapped day and month. Refuses if there are too few dates to be sure.

    A spreadsheet that expects the month first converts 08/07/2019 to 7 August, and leaves 15/07/2019 as text.
    """
    # A converted date is a date cell, or text such as 2019-08-07, or a day number.
    converted = {text: found["dmy"] for text, found in readings.items() if len(found) == 3 and text[:4].isdigit()}
    typed = {text for text in readings if text not in converted}
    if not converted or not typed:
        return []
    # The entries of several columns are joined end to end.
    starts = [at for at in range(len(rows)) if at == 0 or rows[at] < rows[at - 1]]
    suspects, is_mixed = [], False
    for column in map(range, starts, [*starts[1:], len(rows)]):
        here = {texts[at] for at in column}
        is_low = all(converted[text].day <= 12 for text in here & converted.keys())
        is_high = all(("dmy" in readings[text]) != ("mdy" in readings[text]) for text in here & typed)
        if is_low and is_high:
            suspects.append((column, here))
            is_mixed |= bool(here & typed and here & converted.keys())
    if len(suspects) < len(starts):  # if one column is correct, suspect only the columns that have text
        suspects = [(column, here) for column, here in suspects if here & typed]
    entries = [at for column, _ in suspects for at in column if texts[at] in converted]
    moments, left = {converted[texts[at]] for at in entries}, typed & set().union(*(here for _, here in suspects))
    entries = [at for at in entries if converted[texts[at]].day != converted[texts[at]].month]
    days = {moment.day for moment in moments}
    if not is_mixed or not entries or (days == {1} and len(moments) > 2):
        return []
    if len(moments) < 3 and not isinstance(written[entries[0]], date):
        return []
    sign = (
        "every date cell has a day of 12 or less, and every date that is stored as text, such as "
        f"{quoted(min(left))}, has a day above 12"
    )
    if min(len(moments), len(left)) < _ENOUGH or len(days) < 3 or not all(here & typed for _, here in suspects):
        raise cells.error(
            f"{sign}. A spreadsheet may have swapped day and month in {texts[entries[0]]}. "
            "Check the dates against their source, and write every one as 2024-03-31.",
            rows[entries[0]],
        )
    cells.warn(
        f"{sign}. A spreadsheet has swapped day and month in the date cells, so they were swapped back. Check a few "
        "dates against their source."
    )
    return entries


def says_date(header: str) -> bool:
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    return bool(_SAYS_DATE.search(words)) and not re.search(r"\b(to|at|since|by|на)\b", words)


def could_be_dates(values: Array) -> bool:
    """Whether all the values could be dates from 1980 to 2040, written as day numbers or as 20240325."""
    return any(_within(values, span) for span in (_DAY_NUMBERS, _COMPACT))


def refuse_dates(cells: Cells, place: int, values: Array) -> None:
    """Refuse a column of ages that looks like dates. A unit such as h or km is evidence that it holds ages."""
    header, values = cells.grid.headers[place], values[np.isfinite(values)]
    written = time_unit_of(cells.unit(place)) or time_unit_of(split_unit(header)[0])
    ours = written or time_unit_of(cells.time_unit or "")
    unit = ours[1] if ours else ""
    stamps = could_be_dates(values) or any(_within(values, span) for span in _STAMPS)
    if says_date(header):
        doubtful = stamps or _within(values, _RECENT_YEARS)
    elif unit in ("days", "weeks", "months", "quarters", "years"):  # no part lasts so many days or years
        doubtful = stamps or (_within(values, _RECENT_YEARS) and unit == "years")
    else:
        close = values.size > 2 and np.ptp(values) < 0.3 * values.min()
        says_age = written or unit in ("km", "miles", "cycles") or _SAYS_AGE.search(plain(header))
        doubtful = stamps and close and not says_age
    if doubtful:
        as_dates = "set columns: {date: YOUR HEADER}, and " * ("date" in cells.holds)
        raise cells.error(
            f"the numbers in column {cells.grid.title(place)}, such as {values[0]:.15g}, look like dates, not ages. "
            f"If they are dates, {as_dates}write them as 2024-03-31. If they are ages, rename the column to Age with "
            "its unit, as in 'Age (h)'."
        )


def _within(values: Array, span: tuple[float, float]) -> bool:
    return bool(values.size and span[0] <= values.min() and values.max() <= span[1])
