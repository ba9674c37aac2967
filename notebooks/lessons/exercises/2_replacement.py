"""Lesson 2: the scanner's X-ray tube."""

import math
from dataclasses import replace

from wearbook.course import Exercise
from wearbook.models import replacement as model

_RATE = model.RisingRate(2.5e-5, 9000, 1.2e-8)
_LONG_LIFE = replace(_RATE, wearout_start=16_000)
_INTERVAL, _REPAIR, _DAMAGE = 500, 6500, 60_000
_FLEET_HOURS = 20 * 6000
_COSTS = {"c_z": (5.0, 20.0), "c_p": (1.0, 4.0), "k": (0.1, 0.9)}


def _net(price: float) -> float:
    return model.net_replacement_cost(price, 400, 700)


def _saved_in_10_000_hours(share_of_span: float) -> float:
    rate = _RATE(_RATE.wearout_start + share_of_span * 10_000)
    return model.delta_c(_RATE.base_rate, rate, _INTERVAL, _REPAIR, _DAMAGE) * 10_000 / _INTERVAL


def _rare_payback(c_z: float, c_p: float, k: float) -> float:
    return math.sqrt(2 * c_z / (c_p * k))


def _hourly_saving(at_the_old_age: bool = False) -> float:
    today = model.cheapest_replacement(_RATE, _INTERVAL, _net(9000), _REPAIR, _DAMAGE)
    offer = (_LONG_LIFE, _INTERVAL, _net(12_000), _REPAIR, _DAMAGE)
    if at_the_old_age:
        return today.cost_rate - model.cost_rates(*offer, today.replace_at / _INTERVAL)[1][-1]
    return today.cost_rate - model.cheapest_replacement(*offer).cost_rate


EXERCISES = {
    "2.1": Exercise(
        lambda: model.failure_probability(8e-4, _INTERVAL),
        "Use (8), with the 500 hours between checks.",
        {
            "That is ωT, the expected number of failures. What is the chance of at least one?": lambda: 8e-4 * 500,
            "That is the chance of no failure.": lambda: 1 - model.failure_probability(8e-4, _INTERVAL),
        },
    ),
    "2.2": Exercise(
        lambda: _saved_in_10_000_hours(0.5) - _net(0),
        "How much has a new tube saved after 10 000 hours? Mind which way labour and the old tube count.",
        {
            "That is the whole outlay. The price is only one part of it.": lambda: _saved_in_10_000_hours(0.5),
            "Take the rate half-way through the span, not at its end.": lambda: _saved_in_10_000_hours(1) - _net(0),
        },
    ),
    "2.3": Exercise(
        _rare_payback,
        "Write ΔC as c_p·T times the extra rate. It holds t_z, so (15) becomes a quadratic.",
        {
            "The extra rate grows from nothing. What is its mean over the span?": (
                lambda c_z, c_p, k: _rare_payback(c_z / 2, c_p, k)
            ),
            "That is the square of a time.": lambda c_z, c_p, k: _rare_payback(c_z, c_p, k) ** 2,
        },
        _COSTS,
    ),
    "2.4": Exercise(
        lambda c_z, c_p, k, t_0: math.hypot(t_0, _rare_payback(c_z, c_p, k)),
        "Differentiate the whole fraction by t, and solve for the positive root.",
        {
            "That is the break-even age. Minimise the cost per hour instead.": (
                lambda c_z, c_p, k, t_0: t_0 + _rare_payback(c_z, c_p, k)
            ),
        },
        _COSTS | {"t_0": (2.0, 9.0)},
    ),
    "2.5": Exercise(
        lambda: _FLEET_HOURS * _hourly_saving(),
        "Solve again with both `new_cost` and `wearout_start` changed, and take the new cost per hour from today's.",
        {
            "You kept today's age of replacement. The new tube has its own.": (
                lambda: _FLEET_HOURS * _hourly_saving(at_the_old_age=True)
            ),
            "That is for one scanner.": lambda: 6000 * _hourly_saving(),
            "That is for one scanner and one hour.": _hourly_saving,
        },
    ),
}


def _tube(start: float, growth: float) -> model.RisingRate:
    return model.RisingRate(2.5e-5, start, growth)


_TUBE = {
    "start": range(6000, 12_001, 100),
    "growth": [step * 1e-10 for step in range(80, 200)],
    "outlay": range(6000, 14_001, 100),
}
_TUBE_TEXT = """A tube fails at 0.000025 per hour until it is {{start}} hours old. Each later hour adds {{growth}} to
that rate. It is checked every 500 hours. A repair costs 6500 EUR, the damage is 60 000 EUR, and a new tube costs
{{outlay}} EUR net. """
HOMEWORK = {
    "2.A": Exercise(
        lambda rate, interval: model.failure_probability(rate, interval),
        "Use (8), with the hours between checks.",
        {
            "That is ωT, the expected number of failures. What is the chance of at least one?": lambda rate, interval: (
                rate * interval
            ),
            "That is the chance of no failure.": lambda rate, interval: math.exp(-rate * interval),
        },
        text="""A tube has reached a rate of {{rate}} failures per hour, and is checked every {{interval}} hours. What
        is the chance that it fails before the next check?""",
        numbers={"rate": [step * 1e-5 for step in range(30, 120)], "interval": range(200, 801, 10)},
    ),
    "2.B": Exercise(
        lambda start, growth, outlay: (
            model.break_even(_tube(start, growth), _INTERVAL, outlay, _REPAIR, _DAMAGE).replace_at
        ),
        "Find the time t_z after which the savings equal the replacement cost. Use the rate at the middle of t_z.",
        {
            "That is the payback time. It begins when wear-out does.": (
                lambda start, growth, outlay: (
                    model.break_even(_tube(start, growth), _INTERVAL, outlay, _REPAIR, _DAMAGE).payback_time
                )
            ),
            "That is the cheapest age. The paper asks when a new tube has paid for itself.": (
                lambda start, growth, outlay: (
                    model.cheapest_replacement(_tube(start, growth), _INTERVAL, outlay, _REPAIR, _DAMAGE).replace_at
                )
            ),
        },
        text=_TUBE_TEXT + "At what age, in hours, does the paper's break-even rule replace it?",
        numbers=_TUBE,
    ),
    "2.C": Exercise(
        lambda start, growth, outlay: (
            model.cheapest_replacement(_tube(start, growth), _INTERVAL, outlay, _REPAIR, _DAMAGE).cost_rate
        ),
        "Add the outlay to the cost of all failures up to an age, divide by that age, and find the lowest.",
        {
            "That leaves out the damage.": (
                lambda start, growth, outlay: (
                    model.cheapest_replacement(_tube(start, growth), _INTERVAL, outlay, _REPAIR, 0).cost_rate
                )
            ),
        },
        text=_TUBE_TEXT + "Replaced at its cheapest age, what does it cost, in EUR per hour?",
        numbers=_TUBE,
    ),
}
