"""Read a study's table, and record how it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from wearbook._drafting.headers import header_scores, match
from wearbook._drafting.proposal import Proposal, propose
from wearbook._evidence.common.codes import FAILURES, Meaning, read_meanings, tally
from wearbook._evidence.common.options import EventOptions
from wearbook._evidence.common.positions import pooled, unlisted
from wearbook._evidence.common.table import Layout, Table, cells_of, description_of, read_cells
from wearbook._tables.cells import Cells
from wearbook._tables.files.opening import TableFile, read_grid
from wearbook._tables.headers import Headers
from wearbook._tables.summaries.rows import leave_out_summaries
from wearbook._tables.where import Whole, remembered
from wearbook._text.flow import flow
from wearbook.errors import InputError

_MOST_CODES = 50


def open_table(layout: Layout, path: TableFile, options: EventOptions, keep: bool = True) -> Whole:
    """With `keep`, the file is parsed only once for consecutive studies that select rows from it."""
    given = options.stated_headers()
    names = [*(name for each in given.values() for name in each), *(options.ignore or ())]

    def described(headers: Sequence[str]) -> int:
        return Headers(headers).all_named([*names, *(options.where or ())]) if names else 0

    def parse(file: TableFile) -> Whole:
        expected = "Add a row of headers, and name them as in columns: {time: YOUR HEADER}."
        grid = read_grid(file, options, layout.name, (described, *header_scores(layout, given)), expected)
        leave_out_summaries(grid, options.decimal)
        return Whole(grid, lambda headers: match(layout.roles, headers, given))

    return remembered(layout.name, path, options, parse) if keep else parse(path)


def is_described(layout: Layout, cells: Cells[EventOptions]) -> bool:
    """Whether the study describes the table fully: its columns, codes and units, and where a log's numbers start."""
    options, is_numbered = cells.options, "meter" in cells or (layout.name == "events" and "date" not in cells)
    # Without `ignore`, a study may mean a meter or a date by `time`.
    if cells.spare() or not layout.form(cells.places) or (options.ignore is None and "time" in cells):
        return False
    # `where` may pick a failure mode, and so drop the survivors, by a column that has not been given that role.
    is_picked = any(not cells.role(place) for place in cells.grid.picked_by) and "event" in cells
    if is_picked and "mode" not in (options.columns or {}) and all(each[2] in FAILURES for each in tally(cells)):
        return False
    is_log = is_numbered or (layout.name in ("lives", "events") and "date" in cells)
    if (options.counted_from is None and is_numbered) or not all(stated for *_, stated in tally(cells)):
        return False
    if not is_log or options.without_part:
        return True
    if "position" in cells and layout.parts is None:
        what = read_meanings(cells)
        if pooled(cells, what == Meaning.RENEWED, what == Meaning.IGNORED, layout.name == "events"):
            return False
    return not unlisted(cells)[0].size


def read_table(layout: Layout, path: TableFile, options: EventOptions, time_unit: str | None = None) -> Table:
    """Raises InputError for anything ambiguous. The message gives the keys that would resolve it."""
    whole = open_table(layout, path, options, keep=bool(options.where))
    cells = cells_of(layout, whole, options, time_unit)
    if is_described(layout, cells):
        return _accounted(layout, cells, path.name, [])
    proposal = propose(layout, whole, cells)
    if proposal.draft.questions:
        raise _refusal(layout, whole, proposal)
    del proposal.draft.columns[:]  # free their data, to lower the peak of memory
    return read_proposed(layout, whole, proposal, path.name)


def read_proposed(layout: Layout, whole: Whole, proposal: Proposal, file: str) -> Table:
    """Read the table from the proposed keys alone. This ensures that the keys reproduce the reading."""
    drafted = proposal.draft.cells
    cells = cells_of(layout, whole, drafted.options.model_copy(update=proposal.keys), drafted.time_unit)
    cells.grid.notes, cells.grid.warnings = [*drafted.grid.notes], [*drafted.grid.warnings]
    return _accounted(layout, cells, file, proposal.assumed)


def _accounted(layout: Layout, cells: Cells[EventOptions], file: str, assumed: list[str]) -> Table:
    table = read_cells(layout, cells, file)
    codes = [{"code": text, "rows": count, "meaning": meaning.name.lower()} for text, count, meaning, _ in tally(cells)]
    return replace(table, read_as={"keys": description_of(cells), "assumed": assumed, "codes": codes[:_MOST_CODES]})


def trial(layout: Layout, whole: Whole, proposal: Proposal) -> tuple[Table | None, str]:
    """The table and its summary under the proposed keys, or None and the reason why it cannot be read yet."""
    empty = " and ".join(key for key, value in proposal.keys.items() if value is None)
    try:
        table = read_proposed(layout, whole, proposal, "")
    except InputError as error:
        if not empty or f"row {whole.grid.header_row}:" not in str(error):  # a cell is at fault, whatever its code
            return None, f"{f'Fill in {empty}. ' * bool(empty)}This must still be corrected: {error}"
    return (None, f"Fill in {empty}.") if empty else (table, f"These keys give {table.summary}.")


def _refusal(layout: Layout, whole: Whole, proposal: Proposal) -> InputError:
    (row, first), *others = proposal.draft.questions
    lines = [first, *(f"Also, {f'in row {row}, ' * bool(row)}{text}" for row, text in others)]
    if layout.form(proposal.draft.cells.places):
        lines += [
            "This is the likeliest reading. Check these keys, and put them in the study in place of any old ones:"
        ]
        lines += [f"{key}: {'' if value is None else flow(value)}".strip() for key, value in proposal.keys.items()]
        lines += [trial(layout, whole, proposal)[1]]
    return proposal.draft.cells.error("\n".join(lines), row)


def read_as(tables: Sequence[Table]) -> dict[str, Any] | None:
    """The result's `read_as`. It combines all the study's tables, because the keys apply to all."""
    keys: dict[str, Any] = {}
    for key, value in (item for table in tables for item in table.read_as["keys"].items()):
        if isinstance(value, Mapping):
            value = {**keys.get(key, {}), **value}
        keys[key] = list(dict.fromkeys([*keys.get(key, ()), *value])) if key == "ignore" else value
    parts = {key: [each for table in tables for each in table.read_as[key]] for key in ("assumed", "codes")}
    holds = {table.kind: table.summary for table in tables}
    return {"keys": keys, **parts, "holds": holds} if tables else None
