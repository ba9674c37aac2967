"""The calendar labels of a Nevada chart: days, months, quarters, years or numbered periods."""

import re

import numpy as np

from wearbook._tables.cells import Array, Cells
from wearbook._tables.date_columns import read_dates
from wearbook._tables.values.dates import MONTHS, date_parts, date_readings, day_date
from wearbook._tables.values.units import plain
from wearbook._tables.wide import header_number


def is_period(header: str) -> bool:
    return bool(plain(header) in MONTHS or _month(header) or date_readings(header) or header_number(header))


def with_years(cohorts: list[str], periods: list[str]) -> list[str]:
    """Join both lists. Months with no year are assumed to run forward from the first cohort."""
    if not all(plain(label) in MONTHS for label in cohorts + periods):
        return cohorts + periods
    dated = []
    for labels in (cohorts, periods):
        year, before = 2000, MONTHS[plain((cohorts + periods)[0])]
        for month in (MONTHS[plain(label)] for label in labels):
            year, before = year + (month < before), month
            dated.append(f"{year}-{month:02}")
    return dated


def calendar(cells: Cells, labels: list[str], rows: list[int]) -> tuple[Array, str] | None:
    """The time of each label, and the unit of those times. None unless all labels are of one kind."""
    if all(re.fullmatch(r"\d{4}", label) for label in labels):
        return np.array(labels, float), "years"
    months = [_month(label) for label in labels]
    undated = [index for index, month in enumerate(months) if not month]
    if all(date_readings(labels[index]) for index in undated):
        days = read_dates(cells, [labels[index] for index in undated], [rows[index] for index in undated])
        exact = [day_date(day).year * 12 + day_date(day).month for day in days]
        if len(undated) == len(labels) and len(set(exact)) < len(set(days)) and _is_weekly(days):
            return days, "days"
        for index, month in zip(undated, exact, strict=True):
            months[index] = month
        return np.array(months, float), "months"
    numbers = [parts[0] for parts in map(header_number, labels) if parts and re.fullmatch(r"\d{1,9}", parts[0])]
    return (np.array(numbers, float), "") if len(numbers) == len(labels) else None


def _is_weekly(days: Array) -> bool:
    """Whether the last two columns are too close to be months."""
    return bool(abs(days[-1] - days[-2]) < 28)


def _month(label: str) -> int | None:
    """The months since year 0 of 'Mar 2024', 'Mar-24', '2024-03', '03.2024' or 'Q1 2024'."""
    parts = date_parts(re.sub(r"^(\d{4})(?:(?=[Qq]|[01]\d$)|M)", r"\1 ", label))
    if len(parts) != 2:
        return None
    month, year = reversed(parts) if re.fullmatch(r"\d{4}", parts[0]) or parts[1] in MONTHS else parts
    if month.isdigit() and len(year) != 4:
        return None
    month = str(3 * int(month[1])) if re.fullmatch("q[1-4]", month) else month
    first = date_readings(f"1-{month}-{year}").get("dmy")
    return first.year * 12 + first.month if first else None
