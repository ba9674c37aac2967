"""Warranty returns, with a row for each cohort and age, or as a Nevada chart."""

import re

import numpy as np

from wearbook._evidence.common.table import Contents, Form, Layout
from wearbook._tables.cells import Array, Cells, grouped
from wearbook._tables.date_columns import days_per_unit, read_dates
from wearbook._tables.number_columns import read_block, read_numbers, require_own_counts, require_whole
from wearbook._tables.values.dates import MONTHS, date_parts, date_readings, day_date
from wearbook._tables.values.units import DAYS, MULTIPLIER, plain
from wearbook._tables.wide import header_number, header_times
from wearbook._text.words import counted, quoted


def _read(cells: Cells) -> Contents:
    """Each cohort counts as observed up to its greatest age in the table."""
    if MULTIPLIER.search(cells.unit(cells.place("shipped"))):
        raise cells.error("the number shipped has a multiplier. Remove it, and give the full numbers of units.")
    cohort, shipped, age, returns, rows = _long(cells) if "age" in cells else _nevada_chart(cells)
    order, begins = grouped(cohort, age)
    cohort, shipped, age, returns, rows = (each[order] for each in (cohort, shipped, age, returns, rows))
    starts, group = np.flatnonzero(begins), np.cumsum(begins) - 1
    size = np.fmax.reduceat(shipped, starts)[group]  # it need be written only once for a cohort
    cells.refuse(~(size > 0), "the cohort has no units shipped. Give their number, or delete the row.", rows)
    require_whole(cells, size, "the number shipped", rows)
    require_whole(cells, returns, "the number of returns", rows)
    cells.refuse(
        shipped < size,
        lambda at: (
            f"cohort {quoted(cohort[at])} has {shipped[at]:g} shipped here and {size[at]:g} on another row. "
            "Give the whole cohort's size on each."
        ),
        rows,
    )
    cells.refuse(
        ~begins & (age == np.roll(age, 1)),
        lambda at: f"cohort {quoted(cohort[at])} has age {age[at]:g} in row {rows[at - 1]} too. Add them together.",
        rows,
    )
    cells.refuse((age <= 0) & (returns > 0), "there are returns at age 0. Count the first period as age 1.", rows)
    total = np.cumsum(returns)
    total -= (total - returns)[starts][group]
    cells.refuse(
        total > size,
        lambda at: (
            f"cohort {quoted(cohort[at])} has {total[at]:g} returns of {size[at]:g} shipped. "
            "Give each period's own returns, not the running total."
        ),
        rows,
    )
    units, cohorts = counted(size[starts].sum(), "unit"), counted(len(starts), "cohort")
    summary = f"{counted(returns.sum(), 'return')} from {units} in {cohorts}"
    return Contents({"cohort": cohort, "shipped": size, "age": age, "returns": returns, "row": rows}, summary)


def _long(cells: Cells) -> tuple[Array, ...]:
    cells.note("Each cohort counts as observed up to the greatest age in its rows.")
    cohort, shipped = cells.labels(cells.place("cohort")), read_numbers(cells, "shipped", blank=True)
    return cohort, shipped, read_numbers(cells, "age"), read_numbers(cells, "returns"), cells.rows


def _nevada_chart(cells: Cells) -> tuple[Array, ...]:
    """A row for each cohort, and a column of returns for each calendar period or each age."""
    shipped, places = read_numbers(cells, "shipped"), cells.places.get("by_age") or cells.places["by_period"]
    cohort = cells.labels(cells.place("cohort")) if "cohort" in cells else (np.arange(len(shipped)) + 1).astype(str)
    require_own_counts(cells, places)
    counts = read_block(cells, places)
    cells.refuse((counts < 0).any(axis=1), "a number of returns is negative. Correct it.")
    if "by_age" in cells:
        age = _ages_in_header(cells, places, counts)
    else:
        age = _ages_by_calendar(cells, cohort.tolist(), places, counts)
    watched = age > 0
    too_early = (~watched & (counts > 0)).any(axis=1)
    cells.refuse(too_early, "there are returns before the cohort's first period. Move them.")
    cells.note_rows("An empty cell within a cohort's life was read as 0", (watched & np.isnan(counts)).any(axis=1))
    # A cohort too new to have been observed still counts towards the forecast.
    new = ~watched.any(axis=1)
    watched[new, 0], age[new, 0] = True, 0
    index = np.nonzero(watched)[0]
    return cohort[index], shipped[index], age[watched], np.nan_to_num(counts[watched]), cells.rows[index]


def _ages_in_header(cells: Cells, places: list[int], counts: Array) -> Array:
    """The age at each cell, and 0 where the cohort was not observed."""
    if not all(header_number(cells.grid.headers[place]) for place in places):
        raise cells.error("the headers under by_age must be ages, such as 1, 2, 3. Correct them, or use by_period.")
    cells.note("Each cohort counts as observed up to its last filled cell.")
    return np.where(np.cumsum(~np.isnan(counts)[:, ::-1], axis=1)[:, ::-1] > 0, header_times(cells, places), 0.0)


def _ages_by_calendar(cells: Cells, cohort: list[str], places: list[int], counts: Array) -> Array:
    """The age at each cell; 0 or less before the cohort's first period."""
    headers, header_rows = [cells.grid.headers[place] for place in places], [cells.grid.header_row] * len(places)
    filled = ~np.isnan(counts)
    dated = _calendar(cells, _with_years(cohort, headers), cells.grid.rows + header_rows)
    times, unit = dated or _calendar(cells, _with_years([], headers), header_rows) or (np.arange(len(places)), "")
    seen = times[-len(places) :]
    period = np.diff(seen).min() if len(seen) > 1 else 1
    if period <= 0:
        raise cells.error("the periods do not run from left to right. Put them in order, each once.")
    if len(seen) > 1 and np.diff(seen).max() > 1.5 * period:
        cells.warn("the periods are not evenly spaced. Check that no column is missing.")
    if dated:
        age = seen - times[: len(cohort), None]
        cells.refuse(age[:, 0] > 1.5 * period, "the chart lacks this cohort's first periods. Add those columns.")
        # Zeros in the shipping period show that it was observed, but only if the cells before it are empty.
        marked = (age < 0).any() and (age == 0).any() and not filled[age < 0].any() and filled[age == 0].all()
        if marked or (counts[age == 0] > 0).any():
            age = age + period
            cells.note("The period of shipping is filled in, so it counts as each cohort's first period.")
    else:
        age = seen - seen[0] + period * (1.0 - np.arange(len(cohort))[:, None])
        could_be_ages = not unit and seen[0] > 0 and (period != 1 or len(cohort) == 1)
        cells.refuse(
            np.where(age > 0, ~filled, counts > 0).any(axis=1) | could_be_ages,
            "the ages are unclear. Name cohorts and periods as months, such as 2024-03, or start each row one column "
            "after the row above and write 0 for no returns.",
        )
        cells.note("Each cohort's first period is one column later than that of the cohort above.")
    cells.note(f"Ages run from the period of shipping, in {(unit and cells.time_unit) or unit or 'periods'}.")
    return age * (DAYS[unit] / days_per_unit(cells) if unit and cells.time_unit else 1.0)


def is_period(header: str) -> bool:
    return bool(plain(header) in MONTHS or _month(header) or date_readings(header) or header_number(header))


def _with_years(cohorts: list[str], periods: list[str]) -> list[str]:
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


def _calendar(cells: Cells, labels: list[str], rows: list[int]) -> tuple[Array, str] | None:
    """The time of each label, and the unit of those times. None unless all labels are of one kind."""
    if all(re.fullmatch(r"\d{4}", label) for label in labels):
        return np.array(labels, float), "years"
    months = [_month(label) for label in labels]
    undated = [index for index, month in enumerate(months) if not month]
    if all(date_readings(labels[index]) for index in undated):
        days = read_dates(cells, [labels[index] for index in undated], [rows[index] for index in undated])
        exact = [day_date(day).year * 12 + day_date(day).month for day in days]
        if len(undated) == len(labels) and len(set(exact)) < len(set(days)) and abs(days[-1] - days[-2]) < 28:
            return days, "days"  # the last two columns are too close to be months
        for index, month in zip(undated, exact, strict=True):
            months[index] = month
        return np.array(months, float), "months"
    numbers = [parts[0] for parts in map(header_number, labels) if parts and re.fullmatch(r"\d{1,9}", parts[0])]
    return (np.array(numbers, float), "") if len(numbers) == len(labels) else None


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


RETURNS = Layout(
    "returns",
    (
        Form(("cohort", "shipped", "age", "returns"), (), _read),
        Form(("shipped", "by_age"), ("cohort",), _read),
        Form(("shipped", "by_period"), ("cohort",), _read),
    ),
)
