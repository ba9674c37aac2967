"""Split a study's table into groups, by the values in some of its columns."""

from collections.abc import Sequence
from typing import Any

from wearbook._studies.inputs.checking import Checked
from wearbook._text.words import counted, listed, quoted
from wearbook.errors import InputError


def groups_of(checked: Checked, by: Sequence[str]) -> tuple[list[tuple[dict[str, str], dict[str, Any]]], list[str]]:
    """For each group, its values and the keys that select its rows. Also notes for the user."""
    with checked.source.named_in_errors():
        wholes, where = list(checked.whole_tables().values()), checked.study.where or {}
        if not wholes:
            raise InputError("--by splits a table, but the study gives none: name one, as in `lives: log.csv`")
        # The groups come from the table with most of these columns, and then with most rows.
        whole = max(wholes, key=lambda each: (sum(map(each.has, by)), len(each.grid.rows)))
        places = [whole.place(column, "--by") for column in by]
        if len(set(places)) < len(places):
            raise InputError("--by names one column twice: leave one out")
        own = {column: values for column, values in where.items() if whole.has(column) or len(wholes) == 1}
        found, nameless = whole.groups(by, own)
        if not found:
            raise InputError(f"{whole.grid.source} has no row with a value under {listed(map(quoted, by))}: fill it in")
    others = {name: values for name, values in where.items() if name not in own or whole.place(name) not in places}
    groups = [dict(zip(by, values, strict=True)) for values in found]
    notes = [
        f"{whole.grid.source} was split by {' and '.join(map(whole.grid.title, places))} into "
        f"{counted(len(groups), 'group')}. All have the study's costs: to give each its own, use a register with a "
        "`where` column.",
        *[f"{counted(nameless, 'row')} with no value there went into no group."] * bool(nameless),
    ]
    return [(group, {"where": others | group}) for group in groups], notes
