"""A table of readings as wear paths that start at 0 and fail at 1, whichever way the readings go."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearbook._evidence.common.table import Table
from wearbook._text.words import number
from wearbook.errors import InputError


@dataclass(frozen=True)
class Paths:
    """Readings after time 0, in order of unit and then of time."""

    unit: NDArray[Any]  # 0, 1, 2 …
    time: NDArray[Any]
    wear: NDArray[Any]
    initial_value: float
    initial_scatter: float  # of the units' readings at time 0, as a share of the whole wear

    @property
    def units(self) -> int:
        return int(self.unit[-1]) + 1

    def each(self) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        """Times and wear of one unit after another, from (0, 0)."""
        starts = np.searchsorted(self.unit, np.arange(1, self.units))
        for time, wear in zip(np.split(self.time, starts), np.split(self.wear, starts), strict=True):
            yield np.append(0, time), np.append(0, wear)


def failure_time(time: NDArray[Any], wear: NDArray[Any]) -> float:
    """When one path first reaches the limit, by interpolation; inf if it was not seen to."""
    after = int(np.argmax(wear >= 1 - 1e-6))
    return float(np.interp(1, wear[after - 1 : after + 1], time[after - 1 : after + 1])) if after else np.inf


def wear_paths(table: Table, initial_value: float | None, end: float) -> Paths:
    """`end` is the reading at failure."""
    names, unit = np.unique(table.columns["unit"], return_inverse=True)
    order = np.lexsort((table.columns["time"], unit))
    unit, time, reading = unit[order], table.columns["time"][order], table.columns["reading"][order]
    new, stated = time == 0, initial_value is not None
    start = float(reading[new].mean()) if new.any() and not stated else initial_value or 0.0
    if start == end:
        raise InputError(f"{table.file}: the readings start at `failure_limit` ({end:g}): correct the limit")
    if new.any() and abs(reading[new].mean() - start) > 0.1 * abs(end - start):
        raise InputError(
            f"{table.file}: `initial_value` is {start:g}, but the readings at time 0 average "
            f"{number(reading[new].mean())}: correct it, or leave it out"
        )
    own_start = np.full(names.size, start)
    own_start[unit[new]] = reading[new]
    wear = (reading - own_start[unit]) / (end - start)
    if np.median(wear[~new] if (~new).any() else 0) < 0:
        raise InputError(
            f"{table.file}: the readings move away from `failure_limit` ({end:g}) as they leave {number(start)}: "
            "correct the limit, or `initial_value`"
        )
    worn = np.bincount(unit, ~new & (wear > 0), names.size)
    if not worn.all():
        idle = int(np.argmin(worn))
        raise InputError(
            f"{table.file}, row {table.rows[order][unit == idle][0]}: unit {names[idle]} shows no wear, so it has no "
            "speed: remove it from the table, or add a later reading"
        )
    paths = Paths(unit[~new], time[~new], wear[~new], start, float(own_start.std() / abs(end - start)))
    if not new.any() and not stated:
        _check_start_at_zero(paths, table.file, end)
    return paths


def _check_start_at_zero(paths: Paths, file: str, failure_limit: float) -> None:
    """With no reading at time 0 the start is taken as 0, which is safe only if the paths point back to it."""
    starts = [w[1] - t[1] * (w[2] - w[1]) / (t[2] - t[1]) for t, w in paths.each() if t.size > 2]
    if starts and (start := float(np.median(starts))) > 0.1:
        raise InputError(
            f"{file}: there is no reading at time 0, and the paths seem to start near "
            f"{number(start * failure_limit, 2)}: add `initial_value`, the reading of a new part "
            "(write 0 if that is right)"
        )
