"""The parts of one machine, each of which has an age of its own."""

import re
import unicodedata

import numpy as np

from wearbook._evidence.common.log import Log
from wearbook._tables.cells import Array, Cells, grouped
from wearbook._tables.files.grid import cell_text
from wearbook._tables.values.units import plain
from wearbook._text.words import counted, listed, quoted
from wearbook.errors import InputError

_PLACE_ON_A_UNIT = re.compile(
    r"((sub|object|failed) ?)?(component|part|position|assembly|item|element|system|side|wheel|axle)( name| type)?"
    r"|failure class|meas\w* point|узел|деталь|компонент|позиция|элемент"
)
_FEWEST_GAPS, _MOST_LABELS = 20, 30


def _is_place(cells: Cells, place: int) -> bool:
    if cells.is_given("position") or cells.is_declined("position"):
        return place in cells.candidates.get("position", ())
    return bool(_PLACE_ON_A_UNIT.fullmatch(plain(cells.grid.headers[place])))


def _labels(cells: Cells, place: int) -> Array:
    """Seal, SEAL and 'Seal.' are one part, under its first spelling."""
    texts, first = cells.texts(place), dict[str, str]()
    spelt = {
        text: first.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)
        for text in dict.fromkeys(texts)
    }
    return np.array(list(map(spelt.__getitem__, texts)))


def places_on(cells: Cells, unit: Array) -> dict[int, Array]:
    """The columns that tell a unit's components apart, each with the names that they give so far."""
    found = {}
    for place in sorted({*cells.spare(), *cells.grid.picked_by, *cells.candidates.get("position", ())}):
        if _is_place(cells, place):
            both = np.char.add(np.char.add(unit, ", "), _labels(cells, place))
            if np.unique(both).size > np.unique(unit).size:
                found[place] = unit = both
    return found


def with_places(cells: Cells, unit: Array, renewed: Array | None = None) -> Array:
    """Each component counts as a unit, unless what is `renewed` is never what is repaired, and so is the whole."""
    found = places_on(cells, unit)
    if cells.is_given("position"):
        cells.place("position")
    for place in found:
        title, labels = cells.grid.title(place), _labels(cells, place)
        if renewed is not None and renewed.any() and not set(labels[renewed]) & set(labels[~renewed]):
            return unit
        cells.refuse(labels == "", f"column {title} is empty. Name the row's part, or pick rows with `where`.")
    for place in found:
        cells.dividing.add(place)
        cells.note(f"Each value of column {cells.grid.title(place)} on each unit has an age of its own.")
    return [unit, *found.values()][-1]


def check_positions(cells: Cells, log: Log, replaced: Array) -> None:
    """Parts that serve side by side take turns in a log, and each one's rows come more evenly than all together."""
    if cells.is_given("position") or cells.is_declined("position") or replaced.sum() < _FEWEST_GAPS:
        return
    unit, time = log.number[replaced], log.clock.time[replaced]
    merged = np.diff(time)[np.diff(unit) == 0]
    for place in cells.spare():
        names, codes = np.unique(_labels(cells, place)[log.order][replaced], return_inverse=True)
        if not 1 < names.size <= _MOST_LABELS:
            continue
        if place in cells.dividing:
            spans = np.array([np.quantile(time[codes == code], [0.05, 0.95]) for code in range(names.size)])
            long = np.bincount(codes) >= 5
            if (
                long.sum() > 1
                and spans[long, 0].max() >= spans[long, 1].min()
                and np.ptp(spans[long, 0]) > np.ptp(time) / 4
                and names.size < 4
            ):
                raise _ask(cells, place, "its values follow one another in time, as a part's changed number does")
            continue
        order, begins = grouped(unit * names.size + codes, time)
        gaps, kinds = np.diff(time[order])[~begins[1:]], codes[order][1:][~begins[1:]]
        if gaps.size < _FEWEST_GAPS or not gaps.mean() > 1.3 * merged.mean():
            continue
        relative = gaps / np.maximum(np.bincount(kinds, gaps) / np.maximum(np.bincount(kinds), 1), 1e-300)[kinds]
        if relative.std() * np.sqrt(gaps.size / max(gaps.size - names.size, 1)) < 0.75 * min(
            merged.std() / merged.mean(), 1
        ):
            raise _ask(cells, place, "the rows of each of its values come at even gaps, as a part's own do")


def _ask(cells: Cells, place: int, why: str) -> InputError:
    header = quoted(cells.grid.headers[place])
    return cells.error(
        f"column {header} may or may not tell the parts of a machine apart: {why}. If it does, set "
        f"columns: {{position: {header}}}; if not, set columns: {{position: none}}."
    )


def warn_of_missing_units(cells: Cells) -> None:
    """A machine on which the picked component never had a job has no row, though it holds the longest life."""
    grid, units = cells.grid, cells.candidates.get("unit", [])
    parts = [place for place in grid.picked_by if _is_place(cells, place)]
    if grid.whole is None or not parts or len(units) != 1 or units[0] in grid.picked_by:
        return
    others = [place for place in grid.picked_by if place not in parts]
    picked = [{text.casefold() for text in cells.texts(place)} for place in others]
    rows = set(zip(*(grid.whole.columns[place] for place in (*units, *others)), strict=True))
    like = {
        cell_text(unit)
        for unit, *rest in rows
        if all(cell_text(cell).casefold() in kept for cell, kept in zip(rest, picked, strict=True))
    }
    if missing := sorted(like - {"", *cells.texts(units[0])}):
        cells.warn(
            f"the log has {counted(len(missing), 'more unit')} with no row for this part "
            f"({listed(map(quoted, missing), 3)}). If they have the part, it never failed there, and lasts longer "
            "than this says: give each a row with its date of installation and no other date."
        )
