"""Named series of numbers, such as the columns of a wide table, that sum up the other series."""

from collections.abc import Sequence

from wearbook._tables.cells import Array, Cells
from wearbook._tables.summaries.labels import is_statistic, mentions_statistic, pattern, usual_pattern
from wearbook._tables.summaries.search import DoubtError, Looks, Search
from wearbook._text.words import quoted


def summary_series(cells: Cells, names: Sequence[str], values: Array) -> set[int]:
    """The indices of those among the rows of `values`. Refuses one that could as well be data."""
    series = usual_pattern([name for name in names if name and not is_statistic(name)])

    def looks(at: int) -> Looks:
        is_alike = pattern(names[at]) == series and not mentions_statistic(names[at])
        return Looks(names[at], is_alike and series != "a", not names[at] or not (is_alike or series in ("a", None)))

    leads = [at for at in range(len(names)) if at >= len(names) - 5 or looks(at).marked]
    try:
        return Search(len(names), lambda: values, looks).summaries(leads[-200:])
    except DoubtError as doubt:
        what = "" if names[doubt.line] else f"a column after {quoted(names[doubt.line - 1])} has no header, and "
        raise cells.error(
            f"{what}{doubt}. Delete it if it sums up others. If it is data, name it as they are named."
        ) from None
