"""Recognise the labels of summary rows and columns, and labels that form a series."""

import re
from collections import Counter
from collections.abc import Collection

from wearbook._tables.values.units import plain
from wearbook._tables.words import WORDS

_STATISTIC = re.compile("|".join(WORDS["statistics"]))
_TOTAL = re.compile(WORDS["totals"])
_TAG = re.compile(r"[A-Z]{2,3}[-_/ ]\d+[A-Z]?")  # an asset tag: in CV-01, CV is not the coefficient of variation
_MOST_WORDS = 6


def is_total(label: str) -> bool:
    """Whether the label is a word such as Total, which seldom means anything else."""
    return bool(_TOTAL.fullmatch(plain(label[:60])))


def is_statistic(label: str) -> bool:
    """Whether the label is the name of a statistic, such as 'Avg' or 'Std. dev.'."""
    return label == "n" or bool(_STATISTIC.fullmatch(plain(label[:60])))


def mentions_statistic(label: str) -> bool:
    """Whether a short label begins or ends with the name of a statistic, as 'Line 2 total' and 'Mean life' do."""
    words = [] if _TAG.fullmatch(label) else plain(label[:100]).split()
    return 0 < len(words) <= _MOST_WORDS and any(map(is_statistic, (label, words[0].upper(), words[-1].upper())))


def pattern(label: str) -> str:
    """The form of a label: '9' for 17, 'a9' for P-17 and Pump 3, 'A' for B, 'a' for a word."""
    if not re.search(r"\d", label):
        return "A" if len(label) == 1 and label.isascii() and label.isalpha() else "a" * bool(label)
    return "a9" if re.search(r"[^\W\d]", label) else "9"


def usual_pattern(labels: Collection[str]) -> str | None:
    """The pattern of more than half of the labels, if there is one."""
    common = Counter(map(pattern, labels)).most_common(1)
    return common[0][0] if common and common[0][1] > len(labels) / 2 else None
