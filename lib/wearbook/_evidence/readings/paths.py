"""A table of readings as wear paths that start at 0 and fail at 1, whichever way the readings go."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wearbook._evidence.common.table import Table
from wearbook._tables.cells import Array
from wearbook._text.words import number


@dataclass(frozen=True)
class Paths:
    """Readings after time 0, in order of unit and then of time."""

    unit: Array  # 0, 1, 2 …
    time: Array
    wear: Array
    initial_value: float
    initial_scatter: float  # of the units' readings at time 0, as a share of the total wear

    @property
    def units(self) -> int:
        return int(self.unit[-1]) + 1

    def each(self) -> Iterator[tuple[Array, Array]]:
        """Times and wear of one unit after another, from (0, 0)."""
        starts = np.searchsorted(self.unit, np.arange(1, self.units))
        for time, wear in zip(np.split(self.time, starts), np.split(self.wear, starts), strict=True):
            yield np.append(0, time), np.append(0, wear)


def failure_time(time: Array, wear: Array) -> float:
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
        raise table.error(f"the readings start at `failure_limit` ({end:g}): correct the limit")
    if new.any() and abs(reading[new].mean() - start) > 0.1 * abs(end - start):
        mean = number(reading[new].mean())
        raise table.error(
            f"`initial_value` is {start:g}, but the readings at time 0 average {mean}: correct or remove it"
        )
    own_start = np.full(names.size, start)
    own_start[unit[new]] = reading[new]
    wear = (reading - own_start[unit]) / (end - start)
    if np.median(wear[~new] if (~new).any() else 0) < 0:
        raise table.error(
            f"the readings start at {number(start)} and move away from `failure_limit` ({end:g}): "
            "correct the limit, or `initial_value`"
        )
    worn = np.bincount(unit, ~new & (wear > 0), names.size)
    if not worn.all():
        idle = int(np.argmin(worn))
        problem = f"unit {names[idle]} shows no wear, so it has no speed: remove it, or add a later reading"
        raise table.error(problem, table.rows[order][unit == idle][0])
    paths = Paths(unit[~new], time[~new], wear[~new], start, float(own_start.std() / abs(end - start)))
    if not new.any() and not stated:
        _check_start_at_zero(paths, table, end)
    return paths


def _check_start_at_zero(paths: Paths, table: Table, failure_limit: float) -> None:
    """With no reading at time 0 the start is assumed to be 0. Refuse if the paths extrapolate back to more."""
    starts = [w[1] - t[1] * (w[2] - w[1]) / (t[2] - t[1]) for t, w in paths.each() if t.size > 2]
    if starts and (start := float(np.median(starts))) > 0.1:
        raise table.error(
            f"there is no reading at time 0, and the paths seem to start near {number(start * failure_limit, 2)}: "
            "add `initial_value`, the reading of a new part (write 0 if that is right)"
        )
