"""Three extensions of the Weibull: a failure-free time, a mixture of two populations, and two competing risks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from wearbook.models._numerics import Array, age_by_bisection

# The name of each distribution, and its parameters other than `shape` and `scale`.
COMPOUNDS = {
    "weibull3": ("threshold",),
    "mixture": ("second_shape", "second_scale", "second_share"),
    "competing": ("second_shape", "second_scale"),
}
FURTHER = (*COMPOUNDS["weibull3"], *COMPOUNDS["mixture"])  # all of those parameters


@dataclass(frozen=True)
class Compound:
    """S(t) is W(t − threshold), (1 − share)·W + share·W₂, or W·W₂, where W and W₂ are Weibull survival functions.

    It has the methods of `Law`. Values far in the tail overflow correctly, so callers turn off NumPy's warnings.
    """

    name: str
    shape: Array
    scale: Array
    threshold: Array = 0.0
    second_shape: Array = 1.0
    second_scale: Array = np.inf
    second_share: Array = 0.0
    repaired: bool = False  # a repaired part stays in its population, so a mixture's hazard rates are averaged
    parameters = ()  # no parameter may differ between assets

    def having(self) -> "Compound":
        return self

    def lasting(self, factor: float) -> "Compound":
        times = {key: getattr(self, key) * factor for key in ("scale", "threshold", "second_scale")}
        return replace(self, **times)

    def _hazards(self, age: Array) -> tuple[Array, Array]:
        own = (np.maximum(age - self.threshold, 0) / self.scale) ** self.shape
        return own, np.divide(age, self.second_scale) ** self.second_shape

    def cumulative_hazard(self, age: Array) -> Array:
        first, second = self._hazards(age)
        if self.name != "mixture":
            return first + second
        share = self.second_share
        if self.repaired:
            return (1 - share) * first + share * second
        failed = -(1 - share) * np.expm1(-first) - share * np.expm1(-second)
        return np.where(
            failed < 0.5, -np.log1p(-failed), -np.logaddexp(np.log1p(-share) - first, np.log(share) - second)
        )

    def cdf(self, age: Array) -> Array:
        return -np.expm1(-self.cumulative_hazard(age))

    def log_hazard(self, age: Array) -> Array:
        first, second = self._hazards(age)
        own, other = self.shape * first / np.maximum(age - self.threshold, 1e-300), self.second_shape * second / age
        if self.name != "mixture":
            return np.log(own + other)
        weak = scipy.special.expit(scipy.special.logit(self.second_share) + (0 if self.repaired else first - second))
        return np.log((1 - weak) * own + weak * other)

    def log_density(self, age: Array) -> Array:
        return self.log_hazard(age) - self.cumulative_hazard(age)

    def age_at(self, hazard: Array) -> Array:
        """The age with this cumulative hazard, by bisection. The two separate Weibulls give the bracket."""
        if self.name == "weibull3":
            return self.threshold + self.scale * np.power(hazard, 1 / self.shape)
        logs = np.log(hazard)
        alone = [
            np.log(scale) + (logs + shift) / shape
            for shape, scale in ((self.shape, self.scale), (self.second_shape, self.second_scale))
            for shift in (-1, 0)
        ]
        return age_by_bisection(self.cumulative_hazard, hazard, np.min(alone, axis=0), np.max(alone, axis=0), 45)

    def mean(self) -> Array:
        own = self.threshold + self.scale * scipy.special.gamma(1 + 1 / self.shape)
        if self.name == "mixture":
            other = self.second_scale * scipy.special.gamma(1 + 1 / self.second_shape)
            return (1 - self.second_share) * own + self.second_share * other
        if self.name == "weibull3":
            return own
        last = min(self.scale * 40 ** (1 / self.shape), self.second_scale * 40 ** (1 / self.second_shape))
        ages = last * np.exp(np.linspace(-32, 0, 3201))  # the trapezium rule in ln t is almost exact here
        return np.sum(ages * np.exp(-self.cumulative_hazard(ages))) * 0.01

    def frozen(self) -> Any:
        if self.name == "weibull3":
            return scipy.stats.weibull_min(self.shape, self.threshold, self.scale)
        methods = {
            "_cdf": lambda _, age: self.cdf(age),
            "_logsf": lambda _, age: -self.cumulative_hazard(age),
            "_sf": lambda _, age: np.exp(-self.cumulative_hazard(age)),
            "_pdf": lambda _, age: np.exp(self.log_density(age)),
            "_ppf": lambda _, share: self.age_at(-np.log1p(-share)),
            "_isf": lambda _, share: self.age_at(-np.log(share)),
            "_stats": lambda _: (self.mean(), None, None, None),
        }
        return type(self.name, (scipy.stats.rv_continuous,), methods)(a=0, name=self.name, shapes="")()
