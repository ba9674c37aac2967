"""Warn when a table pools groups that clearly differ. The groups come from columns that the fit did not use."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, xlogy

from wearbook._drafting.headers import mentions
from wearbook._evidence.common.history import History
from wearbook._evidence.events.fit import EventsFit
from wearbook._evidence.events.histories import Histories
from wearbook._evidence.lives.factor_columns import steady_rows
from wearbook._evidence.lives.factors import FactorLivesFit
from wearbook._evidence.lives.fit import LivesFit
from wearbook._evidence.readings.fit import ReadingsFit
from wearbook._evidence.readings.power import speeds
from wearbook._tables.cells import Array
from wearbook._tables.labels import SpareColumn
from wearbook._text.words import number, p_value, quoted
from wearbook.errors import InputError

_FALSE_ALARMS = 0.002  # the probability of a false warning for one table, however many columns it has
_LEAST_RATIO = 1.2  # between two groups, after each is moved one standard error towards the other


class _Contrast(NamedTuple):
    p: float
    levels: Array  # the logarithm of each group's rate or speed
    errors: Array
    groups: Array  # the code of each group


def pooling_warnings(fit: object) -> Iterator[str]:
    """At most one warning, for the column with the most significant difference between groups."""
    if not isinstance(fit, LivesFit | EventsFit | ReadingsFit):
        return
    has_two_kinds = isinstance(fit, LivesFit) and fit.law.name == "mixture"
    columns = [each for each in fit.table.spare if not _is_outcome(each.header) and each.is_split <= has_two_kinds]
    if isinstance(fit, FactorLivesFit):  # only what the factors leave unexplained counts
        ages = {key: fit.table.columns[key] / fit.stretches for key in ("lower", "upper", "entry")}
        fit = replace(fit, table=replace(fit.table, columns=fit.table.columns | ages))
    with np.errstate(all="ignore"):
        found = [(contrast, each) for each in columns if (contrast := _contrast(fit, each))]
    for (p, levels, errors, groups), column in sorted(found, key=lambda pair: pair[0].p):
        high, low = np.argmax(levels - errors), np.argmin(levels + errors)
        if p < _FALSE_ALARMS / len(found) and (levels - errors)[high] - (levels + errors)[low] > np.log(_LEAST_RATIO):
            worse, better = (quoted(column.labels.names[groups[at]]) for at in (high, low))
            verb, manner = ("wear", "fast") if isinstance(fit, ReadingsFit) else ("fail", "often, at the same age,")
            yield (
                f"{fit.table.file} pools groups that differ: by column {quoted(column.header)}, units marked {worse} "
                f"{verb} about {number(np.exp(levels[high] - levels[low]), 2)} times as {manner} as those marked "
                f"{better} ({p_value(p)}). One answer may not suit either group. Pick a group with `where`, or get an "
                f"answer for each with wearbook batch --by {quoted(column.header)}."
                + " That column may explain the two kinds of part." * has_two_kinds
                + " You can also list the column under `factors` in an age study." * isinstance(fit, LivesFit)
            )
            return


def refuse_outcomes(factors: Sequence[str]) -> None:
    if name := next((name for name in factors if _is_outcome(name, "only an outcome")), None):
        raise InputError(
            f"the name of the factor {quoted(name)} suggests that it records the outcome of a life. A factor must be "
            "known when a part is new. Remove it from `factors`, or rename the column if its value is known then"
        )


def _is_outcome(header: str, topic: str = "outcome") -> bool:
    """Whether the header names something that is known only after failure or ageing. That always varies with life."""
    return mentions(header, topic) and not mentions(header, "known when new")


def _contrast(fit: LivesFit | EventsFit | ReadingsFit, column: SpareColumn) -> _Contrast | None:
    table, codes = fit.table.columns, column.codes_at(fit.table.rows)
    names = table.get("unit", table.get("name"))
    if (log := fit.table.history) and (log.order < 0).any():
        codes = _with_rowless(codes, np.asarray(names), log)
    is_single = names is None or np.any(table.get("count", 1) != 1)
    unit = np.arange(codes.size) if is_single else np.unique(np.asarray(names), return_inverse=True)[1]
    _, first, member = np.unique(unit * len(column.labels.names) + codes, return_index=True, return_inverse=True)
    # A label that changes within a unit's history does not describe the unit. Skip it, unless each row is a life.
    row_is_a_life = isinstance(fit, LivesFit) and np.unique(fit.table.rows).size == codes.size
    if first.size > 1.05 * (unit.max() + 1) and not row_is_a_life:
        return None
    if isinstance(fit, ReadingsFit):
        return _by_speeds(np.log(speeds(fit.paths, fit.paper.law.wear_exponent))[unit[first]], codes[first])
    seen, due = _lives_due(fit) if isinstance(fit, LivesFit) else _failures_due(fit)
    weight = table.get("count", np.ones(codes.size))
    if not mentions(column.header, "group", "position") and isinstance(fit, LivesFit) and _tells_outcome(fit, codes):
        return None
    recurs = first.size < codes.size
    return _by_failures(np.bincount(member, seen), np.bincount(member, due), weight[first], codes[first], recurs)


def _with_rowless(codes: Array, names: Array, log: History) -> Array:
    """A part with no row takes the label of its unit, or that of the same part elsewhere. Otherwise it has none."""
    entries = log.entries_of(names)
    has_row = log.order[entries] >= 0
    for groups in (each[entries] for each in (log.unit, log.part) if each is not None):
        if (rows := steady_rows(groups[has_row], groups, codes[has_row], codes[has_row] > 0)) is not None:
            return codes[has_row][rows]
    return codes * has_row


def _tells_outcome(fit: LivesFit, codes: Array) -> bool:
    """Whether the labels only separate failures from survivors, as failure modes do, or are only age bands."""
    age, count, failed = fit.table.columns["lower"], fit.table.columns["count"], np.isfinite(fit.table.columns["upper"])
    failures, survivors = (np.bincount(codes, count * which) for which in (failed, ~failed))
    share = failures / (failures + survivors)
    if survivors.any() and failures[share > 0.95].sum() > failures.sum() / 2:
        return bool(survivors[share < 0.1].sum() > 0.9 * survivors.sum())
    order = np.lexsort((codes, age))
    edges = np.flatnonzero(np.diff(codes[order]))
    # Very different groups do not overlap either, but unlike age bands they have a gap between them.
    return bool(edges.size < np.unique(codes).size and (age[order][edges + 1] < 1.1 * age[order][edges]).any())


def _lives_due(fit: LivesFit) -> tuple[Array, Array]:
    """Each entry's observed failures, and its expected failures if all groups are alike, as in the log-rank test."""
    lower, upper, entry, count = (fit.table.columns[key] for key in ("lower", "upper", "entry", "count"))
    failed = np.isfinite(upper)
    if (upper > lower)[failed].any():  # interval-censored failures have no ranks, so use the fitted distribution
        start, low, high = (np.where(age > 0, fit.law.cumulative_hazard(age), 0) for age in (entry, lower, upper))
        within = np.nan_to_num(1 - (high - low) / np.expm1(high - low))
        return failed, low - start + np.where(failed, np.where(np.isinf(high), 1, within), 0)
    ages, place = np.unique(lower[failed], return_inverse=True)
    entered, left = (np.bincount(np.searchsorted(ages, age, "right"), count, ages.size + 1) for age in (entry, lower))
    at_risk = np.cumsum(entered - left)[:-1]
    hazard = np.append(0, np.cumsum(np.bincount(place, count[failed]) / np.maximum(at_risk, 1)))
    return failed, hazard[np.searchsorted(ages, lower, "right")] - hazard[np.searchsorted(ages, entry, "right")]


def _failures_due(fit: EventsFit) -> tuple[Array, Array]:
    """Observed and expected failures, as for lives. A history's expected total is put on its last entry."""
    table, histories = fit.table.columns, Histories.of(fit.table)
    start, end = (histories.mean_cumulative(table[key] / histories.span) for key in ("since", "time"))
    return table["event"], np.where(np.append(table["history"][1:] != table["history"][:-1], True), end - start, 0)


def _by_failures(seen: Array, due: Array, weight: Array, codes: Array, recurs: bool) -> _Contrast | None:
    """A test on the Poisson deviance between groups. If a unit can fail again, it allows for overdispersion."""
    seen, due, weight, codes = (each[(codes > 0) & (due > 0)] for each in (seen, due, weight, codes))
    groups, group = np.unique(codes, return_inverse=True)
    free = weight.sum() - groups.size
    if groups.size < 2 or free < groups.size or not seen.any():
        return None
    failures, expected = np.bincount(group, weight * seen), np.bincount(group, weight * due)
    ratio = failures / expected
    scatter = max(weight @ (seen - ratio[group] * due) ** 2 / failures.sum() * weight.sum() / free * recurs, 1)
    deviance = 2 * xlogy(failures, ratio * expected.sum() / failures.sum()).sum()
    p = fdtrc(groups.size - 1, free, max(deviance, 0) / (groups.size - 1) / scatter)
    failures = np.maximum(failures, 0.5)  # so that a group with no failures has a finite log rate
    return _Contrast(float(p), np.log(failures / expected), np.sqrt(scatter / failures), groups)


def _by_speeds(logs: Array, codes: Array) -> _Contrast | None:
    """A one-way analysis of variance."""
    groups, group, sizes = np.unique(codes[codes > 0], return_inverse=True, return_counts=True)
    logs, free = logs[codes > 0], sizes.sum() - groups.size
    if groups.size < 2 or free < groups.size:
        return None
    means = np.bincount(group, logs) / sizes
    within, between = ((logs - means[group]) ** 2).sum() / free, sizes @ (means - logs.mean()) ** 2 / (groups.size - 1)
    return _Contrast(float(fdtrc(groups.size - 1, free, between / within)), means, np.sqrt(within / sizes), groups)
