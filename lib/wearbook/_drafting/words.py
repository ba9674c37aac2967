"""The word lists in `words.toml`."""

import re
import tomllib
from functools import cache
from pathlib import Path

from wearbook._tables.values.units import plain

_SECTIONS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
ROLES: dict[str, str] = _SECTIONS.pop("roles")
WORDS = {section: {name: re.split(r",\s+", text) for name, text in each.items()} for section, each in _SECTIONS.items()}


@cache
def pattern_of(section: str, name: str, whole_words: bool = False) -> re.Pattern[str]:
    words = "|".join(WORDS[section][name])
    return re.compile(rf"(?<!\w)(?:{words})(?!\w)" if whole_words else words)


def has_status(text: str, status: str) -> bool:
    return bool(pattern_of("statuses", status, whole_words=True).search(plain(text)))
