"""Propose the kind of table and the keys that a study left out, so that its table is fully described."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from wearbook._drafting.amounts import check_units_by_row
from wearbook._drafting.column import Column
from wearbook._drafting.draft import OWN_NAME, Draft
from wearbook._drafting.events import find_event
from wearbook._drafting.headers import UNKNOWN, VAGUE
from wearbook._drafting.jobs import find_jobs_not_done, find_picked_mode
from wearbook._drafting.logs import draft_log
from wearbook._drafting.wide import draft_readings, draft_returns
from wearbook._drafting.words import ROLES
from wearbook._evidence.common.codes import LISTING_KEYS, WORDED, Meaning, code_of, stated_meanings
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.table import Layout, cells_of, description_of
from wearbook._evidence.kinds import LAYOUTS
from wearbook._evidence.parts.columns import part_key
from wearbook._tables.cells import MISSING, Cells
from wearbook._tables.where import Whole
from wearbook._tables.wide import are_dates, header_number
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError
from wearbook.models.machine import MOST_PARTS

_MOST_CODES_LISTED = 50
_OF_LIVES = ("event", "count", "entry", "lower", "upper", "removed")


class Proposal(NamedTuple):
    keys: dict[str, Any]  # the most likely values, with None where only the user can know
    assumed: list[str]
    draft: Draft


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


def propose(layout: Layout, whole: Whole, cells: Cells[EventOptions]) -> Proposal:
    draft, given = Draft(layout, cells), set(cells.places)
    if layout.name in ("lives", "events"):
        draft = _with_rows_that_count(draft, whole)
        _find_listed_parts(draft)
        draft_log(draft)
    elif layout.name == "readings":
        draft_readings(draft)
    elif layout.name == "returns":
        draft_returns(draft)
    else:
        for role in layout.roles:
            draft.take(role)
        for role in layout.forms[0].needs:
            draft.need(role, [] if layout.name == "parts" else None)  # two costs cannot be told apart by their values
        for column in (each for each in draft.spare("number") if layout.name == "parts" and each.rank("count") < VAGUE):
            draft.ask(
                f"each row is one part, so column {column.title} cannot be used. Give each part its own row, or add "
                "the column to `ignore`."
            )
    check_units_by_row(draft)
    keys = description_of(draft.cells) | draft.keys
    keys |= _code_keys(draft)
    assumed = [*_roles_assumed(draft, given), *_codes_assumed(draft), *draft.assumed]
    if unused := [draft.columns[place].title for place in draft.cells.spare()]:
        assumed.append(f"{_columns(unused)} not used (key `ignore`).")
    return Proposal(keys, assumed, draft)


def _with_rows_that_count(draft: Draft, whole: Whole) -> Draft:
    """Check for a status or failure mode column. Either changes which rows are used, so the draft then restarts."""
    find_event(draft)
    options, where, mode = draft.options, find_jobs_not_done(draft), find_picked_mode(draft)
    if not where and not mode:
        return draft
    columns = (options.columns or {}) | ({"mode": draft.headers.name(mode.place)} if mode else {})
    options = options.model_copy(update={"where": (options.where or {}) | where, "columns": columns})
    again = Draft(draft.layout, cells_of(draft.layout, whole, options, draft.cells.time_unit))
    find_event(again)
    again.assumed, again.questions = draft.assumed, draft.questions
    if mode:
        again.assume(f"Column {mode.title} was read as the failure mode, so the other units stay in the fit", "columns")
    return again


def _find_listed_parts(draft: Draft) -> None:
    """In a machine's log, find the column that holds the names from the table of parts."""
    if draft.layout.parts is None or not draft.wants("position"):
        return
    keys = set(map(part_key, draft.layout.parts))
    columns = [each for each in draft.free() if each.size <= 2 * MOST_PARTS]
    shares = {each: len(keys & set(map(part_key, each.names))) / len(keys) if keys else 0 for each in columns}
    named = [each for each in columns if each.says("position") and (shares[each] or not keys)]
    if len(found := named or [each for each in columns if shares[each] > 0.5 and each.kind != "number"]) == 1:
        draft.give("position", found, "it holds the names in the table of parts" * bool(keys))


def _code_keys(draft: Draft) -> dict[str, Any]:
    stated, options = stated_meanings(draft.cells), draft.options
    lists = {meaning: list(getattr(options, key) or ()) for meaning, key in LISTING_KEYS.items()}
    codes: dict[str, str] = dict(options.codes or {})
    for text, meaning in draft.meanings.items():
        if stated.get(code := code_of(text)) == meaning:
            continue
        stated[code] = meaning
        if meaning in lists and code not in MISSING:
            lists[meaning].append(text)
        elif meaning != Meaning.CENSORED or len(draft.meanings) <= _MOST_CODES_LISTED:
            codes[text] = meaning.name.lower()
    keys = {key: lists[meaning] for meaning, key in LISTING_KEYS.items()}
    return {key: value for key, value in {**keys, "codes": codes}.items() if value}


def _roles_assumed(draft: Draft, given: set[str]) -> list[str]:
    inferred = {role: why for role, why in draft.reasons.items() if role in draft and role not in given}
    titles = {role: [each.title for each in draft.all(role)] for role in inferred}
    own = [titles[role][0] for role, why in inferred.items() if why == OWN_NAME]
    sentences = [f"{_columns(own)} read as {'their headers say' if len(own) > 1 else 'its header says'}"] if own else []
    sentences += [
        f"{_columns(titles[role])} read as {ROLES[role]}{why and ', because ' + why}"
        for role, why in inferred.items()
        if why != OWN_NAME
    ]
    return [f"{sentence} (key `columns`)." for sentence in sentences]


def _columns(titles: list[str]) -> str:
    return f"Columns {listed(titles, 1000)} were" if len(titles) > 1 else f"Column {titles[0]} was"


def _codes_assumed(draft: Draft) -> Iterator[str]:
    stated, is_life_log = stated_meanings(draft.cells), draft.kind == "lives" and draft.is_log
    # A study that lists the failure codes has already said that the other codes are not failures.
    said = [] if is_life_log or not draft.options.failed_value else [Meaning.CENSORED, Meaning.RUNNING]
    for meaning in (each for each in Meaning if each not in said):
        texts = [text for text, found in draft.meanings.items() if found == meaning != stated.get(code_of(text))]
        worded = WORDED[meaning]
        if meaning == Meaning.CENSORED and is_life_log:
            worded = "a planned replacement (or as still running, if it is the last row of every unit)"
        if codes := listed(quoted(text) if text else "an empty cell" for text in texts):
            start = f"In column {draft.cells.title('event')}, {codes} {'were' if len(texts) > 1 else 'was'}"
            yield f"{start} read as {worded} (key `{LISTING_KEYS.get(meaning, 'codes')}`)."
