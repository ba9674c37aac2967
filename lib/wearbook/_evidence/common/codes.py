"""The meaning of each row's event code, as the study defines it."""

from collections import Counter
from enum import IntEnum

import numpy as np

from wearbook._evidence.common.options import EventOptions
from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells, why_an_error
from wearbook._tables.values.numbers import number_readings
from wearbook._tables.where import Whole
from wearbook._text.words import listed, quoted

_FULL_WIDTH = {place + 0xFEE0: place for place in range(ord("!"), ord("~") + 1)}  # as East Asian keyboards type them


class Meaning(IntEnum):
    """Rows with the same time are processed in this order. The `codes` key uses these names."""

    FAILED = 0
    RENEWED = 1
    CENSORED = 2  # only "not failed"; the meaning of any code that the study does not list
    FITTED = 3
    STARTED = 4  # observation begins
    RUNNING = 5
    ENDED = 6  # observation stops
    RETIRED = 7
    IGNORED = 8
    LEFT = 9  # failed at some time before
    INTERVAL = 10  # failed between two times


FAILURES = (Meaning.FAILED, Meaning.LEFT, Meaning.INTERVAL)
LISTING_KEYS = {Meaning.FAILED: "failed_value", Meaning.RENEWED: "renewed_value", Meaning.IGNORED: "ignored_value"}
WORDED = {
    Meaning.FAILED: "a failure",
    Meaning.RENEWED: "a planned replacement",
    Meaning.CENSORED: "not failed",
    Meaning.FITTED: "the installation of a new part",
    Meaning.STARTED: "the start of observation",
    Meaning.RUNNING: "still running",
    Meaning.ENDED: "the end of observation",
    Meaning.RETIRED: "retired",
    Meaning.IGNORED: "no change",
    Meaning.LEFT: "failed before that time",
    Meaning.INTERVAL: "failed between the bounds",
}


def code_of(text: str) -> str:
    """'Failed.' is 'failed', and '1.0' and '1E+00' are '1'."""
    if readings := number_readings(text):
        return f"{min(readings.values()):.15g}"
    code = text.casefold()
    return code if code in MISSING else code.translate(_FULL_WIDTH).rstrip(".")


def stated_meanings(cells: Cells[EventOptions]) -> dict[str, Meaning]:
    meanings = {code_of(code): Meaning[name.upper()] for code, name in (cells.options.codes or {}).items()}
    keys = dict.fromkeys(meanings, "codes")
    for meaning, key in LISTING_KEYS.items():
        for code in map(code_of, getattr(cells.options, key) or ()):
            if code == "none" and meaning != Meaning.FAILED:
                continue
            if meanings.setdefault(code, meaning) not in (FAILURES if meaning == Meaning.FAILED else (meaning,)):
                raise cells.error(f"{keys[code]} and {key} both list {quoted(code)}. Keep it in one of them.")
            keys[code] = key
    return meanings


def tally(cells: Cells[EventOptions]) -> list[tuple[str, int, Meaning, bool]]:
    """Each event code, most common first, with its count, its meaning and whether the study states that meaning."""
    stated, counts = stated_meanings(cells), Counter(cells.texts(cells.place("event")) if "event" in cells else ())
    found = ((text, count, stated.get(code_of(text))) for text, count in counts.most_common())
    return [(text, count, Meaning.CENSORED if told is None else told, told is not None) for text, count, told in found]


def read_meanings(cells: Cells[EventOptions]) -> Array:
    """The meaning of each row. With no event column, all are failures."""
    if "event" not in cells:
        if cells.options.failed_value and not cells.options.all_failed:
            raise cells.error("failed_value needs an event column. Name it with columns: {event: YOUR HEADER}.")
        return np.full(len(cells.rows), Meaning.FAILED)
    texts, title = cells.texts(cells.place("event")), cells.title("event")
    meanings = {text: meaning for text, _, meaning, _ in tally(cells)}
    if errors := list(filter(ERROR_CELL.fullmatch, meanings)):
        cells.refuse(np.isin(texts, errors), lambda at: why_an_error(texts[at], f"the cell in column {title}"))
    if cells.options.failed_value and not any(meaning in FAILURES for meaning in meanings.values()):
        wanted = set(cells.options.failed_value)
        holders = [cells.grid.title(at) for at in cells.without_role() if wanted.intersection(cells.texts(at))]
        other = f"give the role event to column {holders[0]}" if holders else "remove the key if nothing has failed"
        raise cells.error(
            f"failed_value is {listed(map(quoted, cells.options.failed_value))}, but column {title} holds only "
            f"{listed(map(quoted, meanings))}. Set failed_value to the codes that mean failed, or {other}."
        )
    return np.fromiter(map(meanings.__getitem__, texts), np.int8, len(texts))


def of_other_modes(cells: Cells[EventOptions], failed: Array) -> Array:
    """Which failures have a failure mode that `where` does not select."""
    whole, other = Whole(cells.grid, lambda _: cells.places), np.zeros(failed.size, bool)
    for name, values in (cells.options.where or {}).items() if "mode" in cells else ():
        if whole.has(name) and (place := whole.place(name)) == cells.place("mode"):
            other = failed & ~whole.rows_with(place, values)
            if not (failed & ~other).any():
                raise cells.error(f"no failure has the mode {listed(map(quoted, values))}. Pick another in `where`.")
            if unknown := (other & (whole.labels(place, carry=False).codes == 0)).sum():
                cells.warn(f"{unknown:,} of the failures have no mode. They were counted under another mode.")
            cells.note_rows("Failed in another mode, so counted as not failed", other)
    return other
