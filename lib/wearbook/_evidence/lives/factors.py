"""Lives under different conditions, as one distribution that each factor stretches."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc

from wearbook._evidence.common.statistics import central_interval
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
    levels: list[str]  # in order, the first being the one that the others are compared with; none if it is numeric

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
            return float(np.quantile(self.values, 0.5, weights=count, method="inverted_cdf"))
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
        """As the model has it. A factor that is not named is at the study's conditions."""
        columns = [each.design(values.get(each.name, self.conditions[each.name])) for each in self.factors]
        rows = max(map(len, columns))
        return (
            np.hstack([np.broadcast_to(each, (rows, each.shape[1])) for each in columns]) - self.centre
        ) / self.spread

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
        """With `is_central`, only the level varies, as it does at the average conditions of the failures."""
        points = self.model.draws(rng, count)
        if is_central:  # another shape would also need other effects, and so other stretches
            points = np.where(np.arange(points.shape[1]) == 1, points, self.model.peak[0])
        at = self.design({})[0]
        return [self.model.law(point, at) for point in points]

    def grouped(self, factor: Factor) -> dict[Any, Lives]:
        """The lives at each of the factor's `shown` values."""
        groups, columns = factor.groups, (self.lives.lower, self.lives.upper, self.lives.entry, self.lives.count)
        return {value: Lives(*(each[groups == at] for each in columns)) for at, value in enumerate(factor.shown)}

    def departures(self, factor: Factor) -> tuple[float, float, dict[Any, float]]:
        """For this factor's groups: the p-values of a straight effect and of a common shape, and each one's shape."""
        groups = {value: lives for value, lives in self.grouped(factor).items() if lives.failures >= _FEWEST_IN_GROUP}
        with suppress(InputError):
            if len(groups) > 1:
                whole = Lives(
                    *(
                        np.concatenate([getattr(each, key) for each in groups.values()])
                        for key in ("lower", "upper", "entry", "count")
                    )
                )
                dummies = np.eye(len(groups))[:, 1:].repeat([each.count.size for each in groups.values()], axis=0)
                straight, common = (
                    Accelerated(self.law.name, whole, each).peak[1] for each in (dummies[:, :0], dummies)
                )
                alone = [Accelerated(self.law.name, each, np.zeros((each.count.size, 0))) for each in groups.values()]
                gains = np.maximum([common - straight, sum(each.peak[1] for each in alone) - common], 0)
                shapes = (each.law(each.peak[0], np.zeros(0)).shape for each in alone)
                bent, unequal = chdtrc(len(groups) - 1, 2 * gains)
                return bent, unequal, dict(zip(groups, shapes, strict=True))
        return 1.0, 1.0, {}


@np.errstate(all="ignore")
def fit_factors(table: Table, asked: str, conditions: Mapping[str, str]) -> FactorLivesFit:
    columns = table.columns
    used = (columns["lower"] > 0) | (columns["upper"] < np.inf)
    lives = Lives(*(columns[key][used].astype(float) for key in ("lower", "upper", "entry", "count"))).unrounded()
    try:
        check_informative(lives)
        factors = [
            _factor(key.removeprefix(PREFIX), columns[key], used, lives) for key in columns if key.startswith(PREFIX)
        ]
        design = np.hstack([each.design(each.values) for each in factors]).astype(float)
        centre, spread = design[lives.failed].mean(axis=0), design.std(axis=0)
        _check_independent(design := (design - centre) / spread, factors, lives)
        names = ("weibull", "lognormal") if asked in ("auto", "best") else (asked,)
        first, *others = (Accelerated(name, lives, design) for name in names)
        is_better = others and (
            others[0].peak[1] > first.peak[1] if asked == "best" else displaces(others[0].peak[1], 2, first.peak[1], 2)
        )
        point, height, _ = (model := others[0] if is_better else first).peak
    except InputError as error:
        raise InputError(f"{table.file}: {error}") from None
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
    distinct = np.unique(values).tolist()
    factor, remedy = Factor(name, values[used], distinct * (values.dtype.kind == "U")), "take it out of `factors`"
    if np.unique(factor.values).size < 2:
        raise InputError(
            f"the factor {quoted(name)} is {quoted(distinct[0])} for every life, so its effect is unknown: {remedy}"
        )
    if len(factor.levels) > _MOST_LEVELS:
        raise InputError(
            f"the factor {quoted(name)} has {len(distinct):,} levels: join them into {_MOST_LEVELS} or fewer"
        )
    failed, survived = set(factor.values[lives.failed].tolist()), set(factor.values[~lives.failed].tolist())
    if (
        len(survived) == 1 < len(failed)
        and survived.isdisjoint(failed)
        and np.sum(~lives.failed) > 2
        and (factor.levels or not any(survived))
    ):
        raise InputError(f"{quoted(name)} only tells failures from survivors, so it records the outcome: {remedy}")
    if empty := [each for each in distinct if each not in failed] * (bool(factor.levels) or len(failed) == 1):
        raise InputError(
            f"the factor {quoted(name)} has no failure at {listed(map(quoted, empty))}, so the life there has no "
            f"finite estimate: join that level with another, leave its rows out with `where`, or {remedy}"
        )
    return factor


def _check_independent(design: Array, factors: Sequence[Factor], lives: Lives) -> None:
    if lives.failures < design.shape[1] + 3:
        raise InputError(f"{lives.failures:g} failures are too few for {design.shape[1]} effects: use fewer factors")
    sizes, axes = np.linalg.eigh(design.T @ design / len(design))
    if sizes[0] < 1e-4:
        names = np.array([each.name for each in factors for _ in each.keys])[np.abs(axes[:, 0]) > 0.05]
        raise InputError(
            f"the factors {listed(map(quoted, dict.fromkeys(names)))} are collinear: one follows from the others, so "
            "their effects cannot be told apart. Take one out of `factors`"
        )
