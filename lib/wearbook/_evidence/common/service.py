"""A table of lives or events as stretches of service: how long each lasted, and what ended it."""

from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.table import Table
from wearbook._tables.cells import Array

_QUANTILES = 50


class Service(NamedTuple):
    """An entry for each stretch; but the last three have one for each row of failures."""

    entry: Array  # the ages between which it was watched
    end: Array
    number: Array
    planned: Array  # whether a planned replacement ended it
    born: Array  # the moment of age 0; NaN without dates
    failures: Array
    failed_at: Array  # an age
    failed_on: Array  # a moment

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
        return cls._make([*stretches, count[failed], age[failed], (born + age)[failed]])

    @property
    def planned_age(self) -> float:
        return float(np.median(self.end[self.planned]))

    @property
    def is_regular(self) -> bool:
        """Whether most parts that last are replaced at about one age."""
        early, late = np.quantile(self.planned_ages(), [0.2, 0.8], method="nearest")
        return bool(late <= 1.5 * early < np.inf)

    def cost_rate(self, planned_cost: float, failure_cost: Array | float) -> float:
        """Of the jobs that were done, for each unit of time in service."""
        spent = planned_cost * self.number[self.planned].sum() + np.sum(failure_cost * self.failures)
        return float(spent / (self.number @ (self.end - self.entry)))

    def planned_ages(self) -> Array:
        """Even quantiles of the age at which a part is replaced if it has not failed; inf for never.

        It is the Kaplan–Meier estimate, in which a planned job is the event and a failure is censored.
        """
        planned = self.planned & (self.end > self.entry)
        ages, place = np.unique(self.end[planned], return_inverse=True)
        entered, left = (
            np.bincount(np.searchsorted(ages, each, side="right"), self.number, ages.size + 1).cumsum()[:-1]
            for each in (self.entry, self.end)
        )
        replaced = 1 - np.cumprod(1 - np.bincount(place, self.number[planned]) / (entered - left))
        return np.append(ages, np.inf)[np.searchsorted(replaced, (np.arange(_QUANTILES) + 0.5) / _QUANTILES)]
