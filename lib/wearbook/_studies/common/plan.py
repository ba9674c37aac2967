"""What to do with each unit that is in service, and what the fleet will need."""

from collections.abc import Iterator
from typing import NamedTuple, TypedDict

import numpy as np

from wearbook._tables.values.dates import day_date
from wearbook.models._numerics import Array

MOST_LISTED = 1000  # in a result
_FURTHEST_DAYS = 1e6


class Period(TypedDict):
    until: float
    failures: float
    planned: float
    cost: float


class Forecast(TypedDict):
    failures: float
    planned: float
    inspections: float
    cost: float
    spares: int
    budget: float
    periods: list[Period]


class Fleet(NamedTuple):
    """An entry for each unit, or for each row of like units."""

    unit: Array
    number: Array
    age: Array
    action: Array
    due_in: Array  # inf for never
    risk: Array  # inf without a horizon
    remaining_life: Array  # the lower end of its interval, the median and the upper end, side by side
    reading: Array  # the last one; NaN for a unit that has none


class Plan(NamedTuple):
    fleet: Fleet
    forecast: Forecast | None
    today: float | None = None  # as a day number, if the table has dates
    days: float = 1.0  # in a unit of time

    def date_in(self, time: float) -> str | None:
        if self.today is None or time * self.days > _FURTHEST_DAYS:
            return None
        return f"{day_date(self.today + time * self.days):%Y-%m-%d}"

    @classmethod
    def of(cls, fleet: Fleet, forecast: Forecast | None) -> "Plan":
        """With the most urgent first."""
        order = np.lexsort((fleet.remaining_life[:, 1], -fleet.risk, fleet.action != "replace", fleet.due_in))
        return cls(Fleet(*(column[order] for column in fleet)), forecast)

    def units(self, most: int | None = None) -> Iterator[dict[str, object]]:
        columns = (column[:most].tolist() for column in self.fleet)
        for unit, number, age, action, due_in, risk, (low, median, high), reading in zip(*columns, strict=True):
            found = {"unit": unit, "count": int(number), "age": age, "action": action, "due_in": due_in, "risk": risk}
            found |= {"remaining_life": median, "remaining_life_interval": [low, high]}
            found |= {} if np.isnan(reading) else {"reading": reading}
            yield found | ({"due_on": self.date_in(due_in)} if self.today else {})

    def stored(self) -> dict[str, object]:
        sizes: dict[str, object] = {"as_of": self.date_in(0)} if self.today else {}
        sizes |= {"in_service": int(self.fleet.number.sum()), "unlisted": max(self.fleet.unit.size - MOST_LISTED, 0)}
        return sizes | {"units": list(self.units(MOST_LISTED))} | ({"forecast": self.forecast} if self.forecast else {})


def shares_of(level: float) -> Array:
    """The quantiles that `remaining_life` holds."""
    return np.array([(1 - level) / 2, 0.5, (1 + level) / 2])
