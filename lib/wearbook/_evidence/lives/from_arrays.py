"""`fit_lives`: fit a lifetime distribution to arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wearbook._evidence.lives.choice import ranked_laws
from wearbook._evidence.lives.likelihood import Lives
from wearbook._tables.cells import Array
from wearbook._text import markdown
from wearbook._text.records import Record
from wearbook._text.words import counted, number
from wearbook.errors import InputError
from wearbook.models._compound import COMPOUNDS
from wearbook.models._laws import LAWS, named_law, numbers, title


@dataclass(frozen=True, repr=False)
class LifeFit:
    """The result of `fit_lives`. `shape` and `scale` are as in `scipy.stats`. An exponential has a shape of 1."""

    law: str
    shape: float
    scale: float
    log_likelihood: float
    aic: float
    units: int
    failures: int
    ranking: Mapping[str, float]  # the AIC of each fitted distribution, best first
    not_fitted: Mapping[str, str]  # the reason for each distribution that could not be fitted
    others: Mapping[str, float]  # the further parameters of weibull3, mixture and competing, under their study keys

    @property
    def distribution(self) -> Any:
        """The fit as a frozen `scipy.stats` distribution, for `optimal_age` and `renewal_function`."""
        return named_law(self.law, self.shape, self.scale, self.others).frozen()

    def _sentence(self) -> str:
        others = "".join(f", {key.replace('_', ' ')} {number(value, 5)}" for key, value in self.others.items())
        shape = "" if self.law == "exponential" else f"shape {number(self.shape, 5)} and "
        return (
            f"{self.law.capitalize()} distribution with {shape}scale {number(self.scale, 5)}{others}, "
            f"from {counted(self.failures, 'failure')} among {counted(self.units, 'unit')}"
        )

    def __repr__(self) -> str:
        return f"<LifeFit: {self._sentence()}>"

    def _repr_markdown_(self) -> str:
        blocks = [f"**{self._sentence()}.** Log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}."]
        if len(self.ranking) > 1:
            gaps = {title(law): round(aic - self.aic, 2) for law, aic in self.ranking.items()}
            blocks.append(markdown.table([{"Distribution": law, "AIC above the best": gaps[law]} for law in gaps]))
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
    """Fit a lifetime distribution by maximum likelihood.

    Parameters
    ----------
    time : array_like
        Each unit's age when it failed, or when it was last seen working.
    event : array_like, optional
        1 if the unit failed, 0 if it is still running (censored). By default, all units failed.
    entry : array_like, optional
        The age at which observation of the unit began (left truncation). By default 0.
    count : array_like, optional
        The number of identical units in each row. By default 1.
    upper : array_like, optional
        For interval censoring, in place of `event`: the unit failed after `time` and no later than `upper`. Use
        inf for a running unit, the value of `time` for an exact failure, and a `time` of 0 for left censoring.
    distribution : str
        weibull, exponential, lognormal, gamma, gompertz, weibull3, mixture or competing. Or best, which takes the
        lowest AIC; the last three then take part only if they fit significantly better.

    Returns
    -------
    LifeFit
        It has `.shape`, `.scale`, the name `.law`, and the frozen `scipy.stats` object `.distribution`.

    Raises
    ------
    InputError
        If a row is invalid, or no finite estimate exists.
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
        raise InputError("`event` and `upper` cannot both be given: keep one. In `upper`, inf marks a running unit")

    def column(value: Any, key: str, default: float) -> Array:
        array = numbers(default if value is None else value, key)
        if array.ndim and array.shape != lower.shape:
            raise InputError(f"`{key}` has shape {array.shape}, but `time` has {lower.size} rows: give one for each")
        return array if array.ndim else np.full(lower.size, array)

    def require(good: Array, key: str, values: Array, remedy: str) -> None:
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
    dead_on_arrival = "a failure at age 0 cannot be fitted; give its true age, or remove the row"
    require((upper > 0) | (count == 0), "time", lower, dead_on_arrival)
    require(entry >= 0, "entry", entry, "give the age at which observation began, or 0 for a unit observed from new")
    require(entry <= lower, "entry", entry, "that is later than `time`; both are ages, and observation begins at entry")
    lives = Lives(lower, upper, entry, count)
    return lives if lives.informative.all() else lives.only(lives.informative)
