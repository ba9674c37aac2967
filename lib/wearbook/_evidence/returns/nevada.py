"""A Nevada chart: a row for each cohort, and a column of returns for each calendar period or each age."""

import numpy as np

from wearbook._evidence.returns.periods import calendar, is_period, with_years
from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.date_columns import days_per_unit
from wearbook._tables.number_columns import read_block, read_numbers, require_own_counts
from wearbook._tables.values.units import DAYS
from wearbook._tables.wide import header_number, header_times, is_aside, settle_unread, without_summaries
from wearbook._text.words import listed


def read_chart(cells: Cells) -> Columns:
    shipped, headers = read_numbers(cells, "shipped"), cells.grid.headers
    first = cells.place("cohort") if "cohort" in cells else next(iter(cells.spare()), len(headers))
    named = "cohort" in cells or first < cells.place("shipped")
    cells.used |= {first: "cohort"} if named else {}
    cohort = cells.labels(first) if named else (np.arange(len(shipped)) + 1).astype(str)
    if len(set(cohort)) < len(cohort):
        cells.place("age"), cells.place("returns")  # a long table, of which one of these is not recognised
    filled = cells.spare()
    dated = [place for place in range(len(headers)) if place not in cells.used and is_period(headers[place])]
    periods = dated or without_summaries(cells, [at for at in filled if headers[at] and not is_aside(cells, at)])
    last = max(set(filled) & set(periods), default=-1)
    places = [place for place in periods if place <= last]  # empty columns at the end are periods still to come
    if not places or (not dated and ("age" in cells or "returns" in cells)):
        cells.place("age"), cells.place("returns")
        raise cells.error("no column of returns follows the number shipped. Add one for each period.")
    cells.note(f"Read as a Nevada chart, with the returns in columns {listed(map(cells.grid.title, places), 20)}.")
    cells.used |= dict.fromkeys(places, "")
    settle_unread(cells, places)
    require_own_counts(cells, places)
    counts = read_block(cells, places)
    cells.refuse((counts < 0).any(axis=1), "a number of returns is negative. Correct it.")
    age = _ages_in_header(cells, places, counts)
    if age is None:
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


def _ages_in_header(cells: Cells, places: list[int], counts: Array) -> Array | None:
    """The age at each cell, 0 where the cohort was not watched; None if the columns are calendar periods."""
    if not all(header_number(cells.grid.headers[place]) for place in places):
        return None
    ages = np.array(header_times(cells, places))
    filled, column, step = ~np.isnan(counts), np.arange(len(places)), np.arange(len(counts))[:, None]
    # Ages begin at the first period and fill from the left; calendar periods leave a staircase on the left.
    staircase = len(counts) > 1 and not (counts[column < step] > 0).any()
    if ages[0] > (np.diff(ages).min() if len(ages) > 1 else 1) or (staircase and not filled[1, 0]):
        return None
    if staircase and filled.all():
        raise cells.error(
            "the columns could be ages or calendar periods. Empty the cells in which a cohort was not watched."
        )
    cells.note("Its columns are ages, and each cohort was watched up to its last filled cell.")
    unreached = column + step >= max(counts.shape)
    if filled.all() and unreached.any() and not counts[unreached].any():
        if unreached.sum() > 1:
            raise cells.error(
                "the zeros that end the later cohorts could be periods watched, or periods still to come. Empty those "
                "not yet reached; if all were watched, give a row for each cohort and age."
            )
        cells.warn("the zeros that end the later cohorts count as periods watched. Empty any not yet reached.")
    return np.where(np.cumsum(filled[:, ::-1], axis=1)[:, ::-1] > 0, ages, 0.0)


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
