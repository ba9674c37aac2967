"""Lesson 4: the compressor."""

from collections.abc import Callable

from wearbook.course import Exercise
from wearbook.models import inspection as model

_WITH_BETTER_STAND_BY = model.Machine(2e-4, 12_000, 4, 200, 900, 1.5, 6)


def _third_coefficient(m: float, n: float, q: float) -> float:
    return (m - n) / 3 - q


def _hourly_loss(cost_of_formula: Callable[..., float] = model.cost_rate) -> float:
    machine = _WITH_BETTER_STAND_BY
    return cost_of_formula(machine, model.maclaurin_interval(machine)) - model.best_interval(machine).cost_rate


EXERCISES = {
    "4.1": Exercise(
        lambda: model.longest_interval(2e-4, 0.2),
        "Set the chance of failure, 1 − exp(−λτ), to 0.2, and take logarithms.",
        {
            "You took the chance of failure as λτ. That is only the first term of its series.": lambda: 0.2 / 2e-4,
            "There, 20% survive. We want 20% to fail.": lambda: model.longest_interval(2e-4, 0.8),
        },
    ),
    "4.2": Exercise(
        _third_coefficient,
        "Ask `sp.series` for one more term, and take `.coeff(x, 3)`.",
        {
            "That is the third derivative. A Maclaurin coefficient also has a factorial.": (
                lambda m, n, q: 6 * _third_coefficient(m, n, q)
            ),
            "That is the coefficient of x².": lambda m, n, q: (n - m) / 2 + q,
        },
        {"M": (10, 30), "N": (1, 5), "Q": (12, 40)},
    ),
    "4.3": Exercise(
        lambda c_2, c_3, x_0: -c_3 * x_0 / (2 * c_2),
        "Expand the square, cancel c₂x₀² against N, and take the cubic term at x₀. What is left is linear in δ.",
        {
            "(1 + δ)² is about 1 + 2δ.": lambda c_2, c_3, x_0: -c_3 * x_0 / c_2,
            "That is the change in x. Divide it by x₀.": lambda c_2, c_3, x_0: -c_3 * x_0**2 / (2 * c_2),
            "Check the sign: a negative c₃ delays the root.": lambda c_2, c_3, x_0: c_3 * x_0 / (2 * c_2),
            "That is sound, but keeps δ in the cubic term. Drop it there.": (
                lambda c_2, c_3, x_0: -c_3 * x_0 / (2 * c_2 + 3 * c_3 * x_0)
            ),
        },
        {"c_2": (2, 5), "c_3": (-4, -1), "x_0": (0.05, 0.3)},
    ),
    "4.4": Exercise(
        lambda f: (f + 1 / f) / 2,
        "Find the best τ first. How do the two terms compare there?",
        {
            "Only one of the terms grows with the interval; the other shrinks.": lambda f: f,
            "At f = 1 the factor must be 1.": lambda f: f + 1 / f,
            "That is the excess. The factor is 1 more.": lambda f: (f + 1 / f) / 2 - 1,
        },
        {"f": (0.3, 3)},
    ),
    "4.5": Exercise(
        lambda: 8760 * _hourly_loss(),
        "Make the machine with `replace(compressor, downtime_cost=4)`. Do not round the costs before you subtract.",
        {
            "You costed the formula's interval with L. Use `cost_rate` for both.": (
                lambda: 8760 * _hourly_loss(model.paper_cost_rate)
            ),
            "That is for one hour.": _hourly_loss,
        },
    ),
}


def _machine(rate: float, downtime: float, diagnosis: float) -> model.Machine:
    return model.Machine(rate, 12_000, downtime, diagnosis, 900, 1.5, 6)


_RATES = [step * 1e-6 for step in range(100, 301)]
_MACHINE = {"rate": _RATES, "downtime": range(30, 91), "diagnosis": range(100, 401, 5)}
_MACHINE_TEXT = """A compressor fails at {{rate}} per hour, and loses {{downtime}} EUR in each hour that it stands. A
diagnosis costs {{diagnosis}} EUR and takes 1.5 hours, a service costs 900 EUR and takes 6, and an overhaul costs
12 000 EUR. """
HOMEWORK = {
    "4.A": Exercise(
        lambda rate, chance: model.longest_interval(rate, chance),
        "Set the chance of failure, 1 − exp(−λτ), to the cap, and take logarithms.",
        {
            "You took the chance of failure as λτ. That is only the first term of its series.": lambda rate, chance: (
                chance / rate
            ),
            "There, that share survives. We want it to fail.": lambda rate, chance: model.longest_interval(
                rate, 1 - chance
            ),
        },
        text="""A machine fails at {{rate}} per hour. What is the longest interval, in hours, in which its chance of
        failure is at most {{chance}}?""",
        numbers={"rate": _RATES, "chance": [step / 100 for step in range(8, 31)]},
    ),
    "4.B": Exercise(
        lambda rate, downtime, diagnosis: model.maclaurin_interval(_machine(rate, downtime, diagnosis)),
        "Work out M, N and Q first. The stops cost money too.",
        {
            "That is x = λτ. Turn it into hours.": (
                lambda rate, downtime, diagnosis: rate * model.maclaurin_interval(_machine(rate, downtime, diagnosis))
            ),
        },
        text=_MACHINE_TEXT + "What interval, in hours, does the handbook's formula give?",
        numbers=_MACHINE,
    ),
    "4.C": Exercise(
        lambda rate, downtime, diagnosis, interval: model.cost_rate(_machine(rate, downtime, diagnosis), interval),
        "Make an `inspection.Machine`, as in the lesson, and give it the interval.",
        {
            "You costed it with the handbook's L. Use `cost_rate`.": (
                lambda rate, downtime, diagnosis, interval: model.paper_cost_rate(
                    _machine(rate, downtime, diagnosis), interval
                )
            ),
            "That is the cost at the best interval, not at this one.": (
                lambda rate, downtime, diagnosis: model.best_interval(_machine(rate, downtime, diagnosis)).cost_rate
            ),
        },
        text=_MACHINE_TEXT + "Inspected every {{interval}} hours, what is its `inspection.cost_rate`, in EUR per hour?",
        numbers=_MACHINE | {"interval": range(700, 1501, 10)},
    ),
}
