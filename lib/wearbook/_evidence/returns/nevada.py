"""A Nevada chart: a row for each cohort, and a column of returns for each calendar period or each age."""

import numpy as np

from wearbook._evidence.returns.periods import calendar, with_years
from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.date_columns import days_per_unit
from wearbook._tables.number_columns import read_block, read_numbers, require_own_counts
from wearbook._tables.values.units import DAYS
from wearbook._tables.wide import header_number, header_times


def read_chart(cells: Cells) -> Columns:
    shipped, places = read_numbers(cells, "shipped"), cells.places.get("by_age") or cells.places["by_period"]
    cohort = cells.labels(cells.place("cohort")) if "cohort" in cells else (np.arange(len(shipped)) + 1).astype(str)
    require_own_counts(cells, places)
    counts = read_block(cells, places)
    cells.refuse((counts < 0).any(axis=1), "a number of returns is negative. Correct it.")
    if "by_age" in cells:
        age = _ages_in_header(cells, places, counts)
    else:
        age = _ages_by_calendar(cells, cohort.tolist(), places, counts)
    cells.refuse(
        ((age <= 0) & (counts > 0)).any(axis=1), "there are returns before the cohort's first period. Move them."
    )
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


def _ages_in_header(cells: Cells, places: list[int], counts: Array) -> Array:
    """The age at each cell, and 0 where the cohort was not watched."""
    if not all(header_number(cells.grid.headers[place]) for place in places):
        raise cells.error("the headers under by_age must be ages, such as 1, 2, 3. Correct them, or use by_period.")
    cells.note("Each cohort was watched up to its last filled cell.")
    return np.where(np.cumsum(~np.isnan(counts)[:, ::-1], axis=1)[:, ::-1] > 0, header_times(cells, places), 0.0)


def _ages_by_calendar(cells: Cells, cohort: list[str], places: list[int], counts: Array) -> Array:
    """The age at each cell; 0 or less before the cohort's first period."""
    headers, header_rows = [cells.grid.headers[place] for place in places], [cells.grid.header_row] * len(places)
    filled = ~np.isnan(counts)
    dated = calendar(cells, with_years(cohort, headers), cells.grid.rows + header_rows)
    times, unit = dated or calendar(cells, with_years([], headers), header_rows) or (np.arange(len(places)), "")
    seen = times[-len(places) :]
    period = np.diff(seen).min() if len(seen) > 1 else 1
    if period <= 0:
        raise cells.error("the periods do not run from left to right. Put them in order, each once.")
    if len(seen) > 1 and np.diff(seen).max() > 1.5 * period:
        cells.warn("the periods are not evenly spaced. Check that no column is missing.")
    if dated:
        age = seen - times[: len(cohort), None]
        cells.refuse(age[:, 0] > 1.5 * period, "the chart begins after this cohort's first period. Add those.")
        # Zeros in the period of shipping say that it was watched only if the cells before it are left empty.
        marked = (age < 0).any() and (age == 0).any() and not filled[age < 0].any() and filled[age == 0].all()
        if marked or (counts[age == 0] > 0).any():
            age = age + period
            cells.note("The period of shipping is filled in, so it is each cohort's first.")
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
