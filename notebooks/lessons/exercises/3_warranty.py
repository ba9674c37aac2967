"""Lesson 3: the pump and the kettle. No hint may say what kind of point the paper's optimum is."""

from wearbook.course import Exercise
from wearbook.models import warranty as model


def _saving_on_a_kettle() -> float:
    return model.replace_total(0.96, 20, 0.7) - model.replace_stationary_cost(20, 0.7)


def _curvature(a: float, gamma: float) -> float:
    return -2 * a * gamma * model.replace_stationary_point(gamma) ** (gamma - 2)


def _extra_building() -> float:
    return model.replace_total(0.99, 20, 2) - model.replace_total(0.8, 20, 2)


EXERCISES = {
    "3.1": Exercise(
        lambda: model.convert_term(0.8, 2, 5),
        "Find λ from the two years, and put it back into (2).",
        {
            "Failures do not add up in a straight line: each year takes its share of those still working.": (
                lambda: 1 - 0.2 * 5 / 2
            ),
            "The 80% is for two years, not for one.": lambda: model.convert_term(0.8, 1, 5),
            "That is the share that fails.": lambda: 1 - model.convert_term(0.8, 2, 5),
        },
    ),
    "3.2": Exercise(
        lambda a, alpha, beta: a * alpha / beta,
        "What must the bracket in (10) be, for its power to be 1?",
        {
            "That makes the two costs equal at p = 1. It is their slopes that must balance.": lambda a, alpha, beta: a,
            "The exponents have changed places.": lambda a, alpha, beta: a * beta / alpha,
        },
        {"a": (50, 200), "alpha": (1, 4), "beta": (5, 10)},
    ),
    "3.3": Exercise(
        lambda: 50_000 * _saving_on_a_kettle(),
        "Work out (15) at both reliabilities. The two costs are close, so do not round before you subtract.",
        {
            "The size is right. Did you subtract in the order asked, and keep what came out?": (
                lambda: -50_000 * _saving_on_a_kettle()
            ),
            "That is for one kettle.": _saving_on_a_kettle,
            "You have counted one kettle for each sale. The replacements must be built too.": (
                lambda: 50_000 * 20 * (0.96**0.7 - model.replace_stationary_point(0.7) ** 0.7)
            ),
        },
    ),
    "3.4": Exercise(
        _curvature,
        "`cost.diff(p, 2)` differentiates twice, and `.subs(p, p_opt)` puts in the point.",
        {
            "Zero is the first derivative there. Differentiate twice, and only then put in the point.": lambda *_: 0,
            "Check the sign. Did you write what came out, or what you expected?": lambda *at: -_curvature(*at),
        },
        {"a": (5, 50), "gamma": (0.2, 3)},
    ),
    "3.5": Exercise(
        lambda: _extra_building() / (0.99 - 0.8),
        "Write the cost, with s(1 − p), at each end of the range. For which s are the two equal?",
        {
            "The better kettle has some claims too.": lambda: _extra_building() / (1 - 0.8),
            "That is the extra cost of a sale. How many claims does it avoid?": _extra_building,
        },
    ),
}


def _with_repair(build: float, alpha: float, repair: float, beta: float) -> float:
    """Only where the formula gives a probability."""
    best = model.repair_optimum(build, alpha, repair, beta)
    return best if best < 0.99 else float("nan")


def _saved(build: float, gamma: float, chosen: float) -> float:
    return model.replace_total(chosen, build, gamma) - model.replace_stationary_cost(build, gamma)


HOMEWORK = {
    "3.A": Exercise(
        lambda reliability, term, longer: model.convert_term(reliability, term, longer),
        "Find λ from the first term, and put it back into (2).",
        {
            "Failures do not add up in a straight line: each month takes its share of those still working.": (
                lambda reliability, term, longer: 1 - (1 - reliability) * longer / term
            ),
            "That is the share that fails.": lambda reliability, term, longer: (
                1 - model.convert_term(reliability, term, longer)
            ),
        },
        text="""A pump outlasts a warranty of {{term}} months with chance {{reliability}}, and fails at a constant
        rate. With what chance does it outlast {{longer}} months?""",
        numbers={"reliability": [step / 100 for step in range(70, 91)], "term": range(12, 25), "longer": range(36, 73)},
    ),
    "3.B": Exercise(
        lambda build, alpha, repair, beta: model.repair_total(
            _with_repair(build, alpha, repair, beta), build, alpha, repair, beta
        ),
        "Find the best reliability from (10), and put it into (9).",
        {
            "That is the reliability. What does it cost?": _with_repair,
            "That is the building alone. Add the repairs.": (
                lambda build, alpha, repair, beta: build * _with_repair(build, alpha, repair, beta) ** alpha
            ),
        },
        text="""A pump of reliability p costs {{build}} EUR times p to the power {{alpha}} to build. Its repairs cost
        {{repair}} EUR over p to the power {{beta}}. What is the lowest total cost of one pump, in EUR?""",
        numbers={"build": range(100, 301), "alpha": [1.5, 2, 2.5, 3], "repair": range(10, 31), "beta": range(6, 12)},
    ),
    "3.C": Exercise(
        lambda build, gamma, chosen, sales: sales * _saved(build, gamma, chosen),
        "Work out (15) at both reliabilities. The two costs are close, so do not round before you subtract.",
        {
            "The size is right. Did you subtract in the order asked, and keep what came out?": (
                lambda build, gamma, chosen, sales: -sales * _saved(build, gamma, chosen)
            ),
            "That is for one kettle.": _saved,
        },
        text="""A kettle that fails is replaced, so one of reliability p costs a(2 − p)p^γ for each sale. Here a is
        {{build}} EUR and γ is {{gamma}}. The maker builds for p = {{chosen}}, and sells {{sales}}. What is today's cost
        less the cost at the paper's p = 2γ/(γ + 1), in EUR?""",
        numbers={
            "build": range(15, 41),
            "gamma": [0.5, 0.55, 0.6, 0.65, 0.7],
            "chosen": [0.94, 0.95, 0.96, 0.97, 0.98],
            "sales": range(20_000, 90_001, 1000),
        },
    ),
}
