"""What to do with each unit that is in service, and what the fleet will need."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, NotRequired, TypedDict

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
    parts: NotRequired[list[dict[str, object]]]  # only for whole machines


class Fleet(NamedTuple):
    """An entry for each unit, or for each row of identical units."""

    unit: Array
    number: Array
    age: Array
    action: Array
    due_in: Array  # inf for never
    risk: Array  # inf without a horizon
    remaining_life: Array  # the lower end of its interval, the median and the upper end, side by side
    reading: Array  # the last one; NaN for a unit that has none


class Stop(NamedTuple):
    due_in: float
    parts: list[str]


class Stops(NamedTuple):
    """One machine's planned stops, if nothing fails."""

    unit: str
    ahead: list[Stop]
    if_stopped_now: list[str]  # the parts that are old enough to join a stop today


class Plan(NamedTuple):
    fleet: Fleet
    forecast: Forecast | None
    today: float | None = None  # as a day number, if the table has dates
    days: float = 1.0  # the number of days in one unit of time
    stops: Sequence[Stops] = ()  # for whole machines, whose `fleet` has an entry for each part of each
    next_stop_in: float | None = None  # for machines with scheduled stops

    @property
    def in_service(self) -> int:
        return len(self.stops) or int(self.fleet.number.sum())

    def date_in(self, time: float) -> str | None:
        if self.today is None or time * self.days > _FURTHEST_DAYS:
            return None
        return f"{day_date(self.today + time * self.days):%Y-%m-%d}"

    @classmethod
    def of(cls, fleet: Fleet, forecast: Forecast | None) -> "Plan":
        """Sort the units, with the most urgent first."""
        order = np.lexsort((fleet.remaining_life[:, 1], -fleet.risk, fleet.action != "replace", fleet.due_in))
        return cls(Fleet(*(column[order] for column in fleet)), forecast)

    def units(self, most: int | None = None) -> Iterator[dict[str, object]]:
        columns = (column[:most].tolist() for column in self.fleet)
        for unit, number, age, action, due_in, risk, (low, median, high), reading in zip(*columns, strict=True):
            found = {"unit": unit, "count": int(number), "age": age, "action": action, "due_in": due_in, "risk": risk}
            found |= {"remaining_life": median, "remaining_life_interval": [low, high]}
            found |= {} if np.isnan(reading) else {"reading": reading}
            yield found | ({"due_on": self.date_in(due_in)} if self.today else {})

    def machines(self, most: int | None = None) -> Iterator[dict[str, object]]:
        def stored(stop: Stop) -> dict[str, object]:
            return stop._asdict() | ({"due_on": self.date_in(stop.due_in)} if self.today else {})

        for unit, ahead, if_stopped_now in self.stops[:most]:
            first, *later = map(stored, ahead or [Stop(np.inf, [])])
            yield {"unit": unit, **first, "if_stopped_now": if_stopped_now, "later": later}

    def stored(self, most: int | None = MOST_LISTED) -> dict[str, object]:
        sizes: dict[str, object] = {"as_of": self.date_in(0)} if self.today else {}
        units = list(self.units(most))
        sizes |= {"in_service": self.in_service, "unlisted": self.fleet.unit.size - len(units), "units": units}
        sizes |= {"stops": list(self.machines(most))} if self.stops else {}
        sizes |= {} if self.next_stop_in is None else {"next_stop_in": self.next_stop_in}
        return sizes | ({"forecast": self.forecast} if self.forecast else {})


def planned_job(keys: Mapping[str, Any]) -> tuple[str, str]:
    """The verb and the noun for the action `replace` in a study with these keys."""
    return ("overhaul", "overhaul") if keys.get("policy") == "imperfect_repair" else ("replace", "replacement")


def shares_of(level: float) -> Array:
    """The quantiles that `remaining_life` holds."""
    return np.array([(1 - level) / 2, 0.5, (1 + level) / 2])
