"""The value of each factor for each life: numbers, or the names of levels."""

from dataclasses import replace

import numpy as np

from wearbook._evidence.common.history import History
from wearbook._evidence.common.positions import names_of, read_parts, read_units, unlisted
from wearbook._tables.cells import ERROR_CELL, MISSING, Array, Cells, Columns
from wearbook._tables.files.grid import cell_texts
from wearbook._tables.labels import Labels, carried_down
from wearbook._tables.number_columns import read_block

PREFIX = "factor:"  # of a factor's name among a table's columns
_MAY_BE_FACTORS = ("", "unit", "position")  # roles
_REMOVE = "Remove it from `factors`."


def read_factors(cells: Cells, columns: Columns, log: History | None) -> Columns:
    found, rows, source = {}, columns["row"], cells
    if log and (places := unlisted(cells)[0]).size:  # machines with no row for this part have their values elsewhere
        whole = cells.grid.whole or cells.grid
        source = replace(cells, grid=whole.part(np.union1d(cells.grid.kept, places).tolist()))
    for name, place in cells.factors.items():
        title = cells.grid.title(place)
        if (role := cells.role(place)) not in _MAY_BE_FACTORS:
            raise cells.error(f"column {title} is the {role}, so it cannot be a factor. {_REMOVE}")
        values, known = _values(source, place)
        at = _rows_in_log(source, log, columns, values, known) if log else np.searchsorted(source.rows, rows)
        if at is None:
            raise cells.error(
                f"column {title} changes between the jobs on one unit, so the value for the part now in service is not "
                "known. If a row describes the part that came out, add a 'running' row for each part in service. If "
                "the column describes the job, remove it from `factors`."
            )
        if not known[at].all() and (known[at] == np.isfinite(columns["upper"])).all():
            raise cells.error(f"column {title} is filled only for failures, so it records the outcome. {_REMOVE}")
        cells.refuse(~known[at], f"the factor {title} has no value. Fill it in, or delete the row.", rows)
        found[PREFIX + name] = values[at]
    return found


def _values(cells: Cells, place: int) -> tuple[Array, Array]:
    """The values, and which rows have one. A column is numeric if most of its values begin with a digit."""
    texts = set(cell_texts(cells.grid.columns[place][:5000])) - MISSING
    if 2 * sum(text.lstrip("-−+.,")[:1].isdigit() for text in texts) > len(texts):
        return (values := read_block(cells, [place])[:, 0]), ~np.isnan(values)
    names, codes = carried_down(cells.grid, Labels.of(cells.grid.columns[place]))
    missing = MISSING - {"none"}  # "none" can be a real level, as in a column of coatings
    is_known = np.array([name.casefold() not in missing and not ERROR_CELL.fullmatch(name) for name in names])
    return np.array(names)[codes], is_known[codes]


def steady_rows(groups: Array, wanted: Array, values: Array, known: Array) -> Array | None:
    """For each wanted group, a row that has its value; None if the value changes within a group."""
    rows = np.argsort(~known, kind="stable")
    names, first, member = np.unique(groups[rows], return_index=True, return_inverse=True)
    is_steady = (values[rows] == values[rows[first]][member])[known[rows]].all() and np.isin(wanted, names).all()
    return rows[first][np.searchsorted(names, wanted)] if is_steady else None


def _rows_in_log(cells: Cells, log: History, columns: Columns, values: Array, known: Array) -> Array | None:
    """A value that is the same on all rows of a unit, of a part, or of one part of a unit, holds for all its lives."""
    entries, units = log.entries_of(columns["name"]), read_units(cells)
    parts = read_parts(cells, units)
    for groups, wanted in ((units, log.unit), (parts, log.part), (names_of(units, parts), log.name)):
        rows = None if groups is None or wanted is None else steady_rows(groups, wanted[entries], values, known)
        if rows is not None:
            return rows
    has_own_rows = np.unique(columns["row"]).size == columns["row"].size and (log.order >= 0).all()
    return np.searchsorted(cells.rows, columns["row"]) if has_own_rows else None
