"""Results and claims as plain text."""

import textwrap
from collections import Counter
from typing import Any

from wearbook._studies.common.result import Result
from wearbook._studies.common.wording import codes_in_words
from wearbook._text.records import Record
from wearbook._text.words import percent, shown

_WIDTH = 100


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)


def result_text(result: Result, figures: bool = True) -> str:
    lines = [result.name, _filled(result.summary), *(_filled(f"Warning: {text}") for text in result.warnings)]
    lines += [_filled(result._backtest.sentence())] if result._backtest and result._backtest.passed else []
    lines += _reading(result.read_as) + [""] * (not figures) if result.read_as else []
    for section in ("recommended", "current", "paper", "fit", "uncertainty") if figures else ():
        entries = [(key, _entry(section, key, value)) for key, value in (result[section] or {}).items()]
        width = max((len(key) for key, _ in entries), default=0)
        lines += ["", f"{section}:", *(f"  {key:{width}}  {text}" for key, text in entries)] if entries else []
    return "\n".join(lines)


def _reading(read_as: Record) -> list[str]:
    rows = [
        *read_as["holds"].items(),
        ("columns", "; ".join(f"{role}: {shown(name)}" for role, name in read_as["keys"]["columns"].items())),
        ("not used", ", ".join(read_as["keys"]["ignore"])),
        ("codes", codes_in_words(read_as)),
        *(("assumed", sentence) for sentence in read_as["assumed"]),
    ]
    return ["", "read as:", *(f"  {name:10}{_filled(text, ' ' * 12)[12:]}" for name, text in rows if text)]


def _entry(section: str, key: str, value: Any) -> str:
    if section == "uncertainty" and isinstance(value, tuple):
        return " to ".join("never" if end is None else shown(end, 4) for end in value)
    if key == "level":
        return percent(value)
    rows = isinstance(value, tuple) and any(isinstance(item, dict) for item in value)
    if key == "parts":
        return "".join(f"\n    {shown(part, 4)}" for part in value)
    text = "; ".join(shown(item, 6) for item in value) if rows else shown(value, 6)
    return text if len(text) <= 2 * _WIDTH else "(see --json)"


def ledger_text(ledger: Any) -> str:
    lines = []
    for title, entries in (("The papers' claims", ledger.claims), ("Our additions", ledger.additions)):
        counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(e["verdict"] for e in entries).items())
        lines += [f"{title}: {counts or 'none'}", ""]
        for entry in entries:
            lines += [f"{entry['verdict']:<12}{entry['id']}", _filled(entry["evidence"], " " * 12)]
        lines.append("")
    return "\n".join(lines).rstrip()
