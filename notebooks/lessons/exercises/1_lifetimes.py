"""Lesson 1: the generator fans."""

from pathlib import Path
from typing import Any

import numpy as np

from wearbook import fit_lives
from wearbook.course import Exercise

_LOG = Path(__file__).parents[3] / "data" / "samples" / "generator-fans.csv"


def _hours(failed: bool | None = None) -> Any:
    """Of the fans that failed, of those that did not, or of all."""
    hours, event = np.loadtxt(_LOG, delimiter=",", skiprows=1).T
    return hours if failed is None else hours[event == failed]


def _failing(age: Any, span: float, conditional: bool = True) -> float:
    """The expected number of failures within `span` among fans of these ages."""
    failed, running = _hours(True), _hours(False)
    survives = fit_lives([*failed, *running], [1] * failed.size + [0] * running.size).distribution.sf
    return np.sum((survives(age) - survives(age + span)) / (survives(age) if conditional else 1))


def _hazard(t: float, beta: float, eta: float) -> float:
    return beta / eta * (t / eta) ** (beta - 1)


EXERCISES = {
    "1.1": Exercise(
        lambda: _hours().sum() / _hours(True).size,
        "How many hours did all the fans work, and how many failures came of it?",
        {
            "That is the mean of the unlucky twelve. The others' hours count too.": lambda: _hours(True).mean(),
            "That treats all 70 as failed. How many failures were there?": lambda: _hours().mean(),
            "That is the rate λ. The mean life is its inverse.": lambda: _hours(True).size / _hours().sum(),
        },
    ),
    "1.2": Exercise(
        lambda: float(np.prod(1 - 1 / np.array([6, 4, 2]))),
        "At each of the three failures, count the pumps that were still working and still being watched.",
        {
            "That counts the pumps last seen at 3 and 6 years as alive at 8. They leave the count.": lambda: 3 / 6,
            "Do not drop a censored pump: it is at risk for as long as it is watched.": lambda: 1 / 4,
        },
    ),
    "1.3": Exercise(
        _hazard,
        "Differentiate S, change the sign, and divide by S.",
        {
            "That is the density, −S′. Divide by the share still working.": (
                lambda t, beta, eta: _hazard(t, beta, eta) * np.exp(-((t / eta) ** beta))
            ),
            "A hazard is positive, and S′ is not.": lambda t, beta, eta: -_hazard(t, beta, eta),
        },
        {"t": (0.5, 4), "beta": (0.5, 3), "eta": (2, 5)},
    ),
    "1.4": Exercise(
        lambda: _failing(8000, 4000),
        "Of the fans that reach 8000 hours, what share do not reach 12 000?",
        {
            "That is a new fan's chance of failing between those ages. This one is known to have reached 8000.": (
                lambda: _failing(8000, 4000, conditional=False)
            ),
            "That is a new fan's chance in its first 4000 hours.": lambda: _failing(0, 4000),
            "That is the chance that it survives.": lambda: 1 - _failing(8000, 4000),
        },
    ),
    "1.5": Exercise(
        lambda: _failing(_hours(False), 2000),
        "Do exercise 1.4 for each running fan, with a span of 2000 hours, and add the chances.",
        {
            "Each fan is known to have reached its age: make its chance conditional on that.": (
                lambda: _failing(_hours(False), 2000, conditional=False)
            ),
            "That takes the fans as new. Each has its own age.": lambda: _failing(0 * _hours(False), 2000),
            "Twelve of those fans have failed already.": lambda: _failing(_hours(), 2000),
        },
    ),
}


def _survives(age: float, shape: float, scale: float) -> float:
    return np.exp(-((age / scale) ** shape))


_LAW = {"shape": np.arange(1.4, 3.5, 0.1), "scale": range(9000, 20_001, 250)}
HOMEWORK = {
    "1.A": Exercise(
        lambda failed, failed_hours, running, running_hours: (failed * failed_hours + running * running_hours) / failed,
        "How many hours did all the fans work, and how many failures came of it?",
        {
            "That treats every fan as failed. How many failures were there?": (
                lambda failed, failed_hours, running, running_hours: (
                    (failed * failed_hours + running * running_hours) / (failed + running)
                )
            ),
            "The fans that failed worked too, and their hours count.": lambda failed, running, running_hours: (
                running * running_hours / failed
            ),
        },
        text="""{{failed}} fans have failed, after {{failed_hours}} hours on average. Another {{running}} still run, at
        {{running_hours}} hours on average. If the failure rate is constant, what is the mean life, in hours?""",
        numbers={
            "failed": range(7, 20),
            "failed_hours": range(2000, 4001, 50),
            "running": range(25, 70),
            "running_hours": range(4100, 8001, 50),
        },
    ),
    "1.B": Exercise(
        lambda shape, scale, hours: _hazard(hours, shape, scale),
        "Differentiate S, change the sign, and divide by S.",
        {
            "That is the density, −S′. Divide by the share still working.": (
                lambda shape, scale, hours: _hazard(hours, shape, scale) * _survives(hours, shape, scale)
            ),
        },
        text="""Fans have Weibull lives, with shape {{shape}} and scale {{scale}} hours. What is the hazard of one that
        is {{hours}} hours old, per hour?""",
        numbers=_LAW | {"hours": range(6000, 12_001, 100)},
    ),
    "1.C": Exercise(
        lambda shape, scale, hours, span: 1 - _survives(hours + span, shape, scale) / _survives(hours, shape, scale),
        "Of the fans that reach the first age, what share do not reach the second?",
        {
            "That is a new fan's chance of failing between those ages. This one is known to have reached the first.": (
                lambda shape, scale, hours, span: _survives(hours, shape, scale) - _survives(hours + span, shape, scale)
            ),
            "That takes the fan as new.": lambda shape, scale, span: 1 - _survives(span, shape, scale),
        },
        text="""Another make has shape {{shape}} and scale {{scale}} hours. One fan has run for {{hours}} hours. What
        is the chance that it fails within the next {{span}}?""",
        numbers=_LAW | {"hours": range(6000, 12_001, 100), "span": range(1000, 4001, 100)},
    ),
}
