"""The keys of a machine study."""

from typing import ClassVar, Self

from pydantic import model_validator

from wearbook._studies.common.keys import FileName, NonNegative, Planned, Positive, described


class Machine(Planned):
    """Parts that share a stop: which to replace together, and at which stop."""

    STANDS_IN_FOR: ClassVar = {"lives": (), "parts": ()}
    ASKED_WITH: ClassVar = {"lives": ("stop_interval", "next_stop_in", "shutdowns_paid")}

    stop_cost: NonNegative = described("Cost of one stop, however many parts are replaced at it", "money", ...)
    parts: FileName = described("Table with the columns part, preventive_cost and failure_cost", "", ...)
    lives: FileName | None = described("Log of the jobs on all parts, in place of each part's shape and scale")
    stop_interval: Positive | None = described(
        "Time between scheduled stops, if any; they are free, and planned work is done only at them or at failures",
        "time",
    )
    next_stop_in: NonNegative | None = described(
        "Time from the end of the log to the next scheduled stop, not a date; by default one `stop_interval` after the "
        "last shutdown in the log, or after the end of a log with no shutdowns",
        "time",
    )
    shutdowns_paid: bool = described("The shutdowns in the log are not free: each machine pays `stop_cost`", "", False)
    failure_cost_factor: Positive = described("Factor on every part's failure cost; use it with --vary", "", 1.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.next_stop_in is not None:
            self._need("stop_interval", reason="for `next_stop_in`")
            if self.next_stop_in > (self.stop_interval or 0):
                raise ValueError("`next_stop_in` is longer than `stop_interval`: correct one of them")
        if set(self.without_part or ()) - {"none"}:
            raise ValueError("all machines must have the same parts, so `without_part` cannot list any: use `where`")
        return self
