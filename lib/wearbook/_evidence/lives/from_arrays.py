"""`fit_lives`: a law of life from arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearbook._evidence.lives.choice import ranked_laws
from wearbook._evidence.lives.likelihood import Lives
from wearbook._text import markdown
from wearbook._text.records import Record
from wearbook._text.words import counted, number
from wearbook.errors import InputError
from wearbook.models._compound import COMPOUNDS
from wearbook.models._laws import LAWS, named_law, numbers, title


@dataclass(frozen=True, repr=False)
class LifeFit:
    """What `fit_lives` returns. `shape` and `scale` are those of scipy.stats; the exponential's shape is 1."""

    law: str
    shape: float
    scale: float
    log_likelihood: float
    aic: float
    units: int
    failures: int
    ranking: Mapping[str, float]  # each law fitted -> its AIC, the best first
    not_fitted: Mapping[str, str]  # each law that has no best fit -> why
    others: Mapping[str, float]  # the further parameters of weibull3, mixture and competing, under their study keys

    @property
    def distribution(self) -> Any:
        """The fitted law as a frozen `scipy.stats` distribution, for `optimal_age` and `renewal_function`."""
        return named_law(self.law, self.shape, self.scale, self.others).frozen()

    def _sentence(self) -> str:
        others = "".join(f", {key.replace('_', ' ')} {number(value, 5)}" for key, value in self.others.items())
        shape = "" if self.law == "exponential" else f"shape {number(self.shape, 5)} and "
        return (
            f"{self.law.capitalize()} law with {shape}scale {number(self.scale, 5)}{others}, "
            f"from {counted(self.failures, 'failure')} among {counted(self.units, 'unit')}"
        )

    def __repr__(self) -> str:
        return f"<LifeFit: {self._sentence()}>"

    def _repr_markdown_(self) -> str:
        blocks = [f"**{self._sentence()}.** Log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}."]
        if len(self.ranking) > 1:
            rows = [
                {"Law": title(law), "AIC above the best": round(aic - self.aic, 2)} for law, aic in self.ranking.items()
            ]
            blocks.append(markdown.table(rows))
        blocks += [markdown.sentence(f"No {title(law)} fit: {why}.") for law, why in self.not_fitted.items()]
        return "\n\n".join(blocks)


def fit_lives(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    distribution: str = "weibull",
) -> LifeFit:
    """Fit a law of life by maximum likelihood.

    time          each unit's age when it failed, or when it was last seen working
    event         1 if it failed, 0 if it still runs; all failed if this is left out
    entry         the age at which it came under observation (left truncation)
    count         how many units the row stands for
    upper         in place of `event`: it failed after `time` and by `upper`. A `time` of 0 is left censoring, an
                  `upper` of inf a unit still running, and an `upper` equal to `time` a failure at that age
    distribution  weibull, exponential, lognormal, gamma, gompertz, weibull3, mixture, competing; or best, for the
                  one with the lowest AIC, in which the last three take part only if they are clearly better

    The result has `.shape`, `.scale`, the name `.law`, and `.distribution`: the frozen `scipy.stats` distribution.
    Raises `InputError` for a bad row, and where no finite estimate exists.
    """
    name = str(distribution).strip().lower()
    if name not in (*LAWS, *COMPOUNDS, "best"):
        raise InputError(f"`distribution` is {distribution!r}: give one of {', '.join([*LAWS, *COMPOUNDS])}, or best")
    lives = _lives(time, event, entry, count, upper)
    ranked, not_fitted, *_ = ranked_laws(name, lives)
    best = ranked[0]
    return LifeFit(
        law=best.law.name,
        shape=float(best.law.shape),
        scale=float(best.law.scale),
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        units=int(lives.count.sum()),
        failures=int(lives.failures),
        ranking=Record({each.law.name: each.aic for each in ranked}),
        not_fitted=Record(not_fitted),
        others=Record({key: float(getattr(best.law, key)) for key in COMPOUNDS.get(best.law.name, ())}),
    )


def _lives(time: Any, event: Any, entry: Any, count: Any, upper: Any) -> Lives:
    lower = numbers(time, "time")
    if lower.ndim != 1 or not lower.size:
        raise InputError("`time` must be a list of ages, with one for each unit")
    if event is not None and upper is not None:
        raise InputError("`event` and `upper` say the same thing in two ways: keep one, with inf for a running unit")

    def column(value: Any, key: str, default: float) -> NDArray[Any]:
        array = numbers(default if value is None else value, key)
        if array.ndim and array.shape != lower.shape:
            raise InputError(f"`{key}` has shape {array.shape}, but `time` has {lower.size} rows: give one for each")
        return array if array.ndim else np.full(lower.size, array)

    def require(good: NDArray[Any], key: str, values: NDArray[Any], remedy: str) -> None:
        if not good.all():
            at = int(np.argmin(good))
            raise InputError(f"`{key}` is {values[at]:g} in row {at + 1} (index {at}): {remedy}")

    require((lower >= 0) & (lower < np.inf), "time", lower, "give a finite age of 0 or more")
    if upper is None:
        event = column(event, "event", 1)
        require((event == 0) | (event == 1), "event", event, "give 1 for a failure, or 0 for a unit still running")
        upper = np.where(event == 1, lower, np.inf)
    else:
        upper = column(upper, "upper", np.inf)
        require(upper >= lower, "upper", upper, "give an age no less than `time`, or inf for a unit still running")
    entry, count = column(entry, "entry", 0), column(count, "count", 1)
    require((count >= 0) & (count <= 1e15) & (count == np.floor(count)), "count", count, "give a whole number of units")
    dead_on_arrival = "a failure at age 0 fits no law of life; give its true age, or remove the row"
    require((upper > 0) | (count == 0), "time", lower, dead_on_arrival)
    require(entry >= 0, "entry", entry, "give the age at which observation began, or 0 for a unit watched from new")
    require(entry <= lower, "entry", entry, "that is later than `time`; both are ages, and observation begins at entry")
    # These rows add nothing to any likelihood.
    keep = (count > 0) & ((lower > 0) | (upper < np.inf))
    return Lives(lower, upper, entry, count) if keep.all() else Lives(*(c[keep] for c in (lower, upper, entry, count)))
