"""Choose and fit the failure rate of repairable units: a change point, a power law, or a sum of two power laws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearbook._evidence.common.statistics import excess_spread
from wearbook._evidence.common.table import Fit, Table
from wearbook._evidence.events import change_point, power_law
from wearbook._evidence.events.change_point import ChangePoint
from wearbook._evidence.events.competing import Competing, competing_draws, displacing, gaps_of
from wearbook._evidence.events.histories import Histories, greatest_gap, trend
from wearbook._evidence.events.power_law import PowerLaw, Within, overruling
from wearbook._evidence.lives.compound import estimate_compound
from wearbook._evidence.lives.likelihood import Estimate
from wearbook._text.words import number
from wearbook.models._laws import Law, NamedLaw, keys_of
from wearbook.models.replacement import Rate, RisingRate

FEW_FAILURES = 15
_FEWEST_FOR_INTERVALS = 5
_FEWEST_RESAMPLED_UNITS = 8  # of those that failed
_MISFIT = 1.4  # the limit for √n times the greatest gap, as in the Kolmogorov–Smirnov test

Trend = ChangePoint | PowerLaw | Competing  # with ages as shares of the longest observation


class Findings(NamedTuple):
    units: int
    failures: int
    trend_statistic: float
    trend_p_value: float
    unit_spread: float
    units_differ: bool
    greatest_gap: float
    rate_fits: bool | None


@dataclass(frozen=True)
class EventsFit(Fit):
    histories: Histories
    likeliest: ChangePoint | PowerLaw
    simple: ChangePoint | PowerLaw  # the same, or a constant rate if the data do not support the rise
    rival: Estimate | None  # a sum of two power laws, if the advice uses it
    law: Trend
    found: Findings
    within: Within | None  # if the units differ, and do not individually support the fleet's rate
    as_rate: bool  # whether it serves as the replacement paper's rate, which cannot fall

    @property
    def by_unit(self) -> bool:
        failed = int(np.count_nonzero(self.histories.counts))
        return not (self.rival or self.within) and failed >= _FEWEST_RESAMPLED_UNITS

    @property
    def observed_up_to(self) -> float:
        return self.histories.span

    @property
    def process(self) -> str:
        return {PowerLaw: "power_law", ChangePoint: "change_point", Competing: "competing"}[type(self.law)]

    @property
    def statistics(self) -> dict[str, object]:
        found = {"process": self.process, "resampled": "units" if self.by_unit else "parametric"} | self.found._asdict()
        if isinstance(self.law, Competing):
            return found | keys_of(self.law.law.lasting(self.histories.span))
        return found | ({"shape": self.law.shape} if isinstance(self.law, PowerLaw) else {})

    def resample(self, rng: np.random.Generator, count: int) -> Sequence[Trend]:
        if self.found.failures < _FEWEST_FOR_INTERVALS:
            return []
        if self.within:
            return self.within.draws(self.histories, self.found.unit_spread, rng, count)
        if self.rival:
            return competing_draws(self.rival, self.found.unit_spread / np.sqrt(self.histories.ends.size), rng, count)
        if isinstance(self.likeliest, PowerLaw):
            return power_law.resample(self.histories, self.likeliest, self.by_unit, rng, count)
        laws = change_point.resample(self.histories, self.likeliest, self.by_unit, rng, count)
        return [law.borne_out() for law in laws]

    def life(self, law: Trend) -> NamedLaw | None:
        """The lifetime distribution with this hazard, in the study's unit of time; None if it would overflow."""
        if isinstance(law, Competing):
            return law.law.lasting(self.histories.span)
        assert isinstance(law, PowerLaw)
        log_scale = math.log(self.histories.span) - math.log(law.level) / law.shape
        return Law("weibull", law.shape, math.exp(log_scale)) if abs(log_scale) < 600 else None

    def rate(self, law: Trend) -> Rate | None:
        """The rate for the replacement model, in the study's unit of time; None if it would overflow."""
        if isinstance(law, Competing):
            return law.tabulated(self.histories.span)
        if isinstance(law, PowerLaw):
            rising = ChangePoint(0.0, 0.0, law.level * law.shape, law.shape - 1)
            law = rising if law.shape > 1 else ChangePoint(law.mean, 1.0, 0.0, 1.0)
        span = self.histories.span
        log_growth = math.log(law.growth) - (law.exponent + 1) * math.log(span) if law.growth else -math.inf
        if law.growth and abs(log_growth) > 690:
            return None
        return RisingRate(law.base / span, law.start * span, math.exp(log_growth), law.exponent)


def fit_events(table: Table, exponent: float | None, as_rate: bool, competing: bool | None) -> EventsFit:
    """Fit a change point with this exponent, or a power law if the exponent is None.

    `competing` forces or forbids a sum of two power laws. If it is None, the data decide.
    """
    if not (table.columns["event"] * (table.columns["time"] > table.columns["since"])).any():
        raise table.error("no row is a failure, and a rate needs at least one: check the event column")
    histories = Histories.of(table)
    likeliest = power_law.fit(histories) if exponent is None else change_point.fit(histories, exponent)
    if likeliest is None:
        raise table.error(
            "the failures all come at the very end of the longest observation, so the power law has no "
            "finite estimate: add earlier failures, or a row with event 0 at each unit's present age"
        )
    rival = estimate_compound("competing", gaps_of(histories)) if competing else None
    if competing is None and histories.ages.size >= FEW_FAILURES:
        likeliest, rival = displacing(histories, likeliest)
    simple = likeliest.borne_out() if isinstance(likeliest, ChangePoint) else likeliest
    law = Competing(rival.law) if rival else simple
    found, within = findings(table, histories, law), None
    rises = law.rate(np.array(1.0)) > law.rate(np.array(0.5))
    if rises and found.units_differ and not competing and (within := overruling(histories, law)):
        likeliest = simple = law = within.law
        found, rival = findings(table, histories, law), None
    fit = EventsFit(table, histories, likeliest, simple, rival, law, found, within, as_rate)
    if (fit.rate(simple) if as_rate else fit.life(simple)) is None:
        raise table.error(
            f"ages of {number(histories.span)} overflow this rate: use a time unit that brings them near 1"
        )
    return fit


def findings(table: Table, histories: Histories, law: Trend) -> Findings:
    failures, gap = histories.ages.size, abs(greatest_gap(histories, law.cumulative)[1])
    spread, same = excess_spread(histories.counts, histories.over(histories.mean_cumulative))
    fits = gap < max(_MISFIT / math.sqrt(failures), 0.05) if failures >= FEW_FAILURES else None
    units = np.unique(table.columns["unit"][table.columns["time"] > table.columns["since"]]).size
    return Findings(units, failures, *trend(histories), spread, same < 0.01 and spread > 0.25, gap, fits)
