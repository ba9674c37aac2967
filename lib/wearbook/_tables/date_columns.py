"""Columns of dates, and the order of day and month that they share."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells, why_an_error
from wearbook._tables.files.grid import cell_text, cell_texts
from wearbook._tables.half_dates import swapped_dates
from wearbook._tables.values.dates import (
    ORDERS,
    YEARS,
    date_readings,
    day_number,
    is_day_number,
    is_dotted,
    split_clock,
    usual_orders,
)
from wearbook._tables.values.units import days_in
from wearbook._text.words import quoted

_BARE_YEARS = frozenset(map(str, YEARS))
_FROM_1900_TO_1904 = timedelta(days=1462)


def read_dates(cells: Cells, written: Sequence[Any], rows: Sequence[int]) -> Array:
    """Days since a spreadsheet's day zero, with NaN for empty cells. All the cells share one order."""
    texts, clocks = cell_texts(written), np.zeros(len(written))
    for at in (at for at, text in enumerate(texts) if ":" in text):  # a log has far fewer days than moments
        day, clock = split_clock(texts[at])
        texts[at], clocks[at] = sys.intern(day), clock / timedelta(days=1)
    orders = {cells.options.date_order} if cells.options.date_order else set(ORDERS)
    readings: dict[str, dict[str, datetime]] = {}
    for text, row in zip(texts, rows, strict=True):
        if text in readings or text.casefold() in MISSING:
            continue
        found = date_readings(text)
        if not found:
            if ERROR_CELL.fullmatch(text):
                raise cells.error(why_an_error(text, "a date"), row)
            raise cells.error(
                f"{quoted(text)} is not a date from {YEARS[0]} to {YEARS[-1]}. Write it as 2024-03-31.", row
            )
        if cells.grid.counts_from_1904 and is_day_number(text):
            found = {order: moment + _FROM_1900_TO_1904 for order, moment in found.items()}
        if len(found) < 3 or len(set(found.values())) > 1:
            orders &= found.keys() & set(ORDERS if cells.options.date_order else usual_orders(text))
            if not orders:
                raise cells.error(
                    f"{quoted(text)} has its day and month in another order than date_order or the dates before "
                    "it. Write every date the same way, best as 2024-03-31.",
                    row,
                )
        readings[text] = found
    could_be_swapped = all(found.get("dmy", datetime.max).day <= 12 for found in readings.values())
    if readings and could_be_swapped and (settled := _among_all_rows(cells, written)) is not None:
        return settled
    doubtful = [text for text, found in readings.items() if len({found[order] for order in orders}) > 1]
    if doubtful and not ("dmy" in orders and all(map(is_dotted, doubtful))):
        one, *_, other = sorted({readings[doubtful[0]][order] for order in orders})
        raise cells.error(
            f"{quoted(doubtful[0])} could be {one:%d %B %Y} or {other:%d %B %Y}, and no other date settles it. "
            "Set date_order to dmy, mdy or ymd.",
            rows[texts.index(doubtful[0])],
        )
    order = min(orders)
    if readings:
        text = next((text for text, found in readings.items() if len(set(found.values())) > 1), min(readings))
        cells.note(f"Dates such as {quoted(text)} were read as {readings[text][order]:%d %B %Y}.")
    days = {text: day_number(found[order]) for text, found in readings.items()}
    values = np.array([days.get(text, np.nan) for text in texts])
    for at in swapped_dates(cells, written, texts, rows, readings):
        moment = readings[texts[at]][order]
        values[at] = day_number(moment.replace(month=moment.day, day=moment.month))
    return values + clocks


def _among_all_rows(cells: Cells, written: Sequence[Any]) -> Array | None:
    """The rows that `where` left out may show which is the day and which the month. None if they cannot."""
    grid, size = cells.grid, len(cells.grid.rows)
    picked = [list(written[at : at + size]) for at in range(0, len(written), size)]
    if grid.whole is None or any(column not in grid.columns for column in picked):
        return None
    columns = [grid.whole.columns[grid.columns.index(column)] for column in picked]
    dates = {cell for cell in set().union(*columns) if date_readings(cell_text(cell))}
    if all(cell_text(cell)[:4].isdigit() for cell in dates):
        return None
    every = [cell if cell in dates else "" for column in columns for cell in column]
    days = read_dates(replace(cells, grid=replace(grid, whole=None)), every, grid.whole.rows * len(columns))
    return days.reshape(len(columns), -1)[:, grid.kept].ravel()


def read_spans(cells: Cells, starts: list[Any], ends: list[Any], rows: Array, units: Array) -> tuple[Array, Array]:
    """Dates of installation, which may be bare years, and the later dates beside them."""
    years = {cell: int(text) for cell in set(starts) if (text := cell_text(cell)) in _BARE_YEARS}
    dated = ["" if cell in years else cell for cell in starts] if years else starts
    if years:  # a removal may then be known only by its year too
        ends = [f"{text}-07-01" if (text := cell_text(cell)) in _BARE_YEARS else cell for cell in ends]
    start, end = np.split(read_dates(cells, dated + ends, rows.tolist() * 2), 2)
    if years:
        cells.warn(
            f"dates such as {min(years.values())} give only a year, so 1 July was taken. Where a unit "
            "has an earlier row in that year, the day halfway from 1 January to that row was taken."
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
