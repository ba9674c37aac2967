"""What a log shows about the stops: which were paid for, and when the plant shuts down."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wearbook._evidence.common.codes import Meaning
from wearbook._evidence.common.history import History
from wearbook._evidence.common.service import share_dates, usual_gap
from wearbook.models._numerics import Array

_ONE_STOP = 0.1  # jobs that are less than this share of `stop_interval` apart belong to one long stop
_SAME_INTERVAL = 0.15  # shutdowns whose usual gap is within this share of `stop_interval` are the scheduled stops
_IN_STEP = 0.5  # the mean cosine of the gaps' phases is 1 on an exact schedule, and near 0 on none
_FEWEST_TO_JUDGE = 15  # planned stops, and failures
_CLOSER, _NEARLY_ALL = 6, 0.9  # nearly all stops must be this many times closer to another stop than a failure is


class LoggedStops(NamedTuple):
    paid: Array  # the paid stops for each planned job, and for each failure
    shutdown_interval: float  # the time between shutdowns that the study does not give, or 0
    next_in: float | None  # the time to the next shutdown, if the shutdowns are the study's scheduled stops


def logged_stops(log: History, interval: float | None, since: float | None = None) -> LoggedStops:
    """A machine's jobs on one day or meter reading share a stop."""
    day = log.clock.day or 0
    moments = np.floor(log.clock.time / day + 1e-6) if day else log.clock.time
    is_recent = log.clock.time > (since or -np.inf)
    planned, failed = (is_recent & (log.what == meaning) for meaning in (Meaning.RENEWED, Meaning.FAILED))
    visits, breakdowns = (set(zip(log.unit[rows], moments[rows], strict=True)) for rows in (planned, failed))
    paid = sorted(visits - breakdowns)
    dates = [np.array([moment for _, moment in each]) for each in (paid, breakdowns)]
    shutdowns, next_in = 0.0, None
    if day and len(set(dates[0])) > 1 and (share_dates(*dates) or _come_in_bursts(paid, dates[1])):
        days = np.unique(dates[0])
        starts = days[np.diff(days, prepend=-np.inf) > usual_gap(days) / 4]
        shutdowns = day * usual_gap(starts)
    if interval and abs(shutdowns / interval - 1) < _SAME_INTERVAL:
        today = np.floor(log.clock.now / day + 1e-6)
        paid, shutdowns, next_in = [], 0, _next_shutdown_in(day * (today - dates[0]), interval)
    elif interval:
        gaps = np.array([late - early for (one, early), (other, late) in pairwise(paid) if one == other])
        gaps = gaps * (day or 1) / interval
        gaps = np.maximum(gaps[gaps > _ONE_STOP], 0.5)
        if gaps.size and np.mean(np.cos(2 * np.pi * gaps)) > _IN_STEP:
            paid = []  # today's planned work is already done at the scheduled stops
    shares = np.array([len(paid) / max(planned.sum(), 1), len(breakdowns) / max(failed.sum(), 1)])
    return LoggedStops(shares, shutdowns, next_in)


def _come_in_bursts(visits: list[tuple[Any, float]], failures: Array) -> bool:
    """Shutdowns of several days: a planned stop has another machine's stop close by, but a failure usually has none."""
    units, days = map(np.array, zip(*sorted(visits, key=lambda visit: visit[1]), strict=True))
    failures = failures[(days[0] < failures) & (failures < days[-1])]
    if min(days.size, failures.size) < _FEWEST_TO_JUDGE:
        return False
    after = np.searchsorted(days, failures)
    close = np.median(np.minimum(days[after] - failures, failures - days[after - 1])) / _CLOSER
    first, last = np.searchsorted(days, days - close), np.searchsorted(days, days + close, side="right") - 1
    unit_changes = np.cumsum(units != np.roll(units, 1))
    # With less than a day, the pattern could be work that is done on one day of the week.
    return bool(close >= 1 and np.mean(unit_changes[last] > unit_changes[first]) > _NEARLY_ALL)


def _next_shutdown_in(ago: Array, interval: float) -> float:
    """One interval after the last shutdown. `ago` is the time since each planned stop."""
    ago = np.sort(ago)
    # A shutdown can last some days. A few odd jobs after the last one are not a shutdown.
    together = np.searchsorted(ago, ago + _ONE_STOP * interval, side="right") - np.arange(ago.size)
    first = int(np.argmax(together >= np.quantile(together, 0.9) / 3))
    since = float(np.median(ago[first : first + together[first]]))
    is_late = first == 0 and 1 <= since / interval < 1 + _SAME_INTERVAL
    return 0 if is_late else interval - since % interval
