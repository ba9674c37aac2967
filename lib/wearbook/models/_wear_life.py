"""The lifetime distribution of a part that wears as V·t^a, where each part has its own random speed V."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from wearbook.errors import InputError
from wearbook.models._numerics import Array, root

SPEED_LAWS = ("weibull", "gamma", "lognormal")


@dataclass(frozen=True)
class Life:
    """The distribution of the life Λ = scale·(V/mean V)^(−1/a) of a part that wears as V·t^a.

    It raises ``InputError`` if the mean life is infinite.

    Parameters
    ----------
    wear_exponent, speed_cv : float
        The exponent a, and the standard deviation of the wear speed V divided by its mean.
    speed_law : {"weibull", "gamma", "lognormal"}
        The distribution of V between parts.
    scale : float
        The life at the mean speed, (total wear / mean V)^(1/a), in units of time.
    """

    wear_exponent: float
    speed_cv: float
    speed_law: str = "weibull"
    scale: float = 1.0

    def __post_init__(self) -> None:
        if self.speed_law not in SPEED_LAWS:
            raise InputError(f"`speed_law` is {self.speed_law}: write one of {', '.join(SPEED_LAWS)}")
        if self.tail_index <= 1 + 1e-9:
            raise InputError(
                f"`speed_cv` {self.speed_cv:.3g} with `wear_exponent` {self.wear_exponent:.3g} and a {self.speed_law} "
                "speed gives an infinite mean life, because too many parts wear very slowly. The cost rate cannot "
                "be computed: lower `speed_cv`, or set `speed_law: lognormal`"
            )

    @classmethod
    def with_spread(cls, spread: float, wear_exponent: float, speed_law: str) -> "Life":
        """Return the life with median 1 and this ``spread`` of ln Λ, for a ``wear_exponent`` and a ``speed_law``."""
        of_speed = spread * wear_exponent
        if speed_law == "weibull":
            inverse = of_speed * math.sqrt(6) / math.pi
            variance = math.expm1(math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse))
        elif speed_law == "gamma":
            variance = 1 / root(lambda k: special.zeta(2, k) - of_speed**2, 1e-3, 1e14)
        else:
            variance = math.expm1(of_speed**2)
        cv = math.sqrt(variance)
        return cls(wear_exponent, cv, speed_law, 1 / float(cls(wear_exponent, cv, speed_law).quantile(0.5)))

    @cached_property
    def _shape(self) -> float:
        """The Weibull or gamma shape of V, or the standard deviation of its logarithm."""
        if self.speed_law == "weibull":
            return _weibull_shape(self.speed_cv)
        return self.speed_cv**-2 if self.speed_law == "gamma" else math.sqrt(math.log1p(self.speed_cv**2))

    @property
    def tail_index(self) -> float:
        """The order from which the moments of the life are infinite."""
        return math.inf if self.speed_law == "lognormal" else self.wear_exponent * self._shape

    @cached_property
    def spread(self) -> float:
        """The standard deviation of ln Λ."""
        if self.speed_law == "weibull":
            return math.pi / math.sqrt(6) / self.tail_index
        of_speed = math.sqrt(special.zeta(2, self._shape)) if self.speed_law == "gamma" else self._shape
        return of_speed / self.wear_exponent

    @property
    def log_mean(self) -> float:
        """The mean of ln Λ."""
        k = self._shape
        if self.speed_law == "weibull":
            of_speed = -np.euler_gamma / k - math.lgamma(1 + 1 / k)
        else:
            of_speed = special.digamma(k) - math.log(k) if self.speed_law == "gamma" else -(k**2) / 2
        return math.log(self.scale) - of_speed / self.wear_exponent

    @cached_property
    def mean(self) -> float:
        """The mean life, in units of time."""
        k, power = self._shape, 1 / self.wear_exponent
        if self.speed_law == "weibull":
            return self.scale * math.gamma(1 + 1 / k) ** power * math.gamma(1 - power / k)
        if self.speed_law == "gamma":
            return self.scale * math.exp(power * math.log(k) + math.lgamma(k - power) - math.lgamma(k))
        return self.scale * math.exp(power * (1 + power) * k**2 / 2)

    def _standard(self, age: Array) -> Array:
        """The speed that gives this life, as a standard exponential, gamma or normal variable."""
        k = self._shape
        log_speed = -self.wear_exponent * np.log(np.maximum(np.divide(age, self.scale), 1e-300))
        if self.speed_law == "lognormal":
            return log_speed / k + k / 2
        if self.speed_law == "weibull":
            return np.exp(np.minimum(k * (log_speed + math.lgamma(1 + 1 / k)), 600))
        return k * np.exp(np.minimum(log_speed, 600))

    def cdf(self, age: Array) -> Array:
        """Return the probability of failing by ``age``."""
        z = self._standard(age)
        if self.speed_law == "weibull":
            return np.exp(-z)
        return special.gammaincc(self._shape, z) if self.speed_law == "gamma" else special.ndtr(-z)

    def sf(self, age: Array) -> Array:
        """Return the probability of surviving beyond ``age``."""
        z = self._standard(age)
        if self.speed_law == "weibull":
            return -np.expm1(-z)
        return special.gammainc(self._shape, z) if self.speed_law == "gamma" else special.ndtr(z)

    def logpdf(self, age: Array) -> Array:
        """Return the logarithm of the probability density at ``age``."""
        z, k = self._standard(age), self._shape
        if self.speed_law == "lognormal":
            per_log_speed = -(z**2) / 2 - math.log(k * math.sqrt(2 * math.pi))
        elif self.speed_law == "weibull":
            per_log_speed = math.log(k) + special.xlogy(1, z) - z
        else:
            per_log_speed = special.xlogy(k, z) - z - math.lgamma(k)
        return per_log_speed + np.log(self.wear_exponent / age)

    def mean_beyond(self, age: Array) -> Array:
        """Return the partial mean ∫ t·f(t)dt from ``age`` to infinity, in units of time."""
        z, k, power = self._standard(age), self._shape, 1 / self.wear_exponent
        if self.speed_law == "lognormal":
            return self.mean * special.ndtr(z + power * k)
        return self.mean * special.gammainc(1 - power / k if self.speed_law == "weibull" else k - power, z)

    def quantile(self, probability: Array) -> Array:
        """Return the age by which a part fails with this ``probability``."""
        k = self._shape
        if self.speed_law == "weibull":
            speed = (-np.log(probability)) ** (1 / k) / math.gamma(1 + 1 / k)
        elif self.speed_law == "gamma":
            speed = special.gammainccinv(k, probability) / k
        else:
            speed = np.exp(-k * special.ndtri(probability) - k**2 / 2)
        return self._at_speed(speed)

    def draw(self, rng: np.random.Generator, parts: int) -> Array:
        """Return the random lives of this number of ``parts``, drawn with the NumPy generator ``rng``."""
        k = self._shape
        if self.speed_law == "weibull":
            return self._at_speed(rng.weibull(k, parts) / math.gamma(1 + 1 / k))
        return self._at_speed(
            rng.gamma(k, 1 / k, parts) if self.speed_law == "gamma" else rng.lognormal(-(k**2) / 2, k, parts)
        )

    def _at_speed(self, relative_speed: Array) -> Array:
        return self.scale * relative_speed ** (-1 / self.wear_exponent)


@lru_cache(maxsize=64)
def _weibull_shape(cv: float) -> float:
    return root(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - math.log1p(cv**2), 0.05, 1e5)


@dataclass(frozen=True)
class TwoKinds:
    """A mixture in which a `share` of the parts last `ratio` times as long. It can replace a `Life` in a `Belief`."""

    usual: Life  # with a scale of 1
    ratio: float
    share: float
    scale: float = 1.0

    @cached_property
    def _kinds(self) -> tuple[Life, Life]:
        return replace(self.usual, scale=self.scale), replace(self.usual, scale=self.scale * self.ratio)

    def _mixed(self, value: Callable[[Life], Array]) -> Array:
        return (1 - self.share) * value(self._kinds[0]) + self.share * value(self._kinds[1])

    @property
    def mean(self) -> float:
        return self._mixed(lambda life: life.mean)

    @property
    def log_mean(self) -> float:
        return self._mixed(lambda life: life.log_mean)

    @property
    def spread(self) -> float:
        return math.sqrt(self.usual.spread**2 + self.share * (1 - self.share) * math.log(self.ratio) ** 2)

    def sf(self, age: Array) -> Array:
        return self._mixed(lambda life: life.sf(age))

    def mean_beyond(self, age: Array) -> Array:
        return self._mixed(lambda life: life.mean_beyond(age))

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        ages = np.sort(np.append(*(life.quantile(special.ndtr(np.linspace(-6, 6, 49))) for life in self._kinds)))
        return 1 - self.sf(ages), ages

    def quantile(self, probability: Array) -> Array:
        return np.interp(probability, *self._table)

    def draw(self, rng: np.random.Generator, parts: int) -> Array:
        return self._kinds[0].draw(rng, parts) * self.ratio ** (rng.random(parts) < self.share)
