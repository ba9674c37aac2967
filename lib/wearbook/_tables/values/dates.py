"""The date parser. All code that reads a user's date, month or time of day calls this module."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

from wearbook._tables.words import WORDS
from wearbook._text.words import quoted

ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1901, 2100)  # databases write 1900 and 9999 for "no date"
_DAY_ZERO = datetime(1899, 12, 30)  # day 0 of a spreadsheet's day numbers
MONTHS = {
    name[:length]: month
    for month, names in enumerate(WORDS["months"], 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_CLOCK = re.compile(
    r"(?i)(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::([0-6]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?"
    r"(?:z|utc|gmt)?(?:[+-]\d\d:?(?:\d\d)?)?$"
)
TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):\d\d(:[\d.]+)?( ?[AaPp][Mm])?")
_DAY_NUMBER = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?")
_DECORATION = re.compile(r"^'|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th)\b| ?г(?:ода|\.)?$")


def day_number(moment: datetime) -> float:
    return (moment - _DAY_ZERO) / timedelta(days=1)


def day_date(number: float) -> datetime:
    return _DAY_ZERO + timedelta(days=number)


def is_day_number(text: str) -> bool:
    """Whether the text could be a date cell that lost its format: a day number from 1954 to 2091."""
    return bool(_DAY_NUMBER.fullmatch(text))


def date_parts(text: str) -> list[str]:
    """'5th March, 2024' -> ['5', 'march', '2024']."""
    return re.split(r"[-–‑/., ]+", _DECORATION.sub("", text.casefold()).strip(". "))


def _full_year(text: str) -> int:
    year = int(text)
    if len(text) != 2 and year not in YEARS:
        raise ValueError(text)
    return year if year in YEARS else year + (2000 if year < 50 else 1900)


def split_clock(text: str) -> tuple[str, timedelta]:
    """Split a text into the day and the time of day. A time zone is dropped, so that a job keeps its local date."""
    if not (found := _CLOCK.search(text)) or int(found[1]) > 24 or int(found[2]) > 59:
        return text, timedelta()
    hour, minute, second, half = found.groups("")
    hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
    return text[: found.start()], timedelta(
        hours=hours, minutes=int(minute), seconds=float(second.replace(",", ".") or 0)
    )


def date_readings(text: str) -> dict[str, datetime]:
    """The date that the text means in each possible order of day, month and year. Empty if it is not a date."""
    text, clock = split_clock(" ".join(text.casefold().split()))
    return {order: day + clock for order, day in _day_readings(text).items()}


@lru_cache(maxsize=4096)  # the drafter and the reader parse the same dates
def _day_readings(text: str) -> dict[str, datetime]:
    if is_day_number(text):
        return dict.fromkeys(ORDERS, day_date(float(text.replace(",", "."))))
    parts = [text[:4], text[4:6], text[6:]] if re.fullmatch(r"(19|20)\d{6}", text) else date_parts(text)
    if len(parts) != 3:
        return {}
    readings = {}
    for order in ORDERS:
        day, month, year = (parts[order.index(letter)] for letter in "dmy")
        with suppress(ValueError, OverflowError):
            if len(day) <= 2:
                readings[order] = datetime(_full_year(year), MONTHS.get(month) or int(month), int(day))
    if readings and (len(parts[0]) == 4 or any(part in MONTHS for part in parts)):
        # A four-digit year or a month name fixes the order of this date, and says nothing about other dates.
        usual = next(iter(readings.values()))
        return dict.fromkeys(ORDERS, usual) | readings
    return readings


def rough_days(texts: Collection[str], order: str | None) -> list[float]:
    """Day numbers, or NaN, in the given order or the one that reads most texts. A year alone means 1 January."""
    found = [date_readings(text + "-01-01" * (len(text) == 4)) for text in texts]
    order = order or max(ORDERS, key=lambda each: sum(each in readings for readings in found))
    return [day_number(readings[order]) if order in readings else math.nan for readings in found]


def usual_orders(text: str) -> tuple[str, ...]:
    """The orders that are usual for this format. Only a date such as 24-03-25 may begin with a two-digit year."""
    return ORDERS if re.match(r"\s*\d\d-\d\d-\d\d(?!\d)", text) else ORDERS[:2]


def is_dotted(text: str) -> bool:
    """Whether the date is written like 03.04.2024. By default, such a date has its day first."""
    return bool(re.match(r"\s*\d\d?\. ?\d\d?\.", text))


def read_date(text: str, order: str | None = None) -> datetime:
    """Read one date. Raises ValueError if the text is not a date, or is ambiguous."""
    readings = date_readings(text)
    orders = (order,) if order else ("dmy",) if is_dotted(text) else usual_orders(text)
    dates = sorted({readings[each] for each in orders if each in readings})
    if not dates:
        how = f" in {order} order" if order else ""
        raise ValueError(f"{quoted(text)} is not a date{how}. Write it as 2024-03-31.")
    if len(dates) > 1:
        raise ValueError(
            f"{quoted(text)} could be {dates[0]:%d %B %Y} or {dates[-1]:%d %B %Y}. "
            "Set date_order to dmy, mdy or ymd, or write dates as 2024-03-31."
        )
    return dates[0]
