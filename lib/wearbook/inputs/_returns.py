"""Warranty returns, with a row for each cohort and age, or as a Nevada chart."""

import re
from contextlib import suppress

import numpy as np

from wearbook._words import counted
from wearbook.inputs._cells import Array, Cells, Columns, day_date, grouped
from wearbook.inputs._dates import MONTHS, date_parts, date_readings, full_year
from wearbook.inputs._grid import SUMMARY, listed
from wearbook.inputs._histories import header_number, header_numbers, holds_numbers
from wearbook.inputs._numbers import quoted
from wearbook.inputs._units import DAYS, plain


def read_returns(cells: Cells) -> Columns:
    long = "age" in cells and "returns" in cells
    columns = _long(cells) if long else _nevada(cells)
    order, begins = grouped(columns["cohort"], columns["age"])
    cohort, shipped, age, returns, rows = (values[order] for values in columns.values())
    starts, group = np.flatnonzero(begins), np.cumsum(begins) - 1
    size = np.fmax.reduceat(shipped, starts)[group]  # it need be written only once for a cohort
    cells.refuse(~(size > 0), "the cohort has no units shipped. Give their number, or delete the row.", rows)
    cells.whole(size, "the number shipped", rows)
    cells.whole(returns, "the number of returns", rows)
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
    cells.refuse(
        (age <= 0) & (returns > 0), "there are returns at age 0. Count the first period in service as age 1.", rows
    )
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
    cells.note(
        f"The table holds {counted(returns.sum(), 'return')} from {counted(size[starts].sum(), 'unit')} "
        f"in {counted(len(starts), 'cohort')}."
    )
    return {"cohort": cohort, "shipped": size, "age": age, "returns": returns, "row": rows}


def _long(cells: Cells) -> Columns:
    return {
        "cohort": cells.labels(cells.place("cohort")),
        "shipped": cells.numbers("shipped", blank=True),
        "age": cells.numbers("age"),
        "returns": cells.numbers("returns"),
        "row": cells.rows,
    }


def _nevada(cells: Cells) -> Columns:
    """A row for each cohort, and a column for each calendar period or each age."""
    shipped, headers = cells.numbers("shipped"), cells.grid.headers
    first = cells.place("cohort") if "cohort" in cells else next(iter(cells.spare()), len(headers))
    named = "cohort" in cells or first < cells.place("shipped")
    cells.used |= {first: "cohort"} if named else {}
    cohort = cells.labels(first) if named else (np.arange(len(shipped)) + 1).astype(str)
    if len(set(cohort)) < len(cohort):
        cells.place("age"), cells.place("returns")  # a long table, of which one of these is not recognised
    filled = cells.spare()
    dated = [place for place in range(len(headers)) if place not in cells.used and _is_period(headers[place])]
    periods = dated or [
        place
        for place in filled
        if holds_numbers(cells, place) and not SUMMARY.fullmatch(plain(headers[place])) and headers[place]
    ]
    # Empty columns at the end are periods still to come.
    places = [place for place in periods if place <= max(set(filled) & set(periods), default=-1)]
    if not places or (not dated and ("age" in cells or "returns" in cells)):
        cells.place("age"), cells.place("returns")
        raise cells.error("no column of returns follows the number shipped. Add one for each period.")
    cells.note(f"Read as a Nevada chart, with the returns in columns {listed(map(cells.grid.title, places), 20)}.")
    counts = cells.block(places)
    age = _ages(cells, cohort, places, counts)
    cells.used |= dict.fromkeys(places, "")
    cells.refuse(((age <= 0) & (counts > 0)).any(axis=1), "there are returns before the cohort's first period.")
    watched = age > 0
    cells.note_rows("An empty cell within a cohort's life was read as 0", (watched & np.isnan(counts)).any(axis=1))
    # A cohort too new to have been watched still counts towards the forecast.
    new = ~watched.any(axis=1)
    watched[new, 0], age[new, 0] = True, 0
    index = np.nonzero(watched)[0]
    return {
        "cohort": cohort[index],
        "shipped": shipped[index],
        "age": age[watched],
        "returns": np.nan_to_num(counts[watched]),
        "row": cells.rows[index],
    }


def _ages(cells: Cells, cohort: Array, places: list[int], counts: Array) -> Array:
    """The age at each cell of the chart; 0 or less where the cohort was not watched."""
    headers = [cells.grid.headers[place] for place in places]
    filled, column = ~np.isnan(counts), np.arange(len(places))
    numbers = header_numbers(cells)
    heads = np.array([numbers.get(place, np.nan) for place in places])
    steps = np.arange(len(cohort))[:, None]
    staircase = len(cohort) > 1 and not (counts[column < steps] > 0).any()
    # Columns of ages begin at the first period and fill from the left; calendar periods leave steps on the left.
    if heads[0] <= (np.diff(heads).min() if len(heads) > 1 else 1) and not (staircase and not filled[1, 0]):
        if staircase and filled.all():
            raise cells.error(
                "the columns could be ages or calendar periods. Empty the cells in which a cohort was not watched."
            )
        cells.note("Its columns are ages, and each cohort was watched up to its last filled cell.")
        if filled.all() and len(cohort) > 1 and not counts[column + steps >= len(places)].any():
            cells.warn("the zeros that end the later cohorts count as periods watched. Empty any not yet reached.")
        return np.where(np.cumsum(filled[:, ::-1], axis=1)[:, ::-1] > 0, heads, 0.0)
    rows = cells.grid.rows + [cells.grid.header_row] * len(places)
    if calendar := _calendar(cells, [*cohort.tolist(), *headers], rows):
        shipped, seen = np.split(calendar[0], [len(cohort)])
        age, period = seen - shipped[:, None], np.diff(seen).min() if len(seen) > 1 else 1
        if period <= 0:
            raise cells.error("the periods do not run from left to right. Put them in order, each once.")
        if len(seen) > 1 and np.diff(seen).max() > 1.5 * period:
            cells.warn("the periods are not evenly spaced. Check that no column is missing.")
        cells.refuse(seen[0] - shipped > 1.5 * period, "the chart begins after this cohort's first period. Add those.")
        if (counts[age == 0] > 0).any():
            age = age + period
            cells.note("There are returns in the period of shipping, so that period is each cohort's first.")
        unit = calendar[1]
        cells.note(f"Ages run from the period of shipping, in {(unit and cells.time_unit) or unit or 'periods'}.")
        return age * (DAYS[unit] / cells.days_per_unit() if unit and cells.time_unit else 1.0)
    age = column + 1.0 - steps
    cells.refuse(
        np.where(age > 0, ~filled, counts > 0).any(axis=1),
        "the ages are unclear. Name cohorts and periods as months, such as 2024-03, or start each row one column "
        "after the row above and write 0 for no returns.",
    )
    cells.note("Each cohort's first period is one column later than that of the cohort above, and is age 1.")
    return age


def _is_period(header: str) -> bool:
    return bool(_month(header) or date_readings(header) or header_number(header))


def _calendar(cells: Cells, labels: list[str], rows: list[int]) -> tuple[Array, str] | None:
    """Each label's place in time, and the unit of that; None unless all are of one kind."""
    if all(re.fullmatch(r"\d{4}", label) for label in labels):
        return np.array(labels, float), "years"
    months = [_month(label) for label in labels]
    undated = [index for index, month in enumerate(months) if not month]
    if all(date_readings(labels[index]) for index in undated):
        days = cells.dates([labels[index] for index in undated], [rows[index] for index in undated])
        exact = [day_date(day).year * 12 + day_date(day).month for day in days]
        if len(undated) == len(labels) and len(set(exact)) < len(set(days)) and _is_weekly(days):
            return days, "days"
        for index, month in zip(undated, exact, strict=True):
            months[index] = month
        return np.array(months, float), "months"
    numbers = [parts[0] for parts in map(header_number, labels) if parts and parts[0].isdigit()]
    return (np.array(numbers, float), "") if len(numbers) == len(labels) else None


def _is_weekly(days: Array) -> bool:
    """Whether the last two columns are too close to be months."""
    return bool(abs(days[-1] - days[-2]) < 28)


def _month(label: str) -> int | None:
    """The months since year 0 of 'Mar 2024', 'Mar-24', '2024-03', '03.2024' or 'Q1 2024'."""
    parts = date_parts(re.sub(r"^(\d{4})(?:(?=[Qq]|[01]\d$)|M)", r"\1 ", label))
    if len(parts) == 2:
        month, year = reversed(parts) if re.fullmatch(r"\d{4}", parts[0]) or parts[1] in MONTHS else parts
        with suppress(ValueError):
            number = 3 * int(month[1]) if re.fullmatch("q[1-4]", month) else MONTHS.get(month) or int(month)
            if 1 <= number <= 12 and (len(year) == 4 or not month.isdigit()) and 1900 < full_year(year) < 2200:
                return full_year(year) * 12 + number
    return None
