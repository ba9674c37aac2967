"""Read columns of numbers, which share one decimal mark, and columns of durations such as 1150:30."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

import numpy as np

from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells, why_an_error
from wearbook._tables.date_columns import refuse_dates
from wearbook._tables.files.grid import cell_text
from wearbook._tables.values.dates import date_readings
from wearbook._tables.values.numbers import WITH_UNIT, decimal_marks, number_readings
from wearbook._tables.values.units import MULTIPLIER, days_in, is_unit, same_unit, split_unit, time_unit_of
from wearbook._text.words import quoted

Readings = dict[str, float]  # the number that a text means with each decimal mark
_INFINITE = {"inf", "+inf", "infinity", "∞"}
_BADLY_GROUPED = re.compile(r" (?:(?<!\d )|(?<=\d{4} )|(?<=[.,]\d )|(?<=[.,]\d\d )|(?<=[.,]\d{3} )|(?!\d{3}(?!\d)))")
_MARK_NAMES = {".": "point", ",": "comma"}
_PLACEHOLDERS = (-9999, -999, -99, 9999, 99999, 999999, 9999999, 99999999, 999999999)
_DURATION = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def read_numbers(
    cells: Cells, name: str, *, blank: bool = False, signed: bool = False, infinite: bool = False
) -> Array:
    """Read the column that has this role. Empty cells are NaN if `blank`, and are refused otherwise."""
    place = cells.place(name)
    title, holds = cells.grid.title(place), cells.holds[name]
    values = read_durations(cells, place) if holds == "time" else None
    values = read_block(cells, [place], infinite)[:, 0] if values is None else values
    if holds == "count":
        require_own_counts(cells, [place])
    if not blank:
        cells.refuse(np.isnan(values), f"column {title} has no value. Fill it in, or delete the row.")
    if not signed:
        cells.refuse(values < 0, lambda at: f"column {title} is negative ({values[at]:g}). Correct it.")
    if holds == "time":
        refuse_dates(cells, place, values)
        cells.check_time_header(place)
    return values


def require_own_counts(cells: Cells, places: Sequence[int]) -> None:
    for place in places:
        title = cells.grid.title(place)
        cells.refuse(
            np.isin(cells.rows, list(cells.grid.shared.get(place, ()))),
            f"a merged cell in column {title} could be the count for each row or the total for all. Give each row its "
            "own number.",
        )
        if MULTIPLIER.search(split_unit(cells.grid.headers[place])[1]):
            raise cells.error(f"column {title} has a multiplier. Remove it, and give whole numbers of units.")


def require_whole(cells: Cells, values: Array, what: str, rows: Array | None = None) -> None:
    bad = (values > np.floor(values)) | (values < 0) | (values > 1e15)
    cells.refuse(bad, lambda at: f"{what} is {values[at]:g}. Give a whole number of units, 0 or more.", rows)


def read_block(cells: Cells, places: Sequence[int], infinite: bool = False) -> Array:
    """Columns of numbers that share a decimal mark, side by side, with NaN for empty cells."""
    values = np.empty((len(cells.grid.rows), len(places)))
    marks: set[str] = set()
    doubts: list[tuple[int, int, Readings]] = []
    for column, place in enumerate(places):
        if plain := _plain_numbers(cells.grid.columns[place]):
            values[:, column] = plain[0]
            marks |= plain[1]
            continue
        for index, readings in enumerate(_readings(cells, place, infinite)):
            values[index, column] = value = next(iter(readings.values()))
            if len(readings) == 1:
                marks |= readings.keys()
            elif value != readings[","] and value == value:
                doubts.append((index, column, readings))
    if doubts:
        index, column, readings = doubts[0]
        what = f"{quoted(cells.grid.columns[places[column]][index])} in column {cells.grid.title(places[column])}"
        is_suspect = _may_group_thousands(cells, places[column], values, [each["."] for *_, each in doubts])
        mark = settle_mark(cells, marks, readings, what, cells.grid.rows[index], is_suspect)
        for index, column, readings in doubts:
            values[index, column] = readings[mark]
        marks.add(mark)
    if "," in marks:
        cells.note("Numbers were read with a decimal comma.")
    huge = np.abs(values) > 1e100
    cells.refuse((huge & ~(infinite & (values > 0))).any(axis=1), "a number is too large. Check its exponent.")
    _check_units(cells, places, values)
    return _without_placeholders(cells, values, infinite)


def _may_group_thousands(cells: Cells, place: int, values: Array, doubts: list[float]) -> bool:
    """Whether there is any evidence that 1.150 means 1150."""
    whole = values[(values == np.floor(values)) & (values > 0) & ~np.isin(values, doubts)]
    # Someone who writes 85 without decimals would not write 1.15 as 1.150.
    is_padded = any(round(value * 1000) % 10 == 0 for value in doubts)
    if whole.size and (is_padded or (whole.max() >= 100 and abs(doubts[0]) < 100)):
        return True
    holds = cells.holds.get(role := cells.role(place))
    if (holds not in ("time", "count") and role != "cost") or cells.grid.separator == ",":
        return False
    unit = time_unit_of(cells.unit(place) or cells.grid.headers[place]) or time_unit_of(cells.time_unit or "")
    return holds != "time" or not unit or (unit[0] == 1 and unit[1] not in ("months", "quarters", "years"))


def _check_units(cells: Cells, places: Sequence[int], values: Array) -> None:
    """Columns that are read together must have one unit. Refuse a unit on some cells if the others may differ."""
    named = {unit: place for place in places if (unit := same_unit(cells.unit(place)))}
    # A unit of time in such a header belongs to the time in the header, not to the cells.
    apart = [place for place in named.values() if place in cells.units or not time_unit_of(cells.unit(place))]
    if len(apart) > 1:
        first, second, *_ = map(cells.grid.title, apart)
        raise cells.error(f"columns {first} and {second} are in different units. Use one unit.")
    for column, place in enumerate(places):
        unit = same_unit(cells.units.get(place, ""))
        stated = (split_unit(cells.grid.headers[place])[1], cells.grid.headers[place], cells.time_unit or "")
        if not unit or unit in map(same_unit, stated) or cells.role(place) == "reliability":
            continue
        texts = [text for text, value in zip(cells.texts(place), values[:, column], strict=True) if abs(value) > 0]
        bare = [bool(number_readings(text)) for text in texts]
        if any(bare) and (unit[1] == "%" or (bare[0] and sum(bare) >= len(bare) / 2)):
            raise cells.error(
                f"column {cells.grid.title(place)} has {quoted(texts[bare.index(False)])} with a unit and "
                f"{quoted(texts[bare.index(True)])} without one. Give all its numbers in one unit, and name the unit "
                "in the header."
            )


def _without_placeholders(cells: Cells, values: Array, infinite: bool) -> Array:
    """Some programs write -999 or 99999 for a missing value. Refuse it, or read it as infinity if `infinite`."""
    odd = np.isin(values, _PLACEHOLDERS)
    if odd.any() and (rest := np.abs(values[~odd & np.isfinite(values)])).size:
        if infinite:
            return np.where(odd & ((values < 0) | (values > 2 * rest.max())), np.inf, values)
        odd &= np.abs(values) > 10 * rest.max()
        cells.refuse(
            odd.any(axis=1),
            lambda at: f"{values[at][odd[at]][0]:.0f} seems to mean no value. Give the true value, or leave it out.",
        )
    return values


def _readings(cells: Cells, place: int, infinite: bool) -> Iterable[Readings]:
    known: dict[str, Readings] = {}
    for index, cell in enumerate(cells.grid.columns[place]):
        if isinstance(cell, float) or type(cell) is int:
            yield {".": cell, ",": cell}
            continue
        text = cell_text(cell)
        readings = known.get(text) or number_readings(text) or _decorated(cells, text, place, infinite)
        if not readings:
            is_wordy = not index and not any(re.search(r"\d", str(each[0])) for each in cells.grid.columns)
            hint = " If this is the second row of the header, join the two into one." * is_wordy
            raise cells.error(_why_no_number(cell, cells.grid.title(place)) + hint, cells.grid.rows[index])
        if len(known) < 10_000:
            known[text] = readings
        yield readings


def _decorated(cells: Cells, text: str, place: int, infinite: bool) -> Readings:
    """Read an empty or infinite cell, or a number with a unit. The whole column must use one unit."""
    if text.casefold() in MISSING:
        return dict.fromkeys(".,", np.nan)
    if infinite and text.casefold() in _INFINITE:
        return dict.fromkeys(".,", np.inf)
    found = WITH_UNIT.fullmatch(text[:100].removeprefix('="').rstrip('"'))
    unit = (found[1] + found[3]).casefold() if found else ""
    if not found or unit in ("-", "s") or (unit and not is_unit(unit)):  # the S in 10 S may mean suspended
        return {}
    if unit and place not in cells.units:
        cells.units[place] = unit
        cells.note(f"The numbers in column {cells.grid.title(place)} are marked {quoted(unit)}.")
        if same_unit(split_unit(cells.grid.headers[place])[1]) not in (None, same_unit(unit)):
            return {}
    first = cells.units.get(place, "")
    return number_readings(found[2]) if unit in ("", first) or (same_unit(unit) or unit) == same_unit(first) else {}


def settle_mark(cells: Cells, marks: set[str], readings: Readings, what: str, row: int, is_suspect: bool) -> str:
    """The decimal mark for 1,234 or 1.234: from the study and nearby cells (`marks`), or else from other columns."""
    if cells.options.decimal:
        marks = marks | {cells.options.decimal}
    elif not marks:
        numeric = (place for role, places in cells.places.items() if cells.holds[role] != "text" for place in places)
        others = ((cells.grid.whole or cells.grid).columns[place] for place in numeric)
        marks = decimal_marks(cell for column in others for cell in column)
    if len(marks) == 1:
        mark = next(iter(marks))
        cells.note(f"With a decimal {_MARK_NAMES[mark]}, {what} is {readings[mark]:g}.")
        return mark
    if not marks and abs(readings["."]) < abs(readings[","]) and cells.grid.separator != ";" and not is_suspect:
        return "."  # there is no evidence against a decimal point in 1.234
    remedy = 'Set decimal: "." or decimal: "," to name the decimal mark.'
    if marks:
        remedy = "Both decimal marks are in use. Write all numbers with one, and make the decimal key agree."
    raise cells.error(f"{what} could be {readings['.']:g} or {readings[',']:g}. {remedy}", row)


def _plain_numbers(cells: list[Any]) -> tuple[Array, set[str]] | None:
    """The fast path, for a column of plain numbers whose decimal mark is not ambiguous."""
    kinds = set(map(type, cells))
    if kinds <= {float, int}:
        return np.array(cells, float), set()
    text = "\n".join(cells) if kinds == {str} else "?"
    if (" " in text or "\xa0" in text) and not _BADLY_GROUPED.search(text := text.replace("\xa0", " ")):
        cells = (text := text.replace(" ", "")).split("\n") if text.count("\n") == len(cells) - 1 else ["?"]
    marks = {mark for mark in ".," if mark in text}
    if re.search(r"[^0-9.,eE+\n-]", text) or len(marks) > 1:
        return None
    if marks and not re.search(r"[.,](?:(?!\d{3}$)|(?<=^0.)|(?<=\d{4}.))", text, re.MULTILINE):
        return None
    with suppress(ValueError):
        if "," not in marks and all(cells):
            return np.fromiter(map(float, cells), float, len(cells)), marks
        return np.array([float(cell.replace(",", ".") or "nan") for cell in cells]), marks
    return None


def _why_no_number(cell: Any, title: str) -> str:
    text = cell_text(cell)
    start = f"{quoted(text)} in column {title}"
    if ERROR_CELL.fullmatch(text):
        return why_an_error(text, f"the cell in column {title}")
    if isinstance(cell, date | time | timedelta) or date_readings(text) or re.fullmatch(r"\d+(:\d\d)+", text):
        return (
            f"{start} is a date or a clock time. Type a plain number, or name another column in the columns key. If "
            "it is a duration, format the cell as [h]:mm."
        )
    return f"{start} is not a number. Write digits alone, such as 1200 or 0.5, and use one unit in the whole column."


def read_durations(cells: Cells, place: int) -> Array | None:
    """Read durations in the unit of the header, or else of the study, or else in hours. None if there are none."""
    column, title = cells.grid.columns[place], cells.grid.title(place)
    if not any(map(_is_duration, column[:200])) and timedelta not in set(map(type, column)):
        return None
    header = cells.grid.headers[place]
    unit = next((each for each in (cells.unit(place), header, cells.time_unit or "") if time_unit_of(each)), None)
    days = days_in(unit or cells.time_unit or "hours")
    if days is None:
        raise cells.error(
            f"column {title} holds durations, which cannot be in {quoted(unit or cells.time_unit)}. "
            "Set time_unit to hours, or name another column in the columns key."
        )
    lengths = {cell: _days(cell, in_minutes=days < 1 / 24) for cell in set(column)}
    cells.refuse(
        np.array([lengths[cell] is None for cell in column]),
        lambda at: f"{quoted(cell_text(column[at]))} in column {title} is not a duration. Write it as 450:00.",
    )
    cells.note(f"The durations in column {title} were read in {(unit or 'hours').lower()}.")
    return np.round(np.array([lengths[cell] for cell in column], float) / days, 9)


def _as_text(cell: Any) -> str:
    """A duration as h:mm:ss. An ods file stores it as PT450H30M00S."""
    text = cell.isoformat() if isinstance(cell, time) else cell_text(cell)
    return re.sub(r"^PT(\d+)H(\d\d)M([\d.]+)S$", r"\1:\2:\3", text)


def _is_duration(cell: Any) -> bool:
    """Whether the cell is certainly a duration, and not a time of day."""
    found = _DURATION.fullmatch(_as_text(cell))
    return isinstance(cell, timedelta) or bool(found and (found[1] or int(found[2]) > 24))


def _days(cell: Any, in_minutes: bool) -> float | None:
    if isinstance(cell, timedelta):
        return cell / timedelta(days=1)
    text = _as_text(cell)
    if text.casefold() in MISSING or text == "0":
        return 0.0 if text == "0" else np.nan
    if not (found := _DURATION.fullmatch(text)):
        return None
    days, hours, minutes, seconds = map(float, found.groups("0"))
    # If the unit is minutes, 45:30 means 45 minutes and 30 seconds.
    divisor = 60 if in_minutes and not (found[1] or found[4]) else 1
    return days + (hours + minutes / 60 + seconds / 3600) / 24 / divisor
