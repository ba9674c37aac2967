"""A table of field data once it has been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Table:
    """Clean columns of equal length, whatever form the file had. By kind:

    readings  unit (text), time, reading
    lives     lower, upper, entry, count: lower == upper is a failure at that age, upper == inf a unit
              still running, anything else a failure within (lower, upper]; entry is 0 unless truncated
    events    unit (text), time, event (1 a failure, 0 the end of that unit's observation)
    rates     time, rate
    returns   cohort (text), shipped, age, returns; a cohort's greatest age is how long it was watched
    quotes    reliability, cost
    """

    kind: str
    file: str  # the file's name, without its folder
    sha256: str
    columns: Mapping[str, NDArray[Any]]
    rows: NDArray[Any]  # each entry's row, as the user's spreadsheet numbers it
    notes: tuple[str, ...] = ()  # sentences that say what was read, and how
    warnings: tuple[str, ...] = ()  # sentences on anything that may make the numbers wrong
