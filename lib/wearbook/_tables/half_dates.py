"""Dates that a spreadsheet of another country has half converted.

One that expects the month first makes 08/07/2019 into 7 August, and leaves 15/07/2019 as text.
"""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from wearbook._tables.cells import Cells
from wearbook._text.words import quoted

_ENOUGH = 6  # dates of each sort; by chance they would fall so once in 5,000 tables


def swapped_dates(
    cells: Cells,
    written: Sequence[Any],
    texts: list[str],
    rows: Sequence[int],
    readings: dict[str, dict[str, datetime]],
) -> list[int]:
    """The entries whose day and month must change places. Refuses where the signs are there, but too few."""
    converted = {text: found["dmy"] for text, found in readings.items() if _is_converted(text, found)}
    typed = {text for text in readings if text not in converted}
    if not converted or not typed:
        return []
    # The entries are one column after another.
    starts = [at for at in range(len(rows)) if at == 0 or rows[at] < rows[at - 1]]
    suspects, is_mixed = [], False
    for column in map(range, starts, [*starts[1:], len(rows)]):
        here = {texts[at] for at in column}
        is_low = all(converted[text].day <= 12 for text in here & converted.keys())
        if is_low and all(_has_high_day(readings[text]) for text in here & typed):
            suspects.append((column, here))
            is_mixed |= bool(here & typed and here & converted.keys())
    if len(suspects) < len(starts):  # a column that was converted properly clears all but the mixed ones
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
        f"every date that is stored as one has a day of 12 or less, and every one that is text, such as "
        f"{quoted(min(left))}, has a day above 12"
    )
    if min(len(moments), len(left)) < _ENOUGH or len(days) < 3 or not all(here & typed for _, here in suspects):
        raise cells.error(
            f"{sign}. A spreadsheet may have swapped day and month in {texts[entries[0]]}. "
            "Check the dates against their source, and write every one as 2024-03-31.",
            rows[entries[0]],
        )
    cells.warn(
        f"{sign}. A spreadsheet has swapped day and month in the former, so they were swapped back. Check a few."
    )
    return entries


def _is_converted(text: str, found: dict[str, datetime]) -> bool:
    """A date cell, or one that was saved as 2019-08-07 or as its day number."""
    return len(found) == 3 and text[:4].isdigit()


def _has_high_day(found: dict[str, datetime]) -> bool:
    return ("dmy" in found) != ("mdy" in found)
