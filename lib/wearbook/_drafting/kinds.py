"""Guess which kind of table a file holds."""

from collections.abc import Callable, Sequence

from wearbook._drafting.column import Column
from wearbook._drafting.headers import UNKNOWN, VAGUE
from wearbook._drafting.proposal import propose
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.table import cells_of
from wearbook._evidence.kinds import LAYOUTS
from wearbook._tables.cells import Cells
from wearbook._tables.where import Whole
from wearbook._tables.wide import are_dates, header_number
from wearbook.errors import InputError

_OF_LIVES = ("event", "count", "entry", "lower", "upper", "removed")


def kind_of(kinds: Sequence[str], opened: Callable[[str], Whole], options: EventOptions) -> str:
    """The most likely of the `kinds`. `opened` opens the file as a given kind of table."""
    try:
        grid = opened("lives").grid
    except InputError:  # a wide table has numbers in its header
        grid = opened("returns" if kinds[0] == "returns" else "readings").grid
    columns = [Column(Cells(grid, {}, {}, options), place) for place in range(len(grid.headers))]
    ranks = {role: min(each.rank(role) for each in columns) for layout in LAYOUTS.values() for role in layout.roles}
    has_events = any(ranks[role] < UNKNOWN for role in _OF_LIVES) or any(each.says("event") for each in columns)
    measured = any(each.kind == "number" and (each.rank("reading") < VAGUE or each.says("reading")) for each in columns)
    is_wide = len(columns) > 2 and all(each.kind == "number" and not each.says("cost") for each in columns[1:])
    likely = {
        "parts": ranks["preventive_cost"] < UNKNOWN > ranks["part"] and ranks["date"] == UNKNOWN,
        "quotes": ranks["reliability"] < UNKNOWN > ranks["cost"] and len(columns) < 6,
        "rates": ranks["rate"] < UNKNOWN and not has_events,
        "returns": ranks["shipped"] < VAGUE or (ranks["shipped"] == VAGUE and ranks["cohort"] < VAGUE and is_wide),
        "readings": are_dates(grid.headers)
        or sum(bool(header_number(header)) for header in grid.headers) > 1
        or (measured and ranks["event"] >= VAGUE)
        or ((is_wide or ranks["reading"] < UNKNOWN) and not has_events),
    }
    if kind := next((kind for kind in likely if kind in kinds and likely[kind]), None):
        return kind
    if "lives" in kinds and "events" in kinds:
        # Ages that keep increasing from failure to failure, with no planned jobs, suggest a repaired machine.
        whole = opened("lives")
        keys = propose(LAYOUTS["lives"], whole, cells_of(LAYOUTS["lives"], whole, options, None)).keys
        meter = next((each for each in columns if each.header == keys["columns"].get("meter")), None)
        is_known = keys.get("failed_value", ()) is not None and "renewed_value" not in keys
        is_repaired = (meter and not meter.says("meter")) or "ended" in keys.get("codes", {}).values()
        return "events" if is_repaired and is_known else "lives"
    return next((kind for kind in ("lives", "events") if kind in kinds), kinds[0])
