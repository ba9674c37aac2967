"""Lesson 7: the conveyor."""

import math

from scipy.stats import weibull_min

from wearbook.course import Exercise
from wearbook.models import machine as model


def _conveyor(belt_scale: float = 400, bearing_scale: float = 700) -> list[model.Part]:
    belt, bearing = weibull_min(3, scale=belt_scale), weibull_min(2.5, scale=bearing_scale)
    return [model.Part(belt, 120, 1800), model.Part(bearing, 300, 3500)]


def _no_plan(stop: float, belt: float = 400, bearing: float = 700) -> float:
    return sum((part.failure_cost + stop) / part.life.mean() for part in _conveyor(belt, bearing))


def _joining_age(best: float, gap: float) -> float:
    return math.hypot(best, gap / 2) - gap / 2


def _separate(stop: float, belt: float, bearing: float, share: float = 1) -> float:
    return float(model.separate_optima(_conveyor(belt, bearing), stop, share).cost_rate.sum())


EXERCISES = {
    "7.1": Exercise(
        lambda: _no_plan(600),
        "For each part, divide the whole cost of a failure by the mean life. Then add the two.",
        {
            "Each failure also pays for a stop.": lambda: _no_plan(0),
            "You divided by the Weibull scales. Use the mean lives.": lambda: 2400 / 400 + 4100 / 700,
        },
    ),
    "7.2": Exercise(
        lambda s, p, b: math.sqrt((s + p) / b),
        "Set the derivative of C to zero, and solve for τ.",
        {
            "That is τ². Take the root.": lambda s, p, b: (s + p) / b,
            "That is the lowest cost. We want the interval.": lambda s, p, b: 2 * math.sqrt((s + p) * b),
        },
        {"s": (100, 900), "P": (50, 500), "B": (0.005, 0.05)},
    ),
    "7.3": Exercise(
        _joining_age,
        "Multiply out, and put A² for p/b. You get a quadratic equation in a.",
        {
            "That is close only when τ is small. Solve the quadratic.": lambda best, gap: best - gap / 2,
            "That is the age at the next stop. We want the age now.": lambda best, gap: _joining_age(best, gap) + gap,
        },
        {"A": (200, 600), "tau": (150, 400)},
    ),
    "7.4": Exercise(
        lambda: model.plan_cost(_conveyor(), 600, [220, 220], [0, 0]).cost_rate,
        "Give `machine.plan_cost` a `replace_at` and a `join_from` for each part. From what age do they join?",
        {
            "In your plan, a part does not join the stop when the other fails.": (
                lambda: model.plan_cost(_conveyor(), 600, [220, 220], [220, 220]).cost_rate
            ),
        },
    ),
    "7.5": Exercise(
        lambda: _separate(600, 400, 700, share=0),
        "With free stops, each part has its own best age. Use `wearbook.optimal_age` for each.",
        {"A failure still pays for its stop.": lambda: _separate(0, 400, 700)},
    ),
}

_CONVEYOR = {"stop": range(300, 1201, 10), "belt": range(300, 501, 5), "bearing": range(600, 901, 5)}
_CONVEYOR_TEXT = """A conveyor's belt has a Weibull life with shape 3 and scale {{belt}} days. Its bearing has shape 2.5
and scale {{bearing}} days. A planned replacement costs 120 EUR for the belt and 300 EUR for the bearing. A failure
costs 1800 EUR and 3500 EUR. Each stop costs {{stop}} EUR more. """
HOMEWORK = {
    "7.A": Exercise(
        _no_plan,
        "For each part, divide the whole cost of a failure by the mean life. Then add the two.",
        {"Each failure also pays for a stop.": lambda belt, bearing: _no_plan(0, belt, bearing)},
        text=_CONVEYOR_TEXT + "What does running both parts to failure cost, in EUR a day?",
        numbers=_CONVEYOR,
    ),
    "7.B": Exercise(
        _joining_age,
        "Use the result of exercise 7.3.",
        {"That is close only when stops are frequent. Solve the quadratic.": lambda best, gap: best - gap / 2},
        text="""A part's best age at a free stop is {{best}} days, and the machine stops every {{gap}} days. Failures
        are rare, and the failure rate rises in a straight line. From what age, in days, should it join a stop?""",
        numbers={"best": range(300, 501), "gap": range(200, 351)},
    ),
    "7.C": Exercise(
        lambda stop, belt, bearing: _separate(stop, belt, bearing),
        "Add the stop to both costs of each part. `machine.separate_optima` does that for you.",
        {
            "A planned replacement must pay for its stop too.": (
                lambda stop, belt, bearing: _separate(stop, belt, bearing, share=0)
            ),
        },
        text=_CONVEYOR_TEXT + "What is the lowest cost, in EUR a day, if each part is planned by itself?",
        numbers=_CONVEYOR,
    ),
}
