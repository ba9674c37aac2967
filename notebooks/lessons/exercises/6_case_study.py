"""Lesson 6: the dairy's pump seals."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

from scipy.integrate import quad
from scipy.stats import weibull_min

from wearbook import fit_lives
from wearbook.course import Exercise
from wearbook.models.age import Optimum, optimal_age, run_to_failure_cost_rate

_LOG = Path(__file__).parents[3] / "data" / "samples" / "case-study-seals.csv"
_PLANNED, _FAILURE, _PUMP_DAYS = 450, 3200, 14 * 365
_FAILURES = ("leak", "laek", "dripping", "seized")


def _law(failures: tuple[str, ...] = _FAILURES) -> Any:
    """Fitted to the log, with its mistyped year corrected and its repeated row taken once."""
    text = _LOG.read_text(encoding="utf-8")
    rows = [line.split(";") for line in dict.fromkeys(text.replace("2002", "2023").splitlines()) if line[:2] == "P-"]
    days = [(_day(removed or "31/12/2024") - _day(fitted)).days for _, fitted, removed, *_ in rows]
    return fit_lives(days, [why.lower() in failures for *_, why, _ in rows]).distribution


def _day(text: str) -> datetime:
    return datetime.strptime(text, "%d/%m/%Y")


def _best(failures: tuple[str, ...] = _FAILURES) -> Optimum:
    return optimal_age(_law(failures), _PLANNED, _FAILURE)


def _daily_saving() -> float:
    return run_to_failure_cost_rate(_law(), _FAILURE) - _best().cost_rate


def _half_yearly_cost() -> float:
    law = _law()
    return (_PLANNED * law.sf(182) + _FAILURE * law.cdf(182)) / quad(law.sf, 0, 182)[0]


def _uniform_cost(age: float, longest: float, planned: float, failure: float) -> float:
    """The mean cost of one seal."""
    return planned + (failure - planned) * age / longest


EXERCISES = {
    "6.1": Exercise(
        lambda: (date(2021, 3, 2) - date(2020, 3, 30)).days,
        "`date` takes the year, the month and the day, in that order.",
        {
            "You read 02/03 as 3 February. What does the row's other date say about the order?": (
                lambda: (date(2021, 2, 3) - date(2020, 3, 30)).days
            ),
        },
    ),
    "6.2": Exercise(
        lambda: _best((*_FAILURES, "overhaul")).replace_at,
        'Add "overhaul" to the four words in `study["failed_value"]`, and read `.recommended.replace_at`.',
        {
            "Now only the overhauls count as failures. Keep the other words in the list.": (
                lambda: _best(("overhaul",)).replace_at
            ),
            "That is the answer with the overhauls censored.": lambda: _best().replace_at,
        },
    ),
    "6.3": Exercise(
        lambda age, longest, *costs: _uniform_cost(age, longest, *costs) / (age - age**2 / (2 * longest)),
        "Put S(T) = 1 − T/L above the line, and integrate 1 − t/L from 0 to T below it.",
        {
            "You divided by T, but a seal that fails serves for less than T.": (
                lambda age, *rest: _uniform_cost(age, *rest) / age
            ),
            "That is the cost of one seal. Divide it by the mean time in service.": _uniform_cost,
        },
        {"T": (2, 5), "L": (6, 10), "c_p": (1, 2), "c_f": (4, 9)},
    ),
    "6.4": Exercise(
        lambda: _PUMP_DAYS * _daily_saving(),
        "`saving` is in euros for one pump and one day.",
        {
            "That is for one pump. The dairy has fourteen.": lambda: 365 * _daily_saving(),
            "That is what the schedule costs. What does it save?": lambda: _PUMP_DAYS * _best().cost_rate,
        },
    ),
    "6.5": Exercise(
        lambda: _PUMP_DAYS * (_half_yearly_cost() - _best().cost_rate),
        "Work out C(182), take off the lowest cost per day, and scale up to fourteen pumps and 365 days.",
        {
            "That is the whole cost. Take off the best schedule's.": lambda: _PUMP_DAYS * _half_yearly_cost(),
            "That is for one pump.": lambda: 365 * (_half_yearly_cost() - _best().cost_rate),
        },
    ),
}


def _seal(shape: float, scale: float, planned: float, failure: float) -> Optimum:
    return optimal_age(weibull_min(shape, scale=scale), planned, failure)


def _saving(shape: float, scale: float, planned: float, failure: float) -> float:
    return failure / weibull_min(shape, scale=scale).mean() - _seal(shape, scale, planned, failure).cost_rate


_SEAL = {"shape": [step / 10 for step in range(20, 41)], "scale": range(300, 701, 5)}
_SEAL |= {"planned": range(300, 601, 10), "failure": range(2000, 4001, 50)}
_SEAL_TEXT = """Seals have Weibull lives, with shape {{shape}} and scale {{scale}} days. A planned change costs
{{planned}} EUR, and a failure {{failure}} EUR in all. """
HOMEWORK = {
    "6.A": Exercise(
        lambda shape, scale, planned, failure: _seal(shape, scale, planned, failure).replace_at,
        "Minimise the mean cost of one seal over its mean time in service.",
        {
            "The cost of a failure already includes the new seal.": (
                lambda shape, scale, planned, failure: _seal(shape, scale, planned, failure + planned).replace_at
            ),
        },
        text=_SEAL_TEXT + "At what age, in days, should a seal be changed?",
        numbers=_SEAL,
    ),
    "6.B": Exercise(
        lambda shape, scale, planned, failure, pumps: pumps * 365 * _saving(shape, scale, planned, failure),
        "Take the lowest cost per day from that of running to failure, and scale up.",
        {
            "That is for one pump.": lambda shape, scale, planned, failure: (
                365 * _saving(shape, scale, planned, failure)
            ),
            "That is what the schedule costs. What does it save?": (
                lambda shape, scale, planned, failure, pumps: (
                    pumps * 365 * _seal(shape, scale, planned, failure).cost_rate
                )
            ),
        },
        text=_SEAL_TEXT
        + "Against running to failure, how many EUR does the best age save {{pumps}} pumps in 365 days?",
        numbers=_SEAL | {"pumps": range(8, 31)},
    ),
    "6.C": Exercise(
        lambda days, longest, planned, failure: (
            _uniform_cost(days, longest, planned, failure) / (days - days**2 / (2 * longest))
        ),
        "Put S(T) = 1 − T/L above the line, and integrate 1 − t/L from 0 to T below it.",
        {
            "You divided by T, but a seal that fails serves for less than T.": (
                lambda days, longest, planned, failure: _uniform_cost(days, longest, planned, failure) / days
            ),
        },
        text="""Lives are spread evenly from 0 to {{longest}} days. A seal is changed at {{days}} days for {{planned}}
        EUR, or at failure for {{failure}} EUR in all. What is the cost, in EUR per day?""",
        numbers={
            "days": range(150, 401, 5),
            "longest": range(600, 1201, 10),
            "planned": _SEAL["planned"],
            "failure": _SEAL["failure"],
        },
    ),
}
