"""A table of lives or events as periods of service: how long each lasted, and what ended it."""

from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.table import Table
from wearbook._tables.cells import Array
from wearbook._text.words import number

_QUANTILES = 50
_SURE_CHANGE, _LARGE_CHANGE = 4.0, 0.15  # in standard errors, and in the logarithm of the mean planned age
_FEWEST_CYCLES = 1.5
_FEWEST_TO_JUDGE = 5  # failures, and planned jobs
_FIXED_AGE = 1.12  # ages within this factor of each other count as one age
_CROWDED = 10  # times the chance that two jobs have the same date
_NEARLY_ALL = 0.8


class Service(NamedTuple):
    """One entry for each period of service. `failures`, `failed_at` and `failed_on` have one for each failure row."""

    entry: Array  # the period was observed from this age to the age `end`
    end: Array
    number: Array
    planned: Array  # whether a planned replacement ended it
    born: Array  # the moment of age 0; NaN without dates
    failures: Array
    failed_at: Array  # an age
    failed_on: Array  # a moment
    since: float | None = None  # the moment before which the log is left out

    @classmethod
    def of(cls, table: Table) -> "Service":
        columns = table.columns
        born = columns.get("born", np.full(table.rows.size, np.nan))
        if table.kind == "lives":
            entry, count, failed = columns["entry"], columns["count"], np.isfinite(columns["upper"])
            age, last = np.where(failed, (columns["lower"] + columns["upper"]) / 2, columns["lower"]), count > 0
        else:
            entry, count, failed = columns["since"], np.ones(born.size), columns["event"] == 1
            age, last = columns["time"], np.append(np.diff(columns["history"]) != 0, True)
        stretches = (each[last] for each in (np.minimum(entry, age), age, count, columns["planned"], born))
        return cls._make([*stretches, count[failed], age[failed], (born + age)[failed], None])

    @property
    def planned_age(self) -> float:
        return float(np.median(self.end[self.planned]))

    @property
    def is_regular(self) -> bool:
        """Whether most parts that last are replaced at about one age."""
        early, late = np.quantile(self.planned_ages(), [0.2, 0.8], method="nearest")
        return bool(late <= 1.5 * early < np.inf)

    def cost_rate(self, planned_cost: float, failure_cost: Array | float) -> float:
        """The cost of the jobs that were done, per unit of time in service."""
        spent = planned_cost * self.number[self.planned].sum() + np.sum(failure_cost * self.failures)
        return float(spent / (self.number @ (self.end - self.entry)))

    def planned_ages(self) -> Array:
        """Evenly spaced quantiles of the age at which a part is replaced if it has not failed; inf for never.

        It is the Kaplan–Meier estimate, in which a planned job is the event and a failure is censored.
        """
        planned = self.planned & (self.end > self.entry)
        ages, place = np.unique(self.end[planned], return_inverse=True)
        replaced = 1 - np.cumprod(1 - np.bincount(place, self.number[planned]) / self._at_risk(ages))
        return np.append(ages, np.inf)[np.searchsorted(replaced, (np.arange(_QUANTILES) + 0.5) / _QUANTILES)]

    def _at_risk(self, ages: Array) -> Array:
        places = (np.searchsorted(ages, each, side="right") for each in (self.entry, self.end))
        return np.subtract(*(np.bincount(each, self.number, ages.size + 1).cumsum()[:-1] for each in places))

    def between(self, first: float, last: float) -> "Service":
        entry, end = np.maximum(self.entry, first - self.born), np.minimum(self.end, last - self.born)
        planned = self.planned & (end == self.end)
        stretches = (each[end > entry] for each in (entry, end, self.number, planned, self.born))
        within = (first < self.failed_on) & (self.failed_on <= last)
        failures = (each[within] for each in (self.failures, self.failed_at, self.failed_on))
        return Service._make([*stretches, *failures, first])

    def under_latest_schedule(self) -> "Service":
        """If the planned age changed during a dated log, keep only the time after the change."""
        if np.isnan(self.born).any():
            return self
        moments = np.unique(np.append((self.born + self.entry).min(), (self.born + self.end)[self.planned]).round(6))
        change = self._change_of_schedule(moments) if moments.size > 1 else None
        if change is not None and (later := self._without_offset_start(moments)) is not self:
            change = later._change_of_schedule(moments)  # the change must also show without the first lives
        return self if change is None else self.between(change, np.inf)

    def _without_offset_start(self, moments: Array) -> "Service":
        """If units start between two shutdowns, their first planned age is off by less than one interval. Skip it."""
        if moments.size < 3:
            return self
        interval = usual_gap(moments[1:], 0.2)  # a part may have no job at some shutdowns, so take a short gap
        is_later = self.born >= moments[0] + interval / 2
        first, later = (self._replace(planned=self.planned & each) for each in (~is_later, is_later))
        if first.planned.any() and later.planned.any() and abs(first.planned_age - later.planned_age) < 0.9 * interval:
            return later._replace(number=self.number * is_later)
        return self

    def _change_of_schedule(self, moments: Array) -> float | None:
        """By a log-rank test. `moments` are the start of the log, and the dates of its planned jobs."""
        ages = np.unique(self.end[self.planned & (self.end > self.entry)])

        def counts(part: Service) -> tuple[Array, Array]:
            jobs = part.planned & (part.end > part.entry)
            return np.bincount(np.searchsorted(ages, part.end[jobs]), part.number[jobs], ages.size), part._at_risk(ages)

        jobs, at_risk = counts(self)

        def log_rank(cut: float) -> float:
            own, share = np.divide(counts(self.between(cut, np.inf)), [np.ones(ages.size), at_risk])
            variance = np.sum(jobs * share * (1 - share) * (at_risk - jobs) / np.maximum(at_risk - 1, 1))
            return abs(np.sum(own - jobs * share)) / np.sqrt(variance + 1e-9)

        # Between two shutdowns there are no planned jobs, which looks like a new schedule. So a cut must leave more
        # than one interval on each side. The interval may have changed, so take the shorter of the two halves.
        first, last = moments[0], (self.born + self.end).max()
        middle = max(np.searchsorted(moments, (first + moments[-1]) / 2) - 1, 0)
        interval = min(usual_gap(moments[: middle + 2]), usual_gap(moments[middle:]))
        cuts = np.linspace(first, last, 13)[1:-1]
        cut = max(cuts[np.minimum(cuts - first, last - cuts) > _FEWEST_CYCLES * interval], key=log_rank, default=None)
        if cut is None or log_rank(cut) < _SURE_CHANGE:
            return None
        halves = self.between(-np.inf, cut), self.between(cut, np.inf)
        before, after = (np.minimum(each.planned_ages(), self.end.max()).mean() for each in halves)
        return float(cut) if abs(np.log(after / before)) > _LARGE_CHANGE else None


def usual_gap(moments: Array, share: float = 0.5) -> float:
    """A quantile of the gaps, weighted by length, so that the days within one shutdown do not count."""
    return float(np.quantile(np.diff(moments), share, weights=np.diff(moments), method="inverted_cdf"))


def share_dates(moments: Array, others: Array) -> bool:
    """Whether nearly all these jobs crowd on a few dates, as at plant shutdowns, far more than the other jobs do."""
    if min(moments.size, others.size) < _FEWEST_TO_JUDGE or np.isnan(moments).any():
        return False
    own, theirs = (np.unique(each.round(6), return_counts=True)[1] for each in (moments, others))
    # The chance that two jobs have the same date. A few other jobs may have no such pair by luck, so they get one more.
    crowding = own @ (own - 1) / (moments.size * (moments.size - 1))
    usual = (theirs @ (theirs - 1) + 2) / (others.size * (others.size - 1))
    return bool(crowding > _CROWDED * usual and own[own > 1].sum() > _NEARLY_ALL * moments.size)


def check_codes(table: Table) -> None:
    """Refuse a log in which the failures keep to a schedule, and the planned jobs come earlier and at random."""
    if "planned" not in table.columns:
        return
    service = Service.of(table)
    if min(service.failed_at.size, service.planned.sum()) < _FEWEST_TO_JUDGE:
        return
    failed, planned = (np.quantile(ages, [0.1, 0.5, 0.9]) for ages in (service.failed_at, service.end[service.planned]))
    if failed[2] < _FIXED_AGE * failed[0] and _FIXED_AGE**2 * planned[0] < planned[2] < failed[2]:
        sign = f"at an age of about {number(failed[1])}, and the planned replacements come earlier, at no fixed age"
    elif planned[0] < failed[0] and share_dates(service.failed_on, (service.born + service.end)[service.planned]):
        sign = "on a few shared dates, as at shutdowns, and the planned replacements do not"
    else:
        return
    raise table.error(
        f"nearly all failures come {sign}. So the two codes seem to be swapped: check `failed_value` and "
        "`renewed_value`. If they are right, name a `distribution` (for a machine, in the table of parts)"
    )
