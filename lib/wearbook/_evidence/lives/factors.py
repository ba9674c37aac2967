"""Lives under different conditions: one distribution, whose scale is multiplied by the effect of each factor."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wearbook._evidence.common.service import check_codes
from wearbook._evidence.common.statistics import central_interval, likelihood_ratio_test
from wearbook._evidence.common.table import Table
from wearbook._evidence.lives.accelerated import Accelerated
from wearbook._evidence.lives.choice import displaces
from wearbook._evidence.lives.factor_columns import PREFIX
from wearbook._evidence.lives.fit import LivesFit, ageing_of
from wearbook._evidence.lives.likelihood import Estimate, Lives, check_informative
from wearbook._evidence.lives.misfit import misfit
from wearbook._tables.labels import label_key
from wearbook._tables.values.numbers import read_number
from wearbook._text.words import listed, quoted
from wearbook.errors import InputError
from wearbook.models._laws import Law
from wearbook.models._numerics import Array

_MOST_LEVELS, _FEW_VALUES, _FEWEST_IN_GROUP = 30, 5, 5


class Factor(NamedTuple):
    name: str
    values: Array  # for each life
    levels: list[str]  # sorted, with the reference level first; empty for a numeric factor

    @property
    def keys(self) -> list[str]:
        return [f"{self.name}={level}" for level in self.levels[1:]] or [self.name]

    def design(self, values: Any) -> Array:
        """A row for each value, and a column for each key."""
        return np.reshape(values, (-1, 1)) == np.array(self.levels[1:]) if self.levels else np.reshape(values, (-1, 1))

    @property
    def shown(self) -> list[Any]:
        """Each level or value, if there are few; else a low, a middle and a high value."""
        if len(distinct := self.levels or np.unique(self.values).tolist()) <= _FEW_VALUES or self.levels:
            return distinct
        return np.unique(np.quantile(self.values, [0.05, 0.5, 0.95], method="nearest")).tolist()

    @property
    def groups(self) -> Array:
        """For each life, the place in `shown` of its value, or of the nearest."""
        distances = self.values[:, None] != self.shown if self.levels else np.abs(self.values[:, None] - self.shown)
        return np.argmin(distances, axis=1)

    def condition(self, asked: str | None, count: Array) -> Any:
        """By default the commonest level, or the median."""
        if asked is None and self.levels:
            return self.levels[np.bincount(self.groups, count).argmax()]
        if asked is None:
            weights = count if np.ptp(count) else None  # weights need a full sort, which is slow
            return float(np.quantile(self.values, 0.5, weights=weights, method="inverted_cdf"))
        with suppress(ValueError):
            if not self.levels:
                return read_number(asked)
            return self.levels[list(map(label_key, self.levels)).index(label_key(asked))]
        remedy = f"one of {listed(map(quoted, self.levels), 30)}" if self.levels else "a number, with no unit"
        raise InputError(f"`conditions` gives {quoted(asked)} for {quoted(self.name)}: write {remedy}")


@dataclass(frozen=True)
class FactorLivesFit(LivesFit):
    """Its `lives` and `law` are those at the `conditions`: each life is scaled to what it would have been there."""

    factors: Sequence[Factor]
    conditions: Mapping[str, Any]
    model: Accelerated
    centre: Array  # of the design's columns
    spread: Array

    def design(self, values: Mapping[str, Any]) -> Array:
        """The standardised design matrix. A factor that is not in `values` is at the study's conditions."""
        columns = [each.design(values.get(each.name, self.conditions[each.name])) for each in self.factors]
        rows = max(map(len, columns))
        design = np.hstack([np.broadcast_to(each, (rows, each.shape[1])) for each in columns])
        return (design - self.centre) / self.spread

    def stretch(self, values: Mapping[str, Any]) -> Array:
        """How many times as long parts last at these values as at the study's conditions."""
        point = self.model.peak[0]
        return np.exp((self.design(values) - self.design({})) @ point[2:] / point[0])

    @cached_property
    def stretches(self) -> Array:
        """For each entry of the table."""
        return self.stretch({each.name: self.table.columns[PREFIX + each.name] for each in self.factors})

    def effects(self, points: Array) -> dict[str, Any]:
        keys = [key for each in self.factors for key in each.keys]
        return dict(zip(keys, (points[..., 2:] / points[..., :1] / self.spread).T, strict=True))

    @property
    def statistics(self) -> dict[str, object]:
        return super().statistics | {"conditions": self.conditions, "effects": self.effects(self.model.peak[0])}

    def effect_intervals(self, level: float, seed: int) -> dict[str, list[float]]:
        drawn = self.effects(self.model.draws(np.random.default_rng([seed, 2]), 1000))
        return {key: central_interval(values.tolist(), level) for key, values in drawn.items()}

    def quoted(self, ages: Sequence[float], level: float, count: int, seed: int) -> dict[str, object]:
        return super().quoted(ages, level, count, seed) | {"effect_intervals": self.effect_intervals(level, seed)}

    @np.errstate(all="ignore")
    def resample(self, rng: np.random.Generator, count: int, is_central: bool = False) -> list[Law]:
        """With `is_central`, only the scale varies, by its uncertainty at the mean conditions of the failures."""
        points = self.model.draws(rng, count)
        if is_central:  # another shape would also need other effects, and so other stretches
            points = np.where(np.arange(points.shape[1]) == 1, points, self.model.peak[0])
        at = self.design({})[0]
        return [self.model.law(point, at) for point in points]

    def grouped(self, factor: Factor) -> dict[Any, Lives]:
        """The lives at each of the factor's `shown` values."""
        groups = factor.groups
        return {value: self.lives.only(groups == at) for at, value in enumerate(factor.shown)}

    def departures(self, factor: Factor) -> tuple[float, float, dict[Any, float]]:
        """Test this factor's groups. Returns the p-values of a linear effect and of one shape, and each shape."""
        groups = {value: lives for value, lives in self.grouped(factor).items() if lives.failures >= _FEWEST_IN_GROUP}
        with suppress(InputError):
            if len(groups) > 1:
                name, whole = self.law.name, Lives(*np.hstack([astuple(each) for each in groups.values()]))
                dummies = np.eye(len(groups))[:, 1:].repeat([each.count.size for each in groups.values()], axis=0)
                straight, common = (Accelerated(name, whole, each).peak[1] for each in (dummies[:, :0], dummies))
                alone = [Accelerated(name, each, np.zeros((each.count.size, 0))) for each in groups.values()]
                bent = likelihood_ratio_test(common - straight, len(groups) - 1)
                unequal = likelihood_ratio_test(sum(each.peak[1] for each in alone) - common, len(groups) - 1)
                shapes = (each.law(each.peak[0], np.zeros(0)).shape for each in alone)
                return bent, unequal, dict(zip(groups, shapes, strict=True))
        return 1.0, 1.0, {}


@np.errstate(all="ignore")
def fit_factors(table: Table, asked: str, conditions: Mapping[str, str]) -> FactorLivesFit:
    if asked == "auto":
        check_codes(table)
    lives = Lives.of(table.columns)
    lives = lives.only(used := lives.informative).unrounded()
    columns = {key.removeprefix(PREFIX): values for key, values in table.columns.items() if key.startswith(PREFIX)}
    try:
        check_informative(lives)
        factors = [_factor(name, values, used, lives) for name, values in columns.items()]
        # Each column is contiguous in memory, which makes the sums over a long table faster.
        design = np.vstack([each.design(each.values).T for each in factors], dtype=float).T
        centre, spread = lives.failed @ design / lives.failed.sum(), design.std(axis=0)
        _check_independent(design := (design - centre) / spread, factors, lives)
        names = ("weibull", "lognormal") if asked in ("auto", "best") else (asked,)
        model, *others = (Accelerated(name, lives, design) for name in names)
        for other in others:
            rival, usual = other.peak[1], model.peak[1]
            if rival > usual if asked == "best" else displaces(rival, 2, usual, 2):
                model = other
        point, height, _ = model.peak
    except InputError as error:
        raise table.error(str(error)) from None
    chosen = {each.name: each.condition(conditions.get(each.name), lives.count) for each in factors}
    at = (np.hstack([each.design(chosen[each.name]) for each in factors])[0] - centre) / spread
    if not 1e-100 < (law := model.law(point, at)).scale < 1e100:
        raise InputError("`conditions` lies too far outside the table to compute with: check its values and units")
    shrink = np.exp((at - design) @ point[2:] / point[0])
    there = Lives(lives.lower * shrink, lives.upper * shrink, lives.entry * shrink, lives.count)
    ranked = [Estimate(law, height, point, point.size, there)]
    checks = ageing_of(there, []), misfit(law, there)
    own: dict[str, Any] = {"factors": factors, "conditions": chosen, "model": model, "centre": centre, "spread": spread}
    return FactorLivesFit(table, there, "factors", None, ranked, {}, None, (), *checks, **own)


def _factor(name: str, values: Array, used: Array, lives: Lives) -> Factor:
    subject, remedy = f"the factor {quoted(name)}", "remove it from `factors`"
    failed, survived = (np.unique(values[used][rows]) for rows in (lives.failed, ~lives.failed))
    distinct = np.unique(np.concatenate([failed, survived, values[~used]]))
    factor = Factor(name, values[used], distinct.tolist() if values.dtype.kind == "U" else [])
    if np.union1d(failed[:2], survived[:2]).size < 2:
        raise InputError(f"{subject} is {quoted(distinct[0])} for every life, so its effect is unknown: {remedy}")
    if len(factor.levels) > _MOST_LEVELS:
        raise InputError(f"{subject} has {len(distinct):,} levels: merge them into {_MOST_LEVELS} or fewer")
    marks_survivors = survived.size == 1 < failed.size and survived[0] not in failed and np.sum(~lives.failed) > 2
    if marks_survivors and (factor.levels or not survived[0]):
        raise InputError(f"{subject} only separates failures from survivors, so it records the outcome: {remedy}")
    if (factor.levels or failed.size == 1) and (empty := np.setdiff1d(distinct, failed).tolist()):
        raise InputError(
            f"{subject} has no failure at {listed(map(quoted, empty))}, so the life there has no "
            f"finite estimate: merge that level with another, leave its rows out with `where`, or {remedy}"
        )
    return factor


def _check_independent(design: Array, factors: Sequence[Factor], lives: Lives) -> None:
    if lives.failures < design.shape[1] + 3:
        raise InputError(f"{lives.failures:g} failures are too few for {design.shape[1]} effects: use fewer factors")
    sizes, axes = np.linalg.eigh(design.T @ design / len(design))
    if sizes[0] < 1e-4:
        names = np.array([each.name for each in factors for _ in each.keys])[np.abs(axes[:, 0]) > 0.05]
        raise InputError(
            f"the factors {listed(map(quoted, dict.fromkeys(names)))} are collinear: one can be calculated from the "
            "others, so their effects cannot be separated. Remove one from `factors`"
        )
