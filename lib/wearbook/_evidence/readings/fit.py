"""Fit a table of readings twice: with the paper's power law, and with the general degradation model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.table import Fit, Table
from wearbook._evidence.readings.doubt import Doubt, doubt_about
from wearbook._evidence.readings.law import WearLaw, fit_law
from wearbook._evidence.readings.paths import Fitting, Paths, parts_in, wear_paths
from wearbook._evidence.readings.power import PowerFit, PowerWear, fit_power, resampled_power


@dataclass(frozen=True)
class ReadingsFit(Fit):
    paths: Paths
    whole: float  # the wear from new to failure
    paper: PowerFit
    law: WearLaw
    doubt: Doubt | None  # None if the study asks for the paper's power law
    given_error: float  # the study's own reading error, if it has one
    in_place: Fitting

    @property
    def observed_up_to(self) -> float:
        return float(self.paths.time.max())

    @property
    def power_law_fits(self) -> bool | None:
        """The fitted curve decides if it can. Log–log slopes miss a late bend, and noise near 0 fakes an early one."""
        by_slopes = self.paper.goodness.power_law_fits
        return False if self.law.spreads.bend else by_slopes if self.doubt is None or by_slopes is None else True

    @property
    def scatter(self) -> float:
        """The estimated measurement error, halfway to failure."""
        return self.whole * math.hypot(self.law.spreads.gauge, self.law.spreads.growing / 2)

    @property
    def statistics(self) -> dict[str, object]:
        found = self.paper.goodness._replace(power_law_fits=self.power_law_fits)._asdict()
        found |= {"units": self.paths.units, "readings": self.table.rows.size}
        if self.doubt is None:
            return found | {"wear_law": "power"}
        spreads = self.law.spreads
        return found | {
            "wear_law": self.law.increments if spreads.rough else "curve" if spreads.bend else "power",
            "bends": bool(spreads.bend),
            "wear_variance": self.whole * spreads.rough**2,
            "pace_spread": spreads.speed,
            "size_spread": spreads.size,
            "reading_error": self.given_error or self.scatter,
            "median_life": float(np.median(self.doubt.belief.medians)),
        }

    def resample(self, rng: np.random.Generator, count: int) -> list[PowerWear]:
        return resampled_power(self.paths, self.paper.law, self.whole, rng, count)


class Asked(NamedTuple):
    """The study's settings. None means that the value is estimated from the readings."""

    failure_limit: float
    initial_value: float | None
    wear_law: str
    speed_law: str | None
    reading_error: float
    seed: int


def fit_readings(table: Table, asked: Asked) -> ReadingsFit:
    table, in_place = parts_in(table, asked.initial_value, asked.failure_limit)
    paths = wear_paths(table, asked.initial_value, asked.failure_limit)
    whole = abs(asked.failure_limit - paths.initial_value)
    paper = fit_power(paths, table, whole, asked.speed_law)
    law = fit_law(paths, paper.law.wear_exponent, asked.wear_law)
    doubt = None if asked.wear_law == "power" else doubt_about(law, asked.speed_law, asked.seed)
    return ReadingsFit(table, paths, whole, paper, law, doubt, asked.reading_error, in_place)
