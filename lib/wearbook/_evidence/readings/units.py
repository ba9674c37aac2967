"""Which columns or names in a table of readings are units, and what the readings are measured in."""

import numpy as np

from wearbook._tables.cells import Array, Cells, Columns
from wearbook._tables.files.grid import Percentage
from wearbook._tables.summaries.labels import mentions_statistic, pattern
from wearbook._tables.summaries.series import summary_series
from wearbook._tables.values.units import LENGTHS, same_unit
from wearbook._tables.wide import is_aside, is_aside_by_name, without_summaries
from wearbook._text.words import listed, quoted

_MOST_CELLS = 1_000_000  # of a table laid out by unit and time


def unit_columns(cells: Cells, moment: int) -> list[int]:
    """In a table with a row for each time, which is in column `moment`. One with a row for each reading is refused."""
    places = [place for place in cells.spare() if not is_aside(cells, place)]
    if places and _is_long(cells, places, moment):
        raise cells.error(
            f"no unit or reading column is recognised among {listed(map(cells.grid.title, cells.spare()), 12)}, but "
            "the table seems to have a row for each reading. Name them with columns: {unit: YOUR HEADER, reading: "
            "YOUR HEADER}. If each column is a unit, give each time one row, and name the units alike, as U1, U2."
        )
    return [place for place in without_summaries(cells, places) if cells.grid.headers[place]]


def _is_long(cells: Cells, places: list[int], moment: int) -> bool:
    """Whether some column names the rows' units, in words or in whole numbers."""
    if len(places) > 1 and {pattern(cells.grid.headers[place]) for place in places} in ({"a9"}, {"9"}, {"A"}):
        return False
    times, steps = cells.texts(moment), np.diff(cells.glance(moment))
    starts_again = len(set(times)) < len(times) or ((steps > 0).any() and (steps < 0).any())
    for place in cells.spare():
        names, others = cells.texts(place), [each for each in places if each != place]
        recur = 1 < len(set(names)) <= len(names) / 2 and "" not in names
        if not others or is_aside_by_name(cells, place) or not (recur or len(set(times)) < len(times)):
            continue
        if not cells.holds_numbers(place):
            if starts_again or len(others) == 1:
                return True
        elif not (cells.glance(place) % 1 > 0).any():
            wear = cells.glance(others[0])
            if starts_again or (
                len(others) < 3 and (wear % 1 > 0).any() and (np.diff(wear) < -np.ptp(wear) / 10).any()
            ):
                return True
    return False


def without_summary_units(cells: Cells, columns: Columns) -> Columns:
    """A table with a row for each reading may list the mean at each time as though it were a unit."""
    names = list(dict.fromkeys(columns["unit"].tolist()))
    if not 2 < len(names) <= 1000 or (set(map(pattern, names)) == {"a9"} and not any(map(mentions_statistic, names))):
        return columns
    times, at = np.unique(columns["time"], return_inverse=True)
    if len(names) * len(times) > _MOST_CELLS:
        return columns
    lines = {name: line for line, name in enumerate(names)}
    values = np.full((len(names), len(times)), np.nan)
    values[[lines[name] for name in columns["unit"].tolist()], at] = columns["reading"]
    if not (found := [names[line] for line in sorted(summary_series(cells, names, values))]):
        return columns
    cells.note(f"Left out as totals: the readings of {listed(map(quoted, found))}.")
    kept = ~np.isin(columns["unit"], found)
    return {name: each[kept] for name, each in columns.items()}


def in_study_unit(cells: Cells, places: list[int], readings: Array) -> Array:
    """The limit is in the study's `reading_unit`, so the readings must be too."""
    label = getattr(cells.options, "reading_unit", None) or ""
    ours = same_unit(label)
    for place in places:
        theirs = same_unit(cells.unit(place))
        if ours and theirs and ours != theirs and ours[1] in LENGTHS and theirs[1] in LENGTHS:
            raise cells.error(
                f"column {cells.grid.title(place)} is in {quoted(cells.unit(place))}, but reading_unit is "
                f"{quoted(label)}. Convert the table; or change reading_unit, and give the limit in that unit."
            )
    if cells.grid.separator or not any(Percentage in set(map(type, cells.grid.columns[place])) for place in places):
        return readings
    is_percent = ours == same_unit("%")
    cells.note(f"A reading that is shown as 35% was read as {'35' if is_percent else '0.35'}.")
    return np.round(readings * 100, 12) if is_percent else readings
