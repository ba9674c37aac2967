"""Units as they are written in headers and cells."""

import re
from functools import lru_cache

from wearbook._tables.words import WORDS

DAYS = {"seconds": 1 / 86400, "minutes": 1 / 1440, "hours": 1 / 24, "days": 1, "weeks": 7}
DAYS |= {"months": 365.25 / 12, "quarters": 365.25 / 4, "years": 365.25}
_PLAINER = str.maketrans("ё_（）［］，％", "е ()[],%")
LENGTHS = ("mm", "µm", "cm", "inches")
_OTHER = re.compile("|".join(WORDS["other_units"].values()) + "|-|[01]/[01]")
MULTIPLIER = re.compile(
    r"\b(?:thousands?|millions?|тыс|млн|k(?:eur|usd|gbp|rub))\b|\b[km][$€£]|[$€£][km]\b|000|10\^|\de-?\d"
)
RATE_MULTIPLIER = re.compile(r"[02-9⁻‰]|\bfit\b|ppm|million|thousand|млн|тыс")
PERCENT, PER = re.compile(r"%|percent|pct|проц"), re.compile(r"/|\b(?:per|на|в) ")


def time_unit_of(text: str) -> tuple[float, str] | None:
    """'тыс. ч' -> (1000, 'hours'); None for a unit that we do not know."""
    text = re.sub(r"^(?:in|в) |\b(?:operating|running|calendar|of) |\.$", "", text.strip().casefold())
    text = re.sub(r"^(?:thousands?|тыс\.?|k(?=h|cyc)|1[ ,]000|['’]?000s?)", "1000", text)
    scale, word = re.findall(r"(?s)^[x×]?(\d{0,9})\s*(.*)", text)[0]
    name = _spelt(word, "time_units")
    return (float(scale or 1), name) if name and float(scale or 1) else None


def unit_in_words(header: str) -> str:
    """'days' for 'Days to failure'; empty unless the header has exactly one such word."""
    words = [word for word in plain(header).split() if len(word) > 3 and time_unit_of(word)]
    return words[0] if len(words) == 1 and not MULTIPLIER.search(header.casefold()) else ""


def same_unit(text: str) -> tuple[float, str] | None:
    """The standard name and scale of a unit, however it is spelt. None for an unknown unit."""
    text = text.strip(" ()[].").casefold()
    name = _spelt("inch" if text == "in" else text, "other_units")
    return (1, name) if name else time_unit_of(text)


def _spelt(word: str, kind: str) -> str | None:
    """The name of the unit of this kind that the word stands for."""
    return next((name for name, spellings in WORDS[kind].items() if re.fullmatch(spellings, word)), None)


def days_in(text: str) -> float | None:
    """The length of a unit of time in days. None for other units, such as km."""
    unit = time_unit_of(text)
    return unit[0] * DAYS[unit[1]] if unit and unit[1] in DAYS else None


def is_unit(text: str) -> bool:
    text = text.strip(" ()[].").casefold()
    return bool(_OTHER.fullmatch(text) or time_unit_of(text.removeprefix("1/").removeprefix("per ")))


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, str]:
    """'Time (h)', 'Time [h]', 'Time, h', 'time_h' and 'Time in h' all give ('time', 'h')."""
    text = " ".join(header[:200].casefold().translate(_PLAINER).split())
    name, unit = text, ""
    if found := re.fullmatch(r"(.+?)[(\[](.*)[)\]][ :*]*", text) or re.fullmatch(r"(.+?),(.*)", text):
        name, unit = found.groups()
    else:
        for gap in re.finditer(r" (?:in|в|/) | |/", text):
            if is_unit(text[gap.end() :]):
                name, unit = text[: gap.start()], text[gap.end() :]
                break
    return plain(name), unit.strip()


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words with single spaces and no punctuation."""
    return " ".join(re.findall(r"[^\W_]+|№", text.casefold().replace("ё", "е")))
