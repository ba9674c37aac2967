"""What a report says about a table of quotes."""

from collections.abc import Iterator

from wearbook._evidence.common.table import Account
from wearbook._evidence.quotes.fit import LEAST_EXPONENT, QuotesFit
from wearbook._text.words import Units, counted, number, percent

_FEW_QUOTES = 5
_WIDE_SCATTER = 0.15
_RESAMPLING = "The intervals come from sampling cost curves with Student's t, and making the decision for each."


def account_of_quotes(fit: QuotesFit, units: Units) -> Account:
    (build_cost, exponent), quotes = fit.law, counted(fit.table.rows.size, "quote")
    low, high = (f"{units.money(build_cost * each**exponent)} at {percent(each)}" for each in fit.quoted_range)
    text = (
        f"From {quotes}, least squares on the logarithms gives a build cost of {units.money(build_cost)} times the "
        f"reliability to the power {number(exponent)}. That is {low} reliability, and {high}."
    )
    if fit.line.freedom:
        text += f" The quotes differ from that curve by about {percent(round(fit.line.scatter, 3))}."
    return Account(text, _RESAMPLING, list(_warnings(fit)))


def _warnings(fit: QuotesFit) -> Iterator[str]:
    line = fit.line
    if line.slope < LEAST_EXPONENT:
        how = "falls" if line.slope < -LEAST_EXPONENT else "hardly changes"
        yield (
            f"The quoted cost {how} as reliability rises, so `{fit.key}` is set to its minimum, {LEAST_EXPONENT}. "
            "Check that the quotes are for the same product and quantity."
        )
    if fit.table.rows.size < _FEW_QUOTES:
        yield f"There are only {fit.table.rows.size} quotes, too few to check the cost curve. Ask for more."
    if fit.is_straight is False:
        yield "The quotes do not follow a power law. Keep only those near the advised reliability, and solve again."
    elif line.freedom and line.scatter > _WIDE_SCATTER:
        scatter = percent(round(line.scatter, 2))
        yield f"The quotes scatter by {scatter} around the cost curve, so something besides reliability affects them."
