"""Lesson 5: the plough blade."""

import numpy as np

from wearbook.course import Exercise
from wearbook.models import wear as model

_EXPONENT, _FAILURE_LIMIT, _INTERVAL = 1.2, 12, 40
_HOURS, _PAID = np.array([200, 160, 115, 280, 240]), np.array([110, 106, 698, 118, 114])


def _failure_age(exponent: float) -> float:
    return 80 / model.life_ratio(4.5, exponent, _FAILURE_LIMIT)


def _cost_with_error(error: float, limit_moved: bool = False) -> float:
    life = model.Life(_EXPONENT, 0.3, scale=(_FAILURE_LIMIT / 0.02) ** (1 / _EXPONENT))
    costs = model.Costs(90, 600, 4)
    policy = model.best_policy(life, costs, _INTERVAL, reading_error=error if limit_moved else 0)
    return model.cycle(life, _INTERVAL, policy.ratio, error).cost_rate(costs)


EXERCISES = {
    "5.1": Exercise(
        lambda: _failure_age(_EXPONENT),
        "Find this blade's V from its reading, then the age at which it has 12 mm.",
        {
            "You drew a straight line. With a = 1.2, the wear speeds up.": lambda: _failure_age(1),
            "To undo a power of a, raise to 1/a.": lambda: _failure_age(1 / _EXPONENT),
            "That is the life that it has left. Give its age.": lambda: _failure_age(_EXPONENT) - 80,
        },
    ),
    "5.2": Exercise(
        lambda: _PAID.sum() / _HOURS.sum(),
        "How much was paid in all, and for how many hours of work?",
        {
            "You averaged five rates, so a short life counts as much as a long one. Use the totals.": (
                lambda: (_PAID / _HOURS).mean()
            ),
        },
    ),
    "5.3": Exercise(
        lambda: 1000 * (0.02 / 0.0005) ** 2,
        "How does the standard error of a mean depend on the size of the sample?",
        {
            "The error does not fall as 1/n. Four times the blades only halve it.": lambda: 1000 * 0.02 / 0.0005,
            "That is how many times more. We began with 1000.": lambda: (0.02 / 0.0005) ** 2,
        },
    ),
    "5.4": Exercise(
        lambda j, a: model.control_limit(j / (j + 1), a),
        "Take the blade that fails exactly at inspection j + 1. How worn was it at inspection j?",
        {
            "That is r, a fraction of the life. Turn it into a fraction of the wear.": lambda j, a: j / (j + 1),
            "That guards the interval before inspection j.": lambda j, a: model.control_limit((j - 1) / j, a),
        },
        {"j": (1, 8), "a": (1.2, 2)},
    ),
    "5.5": Exercise(
        lambda: _cost_with_error(0.5 / _FAILURE_LIMIT),
        "Call `wear.cycle` with `best.ratio` and a `reading_error`, then `.cost_rate(costs)`.",
        {
            "`reading_error` is a fraction of the whole 12 mm, so you gave it 6 mm.": lambda: _cost_with_error(0.5),
            "That is with a perfect gauge.": lambda: _cost_with_error(0),
            "That is after moving the limit. What does the old limit cost?": (
                lambda: _cost_with_error(0.5 / _FAILURE_LIMIT, limit_moved=True)
            ),
        },
    ),
}


def _fails_at(hours: float, reading: float, exponent: float) -> float:
    return hours / model.life_ratio(reading, exponent, _FAILURE_LIMIT)


def _hourly(speed: float, limit: float, interval: float, ratio: float | None = None) -> float:
    life = model.Life(_EXPONENT, 0.3, scale=(_FAILURE_LIMIT / speed) ** (1 / _EXPONENT))
    ratio = ratio or model.life_ratio(limit, _EXPONENT, _FAILURE_LIMIT)
    return model.cycle(life, interval, ratio).cost_rate(model.Costs(90, 600, 4))


HOMEWORK = {
    "5.A": Exercise(
        _fails_at,
        "Find this blade's V from its reading, then the age at which it has 12 mm.",
        {
            "You drew a straight line, but the wear speeds up.": lambda hours, reading: _fails_at(hours, reading, 1),
            "That is the life that it has left. Give its age.": lambda hours, reading, exponent: (
                _fails_at(hours, reading, exponent) - hours
            ),
        },
        text="""A blade wears as time to the power {{exponent}}, and fails at 12 mm. After {{hours}} hours it reads
        {{reading}} mm. At what age, in hours, will it fail?""",
        numbers={"hours": range(50, 121), "reading": np.arange(3, 7, 0.1), "exponent": np.arange(1.2, 1.85, 0.1)},
    ),
    "5.B": Exercise(
        lambda blades, error, wanted: blades * (error / wanted) ** 2,
        "How does the standard error of a mean depend on the size of the sample?",
        {
            "The error does not fall as 1/n. Four times the blades only halve it.": lambda blades, error, wanted: (
                blades * error / wanted
            ),
            "That is how many times more.": lambda error, wanted: (error / wanted) ** 2,
        },
        text="""Simulating {{blades}} blades gives the cost with a standard error of {{error}} EUR per hour. How many
        blades would bring that down to {{wanted}}?""",
        numbers={
            "blades": range(500, 3001, 50),
            "error": np.arange(0.012, 0.03, 0.001),
            "wanted": [0.0005, 0.001, 0.002],
        },
    ),
    "5.C": Exercise(
        _hourly,
        "Turn the limit into a share of the life with `wear.life_ratio`, and call `wear.cycle`.",
        {
            "You gave the share of the wear where the share of the life is wanted.": (
                lambda speed, limit, interval: _hourly(speed, limit, interval, limit / _FAILURE_LIMIT)
            ),
        },
        text="""Blades wear as V times time to the power 1.2, and fail at 12 mm. V is Weibull, with mean {{speed}} and
        `speed_cv` 0.3. They are inspected every {{interval}} hours for 4 EUR, and replaced at {{limit}} mm for 90
        EUR. A failure costs 600 EUR more. What is the cost, in EUR per hour?""",
        numbers={"speed": np.arange(0.015, 0.03, 0.001), "limit": np.arange(8, 10.5, 0.1), "interval": range(40, 71)},
    ),
}
