"""Lifetime distributions, defined by their cumulative hazard Λ = −ln S. Those in LAWS do not load scipy.stats."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partialmethod
from typing import Any

import numpy as np
import scipy
from scipy import special

from wearbook._text.words import percent
from wearbook.errors import InputError
from wearbook.models._compound import COMPOUNDS, Compound
from wearbook.models._numerics import Array, age_by_bisection

# Our name -> its name in scipy.stats.
LAWS = {
    "weibull": "weibull_min",
    "exponential": "expon",
    "lognormal": "lognorm",
    "gamma": "gamma",
    "gompertz": "gompertz",
}
_MOST_BELOW_ZERO = 0.01


def title(name: str) -> str:
    """The name of a distribution, as written within a sentence."""
    compounds = {"weibull3": "three-parameter Weibull", "mixture": "mixed Weibull", "competing": "competing-risks"}
    return compounds.get(name, name.capitalize() if name in ("weibull", "gompertz") else name)


@dataclass(frozen=True)
class Law:
    """One of LAWS, with the shape and scale of scipy.stats. The exponential is the Weibull of shape 1.

    Values far in the tail overflow to the correct limit, so callers turn off NumPy's warnings.
    """

    name: str
    shape: Array
    scale: Array

    @property
    def parameters(self) -> tuple[Array, ...]:
        return self.shape, self.scale

    def having(self, *parameters: Array) -> "Law":
        return Law(self.name, *parameters)

    def lasting(self, factor: float) -> "Law":
        return Law(self.name, self.shape, self.scale * factor)

    def cumulative_hazard(self, age: Array) -> Array:
        x = np.divide(age, self.scale)
        match self.name:
            case "lognormal":
                return -special.log_ndtr(-np.log(x) / self.shape)
            case "gamma":
                return _gamma_cumulative_hazard(self.shape, x)
            case "gompertz":
                return self.shape * np.expm1(x)
        return x**self.shape

    def cdf(self, age: Array) -> Array:
        return -np.expm1(-self.cumulative_hazard(age))

    def log_density(self, age: Array) -> Array:
        x = np.divide(age, self.scale)
        match self.name:
            case "lognormal":
                return -((np.log(x) / self.shape) ** 2) / 2 - np.log(age * self.shape * np.sqrt(2 * np.pi))
            case "gamma":
                return self.shape * np.log(x) - x - special.gammaln(self.shape) - np.log(age)
        return self.log_hazard(age) - self.cumulative_hazard(age)

    def log_hazard(self, age: Array) -> Array:
        match self.name:
            case "lognormal" | "gamma":
                return self.log_density(age) + self.cumulative_hazard(age)
            case "gompertz":
                return np.log(self.shape / self.scale) + age / self.scale
        return np.log(self.shape / self.scale) + (self.shape - 1) * np.log(age / self.scale)

    def age_at(self, hazard: Array) -> Array:
        """The age with this cumulative hazard. For the gamma it is approximate where survival underflows."""
        match self.name:
            case "lognormal":
                x = np.exp(-self.shape * special.ndtri_exp(-hazard))
            case "gamma":
                late = special.gammainccinv(self.shape, np.exp(-np.minimum(hazard, 700))) + np.maximum(hazard - 700, 0)
                x = np.where(hazard < 1e-3, special.gammaincinv(self.shape, np.minimum(hazard, 1e-3)), late)
            case "gompertz":
                x = np.log1p(hazard / self.shape)
            case _:
                x = np.power(hazard, 1 / self.shape)
        return x * self.scale

    def mean(self) -> Array:
        match self.name:
            case "lognormal":
                return self.scale * np.exp(np.square(self.shape) / 2)
            case "gamma":
                return self.scale * np.asarray(self.shape)
            case "gompertz":
                c = np.asarray(self.shape)
                return self.scale * np.where(c < 600, np.exp(c) * special.exp1(c), 1 / (c + 1 - 1 / (c + 3)))
        return self.scale * special.gamma(1 + 1 / self.shape)

    def frozen(self) -> Any:
        shape = () if self.name == "exponential" else (self.shape,)
        return getattr(scipy.stats, LAWS[self.name])(*shape, scale=self.scale)


def _gamma_cumulative_hazard(shape: Array, x: Array) -> Array:
    shape, x = np.broadcast_arrays(shape, x)
    failed = special.gammainc(shape, x)
    hazard = np.asarray(-np.log1p(-failed))
    if (late := failed > 0.999).any():
        a, z = shape[late], x[late]
        tail = -np.log(special.gammaincc(a, z))
        if ((tail > 600) & (z < np.inf)).any():  # survival underflows: use Legendre's continued fraction
            fraction = z - a + 17
            for n in range(8, 0, -1):
                fraction = z - a + 2 * n - 1 - n * (n - a) / fraction
            far = z - a * np.log(z) + special.gammaln(a) + np.log(fraction)
            tail = np.where((tail > 600) & (z < np.inf), far, tail)
        hazard[late] = tail
    return hazard


@dataclass(frozen=True)
class OtherLaw:
    """Any other scipy.stats distribution, with the methods of `Law`. It is truncated at age 0."""

    family: Any
    parameters: tuple[Array, ...]  # its shapes, loc and scale
    name: str = "other"

    def having(self, *parameters: Array) -> "OtherLaw":
        return replace(self, parameters=parameters)

    @np.errstate(divide="ignore")
    def _log_survival(self, age: Array) -> Array:
        if "_logsf" in vars(type(self.family)):
            return self.family.logsf(age, *self.parameters)
        # Without such a formula, SciPy searches for the median again for every age, or integrates numerically.
        failed, surviving = self.family.cdf(age, *self.parameters), self.family.sf(age, *self.parameters)
        return np.where(failed < 0.5, np.log1p(-np.minimum(failed, 0.5)), np.log(surviving))

    def cumulative_hazard(self, age: Array) -> Array:
        return self._log_survival(0) - self._log_survival(age)

    def cdf(self, age: Array) -> Array:
        below = self.family.cdf(0, *self.parameters)
        return (self.family.cdf(age, *self.parameters) - below) / (1 - below)

    def log_hazard(self, age: Array) -> Array:
        return self.family.logpdf(age, *self.parameters) - self._log_survival(age)

    def age_at(self, hazard: Array) -> Array:
        log_survival = self._log_survival(0) - hazard
        try:
            early = self.family.ppf(-np.expm1(log_survival), *self.parameters)
            late = self.family.isf(np.exp(log_survival), *self.parameters)
        except RuntimeError:  # where SciPy has no formula, its search may not converge far in a tail
            return age_by_bisection(self.cumulative_hazard, hazard, -690.0, 690.0, 60)
        return np.maximum(np.where(hazard < 1, early, late), 0)

    def mean(self) -> Array:
        """The mean before truncation, which can be too low. SciPy gives NaN for some infinite means."""
        mean = self.family.mean(*self.parameters)
        return np.where(np.isnan(mean), np.inf, mean)


@dataclass(frozen=True)
class RandomVariable:
    """One of SciPy's newer distribution objects, as the `family` of an OtherLaw.

    Such an object hides its parameters. So the only parameter here is the index of each asset in their arrays.
    """

    life: Any
    shape: tuple[int, ...]

    def mean(self, asset: Array) -> Array:
        return np.ravel(self.life.mean())[np.asarray(asset, int)]

    def _at(self, method: str, values: Array, asset: Array) -> Array:
        """SciPy evaluates all assets at once, so put each value in a table that has one column per asset."""
        values, asset = np.broadcast_arrays(np.asarray(values, float), np.asarray(asset, int))
        columns, order = asset.ravel(), np.argsort(asset, axis=None, kind="stable")
        rows = np.empty_like(order)
        rows[order] = np.arange(order.size) - np.searchsorted(columns[order], columns[order])
        table = np.full((rows.max(initial=0) + 1, math.prod(self.shape)), 0.5)
        table[rows, columns] = values.ravel()
        found = getattr(self.life, method)(table.reshape(-1, *self.shape))
        return np.reshape(found, table.shape)[rows, columns].reshape(values.shape)

    cdf, sf, logpdf = partialmethod(_at, "cdf"), partialmethod(_at, "ccdf"), partialmethod(_at, "logpdf")
    ppf, isf = partialmethod(_at, "icdf"), partialmethod(_at, "iccdf")


NamedLaw = Law | Compound  # a distribution that a study can name
AnyLaw = NamedLaw | OtherLaw


def named_law(name: str, shape: float, scale: float, others: Mapping[str, Any]) -> NamedLaw:
    """Build a distribution by name. `others` must hold its parameters other than `shape` and `scale`."""
    if name in COMPOUNDS:
        return Compound(name, shape, scale, **{key: others[key] for key in COMPOUNDS[name]})
    return Law(name, shape, scale)


def keys_of(law: NamedLaw) -> dict[str, object]:
    """The parameters of a distribution, under their study keys."""
    keys = ("scale",) if law.name == "exponential" else ("shape", "scale", *COMPOUNDS.get(law.name, ()))
    return {key: float(getattr(law, key)) for key in keys}


def law_of(life: Any) -> AnyLaw:
    """Check a user's distribution, and convert it to the faster `Law` if possible."""
    if isinstance(life, AnyLaw):
        return life
    kinds = {kind.__name__ for kind in type(life).__mro__}  # SciPy does not export its base classes
    if hasattr(life, "iccdf") and not kinds & {"type", "DiscreteDistribution"}:
        return _random_variable(life)
    family: Any = getattr(life, "dist", None)
    if not hasattr(family, "pdf"):
        raise InputError(
            f"`life` is a {type(life).__name__}: give a frozen continuous scipy.stats distribution, such as "
            "stats.weibull_min(2.5, scale=1000), stats.Normal(mu=9, sigma=1) or the `.distribution` of a fit"
        )
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(names, life.args, strict=False)) | life.kwds
    *shapes, loc, scale = parameters = tuple(numbers(given[name], f"{name} of life") for name in names)
    common_shape(*parameters)
    with np.errstate(all="ignore"):
        start = family.support(*parameters)[0]
        below = family.cdf(0, *parameters) if np.any(start < 0) else 0
    if np.isnan(start).any() or not np.isfinite(loc + scale).all() or any(np.isnan(s).any() for s in shapes):
        raise InputError(f"`life` has parameters that scipy.stats.{family.name} does not allow: correct them")
    _check_positive(below)
    ours = {f"{theirs}_gen": name for name, theirs in LAWS.items()}.get(type(family).__name__)
    if ours is None or loc.ndim or loc != 0:
        return OtherLaw(family, parameters)
    if shapes and np.isinf(shapes[0]).any():
        raise InputError("`life` has an infinite shape: give a finite one")
    return Law(ours, shapes[0] if shapes else np.array(1.0), scale)


@np.errstate(all="ignore")
def _random_variable(life: Any) -> OtherLaw:
    below = np.asarray(life.cdf(0.0))
    if np.isnan(below).any():
        raise InputError("`life` has parameters that scipy.stats does not allow: correct them")
    _check_positive(below)
    return OtherLaw(RandomVariable(life, below.shape), (np.arange(below.size, dtype=float).reshape(below.shape),))


def _check_positive(below: Array) -> None:
    if np.max(below) > _MOST_BELOW_ZERO:
        raise InputError(f"`life` gives {percent(np.max(below))} of parts a life below 0: truncate it at 0")


def single_law(life: Any) -> AnyLaw:
    law = law_of(life)
    if any(np.size(parameter) != 1 for parameter in law.parameters):
        raise InputError("`life` has arrays for parameters: give one distribution at a time")
    return law.having(*(np.float64(np.ravel(parameter)[0]) for parameter in law.parameters))


def numbers(value: Any, key: str) -> Array:
    try:
        if np.ma.is_masked(value) or (array := np.asarray(value)).dtype.kind in "cmM" or value is None:
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"`{key}` holds something that is not a plain number: give a number or an array") from None


def common_shape(*arrays: Array) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays).shape
    except ValueError:
        shapes = " and ".join(dict.fromkeys(str(np.shape(array)) for array in arrays if np.ndim(array)))
        raise InputError(f"arrays of shapes {shapes} do not match: give one value, or one for each asset") from None
